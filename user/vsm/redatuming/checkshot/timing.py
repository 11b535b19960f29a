"""Timing one arrival down a well, to a small part of a sample.

Picks say roughly where the arrival is. The times come from correlation: every level against the
sum of all the aligned levels, over the arrival's first swings, before echoes join it. What the
shot and the overburden did to the wavelet is common to the levels, and drops out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsm.arrays import Float32, Float64, Mask, ratio
from vsm.dsp import fourier
from vsm.dsp.tapers import ramp
from vsm.survey.axes import Axis

#: Traces are resampled to this many ticks in their dominant period.
_TICKS = 24
#: The window that is timed opens and closes at these periods from the arrival's peak, with ramps.
_OPENS, _CLOSES = (-1.2, -0.8), (0.0, 0.4)
#: A level whose time is in doubt by more than this many periods has no arrival.
_VAGUE = 0.08
#: So has a stretch of levels that correlate by less than this.
_ALIKE = 0.5
#: A level is compared with this many neighbours on each side.
_REACH = 3


class LevelTimes(NamedTuple):
    """The `times` of an arrival, but for a constant, with their `variances`; and its `period`.

    A level with no arrival has an infinite variance. For several shots, each has a row.
    """

    times: Float64
    variances: Float64
    period: Float64


def time_gather(
    gather: Float32, time: Axis, along: Float64, picks: Float64, usable: Mask
) -> LevelTimes:
    """Time the arrival that `picks` points to, on the `usable` levels of ``(level, time)``."""
    times, variances = np.zeros(len(gather)), np.full(len(gather), np.inf)
    live = np.flatnonzero(usable & (gather.max(axis=1) > gather.min(axis=1)))
    if len(live) < 2:
        return LevelTimes(times, variances, np.zeros(()))
    along, traces = along[live], gather[live].astype(np.float64)
    traces -= np.median(traces, axis=1, keepdims=True)
    found = _timed(traces, along, trend(along, (picks[live] - time.origin) / time.step))
    for _ in range(2):  # where the picks went astray, look again in line with the other levels
        heard = np.isfinite(found.variances)
        if heard.sum() < max(len(live) / 4, 3) or np.sum(~heard) < 2:
            break
        again = _timed(traces, along, _continued(along, found.times, heard) - found.period / 2)
        if np.isfinite(again.variances).sum() <= heard.sum():
            break
        found = again
    if np.isfinite(found.variances).sum() >= max(2, len(live) / 4):
        times[live], variances[live] = found.times * time.step, found.variances * time.step**2
    return LevelTimes(times, variances, found.period * time.step)


def _timed(traces: Float64, along: Float64, guide: Float64) -> LevelTimes:
    """The arrival that begins near the samples `guide`, all in samples."""
    period, samples = _period(traces, guide), traces.shape[1]
    start = np.rint(guide - 6 * period).astype(np.intp)
    traces, tick = _resampled(_cut(traces, start, round(12 * period)), period)
    peaks = _peaks(traces, (guide - start) / tick, along, start / tick)
    peaks, doubt = _refined(traces, peaks)
    found = peaks + start / tick
    misfit = np.abs(found - trend(along, found)) * (len(found) >= 5)
    usual = np.percentile(misfit, 75)
    heard = (doubt < (_VAGUE * _TICKS) ** 2) & _coherent(traces, peaks)
    # A level that is far out of line with its neighbours is reversed, or on another swing.
    heard &= misfit <= max(_TICKS / 6, 5 * usual)
    # An arrival that an end of the record cuts would seem to stand still there.
    heard &= np.abs(found * tick - (samples - 1) / 2) <= (samples - 1 - period) / 2
    doubt += np.where(misfit > 3 * np.maximum(doubt**0.5, usual), misfit**2, 0)
    return LevelTimes(found * tick, np.where(heard, doubt * tick**2, np.inf), np.array(period))


def _continued(along: Float64, times: Float64, heard: Mask) -> Float64:
    """The `heard` times, with straight lines across their gaps and beyond their ends."""
    x, t = along[heard], trend(along[heard], times[heard])
    few = max(len(x) // 5, 2)
    first, last = (ratio(t[i] - t[j], x[i] - x[j]) for i, j in ((few, 0), (-1, -1 - few)))
    beyond = first * np.minimum(along - x[0], 0) + last * np.maximum(along - x[-1], 0)
    return np.interp(along, x, t) + beyond


def trend(along: Float64, times: Float64) -> Float64:
    """The median of each time and of what pairs of its neighbours predict: wrong ones drop out."""
    return np.nanmedian(np.vstack([times, _predictions(along, times)]), axis=0)


def _predictions(along: Float64, times: Float64) -> Float64:
    """Each level's time by straight lines through two others; NaN where there are none."""
    count, lines = len(times), []
    x, t = (np.pad(values, 3, constant_values=np.nan) for values in (along, times))
    for pair in ((-2, -1), (1, 2), (-1, 1), (-2, 2), (-2, 1), (-1, 2), (-3, -1), (1, 3)):
        a, b = (slice(3 + i, 3 + i + count) for i in pair)
        apart = np.where(x[b] > x[a], x[b] - x[a], np.nan)
        lines.append(t[a] + (t[b] - t[a]) * (along - x[a]) / apart)
    return np.array(lines)


def _cut(traces: Float64, start: np.ndarray, length: int) -> Float64:
    """`length` samples of each trace from its own `start`; zeros outside the record."""
    index = start[:, None] + np.arange(length)
    inside = (index >= 0) & (index < traces.shape[1])
    return np.take_along_axis(traces, np.where(inside, index, 0), axis=1) * inside


def _windows(traces: Float64, centres: Float64, lags: np.ndarray) -> Float64:
    """Each trace at `lags` (whole and consecutive) from its centre, between samples."""
    whole = np.floor(centres)
    cut = _cut(traces, whole.astype(np.intp) + lags[0], len(lags) + 1)
    return cut[:, :-1] + (centres - whole)[:, None] * np.diff(cut, axis=1)


def _unit(windows: Float64) -> Float64:
    return ratio(windows, np.linalg.norm(windows, axis=-1, keepdims=True))


def _period(traces: Float64, guide: Float64) -> float:
    """The dominant period at the arrival, in samples, from ever shorter windows about it."""
    some = slice(None, None, max(len(traces) // 40, 1))
    period = traces.shape[1] / 4
    for _ in range(4):
        length = max(round(4 * period), 16)
        windows = _cut(traces[some], np.rint(guide[some] - 0.35 * length).astype(np.intp), length)
        windows = (windows - windows.mean(axis=1, keepdims=True)) * np.hanning(length)
        n = fourier.fast_length(2 * length)
        power = np.median(np.abs(fourier.rfft(_unit(windows), n)) ** 2, axis=0)
        weights = power**2 + 1e-30
        period = min(weights.sum() / (weights @ fourier.frequencies(n, 1.0)), traces.shape[1] / 4)
    return float(max(period, 2.0))


def _resampled(traces: Float64, period: float) -> tuple[Float64, float]:
    """The traces in the band of the arrival, and the length of their ticks in samples."""
    n = fourier.fast_length(traces.shape[1])
    cycles = fourier.frequencies(n, 1.0) * period
    edges = np.linspace(0, 12, traces.shape[1])
    spectra = fourier.rfft(traces * ramp(edges, 0, 1) * ramp(-edges, -12, -11), n)
    ticks = fourier.fast_length(round(n * _TICKS / period))
    return fourier.irfft(spectra * ramp(-cycles, -4, -2.5), ticks), n / ticks


def envelope(traces: np.ndarray) -> np.ndarray:
    """The size of the analytic signal."""
    n = fourier.fast_length(2 * traces.shape[-1])
    turned = fourier.irfft(1j * fourier.rfft(traces, n), n)[..., : traces.shape[-1]]
    return np.hypot(traces, turned)


def _peaks(traces: Float64, guide: Float64, along: Float64, start: Float64) -> Float64:
    """The arrival's peak on each trace, to a tick. `start` is the tick at which each one begins."""
    lags = np.arange(-_TICKS, 2 * _TICKS)
    taper = ramp(lags, -_TICKS, -_TICKS / 2) * ramp(-lags, -2 * _TICKS, -_TICKS)
    for reach in (_TICKS, _TICKS, _TICKS // 3):
        pilot = _unit(_windows(traces, guide, lags) * taper).sum(axis=0) * taper
        wide = _windows(traces, guide, np.arange(lags[0] - reach, lags[-1] + reach + 1))
        shifted = sliding_window_view(wide, len(lags), axis=1)
        # Halfway to a normalised correlation: neither a strong late event wins, nor a faint one.
        size = sliding_window_view(wide**2, len(lags), axis=1) @ taper**2
        found = guide + ratio(shifted @ pilot, size**0.25).argmax(axis=1) - reach
        guide = trend(along, found + start) - start
    strength = envelope(_unit(_windows(traces, found, lags)).sum(axis=0))
    crest = (strength >= np.roll(strength, -1)) & (strength >= 0.5 * strength.max())
    return found + lags[crest.argmax()]


def _refined(traces: Float64, peaks: Float64) -> tuple[Float64, Float64]:
    """The ticks at which the traces best fit their common wavelet, and the variance of each."""
    lags = np.arange(-4 * _TICKS, _TICKS + 1)
    cycles = lags / _TICKS
    taper = ramp(cycles, *_OPENS) * ramp(-cycles, -_CLOSES[1], -_CLOSES[0])
    trust = np.ones(len(traces))
    for _ in range(5):
        windows = _windows(traces, peaks, lags)
        windows = ratio(windows, np.sqrt(windows**2 @ taper)[:, None])
        pilot = trust @ windows
        pilot = ratio(pilot, np.sqrt(pilot**2 @ taper))
        slope = np.gradient(pilot)
        slope -= (slope * pilot) @ taper * pilot  # what a change of gain cannot imitate
        delay = ratio(-slope * taper, slope**2 @ taper)
        likeness = np.maximum(windows @ (pilot * taper), 1e-3)
        peaks = peaks + np.clip(windows @ delay / np.maximum(likeness, 0.5), -3, 3)
        trust = likeness**4
    return peaks, _noise(windows, trust, delay) / likeness**2


def _coherent(traces: Float64, peaks: Float64) -> Mask:
    """Where levels are alike over three periods. Noise can be made to line up over one."""
    windows = _unit(_windows(traces, peaks, np.arange(-2 * _TICKS, _TICKS)))
    apart = 1 + len(traces) // 40  # neighbours on a fibre share their noise
    likeness = np.vecdot(windows[apart:], windows[:-apart])
    likeness = np.pad(likeness, (apart // 2, apart - apart // 2), "edge")
    return _running_median(likeness, 7 * apart) > _ALIKE + 1 / len(traces)  # few agree by chance


def _running_median(values: Float64, reach: int) -> Float64:
    return np.median(sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1), axis=1)


def _noise(windows: Float64, trust: Float64, delay: Float64) -> Float64:
    """The mean square that the filter `delay` finds in what a level's neighbours do not share."""
    padded = np.pad(windows * trust[:, None], ((_REACH, _REACH), (0, 0)))
    weights = sliding_window_view(np.pad(trust, _REACH), 2 * _REACH + 1).sum(axis=-1) - trust
    others = sliding_window_view(padded, 2 * _REACH + 1, axis=0).sum(axis=-1)
    residual = windows - ratio(others - windows * trust[:, None], weights[:, None])
    n = fourier.fast_length(windows.shape[1])
    heard = fourier.irfft(fourier.rfft(residual, n) * fourier.rfft(delay, n), n)
    own = np.square(heard).sum(axis=1) / windows.shape[1]
    # One level's estimate is rough. It counts only where it is clearly above its neighbours'.
    return np.maximum(_running_median(own, _REACH), own / 2) + 1e-8
