"""Deciding which arrival is the first, on all the traces of a gather together."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float32, Indices

#: Time is cut into bins of one cell. After twice this many, each run of this many doubles in width.
_OCTAVE = 24
#: Power this far below a trace's peak (-57 dB) is noise, however clean the data.
_FLOOR = 2e-6
#: A rise is measured over this many cells, but over at least three bins.
_RISE = 8
#: Rises that are at least this many bins apart belong to different arrivals.
_APART = 6
#: No trace's own evidence rules a time out by more than this factor, so it can be outvoted.
_DOUBT = 2.5e-3


class Track(NamedTuple):
    """The arrival is near the bin of `width` samples that opens at sample `start`.

    `noise` is the power ahead of it. Each is ``(shot, receiver, 1)``.
    """

    start: Indices
    width: Indices
    noise: Float32


class _Bins(NamedTuple):
    """The `edges` of the bins, and two ``(bin, bin)`` matrices.

    `ahead` averages a trace's values just ahead of each bin. `moves` says how likely the arrival
    is to move from one bin to another between neighbouring traces.
    """

    edges: Indices
    ahead: Float32
    moves: Float32


def track(traces: Float32, noise: Float32, window: Indices, shot: int, cell: int) -> Track:
    """Follow the first arrival across filtered, normalised gathers: ``(shot, receiver, time)``.

    `noise` bounds each trace's noise power, and the shot was fired at the sample `shot`. `window`
    holds the first and the last sample to search on each trace. The arrival's bin is the state of a
    hidden Markov chain along the receivers, and each trace gets its most probable state. So a weak
    arrival that lines up beats a strong burst that does not.
    """
    bins = _bins(traces.shape[-1], cell)
    power = np.stack([_binned_power(gather, bins.edges) for gather in traces])
    floor = _FLOOR * power.max(axis=-1, keepdims=True) + 1e-30
    quietest = running_mean(power, min(8, power.shape[-1])).min(axis=-1, keepdims=True)
    noise = np.minimum(2.5 * quietest, noise) + floor
    first, last = np.split(np.searchsorted(bins.edges[1:-1], window, side="right"), 2, axis=-1)
    # A search that opens at the shot has all of the record ahead of that for its noise.
    since = np.where(window[..., :1] > shot + cell, np.maximum(first - _APART, 1), 0)
    rise = _rise(_log_level(power, noise, floor), bins.ahead, since)
    index = np.arange(power.shape[-1])
    searched = (index >= first - 1) & (index <= last)
    evidence = _evidence(rise * searched) * np.where(searched, np.float32(1), np.float32(_DOUBT))
    best = (posterior(evidence, bins.moves) * searched).argmax(axis=-1, keepdims=True)
    return Track(bins.edges[best], np.diff(bins.edges)[best], noise)


def running_mean(values: NDArray[Any], length: int) -> NDArray[Any]:
    """The mean of every `length` consecutive values on the last axis."""
    count = values.shape[-1] - length + 1
    total = values[..., :count].copy()
    for shift in range(1, length):
        total += values[..., shift : shift + count]
    total /= length
    return total


@lru_cache(maxsize=16)
def _bins(samples: int, cell: int) -> _Bins:
    """Bins widen with time, so a long record costs little more than a short one."""
    edges = [0]
    while edges[-1] < samples:
        edges.append(edges[-1] + (cell << max((len(edges) - 1) // _OCTAVE - 1, 0)))
    reach = np.maximum(_RISE * cell // np.diff(edges), 3)
    later = np.subtract.outer(*2 * [np.arange(len(reach))])
    ahead = np.where((later >= 0) & (later < reach), 1 - 0.7 * later / reach, 0)
    moves = (1 + (later / 1.5) ** 2) ** -1.5  # the long tail lets one line end and another begin
    ahead /= ahead.sum(axis=0)
    return _Bins(np.minimum(edges, samples), ahead.astype(np.float32), moves.astype(np.float32))


def _binned_power(gather: Float32, edges: Indices) -> Float32:
    """The mean square in each bin."""
    widths = np.diff(edges)
    power = np.empty((len(gather), len(widths)), np.float32)
    changes = [0, *(np.flatnonzero(np.diff(widths)) + 1), len(widths)]
    for first, end in pairwise(changes):
        squares = np.square(gather[:, edges[first] : edges[end]])
        if (width := widths[first]) > 1:
            squares = squares.reshape(-1, width) @ np.full(width, 1 / width, np.float32)
        power[:, first:end] = squares.reshape(len(gather), -1)
    return power


def _log_level(power: Float32, noise: Float32, floor: Float32) -> Float32:
    """The log of the power over the noise. Logarithms keep a spike from counting for much."""
    level = power.copy()
    level[..., 1:] = 0.5 * (power[..., 1:] + power[..., :-1])
    np.maximum(level[..., :2], 0.5 * noise, out=level[..., :2])  # the filter is still filling
    level += floor + 0.25 * noise
    level /= noise
    return np.log(level, out=level)


def _rise(level: Float32, ahead: Float32, since: Indices) -> Float32:
    """By how much the `level` just ahead of each bin exceeds its mean `since` an earlier bin.

    Since bin 0, the noise counts as three bins more, which stand in for the record that a trace at
    the shot does not have.
    """
    count = np.arange(level.shape[-1], dtype=np.float32)
    if not since.any():
        return np.maximum(level @ (ahead - (count[:, None] < count) / (count + 3)), 0)
    counted = level * (count >= since)
    earlier = (count - since + 3 * (since == 0)).astype(np.float32)
    behind = (np.cumsum(counted, axis=-1) - counted) / np.maximum(earlier, 1)
    return np.maximum(level @ ahead - behind, 0) * (earlier >= 3)


def _evidence(rise: Float32) -> Float32:
    """The likelihood that the first arrival is in each bin: a rise there, and none before it.

    It grows slowly with the rise and falls fast with any earlier one, so that a head wave beats
    surface waves a hundred times its size. Only a leap out of silence, by 35 dB or more, overrules
    a faint earlier event: in clean data that is an artefact of processing.
    """
    score = np.log(1 + rise) + np.maximum(rise - 8, 0) / 2
    earlier = np.maximum.accumulate(rise[..., :-_APART], axis=-1)
    score[..., _APART:] -= 2.6 * np.log(np.maximum(earlier, 1))
    score -= score.max(axis=-1, keepdims=True)
    return np.add(np.exp(4 * score), _DOUBT, dtype=np.float32)


def posterior(evidence: Float32, moves: Float32) -> Float32:
    """The forward-backward algorithm, up to a factor for each trace. Both sweeps run as one."""
    shots, count, bins = evidence.shape
    along = evidence.transpose(1, 0, 2)
    seen = np.concatenate([along, along[::-1]], axis=1)
    belief = np.empty((count, 2 * shots, bins), np.float32)
    belief[0] = 1
    for i in range(1, count):
        np.matmul(belief[i - 1] * seen[i - 1], moves, out=belief[i])
        if i % 4 == 0:
            belief[i] /= belief[i].max(axis=1, keepdims=True)
    return (belief[:, :shots] * along * belief[::-1, shots:]).transpose(1, 0, 2)
