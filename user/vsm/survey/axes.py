"""Regular axes, and the three of a survey."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float32, Float64, as_array
from vsm.errors import ParameterError, warn
from vsm.survey.kinds import Kind, kind_of
from vsm.survey.stations import Stations
from vsm.survey.units import seconds_per

#: Coordinates closer than this fraction of a step are the same.
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Axis:
    """`n` samples at ``origin + i * step``: RSF's ``n# o# d# label# unit#``.

    An axis of shots or receivers also has their `stations`, where those are known. They follow its
    slices, and go into and come out of files with it; they take no part in comparisons.
    """

    n: int
    origin: float = 0.0
    step: float = 1.0
    label: str = ""
    unit: str = ""
    stations: Stations | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("n", "origin", "step"):
            if isinstance(getattr(self, name), str | None):
                raise ParameterError(name, f"must be a number, not {getattr(self, name)!r}")
        if self.n < 1 or self.n != int(self.n):
            raise ParameterError("n", f"an axis needs a whole number of samples, not {self.n}")
        if not (math.isfinite(self.origin) and math.isfinite(self.step)):
            raise ParameterError("axis", "its origin and step must be finite")
        if self.stations is not None and not self.stations.fits(self.n):
            lost = Stations(lost="the length of its axis was changed")
            object.__setattr__(self, "stations", lost)

    def __str__(self) -> str:
        return f"n={self.n} o={self.origin:.10g} d={self.step:.10g}"

    @property
    def kind(self) -> Kind:
        """What the axis means: time, lag, position, offset or a count of stations."""
        return kind_of(self.label, self.unit, self.step)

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
        step, stations = self.step * kept.step, self.stations and self.stations[part]
        return replace(self, n=len(kept), origin=origin, step=step, stations=stations)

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
        if not all(isinstance(axis, Axis) for axis in self):
            raise ParameterError("axes", "must be made of Axis objects")
        if self.time.step <= 0:
            raise ParameterError("axes", f"the time step must be positive, not {self.time.step:g}")

    def __iter__(self) -> Iterator[Axis]:
        return iter((self.time, self.receiver, self.shot))

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of the cube in NumPy."""
        return self.shot.n, self.receiver.n, self.time.n


def is_time(axis: Axis) -> bool:
    """Whether the axis's label or its unit says time."""
    return bool(axis.kind & (Kind.TIME | Kind.TIME_UNIT))


def is_lag(axis: Axis) -> bool:
    """Whether the axis is the time of correlations."""
    return Kind.LAG in axis.kind


def is_offset(axis: Axis) -> bool:
    """Whether the axis measures from the shot, rather than along the ground."""
    return Kind.OFFSET in axis.kind


def is_rolling(axis: Axis) -> bool:
    """Whether a place on the axis is another receiver for each source: an offset or a neighbour."""
    return bool(axis.kind & (Kind.OFFSET | Kind.NEIGHBOUR))


def is_numbered(axis: Axis) -> bool:
    """Whether the axis only counts stations, and does not say where they are."""
    return Kind.NUMBER in axis.kind


def is_depth(axis: Axis) -> bool:
    """Whether the axis runs down, as in a well."""
    return Kind.DEPTH in axis.kind


def is_located(axis: Axis) -> bool:
    """Whether the axis has the positions of its stations."""
    return axis.stations is not None and axis.stations.positions is not None


def holds_virtual_sources(axes: Axes) -> bool:
    """Whether axis 3 is as correlation leaves it."""
    return Kind.VIRTUAL in axes.shot.kind


def field_numbers(axis: Axis) -> Float64 | None:
    """The numbers that the axis's stations had in the field, if it knows them."""
    if axis.stations is not None and axis.stations.lost:
        warn(f"the stations' field numbers are no longer known: {axis.stations.lost}")
    return None if axis.stations is None else axis.stations.numbers


def as_survey(name: str, data: ArrayLike, axes: Axes) -> Float32:
    """Return `data` as a finite ``(shot, receiver, time)`` cube. A gather becomes one shot."""
    cube = as_array(name, data)
    if (1,) * (3 - cube.ndim) + cube.shape != axes.shape:
        raise ParameterError(
            name, f"has shape {cube.shape}, but the axes say (shot, receiver, time) = {axes.shape}"
        )
    if seconds_per(axes.time.unit) not in (None, 1.0):
        warn(f"the time axis is in {axes.time.unit}, but is taken as seconds; convert it")
    if axes.receiver.n > 1 and is_time(axes.receiver) and not is_time(axes.time):
        raise ParameterError("axes", "time must be the last dimension of the data")
    return cube.reshape(axes.shape)
