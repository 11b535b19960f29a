"""The lag at which a monitor correlates best with its base, in windows along each trace."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsm import checks
from vsm.arrays import Float32, Float64, Indices, ratio
from vsm.dsp.sinc import sinc_taps
from vsm.dsp.tapers import edge_taper
from vsm.errors import ParameterError
from vsm.survey.axes import Axes
from vsm.timelapse.selection import Limits, samples_within

#: Interpolation uses this many samples on each side, under a Kaiser window of this shape.
REACH, KAISER = 8, 6.5
#: Lags are tried at this many steps to the sample.
_FINE = 4
#: A window that correlates less than this, or holds less than this share of the energy of one that
#: it half overlaps (so only the flank of an event), takes its shift from its neighbours.
_LEAST_CORRELATION, _LEAST_SHARE = 0.5, 0.03
#: The correlation that is given up to avoid a jump of one sample from one window to the next.
_JUMP_COST = 0.1


class LagScan:
    """The windows along a trace, and the lags that are tried in each; all in samples."""

    def __init__(self, axes: Axes, max_shift: float, window: float | None, time: Limits) -> None:
        checks.positive("max_shift", max_shift)
        checks.positive("window", window)
        n, step = axes.time.n, axes.time.step
        used = samples_within(axes.time, time)
        count = used.stop - used.start
        if count < 8:
            raise ParameterError("time", f"shifts need at least 8 samples, not {count}")
        self._limit, self._local = max_shift / step, window is not None
        if self._limit > n / 2:
            raise ParameterError("max_shift", f"is over half the trace, which spans {n * step:g}")
        if window is not None and not 8 <= round(window / step, 6) <= 4 * n:
            raise ParameterError("window", f"must be from {8 * step:g} to {4 * n * step:g}")
        # Weights fall smoothly to every end, or the sums could not be interpolated between lags.
        self._recorded = edge_taper(n, min(REACH, n // 4))
        self._used = np.pad(edge_taper(count, min(REACH, count // 4)), (used.start, n - used.stop))
        if window is None:
            self._hop, self._weights, self._first = n, np.ones(count), used.start
            self._centres = np.zeros(1)
        else:
            half = round(0.5 * window / step)
            self._hop, self._weights = max(half // 2, 1), np.hanning(2 * half + 3)[1:-1]
            self._centres = np.arange(used.start, used.stop, self._hop, dtype=np.float64)
            self._first = used.start - half
        steps = math.ceil(self._limit * _FINE - 1e-6) + 1
        self._lags = np.arange(-steps, steps + 1) / _FINE
        self._reach = math.ceil(self._lags[-1])
        #: How many numbers one trace needs.
        self.size = len(self._centres) * (len(self._lags) + 2 * (self._reach + REACH)) + 2 * n

    def correlate(self, monitor: Float32, base: Float32) -> list[Float64]:
        """Sums over each window, all ``(trace, window, ...)``, which can be pooled over traces.

        They are the correlation, the energies of monitor and base at each lag, and the first two
        moments in time of the base's squared slope.
        """
        late, early = monitor * self._recorded, base * self._used
        width, reach = len(self._weights), self._reach

        def products(fixed: Float64, moving: Float64, reach: int) -> Float64:
            lagged = sliding_window_view(self._frames(moving, reach), width, axis=-1)
            return np.vecdot((self._frames(fixed, 0) * self._weights)[:, :, None], lagged)

        slopes = self._frames(np.gradient(base.astype(np.float64), axis=-1) ** 2 * self._used, 0)
        return [
            products(early, late, reach + REACH),
            products(self._used[None], late * monitor, reach + 2),
            products(early * base, self._recorded[None], reach + 2),
            slopes @ (np.vander(np.arange(width) - width // 2, 2, True) * self._weights[:, None]),
        ]

    def _frames(self, traces: Float64, extra: int) -> Float64:
        width = len(self._weights) + 2 * extra
        margin = width // 2 + 1 if self._local else extra
        padded = np.pad(traces, ((0, 0), (margin, margin)))[:, margin + self._first - extra :]
        return sliding_window_view(padded, width, axis=-1)[:, :: self._hop][:, : len(self._centres)]

    def pick(self, cross: Float64, monitor: Float64, base: Float64, moments: Float64) -> Float64:
        """The shifts: ``(trace, sample)``, or ``(trace, 1)`` for statics; NaN if none is found."""
        scores = self._normalised(cross, monitor, base)
        inner = scores[..., 1:-1]
        best = _follow(inner) if self._local else inner.argmax(axis=-1)
        before, peak, after = (
            np.take_along_axis(scores, best[..., None] + i, axis=-1)[..., 0] for i in range(3)
        )
        between = ratio(after - before, 2 * np.maximum(2 * peak - before - after, 1e-12))
        lags = self._lags[best + 1] + np.clip(between, -1, 1) / _FINE
        # Whole lags need no interpolation, so a perfect match at one of them is the answer.
        whole = np.clip(np.rint(lags) * _FINE + len(self._lags) // 2, 0, len(self._lags) - 1)
        perfect = (
            np.take_along_axis(scores, whole.astype(np.intp)[..., None], -1)[..., 0] > 1 - 1e-7
        )
        lags = np.clip(np.where(perfect, np.rint(lags), lags), -self._limit, self._limit)
        if not self._local:
            return np.where(peak > 0, lags, np.nan)
        energy = base[..., self._reach + 2]
        nearby = sliding_window_view(np.pad(energy, ((0, 0), (2, 2))), 5, axis=-1).max(axis=-1)
        trusted = (peak >= _LEAST_CORRELATION) & (energy >= _LEAST_SHARE * nearby)
        trusted &= energy > 1e-10 * energy.max(axis=-1, keepdims=True)
        # A window measures the shift where its trace is steep, which need not be at its centre.
        places = self._centres + ratio(moments[..., 1], moments[..., 0])
        samples = np.arange(len(self._recorded))
        shifts = np.full((len(lags), len(samples)), np.nan)
        for i in np.flatnonzero(trusted.any(axis=-1)):
            shifts[i] = np.interp(samples, places[i, trusted[i]], lags[i, trusted[i]])
        return shifts

    def _normalised(self, cross: Float64, monitor: Float64, base: Float64) -> Float64:
        """The correlation coefficient at the fine lags; it fades far below a trace's peak."""
        at = self._lags + self._reach
        logs = sum(
            np.log(energy + 1e-14 * energy.max(axis=(1, 2), keepdims=True) + 1e-200)
            for energy in (monitor, base)
        )
        # The correlation is as band-limited as the traces; the energies are merely smooth.
        exact = _interpolated(cross, *sinc_taps(at + REACH, REACH, KAISER))
        return exact * np.exp(-0.5 * _interpolated(np.asarray(logs), *_cubic_taps(at + 2)))


def _cubic_taps(positions: Float64) -> tuple[Indices, Float64]:
    whole, x = np.divmod(positions, 1)
    weights = np.vander(x, 4) @ np.linalg.inv(np.vander(np.arange(-1.0, 3), 4))
    return whole.astype(np.intp)[:, None] + np.arange(-1, 3), weights


def _interpolated(values: Float64, samples: Indices, weights: Float64) -> Float64:
    """`values` between the samples of their last axis, through one matrix for every 64 places."""
    out = np.empty((*values.shape[:-1], len(samples)))
    for start in range(0, len(samples), 64):
        part = slice(start, start + 64)
        low, high = samples[part].min(), samples[part].max() + 1
        matrix = np.zeros((len(samples[part]), high - low))
        np.put_along_axis(matrix, samples[part] - low, weights[part], axis=1)
        out[..., part] = values[..., low:high] @ matrix.T
    return out


def _follow(scores: Float64) -> Indices:
    """For ``(trace, window, lag)`` scores, each window's peak on the best path (Viterbi)."""
    lags = np.arange(scores.shape[-1])
    cost = lags * (_JUMP_COST / _FINE)
    totals = np.minimum(scores, 1).swapaxes(0, 1).copy()
    for i in range(1, len(totals)):
        rising = np.maximum.accumulate(totals[i - 1] + cost, axis=-1) - cost
        falling = np.maximum.accumulate((totals[i - 1] - cost)[:, ::-1], axis=-1)[:, ::-1] + cost
        totals[i] += np.maximum(rising, falling)
    path = np.empty(scores.shape[:2], np.intp)
    path[:, -1] = totals[-1].argmax(axis=-1)
    for i in range(len(totals) - 2, -1, -1):
        path[:, i] = (totals[i] - abs(cost - cost[path[:, i + 1], None])).argmax(axis=-1)
    # The cost of jumps flattens the path, so it only chooses among the peaks.
    edged = np.pad(scores, ((0, 0), (0, 0), (1, 1)), constant_values=-np.inf)
    peaks = (scores >= edged[..., :-2]) & (scores >= edged[..., 2:])
    return np.where(peaks, abs(lags - path[..., None]), len(lags)).argmin(axis=-1)
