"""Finding where an arrival begins, to the sample, once it is known which arrival is meant.

Traces are ``(shot, receiver, time)``. Whatever has one value for each is ``(shot, receiver, 1)``.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from vsm.arrays import Float32, Float64, Indices
from vsm.conditioning.tracking import Track

#: The cells in a dominant period.
PERIOD = 9
#: The cells of noise ahead of an onset, and of signal behind it, that place it.
_NOISE, _SIGNAL = 10, 3
#: A trace is stacked with this many neighbours on each side.
_REACH = 4
#: A trace whose power rises by this factor at its onset needs no help from its neighbours.
_CLEAR = 1000
#: Keeps silence from dividing by zero. The traces have unit energy.
_TINY = 1e-20


def refine(traces: Float32, track: Track, cell: int) -> Float64:
    """The onsets near `track`, in samples: ``(shot, receiver)``.

    Each trace is picked alone, aligned with its neighbours by correlation, and picked again on
    their stack, in which a first swing too weak for one trace can show.
    """
    alone = _pick_alone(traces, track, cell)
    power = np.square(windows_at(traces, alone, _NOISE * cell, _SIGNAL * cell))
    ahead = _mean(power[..., : (_NOISE - 1) * cell]) + track.noise / 4
    clear = _mean(power[..., _NOISE * cell :]) > _CLEAR * ahead
    guess = np.where(clear, alone, np.rint(trend_of(trend_of(alone, cell), cell))).astype(np.intp)
    picks = _pick_stacked(traces, _aligned(traces, guess, cell), track.noise, cell)
    trend = trend_of(picks, cell)
    return np.where(clear, picks, np.clip(picks, trend - cell / 2, trend + cell / 2))[..., 0]


def quality_of(traces: Float32, onsets: Float64, noise: Float32, cell: int) -> Float64:
    """How well each trace bears out its onset, from 0 to 1: ``(shot, receiver)``.

    It is one less the ratio of the amplitude ahead of the onset to that in the period behind it.
    The amplitude ahead is that of the last period or of the last four, whichever is more, so that
    neither a lull in the noise nor a late pick looks good. `noise` stands in ahead of the record.
    """
    centres = np.rint(onsets[..., None]).astype(np.intp)
    before, after = 4 * PERIOD * cell, PERIOD * cell
    power = np.square(windows_at(traces, centres, before, after))
    ends = before - cell
    recorded = np.clip(centres - cell, 0, ends)
    ahead = np.zeros_like(noise)
    for length in (after, ends):
        total = power[..., ends - length : ends].sum(axis=-1, keepdims=True)
        count = np.minimum(recorded, length)
        missing = np.maximum(6 * cell - count, 0)
        ahead = np.maximum(ahead, (total + missing * noise) / (count + missing))
    behind = _mean(power[..., before:]) + _TINY
    return np.maximum(1 - np.sqrt((ahead + _TINY) / behind), 0)[..., 0]


def _pick_alone(traces: Float32, track: Track, cell: int) -> Indices:
    slack = np.maximum(track.width - cell, 0)
    before, after = _NOISE * cell + slack, 2 * _SIGNAL * cell + 2 * slack
    lags = np.arange(-before.max(), after.max())
    power = np.square(windows_at(traces, track.start, before.max(), after.max()))
    wanted = (lags >= -before) & (lags < after)
    cost = _aic(power, track.start + lags < cell // 2, track.noise, wanted)
    cost += 0.1 * np.abs(lags[1:] + cell, dtype=np.float32)
    return track.start + lags[1:][cost.argmin(axis=-1, keepdims=True)]


def _aligned(traces: Float32, guess: Indices, cell: int) -> Indices:
    """Move each `guess` a little, to where the waveform best matches those of its neighbours."""
    limit, length = round(1.5 * cell), (_SIGNAL + 3) * cell
    windows = windows_at(traces, guess, cell + limit, length - cell + limit)
    shifted = sliding_window_view(windows, length, axis=-1)
    middle = shifted[..., limit, :]
    unit = middle / np.sqrt(_mean(np.square(middle)) + _TINY)
    nearness = _nearness()
    nearness[_REACH] = 0
    pilot = nearness @ _neighbours(unit)
    match = np.einsum("srlt,srt->srl", shifted, pilot)
    found = match.max(axis=-1, keepdims=True) > 0
    return guess + np.where(found, match.argmax(axis=-1, keepdims=True) - limit, 0)


def _pick_stacked(traces: Float32, guess: Indices, noise: Float32, cell: int) -> Indices:
    before, after = _NOISE * cell, _SIGNAL * cell
    windows = windows_at(traces, guess, before, after)
    signal = _mean(np.square(windows[..., before:])) + _TINY
    windows /= np.sqrt(signal)
    noisiness = _mean(np.square(windows[..., : before - cell])) + 1e-3
    others = _neighbours(windows)
    # A neighbour counts if it is near, alike and quiet, and if the trace itself is noisy.
    likeness = np.einsum("srnt,srt->srn", others[..., before:], windows[..., before:]) / after
    weights = _nearness() * np.maximum(likeness, 0) * np.minimum(100 * noisiness, 1)
    weights[..., _REACH] = 1
    weights /= _neighbours(noisiness)[..., 0] + 0.1
    weights /= weights.sum(axis=-1, keepdims=True)
    power = np.square(np.einsum("srn,srnt->srt", weights, others))
    noise = np.sum(weights**2 * _neighbours(noise / signal)[..., 0], axis=-1, keepdims=True)
    lags = np.arange(-before, after)
    cost = _aic(power, guess + lags < cell // 2, noise, True)
    cost += 0.1 * np.abs(lags[1:], dtype=np.float32)
    return guess + lags[1:][cost.argmin(axis=-1, keepdims=True)]


def _aic(power: Float32, unrecorded: NDArray[Any], noise: Float32, wanted: Any) -> Float32:
    """Akaike's criterion for a rise in `power` at each sample but the first; the least is best.

    With `k` samples of mean power `a` ahead of the rise and `m` of mean `b` behind it, and the
    mean `c` of both, it is ``k·log(a/c) + m·log(b/c)``. Only `wanted` samples count. Those that
    are `unrecorded` count a little, as `noise`, so that an onset at the very start can be found.
    """
    weights = np.where(unrecorded, np.float32(0.1), np.float32(1)) * wanted
    power = np.where(unrecorded, np.maximum(power, noise), power) * weights
    count, total = np.cumsum(weights, axis=-1), np.cumsum(power, axis=-1)
    total /= total[..., -1:] / count[..., -1:] + _TINY
    k, m = count[..., :-1], count[..., -1:] - count[..., :-1]
    # A precursor that is too faint to see on a plot of the window does not count as the onset.
    faint = 6e-4
    a = total[..., :-1] / (k + 1e-6) + faint
    b = (total[..., -1:] - total[..., :-1]) / (m + 1e-6) + faint
    return np.where(b > a, k * np.log(a) + m * np.log(b), 0)


def trend_of(picks: NDArray[Any], cell: int) -> Float64:
    """The median of each pick and six straight lines through its neighbours.

    It keeps any slope and drops a wrong pick or two. A pick far from it stands if it continues the
    picks on one side, as at the end of a line or the cusp at the shot.
    """
    count = picks.shape[1]
    padded = np.pad(picks, ((0, 0), (2, 2), (0, 0)), mode="reflect").astype(np.float64)
    a, b, own, c, d = (padded[:, i : i + count] for i in range(5))
    lines = [(b + c) / 2, (a + d) / 2, 2 * b - a, 2 * c - d, (2 * b + d) / 3, (2 * c + a) / 3]
    median = np.sort(np.stack([own, *lines], axis=-1), axis=-1)[..., 3]
    for end in (0, -1):  # most of the lines cross the mirror there, and so flatten the slope
        median[:, end] = np.sort([own[:, end], b[:, end], lines[2][:, end]], axis=0)[1]
    kink = np.minimum(np.abs(own - lines[2]), np.abs(own - lines[3]))
    return np.where(3 * kink + cell / 2 < np.abs(own - median), own, median)


def windows_at(traces: Float32, centres: Indices, before: int, after: int) -> Float32:
    """The samples about `centres`, with zeros beyond the ends of the record."""
    n = traces.shape[-1]
    samples = centres + np.arange(-before, after)
    rows = np.arange(0, traces.size, n).reshape(centres.shape)
    windows = traces.reshape(-1).take(rows + samples, mode="clip")
    if centres.min() < before or centres.max() + after > n:
        windows *= (samples >= 0) & (samples < n)
    return windows


def _neighbours(values: Float32) -> Float32:
    """A view of each trace among its neighbours, zero off the ends: ``(shot, receiver, 9, n)``."""
    shots, count, n = values.shape
    padded = np.zeros((shots, count + 2 * _REACH, n), values.dtype)
    padded[:, _REACH:-_REACH] = values
    return sliding_window_view(padded, 2 * _REACH + 1, axis=1).swapaxes(-1, -2)


def _nearness() -> Float32:
    return (1 - np.abs(np.arange(-_REACH, _REACH + 1)) / (_REACH + 1)).astype(np.float32)


def _mean(values: Float32) -> Float32:
    return values.mean(axis=-1, keepdims=True)
