"""Choosing what moves samples to and from disk: Madagascar's library, or the embedded code."""

from __future__ import annotations

import importlib
import io
import os
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from vsm.errors import VsmError


class Samples(Protocol):
    def read(self, out: NDArray[Any], position: int) -> int:
        """Fill flat `out`, of the stored type, from sample `position` on; return the count."""


class Sink(Protocol):
    def write(self, samples: NDArray[Any]) -> None:
        """Append flat, contiguous `samples`."""

    def close(self) -> None: ...


class Backend(Protocol):
    def open_samples(
        self, stream: io.BufferedReader, path: Path | None, dtype: np.dtype[Any]
    ) -> Samples: ...

    def open_sink(self, path: Path, dtype: np.dtype[Any]) -> Sink: ...


def choose_backend() -> Backend:
    """Madagascar's where it imports, unless ``$VSM_RSF`` says otherwise."""
    wanted = os.environ.get("VSM_RSF", "")
    if wanted not in ("", "madagascar", "embedded"):
        raise VsmError(f"VSM_RSF={wanted}: must be madagascar or embedded")
    if wanted != "embedded":
        try:
            return importlib.import_module("vsm.io.madagascar")
        except ImportError as error:
            if wanted:
                raise VsmError(f"VSM_RSF=madagascar: cannot use rsf.api: {error}") from None
    return importlib.import_module("vsm.io.embedded")
