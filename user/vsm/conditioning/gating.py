"""Time gates that follow an arrival."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64, Mask, as_array, energy
from vsm.dsp.bias import find_offsets
from vsm.dsp.tapers import ramp
from vsm.errors import ParameterError, warn
from vsm.survey.axes import TOLERANCE, Axes, Axis, as_survey


@checked
def gate(
    data: ArrayLike,
    axes: Axes,
    times: ArrayLike | float,
    *,
    before: float = 0.05,
    after: float = 0.2,
    taper: float = 0.0,
    complement: bool = False,
) -> Float32:
    """Keep each trace from `before` seconds ahead of its arrival to `after` seconds behind it.

    `data` is ``(shot, receiver, time)``, and so is the result. `times` holds the arrivals in
    seconds, from `first_breaks`, `direct_times` or elsewhere: ``(shot, receiver)``, or anything
    that broadcasts to it, such as one number for a fixed gate. A negative `before` opens the gate
    behind the arrival. NaN in an array of `times` leaves that gate empty, with a warning if the
    trace is live.

    Samples outside the gate are exactly zero. The weight rises as a raised cosine over the gate's
    first `taper` seconds and falls over its last, and the samples between are unchanged. With
    `complement` the result is what the gate removes, so that the two add up to `data`.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(6, 0, 0.1), vsm.Axis(2))
    >>> vsm.gate(np.eye(2, 6, 1) + np.eye(2, 6, 4), axes, [0.1, 0.5], before=0.1, after=0.1)[0]
    array([[0., 1., 0., 0., 0., 0.],
           [0., 0., 0., 0., 0., 1.]], dtype=float32)
    """
    window = Gate(before, after, taper, complement)
    gated = window(as_survey("data", data, axes), axes, times)
    window.warn(axes.time)
    return gated


@dataclass(frozen=True)
class Gate:
    """`gate` for a survey that comes a block at a time, on any threads. End with `warn`."""

    before: float
    after: float
    taper: float = 0.0
    complement: bool = False
    _counts: list[tuple[int, int, int, int]] = field(default_factory=list, init=False, repr=False)

    def __post_init__(self) -> None:
        check_gate(self.before, self.after, self.taper)

    def __call__(self, cube: Float32, axes: Axes, times: ArrayLike) -> Float32:
        time = axes.time
        arrivals = _arrivals(times, axes)
        traces = cube.reshape(-1, time.n)
        unpicked = np.isnan(arrivals)
        opens, closes = (
            np.where(unpicked, 2 * time.n, (arrivals + edge - time.origin) / time.step)
            for edge in (-self.before, self.after)
        )
        missed = ~unpicked & ((closes < 0) | (opens > time.n - 1))
        live = np.ptp(traces[unpicked], axis=1) > 0
        sample = traces[:: max(len(traces) // 32, 1)]
        shifted = find_offsets(sample, energy(sample)).levels.size / len(sample) * len(traces)
        self._counts.append((len(traces), missed.sum(), live.sum(), round(shifted)))

        kept = np.zeros_like(traces)
        inside = _from(opens - TOLERANCE, time.n)
        inside &= ~_from(closes + TOLERANCE, time.n)
        np.copyto(kept, traces, where=inside)
        if self.taper > 0:
            _fade_in(kept, opens, self.taper / time.step)
            _fade_in(kept[:, ::-1], time.n - 1 - closes, self.taper / time.step)
        if self.complement:
            np.subtract(traces, kept, out=kept)
        return kept.reshape(cube.shape)

    def warn(self, time: Axis) -> None:
        """Warn of what has gone amiss in the blocks so far."""
        traces, missed, unpicked, shifted = np.sum([(0, 0, 0, 0), *self._counts], axis=0)
        if missed > 0.5 * traces:
            warn(
                f"{missed / traces:.0%} of the gates miss the record, which ends at {time.last:g} "
                "s; check the units of the times, lengths and velocity"
            )
        if unpicked:
            warn(f"no pick for {unpicked} of the live traces: their gates are empty")
        if shifted > 0.1 * traces:
            warn(
                "traces have constant offsets, which a gate turns into steps; use sfvsgate debias=y"
            )


def _arrivals(times: ArrayLike, axes: Axes) -> Float64:
    """One of `times` for each trace, in a row. NaN stands for no pick."""
    if isinstance(times, np.ndarray) and times.dtype.kind == "f" and not np.isinf(times).any():
        arrivals = times.astype(np.float64)
    else:
        arrivals = as_array("times", times, np.float64)
    try:
        return np.broadcast_to(arrivals, axes.shape[:2]).ravel()
    except ValueError:
        raise ParameterError(
            "times", f"has shape {arrivals.shape}, but (shot, receiver) is {axes.shape[:2]}"
        ) from None


def check_gate(before: float, after: float, taper: float) -> None:
    """Refuse a gate that is empty, or too short for its two ramps."""
    checks.finite("before", before)
    checks.finite("after", after)
    checks.non_negative("taper", taper)
    length = before + after
    if length <= 0:
        raise ParameterError(
            "after" if after <= 0 else "before",
            f"leaves no gate: it would open at {-before:+g} s and close at {after:+g} s",
        )
    if 2 * taper > length * (1 + 1e-9):
        raise ParameterError("taper", f"must be at most half of the gate, {length / 2:g} s")


def _from(starts: Float64, n: int) -> Mask:
    """One row of `n` for each of `starts`, true from that sample on."""
    steps = sliding_window_view(np.arange(2 * n) >= n, n)
    return steps[n - np.ceil(np.clip(starts, 0, n)).astype(np.intp)]


def _fade_in(traces: Float32, starts: Float64, length: float) -> None:
    """Weigh, in place, the `length` samples of each trace that follow its start."""
    n = traces.shape[1]
    width = math.ceil(min(length + 1, n))
    first = np.clip(starts, 0, n - width).astype(np.intp)
    position = (first - starts)[:, None] + np.arange(width)
    weights = ramp(np.clip(position / length, 0, 1).astype(np.float32), 0, 1)
    sliding_window_view(traces, width, axis=1, writeable=True)[np.arange(len(traces)), first] *= (
        weights
    )
