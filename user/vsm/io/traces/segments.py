"""Stretches of continuous recording, and the samples that they give for a window of time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vsm.arrays import Float32, Float64, Indices
from vsm.dsp.sinc import sinc_taps

#: Absolute times are whole nanoseconds since 1970, in UTC.
SECOND = 10**9
#: The samples on each side that interpolation uses, and the shape of its window.
REACH, _KAISER = 16, 8.0


@dataclass(frozen=True)
class Sensor:
    """What made a recording: one channel of a station, or a fibre of `count` channels.

    `distances` are those of a fibre's channels along it, in metres.
    """

    network: str = ""
    station: str = ""
    location: str = ""
    channel: str = ""
    count: int = 1
    distances: bytes = b""


@dataclass(frozen=True, eq=False, slots=True)
class Segment:
    """`length` samples without a gap, every `step` seconds from the time `start`.

    ``read(channels, samples)`` gives ``(channel, time)``. `zero` is when the shot was fired, if the
    record says so.
    """

    sensor: Sensor
    start: int
    step: float
    length: int
    read: Callable[[Indices, slice], np.ndarray]
    zero: int | None = None

    @property
    def end(self) -> int:
        """The time of the sample that would come next."""
        return self.start + round(self.length * self.step * SECOND)


def covered(segments: Sequence[Segment]) -> np.ndarray:
    """Rows of the start and the end of each stretch of time that `segments` cover, in order."""
    spans = np.array(sorted((each.start, each.end) for each in segments), np.int64)
    ends = np.maximum.accumulate(spans[:, 1])
    new = np.append(True, spans[1:, 0] - ends[:-1] > segments[0].step * SECOND / 2)
    return np.column_stack([spans[new, 0], ends[np.append(new[1:], True)]])


class Timeline:
    """The `segments` of one receiver, or of one fibre."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self._segments = sorted(segments, key=lambda each: each.start)
        self._starts = np.array([each.start for each in self._segments], np.int64)
        self._reached = np.maximum.accumulate([each.end for each in self._segments])
        #: Whether two segments have been seen to hold different samples for one time.
        self.contradicts = False

    def recorded(self, starts: np.ndarray, duration: float) -> Float64:
        """How many seconds there are on record, of the `duration` from each of `starts`."""
        spans = covered(self._segments)
        times, starts = (spans - spans[0, 0]) / SECOND, (starts - spans[0, 0]) / SECOND
        totals = np.cumsum(np.diff(times) * [0, 1])
        before, after = (np.interp(t, times.ravel(), totals) for t in (starts, starts + duration))
        return after - before

    def window(self, channels: Indices, start: int, step: float, length: int) -> Float32:
        """``(channel, time)`` from exactly the time `start`, with zeros where there is a gap."""
        margin = round((REACH + 1) * step * SECOND)
        first = np.searchsorted(self._reached, start - margin)
        stop = np.searchsorted(self._starts, start + round(length * step * SECOND) + margin)
        near = [each for each in self._segments[first:stop] if each.end >= start - margin]
        out, filled = np.zeros((len(channels), length), np.float32), np.zeros(length, bool)
        for run in _runs(near):
            place = (start - run[0][0].start) / SECOND / run[0][0].step
            part, samples = self._shifted(run, channels, round(place, 3), length)
            free = np.flatnonzero(~filled[part])
            self.contradicts |= len(free) < samples.shape[1] - 2
            out[:, part.start + free], filled[part] = samples[:, free], True
        return out

    def _shifted(
        self, run: list[tuple[Segment, int]], channels: Indices, place: float, length: int
    ) -> tuple[slice, np.ndarray]:
        """The part of a window that `run` reaches, and its samples, from sample `place` of it."""
        whole, total = math.floor(place), max(at + each.length for each, at in run)
        first, stop = max(-math.ceil(place), 0), min(total - whole, length)
        if stop <= first:
            return slice(0, 0), np.zeros((len(channels), 0))
        if place == whole:
            return slice(first, stop), self._joined(run, channels, whole + first, whole + stop)
        low, high = whole + first + 1 - REACH, whole + stop + REACH
        samples = self._joined(run, channels, max(low, 0), min(high, total))
        samples = np.pad(samples, [(0, 0), (max(-low, 0), max(high - total, 0))], mode="edge")
        weights = sinc_taps(np.array([place - whole]), REACH, _KAISER)[1][0]
        weights /= weights.sum()  # raw counts may sit on a large constant
        return slice(first, stop), np.array([np.correlate(row, weights) for row in samples])

    def _joined(
        self, run: list[tuple[Segment, int]], channels: Indices, first: int, stop: int
    ) -> np.ndarray:
        out, done = np.zeros((len(channels), stop - first)), first
        for segment, at in run:
            low, high = max(at, first), min(at + segment.length, stop)
            if low < high:
                samples = segment.read(channels, slice(low - at, high - at))
                held = min(max(done - low, 0), high - low)
                again = out[:, low - first : low - first + held]
                self.contradicts |= not np.array_equal(again, samples[:, :held], equal_nan=True)
                out[:, low - first + held : high - first] = samples[:, held:]
                done = max(done, high)
        return out


def _runs(segments: Sequence[Segment]) -> list[list[tuple[Segment, int]]]:
    """Group `segments` that touch and share one clock, each with the sample at which it starts."""
    runs: list[list[tuple[Segment, int]]] = []
    total = 0
    for segment in segments:
        if runs:
            lead = runs[-1][0][0]
            place = (segment.start - lead.start) / SECOND / lead.step
            # miniSEED keeps time to 0.1 ms, so records that are contiguous may not seem so.
            slack = max(0.05, 1.01e-4 / lead.step)
            if round(place) <= total and abs(place - round(place)) <= slack:
                runs[-1].append((segment, round(place)))
                total = max(total, round(place) + segment.length)
                continue
        runs.append([(segment, 0)])
        total = segment.length
    return runs
