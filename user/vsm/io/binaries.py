"""Finding the binary that is a header's own.

RSF ties the two by a name alone. That name may be relative to a folder that is not known, and
a namesake in another folder may since have been written over it.
"""

from __future__ import annotations

import contextlib
import filecmp
import os
import re
from pathlib import Path

from vsm.errors import FileError, warn
from vsm.io import paths
from vsm.io.header import Header, read_header

#: A program's line of history: its version, name, folder, user and time.
_RUN = re.compile(r"^[^=\t\n]*\t[^=\t\n]+\t([^=\t\n]*):\t[^=\n]+$", re.MULTILINE)
#: The header through which this process last read each binary, as that binary then was.
_read_through: dict[tuple[int, int, int], tuple[str, Path | None, int]] = {}


def find_binary(header: Header, header_path: Path | None) -> Path:
    """The binary that ``in=`` names. It is also found where it was moved with its header."""
    named = _named(header)
    places = [named]
    if header_path is not None:
        beside = header_path.parent
        places = [beside / named, named, beside / named.name]
    # A name in Latin-1 was decoded with its header, but on disk it may still be those bytes.
    with contextlib.suppress(UnicodeError):
        places += [Path(os.fsdecode(str(place).encode("cp1252"))) for place in places]
    found = [place for place in places if os.path.exists(place)]  # noqa: PTH110 (long names)
    for place in found:
        if _may_be_own(place, header, unplaced=header_path is None):
            return place
    spelled = header.keys["in"][:200]
    if header_path is None and not named.is_absolute():
        state = "is another file's here" if found else "is missing here"
        raise FileError(
            header.name,
            f"its binary {spelled} {state}, and the header's own folder is not known; "
            "name the header in a parameter or after <, or work in its folder",
        )
    if found:
        owner = paths.shown(_namesake(found[0]).absolute())
        raise FileError(header.name, f"its binary {spelled} holds the samples of {owner} instead")
    raise FileError(header.name, f"its binary {spelled} is missing")


def warn_of_doubts(header: Header, header_path: Path | None, binary: Path) -> None:
    """Warn where `binary` may well hold another header's samples, though nothing proves it."""
    named, status = _named(header), binary.stat()
    key = status.st_dev, status.st_ino, status.st_ctime_ns
    name, path, text = _read_through.get(key, (header.name, header_path, hash(header.text)))
    _read_through[key] = header.name, header_path, hash(header.text)
    if path is None or header_path is None:
        another = text != hash(header.text)
    else:
        another = path.exists() and not path.samefile(header_path)
    if another and status.st_nlink == 1:
        warn(
            f"{name} and {header.name} share the binary {binary}, so their samples are the same; "
            "if they should differ, one was written over the other and must be made again"
        )
    elif header_path is None and not named.is_absolute():
        for twin in _twins(header, binary):
            warn(f"{header.name}: read {binary}, but {twin} has the same header; name the file")
    elif header_path is not None and binary == named and not named.is_absolute():
        owner = _namesake(binary)
        if _owner(binary) is not None and not owner.samefile(header_path):
            warn(f"{header.name}: has no binary beside it; read {binary}, which is {owner}'s")


def _named(header: Header) -> Path:
    return Path(header.keys.get("in", "").replace("\0", ""))


def _namesake(binary: Path) -> Path:
    return binary.with_name(binary.name.removesuffix("@") or "@")


def _header_at(path: Path) -> Header | None:
    with contextlib.suppress(OSError, FileError):
        if path.is_file():
            with path.open("rb") as stream:
                return read_header(stream, str(path))
    return None


def _owner(binary: Path) -> Header | None:
    """The header ``NAME`` beside the binary ``NAME@``, if it names that binary."""
    header = _header_at(_namesake(binary)) if binary.name.endswith("@") else None
    return header if header is not None and _named(header).name == binary.name else None


def _may_be_own(binary: Path, header: Header, *, unplaced: bool) -> bool:
    """False if the history shows that another run wrote `binary` than the one that wrote `header`.

    An `unplaced` header came through a pipe, so a relative name is taken from the working folder.
    """
    runs = list(_RUN.finditer(header.text))
    if not runs:
        return True
    if (owner := _owner(binary)) is not None:
        theirs = [run[0] for run in _RUN.finditer(owner.text)]
        return theirs == [run[0] for run in runs[: len(theirs)]]
    if unplaced and not binary.is_absolute():
        here = re.sub(r'[="\x00-\x1f]', "_", Path.cwd().name)
        return Path(runs[-1][1]).name == here
    return True


def _twins(header: Header, binary: Path) -> list[Path]:
    """Headers one folder down that read the same as `header`, over other samples."""
    name, twins = _namesake(binary).name, []
    with contextlib.suppress(OSError):
        for folder in Path().iterdir():
            twin = _header_at(folder / name)
            if twin and twin.text == header.text and (folder / binary).is_file():
                twins += [] if filecmp.cmp(folder / binary, binary, False) else [folder / name]
    return twins
