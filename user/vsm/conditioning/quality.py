"""Quality control: dead, noisy, clipped and reversed channels, and misfired shots.

Nothing has a level of its own that is right, so each trace is judged against the traces beside it,
and each shot against the shots beside it.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.annotations import checked
from vsm.arrays import Float32, Float64, Indices, Mask
from vsm.conditioning import symptoms
from vsm.conditioning.breaks import POOR, Picks, middle, scale_of
from vsm.conditioning.onsets import PERIOD
from vsm.conditioning.picking import Picker, is_live, knows_distances, neighbour_order
from vsm.conditioning.symptoms import REACH, usual
from vsm.survey.axes import Axes, Axis, as_survey, is_numbered, is_rolling
from vsm.survey.geometry import Geometry, gather_geometry, geometry_for, located

#: A report names at most this many runs of channels or shots in a list.
_NAMED = 8
#: The fewest traces or shots among which one can be told from the rest.
_FEWEST = 4
#: In a large survey, about this many shots vote on the signs of the channels.
_VOTERS = 200


class Fault(IntEnum):
    """What is wrong with a trace."""

    NONE = 0
    DEAD = 1
    NOISY = 2
    CLIPPED = 3
    REVERSED = 4
    MISFIRED = 5


@dataclass(frozen=True, eq=False)
class Faults:
    """The `Fault` of every trace in `codes`, ``(shot, receiver)``, and the survey's `axes`."""

    codes: NDArray[np.uint8]
    axes: Axes

    @property
    def mask(self) -> Mask:
        """Which traces are sound."""
        return self.codes == Fault.NONE

    def report(self) -> list[str]:
        """Lines for people. They count channels and shots from 1, or give their field numbers."""
        fired = ~(self.codes == Fault.MISFIRED).any(axis=1) & (self.codes != Fault.DEAD).any(axis=1)
        lines = []
        for fault in (Fault.DEAD, Fault.NOISY, Fault.CLIPPED, Fault.REVERSED):
            found = (self.codes == fault) & fired[:, None]
            if found.any():
                lines.append(f"{fault.name.lower()}: {self._where(found, fired)}")
        if not fired.all():
            lines.append(f"misfired: {_named('shot', self.axes.shot, np.flatnonzero(~fired))}")
        bad = np.count_nonzero(self.codes)
        return [*lines, f"{bad} of {self.codes.size} traces are faulty"]

    def _where(self, found: Mask, fired: Mask) -> str:
        counts = found.sum(axis=0)
        always = counts == fired.sum()
        parts = []
        if always.any():
            parts.append(_named("channel", self.axes.receiver, np.flatnonzero(always)))
        others = np.flatnonzero((counts > 0) & ~always)
        worst = others[np.argsort(-counts[others], kind="stable")]
        for i in np.sort(worst[:3]):
            shots = _named("shot", self.axes.shot, np.flatnonzero(found[:, i]))
            parts.append(f"{_named('channel', self.axes.receiver, np.array([i]))} in {shots}")
        if rest := counts[worst[3:]].sum():
            parts.append(f"{rest} more, on {_named('channel', self.axes.receiver, worst[3:])}")
        return "; ".join(parts)


@checked
def find_faults(data: ArrayLike, axes: Axes, *, geometry: Geometry | None = None) -> Faults:
    """Find the dead, noisy, clipped and reversed traces of a survey, and its misfired shots.

    `data` is ``(shot, receiver, time)``. The result's `mask` is true on sound traces, as
    `correlate` takes it, and its `report()` says in words what was found.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(300, 0, 0.002), vsm.Axis(12))
    >>> since = np.maximum(axes.time.values - np.linspace(0.1, 0.2, 12)[:, None], 0)
    >>> gather = np.sin(250 * since) * np.exp(-40 * since)
    >>> gather[2], gather[6] = 0, -gather[6]
    >>> vsm.find_faults(gather, axes).report()
    ['dead: channel 3', 'reversed: channel 7', '2 of 12 traces are faulty']
    """
    cube = as_survey("data", data, axes)
    picker, inspector = Picker(axes, geometry), Inspector(axes, geometry)
    for start in range(0, len(cube), picker.run):
        shots = slice(start, start + picker.run)
        inspector.add(inspector.examine(shots, cube[shots], picker(shots, cube[shots])))
    return inspector.faults()


class Findings(NamedTuple):
    """What a block of `shots` shows by itself.

    Attributes:
        shots: Which they are.
        codes: The faults of single traces.
        times: The first breaks of sound traces, where they are good; otherwise NaN.
        summary: Each shot's usual loudness and contrast, and if it votes, its period in seconds.
        votes: The sum over the shots of `symptoms.agreements`, and of their sizes.
    """

    shots: slice
    codes: NDArray[np.uint8]
    times: Float64
    summary: Float64
    votes: Float64


class Inspector:
    """Takes a survey a block at a time: `examine` on any threads, and `add` on one."""

    def __init__(self, axes: Axes, geometry: Geometry | None = None) -> None:
        self._axes = located(axes, geometry)
        self._geometry = geometry_for(axes, geometry) if geometry else gather_geometry(axes)
        self._measured = knows_distances(self._axes)
        self._stride = max(axes.shot.n // _VOTERS, 1)
        self._codes = np.zeros(axes.shape[:2], np.uint8)
        self._times = np.zeros(axes.shape[:2], np.float32)
        self._summary = np.zeros((axes.shot.n, 3))
        self._votes = np.zeros((2, REACH, axes.receiver.n))

    def examine(self, shots: slice, block: Float32, picks: Picks) -> Findings:
        """What the `block` of these `shots` shows, given its `picks`."""
        time = self._axes.time
        codes = np.where(is_live(block), Fault.NONE, Fault.DEAD).astype(np.uint8)
        summary, votes = np.zeros((len(block), 3)), np.zeros_like(self._votes)
        for i, (gather, distances) in enumerate(zip(block, self._distances(shots), strict=True)):
            order = neighbour_order(distances)
            live = order[codes[i, order] == Fault.NONE]
            if not len(live):
                continue
            levels = symptoms.levels_of(gather[live])
            if len(live) >= _FEWEST:
                codes[i, live[symptoms.are_noisy(levels, picks.quality[i, live])]] = Fault.NOISY
            codes[i, live[symptoms.are_clipped(gather[live])]] = Fault.CLIPPED
            summary[i, :2] = middle(levels.loudest), middle(levels.contrast)
            if (shots.start + i) % self._stride == 0:
                cell = scale_of(gather[live], 0).cell
                summary[i, 2] = PERIOD * cell * time.step
                usable = (codes[i] == Fault.NONE) & (picks.quality[i] >= POOR)
                # Beside the shot, the waveform changes from one trace to the next.
                usable[live] &= levels.loudest < 3 * usual(levels.loudest)
                onsets = (picks.times[i] - time.origin) / time.step
                said = symptoms.agreements(gather, onsets, usable, cell)
                votes += said, np.abs(said)
        times = np.where((codes == Fault.NONE) & (picks.quality >= POOR), picks.times, np.nan)
        return Findings(shots, codes, times, summary, votes)

    def add(self, findings: Findings) -> None:
        """Keep the `findings` of a block. The first shot begins a new survey."""
        shots = findings.shots
        if shots.start == 0:
            self._votes[:] = 0
        self._codes[shots], self._times[shots] = findings.codes, findings.times
        self._summary[shots] = findings.summary
        self._votes += findings.votes

    def faults(self) -> Faults:
        """The verdict, once every shot has been added."""
        codes = self._codes.copy()
        misfired = _are_blank(*self._summary.T[:2]) | self._are_mistimed()
        if not is_rolling(self._axes.receiver):  # otherwise a place on axis 2 is not one channel
            judged = codes[~misfired]
            mostly = 2 * np.sum(judged == Fault.NOISY, axis=0) > np.sum(
                judged != Fault.DEAD, axis=0
            )
            codes[(codes != Fault.DEAD) & mostly] = Fault.NOISY
            turned = _are_reversed(self._votes[0], self._votes[1], len(judged) / self._stride)
            codes[(codes == Fault.NONE) & turned] = Fault.REVERSED
        codes[(codes != Fault.DEAD) & misfired[:, None]] = Fault.MISFIRED
        return Faults(codes, self._axes)

    def _distances(self, shots: slice) -> Float64:
        return np.hypot(self._geometry.offsets(shots), self._geometry.depths(shots))

    def _are_mistimed(self) -> Mask:
        """Which shots have all their arrivals early or late by one time, as from a bad trigger."""
        count, periods = len(self._times), self._summary[:, 2]
        mistimed = np.zeros(count, bool)
        if count < _FEWEST or not periods.any():
            return mistimed
        least = middle(periods[periods > 0]) / 2
        for shot in range(count):
            first = np.clip(shot - 2, 0, max(count - 5, 0))
            others = [other for other in range(first, min(first + 5, count)) if other != shot]
            if np.sum(np.abs(self._times[others] - self._times[shot]) > least) < len(
                self._times[0]
            ):
                continue
            # Against shots further off, a change of position would grow; a delay does not.
            shifts = np.array([self._shift(shot, other) for other in others])
            shifts = shifts[np.abs(shifts) > least]
            if len(shifts) >= 3:
                delay = middle(shifts)
                mistimed[shot] = np.sum(np.abs(shifts - delay) < 0.3 * abs(delay)) >= 3
        return mistimed

    def _shift(self, shot: int, other: int) -> float:
        """By how much `shot` is later than `other`, if about the same on all traces; else NaN."""
        ours, theirs = self._times[shot], self._times[other]
        known = ~np.isnan(theirs)
        if self._measured and known.sum() >= _FEWEST:
            here, there = (self._distances(slice(i, i + 1))[0] for i in (shot, other))
            order = np.flatnonzero(known)[np.argsort(there[known])]
            theirs = np.interp(here, there[order], theirs[order], left=np.nan, right=np.nan)
        lags = np.sort((ours - theirs)[~np.isnan(ours - theirs)])
        if len(lags) < max(len(ours) // 3, 1):
            return np.nan
        low, lag, high = (lags[len(lags) * quarter // 4] for quarter in (1, 2, 3))
        return float(lag) if high - low < 0.5 * abs(lag) else np.nan


def _are_blank(loudness: Float64, contrast: Float64) -> Mask:
    """Which shots are far weaker than those beside them, or alone hold only noise."""
    blank, fired = np.zeros(len(loudness), bool), loudness > 0
    if fired.sum() >= _FEWEST:
        loudness, contrast = loudness[fired], contrast[fired]
        beside = np.pad(loudness, 1, mode="reflect")
        weak = (20 * loudness < usual(loudness)) & (
            10 * loudness < np.maximum(beside[:-2], beside[2:])
        )
        blank[fired] = weak | ((contrast < 3) & (usual(contrast) > 3 * contrast))
    return blank


def _are_reversed(votes: Float64, cast: Float64, shots: float) -> Mask:
    """Which channels disagree in sign with those on both sides, while those agree among themselves.

    A true change of sign, as across the shot on a horizontal component, has a side that agrees.
    """
    count = votes.shape[1]
    signs = np.where((np.abs(votes) > 0.6 * cast) & (cast >= 0.05 * shots), np.sign(votes), 0)
    turned = np.ones(count)
    # Once one of two reversed neighbours is known, it no longer speaks for the other.
    for i in 2 * list(range(count)):
        left = [signs[k - 1, i - k] * turned[i - k] for k in range(1, min(REACH, i) + 1)]
        right = [signs[k - 1, i] * turned[i + k] for k in range(1, min(REACH, count - 1 - i) + 1)]
        sides = [sum(side) for side in (left, right) if any(side)]
        # One side will do at the end of a line, if shots from several places bear it out.
        enough = len(sides) == 2 or (len(sides) == 1 and shots >= _FEWEST)
        turned[i] = -1 if enough and max(sides) < 0 and sum(sides) <= -3 else 1
    return turned < 0


def _named(noun: str, axis: Axis, indices: Indices) -> str:
    """Such as "channels 48, 59-60"."""
    numbers = axis.stations.numbers if axis.stations else None
    if numbers is None or np.isnan(numbers).any() or len(set(numbers)) < axis.n:
        numbers = axis.values if is_numbered(axis) else np.arange(1.0, axis.n + 1, dtype=np.float64)
    chosen = np.sort(numbers[indices])
    runs = np.split(chosen, np.flatnonzero(np.diff(chosen) != 1) + 1)
    words = [f"{run[0]:.10g}" + f"-{run[-1]:.10g}" * (len(run) > 1) for run in runs[:_NAMED]]
    more = sum(map(len, runs[_NAMED:]))
    return f"{noun}{'s' * (len(chosen) > 1)} {', '.join(words)}" + f" and {more} more" * (more > 0)
