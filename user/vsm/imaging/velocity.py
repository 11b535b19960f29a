"""The grid of an image, and the velocities that it is made with."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm import checks
from vsm.annotations import check_fields
from vsm.arrays import Float32, Float64, as_array
from vsm.errors import ParameterError
from vsm.survey.axes import TOLERANCE, Axis

_ONE_COLUMN = Axis(1)


@dataclass(frozen=True)
class Grid:
    """A vertical section, ``(x, depth)`` in NumPy; or with `y` a volume, ``(y, x, depth)``.

    Depth is positive down.
    """

    depth: Axis
    x: Axis = _ONE_COLUMN
    y: Axis | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.depth.step <= 0 or self.x.step <= 0 or (self.y and self.y.step <= 0):
            raise ParameterError("grid", "its steps in depth and across must be positive")

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.x.n, self.depth.n) if self.y is None else (self.y.n, self.x.n, self.depth.n)

    def columns(self, part: slice) -> Grid:
        """The grid of ``image[part]``."""
        return replace(self, x=self.x[part]) if self.y is None else replace(self, y=self.y[part])

    def corners(self) -> Float64:
        """Its first and last point, as rows of ``x, z``."""
        return np.array([[self.x.origin, self.depth.origin], [self.x.last, self.depth.last]])

    def require_inside(self, name: str, what: str, points: Float64, slack: float) -> None:
        """Refuse rows of ``x, z`` more than `slack` cells outside. One column holds every x."""
        for label, axis, at in zip("xz", (self.x, self.depth), points.T, strict=True):
            beyond = np.maximum(axis.origin - at, at - axis.last)
            if axis.n > 1 and beyond.max() > (slack + TOLERANCE) * axis.step:
                raise ParameterError(
                    name,
                    f"covers {label}={axis.origin:.10g} to {axis.last:.10g}, so {what} at "
                    f"{label}={at[beyond.argmax()]:.10g} is outside it",
                )


@dataclass(frozen=True)
class LinearVelocity:
    """``v(z) = surface + gradient · z``, with `gradient` in 1/s. Traveltimes in it are exact."""

    surface: float
    gradient: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        checks.positive("velocity", self.surface)
        checks.finite("gradient", self.gradient)

    def on(self, grid: Grid) -> NDArray[Any]:
        """The velocity at every point of `grid`."""
        return np.broadcast_to(self.surface + self.gradient * grid.depth.values, grid.shape)

    def require_inside(self, name: str, what: str, points: Float64) -> None:
        """Refuse `points`, rows of ``x, z``, where the velocity is not positive."""
        depth = points[np.argmin(self.gradient * points[:, 1]), 1]
        if (slowest := self.surface + self.gradient * depth) <= 0:
            raise ParameterError(
                name, f"with its gradient it falls to {slowest:g} for {what} at z={depth:g}"
            )


@dataclass(frozen=True, eq=False, init=False)
class VelocityModel:
    """Velocities ``(x, depth)`` on a `grid`. One column stands for flat layers without end."""

    values: Float32
    grid: Grid

    def __init__(self, values: ArrayLike, grid: Grid) -> None:
        section = np.atleast_2d(as_array("velocity", values))
        if grid.y is not None:
            raise ParameterError("velocity", "must be a section, or one column: its grid has a y")
        if section.shape != grid.shape:
            raise ParameterError(
                "velocity", f"has shape {section.shape}, but its grid (x, depth) = {grid.shape}"
            )
        if grid.depth.n < 2:
            raise ParameterError("velocity", "needs at least two depths")
        if section.min() <= 0:
            x, z = np.unravel_index(section.argmin(), section.shape)
            place = f"x={grid.x.values[x]:g}, z={grid.depth.values[z]:g}"
            raise ParameterError(
                "velocity", f"must be positive, but is {section.min():g} at {place}"
            )
        object.__setattr__(self, "values", section)
        object.__setattr__(self, "grid", grid)

    def on(self, grid: Grid) -> NDArray[Any]:
        """The velocity at every point of `grid`. Beyond its edges the model stays as it ends."""
        section = resample(self.values, self.grid, grid)
        return section if grid.y is None else np.broadcast_to(section, grid.shape)

    def require_inside(self, name: str, what: str, points: Float64) -> None:
        """Refuse `points`, rows of ``x, z``, that the model does not cover."""
        self.grid.require_inside(name, what, points, slack=0.5)


Velocity: TypeAlias = LinearVelocity | VelocityModel


def as_velocity(velocity: Velocity | float) -> Velocity:
    """Return `velocity`, or the medium that has that velocity everywhere."""
    if isinstance(velocity, LinearVelocity | VelocityModel):
        return velocity
    if np.ndim(velocity):
        raise ParameterError("velocity", "an array needs its grid: give a VelocityModel")
    return LinearVelocity(float(velocity))


def layered(name: str, velocity: Velocity, user: str = "a 3D image") -> Velocity:
    """`velocity` as flat layers without end. One that varies with x is refused."""
    if isinstance(velocity, LinearVelocity):
        return velocity
    if (velocity.values != velocity.values[0]).any():
        raise ParameterError(name, f"varies with x, but {user} needs flat layers: one column")
    return VelocityModel(velocity.values[0], Grid(velocity.grid.depth))


def resample(section: NDArray[Any], old: Grid, new: Grid) -> NDArray[Any]:
    """Interpolate `section` linearly from the grid `old` to `new`, repeating its edges."""
    for dimension, (source, target) in enumerate(((old.x, new.x), (old.depth, new.depth))):
        if source != target:
            place = np.clip((target.values - source.origin) / source.step, 0, source.n - 1)
            before = place.astype(np.intp)
            low = section.take(before, dimension)
            high = section.take(before + 1, dimension, mode="clip")
            weight = np.expand_dims(place - before, 1 - dimension).astype(section.dtype)
            section = low + weight * (high - low)
    return section


def spanning(low: float, high: float, step: float) -> Axis:
    """The axis that starts at `low` and reaches at least `high`."""
    return Axis(int(np.ceil((high - low) / step - TOLERANCE)) + 1, low, step)


def widened(axis: Axis, samples: int) -> Axis:
    """`axis` with `samples` more at each end."""
    return replace(axis, n=axis.n + 2 * samples, origin=axis.origin - samples * axis.step)
