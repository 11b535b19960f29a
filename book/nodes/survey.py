"""The surveys to work on, and the settings that suit them.

The folder of ``data=`` holds these for ``base``, for ``monitor`` and, if there is one, for a
``repeat`` over which nothing has changed:

  base-p.rsf base-vx.rsf base-vy.rsf base-vz.rsf   time, node and shot
  base-sou.rsf                                     the shots' x,y,z, in metres

It also holds ``rec.rsf``, the nodes' x,y,z, and may hold ``vel.rsf``, one column of velocities in
depth. Unless it is told otherwise, the map covers 500 to 1300 m below the seabed.
"""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

from vsm.proj import Constants, Step, sized

import numpy as np
import synthetic
from SCons.Script import ARGUMENTS, Exit, GetLaunchDir, GetOption
from settings import Settings

import vsm

NAMES, PARTS = ("base", "repeat", "monitor"), ("p", "vx", "vy", "vz", "sou")
#: Without vel.rsf: the velocity at the seabed in m/s, and its rise with depth in 1/s.
SEDIMENTS = 1600, 0.8


@dataclass(frozen=True)
class Survey:
    """Surveys of these `names` over `nodes`, from a `folder` or else synthetic."""

    names: tuple[str, ...]
    nodes: np.ndarray
    settings: Settings
    folder: Path | None = None

    def files(self, name: str) -> list[str]:
        """Pressure, vx, vy, vz, and the positions of the shots and of the nodes."""
        files = [*(f"{name}-{part}.rsf" for part in PARTS), "rec.rsf"]
        return [str(self.folder / file) for file in files] if self.folder else files

    @property
    def model(self) -> list[str]:
        """The file of velocities, if there is one."""
        file = (self.folder or Path()) / "vel.rsf"
        return [str(file)] if file.exists() or not self.folder else []

    @property
    def imaging(self) -> str:
        """sfvskirch's velocity, and a grid over the nodes that reaches 200 m beyond the map."""
        (speed, rise), seabed, given = SEDIMENTS, self.nodes[:, 2].mean(), self.settings
        words = "vel=${SOURCES[1]}" if self.model else f"vel={speed - rise * seabed:g} grad={rise}"
        low, high = self.nodes.min(axis=0) - given.margin, self.nodes.max(axis=0) + given.margin
        low[2], high[2] = min(seabed + 300, given.top), given.bottom + 200
        for axis, first, last, step in zip(
            "xyz", low, high, (given.dx, given.dx, given.dz), strict=True
        ):
            words += (
                f" o{axis}={first:.0f} d{axis}={step:g} n{axis}={int((last - first) / step) + 1}"
            )
        return words


def find_survey() -> Survey:
    """The surveys at ``data=``. Without that, this declares the steps that model some."""
    survey = _in_folder(ARGUMENTS["data"]) if "data" in ARGUMENTS else _modelled()
    settings = asdict(survey.settings)
    for key in settings.keys() & ARGUMENTS.keys():
        try:
            if key == "patch":
                x, y = ARGUMENTS[key].split(",")
                settings[key] = float(x), float(y)
            else:
                settings[key] = float(ARGUMENTS[key])
        except ValueError:
            Exit(f"{key}={ARGUMENTS[key]}: must be {'x,y' if key == 'patch' else 'a number'}")
    for key in sorted(ARGUMENTS.keys() - settings.keys() - {"data", "size"}):
        Exit(f"{key}=: there is no such setting; choose from data, size, {', '.join(settings)}")
    if min(settings["dx"], settings["dz"]) <= 0 or settings["top"] >= settings["bottom"]:
        Exit("dx= and dz= must be positive, and bottom= deeper than top=")
    Constants(
        synthetic=not survey.folder,
        repeated="repeat" in survey.names,
        modelled_velocity=bool(survey.model),
        sediments=list(SEDIMENTS),
        nodes=len(survey.nodes),
        **settings | {"patch": list(settings["patch"])},
    )
    return replace(survey, settings=Settings(**settings))


def _in_folder(given: str) -> Survey:
    folder = Path(GetLaunchDir(), Path(given).expanduser()).resolve()
    names = tuple(n for n in NAMES if n != "repeat" or (folder / "repeat-p.rsf").exists())
    survey = Survey(names, np.zeros((1, 3)), Settings(0, 1), folder)
    missing = [Path(f).name for name in names for f in survey.files(name) if not Path(f).is_file()]
    if missing and GetOption("clean"):
        return survey
    if missing:
        Exit(f"data={given}: has no {missing[0]}; survey.py lists the files that it needs")
    try:
        nodes = vsm.read_rsf(folder / "rec.rsf")[0]
    except vsm.VsmError as error:
        Exit(str(error))
    if nodes.shape[-1] != 3:
        Exit(f"{folder / 'rec.rsf'}: axis 1 must hold x,y,z")
    nodes = nodes.reshape(-1, 3).astype(float)
    seabed = round(nodes[:, 2].mean())
    return replace(survey, nodes=nodes, settings=Settings(seabed + 500, seabed + 1300))


def _modelled() -> Survey:
    size = sized(full=synthetic.FULL, quick=synthetic.QUICK)
    for name, season in synthetic.SEASONS.items():
        Step([f"{name}-{part}" for part in PARTS], None, synthetic.survey, size=size, season=season)
    Step("rec vel truth", None, synthetic.earth, size=size)
    Constants(frequency=size.frequency, spacing=size.spacing, carpet=2 * size.reach)
    # The last reflection, that of the reservoir, has passed at a lag of 1 s.
    top, bottom = synthetic.RESERVOIR - 50, synthetic.RESERVOIR + synthetic.THICKNESS + 50
    settings = Settings(
        top, bottom, dz=sized(full=10, quick=20), dx=size.spacing, tmax=1.0, patch=synthetic.PATCH
    )
    return Survey(NAMES, size.nodes, settings)
