"""Picking a line once more, and judging whether its picks are those of a wave."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64, Mask, without_offsets
from vsm.conditioning.breaks import (
    POOR,
    Cells,
    Picks,
    TraceLine,
    middle,
    pick_alike,
    scale_of,
)
from vsm.conditioning.pooling import pick_pooled


def attempt(line: TraceLine, scale: Cells) -> Picks:
    """The picks of one line."""
    return pick_alike([line], scale)[0]


def convincing(line: TraceLine, scale: Cells, among: Mask) -> Picks | None:
    """New picks, if they are on an arrival `among` these traces."""
    scale = _scale_within(line, scale)
    picks = attempt(line, scale)
    if pooled := pick_pooled(line, scale, picks):
        return pooled
    return picks if middle(picks.quality[among]) >= POOR else None


def _scale_within(line: TraceLine, scale: Cells) -> Cells:
    """The scale of the part that is searched, which what has been left out no longer sets."""
    opens = min(int(line.window[:, 0].min()), line.traces.shape[1] // 2)
    return Cells(scale_of(line.traces[:, opens:], 0).cell, scale.shot)


def level_with(times: Float64, others: Float64, slack: float) -> Mask:
    """Which `times` are within `slack` of the middle one of `others`."""
    return np.abs(times - middle(others)) <= slack if len(others) else np.zeros(len(times), bool)


def travels(line: TraceLine, scale: Cells, picks: Picks, among: Mask) -> bool:
    """Whether the picks `among` these come later where the traces peak later, as a wave would."""
    times = picks.times[among]
    if len(times) < 3 or spread_of(times) < max(scale.cell / 2, 1.5):
        return False
    peaks = np.abs(without_offsets(line.traces[among])).argmax(axis=1)
    a, b = times - times.mean(), peaks - peaks.mean()
    return bool(a @ b > 0.5 * np.sqrt((a @ a) * (b @ b)))


def spread_of(values: Float64) -> float:
    """The range of the middle four fifths of `values`."""
    ordered, tenth = np.sort(values), len(values) // 10
    return float(ordered[-1 - tenth] - ordered[tenth])
