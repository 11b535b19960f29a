"""The lag at which a monitor correlates best with its base, in windows along each trace."""

from __future__ import annotations

import math

import numpy as np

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
            self._hop, self._weights, self._first = 1, np.ones(count), used.start
            self._centres = np.zeros(1)
        else:
            half = round(0.5 * window / step)
            self._hop, self._weights = max(half // 2, 1), np.hanning(2 * half + 3)[1:-1]
            self._centres = np.arange(used.start, used.stop, self._hop, dtype=np.float64)
            self._first = used.start - half
        steps = math.ceil(self._limit * _FINE - 1e-6) + 1
        self._lags = np.arange(-steps, steps + 1) / _FINE
        self._reach = math.floor(self._lags[-1]) + 1
        # The correlation is as band-limited as the traces; the energies are merely smooth.
        self._sinc = _matrices(*sinc_taps(self._lags + self._reach + REACH - 1, REACH, KAISER))
        samples, weights = _cubic_taps(self._lags + self._reach + 1)
        self._cubic = _matrices(samples, -0.5 * weights)  # from their logarithm to 1/√energy's
        #: How many numbers one trace needs.
        self.size = len(self._centres) * (len(self._lags) + 2 * (self._reach + REACH)) + 2 * n

    def correlate(self, monitor: Float32, base: Float32) -> list[Float64]:
        """Sums over each window, all ``(trace, ..., window)``, which can be pooled over traces.

        They are the correlation, the energies of monitor and base at each lag, and the first two
        moments in time of the base's squared slope.
        """
        from vsm.timelapse.scan_loops import window_sums

        counts = 2 * (self._reach + REACH) - 1, 2 * self._reach + 3, 2 * self._reach + 3, 2
        sums = [np.empty((len(base), count, len(self._centres))) for count in counts]
        tapers = self._recorded, self._used, self._weights
        window_sums(monitor, base, *tapers, self._first, self._hop, tuple(sums))
        return sums

    def pick(self, cross: Float64, monitor: Float64, base: Float64, moments: Float64) -> Float64:
        """The shifts: ``(trace, sample)``, or ``(trace, 1)`` for statics; NaN if none is found.

        It overwrites `monitor`.
        """
        from vsm.timelapse import scan_loops

        scaled, energies = (np.empty(sums.shape, np.float32) for sums in (cross, monitor))
        scan_loops.scale_sums(cross, monitor, base, scaled, energies)
        # The correlation coefficient at the fine lags; it fades far below a trace's peak.
        scores = _interpolated(scaled, self._sinc)
        logs = _interpolated(np.log(energies, out=energies), self._cubic)
        scores *= np.exp(logs, out=logs)
        best = np.ones((len(cross), len(self._centres)), np.intp)
        if self._local:
            scan_loops.follow(scores, _FINE, best)
            scan_loops.climb(scores, best)
        else:
            best += scores[:, 1:-1].argmax(axis=1)
        lags, peaks = found = np.empty((2, *best.shape))
        scan_loops.refine(scores, _FINE, cross, monitor, best, found)
        np.clip(lags, -self._limit, self._limit, out=lags)
        if not self._local:
            return np.where(peaks > 0, lags, np.nan)
        # A window measures the shift where its trace is steep, which need not be at its centre.
        places = self._centres + ratio(moments[:, 1], moments[:, 0])
        shifts = np.full((len(lags), len(self._recorded)), np.nan)
        scan_loops.spread(lags, peaks, base[:, self._reach + 1].copy(), places, shifts)
        return shifts


def _cubic_taps(positions: Float64) -> tuple[Indices, Float64]:
    whole, x = np.divmod(positions, 1)
    weights = np.vander(x, 4) @ np.linalg.inv(np.vander(np.arange(-1.0, 3), 4))
    return whole.astype(np.intp)[:, None] + np.arange(-1, 3), weights


def _matrices(samples: Indices, weights: Float64) -> list[tuple[slice, Float32]]:
    """An interpolation, as the samples that every 64 places need and their matrix of weights."""
    matrices = []
    for start in range(0, len(samples), 64):
        part = slice(start, start + 64)
        low, high = samples[part].min(), samples[part].max() + 1
        matrix = np.zeros((len(samples[part]), high - low), np.float32)
        np.put_along_axis(matrix, samples[part] - low, weights[part], axis=1)
        matrices.append((slice(low, high), matrix))
    return matrices


def _interpolated(values: Float32, matrices: list[tuple[slice, Float32]]) -> Float32:
    """``(trace, lag, window)`` `values`, between their lags."""
    parts = [matrix @ values[:, lags] for lags, matrix in matrices]
    return np.hstack(parts) if len(parts) > 1 else parts[0]
