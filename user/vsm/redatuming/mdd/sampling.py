"""Whether the receivers and the shots are enough for multidimensional deconvolution."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vsm.arrays import Float64, Mask, ratio
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes, is_located, is_numbered
from vsm.survey.geometry import length_unit, line, positions_of
from vsm.survey.units import metres_per

#: On an even line, no receiver is further from its place than this share of the spacing.
_EVEN = 0.25
#: The share of the result's energy that may lie where steep waves alias, without a warning.
_ALIASED_SHARE = 0.1
#: Without a velocity, only an array that aliases waves as fast as this, in m/s, is too sparse.
_FAST = 3000.0
#: Shots that are needed for each independent wave that can cross the array.
_SHOTS_PER_WAVE = 1.5


@dataclass(frozen=True, eq=False)
class ReceiverArray:
    """Receivers at `positions`, if those are known. On an even straight line they have a `step`."""

    positions: Float64 | None
    step: float | None
    unit: str

    @classmethod
    def of(cls, axes: Axes) -> ReceiverArray:
        axis, unit = axes.receiver, length_unit(axes)
        if not is_located(axis):
            if is_numbered(axis):
                return cls(None, None, unit)
            return cls(line(axis), abs(axis.step) or None, unit)
        positions = positions_of(axis, unit)
        centred, index = positions - positions.mean(axis=0), np.arange(axis.n) - (axis.n - 1) / 2
        stride = index @ centred / (index @ index)
        step = float(np.linalg.norm(stride))
        astray = np.linalg.norm(centred - index[:, None] * stride, axis=1).max()
        if not is_numbered(axis) and axis.step:
            # An axis of lengths vouches for a line, which may follow a hill or bend a little.
            apart = np.linalg.norm(np.diff(positions, axis=0), axis=1)
            if np.allclose(apart, abs(axis.step), rtol=2 * _EVEN):
                return cls(positions, abs(axis.step), unit)
        return cls(positions, step if astray < _EVEN * step else None, unit)

    def check_velocity(self, velocity: float | None) -> None:
        """Refuse a `velocity` that neither the filter nor the checks can use."""
        if velocity is not None and self.positions is None:
            raise ParameterError("velocity", "needs the positions of the receivers; give rec=")
        if (
            velocity is not None
            and self.positions is not None
            and not np.ptp(self.positions, 0).any()
        ):
            raise ParameterError("velocity", "needs the receivers' spacing, but it is zero")

    def spacing(self, live: Mask) -> float:
        """The typical distance from a `live` receiver to the next; 0 if that is unknown."""
        if self.positions is None or live.sum() < 2:
            return 0.0
        points = self.positions[live]
        some = points[:: max(len(points) // 200, 1)]
        apart = np.linalg.norm(some[:, None] - points, axis=2)
        nearest = np.where(apart > 0, apart, np.inf).min(axis=1)
        return float(np.median(nearest)) if np.isfinite(nearest).all() else 0.0

    def check_density(
        self, live: Mask, velocity: float | None, hertz: Float64, energy: Float64
    ) -> None:
        """Warn if the `live` receivers alias a result that has this `energy` at each frequency."""
        spacing = self.spacing(live)
        if not spacing:
            return
        speed = velocity or _FAST / (metres_per(self.unit) or 1.0)
        limit = speed / (2 * spacing)
        share = float(ratio(energy[hertz > limit].sum(), energy.sum()))
        if share > _ALIASED_SHARE:
            every = f"{spacing:.4g} {self.unit}".rstrip()
            even = "" if velocity else f"even at vel={speed:g}, "
            warn(
                f"the array is too sparse: {even}receivers every {every} alias steep waves above "
                f"{limit:.3g} Hz, where {share:.0%} of the energy lies; lower the band, or under "
                "dense shots use sfvsudd, which needs no neighbouring receivers"
            )
        elif velocity and self.step is None:
            warn(
                "the receivers are not an even straight line, so the velocity only checks their "
                "spacing; noise in waves that do not propagate stays in the result"
            )

    def shots_needed(
        self, live: Mask, velocity: float | None, hertz: Float64, energy: Float64
    ) -> int:
        """One for each `live` receiver, or fewer on a line that oversamples the waves."""
        count = int(live.sum())
        if velocity is None or self.step is None or not energy.any():
            return count
        highest = hertz[np.searchsorted(energy.cumsum(), (1 - _ALIASED_SHARE) * energy.sum())]
        waves = 1 + 2 * count * self.step * highest / velocity
        return min(count, math.ceil(_SHOTS_PER_WAVE * waves))


def distinct_shots(axes: Axes, used: Mask) -> int:
    """How many places the shots that are `used` stand at; a repeated blow lights nothing new."""
    if not is_located(axes.shot):
        return int(used.sum())
    places = len(np.unique(positions_of(axes.shot, length_unit(axes))[used], axis=0))
    return places if places > 1 else int(used.sum())  # one place for all is a blank header
