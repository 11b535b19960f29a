"""The source and the receiver of each trace, in the plane of the image or in space."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import ParameterError
from vsm.imaging import sampling
from vsm.imaging.velocity import Grid, Velocity
from vsm.survey.axes import Axes, Axis, is_numbered, is_offset, is_rolling
from vsm.survey.geometry import (
    Geometry,
    along_line,
    geometry_for,
    length_unit,
    positions_of,
    rolling_geometry,
)
from vsm.survey.requirements import require_positions
from vsm.survey.stations import ABSENT


@dataclass(frozen=True, eq=False)
class Spread:
    """Trace ``[k, j]`` goes from ``sources[k]`` to ``receivers[channels[k, j]]``.

    Positions are rows of ``x, z``, and `width` is how far they spread across that plane, in y.
    For a 3D image they are rows of ``x, y, z``.
    """

    sources: Float64
    receivers: Float64
    channels: Indices
    width: float = 0.0

    @classmethod
    def of(cls, axes: Axes, geometry: Geometry | None, *, plane: bool = True) -> Spread:
        """The spread of a survey, in the `plane` of a 2D image or else in space.

        On an axis labelled Offset, `geometry` lists all the receivers that the spread moves over,
        in order and a step of that axis apart. Offset zero is the one nearest to the source.
        """
        if geometry is None:
            axes = in_plane(axes) if plane else axes
            require_positions(axes, "migration")
        if not is_rolling(axes.receiver):
            geometry = geometry_for(axes, geometry)
            channels = np.broadcast_to(np.arange(axes.receiver.n), axes.shape[:2])
        elif geometry is not None:
            channels = _rolled(geometry, axes)
        elif rolling := rolling_geometry(axes):
            geometry, channels = rolling, rolling.channels
        else:
            require_positions(replace(axes, receiver=Axis(1)), "migration", ["shots"])
            shots = positions_of(axes.shot, length_unit(axes))
            moving = cls.moving(shots, axes.receiver, float(shots[:, 2].mean()))
            if plane:
                return moving
            if moving.width:
                problem = "is needed for a 3D image: offsets do not say in which direction"
                raise ParameterError("geometry.receivers", problem)
            return cls(shots, np.insert(moving.receivers, 1, shots[0, 1], axis=1), moving.channels)
        if not plane:
            return cls(geometry.shots, geometry.receivers, channels)
        width = np.ptp(np.concatenate([geometry.shots[:, 1], geometry.receivers[:, 1]]))
        return cls(geometry.shots[:, ::2], geometry.receivers[:, ::2], channels, float(width))

    @classmethod
    def moving(cls, shots: Float64, offset: Axis, depth: float) -> Spread:
        """Receivers at `depth`, and at each `offset` in x from `shots`, rows of ``x, y, z``."""
        # Receivers that coincide to a thousandth of a step share their traveltimes.
        grain = 1e-3 * abs(offset.step) if offset.n > 1 and offset.step else 1e-9
        offsets = offset.values

        def distinct(x: Float64) -> Float64:
            return x[np.unique(np.round(x / grain), return_index=True)[1]]

        # A few shots at a time, since sorting takes several times the memory of `channels`.
        parts = np.array_split(shots[:, :1], len(shots) * offset.n // 2**18 + 1)
        x = distinct(np.concatenate([distinct((part + offsets).ravel()) for part in parts]))
        places, channels = np.round(x / grain), np.empty((len(shots), offset.n), np.intp)
        for row, shot in zip(channels, shots[:, 0], strict=True):
            row[:] = np.searchsorted(places, np.round((shot + offsets) / grain))
        receivers = np.column_stack([x, np.full(len(x), depth)])
        return cls(shots[:, ::2], receivers, channels, float(np.ptp(shots[:, 1])))

    @property
    def in_space(self) -> bool:
        """Whether the positions have a y, for a 3D image."""
        return self.sources.shape[1] == 3

    @property
    def stations(self) -> Float64:
        """The sources, and then the receivers."""
        return np.concatenate([self.sources, self.receivers])

    @cached_property
    def source_spacing(self) -> float:
        """The usual distance from one source to the next; infinite if they all coincide."""
        return sampling.spacing(self.sources)

    @cached_property
    def receiver_spacing(self) -> float:
        return sampling.spacing(self.receivers)

    def require_within(self, grid: Grid, down: Velocity, up: Velocity, otherwise: str = "") -> None:
        """Refuse what a 2D migration cannot do; and say what will do `otherwise`."""
        if grid.y is not None:
            raise ParameterError("grid", "has a y axis, but this migration is 2D")
        if self.width > 2 * max(grid.depth.step, grid.x.step if grid.x.n > 1 else 0):
            raise ParameterError(
                "geometry",
                f"the migration is 2D, but the stations spread over {self.width:g} in y; "
                f"project them onto the line, and give x,z{otherwise}",
            )
        self.require_covered(grid, down, up)

    def require_covered(self, grid: Grid, down: Velocity, up: Velocity) -> None:
        """Refuse stations or an image outside a leg's velocity."""
        name = "velocity" if up is down else "receiver_velocity"
        down.require_inside("velocity", "a source", self.sources[:, [0, -1]])
        up.require_inside(name, "a receiver", self.receivers[:, [0, -1]])
        down.require_inside("velocity", "the image", grid.corners())
        up.require_inside(name, "the image", grid.corners())


def in_plane(axes: Axes) -> Axes:
    """`axes`, with stations that lie along a line on the map put at their coordinates along it."""
    unit = length_unit(axes)
    if not any(positions_of(end, unit)[:, 1].any() for end in (axes.shot, axes.receiver)):
        return axes
    if is_offset(axes.receiver) and not is_numbered(axes.receiver):
        shot = along_line(replace(axes, receiver=axes.shot)).shot
        if shot.stations is not axes.shot.stations:  # its coordinates and the offsets say it all
            return Axes(axes.time, replace(axes.receiver, stations=None), shot)
    return along_line(axes)


def _rolled(geometry: Geometry, axes: Axes) -> Indices:
    if len(geometry.shots) != axes.shot.n:
        raise ParameterError(
            "geometry", f"has {len(geometry.shots)} shots, but the survey has {axes.shot.n}"
        )
    steps = axes.receiver.values / (axes.receiver.step or 1.0)
    if np.abs(steps - np.round(steps)).max() > 0.01:
        raise ParameterError("axes", "with a list of receivers, offsets must be whole steps")
    receivers = geometry.receivers
    home = sampling.nearest(receivers, geometry.shots)
    channels = home[:, None] + np.round(steps).astype(np.intp)
    for row in channels:
        row[(row < 0) | (row >= len(receivers))] = ABSENT
    return np.asarray(channels)
