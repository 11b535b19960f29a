"""Constant offsets, such as a recorder's raw counts have: finding them, and taking them out.

A trace has one if its mean is more than its waves could give, and is there all along it. Any other
trace is left exactly as it is, and costs one sum to clear. Each trace is judged alone, so the
answer does not depend on how a survey is cut into blocks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vsm.arrays import Float32, Float64, Indices, Mask, energy, ratio
from vsm.errors import warn

#: The live part of a trace is cut into this many segments, whose means are compared.
_SEGMENTS = 16
#: In standard errors of white noise: a mean that is too small to matter, and one that is no chance.
_SLIGHT, _CERTAIN = 2.0, 6.5
#: How many times their scatter the segments' median must be, for a mean above each of those.
_VERY_STEADY, _STEADY = 12.0, 1.5
#: An offset that stays in a trace is reported if it holds this share of the energy.
_HARMFUL = 0.02
_GATED = (
    "gated traces hold constant offsets, which pass for waves and spoil the result; "
    "remove them as you gate, with sfvsgate debias=y"
)


@dataclass(frozen=True, eq=False)
class Offsets:
    """The traces `rows` are `levels` too high from the samples `starts` to before `stops`.

    A `faded` offset went through the taper of a gate, so it is no longer constant.
    """

    rows: Indices
    levels: Float64
    starts: Indices
    stops: Indices
    faded: Mask

    @property
    def energies(self) -> Float64:
        """The sum of squares of each offset."""
        return self.levels**2 * (self.stops - self.starts)

    def removed_from(self, traces: Float32) -> Float32:
        """`traces` without the offsets that are constant: a copy, if there are any."""
        if self.faded.all():
            return traces
        kept, samples = ~self.faded, np.arange(traces.shape[-1])
        live = (samples >= self.starts[kept, None]) & (samples < self.stops[kept, None])
        flat = traces.reshape(-1, len(samples)).copy()
        flat[self.rows[kept]] -= self.levels[kept, None] * live
        return flat.reshape(traces.shape)


def debiased(traces: Float32) -> Float32:
    """`traces`, with time last, less the constant offset of each that has one."""
    return find_offsets(traces, energy(traces)).removed_from(traces)


def screened(traces: Float32, remove: bool, used: Mask | None = None) -> tuple[Float32, Float64]:
    """`traces`, without their offsets if told to `remove` them, and the energy of each.

    There is a warning if any of those that are `used` is left with an offset.
    """
    energies = energy(traces)
    found = find_offsets(traces, energies)
    if not found.rows.size:
        return traces, energies
    harmful = found.energies > _HARMFUL * energies.ravel()[found.rows]
    harmful &= True if used is None else used.ravel()[found.rows]
    if (harmful & found.faded).any():
        warn(_GATED)
    if not remove:
        if (harmful & ~found.faded).any():
            warn("traces hold constant offsets, which spoil the sum; debias=y removes them")
        return traces, energies
    traces = found.removed_from(traces)
    return traces, energy(traces)


def check_gates(gated: Float32, whole: Float32) -> None:
    """Warn if the ``(trace, time)`` `gated` traces share the offsets of their `whole` records.

    A short gate is too full of its arrival to show an offset by itself.
    """
    found = find_offsets(whole, energy(whole))
    if not found.rows.size:
        return
    traces = debiased(gated[found.rows])
    counts = np.count_nonzero(traces, axis=1)
    share = ratio(traces.sum(axis=1, dtype=np.float64), counts * found.levels)
    harmful = counts * found.levels**2 > _HARMFUL * energy(traces)
    if 2 * np.count_nonzero(harmful & (share > 0.4) & (share < 1.5)) > np.count_nonzero(harmful):
        warn(_GATED)


def find_offsets(traces: Float32, energies: Float64) -> Offsets:
    """The offsets of `traces`, whose sums of squares are `energies`. Rows count through all."""
    n = traces.shape[-1]
    with np.errstate(all="ignore"):
        totals = np.vecdot(traces, np.ones(n, np.float32)).astype(np.float64)
    suspect = totals**2 > _SLIGHT**2 * energies
    rows = np.flatnonzero(suspect)
    if not rows.size:
        return Offsets(rows, np.zeros(0), rows, rows, rows > 0)
    some = traces[suspect]
    starts, stops = _live_span(some)
    counts = stops - starts
    sums, lengths = _segments(some, starts, counts)
    mean, means = sums.sum(axis=1) / counts, sums / np.maximum(lengths, 1)
    level = _middle(means)
    scatter = _middle(np.abs(means - level[:, None]))
    certain = (mean * counts) ** 2 > _CERTAIN**2 * (energies[suspect] - mean**2 * counts)
    found = np.abs(level) > scatter * np.where(certain, _STEADY, _VERY_STEADY)
    found &= (np.abs(mean - level) < 0.5 * np.abs(mean)) & (counts >= 2 * _SEGMENTS)
    first, last = np.abs(np.take_along_axis(some, np.column_stack([starts, stops - 1]), 1)).T
    faded = (starts > 0) & (first < 0.5 * np.abs(mean)) | (stops < n) & (last < 0.5 * np.abs(mean))
    return Offsets(rows[found], mean[found], starts[found], stops[found], faded[found])


def _live_span(traces: Float32) -> tuple[Indices, Indices]:
    """Each trace's samples between the mutes at its ends. One count of zero is no mute."""
    n = traces.shape[-1]
    starts, stops = np.zeros(len(traces), np.intp), np.full(len(traces), n)
    early, late = ~traces[:, :2].any(axis=1), ~traces[:, -2:].any(axis=1)
    starts[early] = (traces[early] != 0).argmax(axis=1)
    stops[late] = n - (traces[late, ::-1] != 0).argmax(axis=1)
    return starts, stops


def _segments(traces: Float32, starts: Indices, counts: Indices) -> tuple[Float64, Indices]:
    """The sums and lengths of the segments of each trace's `counts` samples from `starts` on."""
    edges = starts[:, None] + counts[:, None] * np.arange(_SEGMENTS + 1) // _SEGMENTS
    flat = edges[:, :-1] + traces.shape[1] * np.arange(len(traces))[:, None]
    # The last segment runs on to the next trace's first, through nothing but zeros.
    sums = np.add.reduceat(traces.ravel(), flat.ravel(), dtype=np.float64)
    return sums.reshape(flat.shape), np.diff(edges)


def _middle(values: Float64) -> Float64:
    """The median of each row of segments, several times as fast as NumPy's."""
    ordered = np.sort(values)
    return (ordered[:, _SEGMENTS // 2 - 1] + ordered[:, _SEGMENTS // 2]) / 2
