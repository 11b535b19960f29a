"""Finding the records that ``data=PATH`` means."""

import os
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from SCons.Script import ARGUMENTS, Exit, GetLaunchDir, GetOption

HERE = Path(__file__).resolve().parent
SHOTS = ("geo_surv_shot_1", "geo_surv_shot_2")
LEVELS, EARTHQUAKE = "PGSIarray_rec_coords_pos1.txt", "M2p46"
ADVICE = """book/well needs the records of a well. Give your own as data=vsp.sgy, or get SAFOD's:
  git clone https://github.com/ariellellouch/SAFODDAS
  scons data=SAFODDAS"""


@dataclass(frozen=True)
class Records:
    """Some `files`, and sfvsread's parameters for the `geophones` and the `fibre` in them."""

    files: list[Path]
    geophones: str
    fibre: str = ""
    is_safod: bool = False

    def watched(self, targets: Any) -> None:
        """Redo `targets` whenever the files change, whatever signs their names hold."""
        for target in targets:
            target.add_dependency([target.fs.File(str(file)) for file in self.files])


def find_records() -> Records:
    """The records at ``data=``, else those in ``$VSM_DATA``, else those beside the checkout."""
    given = ARGUMENTS.get("data")
    default = Path(os.environ.get("VSM_DATA") or HERE.parents[2] / "shared" / "data", "safod")
    path = Path(GetLaunchDir(), Path(given).expanduser() if given else default)
    if path.is_file():
        return Records([path], _word("tape", path))
    files = [path / name for name in (*SHOTS, LEVELS, EARTHQUAKE)]
    missing = [file for file in (path, *files) if not file.exists()]
    if missing and not GetOption("clean"):
        optional = Path(GetLaunchDir()) == HERE.parents[1] and not (given or os.environ.get("CI"))
        print(f"{'Skipped: ' * optional}{missing[0]} does not exist.\n{ADVICE}", file=sys.stderr)
        Exit(int(not optional))
    # The files are bare samples. Those of the geophones start with the deepest level.
    stations = _word("stations", path / LEVELS, HERE / "shots.csv")
    geophones = f"{_word('tape', *files[:2])} shape=time:2001,receiver:80:1 dt=0.00025 {stations}"
    fibre = f"{_word('tape', path / EARTHQUAKE)} shape=receiver:800,time:1250 dt=0.004 dz=1"
    return Records([*files, HERE / "shots.csv"], geophones, fibre, is_safod=True)


def _word(key: str, *paths: Path) -> str:
    return f"{key}={shlex.quote(','.join(map(str, paths)))}"
