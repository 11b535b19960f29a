"""An overhanging salt dome in a velocity gradient, and the walkaway VSP beside it.

The well is at x = 0 and the salt at negative x, as sfvsaperture has them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator

import vsm
from vsm import Axis

Cube = tuple[np.ndarray, tuple[Axis, ...]]

BACKGROUND = vsm.LinearVelocity(2200.0, 0.4)
SALT = 4480.0
LEFT, RIGHT, BOTTOM = -2000.0, 8500.0, 5000.0
FIRST_SHOT, BURIED = -1500.0, 4950.0
#: The salt's edge as depth and x: its crest, its nose, the overhang, the waist and the foot.
_EDGE = [(600, LEFT), (700, -1250), (900, -850), (1250, -700), (3500, -1300), (BOTTOM, -1100)]
CREST = _EDGE[0][0]
#: The depths of the beds far from the salt. Each rises by LIFT, over about BEND, towards it.
BEDS = (1800.0, 2300.0, 2800.0, 3500.0, 4100.0)
LIFT, BEND, THICKNESS, CONTRAST = 400.0, 400.0, 30.0, 0.15
#: The source whose gathers are compared, and a receiver at which the virtual one has a false event.
SOURCE, PROBE = 3000.0, 1700.0
PAIR = Axis(2, PROBE, SOURCE - PROBE, "Depth", "m")


@dataclass(frozen=True)
class Size:
    """The grid step, the Ricker wavelet's peak frequency, the stations and the records' time."""

    cell: float
    frequency: float
    well: Axis
    shot_spacing: float
    time: Axis

    @property
    def shots(self) -> Axis:
        count = round((RIGHT - FIRST_SHOT) / self.shot_spacing) + 1
        return Axis(count, FIRST_SHOT, self.shot_spacing, "Shot", "m")


FULL = Size(15.0, 18.0, Axis(161, 500, 25, "Depth", "m"), 25, Axis(751, -0.09, 0.006, "Time", "s"))
QUICK = Size(35.0, 9.0, Axis(41, 500, 100, "Depth", "m"), 100, Axis(340, -0.18, 0.012, "Time", "s"))


def flank(depth: np.ndarray | float) -> np.ndarray:
    """The x of the salt's edge."""
    return PchipInterpolator(*np.transpose(_EDGE))(np.clip(depth, CREST, BOTTOM))


def bed(depth: float, x: np.ndarray) -> np.ndarray:
    """The depth at `x` of the bed that lies at `depth` far from the salt."""
    return depth - LIFT * np.exp(np.minimum((flank(depth - LIFT) - x) / BEND, 1))


def velocity(x: np.ndarray, z: np.ndarray, beds: tuple[float, ...]) -> np.ndarray:
    sediment = BACKGROUND.surface + BACKGROUND.gradient * z
    inside = np.any([np.abs(z - bed(depth, x)) < THICKNESS / 2 for depth in beds], axis=0)
    return np.where((x < flank(z)) & (z > CREST), SALT, sediment * (1 + CONTRAST * inside))


def model(*, size: Size, beds: tuple[float, ...]) -> Cube:
    """The velocity. Each cell has the mean compressibility of what it holds, and so no stairs."""
    depth = Axis(int(BOTTOM / size.cell) + 1, 0.0, size.cell, "Depth", "m")
    distance = Axis(int((RIGHT - LEFT) / size.cell) + 2, LEFT, size.cell, "Distance", "m")
    shifts = size.cell * (np.arange(8) - 3.5) / 8
    x, z = distance.values[:, None], depth.values
    softness = sum(
        velocity(x + i, z + j, beds) ** -2 for i in shifts[::2] + size.cell / 16 for j in shifts
    )
    return (softness / 32) ** -0.5, (depth, distance)


def positions(*, size: Size) -> list[Cube]:
    """The shots, the well, the PAIR, and every source: in the well, on the line, and buried.

    The buried shots carry the line on, down the model's far side and back along its bottom.
    """
    well = [(0, z) for z in size.well.values]
    shots = [(x, 0) for x in size.shots.values]
    step = 2 * size.shot_spacing
    side = [(RIGHT, z) for z in np.arange(step, BURIED, step)]
    bottom = [(x, BURIED) for x in np.arange(RIGHT, FIRST_SHOT, -step)]
    tables = shots, well, [(0, PROBE), (0, SOURCE)], well + shots + side + bottom
    return [(np.array(rows), (Axis(2), Axis(len(rows)))) for rows in tables]


def surveys(everything: Path, *, size: Size, receivers: Axis) -> list[Cube]:
    """The records of the sources in the well, of the shots, and of those with the buried shots."""
    data, axes = vsm.read_survey(everything)
    real, around = data[: size.well.n], data[size.well.n :]
    return [
        (real, (axes.time, receivers, replace(size.well, label="Source depth"))),
        (around[: size.shots.n], (axes.time, receivers, size.shots)),
        (around, (axes.time, receivers, Axis(len(around)))),
    ]


def outlines() -> Cube:
    """The salt's edge, and each bed from the salt to the well, as rows of x and z."""
    depth = np.linspace(CREST, BOTTOM, 441)
    lines = [np.column_stack([flank(depth), depth])]
    for far in BEDS:
        x = np.linspace(flank(far - LIFT), 0, len(depth))
        lines.append(np.column_stack([x, bed(far, x)]))
    return np.array(lines), (Axis(2), Axis(len(depth)), Axis(len(lines)))
