"""Where the shots and receivers are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float64, as_array
from vsm.errors import ParameterError
from vsm.survey.axes import Axes, Axis


@dataclass(frozen=True, eq=False, init=False)
class Geometry:
    """Shot and receiver positions, each given as rows of ``x, z`` or ``x, y, z``.

    Depth `z` is positive down. Both are kept as ``(n, 3)`` arrays in double precision.
    """

    shots: Float64
    receivers: Float64

    def __init__(self, shots: ArrayLike, receivers: ArrayLike) -> None:
        object.__setattr__(self, "shots", as_positions("shots", shots))
        object.__setattr__(self, "receivers", as_positions("receivers", receivers))

    @classmethod
    def from_axes(cls, axes: Axes, depth: float = 0.0) -> Geometry:
        """A line of shots at depth zero, above a line of receivers at `depth`."""
        return cls(line(axes.shot), line(axes.receiver, depth))

    def offsets(self, shots: slice = slice(None)) -> Float64:
        """Horizontal distances from `shots` to every receiver: ``(shot, receiver)``."""
        x, y = (self.receivers[:, i] - self.shots[shots, i, None] for i in (0, 1))
        return np.hypot(x, y)

    def depths(self, shots: slice = slice(None)) -> Float64:
        """How far each receiver is below each of `shots`: ``(shot, receiver)``."""
        return self.receivers[:, 2] - self.shots[shots, 2, None]


def line(axis: Axis, depth: float = 0.0) -> Float64:
    """Positions along x, at one depth: ``(n, 3)``."""
    return np.column_stack([axis.values, np.zeros(axis.n), np.full(axis.n, depth)])


def as_positions(name: str, points: ArrayLike) -> Float64:
    """Return rows of ``x, z`` or ``x, y, z`` as ``(n, 3)``."""
    table = np.atleast_2d(as_array(name, points, np.float64))
    if table.ndim != 2 or table.shape[1] not in (2, 3):
        raise ParameterError(name, f"must be rows of x,z or x,y,z, not of shape {table.shape}")
    return np.insert(table, 1, 0.0, axis=1) if table.shape[1] == 2 else table


def geometry_for(axes: Axes, geometry: Geometry | None) -> Geometry:
    """Return `geometry` if it fits `axes`; without one, the positions that the axes give."""
    if geometry is None:
        return Geometry.from_axes(axes)
    for name, count in (("shots", axes.shot.n), ("receivers", axes.receiver.n)):
        given = len(getattr(geometry, name))
        if given != count:
            raise ParameterError("geometry", f"has {given} {name}, but the survey has {count}")
    return geometry
