"""Where headers and binaries live."""

from __future__ import annotations

import contextlib
import fcntl
import os
import re
import stat
import zlib
from collections.abc import Iterator
from pathlib import Path

from vsm.errors import FileError
from vsm.io.text import decode

#: Where Linux lists the files that a process has open.
_DESCRIPTORS = "/proc/self/fd"


def data_path(given: str | None = None) -> str:
    """The prefix of binaries' names: `given`, ``./.datapath``, ``$DATAPATH``, ``~/.datapath``."""
    return given or _configured("datapath") or "./"


def scratch_folder(given: str | None = None, data: str | None = None) -> Path:
    """The folder for temporary files: ``tmpdatapath``, found likewise, or else the `data` path."""
    return folder_of(given or _configured("tmpdatapath") or data_path(data))


def _configured(name: str) -> str | None:
    return (
        _read_data_path(Path(f".{name}"))
        or os.environ.get(name.upper())
        or _read_data_path(Path(os.environ.get("HOME", ".")) / f".{name}")
    )


def _read_data_path(file: Path) -> str | None:
    """Lines are ``datapath=PATH``, or ``HOST datapath=PATH`` for one machine."""
    if not file.is_file():
        return None
    text = decode(file.read_bytes())
    lines = re.findall(r"^[ \t]*(?:(\S+)[ \t]+)?(?:tmp)?datapath=(.*\S)", text, re.M)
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
    for path in _possible_paths(descriptor, opened_as):
        with contextlib.suppress(OSError):
            if os.path.samestat(path.stat(), status) and not path.is_relative_to("/dev/fd"):
                return path
    return None


def _possible_paths(descriptor: int, opened_as: object) -> Iterator[Path]:
    with contextlib.suppress(OSError):
        yield Path(_DESCRIPTORS, str(descriptor)).readlink()
    if request := getattr(fcntl, "F_GETPATH", None):  # macOS, which fills up to MAXPATHLEN bytes
        with contextlib.suppress(OSError):
            name = fcntl.fcntl(descriptor, request, bytes(1024))
            yield Path(os.fsdecode(name.partition(b"\0")[0]))
    if isinstance(opened_as, str | Path):
        yield Path(os.path.realpath(opened_as))
    with contextlib.suppress(OSError):
        yield from (path.resolve() for path in Path.cwd().iterdir())


def shown(path: Path) -> str:
    """`path` as a user would type it from here."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def binary_name(header_path: Path | None, prefix: str, *, unique: bool = False) -> str:
    """The ``in=`` of a new file: ``NAME@`` on the data path `prefix`.

    Headers in other folders may share a name. So their binaries lie beside them where there is no
    data path, and carry a mark of their folder on a data path that other folders may use.
    """
    anchored = os.path.join(Path.cwd(), prefix)  # noqa: PTH118 (keeps a trailing slash)
    if header_path is None:
        return f"{anchored}vsm-{os.urandom(6).hex()}@"
    header_path = header_path.absolute()
    folder = header_path.parent.resolve()
    name = re.sub(r'["\x00-\x1f\ud800-\udfff]', "_", header_path.name)
    here = folder.samefile(".")
    if unique:
        name += f"-{os.urandom(4).hex()}"
    elif name != header_path.name or not (prefix == "./" or (here and _is_private(prefix, folder))):
        # By its inode, a folder differs from the one that was moved away to make room for it.
        place = os.fsencode(f"{folder.stat().st_ino}{folder / header_path.name}")
        name += f"-{zlib.crc32(place):08x}"
    if not here:
        prefix = f"{header_path.parent}/" if prefix == "./" else anchored
    return f"{prefix}{name}@"


def _is_private(prefix: str, folder: Path) -> bool:
    """Whether the data path `prefix` is that of the working `folder` alone."""
    data = folder_of(prefix).resolve()
    inside = data.is_relative_to(folder) and not Path(prefix).is_absolute()
    # A flow's data path ends in the last three names of its folder, and `scons -c` cleans NAME@.
    return data == folder or inside or data.parts[-3:] == folder.parts[1:][-3:]
