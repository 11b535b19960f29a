"""The binaries of RSF targets. SCons itself sees only their headers."""

from __future__ import annotations

import zlib
from pathlib import Path

from vsm.errors import FileError
from vsm.io import paths
from vsm.io.binaries import find_binary
from vsm.io.header import read_header


def data_path(project: Path) -> str:
    """The prefix of the binaries of the project in a folder, the same as Madagascar gives it."""
    prefix = paths.data_path()
    if prefix.startswith("./"):
        return prefix
    root, slash, start = prefix.rpartition("/")
    return f"{Path(root or slash, *project.absolute().parts[1:][-3:])}/{start}"


def binary_of(header: Path) -> Path | None:
    """The file that holds the samples of `header`, or None if they or the header are missing."""
    try:
        with header.open("rb") as stream:
            parsed = read_header(stream, str(header))
        if parsed.keys.get("in", "stdin") == "stdin":
            return header
        return find_binary(parsed, header)
    except (OSError, FileError):
        return None


def own_binary(header: Path, prefix: str) -> Path | None:
    """The binary that was written for `header`, rather than one that it merely points to."""
    binary = binary_of(header)
    if binary is None or not (binary.name.endswith("@") and header.name in binary.name):
        return None
    binary = binary.resolve()
    beside = binary.parent == header.resolve().parent
    return binary if beside or binary.is_relative_to(paths.folder_of(prefix).resolve()) else None


def add_checksum(header: Path) -> None:
    """Note the samples' checksum in `header`, so that it changes whenever they do."""
    binary = binary_of(header)
    if binary is None or binary == header:
        return
    checksum = 0
    with binary.open("rb") as stream:
        while block := stream.read(1 << 22):
            checksum = zlib.crc32(block, checksum)
    with header.open("a") as stream:
        stream.write(f"\nvsm\tCRC-32 of these samples: {checksum:08x}\n")
