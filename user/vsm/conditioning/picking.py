"""Automatic first breaks.

Each gather is picked on its own, in three steps. Here it is filtered to the band of a first
arrival. `tracking` then decides which arrival is the first, and `onsets` finds where that begins.
All their windows are counted in *cells* of a ninth of the gather's dominant period, so nothing
depends on the sampling or on the scale of the survey.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float32, Float64, Indices, energy, ratio
from vsm.conditioning.onsets import refine
from vsm.conditioning.tracking import running_mean, track
from vsm.dsp import fourier
from vsm.survey.axes import Axes, Axis, as_survey
from vsm.survey.geometry import Geometry, gather_geometry, geometry_for

_CELLS_PER_PERIOD = 9
#: Traces are decimated until a cell has fewer than twice this many samples.
_SAMPLES_PER_CELL = 4
#: Of a record that starts before the shot, this many cells are used, to measure the noise.
_LEAD = 18
#: Gathers are picked together up to this many samples, which spreads Python's overhead.
_BATCH = 2**21
#: The fewest traces that tell what is common to a gather from what belongs to one trace.
_CROWD = 8
#: Power that varies by less than this factor is noise, with no arrival in it.
_STEADY = 30


class _Cells(NamedTuple):
    """A gather's `cell` in samples, and the sample at which the `shot` was fired."""

    cell: int
    shot: int


def first_breaks(data: ArrayLike, axes: Axes, *, geometry: Geometry | None = None) -> Float64:
    """The onset of the first arrival on every trace: ``(shot, receiver)``, in seconds.

    `data` is ``(shot, receiver, time)``. The onset is where the trace leaves the noise, as a
    person would pick it; for a zero-phase wavelet that is about a period ahead of the peak. Weak
    picks are held in line by the neighbouring receivers, and a dead trace gets the time between
    those of its live neighbours. A gather with no live trace gets the start of the record.

    `geometry` matters only where receivers that follow each other in `data` are far apart on the
    ground. Neighbours are then the traces of nearest offset.
    """
    cube = as_survey("data", data, axes)
    geometry = geometry_for(axes, geometry) if geometry else gather_geometry(axes)
    picks = np.zeros(axes.shape[:2])
    size = max(_BATCH // cube[0].size, 1)
    for start in range(0, len(cube), size):
        shots = slice(start, start + size)
        distances = np.hypot(geometry.offsets(shots), geometry.depths(shots))
        picks[shots] = _pick_batch(cube[shots], axes.time, distances)
    return axes.time.origin + axes.time.step * np.clip(picks, 0, axes.time.n - 1)


def _pick_batch(cube: Float32, time: Axis, distances: Float64) -> Float64:
    """Onsets in samples. Gathers of one scale, with as many live traces, share their arithmetic."""
    picks = np.zeros(cube.shape[:2])
    alike = defaultdict(list)
    for shot, gather in enumerate(cube):
        order = _neighbour_order(distances[shot])
        live = np.flatnonzero((gather.max(axis=1) > gather.min(axis=1))[order])
        if len(live):
            whole = np.array_equal(order[live], np.arange(len(gather)))
            traces = gather if whole else gather[order[live]]
            alike[_scale_of(traces, time), len(live)].append((shot, order, live, traces))
    for (scale, _), members in alike.items():
        onsets = _pick_alike([traces for *_, traces in members], scale)
        for (shot, order, live, traces), found in zip(members, onsets, strict=True):
            # Slow surface waves can make the cells too long for arrivals that come early.
            typical = np.sort(found)[len(found) // 2] - scale.shot
            finer = max(round(typical / 7), round(scale.cell / 2), 2)
            if finer < scale.cell:
                found = _pick_alike([traces], _Cells(finer, scale.shot))[0]
            picks[shot, order] = np.interp(np.arange(len(order)), live, found)
    return picks


def _neighbour_order(distances: Float64) -> Indices:
    """The receivers as they come, unless they are scattered: then by their distance."""
    steps = np.sort(np.abs(np.diff(distances)))
    if len(steps) > 2 * _CROWD and steps[len(steps) // 2] > 0.15 * np.ptp(distances):
        return np.argsort(distances, kind="stable")
    return np.arange(len(distances))


def _scale_of(gather: Float32, time: Axis) -> _Cells:
    """Measure the dominant period about the peaks of a dozen traces, and find the shot."""
    traces = gather[:: max(len(gather) // 12, 1)].astype(np.float64)
    traces -= traces.mean(axis=1, keepdims=True)
    traces /= np.sqrt(np.vecdot(traces, traces))[:, None]
    peaks = np.abs(traces).argmax(axis=1)
    length = 256
    while True:
        length = min(length, time.n)
        firsts = np.clip(peaks - length // 2, 0, time.n - length)
        period, hissy = _period(np.take_along_axis(traces, firsts[:, None] + np.arange(length), 1))
        if length == time.n or 6 * period < length:
            break
        length *= 4
    # A cell of one sample smooths nothing, which will not do in hiss.
    cell = max(round(period / _CELLS_PER_PERIOD), 2 if hissy and period > 7 else 1)
    shot = round(min(max(-time.origin / time.step, 0), time.n))
    # Where most of the signal comes before time zero, that is not the time of a shot.
    return _Cells(cell, shot if np.sort(peaks)[len(peaks) // 2] >= shot else 0)


def _period(traces: Float64) -> tuple[float, bool]:
    """The dominant period in samples, and whether broad noise comes within 20 dB of it."""
    n = fourier.fast_length(traces.shape[1])
    frequencies = fourier.frequencies(n, 1.0)[1:]
    spectrum = np.abs(fourier.rfft(traces, n)[:, 1:]).mean(axis=0)
    hiss = np.sort(spectrum)[len(spectrum) // 4]
    weights = np.maximum(spectrum - 1.5 * hiss, 1e-3 * spectrum) ** 4 * frequencies + 1e-100
    return np.exp(-(weights @ np.log(frequencies)) / weights.sum()), hiss > 0.1 * spectrum.max()


def _pick_alike(gathers: list[Float32], scale: _Cells) -> Float64:
    stride = max(scale.cell // _SAMPLES_PER_CELL, 1)
    cell = round(scale.cell / stride)
    start = max(scale.shot - _LEAD * scale.cell, 0)
    shot = (scale.shot - start) // stride
    count, samples = gathers[0][:, start:].shape
    traces = np.empty((len(gathers), count, samples // stride), np.float32)
    noise = np.empty((len(gathers), count, 1), np.float32)
    for gather, filtered, level in zip(gathers, traces, noise, strict=True):
        _band_pass(_decimated(gather[:, start:], stride), cell, out=filtered)
        gains = np.sqrt(energy(filtered))[:, None]
        filtered *= ratio(1.0, np.maximum(gains, 1e-37)).astype(np.float32)
        level[:] = _settle_start(filtered, gains, shot, cell)
    onsets = refine(traces, track(traces, noise, shot, cell), cell)
    # The filter delays an onset by about a third of its smoothing.
    delay = 0.5 + (cell + (cell + 1) // 2 - 2) / 3
    return start + stride * (onsets - delay) + (stride - 1) / 2


def _decimated(gather: Float32, stride: int) -> Float32:
    if stride == 1:
        return gather
    whole = gather[:, : gather.shape[1] // stride * stride]
    return whole.reshape(len(gather), -1, stride).mean(axis=2)


def _band_pass(gather: Float32, cell: int, out: Float32) -> None:
    """Pass a few times the dominant frequency, causally, so that nothing moves ahead of an onset.

    The difference removes offsets and drift, and weakens surface waves. The two running means
    weaken the air wave and hiss.
    """
    lag = cell + 1
    np.subtract(gather[:, :lag], gather[:, :1], out=out[:, :lag])
    np.subtract(gather[:, lag:], gather[:, :-lag], out=out[:, lag:])
    for length in (cell, (cell + 1) // 2):
        if length > 1:
            plain = out.copy()
            for shift in range(1, length):
                out[:, shift:] += plain[:, :-shift]


def _settle_start(traces: Float32, gains: Float64, shot: int, cell: int) -> Float64:
    """Turn down the trigger's crosstalk, in place, and return a bound on each trace's noise power.

    Just after the shot most traces hold only noise. What they then hold above their quietest
    moment has come through the cable, not through the ground. `gains` undo the normalisation.
    """
    early = traces[:, : shot + 7 * cell + 1]
    if len(traces) < _CROWD or early.shape[1] < shot + 3 * cell:
        return np.ones_like(gains)
    common = np.sort(np.square(early * gains), axis=0)[round(0.4 * (len(traces) - 1))]
    smooth = running_mean(common, 2 * cell)
    calm = shot + cell + int(smooth[shot + cell :].argmin())
    excess = common[:calm] > 3 * smooth[calm]
    early[:, :calm] *= np.sqrt(np.where(excess, ratio(3 * smooth[calm], common[:calm]), 1))
    # A channel may have a gain of its own. If its start is steady, that shows its noise.
    own = running_mean(np.square(early[:, shot + cell :]), 2 * cell)
    steady = own.max(axis=1) < _STEADY * own.min(axis=1)
    least = (2.5 * own.mean(axis=1) * steady)[:, None]
    return np.maximum(np.minimum(ratio(20 * smooth[calm], gains**2), 1), least)
