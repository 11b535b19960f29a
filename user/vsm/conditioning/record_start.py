"""Second tries at a line whose picks have gathered where the record starts.

Each hands back the line and the picks that it was given, unless it finds better picks by searching
later. The line that it then returns keeps further tries from going back.
"""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float32, Float64, ratio
from vsm.conditioning.attempts import attempt, convincing, level_with, spread_of, travels
from vsm.conditioning.breaks import (
    CROWD,
    POOR,
    Cells,
    Picks,
    TraceLine,
    band_passed,
    middle,
)
from vsm.conditioning.onsets import PERIOD


def after_start_up(line: TraceLine, scale: Cells, picks: Picks) -> tuple[TraceLine, Picks]:
    """Search behind a filter's transient or a taper, if the picks have gathered on one.

    Those begin with the record on every trace, however far it is from the shot.
    """
    period = PERIOD * scale.cell
    if np.mean(picks.times < scale.shot + max(line.traces.shape[1] / 8, period)) < 0.25:
        return line, picks
    fade = 0 if scale.shot else _fade_length(line.traces, period)
    early = picks.times < scale.shot + max(fade + period / 3, period)
    caught = early if fade else early & level_with(picks.times, picks.times[early], scale.cell)
    if caught.mean() < 0.25 or line.traces.shape[1] < scale.shot + 4 * period:
        return line, picks
    if caught.sum() < 0.7 * early.sum() or travels(line, scale, picks, early):
        return line, picks
    power = _period_power(band_passed(line.traces, scale.cell)[:, scale.shot :], scale.cell)
    calm, least = _first_calm(power, fade // scale.cell)
    settled = scale.shot + np.minimum(calm, middle(calm[caught])) * scale.cell
    later = line.opening_at(settled + 2 * period / 3)
    again = convincing(later, scale, caught)
    if again is None or middle((again.times - picks.times)[caught]) < 2 * period:
        return line, picks
    start = power[:, :PERIOD].max(axis=1)
    behind = np.arange(power.shape[1]) * scale.cell >= again.times[:, None] - scale.shot
    stronger = middle(((power * behind).max(axis=1) > start)[caught])
    if caught.sum() < CROWD:
        believed = stronger and (fade or middle((start > 100 * least)[caught]))
    else:
        believed = stronger or (spread_of(again.times[caught]) > period and caught.mean() > 0.75)
    return (later, again) if believed else (line, picks)


def after_first_noise(line: TraceLine, scale: Cells, picks: Picks) -> tuple[TraceLine, Picks]:
    """Search behind the first period, if picks there are no louder than the rest of their traces.

    With nothing recorded ahead of it, noise can pass for a rise. A true arrival that comes so early
    is near the shot, and so is loud on some trace.
    """
    period = PERIOD * scale.cell
    early = picks.times < 1.5 * period
    if not early.any() or line.traces.shape[1] < 4 * period or middle(picks.quality[early]) > 0.9:
        return line, picks
    power = _period_power(band_passed(line.traces[early], scale.cell), scale.cell)
    quiet = np.sort(power, axis=1)[:, power.shape[1] // 4]
    if np.any(power[:, : 2 * PERIOD].max(axis=1) > 50 * quiet):
        return line, picks
    joined = np.abs(np.diff(picks.times)).max(initial=0) < 2 * period
    if joined and travels(line, scale, picks, early):
        return line, picks
    later = line.opening_at(1.5 * period)
    again = attempt(later, scale)
    better = middle(again.quality[early]) > max(middle(picks.quality[early]), POOR)
    return (later, again) if better else (line, picks)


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
