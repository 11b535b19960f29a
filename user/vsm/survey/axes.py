"""Regular axes, and the three of a survey."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float32, Float64, as_array
from vsm.errors import ParameterError

#: Coordinates closer than this fraction of a step are the same.
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Axis:
    """`n` samples at ``origin + i * step``: RSF's ``n# o# d# label# unit#``."""

    n: int
    origin: float = 0.0
    step: float = 1.0
    label: str = ""
    unit: str = ""

    def __post_init__(self) -> None:
        if self.n < 1 or self.n != int(self.n):
            raise ParameterError("n", f"an axis needs a whole number of samples, not {self.n}")
        if not (math.isfinite(self.origin) and math.isfinite(self.step)):
            raise ParameterError("axis", "its origin and step must be finite")

    def __str__(self) -> str:
        return f"n={self.n} o={self.origin:.10g} d={self.step:.10g}"

    @property
    def values(self) -> Float64:
        """The coordinate of every sample."""
        return self.origin + self.step * np.arange(self.n, dtype=np.float64)

    @property
    def last(self) -> float:
        """The coordinate of the last sample."""
        return self.origin + self.step * (self.n - 1)

    def __getitem__(self, part: slice) -> Axis:
        """The axis of ``samples[part]``."""
        kept = range(self.n)[part]
        origin = self.origin + self.step * kept.start
        return replace(self, n=len(kept), origin=origin, step=self.step * kept.step)

    def matches(self, other: Axis) -> bool:
        """Whether both have the same coordinates, allowing for Madagascar's six-digit headers."""
        size = max(abs(self.origin), abs(self.last))
        slack = min(TOLERANCE * abs(self.step) + 1e-5 * size, 0.25 * abs(self.step))
        ends = max(abs(self.origin - other.origin), abs(self.last - other.last))
        return self.n == other.n and ends <= slack


@dataclass(frozen=True)
class Axes:
    """The axes of a cube that is ``(shot, receiver, time)`` in NumPy. Time is in seconds.

    In virtual-source data, `time` is the lag and `shot` the virtual source. Iterating gives the
    axes in RSF's order, time first.
    """

    time: Axis
    receiver: Axis
    shot: Axis = Axis(1)

    def __post_init__(self) -> None:
        if self.time.step <= 0:
            raise ParameterError("axes", f"the time step must be positive, not {self.time.step:g}")

    def __iter__(self) -> Iterator[Axis]:
        return iter((self.time, self.receiver, self.shot))

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of the cube in NumPy."""
        return self.shot.n, self.receiver.n, self.time.n


def is_offset(axis: Axis) -> bool:
    """Whether the axis measures from the shot, rather than along the ground."""
    return bool(re.search(r"offset|^h$", axis.label, re.I))


def is_numbered(axis: Axis) -> bool:
    """Whether the axis only counts stations, and does not say where they are."""
    return axis.label.lower().endswith("number")


def is_depth(axis: Axis) -> bool:
    """Whether the axis runs down, as in a well."""
    return bool(re.search(r"depth|^z$", axis.label, re.I))


def holds_virtual_sources(axes: Axes) -> bool:
    """Whether axis 3 is labelled as correlation leaves it."""
    return axes.shot.label.lower().startswith(("virtual", "chosen source"))


def as_survey(name: str, data: ArrayLike, axes: Axes) -> Float32:
    """Return `data` as a finite ``(shot, receiver, time)`` cube. A gather becomes one shot."""
    cube = as_array(name, data)
    if (1,) * (3 - cube.ndim) + cube.shape != axes.shape:
        raise ParameterError(
            name, f"has shape {cube.shape}, but the axes say (shot, receiver, time) = {axes.shape}"
        )
    return cube.reshape(axes.shape)
