"""A stand-in for the finely layered seabed of Tommeliten."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from overburden import earth
from overburden.earth import Cube

import vsm
from vsm import Axis

#: The year of the original: the first seed that was tried, and the only one.
SEED = 2005
SEABED, SOURCE, REFLECTOR, BOTTOM = 70.0, 200.0, 400.0, 540.0
AIRGUN_DEPTH, SHOTS = 8.0, Axis(161, -400.0, 5.0)
WELL = Axis(31, SOURCE, 10.0, "Depth", "m")
#: Depth, P velocity and S velocity of the trend, which steps up at the reflector.
TREND = np.array(
    [[SEABED, 1650, 280], [REFLECTOR - 0.1, 1950, 520], [REFLECTOR, 2400, 950], [BOTTOM, 2500, 990]]
)
#: The range of the beds' thickness, and the standard deviations of their log(vp) and log(vs).
THICKNESS, SPREAD = (3.0, 12.0), np.array([0.03, 0.08])


@dataclass(frozen=True)
class Size:
    """The grid step, the Ricker wavelet's peak frequency and the records' time."""

    cell: float
    frequency: float
    time: Axis


FULL = Size(1.5, 20.0, Axis(476, -0.1, 0.004, "Time", "s"))
QUICK = Size(2.5, 14.0, Axis(316, -0.09, 0.006, "Time", "s"))


def log(depths: np.ndarray) -> np.ndarray:
    """P velocity, S velocity and density at `depths`: ``(3, z)``."""
    rng = np.random.default_rng(SEED)
    bed = np.searchsorted(SEABED + np.cumsum(rng.uniform(*THICKNESS, 200)), depths)
    trend = np.array([np.interp(depths, TREND[:, 0], TREND[:, i]) for i in (1, 2)])
    vp, vs = trend * np.exp(SPREAD[:, None] * rng.standard_normal(200)[bed])
    return np.where(depths < SEABED, [[1500], [0], [1000]], [vp, vs, 310 * vp**0.25])


def model(*, size: Size) -> list[Cube]:
    """The log as one column of a grid."""
    depth = Axis(round(BOTTOM / size.cell) + 1, 0.0, size.cell, "Depth", "m")
    return [(values, (depth,)) for values in log(depth.values)]


def geophones() -> Cube:
    return earth.table(np.zeros(WELL.n), WELL.values)


def along_the_well(*paths: Path) -> list[Cube]:
    """Gathers with depth on their axis 2."""
    surveys = map(vsm.read_survey, paths)
    return [(data[0], (replace(axes.time, label="Time"), WELL)) for data, axes in surveys]
