"""Second tries at a line whose first breaks show that the picker was misled.

Each try looks for its own symptom, and hands back the picks that it was given unless it has better
ones. So a line that was picked well costs little more, and does not change.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsm.arrays import Float32, Float64, Mask, energy, ratio, without_offsets
from vsm.conditioning.breaks import (
    CROWD,
    POOR,
    Cells,
    Line,
    Picks,
    band_passed,
    middle,
    pick_alike,
    scale_of,
)
from vsm.conditioning.onsets import PERIOD
from vsm.conditioning.pooling import mostly_poor, pick_pooled

#: An arrival that is this many times slower than one nearer the shot is not the first.
_SLOWER = 1.75


def reconsider(line: Line, scale: Cells, picks: Picks) -> Picks:
    """The best picks of `line`, given those of the first attempt."""
    # Slow surface waves can make the cells too long for arrivals that come early.
    finer = max(round((middle(picks.times) - scale.shot) / 7), round(scale.cell / 2), 2)
    fine = Cells(min(finer, scale.cell), scale.shot)
    if fine != scale:
        picks = _pick(line, fine)
    line, picks = _after_start_up(line, scale, picks)
    if len(line.traces) < CROWD:
        return picks
    line, picks = _without_common_mode(line, scale, picks)
    picks = _after_the_blow(line, fine, picks)
    picks = pick_pooled(line, scale, picks) or picks
    return _ahead_of_slow_waves(line, scale, picks)


def _after_start_up(line: Line, scale: Cells, picks: Picks) -> tuple[Line, Picks]:
    """Search behind a filter's transient or a taper, if the picks have gathered on one.

    Those begin with the record on every trace, however far it is from the shot.
    """
    period = PERIOD * scale.cell
    fade = 0 if scale.shot else _fade_length(line.traces, period)
    early = picks.times < scale.shot + max(fade + period / 3, period)
    caught = early if fade else early & _level_with(picks.times, picks.times[early], scale.cell)
    if caught.mean() < 0.25 or line.traces.shape[1] < scale.shot + 4 * period:
        return line, picks
    if caught.sum() < 0.7 * early.sum() or _travels(line, scale, picks, early):
        return line, picks
    power = _period_power(band_passed(line.traces, scale.cell)[:, scale.shot :], scale.cell)
    calm, least = _first_calm(power, fade // scale.cell)
    settled = scale.shot + np.minimum(calm, middle(calm[caught])) * scale.cell
    later = line.opening_at(settled + 2 * period / 3)
    again = _convincing(later, scale, caught)
    if again is None or middle((again.times - picks.times)[caught]) < 2 * period:
        return line, picks
    start = power[:, :PERIOD].max(axis=1)
    behind = np.arange(power.shape[1]) * scale.cell >= again.times[:, None] - scale.shot
    stronger = middle(((power * behind).max(axis=1) > start)[caught])
    if caught.sum() < CROWD:
        believed = stronger and (fade or middle((start > 100 * least)[caught]))
    else:
        believed = stronger or (_spread(again.times[caught]) > period and caught.mean() > 0.75)
    return (later, again) if believed else (line, picks)


def _fade_length(traces: Float32, period: int) -> int:
    """The samples over which the record fades in to steady noise, or 0 if it does not."""
    some = traces[:: max(len(traces) // 16, 1)]
    if some.shape[1] < 8 * period + 12:
        return 0
    steps = np.abs(np.diff(some[:, :13]))
    if np.mean(steps[:, :3].sum(axis=1) <= 0.2 * steps[:, 6:].sum(axis=1)) < 0.75:
        return 0
    length = max(period, 128 // len(some))
    count = (some.shape[1] - 1) // length
    steps = np.diff(some.astype(np.float64))[:, : count * length]
    power = np.square(steps).reshape(len(some), count, length).mean(axis=2)
    common = np.sort(ratio(power, power.mean(axis=1, keepdims=True)), axis=0)[len(some) // 2]
    for i in range(1, count // 3):
        plateau = common[i : i + max(i, 4)]
        if plateau.min() > 1e-9 and plateau.max() < 2.5 * plateau.min():
            # Noise is the quietest thing in a record, but for a taper at its other end.
            quietest = plateau.min() < 3 * common[i : count * 3 // 4].min()
            return round(1.5 * i * length) if quietest and common[:i].max() < plateau.max() else 0
    return 0


def _period_power(filtered: Float32, cell: int) -> Float64:
    """The mean power over the period that opens with each cell."""
    count = filtered.shape[1] // cell
    cells = np.square(filtered[:, : count * cell]).reshape(len(filtered), count, cell).mean(axis=2)
    total = np.cumsum(np.pad(cells, ((0, 0), (1, 0))), axis=1, dtype=np.float64)
    return (total[:, PERIOD:] - total[:, :-PERIOD]) / PERIOD + 1e-7 * cells.max(axis=1)[:, None]


def _first_calm(power: Float64, since: int) -> tuple[Float64, Float64]:
    """The cell at which each trace nears its least power ahead of its main event, and that power.

    The main event is the one that stands highest over the quietest moment before it.
    """
    power = power[:, min(since, power.shape[1] - 1) :]
    quietest = np.minimum.accumulate(power, axis=1)
    event = ratio(power, quietest).argmax(axis=1, keepdims=True)
    least = np.take_along_axis(quietest, event, axis=1)
    return since + (power <= 4 * least).argmax(axis=1), least[:, 0]


def _without_common_mode(line: Line, scale: Cells, picks: Picks) -> tuple[Line, Picks]:
    """Take out what all channels record at once, as on a fibre, if it has caught the picks."""
    if len(picks.times) < 2 * CROWD:
        return line, picks
    flat = _level_with(picks.times, picks.times, scale.cell / 2)
    poor = mostly_poor(picks)
    if not poor and (flat.mean() < 0.5 or _travels(line, scale, picks, picks.quality >= POOR)):
        return line, picks
    traces = without_offsets(line.traces)
    common = np.sort(traces, axis=0)[len(traces) // 2]
    cleaned = line._replace(traces=traces - common)
    if poor:
        if energy(common) < 0.2 * middle(energy(traces)):
            return line, picks
        again = _pick(cleaned, _scale_within(cleaned, scale))
        return (cleaned, again) if again.quality.mean() > picks.quality.mean() else (line, picks)
    moved = _convincing(cleaned, scale, flat)
    if moved is None or middle((moved.times - picks.times)[flat]) < 2 * PERIOD * scale.cell:
        return line, picks
    return (cleaned, moved) if _spread(moved.times[flat]) > 2 * scale.cell else (line, picks)


def _after_the_blow(line: Line, scale: Cells, picks: Picks) -> Picks:
    """Search behind the arrival at the source, if the picks jump to something well ahead of that.

    That may be a footstep before the blow, in a record whose header does not say when that fell.
    """
    period = PERIOD * scale.cell
    if np.abs(np.diff(picks.times)).max() < period / 2:
        return picks
    opens = _source_time(line, picks) - scale.cell
    ahead = picks.times < opens - period / 3
    if not ahead.any():  # then noise at the very start may have caught some
        opens = scale.shot + period
        ahead = (picks.times < opens) & (picks.quality < POOR)
        if not ahead.any() or np.any((picks.times < 2 * opens) & (picks.quality > 0.8)):
            return picks
    again = _pick(line.opening_at(opens), scale)
    # Had those picks been on the first arrival, the new ones would lie against the bound.
    smoother = np.abs(np.diff(again.times)).sum() < np.abs(np.diff(picks.times)).sum()
    return again if smoother and middle(again.quality[ahead]) >= POOR else picks


def _source_time(line: Line, picks: Picks) -> float:
    """The first pick on three clear traces that are nearest the shot, or far the loudest; or 0."""
    clear = np.flatnonzero(picks.quality > 0.8)
    if len(clear) < 3:
        return 0
    sizes = np.ptp(line.traces, axis=1)
    loudest = clear[np.argsort(sizes[clear])[-3:]]
    if sizes[loudest[0]] > 5 * middle(sizes):
        return picks.times[loudest].min()
    if line.distances is None:
        return 0
    return picks.times[clear[np.argsort(line.distances[clear])[:3]]].min()


def _ahead_of_slow_waves(line: Line, scale: Cells, picks: Picks) -> Picks:
    """Search earlier where the picks have left a fading arrival for a much slower one.

    The mean velocity of a first arrival hardly ever falls with the distance.
    """
    if line.distances is None or line.zero > scale.shot + 1:
        return picks
    order = np.argsort(line.distances)
    spans = np.maximum(picks.times - line.zero, 0) + PERIOD * scale.cell
    slowness = np.where(picks.quality > 0.7, spans / (line.distances + 1e-30), np.inf)[order]
    # Five traces in a row must agree, so that one early pick binds nothing.
    agreed = sliding_window_view(np.concatenate([[np.inf] * 4, slowness]), 5).max(axis=1)
    longest = np.empty(len(order))
    longest[order] = np.minimum.accumulate(agreed) * (line.distances[order] + 1e-30)
    late = picks.times - line.zero > _SLOWER * longest
    if not late.any():
        return picks
    again = _pick(line.closing_at(line.zero + longest), scale)
    moved = picks.times - line.zero > longest
    return Picks(*np.where(moved, again, picks))


def _pick(line: Line, scale: Cells) -> Picks:
    return pick_alike([line], scale)[0]


def _convincing(line: Line, scale: Cells, among: Mask) -> Picks | None:
    """New picks, if they are on an arrival `among` these traces."""
    scale = _scale_within(line, scale)
    picks = _pick(line, scale)
    if pooled := pick_pooled(line, scale, picks):
        return pooled
    return picks if middle(picks.quality[among]) >= POOR else None


def _scale_within(line: Line, scale: Cells) -> Cells:
    """The scale of the part that is searched, which what has been left out no longer sets."""
    opens = min(int(line.window[:, 0].min()), line.traces.shape[1] // 2)
    return Cells(scale_of(line.traces[:, opens:], 0).cell, scale.shot)


def _level_with(times: Float64, others: Float64, slack: float) -> Mask:
    """Which `times` are within `slack` of the middle one of `others`."""
    return np.abs(times - middle(others)) <= slack if len(others) else np.zeros(len(times), bool)


def _travels(line: Line, scale: Cells, picks: Picks, among: Mask) -> bool:
    """Whether the picks `among` these come later where the traces peak later, as a wave would."""
    times = picks.times[among]
    if len(times) < 3 or _spread(times) < max(scale.cell / 2, 1.5):
        return False
    peaks = np.abs(without_offsets(line.traces[among])).argmax(axis=1)
    a, b = times - times.mean(), peaks - peaks.mean()
    return bool(a @ b > 0.5 * np.sqrt((a @ a) * (b @ b)))


def _spread(values: Float64) -> float:
    """The range of the middle four fifths of `values`."""
    ordered, tenth = np.sort(values), len(values) // 10
    return float(ordered[-1 - tenth] - ordered[tenth])
