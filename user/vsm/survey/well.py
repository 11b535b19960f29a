"""The levels of a well in their order, and where the shots stand, if that is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes, is_depth, is_located, is_numbered, is_rolling
from vsm.survey.geometry import length_unit, positions_of
from vsm.survey.units import metres_per

#: A well is at most this many times as long as the straight line between its ends,
_WINDING = 1.6
#: and descends by at least this share of that line.
_DESCENT = 0.25


@dataclass(frozen=True, eq=False)
class Well:
    """The levels from the top down. Level `i` is receiver ``order[i]`` of the survey.

    Attributes:
        positions: ``(level, 3)``.
        along: The distance of each level along the hole, which starts at the first one's depth.
        shots: ``(shot, 3)``. Where they have no positions, x only counts them.
        surveyed: Whether shots and levels are on one map, so that rays can be drawn between them.
    """

    order: Indices
    positions: Float64
    along: Float64
    shots: Float64
    surveyed: bool
    unit: str

    @classmethod
    def of(cls, axes: Axes) -> Well:
        """The well that axis 2 describes, by its stations or as a depth."""
        unit, receiver, shot = length_unit(axes), axes.receiver, axes.shot
        if is_rolling(receiver):
            problem = f"axis 2 is {receiver.label}, but must be the levels of a well"
            raise ParameterError("axes", problem)
        if is_located(receiver):
            points = positions_of(receiver, unit)
        elif is_depth(receiver) and not is_numbered(receiver):
            points = np.outer(receiver.values, [0.0, 0.0, 1.0])
        else:
            called = f"is {receiver.label}" if receiver.label else "has no label"
            problem = f"is needed for the depths of the levels: axis 2 {called}, not Depth"
            raise ParameterError("geometry.receivers", problem)
        order = _down_the_well(points)
        points = points[order]
        along = points[0, 2] + np.concatenate([[0], np.cumsum(_steps(points))])
        # Coordinates on an axis are x, which means something only beside a well on y = 0.
        on_line = bool(metres_per(shot.unit)) and not (is_numbered(shot) or points[:, 1].any())
        surveyed = is_located(shot) or (is_located(receiver) and on_line)
        if surveyed and not is_located(receiver):
            warn("the levels have only depths, so the well is taken to be vertical, at x = y = 0")
        return cls(order, points, along, positions_of(shot, unit), surveyed, unit)

    @property
    def spacing(self) -> float:
        """The usual distance between levels."""
        steps = np.diff(self.along)
        return float(np.median(steps[steps > 1e-6 * steps.max()]))

    def cosines(self, levels: slice, shots: Float64) -> Float64:
        """How nearly straight rays from `shots` run along the well past `levels`."""
        top, bottom = self.positions[levels][[0, -1]]
        gained = np.linalg.norm(bottom - shots, axis=-1) - np.linalg.norm(top - shots, axis=-1)
        return np.abs(gained) / np.linalg.norm(bottom - top)


def _steps(points: Float64) -> Float64:
    return np.linalg.norm(np.diff(points, axis=0), axis=1)


def _down_the_well(points: Float64) -> Indices:
    """The receivers as they come or in reverse, if that is a path; or else by their depth."""
    if len(np.unique(points, axis=0)) < 3:
        raise ParameterError("axes", "a well needs receivers at three levels or more")
    given = np.arange(len(points))[:: 1 if points[-1, 2] >= points[0, 2] else -1]
    order = min(
        (given, np.argsort(points[:, 2], kind="stable")),
        key=lambda order: _steps(points[order]).sum(),
    )
    path = points[order]
    chord = np.linalg.norm(path[-1] - path[0])
    if np.ptp(path[:, 2]) < _DESCENT * chord or _steps(path).sum() > _WINDING * chord:
        across = np.linalg.norm(np.ptp(path[:, :2], axis=0))
        raise ParameterError(
            "geometry.receivers",
            f"the receivers are not in one well: they spread over {across:.4g} across and "
            f"{np.ptp(path[:, 2]):.4g} in depth",
        )
    return order
