"""First breaks along one line of neighbouring traces.

The line is filtered to the band of a first arrival. `tracking` then decides which arrival is the
first, and `onsets` finds where that begins. All their windows are counted in *cells* of a ninth of
the dominant period, so nothing depends on the sampling or on the scale of the survey.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vsm.arrays import Float32, Float64, Mask, energy, ratio
from vsm.conditioning.onsets import PERIOD, quality_of, refine
from vsm.conditioning.tracking import running_mean, track
from vsm.dsp import fourier

#: A pick of less quality than this is not to be trusted.
POOR = 0.5
#: The fewest traces that tell what is common to a line from what belongs to one trace.
CROWD = 8
#: Traces are decimated until a cell has fewer than twice this many samples.
_SAMPLES_PER_CELL = 4
#: Of a record that starts before the shot, this many cells are used, to measure the noise.
_LEAD = 18
#: Power that varies by less than this factor is noise, with no arrival in it.
_STEADY = 30


class Picks(NamedTuple):
    """The `times` of first breaks, and the `quality` of each, from 0 to 1."""

    times: Float64
    quality: Float64


class TraceLine(NamedTuple):
    """Live traces, each beside its neighbours. The picks of a line are in samples.

    Attributes:
        traces: ``(trace, time)``.
        window: The first and the last sample to search on each trace.
        zero: The sample at time zero, which need not be on the record.
        distances: How far each trace is from its shot, if that is known.
    """

    traces: Float32
    window: Float64
    zero: float
    distances: Float64 | None

    def opening_at(self, first: Float64 | float) -> TraceLine:
        """The line with no search ahead of the sample `first`."""
        opens = np.clip(first, self.window[:, 0], self.window[:, 1])
        return self._replace(window=np.column_stack([opens, self.window[:, 1]]))

    def closing_at(self, last: Float64) -> TraceLine:
        """The line with no search behind the sample `last`."""
        closes = np.clip(last, self.window[:, 0], self.window[:, 1])
        return self._replace(window=np.column_stack([self.window[:, 0], closes]))


class Cells(NamedTuple):
    """A line's `cell` in samples, and the sample at which the `shot` was fired."""

    cell: int
    shot: int


def scale_of(gather: Float32, zero: float) -> Cells:
    """Measure the dominant period about the peaks of a dozen traces, and find the shot.

    Time zero is at the sample `zero`.
    """
    n = gather.shape[1]
    traces = gather[:: max(len(gather) // 12, 1)].astype(np.float64)
    traces -= traces.mean(axis=1, keepdims=True)
    traces /= np.sqrt(np.vecdot(traces, traces))[:, None] + 1e-300
    peaks = np.abs(traces).argmax(axis=1)
    length = 256
    while True:
        length = min(length, n)
        firsts = np.clip(peaks - length // 2, 0, n - length)
        period, hissy = _period(np.take_along_axis(traces, firsts[:, None] + np.arange(length), 1))
        if length == n or 6 * period < length:
            break
        length *= 4
    # A cell of one sample smooths nothing, which will not do in hiss.
    cell = max(round(period / PERIOD), 2 if hissy and period > 7 else 1)
    shot = round(min(max(zero, 0), n))
    # Where most of the signal comes before time zero, that is not the time of a shot.
    return Cells(cell, shot if np.sort(peaks)[len(peaks) // 2] >= shot else 0)


def _period(traces: Float64) -> tuple[float, bool]:
    """The dominant period in samples, and whether broad noise comes within 20 dB of it."""
    n = fourier.fast_length(traces.shape[1])
    frequencies = fourier.frequencies(n, 1.0)[1:]
    spectrum = np.abs(fourier.rfft(traces, n)[:, 1:]).mean(axis=0)
    hiss = np.sort(spectrum)[len(spectrum) // 4]
    weights = np.maximum(spectrum - 1.5 * hiss, 1e-3 * spectrum) ** 4 * frequencies + 1e-100
    return np.exp(-(weights @ np.log(frequencies)) / weights.sum()), hiss > 0.1 * spectrum.max()


def pick_alike(lines: list[TraceLine], scale: Cells) -> list[Picks]:
    """Pick `lines` of one `scale` and size together, which spreads Python's overhead."""
    stride = max(scale.cell // _SAMPLES_PER_CELL, 1)
    cell = round(scale.cell / stride)
    start = max(scale.shot - _LEAD * scale.cell, 0)
    shot = (scale.shot - start) // stride
    count, samples = lines[0].traces[:, start:].shape
    traces = np.empty((len(lines), count, samples // stride), np.float32)
    noise = np.empty((len(lines), count, 1), np.float32)
    for line, filtered, level in zip(lines, traces, noise, strict=True):
        _band_pass(_decimated(line.traces[:, start:], stride), cell, out=filtered)
        gains = np.sqrt(energy(filtered))[:, None]
        filtered *= ratio(1.0, np.maximum(gains, 1e-37)).astype(np.float32)
        level[:] = _settle_start(filtered, gains, shot, cell)
    origin = start + (stride - 1) / 2 - stride * filter_delay(cell)
    window = np.stack([line.window for line in lines])
    limits = (window - origin) / stride
    followed = track(traces, noise, ((window - start) // stride).astype(np.intp), shot, cell)
    free = refine(traces, followed, cell)
    onsets = np.clip(free, limits[..., 0], limits[..., 1])
    # The quietest moment of a trace is well below its usual noise; its mean power is not.
    quality = quality_of(traces, onsets, np.minimum(10 * followed.noise, 1 / traces.shape[2]), cell)
    # An onset that a bound holds back is not where the arrival begins, unless that is the shot.
    quality[(np.abs(free - onsets) > cell) & (onsets > shot + 2 * cell)] = 0
    return [Picks(*pair) for pair in zip(origin + stride * onsets, quality, strict=True)]


def filter_delay(cell: int) -> float:
    """The samples by which `band_passed` delays an onset: about a third of its smoothing."""
    return 0.5 + (cell + (cell + 1) // 2 - 2) / 3


def band_passed(gather: Float32, cell: int) -> Float32:
    """The traces in the band of a first arrival, each with unit energy."""
    filtered = np.empty_like(gather)
    _band_pass(gather, cell, out=filtered)
    filtered *= ratio(1.0, np.maximum(np.sqrt(energy(filtered)), 1e-37))[:, None].astype("f4")
    return filtered


def middle(values: Float64 | Mask) -> float:
    """The median, or the upper of two; several times as fast as NumPy's."""
    return float(np.sort(values)[len(values) // 2])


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
    # Ahead of the record stands a mean: one sample of hiss held there would be a step.
    np.subtract(gather[:, :lag], gather[:, :lag].mean(axis=1, keepdims=True), out=out[:, :lag])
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
    if len(traces) < CROWD or early.shape[1] < shot + 3 * cell:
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
