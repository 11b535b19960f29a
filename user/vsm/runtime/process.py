"""Putting back what libraries change in the whole process, or in the caller's thread."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager

#: Python itself is linked to the C maths library. These calls are too short to release the GIL.
_C = ctypes.PyDLL(None)


class FloatModeKept:
    """Restores the thread's floating-point mode, in which compiled code sets flush-to-zero."""

    def __init__(self) -> None:
        self._saved = (ctypes.c_uint64 * 32)()  # room for any fenv_t

    def __enter__(self) -> None:
        _C.fegetenv(self._saved)

    def __exit__(self, *failure: object) -> None:
        _C.fesetenv(self._saved)


@contextmanager
def environment_kept() -> Iterator[None]:
    """Undo changes to the environment variables."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for key in os.environ.keys() - before.keys():
            del os.environ[key]
        os.environ.update({k: v for k, v in before.items() if os.environ.get(k) != v})
