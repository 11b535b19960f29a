"""Time shifts between a monitor and a base, to a fraction of a sample, and their removal."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from vsm.annotations import checked
from vsm.arrays import Float32, Float64, as_array, without_offsets
from vsm.dsp.sinc import sinc_taps
from vsm.dsp.windows import sliding_sum
from vsm.errors import ParameterError
from vsm.survey.axes import Axes, as_survey
from vsm.timelapse.lag_scan import KAISER, REACH, LagScan
from vsm.timelapse.selection import Limits, samples_within
from vsm.timelapse.shift_checks import Doubts, doubts_about

#: Traces are interpolated at this many steps to the sample.
_PHASES = 4096
#: Work goes in pieces of about this many numbers.
_PIECE = 1 << 19


class _Usual(float):
    """A default in seconds, which gives way on an axis that is too coarse or too short for it."""


USUAL_SHIFT, USUAL_WINDOW = _Usual(0.01), _Usual(0.1)


@checked
def time_shifts(
    monitor: ArrayLike,
    base: ArrayLike,
    axes: Axes,
    *,
    max_shift: float = USUAL_SHIFT,
    window: float | None = USUAL_WINDOW,
    time: Limits = (None, None),
    traces: int = 1,
) -> Float32:
    """How late `monitor` is, in seconds: ``monitor(t + shift(t)) ≈ gain(t) · base(t)``.

    Both are ``(shot, receiver, time)``, and so is the result. Each shift is the lag, up to
    `max_shift`, of the greatest normalised correlation in a Hann window `window` seconds long. The
    peak is followed from window to window, so that it does not skip a cycle. Where there is no
    signal, or the two are unrelated, shifts are interpolated along the trace.

    With ``window=None`` the result is ``(shot, receiver)``: one static for each trace.

    Only the base within the limits of `time` is used. Correlations are summed over `traces`
    neighbouring receivers, an odd number, against noise. A dead trace alone gives zero. There is a
    warning where the two fit much better at another lag, such as one beyond `max_shift`.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(200, 0, 0.004), vsm.Axis(1))
    >>> def pulse(at):
    ...     return (axes.time.values - at) * np.exp(-(((axes.time.values - at) / 0.015) ** 2))
    >>> print(vsm.time_shifts(pulse(0.403), pulse(0.4), axes, window=None).round(4))
    [[0.003]]
    """
    ours, theirs = as_survey("monitor", monitor, axes), as_survey("base", base, axes)
    finder = ShiftFinder(axes, max_shift, window, time, traces)
    shifts, doubts = finder(ours, theirs)
    doubts.report(finder.max_shift, axes.time.step)
    return np.nan_to_num(shifts, copy=False)


class ShiftFinder:
    """The checked settings of `time_shifts`, to be applied to blocks of shots."""

    def __init__(
        self, axes: Axes, max_shift: float, window: float | None, time: Limits, traces: int
    ) -> None:
        if traces < 1 or traces % 2 == 0:
            raise ParameterError("traces", "must be an odd number, 1 or more")
        n, step = axes.time.n, axes.time.step
        if isinstance(max_shift, _Usual) and not step <= max_shift <= n * step / 2:
            max_shift = min(3 * step, n * step / 2)
        if isinstance(window, _Usual) and not 8 * step <= window <= 4 * n * step:
            window = 24 * step
        self.max_shift, self._step, self._window = max_shift, step, window
        self._scan, self._used = (
            LagScan(axes, max_shift, window, time),
            samples_within(axes.time, time),
        )
        self._half = min(traces // 2, axes.receiver.n - 1)
        self._size = max(_PIECE // self._scan.size, self._half, 1)
        held = min(self._size + traces, axes.receiver.n * axes.shot.n)
        #: The memory that it needs beyond its inputs and its result, in multiples of a gather.
        self.workspace = 20 * self._scan.size * held / (axes.receiver.n * n)

    def __call__(self, monitor: Float32, base: Float32) -> tuple[Float32, Doubts]:
        """The shifts, with NaN for a trace on which none could be measured, and their faults."""
        half, (shots, receivers, n) = self._half, monitor.shape
        shifts = np.empty((shots * receivers, 1 if self._window is None else n), np.float32)
        limit, window = self.max_shift / self._step, self._window and self._window / self._step
        doubts = Doubts()
        # Where neighbours are pooled, a piece must not span two gathers.
        group = receivers if half else shots * receivers
        for first in range(0, len(shifts), group):
            pair = [cube.reshape(-1, n)[first : first + group] for cube in (monitor, base)]
            for start in range(0, group, self._size):
                stop = min(start + self._size, group)
                low, high = max(start - half, 0), min(stop + half, group)
                late, early = (np.ascontiguousarray(without_offsets(x[low:high])) for x in pair)
                sums, own = self._scan.correlate(late, early), slice(start - low, stop - low)
                lags = self._scan.pick(*(_pooled(x, half)[own] if half else x for x in sums))
                shifts[first + start : first + stop] = lags * self._step
                lags[np.isnan(lags)] = 0
                doubts.add(doubts_about(lags, late[own], early[own], self._used, limit, window))
        return shifts.reshape(monitor.shape[:2] if window is None else monitor.shape), doubts


@checked
def align(monitor: ArrayLike, axes: Axes, shifts: ArrayLike) -> Float32:
    """``monitor(t + shifts(t))``, by sinc interpolation: ``(shot, receiver, time)``.

    `shifts` are in seconds, for each sample or, as ``(shot, receiver)``, for each trace. Amplitudes
    are not scaled for the stretch, and zeros come in from beyond the ends of a trace.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(200, 0, 0.004), vsm.Axis(1))
    >>> def pulse(at):
    ...     return (axes.time.values - at) * np.exp(-(((axes.time.values - at) / 0.015) ** 2))
    >>> round(vsm.nrms(vsm.align(pulse(0.403), axes, [0.003]).ravel(), pulse(0.4)))
    0
    """
    from vsm.timelapse.loops import resample

    cube = as_survey("monitor", monitor, axes)
    n, given = axes.time.n, as_array("shifts", shifts)
    if given.squeeze().shape not in (cube.squeeze().shape, cube[..., 0].squeeze().shape):
        raise ParameterError(
            "shifts", f"must hold one value for each trace or each sample of {axes.shape[::-1]}"
        )
    traces = cube.reshape(-1, n)
    lags, aligned = given.reshape(len(traces), -1), np.empty(traces.shape, np.float32)
    size = max(_PIECE // (4 * n), 1)
    for start in range(0, len(traces), size):
        part = slice(start, start + size)
        padded = np.pad(np.ascontiguousarray(traces[part]), ((0, 0), (2 * REACH, 2 * REACH)))
        steps = lags[part].astype(np.float64, order="C") / axes.time.step
        resample(padded, steps, _taps(), aligned[part])
    return aligned.reshape(axes.shape)


def _pooled(sums: Float64, half: int) -> Float64:
    """``(trace, ..., window)`` sums, added to those of `half` traces on each side."""
    padded = np.pad(sums, ((half, half), (0, 0), (0, 0)))
    return np.ascontiguousarray(sliding_sum(padded.T, 2 * half + 1).T)


@cache
def _taps() -> Float32:
    return sinc_taps(np.arange(_PHASES) / _PHASES, REACH, KAISER)[1].astype(np.float32)
