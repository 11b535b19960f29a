"""Following the strongest arrival down a well, as for shear waves, which never come first."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float32, Float64, ratio
from vsm.dsp import fourier
from vsm.redatuming.checkshot.timing import envelope
from vsm.survey.axes import Axis

#: Between levels the path may leave its slope by this many bins, of a quarter of a period each.
_TURN = 4


def strongest_arrival(gather: Float32, time: Axis, along: Float64) -> Float64:
    """Times half a period ahead of the smooth path that holds the most energy.

    Each trace of ``(level, time)`` counts alike, so a burst on a few of them does not draw it away.
    """
    live = np.flatnonzero(gather.max(axis=1) > gather.min(axis=1))
    if len(live) < 2:
        return np.zeros(len(gather))
    traces = gather[live] - np.median(gather[live], axis=1, keepdims=True)
    traces = ratio(traces, np.abs(traces).max(axis=1, keepdims=True))
    n = fourier.fast_length(time.n)
    weights = np.median(np.abs(fourier.rfft(traces, n)), axis=0).astype(np.float64) ** 4 + 1e-30
    period = weights.sum() / (weights @ fourier.frequencies(n, 1.0))
    width = min(max(round(period / 4), 1), time.n)
    power = np.add.reduceat(envelope(traces) ** 2, np.arange(0, time.n, width), axis=1)
    power = ratio(power, power.max(axis=1, keepdims=True))

    x = along[live]
    path = _best_path(power, np.diff(np.rint(_slope(power, x) * x)).astype(np.intp))
    return time.origin + time.step * np.interp(along, x, (path + 0.5) * width - period / 2)


def _slope(power: np.ndarray, along: Float64) -> float:
    """The usual moveout of the energy in ``(level, bin)``, in bins for each unit of length."""
    lag, n = max(len(power) // 8, 1), fourier.fast_length(2 * power.shape[1])
    spectra = fourier.rfft(power - power.mean(axis=1, keepdims=True), n)
    likeness = fourier.irfft((spectra[lag:] * spectra[:-lag].conj()).sum(axis=0), n)
    delay = (likeness.argmax() + n // 2) % n - n // 2
    return float(ratio(delay, np.median(along[lag:] - along[:-lag])))


def _best_path(power: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Viterbi's path through ``(level, bin)``, which pays for straying from `steps`."""
    turn = _TURN + int(np.abs(steps).max())
    turns, bins = np.arange(-turn, turn + 1)[:, None], np.arange(power.shape[1])
    cost = np.abs(turns / turn) ** 1.5 * max(len(power) / 15, 2)  # dense levels gain no freedom
    total, origins = power[0], []
    for row, step in zip(power[1:], steps, strict=True):
        before = np.clip(bins - step - turns, 0, bins[-1])
        scores = total[before] - cost
        origins.append(before[scores.argmax(axis=0), bins].astype(np.int32))
        total = row + scores.max(axis=0)
    path = [total.argmax()]
    for origin in reversed(origins):
        path.append(origin[path[-1]])
    return np.array(path[::-1])
