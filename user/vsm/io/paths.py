"""Where headers and binaries live."""

from __future__ import annotations

import contextlib
import os
import re
import stat
import zlib
from pathlib import Path

from vsm.errors import FileError
from vsm.io.header import Header
from vsm.io.text import decode


def data_path(given: str | None = None) -> str:
    """The prefix of binaries' names: `given`, ``./.datapath``, ``$DATAPATH``, ``~/.datapath``."""
    return (
        given
        or _read_data_path(Path(".datapath"))
        or os.environ.get("DATAPATH")
        or _read_data_path(Path(os.environ.get("HOME", ".")) / ".datapath")
        or "./"
    )


def _read_data_path(file: Path) -> str | None:
    """Lines are ``datapath=PATH``, or ``HOST datapath=PATH`` for one machine."""
    if not file.is_file():
        return None
    lines = re.findall(r"^[ \t]*(?:(\S+)[ \t]+)?datapath=(.*\S)", decode(file.read_bytes()), re.M)
    paths = {host: path.strip('"') for host, path in lines}
    if not paths:
        raise FileError(file, "has no line datapath=PATH")
    return paths.get(os.uname().nodename) or paths.get("")


def folder_of(prefix: str) -> Path:
    """The folder in which names that start with `prefix` lie."""
    return Path(prefix + "name").parent


def is_regular(descriptor: int) -> bool:
    """Whether an open file is on disk, rather than a pipe or a device."""
    return stat.S_ISREG(os.fstat(descriptor).st_mode)


def path_of(descriptor: int, opened_as: object = None) -> Path | None:
    """The path of an open file on disk, such as a redirected standard stream, if it has one."""
    if not is_regular(descriptor):
        return None
    status = os.fstat(descriptor)
    linked = Path(f"/proc/self/fd/{descriptor}")
    if linked.is_symlink():
        candidates = [linked.readlink()]
    else:  # not Linux
        candidates = [Path(opened_as)] if isinstance(opened_as, str) else list(Path.cwd().iterdir())
    for path in candidates:
        if path.exists() and os.path.samestat(path.stat(), status):
            return path
    return None


def shown(path: Path) -> str:
    """`path` as a user would type it from here."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def find_binary(header: Header, header_path: Path | None) -> Path:
    """The binary that ``in=`` names. It is also found where it was moved with its header."""
    named = Path(header.keys["in"].replace("\0", ""))
    places = [named]
    if header_path is not None:
        beside = header_path.parent
        places = [beside / named, named, beside / named.name]
    # A name in Latin-1 was decoded with its header, but on disk it may still be those bytes.
    with contextlib.suppress(UnicodeError):
        places += [Path(os.fsdecode(str(place).encode("cp1252"))) for place in places]
    for place in places:
        if os.path.exists(place):  # noqa: PTH110 (Path.exists raises on an overlong name)
            return place
    raise FileError(header.name, f"its binary {header.keys['in'][:200]} is missing")


def binary_name(header_path: Path | None, prefix: str, *, unique: bool = False) -> str:
    """The ``in=`` of a new file: ``NAME@`` on the data path `prefix`.

    Headers in other folders may share a name, so their binaries lie beside them where there is no
    data path, and carry a mark of their folder where there is one.
    """
    if header_path is None:
        return f"{prefix}vsm-{os.urandom(6).hex()}@"
    header_path = header_path.absolute()
    name = re.sub(r'["\x00-\x1f\ud800-\udfff]', "_", header_path.name)
    here = header_path.parent.samefile(".")
    if unique:
        name += f"-{os.urandom(4).hex()}"
    elif name != header_path.name or not (here or prefix == "./"):
        name += f"-{zlib.crc32(os.fsencode(header_path)):08x}"
    if not here:
        prefix = f"{header_path.parent}/" if prefix == "./" else os.path.join(Path.cwd(), prefix)  # noqa: PTH118 (keeps a trailing slash)
    return f"{prefix}{name}@"
