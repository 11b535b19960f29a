"""Second tries at a line whose first breaks show that the picker was misled.

Each try looks for its own symptom, and hands back the picks that it was given unless it has better
ones. So a line that was picked well costs little more, and does not change.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsm.arrays import energy, without_offsets
from vsm.conditioning.attempts import attempt, convincing, level_with, spread_of, travels
from vsm.conditioning.breaks import (
    CROWD,
    POOR,
    Cells,
    Picks,
    TraceLine,
    middle,
)
from vsm.conditioning.onsets import PERIOD
from vsm.conditioning.pooling import mostly_poor, pick_pooled
from vsm.conditioning.record_start import after_first_noise, after_start_up

#: An arrival that is this many times slower than one nearer the shot is not the first.
_SLOWER = 1.75


def reconsider(line: TraceLine, scale: Cells, picks: Picks) -> Picks:
    """The best picks of `line`, given those of the first attempt."""
    # Slow surface waves can make the cells too long for arrivals that come early.
    finer = max(round((middle(picks.times) - scale.shot) / 7), round(scale.cell / 2), 2)
    fine = Cells(min(finer, scale.cell), scale.shot)
    if fine != scale:
        picks = attempt(line, fine)
    line, picks = _without_common_mode(line, scale, picks)
    line, picks = after_start_up(line, scale, picks)
    line, picks = after_first_noise(line, scale, picks)
    if len(line.traces) < CROWD:
        return picks
    picks = _after_the_blow(line, fine, picks)
    picks = _without_strays(line, fine, picks)
    picks = pick_pooled(line, scale, picks) or picks
    return _ahead_of_slow_waves(line, scale, picks)


def _without_common_mode(line: TraceLine, scale: Cells, picks: Picks) -> tuple[TraceLine, Picks]:
    """Take out what all channels record at once, as on a fibre, if it has caught the picks."""
    if len(picks.times) < 2 * CROWD:
        return line, picks
    flat = level_with(picks.times, picks.times, scale.cell / 2)
    poor = mostly_poor(picks)
    if not poor and (flat.mean() < 0.5 or travels(line, scale, picks, picks.quality >= POOR)):
        return line, picks
    traces = without_offsets(line.traces)
    common = np.sort(traces, axis=0)[len(traces) // 2]
    cleaned = line._replace(traces=traces - common)
    if poor:
        if energy(common) < 0.2 * middle(energy(traces)):
            return line, picks
        again = convincing(cleaned, scale, picks.quality < POOR)
        return (line, picks) if again is None else (cleaned, again)
    moved = convincing(cleaned, scale, flat)
    if moved is None or middle(np.abs(moved.times - picks.times)[flat]) < 2 * PERIOD * scale.cell:
        return line, picks
    return (cleaned, moved) if spread_of(moved.times[flat]) > 2 * scale.cell else (line, picks)


def _after_the_blow(line: TraceLine, scale: Cells, picks: Picks) -> Picks:
    """Search behind the arrival at the source, if the picks jump to something well ahead of that.

    That may be a footstep before the blow, in a record whose header does not say when that fell.
    """
    period = PERIOD * scale.cell
    if np.abs(np.diff(picks.times)).max() < period / 2:
        return picks
    opens = _source_time(line, picks, period) - scale.cell
    ahead = picks.times < opens - period / 3
    if not ahead.any():
        return picks
    again = attempt(line.opening_at(opens), scale)
    # Had those picks been on the first arrival, the new ones would lie against the bound.
    smoother = np.abs(np.diff(again.times)).sum() < np.abs(np.diff(picks.times)).sum()
    return again if smoother and middle(again.quality[ahead]) >= POOR else picks


def _source_time(line: TraceLine, picks: Picks, period: int) -> float:
    """The first pick on three clear traces that are far the loudest, or nearest the shot; or 0."""
    clear = np.flatnonzero(picks.quality > 0.8)
    if len(clear) < 3:
        return 0
    sizes = np.ptp(line.traces, axis=1)
    loudest = clear[np.argsort(sizes[clear])[-3:]]
    if sizes[loudest[0]] > 2.5 * middle(sizes):
        # Those may be misled too. Then the earlier picks stand apart, with a silence behind them.
        times = np.sort(picks.times)[: len(sizes) // 2 + 1]
        gap = np.diff(times).argmax()
        apart = times[gap + 1] - times[gap] > 2.5 * period
        return max(picks.times[loudest].min(), apart * (times[gap + 1] - 1.5 * period))
    if line.distances is None:
        return 0
    return picks.times[clear[np.argsort(line.distances[clear])[:3]]].min()


def _without_strays(line: TraceLine, scale: Cells, picks: Picks) -> Picks:
    """Search near the good picks, if a few others have strayed to noise far ahead of them."""
    period, good = PERIOD * scale.cell, picks.quality > 0.7
    if good.mean() < 0.6 or np.abs(np.diff(picks.times)).max() < 2 * period:
        return picks
    expected = np.interp(np.arange(len(good)), np.flatnonzero(good), picks.times[good])
    strays = picks.times < expected - 2 * period
    if not strays.any():
        return picks
    again = attempt(line.opening_at((picks.times + expected) / 2 * strays), scale)
    joined = np.abs(np.diff(again.times)).max() < period
    return again if joined and middle(again.quality[strays]) > 0.7 else picks


def _ahead_of_slow_waves(line: TraceLine, scale: Cells, picks: Picks) -> Picks:
    """Search earlier where the picks have left a fading arrival for a much slower one.

    The mean velocity of a first arrival hardly ever falls with the distance.
    """
    if line.distances is None or line.zero > scale.shot + 1:
        return picks
    order = np.argsort(line.distances)
    # Without a leap the picks are on one wave, which only seems slow if the record began late.
    steps = np.diff(picks.times[order])
    if steps.max() < max(PERIOD * scale.cell, 5 * middle(np.abs(steps))):
        return picks
    spans = np.maximum(picks.times - line.zero, 0) + PERIOD * scale.cell
    slowness = np.where(picks.quality > 0.7, spans / (line.distances + 1e-30), np.inf)[order]
    # Five traces in a row must agree, so that one early pick binds nothing.
    agreed = sliding_window_view(np.concatenate([[np.inf] * 4, slowness]), 5).max(axis=1)
    longest = np.empty(len(order))
    longest[order] = np.minimum.accumulate(agreed) * (line.distances[order] + 1e-30)
    late = picks.times - line.zero > _SLOWER * longest
    if not late.any():
        return picks
    again = attempt(line.closing_at(line.zero + longest), scale)
    moved = picks.times - line.zero > longest
    return Picks(*np.where(moved, again, picks))
