"""A 2D earth model, and what it can be trusted to propagate."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float32, Float64, Indices, as_array
from vsm.errors import ParameterError
from vsm.survey.axes import TOLERANCE, Axis

#: Grid points in the shortest wavelength. At this sampling phase velocities are 0.24% low.
POINTS_PER_WAVELENGTH = 3


@dataclass(frozen=True, eq=False, init=False)
class Earth:
    """Velocities and density as ``(x, z)`` arrays on the axes `distance` and `depth`.

    Without `vs` it is acoustic; where `vs` is zero it is fluid. Each property may also be a number,
    or one column ``(z,)``. An interface lies midway between two samples. The earth continues
    unchanged beyond its edges, except that with `free_surface` it ends at the first row.
    """

    vp: Float32
    vs: Float32
    density: Float32
    depth: Axis
    distance: Axis
    free_surface: bool

    def __init__(
        self,
        vp: ArrayLike,
        depth: Axis,
        distance: Axis,
        *,
        vs: ArrayLike = 0.0,
        density: ArrayLike = 1000.0,
        free_surface: bool = True,
    ) -> None:
        if depth.step <= 0 or distance.step <= 0:
            raise ParameterError("vp", "its steps in depth and distance must be positive")
        vars(self).update(depth=depth, distance=distance, free_surface=free_surface)
        for name, values in (("vp", vp), ("vs", vs), ("density", density)):
            array, shape = as_array(name, values), (distance.n, depth.n)
            if array.shape not in ((), shape[1:], (1, depth.n), shape):
                raise ParameterError(name, f"has shape {array.shape}, but (x, z) is {shape}")
            object.__setattr__(self, name, np.broadcast_to(array, shape))
        self._refuse("vp", self.vp <= 0, "must be positive")
        self._refuse("density", self.density <= 0, "must be positive")
        self._refuse("vs", self.vs < 0, "must not be negative")
        self._refuse("vs", self.vs >= math.sqrt(0.75) * self.vp, "must be below 0.866 of vp")

    def _refuse(self, name: str, wrong: ArrayLike, rule: str) -> None:
        if np.any(wrong):
            i, j = np.unravel_index(np.argmax(wrong), self.vp.shape)
            where = f"x={self.distance.values[i]:g}, z={self.depth.values[j]:g}"
            raise ParameterError(name, f"{rule}, but is {getattr(self, name)[i, j]:g} at {where}")

    @property
    def elastic(self) -> bool:
        return bool(self.vs.any())

    @property
    def layered(self) -> bool:
        """Whether all columns are equal, so that traces depend on offset and not on position."""
        return all((a == a[0]).all() for a in (self.vp, self.vs, self.density))

    def require_inside(self, name: str, points: Float64) -> None:
        """Refuse rows of ``x, z`` beyond the grid. A single column stands for every x."""
        for column, label, axis in ((0, "x", self.distance), (1, "z", self.depth)):
            beyond = np.maximum(axis.origin - points[:, column], points[:, column] - axis.last)
            if beyond.max() > TOLERANCE * axis.step and (label == "z" or axis.n > 1):
                raise ParameterError(
                    name,
                    f"{label}={points[beyond.argmax(), column]:.10g} is outside the model, "
                    f"which spans {label} from {axis.origin:.10g} to {axis.last:.10g}",
                )

    def require_sampling(self, frequency: float, refine: int | None = None) -> None:
        """Refuse a grid that would disperse waves of `frequency` (Hz), and say what would do.

        A caller that can divide the cells gives the factor in use, `refine`.
        """
        slowest = float(np.where(self.vs > 0, self.vs, self.vp).min())
        allowed = slowest / (POINTS_PER_WAVELENGTH * frequency)
        spacing = max(self.depth.step, self.distance.step)
        excess = spacing / (refine or 1) / allowed
        if excess > 1:
            cure = f"refine={math.ceil(spacing / allowed)}, " if refine else ""
            raise ParameterError(
                "vp",
                f"a grid step of {spacing / (refine or 1):g} is dispersive for a velocity of "
                f"{slowest:g} at {frequency:.3g} Hz; use {cure}a step of at most "
                f"{rounded_down(allowed):g}, or frequencies {rounded_down(1 / excess):g} "
                "times as high",
            )

    def resampled(self, depth: Axis, distance: Axis) -> Earth:
        """The same earth on other axes: each new sample takes the nearest old one."""
        nearest = np.ix_(_nearest(self.distance, distance), _nearest(self.depth, depth))
        vp, vs, density = (a[nearest] for a in (self.vp, self.vs, self.density))
        return Earth(vp, depth, distance, vs=vs, density=density, free_surface=self.free_surface)


def divided(axis: Axis, factor: int) -> Axis:
    """The same span with `factor` times as many cells."""
    return replace(axis, n=(axis.n - 1) * factor + 1, step=axis.step / factor)


def rounded_down(limit: float) -> float:
    """A positive `limit` cut to three digits, so that a value copied from a message is allowed."""
    unit = 10.0 ** (math.floor(math.log10(limit)) - 2)
    return math.floor(limit / unit) * unit


def _nearest(old: Axis, new: Axis) -> Indices:
    index = np.floor((new.values - old.origin) / old.step + 0.5 + TOLERANCE)
    return np.clip(index, 0, old.n - 1).astype(np.intp)
