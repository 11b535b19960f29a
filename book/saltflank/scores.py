"""How well the gathers agree, and how much of each reflector the images put in its place."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import dome
import numpy as np
from scipy.ndimage import map_coordinates
from scipy.signal import hilbert

import vsm

IMAGES = ("real", "virtual", "real_zero", "virtual_zero")
#: The depths between which the flank is scored, and the step along a reflector.
TOP, BASE, STEP = 900.0, 4500.0, 10.0
#: An event counts if its envelope is this many times the clutter. Gaussian noise does so 1% of the
#: time.
SIGNIFICANT = 3.0
#: The search along the normal stops here if a wavelength is longer, short of the next bed.
SEARCH = 240.0
#: How far the reflectors are moved, to where there are none, for the control.
DECOY = 250.0
SOURCE, WINDOW = 3000.0, 1.5
#: The mute ends this many periods after the direct wave, and then fades in over one more.
MUTE = 1.2


@dataclass(frozen=True)
class Reflector:
    """Points `x`, `z`, evenly spaced along a curve, and its `dip` there in degrees."""

    x: np.ndarray
    z: np.ndarray
    dip: np.ndarray

    @classmethod
    def through(cls, x: np.ndarray, z: np.ndarray) -> Reflector:
        along = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(z))))
        x, z = (np.interp(np.arange(0, along[-1], STEP), along, values) for values in (x, z))
        return cls(x, z, np.degrees(np.arctan2(np.gradient(z), np.gradient(x))))

    def moved(self, distance: np.ndarray | float) -> Reflector:
        """The points at `distance` along the normal: up, or away from the salt."""
        angle = np.radians(self.dip)
        return replace(
            self, x=self.x + distance * np.sin(angle), z=self.z - distance * np.cos(angle)
        )


def flank() -> Reflector:
    depth = np.arange(TOP, BASE)
    return Reflector.through(dome.flank(depth), depth)


def beds() -> Reflector:
    """All five, from the salt to the well."""
    x, parts = np.arange(dome.LEFT, 0.0), []
    for depth in dome.BEDS:
        z = dome.bed(depth, x)
        outside = np.arange(len(x)) > np.flatnonzero(x < dome.flank(z)).max()
        parts.append(Reflector.through(x[outside], z[outside]))
    return Reflector(
        *(np.concatenate([getattr(p, key) for p in parts]) for key in ("x", "z", "dip"))
    )


def wavelength(depth: np.ndarray | float, frequency: float) -> np.ndarray:
    return (dome.BACKGROUND.surface + dome.BACKGROUND.gradient * np.asarray(depth)) / frequency


class Image:
    """A migrated image of data with the peak `frequency`."""

    def __init__(self, path: Path, frequency: float) -> None:
        self.values, (self.depth, self.x) = vsm.read_rsf(path)
        self.frequency = frequency
        x, z = np.meshgrid(self.x.values, self.depth.values, indexing="ij")
        margin = np.minimum(wavelength(z, frequency), SEARCH)
        empty = (x > dome.flank(z) + margin) & (z > TOP) & (z < BASE)
        for depth in dome.BEDS:
            empty &= np.abs(z - dome.bed(depth, x)) > margin / 2
        #: The rms in the sediments, where there is nothing to image.
        self.clutter = float(np.sqrt(np.mean(self.values[empty].astype(float) ** 2)))

    def events(self, reflector: Reflector) -> tuple[np.ndarray, np.ndarray]:
        """The strongest event near each point: its distance, and its envelope over the clutter."""
        length = wavelength(reflector.z, self.frequency)
        away = np.linspace(-2, 2, 257)[:, None] * length
        line = reflector.moved(away)
        index = [
            (at - axis.origin) / axis.step for at, axis in ((line.x, self.x), (line.z, self.depth))
        ]
        envelope = np.abs(hilbert(map_coordinates(self.values, index, mode="constant"), axis=0))
        best = np.where(np.abs(away) <= np.minimum(length, SEARCH), envelope, 0).argmax(axis=0)
        points = np.arange(len(length))
        return away[best, points], envelope[best, points] / self.clutter

    def placed(self, reflector: Reflector) -> np.ndarray:
        """Where that event is significant, and within a quarter of a wavelength."""
        error, strength = self.events(reflector)
        near = np.abs(error) <= wavelength(reflector.z, self.frequency) / 4
        return near & (strength >= SIGNIFICANT)


def predicted(reflector: Reflector, size: dome.Size, *, prestack: bool) -> np.ndarray:
    """Where a ray from a shot on the line passes one receiver and is reflected to another."""
    receivers = size.well.values[:, None] if prestack else None
    point = reflector.z, reflector.dip, -reflector.x
    shot = vsm.walkaway(dome.BACKGROUND, *point, receivers, max_offset=size.shots.last)
    passes = (shot.crossing >= size.well.origin) & (shot.crossing <= size.well.last)
    return np.atleast_2d(passes).any(axis=0)


def placement(*paths: Path, size: dome.Size) -> dict[str, float]:
    """The scores of the four images, which come in the order of IMAGES."""
    images = dict(zip(IMAGES, (Image(path, size.frequency) for path in paths), strict=True))
    reflectors, numbers, decoys = {"flank": flank(), "beds": beds()}, {}, []
    for name, image in images.items():
        for part, reflector in reflectors.items():
            error, strength = image.events(reflector)
            numbers[f"{part}_{name}"] = 100 * image.placed(reflector).mean()
            numbers[f"{part}_error_{name}"] = np.median(np.abs(error))
            numbers[f"{part}_strength_{name}"] = np.median(strength)
            decoys.append(100 * image.placed(reflector.moved(DECOY)).mean())
    for kind, suffix in (("prestack", ""), ("zero", "_zero")):
        real, virtual = (images[name + suffix] for name in ("real", "virtual"))
        numbers[f"likeness_{kind}"] = np.corrcoef(real.values.ravel(), virtual.values.ravel())[0, 1]
        for part, reflector in reflectors.items():
            lit = predicted(reflector, size, prestack=not suffix)
            numbers[f"{part}_lit_{kind}"] = 100 * lit.mean()
    numbers["flank_gain"] = numbers["flank_virtual"] - numbers["flank_virtual_zero"]
    numbers["clutter_gain"] = (
        numbers["flank_strength_virtual"] / numbers["flank_strength_virtual_zero"]
    )
    numbers["decoy"] = max(decoys)
    numbers["quarter"] = wavelength(SOURCE, size.frequency) / 4
    numbers["overhang"] = reflectors["flank"].dip.max() - 90
    numbers["steepest_bed"] = reflectors["beds"].dip.max()
    return {name: float(value) for name, value in numbers.items()}


def gathers(real: Path, virtual: Path, summed: Path, *, size: dome.Size) -> dict[str, float]:
    """The gathers at SOURCE: real and virtual, both muted, and virtual with both lags summed."""
    time = vsm.Axis(round(WINDOW / size.time.step), 0.0, size.time.step)
    true, causal, both = (_gather(path, time) for path in (real, virtual, summed))
    direct = np.abs(_vertical_time(size.well.values) - _vertical_time(SOURCE))
    period = 1 / size.frequency
    both = vsm.gate(
        both, vsm.Axes(time, size.well), direct[None], before=-MUTE * period, after=9, taper=period
    ).reshape(true.shape)
    below = size.well.values >= SOURCE
    shares = [_downgoing_share(gather, time, size) for gather in (true, causal)]
    return {
        "match": vsm.match(causal, true),
        "match_below": vsm.match(causal[below], true[below]),
        "match_above": vsm.match(causal[~below], true[~below]),
        "match_summed": vsm.match(both, true),
        "downgoing_real": shares[0],
        "downgoing_virtual": shares[1],
        "downgoing_left": 100 * shares[1] / shares[0],
    }


def _vertical_time(depth: np.ndarray | float) -> np.ndarray:
    v0, k = dome.BACKGROUND.surface, dome.BACKGROUND.gradient
    return np.log1p(k * np.asarray(depth) / v0) / k


def _gather(path: Path, time: vsm.Axis) -> np.ndarray:
    data, axes = vsm.read_survey(path)
    first = round(-axes.time.origin / time.step)
    return data[np.abs(axes.shot.values - SOURCE).argmin(), :, first : first + time.n]


def _downgoing_share(gather: np.ndarray, time: vsm.Axis, size: dome.Size) -> float:
    """The reflections from the beds above the source, over those from the beds below it."""
    receivers, lags = size.well.values, np.linspace(-1, 1, 33) / size.frequency
    strengths: dict[bool, list[float]] = {True: [], False: []}
    for depth in (float(dome.bed(far, np.zeros(1))[0]) for far in dome.BEDS):
        legs = np.abs(_vertical_time(np.append(SOURCE, receivers)) - _vertical_time(depth))
        beyond = np.flatnonzero((receivers > SOURCE) == (depth < SOURCE))
        # Beyond the source the reflection runs behind the direct wave; it must clear the mute.
        if 2 * legs[0] > (MUTE + 1) / size.frequency:
            aligned = [
                np.interp(legs[0] + legs[1 + i] + lags, time.values, gather[i]) for i in beyond
            ]
            strengths[depth < SOURCE].append(np.sqrt(np.mean(np.mean(aligned, axis=0) ** 2)))
    return float(np.mean(strengths[True]) / np.mean(strengths[False]))


def apertures(gentle: Path, strong: Path, fan: Path, crossing: Path) -> dict[str, float]:
    """Readings from the two charts at SOURCE, and the span of the fan's shots."""
    numbers = {}
    charts = {"gentle": vsm.read_rsf(gentle), "strong": vsm.read_rsf(strong)}
    for name, (chart, (depth, dip)) in charts.items():
        column = chart[:, np.abs(depth.values - SOURCE).argmin()]
        numbers |= {
            f"{name}_{angle}": np.interp(angle, dip.values, column) for angle in (30, 90, 120)
        }
    numbers["underside"] = numbers["gentle_120"] / numbers["gentle_30"]
    numbers["gradient_gain"] = numbers["gentle_120"] / numbers["strong_120"]
    offsets, (_, _, receivers) = vsm.read_rsf(fan)
    lit = offsets.ravel() < 1e30 / 2
    passages = vsm.read_rsf(crossing)[0].ravel()[lit]
    numbers |= {
        "fan_near": offsets.min(),
        "fan_far": offsets.ravel()[lit].max(),
        "fan_receiver": receivers.values[lit].min(),
        "fan_shallowest": passages.min(),
        "fan_deepest": passages.max(),
    }
    return {name: float(value) for name, value in numbers.items()}
