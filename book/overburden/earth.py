"""The earth and the survey of Bakulin and Calvert (2006). book/shear uses them too."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import vsm
from vsm import Axis

Cube = tuple[np.ndarray, tuple[Axis, ...]]

#: The year of the original, and the seeds of all the other fields that were tried.
SEED, SEEDS = 2006, range(2007, 2010)
LEFT, RIGHT, BOTTOM = 280.0, 1920.0, 630.0
SHOT_DEPTH, WELL_DEPTH, OVERBURDEN = 15.0, 430.0, 240.0
SHOTS = Axis(321, 300.0, 5.0, "Shot", "m")
#: Further shots: the one that a shift of 5 m adds, and those midway between the others.
NEXT_SHOT, BETWEEN = replace(SHOTS, n=1, origin=1905.0), replace(SHOTS, origin=302.5)
#: Top, P velocity, S velocity and density of the flat layers. The fourth is the reservoir.
LAYERS = np.array(
    [
        [OVERBURDEN, 1950, 880, 2000],
        [370, 2200, 1050, 2150],
        [518, 2500, 1250, 2250],
        [562, 2200, 1100, 2050],
        [590, 2900, 1550, 2400],
    ]
)
REFLECTORS = LAYERS[2:, 0]
#: The overburden's velocities: their ranges, and the P trend from its top to its base.
VP_RANGE, VS_RANGE, TREND = (900.0, 2900.0), (470.0, 1200.0), (1450.0, 2000.0)
#: The standard deviation of log(vp), and the correlation lengths in x and z.
SPREAD, LENGTHS = 0.2, (40.0, 12.0)


@dataclass(frozen=True)
class Size:
    """The grid step, the Ricker wavelet's peak frequency, the receivers and the records' time."""

    cell: float
    frequency: float
    receivers: Axis
    time: Axis

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return grid(self.cell, LEFT, RIGHT, BOTTOM)

    @property
    def recording(self) -> str:
        return recording(self.frequency, self.time)

    @property
    def hydrophones(self) -> Axis:
        """The receivers that also record pressure: those up to 1100 m."""
        return self.receivers[: round(400 / self.receivers.step) + 1]

    @property
    def well(self) -> str:
        return in_well(self.receivers)


FULL = Size(2.0, 35.0, Axis(80, 700.0, 10.0, "Receiver", "m"), Axis(621, -0.04, 0.002, "Time", "s"))
QUICK = Size(
    5.0, 14.0, Axis(32, 700.0, 25.0, "Receiver", "m"), Axis(161, -0.08, 0.008, "Time", "s")
)
#: The size at which further random fields are tried.
REDUCED = Size(
    3.5, 20.0, Axis(32, 700.0, 25.0, "Receiver", "m"), Axis(251, -0.06, 0.004, "Time", "s")
)
#: The full size and the quick one, for the receivers that are also modelled under a free surface.
FULL_FREE = replace(FULL, receivers=FULL.hydrophones[::2], time=FULL.time[:451])
#: At the quick size, this paper needs fewer and shorter records than book/shear does.
QUICK_OPEN = replace(QUICK, receivers=QUICK.receivers[::2], time=QUICK.time[:121])
QUICK_FREE = replace(QUICK_OPEN, receivers=QUICK.hydrophones[::2])


def recording(frequency: float, time: Axis) -> str:
    """The parameters of sfvsmodel for the wavelet and the records."""
    return f"freq={frequency:g} nt={time.n} t0={time.origin:g} dt={time.step:g}"


def in_well(receivers: Axis) -> str:
    """The parameters of sfvsmodel for `receivers`."""
    return f"nr={receivers.n} r0={receivers.origin:g} dr={receivers.step:g} rz={WELL_DEPTH:g}"


def grid(cell: float, left: float, right: float, bottom: float) -> tuple[Axis, Axis]:
    """Depth and distance."""
    nz, nx = (round(span / cell) + 1 for span in (bottom, right - left))
    return Axis(nz, 0.0, cell, "Depth", "m"), Axis(nx, left, cell, "Distance", "m")


def random_field(seed: int, depth: Axis, distance: Axis) -> np.ndarray:
    """A field ``(x, z)`` of unit variance, the same on any grid, with detail down to about 10 m."""
    shape = (2048, 512)  # metres
    kx, kz = np.meshgrid(*(2 * np.pi * np.fft.fftfreq(n) for n in shape), indexing="ij")
    von_karman = 1 / (1 + (kx * LENGTHS[0]) ** 2 + (kz * LENGTHS[1]) ** 2)
    noise = np.fft.fft2(np.random.default_rng(seed).standard_normal(shape))
    field = np.fft.ifft2(noise * von_karman * np.exp(-2 * (kx**2 + kz**2))).real
    i, j = (
        np.rint(a.values).astype(int) % n for a, n in zip((distance, depth), shape, strict=True)
    )
    return (field[np.ix_(i, j)] - field.mean()) / field.std()


def below(top: float | np.ndarray, depth: Axis) -> np.ndarray:
    """The share of each cell that lies below `top`."""
    return np.clip((depth.values - top) / depth.step + 0.5, 0, 1)


def layered(layers: np.ndarray, depth: Axis) -> np.ndarray:
    """P velocity, S velocity and density, ``(3, z)``. The first layer continues upward."""
    jumps = np.diff(layers[:, 1:], axis=0)
    return layers[0, 1:, None] + jumps.T @ below(layers[1:, :1], depth)


def glacial(field: np.ndarray, depth: Axis) -> np.ndarray:
    """P velocity, S velocity and Gardner's density, ``(3, x, z)``, of a random `field`."""
    trend = np.interp(depth.values, (0, OVERBURDEN), TREND)
    vp = np.clip(trend * np.exp(SPREAD * field), *VP_RANGE)
    return np.stack([vp, np.interp(vp, VP_RANGE, VS_RANGE), 310 * vp**0.25])


def covered(overburden: np.ndarray, layers: np.ndarray, depth: Axis) -> np.ndarray:
    """`layers` under an `overburden` that ends at their first top."""
    share = below(layers[0, 0], depth)
    return (1 - share) * overburden + share * layered(layers, depth)[:, None]


def model(*, size: Size, seed: int = SEED) -> list[Cube]:
    """P velocity, S velocity and density."""
    depth, distance = size.axes
    overburden = glacial(random_field(seed, depth, distance), depth)
    return [(values, size.axes) for values in covered(overburden, LAYERS, depth)]


def smooth_model(*, size: Size) -> list[Cube]:
    """The same layers, as one column, under an overburden that has the trend and nothing else."""
    depth = size.axes[0]
    overburden = glacial(np.zeros((1, depth.n)), depth)
    return [(values[0], (depth,)) for values in covered(overburden, LAYERS, depth)]


def target_model(*, size: Size) -> list[Cube]:
    """The layers from the well down, as one column, with nothing above them to reflect."""
    depth = size.axes[0]
    return [(values, (depth,)) for values in layered(LAYERS[1:], depth)]


def migration_models(*paths: Path) -> list[Cube]:
    """Velocity models continued downward, so that images can show what lies below them."""
    models = []
    for values, (depth, *rest) in map(vsm.read_rsf, paths):
        more = round(60 / depth.step)
        deeper = np.pad(values, [(0, 0)] * len(rest) + [(0, more)], "edge")
        models.append((deeper, (replace(depth, n=depth.n + more), *rest)))
    return models


def table(x: np.ndarray, z: float | np.ndarray) -> Cube:
    """Positions as sou= and rec= take them."""
    return np.column_stack(np.broadcast_arrays(x, z)), (Axis(2), Axis(len(x)))


def joined(*tables: Cube) -> Cube:
    return table(*np.concatenate([rows for rows, _ in tables]).T)


def positions(*, size: Size) -> list[Cube]:
    """The shot line; the well; and every place where a source is fired, in the order of `lines`."""
    surface, well = table(SHOTS.values, SHOT_DEPTH), table(size.receivers.values, WELL_DEPTH)
    others = table(np.append(NEXT_SHOT.values, BETWEEN.values), SHOT_DEPTH)
    return [surface, well, joined(surface, others, well)]


def lines(everything: Path, *, names: str) -> list[Cube]:
    """The surveys called `names`, cut from the records of all sources.

    "line" is the shot line, "shifted" that line 5 m further on, and "between" 2.5 m further on.
    All three carry the planned positions. "well" holds real sources at the receivers.
    """
    data, (time, receivers, sources) = vsm.read_survey(everything)
    fired = 2 * SHOTS.n + 1
    starts = {
        "line": (0, SHOTS),
        "shifted": (1, SHOTS),
        "between": (SHOTS.n + 1, SHOTS),
        "well": (fired, replace(receivers, n=sources.n - fired, label="Source")),
    }
    chosen = (starts[name] for name in names.split())
    return [(data[first : first + shots.n], (time, receivers, shots)) for first, shots in chosen]
