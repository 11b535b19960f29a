"""Each shot's slowness along the well, over an interval about one level."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vsm.arrays import Float64, ratio
from vsm.errors import ParameterError
from vsm.redatuming.checkshot.scatter import scatter_of
from vsm.redatuming.checkshot.timing import LevelTimes
from vsm.survey.well import Well

NO_ARRIVAL = (
    "no arrival is coherent from level to level; if there is one, "
    "point to it with picks= or arrival=strongest"
)
#: By default an interval grows, by these factors, until noise leaves it this relative error.
_GROWTH, _ENOUGH = (1.0, 1.5, 2.0, 2.5, 3.0), 0.02


class Slopes(NamedTuple):
    """Over some `levels`, each shot's `slowness`, its `own` variance and that `common` to all.

    A shot that is of no use has an infinite variance. `noise` is the relative error that the best
    shots would leave if the rock were uniform.
    """

    levels: slice
    slowness: Float64
    own: Float64
    common: Float64
    noise: float


class Intervals:
    """Fits straight lines to the ``(shot, level)`` times of a well, over `span` of its hole."""

    def __init__(self, well: Well, timed: LevelTimes, span: float | None) -> None:
        self.along, self.timed = well.along, timed
        self.heard = np.isfinite(timed.variances.min(axis=0))
        typical = self._typical_slowness()
        self.sign = np.sign(typical)
        wavelength = np.median(timed.period[timed.period > 0]) / abs(typical)
        self.spans = [span] if span else _default_spans(well.spacing, wavelength)
        group = max(round(self.spans[0] / well.spacing / 5), 1)
        self.scatter = scatter_of(well.along, timed.times, timed.variances, group)

    def about(self, here: float) -> Slopes | None:
        """The slopes at the distance `here` along the hole; None far beyond the levels heard."""
        x = self.along[self.heard]
        if not x[0] - self.spans[0] <= here <= x[-1] + self.spans[0]:
            return None
        for span in self.spans:
            slopes = self._slopes(self._levels(here, span))
            if slopes.noise <= _ENOUGH:
                break
        return slopes

    def _typical_slowness(self) -> float:
        """That of most shots' arrival along the well. It is negative for a wave from below."""
        slopes = []
        for times, variances in zip(self.timed.times, self.timed.variances, strict=True):
            x, t = self.along[np.isfinite(variances)], times[np.isfinite(variances)]
            lag = max(len(x) // 8, 1)
            if (apart := x[lag:] > x[:-lag]).any():
                slopes.append(np.median((t[lag:] - t[:-lag])[apart] / (x[lag:] - x[:-lag])[apart]))
        if not np.any(slopes):
            raise ParameterError("data", NO_ARRIVAL)
        return float(np.copysign(np.percentile(np.abs(slopes), 75), np.mean(slopes)))

    def _levels(self, here: float, span: float) -> slice:
        """The levels within `span` about `here`. They reach across a gap, and stop at the ends."""
        live = np.flatnonzero(self.heard)
        x = self.along[live]
        middle = min(max(here, x[0] + span / 2), x[-1] - span / 2)
        first, last = np.searchsorted(x, [middle - 0.52 * span, middle + 0.52 * span]) - [0, 1]
        while first > 0 and (first == len(x) or x[first] > middle - 0.2 * span):
            first -= 1
        while last < len(x) - 1 and (last < 0 or x[last] < middle + 0.2 * span):
            last += 1
        return slice(live[first], live[last] + 1)

    def _slopes(self, levels: slice) -> Slopes:
        x, times = self.along[levels] - self.along[levels][0], self.timed.times[:, levels]
        heard, common = np.isfinite(self.timed.variances[:, levels]), self.scatter.common[levels]
        own = np.where(heard, self.scatter.factor[levels] * self.timed.variances[:, levels], 0)
        precision = ratio(heard, own + common)
        # The best levels weigh alike, so that the result is the mean over the interval.
        floor = ratio(heard.sum(axis=1), precision.sum(axis=1))[:, None]
        weights = ratio(heard, own + common + floor)
        weights = ratio(weights, weights.sum(axis=1, keepdims=True))
        arms = x - (weights @ x)[:, None]
        taps = ratio(weights * arms, np.vecdot(weights, arms**2)[:, None])
        slopes = np.vecdot(taps, times)

        residuals = heard * (times - np.vecdot(weights, times)[:, None] - slopes[:, None] * arms)
        # No change of velocity bends the line as far as a jump to another swing or arrival does.
        bend = (np.abs(residuals) - 2.5 * np.sqrt(own + common)).max(axis=1)
        straight = bend < self.timed.period / 8 + 0.1 * np.abs(slopes) * x[-1]
        reach = np.where(heard, x, 0).max(axis=1) - np.where(heard, x, x[-1]).min(axis=1)
        variances = np.where(straight & (reach > 0.4 * x[-1]), np.vecdot(taps**2, own), np.inf)
        shared = taps**2 @ common
        misfit = np.vecdot(precision, residuals**2) / np.maximum(heard.sum(axis=1) - 2, 1)
        doubt = np.maximum(misfit / 3, 1)
        noise = _relative_error(slopes, variances, shared)
        return Slopes(levels, self.sign * slopes, doubt * variances, doubt * shared, noise)


def _relative_error(slopes: Float64, own: Float64, common: Float64) -> float:
    """About that of the stationary slowness, to which a quarter of a walkaway contributes."""
    if not (used := np.isfinite(own)).any():
        return np.inf
    variance = np.median(own[used]) / max(used.sum() / 4, min(used.sum(), 2))
    slowness = np.percentile(np.abs(slopes[used]), 75)
    return float(np.sqrt(variance + np.median(common[used])) / max(slowness, 1e-30))


def _default_spans(spacing: float, wavelength: float) -> list[float]:
    """First five levels; but half a wavelength of dense ones, and three of sparse ones."""
    reach = 1 if spacing > wavelength / 2 else max(2, round(wavelength / 4 / spacing))
    return sorted({2 * spacing * round(reach * factor) for factor in _GROWTH})
