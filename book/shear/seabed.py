"""A stand-in for the finely layered seabed of Tommeliten, and the shear checkshot in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from overburden import earth
from overburden.earth import Cube
from shear import scores

import vsm
from vsm import Axis

#: The year of the original: the first seed that was tried, and the only one.
SEED = 2005
SEABED, SOURCE, REFLECTOR, BOTTOM = 70.0, 200.0, 400.0, 540.0
AIRGUN_DEPTH, SHOTS = 8.0, Axis(161, -400.0, 5.0)
#: The gate is a box: offsets up to the first, and times between the other two.
APERTURE, OPENS, CLOSES = 100.0, 0.35, 0.7
WELL = Axis(31, SOURCE, 10.0, "Depth", "m")
#: Velocities are compared over intervals of this length, between these depths.
SPAN = 40.0
INTERVALS = np.arange(SOURCE, WELL.last + 1, SPAN)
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


def tables() -> list[Cube]:
    """The geophones, and the outline of the gate."""
    corners = (
        APERTURE * np.array([-1, 1, 1, -1, -1]),
        np.array([OPENS, OPENS, CLOSES, CLOSES, OPENS]),
    )
    return [earth.table(np.zeros(WELL.n), WELL.values), earth.table(*corners)]


def along_the_well(*paths: Path) -> list[Cube]:
    """Gathers from time zero on, with depth on their axis 2."""
    gathers = (scores.cut(path, 0, 1.1) for path in paths)
    return [(data[0], (replace(axes.time, label="Time"), WELL)) for data, axes in gathers]


def true_times(vs: Path) -> np.ndarray:
    """The vertical S time from the source to each geophone, through the cells of the model."""
    values, (depth,) = vsm.read_rsf(vs)
    solid = values > 0
    times = np.cumsum(depth.step / values[solid])
    times = np.interp(WELL.values, depth.values[solid] + depth.step / 2, times)
    return times - times[0]


def true_velocities(vs: Path) -> np.ndarray:
    """The model's S velocity over each of the intervals."""
    return SPAN / np.diff(np.interp(INTERVALS, WELL.values, true_times(vs)))


def velocities(vs: Path, *logs: Path) -> dict:
    """The velocity of each of the `logs` at the middle of each interval, and its error."""
    true = true_velocities(vs)
    numbers = {"intervals": INTERVALS, "vs-model": true}
    for path in logs:
        name = path.stem.removeprefix("log-")
        found = np.interp(INTERVALS[:-1] + SPAN / 2, WELL.values, vsm.read_rsf(path)[0])
        errors = 100 * (found / true - 1)
        numbers[f"vs-{name}"], numbers[f"errors-{name}"] = found, errors
        numbers[f"worst-{name}"], numbers[f"bias-{name}"] = np.abs(errors).max(), errors.mean()
    return numbers


def checkshot(virtual: Path, real: Path, vs: Path, *, size: Size) -> dict:
    """The match of the virtual source's direct wave, and of its reflection."""
    times, numbers = true_times(vs), {}
    ((ours,), axes), ((theirs,), _) = vsm.read_survey(virtual), vsm.read_survey(real)
    reflected = 2 * times[scores.index(WELL, REFLECTOR)] - times
    # The reflection is scored clear of the direct wave, and of the real source's echo from above.
    events = {"direct": (times, 250, WELL.last), "reflection": (reflected, 240, REFLECTOR - 50)}
    for name, (arrival, top, bottom) in events.items():
        window = np.abs(axes.time.values - arrival[:, None]) < 1.2 / size.frequency
        kept = (WELL.values >= top) & (WELL.values <= bottom)
        pair = (ours * window)[kept], (theirs * window)[kept]
        numbers[f"checkshot-{name}"] = scores.match(*pair, size.frequency, axes.time.step)
    return numbers
