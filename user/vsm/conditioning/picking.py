"""Automatic first breaks of a survey, each with its quality.

The survey is cut into lines of neighbouring traces: shot gathers, or runs of shots into one
receiver where the receivers are few or far apart. `breaks` picks each line, and `repicking` tries
again where the result shows that it was misled.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import check_fields, checked
from vsm.arrays import Float32, Float64, Indices, Mask
from vsm.conditioning.breaks import CROWD, POOR, Picks, TraceLine, pick_alike, scale_of
from vsm.conditioning.repicking import reconsider
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes, Axis, as_survey, is_depth, is_located, is_numbered, is_rolling
from vsm.survey.geometry import Geometry, gather_geometry, geometry_for, length_unit, located
from vsm.survey.requirements import check_velocity, require_positions
from vsm.survey.units import metres_per

__all__ = ["POOR", "Bounds", "Picker", "Picks", "first_breaks", "pick_arrivals", "warn_of_poor"]

#: Gathers are picked together up to this many samples, which spreads Python's overhead.
_BATCH = 2**21
#: A run of neighbouring shots has at most this many shots, and this many samples in all.
_RUN, _RUN_SAMPLES = 256, 2**24
#: Receivers are far apart at this many times the spacing of the shots.
_SPARSE = 4
#: This share of poor picks is many.
_MANY = 0.25


@dataclass(frozen=True)
class Bounds:
    """Where to search for a first break. Whatever is None sets no bound.

    Attributes:
        earliest: The first time, in seconds. By default nothing is picked ahead of the shot.
        latest: The last time, in seconds.
        slowest: The least velocity along the straight line from the shot to the receiver.
        fastest: The greatest such velocity.
    """

    earliest: float | None = None
    latest: float | None = None
    slowest: float | None = None
    fastest: float | None = None

    def __post_init__(self) -> None:
        check_fields(self)

    def check(self, axes: Axes) -> None:
        """Refuse bounds that leave nothing of a record with these `axes`."""
        time = axes.time
        checks.finite("earliest", self.earliest)
        checks.finite("latest", self.latest)
        if self.earliest is not None and self.earliest >= time.last:
            raise ParameterError("earliest", f"is after the record, which ends at {time.last:g} s")
        opens = time.origin if self.earliest is None else max(self.earliest, time.origin)
        if self.latest is not None and self.latest <= opens:
            raise ParameterError("latest", f"must be after the start of the search, {opens:g} s")
        for name, velocity in (("slowest", self.slowest), ("fastest", self.fastest)):
            checks.positive(name, velocity)
            check_velocity(f"the {name} velocity", velocity, length_unit(axes))
        if self.slowest and self.fastest and self.fastest <= self.slowest:
            raise ParameterError("fastest", f"must be above the least velocity, {self.slowest:g}")
        if self.slowest or self.fastest:
            require_positions(axes, "a bound on the velocity")

    def window(self, distances: Float64, time: Axis) -> Float64:
        """The first and the last sample to search at each of `distances`: ``(..., 2)``."""
        first = np.full(distances.shape, -np.inf if self.earliest is None else self.earliest)
        last = np.full(distances.shape, np.inf if self.latest is None else self.latest)
        if self.fastest:
            first = np.maximum(first, distances / self.fastest)
        if self.slowest:
            last = np.minimum(last, distances / self.slowest)
        window = np.stack([first, np.maximum(first, last)], axis=-1)
        return np.clip((window - time.origin) / time.step, 0, time.n - 1)


@checked
def first_breaks(data: ArrayLike, axes: Axes, *, geometry: Geometry | None = None) -> Float64:
    """The onset of the first arrival on every trace: ``(shot, receiver)``, in seconds.

    `data` is ``(shot, receiver, time)``. The onset is where the trace leaves the noise, as a
    person would pick it; for a zero-phase wavelet that is about a period ahead of the peak. Weak
    picks are held in line by the neighbouring traces, and a dead trace gets the time between
    those of its live neighbours. With no live neighbour it gets the start of the record.

    `geometry` decides which traces are neighbours. `pick_arrivals` also gives each pick's quality,
    and takes bounds on the search.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(300, 0, 0.002), vsm.Axis(3))
    >>> since = np.maximum(axes.time.values - [[0.1], [0.11], [0.12]], 0)
    >>> vsm.first_breaks(np.sin(250 * since) * np.exp(-40 * since), axes).round(2).tolist()
    [[0.1, 0.11, 0.12]]
    """
    return pick_arrivals(data, axes, geometry=geometry).times


@checked
def pick_arrivals(
    data: ArrayLike, axes: Axes, *, geometry: Geometry | None = None, bounds: Bounds | None = None
) -> Picks:
    """The `times` of `first_breaks` within `bounds`, and their `quality`: ``(shot, receiver)``.

    The quality is one less the ratio of the amplitudes ahead of the pick and behind it. A pick
    below 0.5 is poor, and many such get a warning. A dead trace has quality 0.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(300, 0, 0.002), vsm.Axis(1))
    >>> since = np.maximum(axes.time.values - [[0.1], [0.4]], 0)
    >>> trace = (np.sin(250 * since) * np.exp(-40 * since)).sum(axis=0)
    >>> times, quality = vsm.pick_arrivals(trace, axes, bounds=vsm.Bounds(earliest=0.3))
    >>> times.round(2).item(), quality.round(1).item()
    (0.4, 1.0)
    """
    cube = as_survey("data", data, axes)
    picker = Picker(axes, geometry, bounds)
    runs = [slice(start, start + picker.run) for start in range(0, len(cube), picker.run)]
    picks = Picks(*np.concatenate([picker(shots, cube[shots]) for shots in runs], axis=1))
    picker.warn()
    return picks


def warn_of_poor(poor: int, live: int) -> None:
    """Warn if many of the picks on `live` traces are `poor`."""
    if poor > _MANY * live:
        warn(
            f"{poor / live:.0%} of the first breaks are poor: their arrivals are not twice the "
            "noise; look at them, and filter the data or bound the search"
        )


def is_live(traces: Float32) -> Mask:
    """Which traces are not constant."""
    return traces.max(axis=-1) > traces.min(axis=-1)


def knows_distances(axes: Axes) -> bool:
    """Whether the axes can be relied on for the distance from each shot to each receiver."""
    ends = axes.shot, axes.receiver
    if is_rolling(axes.receiver):
        return not is_numbered(axes.receiver)
    on_a_line = all(
        metres_per(end.unit) and not (is_numbered(end) or is_depth(end)) for end in ends
    )
    return all(map(is_located, ends)) or (on_a_line and not any(map(is_located, ends)))


def neighbour_order(distances: Float64) -> Indices:
    """The traces as they come, unless they are scattered: then by their distance from the shot."""
    steps = np.sort(np.abs(np.diff(distances)))
    if len(steps) > 2 * CROWD and steps[len(steps) // 2] > 0.15 * np.ptp(distances):
        return np.argsort(distances, kind="stable")
    return np.arange(len(distances))


class Picker:
    """Picks a survey a block at a time, on any threads. A block should have `run` shots."""

    def __init__(
        self, axes: Axes, geometry: Geometry | None = None, bounds: Bounds | None = None
    ) -> None:
        self._time = axes.time
        self._geometry = geometry_for(axes, geometry) if geometry else gather_geometry(axes)
        self._bounds = bounds or Bounds()
        self._counts: list[tuple[int, int]] = []
        axes = located(axes, geometry)
        self._bounds.check(axes)
        gather = axes.receiver.n * axes.time.n
        longest = min(_RUN, _RUN_SAMPLES // gather, axes.shot.n)
        self._measured = knows_distances(axes)
        self._along_shots = longest >= CROWD and _has_sparse_receivers(axes, self._geometry)
        self.run = _even_run(axes.shot.n, longest) if self._along_shots else _BATCH // gather or 1

    def __call__(self, shots: slice, *components: Float32) -> Picks:
        """The picks of these `shots` in seconds, from a block of each of their `components`.

        Of several components, a trace takes the earliest good pick, or else its best.
        """
        distances = np.hypot(self._geometry.offsets(shots), self._geometry.depths(shots))
        live = np.array([is_live(block) for block in components])
        each = [self._pick(*pair, distances) for pair in zip(components, live, strict=True)]
        times, quality = np.swapaxes(each, 0, 1)
        merit = np.where(live, quality, -1)
        best = merit.max(axis=0)
        rivals = merit >= np.minimum(POOR + 0.1, best)
        chosen = np.where(rivals, times, np.inf).argmin(axis=0)
        times, quality = np.choose(chosen, times), np.choose(chosen, quality)
        self._counts.append((np.sum((best >= 0) & (quality < POOR)), np.sum(best >= 0)))
        return Picks(self._time.origin + self._time.step * times, quality)

    def warn(self) -> None:
        """Warn if many of the picks so far were poor."""
        warn_of_poor(sum(poor for poor, _ in self._counts), sum(live for _, live in self._counts))

    def _pick(self, block: Float32, live: Mask, distances: Float64) -> Picks:
        if not self._along_shots or len(block) < CROWD:
            return self._pick_lines(block, live, distances)
        turned = self._pick_lines(block.swapaxes(0, 1), live.T, distances.T)
        picks = Picks(turned.times.T, turned.quality.T)
        idle = ~live.any(axis=0)
        if idle.any() and not idle.all():
            picks.times[:, idle] = picks.times[:, ~idle].mean(axis=1, keepdims=True)
        if np.sum(live & (picks.quality < POOR)) > _MANY * live.sum():
            # Shots that follow each other need not be alike: they may be earthquakes.
            return max(picks, self._pick_lines(block, live, distances), key=_clear_count)
        return picks

    def _pick_lines(self, cube: Float32, live: Mask, distances: Float64) -> Picks:
        """Picks in samples. Lines of one scale and size share their arithmetic."""
        windows = self._bounds.window(distances, self._time)
        zero = -self._time.origin / self._time.step
        opens = zero + min(self._bounds.earliest or 0, 0) / self._time.step
        picks = Picks(np.zeros(live.shape), np.zeros(live.shape))
        alike = defaultdict(list)
        for i in np.flatnonzero(live.any(axis=1)):
            order = neighbour_order(distances[i])
            kept = order[live[i, order]]
            whole = np.array_equal(kept, np.arange(len(order)))
            traces = cube[i] if whole else cube[i, kept]
            known = distances[i, kept] if self._measured else None
            line, scale = TraceLine(traces, windows[i, kept], zero, known), scale_of(traces, opens)
            line = line.opening_at(opens) if scale.shot else line
            alike[scale, len(kept)].append((i, order, line))
        for (scale, _), members in alike.items():
            attempts = pick_alike([line for *_, line in members], scale)
            for (i, order, line), attempt in zip(members, attempts, strict=True):
                found = reconsider(line, scale, attempt)
                places = np.flatnonzero(live[i, order])
                picks.times[i, order] = np.interp(np.arange(len(order)), places, found.times)
                picks.quality[i, order[places]] = found.quality
        return picks


def _clear_count(picks: Picks) -> int:
    """How many picks are better than noise alone ever makes them."""
    return int(np.count_nonzero(picks.quality > 0.75))


def _has_sparse_receivers(axes: Axes, geometry: Geometry) -> bool:
    """Whether a trace's nearest neighbours are in other shots, not at other receivers."""
    if axes.receiver.n < CROWD:
        return True
    if is_rolling(axes.receiver) or not knows_distances(axes):
        return False
    shots, receivers = (
        np.median(np.linalg.norm(np.diff(positions, axis=0), axis=1))
        for positions in (geometry.shots, geometry.receivers)
    )
    return bool(0 < _SPARSE * shots <= receivers)


def _even_run(shots: int, longest: int) -> int:
    """A length of run near `longest` that leaves no short run at the end."""
    return max(range(longest, longest // 2, -1), key=lambda run: (shots - 1) % run)
