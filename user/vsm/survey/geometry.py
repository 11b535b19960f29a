"""Where the shots and receivers are: by their stations if the axes have them, else on a line."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float64, Indices, as_array
from vsm.errors import ParameterError
from vsm.survey.axes import (
    Axes,
    Axis,
    holds_virtual_sources,
    is_depth,
    is_located,
    is_numbered,
    is_rolling,
)
from vsm.survey.kinds import Kind
from vsm.survey.stations import ABSENT, Stations
from vsm.survey.units import length_factor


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

    def of_shots(self, shots: slice) -> Geometry:
        """The geometry of some of the shots."""
        return Geometry(self.shots[shots], self.receivers)


class RollingGeometry(Geometry):
    """Sources with their own receivers: trace ``[k, j]`` is at ``receivers[channels[k, j]]``."""

    channels: Indices

    def __init__(self, shots: ArrayLike, receivers: ArrayLike, channels: Indices) -> None:
        super().__init__(shots, receivers)
        object.__setattr__(self, "channels", channels)

    def _apart(self, shots: slice) -> Float64:
        channels = self.channels[shots]
        apart = self.receivers[channels] - self.shots[shots, None]
        apart[channels == ABSENT] = 0
        return apart

    def offsets(self, shots: slice = slice(None)) -> Float64:
        return np.linalg.norm(self._apart(shots)[..., :2], axis=-1)

    def depths(self, shots: slice = slice(None)) -> Float64:
        return self._apart(shots)[..., 2]

    def of_shots(self, shots: slice) -> Geometry:
        return RollingGeometry(self.shots[shots], self.receivers, self.channels[shots])


def line(axis: Axis, depth: float = 0.0) -> Float64:
    """Positions along x, at one depth: ``(n, 3)``."""
    return np.column_stack([axis.values, np.zeros(axis.n), np.full(axis.n, depth)])


def as_positions(name: str, points: ArrayLike) -> Float64:
    """Return rows of ``x, z`` or ``x, y, z`` as ``(n, 3)``."""
    table = np.atleast_2d(as_array(name, points, np.float64))
    if table.ndim != 2 or table.shape[1] not in (2, 3):
        raise ParameterError(name, f"must be rows of x,z or x,y,z, not of shape {table.shape}")
    return np.insert(table, 1, 0.0, axis=1) if table.shape[1] == 2 else table


def length_unit(axes: Axes) -> str:
    """The unit of the survey's lengths: that of its axes, or else of their stations."""
    ends = axes.receiver, axes.shot
    units = [end.unit for end in ends] + [end.stations.unit for end in ends if end.stations]
    return next(filter(None, units), "")


def placed(axis: Axis, positions: Float64, unit: str) -> Axis:
    """`axis`, with its stations at `positions`. They keep their numbers."""
    known = axis.stations or Stations()
    return replace(axis, stations=replace(known, positions=positions, unit=unit, lost=""))


def located(axes: Axes, geometry: Geometry | None) -> Axes:
    """`axes`, with their stations at the positions in `geometry`, if there is one."""
    if geometry is None or isinstance(geometry, RollingGeometry):
        return axes
    geometry, unit = geometry_for(axes, geometry), length_unit(axes)
    shot = placed(axes.shot, geometry.shots, unit)
    return Axes(axes.time, placed(axes.receiver, geometry.receivers, unit), shot)


def geometry_for(axes: Axes, geometry: Geometry | None) -> Geometry:
    """Return `geometry` if it fits `axes`; without one, the positions that the axes give."""
    if geometry is None:
        return geometry_of(axes)
    receivers = (
        geometry.channels[0] if isinstance(geometry, RollingGeometry) else geometry.receivers
    )
    for name, held, axis in (
        ("shots", geometry.shots, axes.shot),
        ("receivers", receivers, axes.receiver),
    ):
        if len(held) != axis.n:
            raise ParameterError("geometry", f"has {len(held)} {name}, but the survey has {axis.n}")
    return geometry


def geometry_of(axes: Axes) -> Geometry:
    """The positions of the stations of `axes`; where those are unknown, their coordinates.

    Nothing is refused here: see `require_positions`. Receivers that only have coordinates lie level
    with the shots, and virtual sources that only have coordinates stand at their receivers.
    """
    if any(end.stations and end.stations.lost for end in (axes.shot, axes.receiver)):
        axes = along_line(axes)  # the others must keep to the same coordinates
    unit = length_unit(axes)
    shots = positions_of(axes.shot, unit)
    receivers = positions_of(axes.receiver, unit)
    if not is_located(axes.receiver):
        receivers[:, 2] = shots[:, 2].mean()
    elif not is_located(axes.shot) and (sources := source_receivers(axes)) is not None:
        shots = receivers[sources]
    return Geometry(shots, receivers)


def gather_geometry(axes: Axes) -> Geometry:
    """`geometry_of`; but where axis 2 rolls with the source, each source has its own receivers."""
    if not is_rolling(axes.receiver):
        return geometry_of(axes)
    if is_numbered(axes.receiver) and (rolling := rolling_geometry(axes)):
        return rolling
    return Geometry(np.zeros((axes.shot.n, 3)), line(axes.receiver))


def rolling_geometry(axes: Axes) -> RollingGeometry | None:
    """The position of every trace's source and receiver, if an offset or list layout knows them."""
    sources, slots = axes.shot.stations, axes.receiver.stations
    if not (sources and sources.partners and slots and slots.slots is not None):
        return None
    unit = length_unit(axes)
    shots, receivers = sources.in_unit(unit), sources.partners.receivers.in_unit(unit)
    if shots is None or receivers is None:
        return None
    return RollingGeometry(shots, receivers, sources.partners.table[:, slots.slots])


def positions_of(axis: Axis, unit: str) -> Float64:
    """The ``(n, 3)`` positions of the stations of `axis`, or else its coordinates as x."""
    positions = axis.stations.in_unit(unit) if axis.stations else None
    return line(axis) * length_factor(axis.unit, unit) if positions is None else positions


def along_line(axes: Axes) -> Axes:
    """`axes` with their stations turned onto the x axis, if they lie along one line."""
    unit = length_unit(axes)
    ends = [end for end in (axes.receiver, axes.shot) if is_located(end)]
    if not ends or any(is_numbered(end) or is_depth(end) or is_rolling(end) for end in ends):
        return axes
    plan = np.vstack([positions_of(end, unit)[:, :2] for end in ends])
    x = np.concatenate([end.values * length_factor(end.unit, unit) for end in ends])
    centred = x - x.mean()
    direction = centred @ (plan - plan.mean(axis=0))
    direction /= np.linalg.norm(direction) or 1.0
    astray = np.linalg.norm(plan - plan.mean(axis=0) - centred[:, None] * direction, axis=1)
    if astray.max() > 0.25 * abs(ends[0].step * length_factor(ends[0].unit, unit)):
        return axes

    def turned(end: Axis) -> Axis:
        if not is_located(end):
            return end
        positions = line(end) * length_factor(end.unit, unit)
        positions[:, 2] = positions_of(end, unit)[:, 2]
        return placed(end, positions, unit)

    return Axes(axes.time, turned(axes.receiver), turned(axes.shot))


def source_receivers(axes: Axes) -> Indices | None:
    """The receivers on axis 2 that stand on axis 3 as virtual sources, if the axes say so."""
    if (
        not holds_virtual_sources(axes)
        or is_rolling(axes.receiver)
        or Kind.CHOSEN in axes.shot.kind
    ):
        return None
    try:
        return stations_at("sources", axes.shot.values, axes.receiver, axes.shot)
    except ParameterError:
        return None


def stations_at(
    name: str, coordinates: Float64, receivers: Axis, own: Axis | None = None
) -> Indices:
    """The indices of the `receivers` at `coordinates`, which may be those of an axis, `own`."""
    if own is not None and (own.matches(receivers) or own.n == receivers.n == 1):
        return np.arange(receivers.n)
    place = (coordinates - receivers.origin) / (receivers.step or 1.0)
    index = np.clip(np.rint(place), 0, receivers.n - 1).astype(np.intp)
    if (astray := np.abs(place - index) > 0.05).any():
        raise ParameterError(
            name, f"the data have no receiver at {coordinates[astray][0]:g} on axis 2 ({receivers})"
        )
    return index
