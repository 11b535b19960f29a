"""How far the times of a well's levels can be trusted, from how they scatter.

Each trace's noise gives its time a variance. That misses noise which neighbours share, as on a
fibre, and errors that a level makes in every shot, as from its coupling or its depth. Both show in
third differences down the well, to which a smooth change of velocity adds nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vsm.arrays import Float64, Mask, ratio

#: Of a larger survey, no more shots than this are looked at.
MOST_SHOTS = 100
#: What is known beforehand counts for as much as this many differences.
_PRIOR = 8
#: Scatter is measured over this many differences on each side of a level.
_REACH = 10
#: No scatter is believed that is less than this share of what the traces' noise gives.
_LEAST = 0.1


class Scatter(NamedTuple):
    """For each level: a `factor` on its traces' variances, and one `common` to all its shots."""

    factor: Float64
    common: Float64


def scatter_of(along: Float64, times: Float64, variances: Float64, group: int) -> Scatter:
    """Measure it on means of `group` levels. `times` and `variances` are ``(shot, level)``."""
    count, some = len(along) // group, slice(None, None, -(-len(times) // MOST_SHOTS))
    times, variances = times[some], variances[some]
    if count < 4:
        return Scatter(np.ones(len(along)), np.zeros(len(along)))

    def grouped(values: Float64) -> Float64:
        return values[..., : count * group].reshape(*values.shape[:-1], count, group).sum(axis=-1)

    def fours(values: Float64) -> Float64:
        return sliding_window_view(values, 4, axis=-1)

    weights = 1 / variances
    total = grouped(weights)
    places, means = (ratio(grouped(weights * v), total) for v in (along, times))
    x = fours(places)
    apart = [np.prod([x[..., i] - x[..., j] for j in {0, 1, 2, 3} - {i}], axis=0) for i in range(4)]
    taps = ratio(1.0, np.stack(apart, axis=-1))
    whole = (taps != 0).all(axis=-1) & (fours(total) > 0).all(axis=-1)
    taps = ratio(taps, np.linalg.norm(taps, axis=-1, keepdims=True))
    third = np.vecdot(taps, fours(means))
    expected = np.where(whole, np.vecdot(taps**2, fours(ratio(1.0, total))), np.inf)

    nearest = np.clip(np.arange(len(along)) // group - 1, 0, count - 4)
    pairs = whole[1:] & whole[:-1]
    if pairs.sum() <= 0.25 * whole.sum():
        factor = _local(third**2 / expected, whole, 1.0)
        return Scatter(np.maximum(factor, _LEAST)[nearest], np.zeros(len(along)))
    squares = np.diff(third, axis=0) ** 2 / (expected[1:] + expected[:-1])
    factor = np.maximum(_local(squares, pairs, 1.0), _LEAST)
    precision = (1 / expected).sum(axis=0)
    known, by_chance = precision > 0, ratio(factor, precision)
    mean = ratio((third / expected).sum(axis=0), precision)
    excess = _local(mean[None] ** 2, known[None]) - _local(by_chance[None], known[None])
    return Scatter(factor[nearest], group * np.maximum(excess, 0)[nearest])


def _local(squares: Float64, valid: Mask, prior: float | None = None) -> Float64:
    """The mean of the `valid` of ``(shot, place)`` about each place, drawn toward that of all."""

    def drawn(some: Float64, toward: float) -> float:
        total = len(some) * _mean_square(some) if len(some) else 0.0
        return (total + _PRIOR * toward) / (len(some) + _PRIOR)

    overall = _mean_square(squares[valid]) if prior is None else drawn(squares[valid], prior)
    parts = (slice(max(i - _REACH, 0), i + _REACH + 1) for i in range(squares.shape[1]))
    return np.array([drawn(squares[:, part][valid[:, part]], overall) for part in parts])


def _mean_square(squares: Float64) -> float:
    """The mean of the squares of normal errors, without the large ones at the edges of layers."""
    mean = float(np.median(squares)) / 0.455
    for _ in range(3):
        mean = float(squares[squares <= 9 * mean].mean()) / 0.973
    return mean
