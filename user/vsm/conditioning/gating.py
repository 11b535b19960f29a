"""Time gates that follow an arrival."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from vsm import checks
from vsm.arrays import Float32, Float64, Mask, as_array
from vsm.dsp.tapers import ramp
from vsm.errors import ParameterError
from vsm.survey.axes import TOLERANCE, Axes, as_survey


def gate(
    data: ArrayLike,
    axes: Axes,
    times: ArrayLike,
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
    behind the arrival.

    Samples outside the gate are exactly zero. The weight rises as a raised cosine over the gate's
    first `taper` seconds and falls over its last, and the samples between are unchanged. With
    `complement` the result is what the gate removes, so that the two add up to `data`.
    """
    check_gate(before, after, taper)
    cube = as_survey("data", data, axes)
    arrivals = as_array("times", times, np.float64)
    try:
        arrivals = np.broadcast_to(arrivals, axes.shape[:2]).ravel()
    except ValueError:
        raise ParameterError(
            "times", f"has shape {arrivals.shape}, but (shot, receiver) is {axes.shape[:2]}"
        ) from None
    time = axes.time
    traces = cube.reshape(-1, time.n)
    opens, closes = ((arrivals + edge - time.origin) / time.step for edge in (-before, after))
    kept = np.zeros_like(traces)
    inside = _from(opens - TOLERANCE, time.n)
    inside &= ~_from(closes + TOLERANCE, time.n)
    np.copyto(kept, traces, where=inside)
    if taper > 0:
        _fade_in(kept, opens, taper / time.step)
        _fade_in(kept[:, ::-1], time.n - 1 - closes, taper / time.step)
    if complement:
        np.subtract(traces, kept, out=kept)
    return kept.reshape(cube.shape)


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
