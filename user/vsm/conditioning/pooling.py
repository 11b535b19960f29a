"""First breaks that no single trace shows, from the power of many neighbours together.

A weak earthquake on a fibre may only double the power on a channel. The mean over tens of channels
is steady enough to show that, once it is taken in the band where the signal is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vsm.arrays import Float32, Float64, Indices
from vsm.conditioning.breaks import CROWD, POOR, Cells, Picks, TraceLine, band_passed, filter_delay
from vsm.conditioning.onsets import PERIOD, quality_of, trend_of, windows_at
from vsm.conditioning.tracking import posterior

#: A line is cut into at most this many pools, each of at least `CROWD` traces.
_POOLS = 24
#: A rise is measured over this many cells.
_RISE = 2 * PERIOD
#: A rise of this many standard deviations is no accident.
_SURE = 5


class _Pooled(NamedTuple):
    """A line `filtered` for a `cell`; the sample at which each pool `rises`, and how `surely`."""

    cell: int
    filtered: Float32
    rises: Indices
    surely: float


def mostly_poor(picks: Picks) -> bool:
    """Whether so many picks are poor that the line may have lost the arrival."""
    return bool(np.mean(picks.quality < POOR) > 0.3)


def pick_pooled(line: TraceLine, scale: Cells, picks: Picks) -> Picks | None:
    """Picks from pools of neighbours, if most of `picks` are poor and the pools find an arrival."""
    count, samples = line.traces.shape
    if count < 3 * CROWD or not mostly_poor(picks):
        return None
    pools = np.array_split(np.arange(count), min(count // CROWD, _POOLS))
    # Where noise outweighs the signal, the dominant period is the noise's: try longer ones.
    cells = [n * scale.cell for n in (1, 2, 4) if 5 * _RISE * n * scale.cell < samples]
    bands = [band for cell in cells if (band := _pooled(line, pools, cell)).surely >= _SURE]
    if not bands:
        return None
    first = min(np.median(band.rises) + _RISE * band.cell for band in bands)
    best = max((b for b in bands if np.median(b.rises) <= first), key=lambda b: b.surely)
    centres = [pool.mean() for pool in pools]
    guess = _along(centres, best.rises, count)
    for _ in range(2):
        onsets = [guess[pool].mean() + _step(best, pool, guess[pool]) for pool in pools]
        smooth = trend_of(np.reshape(onsets, (1, -1, 1)), 4 * best.cell).ravel()
        guess = _along(centres, smooth, count)
    times = np.clip(guess - filter_delay(best.cell), *line.window.T)
    noise = np.median(np.square(best.filtered), axis=1)[None, :, None]
    quality = quality_of(best.filtered[None], guess[None], noise, best.cell)[0]
    quality[np.abs(guess - filter_delay(best.cell) - times) > best.cell] = 0  # held by a bound
    # A good pick stands if it is on the same arrival, or if it is clear and comes earlier.
    lead = times - picks.times
    if np.mean((picks.quality > 0.8) & (lead > PERIOD * scale.cell)) > 0.05:
        return None  # the pools have missed an arrival that single traces show
    kept = (picks.quality >= POOR) & (np.abs(lead) < 2 * best.cell)
    kept |= (picks.quality > 0.8) & (lead > -PERIOD * best.cell)
    for pool in pools:  # so do the picks of a pool that has an earlier arrival of its own
        kept[pool] |= picks.quality[pool].mean() > 0.4 and np.median(lead[pool]) > 0
    return Picks(np.where(kept, picks.times, times), np.where(kept, picks.quality, quality))


def _pooled(line: TraceLine, pools: list[Indices], cell: int) -> _Pooled:
    filtered = band_passed(line.traces, cell)
    count = filtered.shape[1] // cell
    power = np.square(filtered[:, : count * cell]).reshape(len(filtered), count, cell).mean(axis=2)
    level = np.log(power + 0.3 * np.median(power, axis=1, keepdims=True) + 1e-12)
    level = np.array([level[pool].mean(axis=0, dtype=np.float64) for pool in pools])
    window = np.array([np.median(line.window[pool], axis=0) for pool in pools]) / cell
    # The filter takes three cells to fill.
    since = np.maximum(window[:, :1] - 2 * PERIOD // 3, 3).astype(np.intp)
    index = np.arange(count - _RISE)
    total = np.cumsum(np.pad(level, ((0, 0), (1, 0))), axis=1)
    ahead = (total[:, index + _RISE] - total[:, index]) / _RISE
    opens = np.minimum(np.maximum(since, index - 4 * _RISE), index)
    earlier = np.maximum(index - opens, 1)
    behind = (total[:, index] - np.take_along_axis(total, opens, axis=1)) / earlier
    # Cells that are a third of a period apart are about independent.
    scatter = np.median(np.abs(level[:, 3:] - level[:, :-3])) + 1e-6
    rise = (ahead - behind) / (scatter * np.sqrt(3 / _RISE + 3 / earlier))
    searched = (earlier >= 3) & (index >= window[:, :1]) & (index <= window[:, 1:])
    rise = np.maximum(rise, 0) * searched
    first = _first_rise(rise)
    return _Pooled(cell, filtered, first * cell, np.median(rise[np.arange(len(pools)), first]))


def _first_rise(rise: Float64) -> Indices:
    """The cell of the first sure rise in each pool, held in line by the other pools."""
    score = np.minimum(rise, _SURE) + np.log(np.maximum(rise / _SURE, 1))
    earlier = np.maximum.accumulate(rise[:, : -2 * _RISE], axis=1)
    score[:, 2 * _RISE :] -= np.clip(earlier - (_SURE - 2), 0, _SURE)
    evidence = np.exp(2 * (score - score.max(axis=1, keepdims=True))) + 1e-3
    # A long record is followed at coarser steps, so that the matrix of moves stays small.
    step = -(-rise.shape[1] // 1000)
    evidence = np.maximum.reduceat(evidence, np.arange(0, rise.shape[1], step), axis=1)
    apart = step * np.subtract.outer(*2 * [np.arange(evidence.shape[1])])
    moves = (1 + (apart / 4) ** 2) ** -1.5
    return step * posterior(evidence[None].astype("f4"), moves.astype("f4"))[0].argmax(axis=1)


def _step(pooled: _Pooled, pool: Indices, guess: Float64) -> int:
    """By how many samples the power of a `pool`, aligned on `guess`, steps up behind that."""
    reach = _RISE * pooled.cell
    centres = np.rint(guess).astype(np.intp)[None, :, None]
    before = int(np.clip(centres.min() - 3 * pooled.cell, 1, 2 * reach))
    power = np.square(windows_at(pooled.filtered[pool][None], centres, before, reach)[0])
    power = (power / (power.mean(axis=1, keepdims=True) + 1e-20)).mean(axis=0, dtype=np.float64)
    total, k = np.cumsum(power), np.arange(1, len(power))
    ahead, behind = total[:-1] / k + 1e-6, (total[-1] - total[:-1]) / k[::-1] + 1e-6
    cost = np.where(behind > ahead, k * np.log(ahead) + k[::-1] * np.log(behind), np.inf)
    return int(k[cost.argmin()]) - before if np.isfinite(cost).any() else 0


def _along(centres: list[float], values: Float64 | Indices, count: int) -> Float64:
    """The `values` of the pools at every trace, continued in a straight line at the ends."""
    slopes = np.diff(values) / np.diff(centres)
    first = values[0] - np.median(slopes[:3]) * centres[0]
    last = values[-1] + np.median(slopes[-3:]) * (count - 1 - centres[-1])
    return np.interp(np.arange(count), [0, *centres, count - 1], [first, *values, last])
