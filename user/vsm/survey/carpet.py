"""Shots at the sea surface, on a line or an area, as each receiver under the water sees them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.arrays import Float32, Float64
from vsm.survey.axes import Axes
from vsm.survey.geometry import geometry_of, length_unit
from vsm.survey.grid import shot_pattern
from vsm.survey.requirements import (
    check_survey_velocity,
    require_fixed_receivers,
    require_positions,
)
from vsm.survey.units import metres_per

WATER_VELOCITY = 1500.0


class Carpet:
    """The positions on `axes`, which `purpose` needs, and the water's nominal `velocity`."""

    def __init__(self, axes: Axes, velocity: float | None, purpose: str) -> None:
        checks.positive("velocity", velocity)
        require_fixed_receivers("axes", axes)
        require_positions(axes, purpose)
        self.axes, self.time, self.unit = axes, axes.time, length_unit(axes)
        check_survey_velocity(velocity or (None if self.unit else WATER_VELOCITY), axes)
        self.metres = metres_per(self.unit) or 1.0
        self.velocity = velocity or WATER_VELOCITY / self.metres
        geometry = geometry_of(axes)
        self.shots, self.receivers = geometry.shots, geometry.receivers
        self.azimuth, self.steps, self.areal = shot_pattern(self.shots)
        self.shot_depth = float(np.median(self.shots[:, 2]))

    @property
    def dip(self) -> float:
        """The dip, in degrees, of the plane that fits the receivers best."""
        centred = self.receivers - self.receivers.mean(axis=0)
        slope = np.linalg.lstsq(centred[:, :2], centred[:, 2], rcond=0.05)[0]
        return float(np.degrees(np.arctan(np.hypot(*slope))))

    def offsets(self, receiver: int, points: Float64 | None = None) -> np.ndarray:
        """From `receiver` to the shots, or to `points`: ``x + iy``, or on a line along it."""
        x, y = ((self.shots if points is None else points)[:, :2] - self.receivers[receiver, :2]).T
        return x + 1j * y if self.areal else x * np.cos(self.azimuth) + y * np.sin(self.azimuth)

    def aside(self, receiver: int) -> float:
        """How far `receiver` lies to the side of a line of shots."""
        x, y = self.shots[:, :2].mean(axis=0) - self.receivers[receiver, :2]
        return (
            0.0 if self.areal else float(abs(y * np.cos(self.azimuth) - x * np.sin(self.azimuth)))
        )

    def height(self, receiver: int, gather: Float32) -> float:
        """The least distance from `receiver` to the plane, or the line, of the shots.

        Where the positions have no depths, it comes from the peaks of the nearest live traces of
        the receiver's ``(shot, time)`` `gather`.
        """
        below = self.receivers[receiver, 2] - self.shot_depth
        if below > 0:
            return float(np.hypot(below, self.aside(receiver)))
        distances = np.abs(self.offsets(receiver))
        live = np.flatnonzero(gather.any(axis=1))
        near = live[np.argsort(distances[live])[:5]]
        paths = self.velocity * self.time.values[np.abs(gather[near]).argmax(axis=1)]
        return float(np.sqrt(max(np.median(paths**2 - distances[near] ** 2), 0)))

    def is_above(self, receiver: int, height: float) -> bool:
        """Whether a line of shots passes over `receiver`, closely enough to be taken as 2D."""
        return self.aside(receiver) <= 0.3 * height or self.aside(receiver) <= self.steps[0]

    def length(self, value: float) -> str:
        """A length with its unit, for a message."""
        return f"{value:.4g} {self.unit or 'm'}"


def some(chosen: ArrayLike) -> str:
    """Name the first few receivers for which `chosen` is true, for a message."""
    receivers = np.flatnonzero(chosen)
    names = ", ".join(map(str, receivers[:5]))
    more = f" and {len(receivers) - 5} more" if len(receivers) > 5 else ""
    return f"receiver{'s' * (len(receivers) > 1)} {names}{more} (counting from 0)"
