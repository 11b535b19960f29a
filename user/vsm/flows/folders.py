"""Where a paper is built: in its own folder at full size, and in ``quick/`` below it otherwise."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from SCons.Script import ARGUMENTS, GetLaunchDir

from vsm.errors import VsmError

QUICK = "quick"


@dataclass(frozen=True)
class Folders:
    """The SConstruct lives in `source`, and its targets go to the working folder."""

    source: Path
    quick: bool

    @property
    def is_paper(self) -> bool:
        return (self.source / "paper.typ").is_file()

    def locate(self, name: str) -> str:
        """The name for a source that lies beside the SConstruct, such as a table of picks."""
        given = self.source / name
        if not self.quick or Path(name).is_absolute():
            return name
        if name.startswith("../"):
            return f"../{name}"
        # Data and numbers there are those of the full size.
        if given.is_file() and given.suffix not in (".rsf", ".json"):
            _link(Path(name), given)
        return name


def _link(link: Path, file: Path) -> None:
    if not os.path.lexists(link):
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(os.path.relpath(file, link.parent))


def enter() -> Folders:
    """Find the folders. For ``size=quick``, SCons starts afresh in the quick one."""
    here = Path.cwd()
    if here.name == QUICK and (here / "SConstruct").is_symlink():
        folders = Folders(here.parent, quick=True)
    else:
        folders = Folders(here, quick=False)
        size = ARGUMENTS.get("size", "full")
        if size == QUICK:
            _restart_in(here / QUICK)
        elif size != "full" and folders.is_paper:
            raise VsmError(f"size={size}: must be full or quick")
    sys.path.insert(0, str(folders.source))
    if folders.is_paper:
        sys.path.append(str(folders.source.parent))  # so that papers can import from each other
    return folders


def search_path() -> str:
    """``$PYTHONPATH`` for a process that works in another folder."""
    entries = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return os.pathsep.join(str(Path(GetLaunchDir(), entry)) for entry in entries if entry)


def _restart_in(folder: Path) -> None:
    # Madagascar ties a project's data path and signatures to the folder in which SCons starts.
    for name in ("SConstruct", ".datapath"):
        if (folder.parent / name).exists():
            _link(folder / name, folder.parent / name)
    if not (folder / "SConstruct").is_symlink():
        raise VsmError("size=quick needs a file called SConstruct")
    os.chdir(GetLaunchDir())
    sys.stdout.flush()
    os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:], "-C", str(folder)])
