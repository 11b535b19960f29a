"""The earth: a synthetic stand-in for the Mars seabed surveys, flat layers under 1 km of water."""

from dataclasses import dataclass, replace

import numpy as np
from quickstart import airguns

import vsm

WATER_DEPTH, GUN_DEPTH, SPACING, SHOT_SPACING = 1000.0, 8.0, 50.0, 25.0
#: The reservoir's top and base below the seabed, and its loss of P velocity in the monitor.
RESERVOIR, SLOWING = (3200.0, 3260.0), 0.01
#: The standard deviation of a shot's position, and of noise relative to the largest sample.
MISPLACEMENT, NOISE = 3.0, 3e-4
#: The echoes of the bubble that the nominal signature holds. The later ones are the residual.
ECHOES = 2
#: Each shot meets one of five seas, which are this many m higher and m/s slower than each other.
SWELL, CHILL = 0.2, 0.5


@dataclass(frozen=True)
class Size:
    """`shots` are fired, and `gap` more are not, for a platform is in the way."""

    frequency: float
    step: float
    receivers: int
    shots: int
    gap: int

    @property
    def length(self) -> float:
        return SPACING * (self.receivers - 1)

    def receiver_at(self, share: float) -> float:
        """The position of the receiver that is this share of the way along the line."""
        return SPACING * (round(share * self.receivers) - 1)

    @property
    def axes(self) -> vsm.Axes:
        count = self.shots + self.gap
        first = SHOT_SPACING * round((self.length / SHOT_SPACING - count + 1) / 2)
        return vsm.Axes(
            vsm.Axis(round(5.2 / self.step), 0, self.step, "Time", "s"),
            vsm.Axis(self.receivers, 0, SPACING, "Receiver", "m"),
            vsm.Axis(count, first, SHOT_SPACING, "Shot", "m"),
        )

    @property
    def fired(self) -> np.ndarray:
        distances = np.abs(self.axes.shot.values - self.receiver_at(2 / 3))
        return np.argsort(np.argsort(distances, kind="stable")) >= self.gap


FULL = Size(frequency=20, step=0.008, receivers=120, shots=364, gap=40)
# Any lower, and the wavelet would be as long as the period of the bubble.
QUICK = Size(frequency=12, step=0.013, receivers=36, shots=130, gap=10)


@dataclass(frozen=True)
class Season:
    """What differs between surveys. Each echo of the bubble is `bubble` times the last."""

    seed: int
    tide: float
    water: float
    bubble: float
    period: float
    slowing: float = 0.0
    elastic: bool = True


BASE = Season(seed=1, tide=0.0, water=1500.0, bubble=0.45, period=0.117)
REPEAT = Season(seed=2, tide=0.6, water=1503.0, bubble=0.40, period=0.123)
SEASONS = {
    "base": BASE,
    "repeat": REPEAT,
    "monitor": replace(REPEAT, seed=3, slowing=SLOWING),
    # Controls: a repeat with the base's mean bubble, and a pair over sediments with no S waves.
    "same-guns": replace(REPEAT, bubble=BASE.bubble, period=BASE.period),
    "fluid-base": replace(BASE, elastic=False),
    "fluid-repeat": replace(REPEAT, elastic=False),
}


def layers(season: Season = BASE, sea: int = 0) -> vsm.Layers:
    """Soft sediments that stiffen with depth, and a reservoir.

    The modelling has no absorption. In its place, the contrasts fade with depth.
    """
    rng = np.random.default_rng(8)  # a draw that puts no reflector at the time of the sea surface
    above = np.cumsum(rng.uniform(0.6, 1.4, 14))
    tops = np.array([0, *(RESERVOIR[0] * above / above[-1]), RESERVOIR[1], 3450])
    fading = np.exp(-tops / 1500)
    vp = (2550 - 1000 * fading) * (1 + 0.015 * fading * rng.standard_normal(len(tops)))
    density = (2100 - 500 * fading) * (1 + 0.015 * fading * rng.standard_normal(len(tops)))
    vs = vp * (0.48 - 0.28 * fading) * season.elastic
    vp[-3] *= 0.975 * (1 - season.slowing)
    density[-3] *= 0.99
    seabed, water = WATER_DEPTH + season.tide + SWELL * sea, season.water - CHILL * sea
    return vsm.Layers([0, *(seabed + tops)], [water, *vp], [1000, *density], [0, *vs])


def reservoir_times() -> list[float]:
    """Two-way times from the seabed to the reservoir's top and base."""
    earth = layers()
    return (2 * np.cumsum(np.diff(earth.tops[1:]) / earth.velocity[1:-1]))[-3:-1].tolist()


def model(*, size: Size) -> list[tuple]:
    """The P velocity as a column and as a section, the receivers, and the shots that are fired."""
    earth, depth, line = layers(), vsm.Axis(481, 0, 10, "Depth", "m"), size.axes.shot
    velocity = earth.velocity[np.searchsorted(earth.tops, depth.values, "right") - 1]
    return [
        (velocity, [depth]),
        (np.tile(velocity, (line.n, 1)), [depth, line]),
        _table(size.axes.receiver.values, WATER_DEPTH),
        _table(line.values[size.fired], GUN_DEPTH),
    ]


def correlated_pulse(*, size: Size) -> tuple[np.ndarray, list[vsm.Axis]]:
    """The autocorrelation of the Ricker wavelet, so that all recipes share one band."""
    ricker = vsm.Wavelet.ricker(size.frequency, size.step)
    pulse, time = ricker.samples, ricker.time
    lags = vsm.Axis(2 * time.n - 1, 2 * time.origin, size.step, "Time", "s")
    return np.correlate(pulse, pulse, "full") / (pulse @ pulse), [lags]


def survey(*, size: Size, season: Season) -> list[tuple]:
    """Pressure and vz, depulsed with the nominal signature, and the positions of the shots."""
    axes, rng = size.axes, np.random.default_rng(season.seed)
    time, count = axes.time, axes.shot.n
    # Positions are rounded to 1 m, so that many traces share an offset.
    shots = axes.shot.values + np.rint(MISPLACEMENT * rng.standard_normal(count))
    drift = np.sin(shots / 600 + rng.uniform(0, 2 * np.pi))
    seas = np.clip(np.rint(drift + rng.standard_normal(count)), -2, 2)
    fields = np.zeros((2, count, size.receivers, time.n), np.float32)
    for sea in range(-2, 3):
        earth, these = layers(season, sea), size.fired & (seas == sea)
        receivers = [(x, earth.tops[1]) for x in axes.receiver.values]
        geometry = vsm.Geometry([(x, GUN_DEPTH) for x in shots[these]], receivers)
        fields[:, these] = vsm.layered_survey(earth, geometry, time, size.frequency)

    frequencies = np.fft.rfftfreq(2 * time.n, time.step)
    guns = airguns.signatures(rng, count, frequencies, season.bubble, season.period)
    echo = season.bubble * np.exp(-2j * np.pi * frequencies * season.period)
    guns /= sum(echo**i for i in range(ECHOES + 1))
    for field in fields:
        noise = NOISE * field.max() * rng.standard_normal(field.shape, np.float32)
        airguns.apply(field, guns)[size.fired] += noise[size.fired]
    return [(fields[0], axes), (fields[1], axes), _table(shots, GUN_DEPTH)]


def truth(*, size: Size) -> tuple[np.ndarray, vsm.Axes]:
    """Real sources at the receivers, with no sea surface.

    All lie 20 m above the seabed, away from the waves that cling to it: no shot makes any.
    """
    time, line = size.axes.time, size.axes.receiver
    above = [(x, WATER_DEPTH - 20) for x in line.values]
    pairs, unbounded = vsm.Geometry(above, above), {"free_surface": False, "direct": False}
    pressure, _ = vsm.layered_survey(layers(), pairs, time, size.frequency, **unbounded)
    return pressure, vsm.Axes(time, line, replace(line, label="Shot"))


def _table(x: np.ndarray, depth: float) -> tuple[np.ndarray, list[vsm.Axis]]:
    return np.column_stack([x, np.full(len(x), depth)]), [vsm.Axis(2), vsm.Axis(len(x))]
