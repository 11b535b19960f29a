"""Opening and tuning pipes."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import os
import time
from pathlib import Path
from typing import BinaryIO

from vsm.errors import FileError
from vsm.runtime.resources import MB


def open_for_writing(path: Path, name: str) -> BinaryIO:
    """Open a pipe or a device. A later stage of our own pipe would never come to read it."""
    for _ in range(100):
        try:
            descriptor = os.open(path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise
            time.sleep(0.05)
        else:
            os.set_blocking(descriptor, True)
            return os.fdopen(descriptor, "wb")
    raise FileError(name, "nothing reads this named pipe; for a later stage, write a file")


def widen(descriptor: int) -> None:
    """Enlarge a pipe from 64 kB, where Linux allows, so that its two ends seldom wait."""
    with contextlib.suppress(OSError, AttributeError):
        fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, MB)
