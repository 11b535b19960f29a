"""A synthetic stand-in for the Mars seabed surveys: flat elastic layers under 1 km of water."""

from dataclasses import dataclass, replace

import numpy as np
from quickstart import airguns

import vsm
from vsm import Layers, layered_survey
from vsm.dsp import fourier

WATER_DEPTH, GUN_DEPTH, SPACING, SHOT_SPACING = 1000.0, 8.0, 50.0, 25.0
#: The reservoir's top and base below the seabed, and its loss of P velocity in the monitor.
RESERVOIR, SLOWING = (1900.0, 1960.0), 0.04
#: The standard deviation of a shot's position, and of noise relative to the largest sample.
MISPLACEMENT, NOISE = 3.0, 3e-4
#: The echoes of the bubble that the nominal signature holds. The later ones are the residual.
ECHOES = 2


@dataclass(frozen=True)
class Size:
    """`shots` are fired and `gap` more are not; `dense` is the spacing of the second array."""

    frequency: float
    step: float
    receivers: int
    shots: int
    gap: int
    dense: float

    @property
    def length(self) -> float:
        return SPACING * (self.receivers - 1)

    def receiver_at(self, share: float) -> float:
        """The position of the receiver that is this share of the way along the line."""
        return SPACING * (round(share * self.receivers) - 1)

    def axes(self, spacing: float = SPACING) -> vsm.Axes:
        count = self.shots + self.gap
        first = SHOT_SPACING * round((self.length / SHOT_SPACING - count + 1) / 2)
        return vsm.Axes(
            vsm.Axis(round(4.5 / self.step), 0, self.step, "Time", "s"),
            vsm.Axis(int(self.length / spacing) + 1, 0, spacing, "Receiver", "m"),
            vsm.Axis(count, first, SHOT_SPACING, "Shot", "m"),
        )

    @property
    def fired(self) -> np.ndarray:
        """Which shots are fired: all but those nearest the platform."""
        distances = np.abs(self.axes().shot.values - self.receiver_at(2 / 3))
        return np.argsort(np.argsort(distances, kind="stable")) >= self.gap


FULL = Size(frequency=20, step=0.006, receivers=120, shots=364, gap=40, dense=20)
# Any lower, and the wavelet would be as long as the period of the bubble.
QUICK = Size(frequency=12, step=0.01, receivers=40, shots=130, gap=10, dense=25)


@dataclass(frozen=True)
class Season:
    """What differs between surveys. Each echo of the bubble is `bubble` times the last."""

    seed: int
    tide: float
    water: float
    bubble: float
    period: float
    slowing: float = 0.0


BASE = Season(seed=1, tide=0.0, water=1500.0, bubble=0.45, period=0.117)
REPEAT = Season(seed=2, tide=0.6, water=1503.0, bubble=0.40, period=0.123)
SEASONS = {"base": BASE, "repeat": REPEAT, "monitor": replace(REPEAT, seed=3, slowing=SLOWING)}


def layers(season: Season = BASE) -> Layers:
    """Sediments that stiffen with depth, with random contrasts, and a soft reservoir."""
    rng = np.random.default_rng(1)
    above = np.cumsum(rng.uniform(0.6, 1.4, 12))
    tops = np.array([0, *(RESERVOIR[0] * above / above[-1]), RESERVOIR[1], 2150, 2400])
    vp = (1650 + 0.45 * tops) * (1 + 0.025 * rng.standard_normal(len(tops)))
    density = (1750 + 0.22 * tops) * (1 + 0.02 * rng.standard_normal(len(tops)))
    vs = vp * np.interp(tops, (0, 2400), (0.2, 0.48))
    vp[12] *= 0.9 * (1 - season.slowing)
    density[12] *= 0.94
    seabed = WATER_DEPTH + season.tide
    return Layers([0, *(seabed + tops)], [season.water, *vp], [1000, *density], [0, *vs])


def reservoir_times() -> tuple[float, float]:
    """Two-way times from the seabed to the reservoir's top and base."""
    earth = layers()
    times = 2 * np.cumsum(np.diff(earth.tops[1:]) / earth.velocity[1:-1])
    top, base = np.interp(RESERVOIR, earth.tops[2:] - WATER_DEPTH, times)
    return float(top), float(base)


def velocity() -> tuple[np.ndarray, list[vsm.Axis]]:
    """The P velocity of the base survey, for every migration."""
    earth, depth = layers(), vsm.Axis(376, 0, 10, "Depth", "m")
    return earth.velocity[np.searchsorted(earth.tops, depth.values, "right") - 1], [depth]


def correlated_pulse(*, frequency: float, step: float) -> tuple[np.ndarray, list[vsm.Axis]]:
    """The autocorrelation of the Ricker wavelet, so that all recipes share one band."""
    ricker = vsm.Wavelet.ricker(frequency, step)
    pulse, time = ricker.samples, ricker.time
    lags = vsm.Axis(2 * time.n - 1, 2 * time.origin, step, "Time", "s")
    return np.correlate(pulse, pulse, "full") / (pulse @ pulse), [lags]


def survey(
    *, size: Size, season: Season, spacing: float, echoes: int = 0
) -> list[tuple[np.ndarray, vsm.Axes]]:
    """Pressure and vz. The axes give the planned shot positions, not the true ones.

    They are depulsed with the season's nominal signature, cut off after so many `echoes`.
    """
    axes, rng = size.axes(spacing), np.random.default_rng(season.seed)
    # Positions are rounded to 0.5 m, so that many traces share an offset.
    shots = axes.shot.values + np.rint(2 * MISPLACEMENT * rng.standard_normal(axes.shot.n)) / 2
    geometry = vsm.Geometry(
        [(x, GUN_DEPTH) for x in shots],
        [(x, WATER_DEPTH + season.tide) for x in axes.receiver.values],
    )
    frequencies = fourier.frequencies(2 * axes.time.n, axes.time.step)
    guns = airguns.signatures(rng, axes.shot.n, frequencies, season.bubble, season.period)
    echo = season.bubble * np.exp(-2j * np.pi * frequencies * season.period)
    guns /= sum(echo**i for i in range(echoes + 1))
    fields = layered_survey(layers(season), geometry, axes.time, size.frequency)
    for field in fields:
        level = NOISE * field.max()
        for gather in airguns.apply(field, guns):
            gather += level * rng.standard_normal(gather.shape, np.float32)
        field[~size.fired] = 0
    return [(field, axes) for field in fields]
