"""A synthetic stand-in for the proprietary Peace River surveys: its earth and its acquisition."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from overburden import earth
from overburden.earth import Cube

import vsm
from vsm import Axis

#: The year of the surveys: the first seed that was tried, and the only one.
SEED = 2002
LEFT, RIGHT, BOTTOM = 80.0, 920.0, 680.0
SHOTS = Axis(100, 100.0, 8.0, "Shot", "m")
#: The first and the last receiver, as x and z.
WELL = np.array([[350.0, 200.0], [595.0, 445.0]])
#: As in `earth.LAYERS`. The fourth is the reservoir.
LAYERS = np.array(
    [
        [180, 2100, 1000, 2100],
        [470, 2400, 1200, 2250],
        [500, 2500, 1250, 2250],
        [562, 2300, 1150, 2150],
        [590, 2900, 1550, 2400],
    ]
)
MARKER, TOP, BASE = LAYERS[[1, 3, 4], 0]
#: Steam fills the reservoir left of a sealing fault, and only its lower half on the right.
STEAM, FAULT = (410.0, 550.0), 480.0
#: What steam leaves of the P velocity, the S velocity and the density.
HEATED = np.array([0.8, 0.85, 0.97])
#: The mean P and S delays of the monitor survey, and the depth of the ground that causes them.
DELAYS, WEATHERED = np.array([0.002, 0.020]), 115.0
#: The range of each shot's rms amplitude in the monitor survey, over that in the baseline.
STRENGTHS = (0.25, 2.5)


@dataclass(frozen=True)
class Size:
    """The grid step, the peak frequency, the numbers of receivers, and the records' time."""

    cell: float
    frequency: float
    downhole: int
    surface: int
    time: Axis

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return earth.grid(self.cell, LEFT, RIGHT, BOTTOM)

    @property
    def well(self) -> np.ndarray:
        return np.linspace(*WELL, self.downhole)

    @property
    def spread(self) -> Axis:
        """The geophones on the surface."""
        return Axis(self.surface, 112.0, 768 / (self.surface - 1), "Receiver", "m")


FULL = Size(2.5, 35.0, 50, 25, Axis(411, -0.04, 0.002, "Time", "s"))
QUICK = Size(6.0, 14.0, 15, 7, Axis(111, -0.08, 0.008, "Time", "s"))


def _ground(field: np.ndarray, depth: Axis) -> np.ndarray:
    """The three properties, ``(3, x, z)``, with a near surface made from a random `field`."""
    trend = np.interp(depth.values, (0, LAYERS[0, 0]), (1700, 2000))
    vp = np.clip(trend * np.exp(0.12 * field), 1400, 2600)
    return earth.covered(np.stack([vp, 140 + 0.4 * vp, 310 * vp**0.25]), LAYERS, depth)


def models(*, size: Size) -> list[Cube]:
    """P velocity, S velocity and density: of the baseline, of the monitor, and of a 1D model."""
    depth, distance = size.axes
    base = _ground(earth.random_field(SEED, depth, distance), depth)
    monitor, x = base.copy(), distance.values[:, None]
    patchy = 1 + 0.3 * np.sin(6 * np.pi * (x - LEFT) / (RIGHT - LEFT))
    thawed = patchy * (1 - earth.below(WEATHERED, depth)) / (WEATHERED - earth.SHOT_DEPTH)
    monitor[:2] = 1 / (1 / base[:2] + DELAYS[:, None, None] * thawed)
    top = np.where(x < FAULT, TOP, (TOP + BASE) / 2)
    steam = (earth.below(top, depth) - earth.below(BASE, depth)) * (x >= STEAM[0]) * (x <= STEAM[1])
    monitor *= 1 - (1 - HEATED[:, None, None]) * steam
    flat = _ground(np.zeros((1, depth.n)), depth)[:, 0]
    return [(v, size.axes) for v in (*base, *monitor)] + [(v, (depth,)) for v in flat]


def outline() -> Cube:
    """The edge of the steam."""
    middle = (TOP + BASE) / 2
    x = [STEAM[0], FAULT, FAULT, STEAM[1], STEAM[1], STEAM[0], STEAM[0]]
    return earth.table(np.array(x), np.array([TOP, TOP, middle, middle, BASE, BASE, TOP]))


def positions(*, size: Size) -> list[Cube]:
    """The shots; the well; the shots and then the well; the well and then the surface spread."""
    shots, well = earth.table(SHOTS.values, earth.SHOT_DEPTH), earth.table(*size.well.T)
    spread = earth.table(size.spread.values, 0.0)
    return [shots, well, earth.joined(shots, well), earth.joined(well, spread)]


def _refired(data: np.ndarray, step: float) -> np.ndarray:
    """Give each shot another strength, and an echo that changes its waveform."""
    random, n = np.random.default_rng(SEED), 2 * data.shape[-1]
    size = (len(data), 1, 1)
    echo, delay = random.uniform(-0.3, 0.3, size), random.uniform(0.004, 0.012, size)
    response = 1 + echo * np.exp(-2j * np.pi * np.fft.rfftfreq(n, step) * delay)
    changed = np.fft.irfft(np.fft.rfft(data, n) * response)[..., : data.shape[-1]]
    before, after = (np.linalg.norm(d, axis=(1, 2), keepdims=True) for d in (data, changed))
    return changed * before / after * np.exp(random.uniform(*np.log(STRENGTHS), size))


def surveys(everything: Path, *, size: Size, refire: bool) -> list[Cube]:
    """The VSP, the surface survey, and real sources in the well, from the records of all."""
    data, (time, *_) = vsm.read_survey(everything)
    shots = _refired(data[: SHOTS.n], time.step) if refire else data[: SHOTS.n]
    receivers, sources = (Axis(size.downhole, 1, 1, f"{n} number") for n in ("Receiver", "Source"))
    return [
        (shots[:, : size.downhole], (time, receivers, SHOTS)),
        (shots[:, size.downhole :], (time, size.spread, SHOTS)),
        (data[SHOTS.n :, : size.downhole], (time, receivers, sources)),
    ]
