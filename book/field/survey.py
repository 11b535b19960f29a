"""Finding the field files that ``data=PATH`` means."""

import os
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from SCons.Script import ARGUMENTS, Exit, GetLaunchDir, GetOption

HERE = Path(__file__).resolve().parent
SOURCE = "github.com/geophilik/formikoj"
ABSENT = f"""book/field needs field data. Give your own as data=line.sgy, or get Soda Lakes:
  git clone https://{SOURCE}
  scons data=formikoj/examples/processing/soda_lakes"""


@dataclass(frozen=True)
class Survey:
    """The `files` of a survey, and the `parameters` with which sfvsread reads them."""

    files: list[str]
    parameters: str
    description: str
    is_soda_lakes: bool

    @property
    def credit(self) -> str:
        return "Data: M. Steiner and A. Flores Orozco" if self.is_soda_lakes else ""

    def counts(self) -> tuple[int, int]:
        """How many shots and receivers there are, from the headers alone."""
        command = [sys.executable, "-m", "vsm.Mvsread", *shlex.split(self.parameters), "--dryrun=y"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            Exit(done.stderr.strip())
        keys = dict(re.findall(r"\b(n[23])=(\d+)", done.stdout))  # the last of each counts
        return int(keys["n3"]), int(keys["n2"])

    def feeds(self, targets: Any) -> None:
        """Redo `targets` when the files change. As sources, their names could not hold a ``$``."""
        for target in targets:
            target.add_dependency([target.fs.File(file) for file in self.files])


def find_survey() -> Survey:
    """The survey at ``data=``, else that in ``$VSM_DATA``, else the one beside the checkout."""
    given = ARGUMENTS.get("data")
    shared = os.environ.get("VSM_DATA") or HERE.parents[2] / "shared" / "data"
    path = Path(given).expanduser() if given else Path(shared, "field", "sodalakes.sgy")
    path = Path(GetLaunchDir(), path)
    if path.is_dir():
        return _folder(path)
    if not (path.exists() or GetOption("clean")):
        whole_book = Path(GetLaunchDir()) == HERE.parents[1]
        skipped = whole_book and not given and not os.environ.get("CI")
        print(f"{'Skipped: ' * skipped}{path} does not exist.\n{ABSENT}", file=sys.stderr)
        Exit(0 if skipped else 1)
    return Survey([str(path)], f"tape={shlex.quote(str(path))}", "SEG-Y", _is_soda_lakes(path))


def _folder(folder: Path) -> Survey:
    below = sorted(folder.rglob("*"))
    shots = [path for path in below if path.suffix.lower() in (".sg2", ".seg2", ".dat")]
    tables = [path for path in below if path.name.lower() == "geometry.csv"]
    if len({path.parent for path in shots}) != 1 or len(tables) != 1:
        Exit(f"data={folder}: needs one folder of SEG-2 files, and one geometry.csv\n{ABSENT}")
    tape, stations = (shlex.quote(str(path)) for path in (shots[0].parent, tables[0]))
    files = [str(path) for path in (*shots, *tables)]
    return Survey(files, f"tape={tape} stations={stations}", "SEG-2", _is_soda_lakes(folder))


def _is_soda_lakes(path: Path) -> bool:
    return path.stem.lower().replace("_", "") == "sodalakes"
