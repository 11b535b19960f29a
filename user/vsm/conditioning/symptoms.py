"""What one shot gather shows of the health of its traces. `quality` draws the conclusions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsm.arrays import Float32, Float64, Mask, ratio
from vsm.conditioning.breaks import band_passed
from vsm.conditioning.onsets import PERIOD, windows_at

#: A trace is compared with this many neighbours on each side.
REACH = 5


class Levels(NamedTuple):
    """The rms of each trace in its `loudest` stretch, and in a `quiet` one."""

    loudest: Float64
    quiet: Float64

    @property
    def contrast(self) -> Float64:
        """How far the loudest stretch stands out: near 1 in hum, 2 in noise, and at most 1000."""
        return ratio(self.loudest, np.maximum(self.quiet, self.loudest / 1000))


def levels_of(gather: Float32) -> Levels:
    """Cut each trace, less its offset, into up to 32 stretches, and measure those."""
    n = gather.shape[1]
    count = int(np.clip(n // 12, 1, 32))
    traces = gather - np.sort(gather, axis=1)[:, n // 2, None].astype(np.float64)
    edges = np.arange(count + 1) * n // count
    power = np.add.reduceat(np.square(traces), edges[:-1], axis=1) / np.diff(edges)
    rms = np.sqrt(np.sort(power, axis=1))
    return Levels(rms[:, -1], rms[:, count // 6])


def usual(values: Float64) -> Float64:
    """The median of each of `values` and its neighbours; at an end, of as many from one side."""
    length = min(2 * REACH + 1, len(values))
    medians = np.sort(sliding_window_view(values, length), axis=1)[:, length // 2]
    return medians[np.clip(np.arange(len(values)) - length // 2, 0, len(medians) - 1)]


def are_noisy(levels: Levels, quality: Float64) -> Mask:
    """Which of some neighbouring live traces hold noise where the others hold an arrival.

    `quality` is that of their first breaks.
    """
    contrast, about = levels.contrast, usual(levels.contrast)
    empty = (contrast < 3) & (about > 3 * contrast)
    swamped = (contrast < 6) & (about > 1.5 * contrast) & (levels.quiet > 4 * usual(levels.quiet))
    # What rings on behind a clear first break is not noise.
    swamped &= quality < 0.9
    # A trace beside the shot is far louder than most too, but so are those next to it.
    loud = levels.loudest > 30 * usual(levels.loudest)
    return empty | swamped | (loud & _is_flat_about(levels.loudest) if loud.any() else loud)


def _is_flat_about(sizes: Float64) -> Mask:
    """Whether the two traces next to each are no louder than those three places from it."""
    padded = np.pad(sizes, 3, mode="reflect")
    near, far = padded[2:-4] + padded[4:-2], padded[:-6] + padded[6:]
    return near < 1.5 * far


def are_clipped(gather: Float32) -> Mask:
    """Which traces run into a limit, and stay flat against it."""
    clipped = np.zeros(len(gather), bool)
    if gather.shape[1] < 8:
        return clipped
    swings = np.ptp(gather, axis=1, keepdims=True)
    for limits in (gather.max(axis=1, keepdims=True), gather.min(axis=1, keepdims=True)):
        against = np.abs(gather - limits) <= 1e-4 * swings
        for i in np.flatnonzero(against.sum(axis=1) >= 3):
            clipped[i] |= _is_limit(gather[i].astype(np.float64), against[i])
    return clipped


def _is_limit(trace: Float64, against: Mask) -> bool:
    """Whether the samples `against` an extreme were cut off, and are no smooth peak or mute."""
    height = abs(trace[against][0] - np.median(trace))
    long = np.any(against[:-2] & against[1:-1] & against[2:])
    if height < 0.25 * np.ptp(trace) or not (long or against.sum() >= 5):
        return False
    steps = np.abs(np.diff(trace))
    shoulder = steps[against[:-1] != against[1:]].max()
    # In a weak trace of whole counts, equal samples are chance.
    coarse = np.ptp(trace) < 100 * np.diff(np.unique(trace)).min()
    return bool(shoulder > 0.02 * height and not coarse and np.any(against[:-1] & against[1:]))


def agreements(gather: Float32, onsets: Float64, usable: Mask, cell: int) -> Float64:
    """Whether each first arrival has the sign of those on the next traces: ``(REACH, receiver)``.

    It is 1 if so, -1 if not, and 0 if the two are too unlike to tell. `onsets` are in samples.
    """
    votes = np.zeros((REACH, len(gather)))
    if usable.sum() < 3:
        return votes
    # A pick may be on the second swing of one trace, and on the first of its neighbour.
    slack, length = (PERIOD + 1) // 2 * cell, (PERIOD + 5) * cell
    centres = np.rint(onsets).astype(np.intp)[None, :, None]
    filtered = band_passed(gather * usable[:, None], cell)[None]
    wide = windows_at(filtered, centres, 2 * cell + slack, length - 2 * cell + slack)[0]
    step = max(cell // 4, 1)
    shifted = sliding_window_view(wide[:, ::step], length // step, axis=1).astype(np.float64)
    shifted = ratio(shifted, np.linalg.norm(shifted, axis=2, keepdims=True))
    for k in range(1, min(REACH + 1, len(gather))):
        match = np.einsum("rt,rlt->rl", shifted[:-k, slack // step], shifted[k:])
        same, opposite = match.max(axis=1), -match.min(axis=1)
        clear = (np.maximum(same, opposite) > 0.8) & (np.abs(same - opposite) > 0.08)
        # Half a period turns the sign of a ringing wavelet, so the picks as they are must agree.
        clear &= match[:, slack // step] * (same - opposite) > 0
        votes[k - 1, :-k] = np.sign(same - opposite) * clear
    return votes
