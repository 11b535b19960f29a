"""A synthetic node survey: exact flat elastic layers, with imperfect shots and geophones."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.spatial.transform import Rotation

import vsm

SEABED, GUN_DEPTH, RESERVOIR, THICKNESS = 300.0, 7.0, 1050.0, 40.0
#: The centre and the radius of the changed patch, and the change of its reflection coefficient.
PATCH, RADIUS, CHANGE = (-70.0, 50.0), 180.0, -0.03
#: The share of the shots that is lost, and the noise over the rms of pressure and of velocity.
LOST, NOISE = 0.02, (0.015, 0.04)
#: How the shots differ: in strength, in the size of the bubble and in its period.
SPREADS = (0.06, 0.1, 0.015)
TILT = 6.0


@dataclass(frozen=True)
class Size:
    """Shots are `spacing` apart on lines twice as far apart, out to `reach` from the centre."""

    frequency: float
    step: float
    spacing: float
    reach: float
    columns: tuple[float, ...]
    rows: tuple[float, ...]

    @property
    def time(self) -> vsm.Axis:
        return vsm.Axis(round(1.7 / self.step), 0, self.step, "Time", "s")

    @property
    def nodes(self) -> np.ndarray:
        return np.array([(x, y, SEABED) for y in self.rows for x in self.columns])


FULL = Size(15, 0.008, 25, 1300, (-300, -100, 100, 300), (-250, 0, 250))
QUICK = Size(9, 0.014, 40, 1200, (-250, 0, 250), (-150, 150))


@dataclass(frozen=True)
class Season:
    """What differs between the surveys."""

    seed: int
    tide: float
    water: float
    bubble: float
    period: float
    changed: bool = False


SEASONS = {
    "base": Season(1, tide=0.0, water=1500, bubble=0.3, period=0.115),
    "repeat": Season(2, tide=1.2, water=1491, bubble=0.22, period=0.13),
    "monitor": Season(3, tide=1.2, water=1491, bubble=0.22, period=0.13, changed=True),
}


def layers(season: Season = SEASONS["base"]) -> vsm.Layers:
    tops = np.array([SEABED, 520, 790, RESERVOIR, RESERVOIR + THICKNESS]) + season.tide
    return vsm.Layers(
        [0, *tops],
        velocity=[season.water, 1700, 2000, 2300, 2100, 2650],
        density=[1000, 1700, 1950, 2150, 2050, 2300],
        shear=[0, 230, 700, 1100, 1150, 1400],
    )


def _table(positions: np.ndarray) -> tuple[np.ndarray, list[vsm.Axis], dict[str, str]]:
    return positions, [vsm.Axis(3), vsm.Axis(len(positions))], {"unit": "m"}


def survey(*, size: Size, season: Season) -> list[tuple]:
    """Pressure, the three geophones in counts, and the shots' positions."""
    rng, time = np.random.default_rng(season.seed), size.time
    shots, nodes = _shots(size, rng), size.nodes + np.array([0, 0, season.tide])
    fields = vsm.layered_survey_3d(layers(season), vsm.Geometry(shots, nodes), time, size.frequency)
    n = 2 * fft.next_fast_len(time.n, real=True)
    omega = 2 * np.pi * fft.rfftfreq(n, time.step)
    # Noise is motion of the seabed, so the geophones filter it too.
    levels = np.repeat([NOISE[0] * fields[0].std(), NOISE[1] * fields[3].std()], [1, 3])
    noise = levels[:, None, None, None].astype("f4") * rng.standard_normal(
        (4, *fields[0].shape), "f4"
    )
    spectra = fft.rfft(np.array(fields), n)
    if season.changed:
        spectra += _scattered(shots, nodes, omega, size)

    strength, bubble, period = (
        mean * (1 + spread * rng.standard_normal((len(shots), 1, 1)))
        for mean, spread in zip((1, season.bubble, season.period), SPREADS, strict=True)
    )
    spectra *= (strength * (1 + bubble * np.exp(-1j * omega * period))).astype(np.complex64)
    spectra += fft.rfft(noise, n)
    responses, turns = _geophones(len(nodes), omega)
    spectra[1:] = np.einsum("nij,jsnf->isnf", turns, spectra[1:], optimize=True) * responses
    recorded = fft.irfft(spectra, n)[..., : time.n]
    counts = (
        vsm.Axis(len(nodes), label="Receiver number"),
        vsm.Axis(len(shots), label="Shot number"),
    )
    return [*((field, [time, *counts]) for field in recorded), _table(shots)]


def _shots(size: Size, rng: np.random.Generator) -> np.ndarray:
    """Lines that wander by some metres, with a few shots lost."""
    along = np.arange(-size.reach, size.reach + 1, size.spacing)
    x, y = np.meshgrid(along, along[::2])
    y = y + 5 * np.sin(x / 250 + rng.uniform(0, 2 * np.pi, (len(y), 1)))
    plan = np.column_stack([x.ravel(), y.ravel()]) + rng.normal(0, 1.5, (x.size, 2))
    return np.insert(plan[rng.random(x.size) > LOST], 2, GUN_DEPTH, axis=1)


def _geophones(count: int, omega: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's response and the turn of its axes, which no survey changes."""
    rng = np.random.default_rng(0)
    natural, damping, gain = (
        rng.uniform(*span, (count, 1)) for span in ((9, 12), (0.5, 0.8), (0.7, 1.3))
    )
    s = 1j * omega / (2 * np.pi * natural)
    responses = 2e5 * gain * s**2 / (s**2 + 2 * damping * s + 1)
    angles = rng.uniform((0, 0, 0), (360, TILT, 360), (count, 3))
    turns = Rotation.from_euler("zyz", angles, degrees=True).as_matrix()
    return responses.astype(np.complex64), turns.astype(np.float32)


def _scattered(shots: np.ndarray, nodes: np.ndarray, omega: np.ndarray, size: Size) -> np.ndarray:
    """The spectra of the patch's primary and its source ghost, as a Kirchhoff sum over its area.

    Traveltimes are hyperbolic, and the wave is taken to reach the nodes from straight below.
    """
    earth, cell = layers(), 40.0
    across = np.arange(-RADIUS, RADIUS + 1, cell)
    points = np.array([(x, y) for x in across for y in across if np.hypot(x, y) <= RADIUS]) + PATCH

    def leg(stations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        thickness = np.diff(np.clip(earth.tops, stations[0, 2], RESERVOIR))
        vertical = np.sum(thickness / earth.velocity[:-1])
        speed = np.sqrt(np.sum(thickness * earth.velocity[:-1]) / vertical)
        times = np.hypot(vertical, np.linalg.norm(stations[:, None, :2] - points, axis=2) / speed)
        return times.astype(np.float32), (1 / (speed * times)).astype(np.float32)

    (down, fading), (up, rising) = leg(shots), leg(nodes)
    sums = np.zeros((len(shots), len(nodes), len(omega)), np.complex64)
    for i, w in enumerate(omega[omega < 2 * np.pi * 3.5 * size.frequency].astype(np.float32)):
        sums[..., i] = (fading * np.exp(-1j * w * down)) @ (rising * np.exp(-1j * w * up)).T
    n, above, inside = 2 * (len(omega) - 1), earth.velocity[3], earth.velocity[4]
    rate = 1j * omega * vsm.Wavelet.ricker(size.frequency, size.step).spectrum(n, size.step)
    ghost = 1 - np.exp(-2j * omega * GUN_DEPTH / earth.velocity[0])
    bed = CHANGE * (1 - np.exp(-2j * omega * THICKNESS / inside))
    sums *= 1000 * rate / (4 * np.pi) * ghost * bed * 1j * omega * cell**2 / (2 * np.pi * above)
    return np.array([1, 0, 0, -1 / 1.5e6], np.float32)[:, None, None, None] * sums


def earth(*, size: Size) -> list[tuple]:
    """The nodes' positions, the P velocity, and the response between nodes with no sea surface.

    That is taken 20 m above them, away from the waves that cling to the seabed: no shot makes any.
    """
    base, depth = layers(), vsm.Axis(300, 5, 10, "Depth", "m")
    velocity = base.velocity[np.searchsorted(base.tops, depth.values) - 1]
    above, count = size.nodes - np.array([0, 0, 20]), vsm.Axis(len(size.nodes))
    pairs, unbounded = vsm.Geometry(above, above), {"free_surface": False, "direct": False}
    truth = vsm.layered_survey_3d(base, pairs, size.time, size.frequency, **unbounded)[0]
    return [_table(size.nodes), (velocity, [depth]), (truth, [size.time, count, count])]
