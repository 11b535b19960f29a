"""Where a figure goes, and in which format."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

from vsm.errors import FileError
from vsm.io import paths
from vsm.io.staging import StagedFile, blaming

FORMATS = ("pdf", "png")
_OTHER_FORMATS = ("svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "gif", "bmp", "webp")


def format_of(path: str | os.PathLike[str] | None, wanted: str | None = None) -> str:
    """The format for the file `path`, or for the standard output: its suffix, `wanted`, or PDF."""
    file = paths.path_of(1) if path is None else Path(path)
    suffix = file.suffix[1:].lower() if file else ""
    if file and suffix in _OTHER_FORMATS:
        raise FileError(paths.shown(file), "a figure is written as .pdf or .png")
    if file and suffix in FORMATS and wanted not in (None, suffix):
        raise FileError(paths.shown(file), f"its suffix contradicts format={wanted}")
    return suffix if suffix in FORMATS else wanted or "pdf"


def write_whole(path: str | os.PathLike[str] | None, content: bytes) -> None:
    """Write all of `content` or none, to the file `path` or to the standard output."""
    if path is None:
        _write_stdout(content)
        return
    staged = StagedFile(Path(path))
    try:
        with blaming(Path(path), "write"):
            staged.path.write_bytes(content)
        staged.commit()
    finally:
        staged.discard()


def _write_stdout(content: bytes) -> None:
    start = os.fstat(1).st_size
    try:
        with blaming("standard output", "write"), os.fdopen(os.dup(1), "wb") as stream:
            stream.write(content)
    except BaseException:
        with contextlib.suppress(OSError):  # a pipe cannot take anything back
            os.ftruncate(1, start)
        raise
