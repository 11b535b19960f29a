"""Madagascar's targets ``view``, ``lock`` and ``test``, for figures that are not Vplot."""

from __future__ import annotations

import filecmp
import os
import shlex
import shutil
import subprocess
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from vsm.errors import FileError, VsmError
from vsm.flows.project import Project
from vsm.io.staging import blaming

_VIEWERS = ("xdg-open", "open", "evince", "okular", "xpdf", "gv")


def declare(project: Project, figures: Mapping[str, Any]) -> None:
    """Declare each verb for all `figures`, and ``NAME.verb`` for each. Call it after ``End``."""
    for verb, work in (("view", _view), ("lock", _lock), ("test", _test)):
        for name, node in figures.items():
            figure = Path(str(node))
            locked = _locked_folder(project) / f"{name}{figure.suffix}"
            action = partial(work, figure, locked)
            project.env.Alias(
                verb, project.phony(f"{name}.{verb}", node, action, f"{verb} {figure}")
            )


def _locked_folder(project: Project) -> Path:
    if folder := getattr(project.env, "figdir", None):  # Madagascar's
        return Path(folder)
    top = os.environ.get("RSFFIGS")
    if top:
        return Path(top, *Path.cwd().parts[1:][-3:])
    return project.folders.source / "locked" / ("quick" if project.folders.quick else "")


def _view(figure: Path, locked: Path) -> None:
    viewer = shlex.split(os.environ.get("PDFVIEWER", "")) or [*filter(shutil.which, _VIEWERS)][:1]
    if not viewer or not shutil.which(viewer[0]):
        raise VsmError(f"{figure} is made, but no viewer was found; name one in PDFVIEWER")
    if subprocess.call([*viewer, str(figure)]):
        raise VsmError(f"{viewer[0]} could not show {figure}; name another viewer in PDFVIEWER")


def _lock(figure: Path, locked: Path) -> None:
    with blaming(locked, "write"):
        locked.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(figure, locked)


def _test(figure: Path, locked: Path) -> None:
    if not locked.is_file():
        raise FileError(figure, f"has no locked copy {locked}; `scons lock` makes one")
    if not filecmp.cmp(figure, locked, shallow=False):
        raise FileError(figure, f"differs from {locked}; if it is right, run `scons lock`")
