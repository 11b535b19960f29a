"""Prestack Kirchhoff depth migration in 3D, in a velocity that varies with depth alone.

A traveltime then depends only on the two depths and the horizontal distance, so one table serves
all the stations at a depth, and memory does not grow with their number.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vsm.arrays import Complex64, Float32, Float64, Indices
from vsm.errors import ParameterError
from vsm.imaging import eikonal
from vsm.imaging.filtering import BANDS, OVERSAMPLING, BandFilter, Filters, Mutes
from vsm.imaging.sampling import finest_steps
from vsm.imaging.spread import Spread
from vsm.imaging.velocity import Grid, Velocity, layered, spanning, widened
from vsm.survey.axes import Axis

#: Traces are summed in groups of this many receivers, whose traveltimes are then kept.
_GROUP = 16
#: What a table of rays holds at each point; see `RayTable.values`.
_PLANES = 4
#: The fewest and the most steps of a table, out to the farthest column.
_RANGES = (64, 1024)


class RayTable:
    """The rays in `velocity` from `stations`, rows of ``x, y, z``, to the depths of `grid`."""

    def __init__(self, velocity: Velocity, stations: Float64, grid: Grid) -> None:
        self._velocity, self._depth = velocity, grid.depth
        low, high = _plan(grid)
        farthest = np.maximum(stations[:, :2] - low, high - stations[:, :2])
        reach = max(float(np.hypot(*farthest.T).max()), grid.depth.step)
        step = float(np.clip(2 * grid.depth.step, reach / _RANGES[1], reach / _RANGES[0]))
        self.range = spanning(0.0, reach + step, step)
        # Stations at many depths lie between levels, since the mean slowness changes slowly.
        depths = np.unique(stations[:, 2])
        count = math.ceil(np.ptp(depths) / min(step, 2 * grid.depth.step)) + 1
        self.levels = depths if len(depths) <= count else np.linspace(depths[0], depths[-1], count)
        self._around = Grid(widened(grid.depth, 1), widened(self.range, 1))

    @property
    def memory(self) -> float:
        """The bytes of the table, and of the work on it."""
        marching = eikonal.workspace(self._velocity, np.zeros((1, 2)), self._around)
        return marching + (4 * _PLANES * len(self.levels) + 100) * math.prod(self._around.shape)

    def slowness(self, depths: Float64) -> Float64:
        """The slowness at `depths` within the levels."""
        at_levels = [self._velocity.on(Grid(Axis(1, level))).item() for level in self.levels]
        return 1 / np.interp(depths, self.levels, at_levels)

    def values(self) -> Float32:
        """``(level, range, 4, depth)``: the time over the straight distance, the horizontal
        slowness, and the sine and cosine of the ray's angle from straight down at its end."""
        table = np.empty((len(self.levels), self.range.n, _PLANES, self._depth.n), np.float32)
        points = np.column_stack([np.zeros_like(self.levels), self.levels])
        fields = eikonal.traveltimes(self._velocity, points, self._around)
        for planes, level, t in zip(table, self.levels, fields, strict=True):
            distance = np.hypot(self.range.values[:, None], self._depth.values - level)
            local = np.full(distance.shape, self.slowness(level))
            planes[:, 0] = np.divide(t[1:-1, 1:-1], distance, out=local, where=distance > 0)
            across = (t[2:, 1:-1] - t[:-2, 1:-1]) / (2 * self.range.step)
            down = (t[1:-1, 2:] - t[1:-1, :-2]) / (2 * self._depth.step)
            angle = np.arctan2(across, down)
            planes[:, 1], planes[:, 2], planes[:, 3] = across, np.sin(angle), np.cos(angle)
        return table


def _plan(grid: Grid) -> Float64:
    """The first and the last column of `grid`, as rows of ``x, y``."""
    assert grid.y is not None
    return np.array([[grid.x.origin, grid.y.origin], [grid.x.last, grid.y.last]])


@dataclass(frozen=True, eq=False)
class ArealTables:
    """A strip's `grid`, the `rays` of the sources and of the receivers, and the filters."""

    grid: Grid
    rays: tuple[Float32, Float32]
    responses: Complex64


class ArealKirchhoff:
    """The steps of a migration to the volume `grid`, for any strip of its rows and any traces."""

    #: One thread finds the traveltimes, which are few.
    marcher_bytes = None

    def __init__(
        self,
        time: Axis,
        spread: Spread,
        grid: Grid,
        velocities: tuple[Velocity, Velocity],
        mutes: Mutes,
        filters: Filters,
    ) -> None:
        if mutes.flip:
            raise ParameterError(
                "flip", "is for 2D; migrate the radial component, which needs none"
            )
        down = layered("velocity", velocities[0])
        one = velocities[1] is velocities[0]
        up = down if one else layered("receiver_velocity", velocities[1])
        spread.require_covered(grid, down, up)
        self.time, self.spread, self.grid, self._mutes = time, spread, grid, mutes
        self.filter = BandFilter(time, filters, directions=2)
        ends = spread.sources, spread.receivers
        if one:
            self._tables = [RayTable(down, spread.stations, grid)] * 2
        else:
            self._tables = [RayTable(down, ends[0], grid), RayTable(up, ends[1], grid)]
        self._rays: tuple[Float32, Float32] | None = None

        # With one trace for each shot, both ends of the path move.
        single = spread.channels.shape[1] == 1 and len(spread.receivers) > 1
        scale = filters.antialias * (2 if single else 1) / time.step
        steps = finest_steps(*ends) if scale else [np.zeros((len(end), 2, 3)) for end in ends]
        self._stations = tuple(
            _described(end, table, scale * step)
            for end, table, step in zip(ends, self._tables, steps, strict=True)
        )
        longest = max(
            float((scale * np.linalg.norm(step, axis=2).max(axis=1) * rows[:, 4]).max())
            for step, rows in zip(steps, self._stations, strict=True)
        )
        self._bands = min(int(2 * math.log2(max(longest, 1)) + 1.5), BANDS)

    @property
    def workspace(self) -> float:
        """The bytes of the traveltimes, and of the stations."""
        stations = sum(rows.nbytes for rows in self._stations)
        return stations + sum(table.memory for table in set(self._tables))

    @property
    def column_bytes(self) -> int:
        """The memory for each row of a strip, which is one vertical section, and for its check."""
        return 5 * self.grid.x.n * self.grid.depth.n

    def tables(self, grid: Grid, share: object) -> ArealTables:
        """The tables of the strip `grid`, which are those of every strip."""
        if self._rays is None:
            down, up = self._tables
            values = down.values()
            self._rays = values, values if up is down else up.values()
        return ArealTables(grid, self._rays, self.filter.responses(self._bands))

    def adder(
        self,
        image: Float32,
        tables: ArealTables,
        filtered: Float32,
        shots: Indices,
        channels: Indices,
    ) -> Callable[[slice], None]:
        """A function that adds the traces of `shots` and `channels` to some columns of `image`."""
        from vsm.imaging.summation import TAPER, add_areal_traces

        grid, mutes = tables.grid, self._mutes
        assert grid.y is not None
        receivers = self.spread.channels[shots, channels]
        order = np.argsort(receivers // _GROUP, kind="stable")
        rows = np.column_stack([order, shots[order], receivers[order]])
        places = np.stack(np.meshgrid(grid.x.values, grid.y.values), axis=-1).reshape(-1, 2)
        step = self.time.step / OVERSAMPLING
        limits = []
        for widest in (mutes.angle, mutes.incidence and 2 * mutes.incidence):
            last, first = np.cos(np.radians([widest, (1 - TAPER) * widest])) if widest else (-3, -2)
            limits += [last, 1 / (first - last)]
        arguments = (
            (places, grid.depth.values),
            self._stations,
            tables.rays,
            (self._tables[0].range.step, self._tables[1].range.step),
            (1 / step, 1 - self.time.origin / step),
            mutes.aperture or 1e30,
            np.array(limits if mutes.angle or mutes.incidence else [], np.float32),
            _GROUP,
        )
        return lambda part: add_areal_traces(
            image, (part.start, part.stop), filtered, rows, *arguments
        )


def _described(stations: Float64, table: RayTable, steps: Float64) -> Float64:
    """A row for each station: ``x, y, z``, its level in `table`, its slowness, and two `steps`."""
    level = np.interp(stations[:, 2], table.levels, np.arange(len(table.levels)))
    return np.column_stack([stations, level, table.slowness(stations[:, 2]), steps.reshape(-1, 6)])
