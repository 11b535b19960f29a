"""The Madagascar back end: binaries on disk go through the C library, by way of ``rsf.api``.

An error in that library ends the process, with no clean-up. So it is handed only files whose size
is already checked or reserved, under a header of ours that it cannot misread. Pipes, and the sample
types that ``rsf.api`` lacks, take the embedded route.
"""

from __future__ import annotations

import atexit
import functools
import importlib
import io
import shutil
import signal
import tempfile
import threading
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vsm.io import embedded

_KINDS = {"f4": "float", "i4": "int", "c8": "complex"}

_on_interrupt = signal.getsignal(signal.SIGINT)
api = importlib.import_module("rsf.api")
signal.signal(signal.SIGINT, _on_interrupt)  # which rsf.doc replaces with its own
if not getattr(api, "_swig_", False):
    raise ImportError("its SWIG module c_m8r does not load, and without it headers are misread")


@functools.cache
def _folder() -> Path:
    """A private folder for the library's headers and for links to the real binaries."""
    folder = Path(tempfile.mkdtemp(prefix="vsm-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    api.Par(["vsm", f"datapath={folder}/", f"tmpdatapath={folder}/"])
    return folder


def _new_header() -> Path:
    return Path(tempfile.mkdtemp(dir=_folder())) / "file.rsf"


class _LibrarySamples:
    def __init__(self, path: Path, start: int, data_format: str) -> None:
        header = _new_header()
        link = header.with_name("samples")
        link.symlink_to(path.absolute())
        header.write_text(f'n1=1 data_format="{data_format}" in="{link}"\n')
        self._file = api.Input(str(header))
        self._start = start
        self._lock = threading.Lock()

    def read(self, out: NDArray[Any], position: int) -> int:
        native = out.view(out.dtype.newbyteorder("="))
        with self._lock:
            api.c_rsf.sf_seek(self._file.file, self._start + position * out.itemsize, 0)
            self._file.read(native)
        if not out.dtype.isnative:  # the library has swapped the bytes that `out` expects unswapped
            native.byteswap(inplace=True)
        return out.size


class _LibrarySink:
    def __init__(self, path: Path, data_format: str) -> None:
        self._file = api.Output(str(_new_header()), data_format=data_format)
        chosen = Path(self._file.string("in"))
        chosen.unlink(missing_ok=True)
        chosen.symlink_to(path.absolute())

    def write(self, samples: NDArray[Any]) -> None:
        self._file.write(samples)

    def close(self) -> None:
        if self._file.file is not None:
            self._file.close()
            self._file.file = None  # or its destructor closes it again


def open_samples(stream: io.BufferedReader, path: Path | None, dtype: np.dtype[Any]) -> Any:
    """A reader of the binary samples in `stream`, which is the file `path` if it is on disk."""
    kind = _KINDS.get(dtype.str[1:])
    if path is None or kind is None:
        return embedded.open_samples(stream, path, dtype)
    return _LibrarySamples(path, stream.tell(), f"{'native' if dtype.isnative else 'xdr'}_{kind}")


def open_sink(path: Path, dtype: np.dtype[Any]) -> Any:
    """A writer of samples into the existing file `path`."""
    kind = _KINDS.get(dtype.str[1:])
    return _LibrarySink(path, f"native_{kind}") if kind else embedded.open_sink(path, dtype)
