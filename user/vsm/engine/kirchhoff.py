"""Running a Kirchhoff migration on threads, within a memory budget."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vsm.annotations import checked
from vsm.arrays import Complex64, Float32
from vsm.errors import ParameterError, warn
from vsm.imaging.areal import ArealKirchhoff
from vsm.imaging.filtering import Filters, Mutes
from vsm.imaging.kirchhoff import Kirchhoff
from vsm.imaging.spread import Spread
from vsm.imaging.velocity import Grid, Velocity, as_velocity
from vsm.runtime.resources import MB, Budget, Resources
from vsm.runtime.threads import blocks, run_in_order
from vsm.survey.axes import Axes, as_survey
from vsm.survey.geometry import Geometry
from vsm.survey.stations import ABSENT

#: Filtered traces are held in blocks of at most this size.
_BLOCK_BYTES = 32 * MB
#: Numba, while it compiles, takes this much more than a program is allowed besides its budget.
_COMPILER_BYTES = 60 * MB
#: Image points that a thread works on at once, so that their tables stay in its cache.
_TILE = 8192


@checked
def kirchhoff(
    data: ArrayLike,
    axes: Axes,
    velocity: Velocity | float,
    grid: Grid,
    *,
    geometry: Geometry | None = None,
    receiver_velocity: Velocity | float | None = None,
    mutes: Mutes | None = None,
    filters: Filters | None = None,
    resources: Resources | None = None,
) -> Float32:
    """Migrate ``(shot, receiver, time)`` `data` to an ``(x, depth)`` image on `grid`::

        image(p) = Σ_s Σ_r mute(s, r, p) · filtered[s, r](t_s(p) + t_r(p))

    The times are first arrivals: from the source in `velocity`, and to the receiver in
    `receiver_velocity` if that differs, as for converted waves. Positions are those of `geometry`,
    or else of the axes' stations; without either they lie at depth zero.

    If the receiver axis is labelled Offset, the spread moves with the source;
    a `geometry` then lists all the receivers that it moves over, a step of that axis apart.

    A `grid` with a y axis gives a 3D image, ``(y, x, depth)``, from stations anywhere. The
    velocities may then vary with depth alone.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(100, 0, 0.004), vsm.Axis(1, 0, 10))
    >>> echo = np.arange(100) == 75  # at 0.3 s, from 300 m down at 2000 m/s
    >>> column, plain = vsm.Grid(vsm.Axis(40, 0, 10)), vsm.Filters(derivative=0)
    >>> int(vsm.kirchhoff(1.0 * echo, axes, 2000, column, filters=plain).argmax())
    30
    """
    cube = as_survey("data", data, axes)
    down = as_velocity(velocity)
    up = down if receiver_velocity is None else as_velocity(receiver_velocity)
    spread = Spread.of(axes, geometry, plane=grid.y is None)
    method = Kirchhoff if grid.y is None else ArealKirchhoff
    job = method(axes.time, spread, grid, (down, up), mutes or Mutes(), filters or Filters())
    strips = Strips(job, Budget.of(resources))
    return np.concatenate([image for _, image in strips.images(cube.__getitem__)])


class Strips:
    """A migration cut into strips of columns, as wide as their tables of traveltimes allow.

    It needs `memory` bytes, and `passes` over the data: one for each strip. The strips of a
    volume are rows of columns.
    """

    def __init__(self, job: Kirchhoff | ArealKirchhoff, budget: Budget) -> None:
        self._job, self._threads = job, budget.threads
        trace, column, count = job.filter.trace_bytes, job.column_bytes, job.grid.shape[0]
        fixed = job.workspace + 3 * 4 * job.time.n * job.spread.channels.shape[1]
        least = "column" if job.grid.y is None else "section"
        budget.require(fixed + trace + column, f"one gather with one {least} of the image")
        left = replace(budget, memory=int(budget.memory - fixed - trace - column))
        spare = left.beside(_COMPILER_BYTES)
        # More threads find traveltimes only in memory that would not have saved a pass.
        self._marchers = 1
        if marching := job.marcher_bytes:
            unused = spare - min(spare / 4, _BLOCK_BYTES) - count * column
            self._marchers = int(min(1 + max(unused, 0) // marching, budget.threads))
            fixed += (self._marchers - 1) * marching
        self._traces = 1 + int(min(spare / 4, _BLOCK_BYTES) // trace)
        width = 1 + int((spare - (self._traces - 1) * trace) // column)
        self._strips = blocks(count, width)
        self.passes = len(self._strips)
        self.memory = fixed + self._traces * trace + min(width, count) * column

    def images(
        self, read: Callable[[slice], Float32], advance: Callable[[int], object] = int
    ) -> Iterator[tuple[Grid, Float32]]:
        """Yield each strip's grid and image. `read` gives shots, and `advance` hears of them."""
        shots, channels = self._job.spread.channels.shape
        live = lit = False
        for strip in self._strips:
            grid = self._job.grid.columns(strip)
            tables = self._job.tables(grid, self._share)
            image = np.zeros(grid.shape, np.float32)
            for part in blocks(shots, self._traces // channels):
                live |= self._add(image.reshape(-1, grid.depth.n), tables, read(part), part)
                advance(part.stop - part.start)
            if not np.isfinite(image).all():
                raise ParameterError("data", "the image overflows single precision; scale the data")
            lit |= bool(image.any())
            del tables
            yield grid, image
            del image
        if live and not lit:
            warn("the image is empty: it lies beyond the record's times, or the mutes cover it")

    def _share(self, stations: int, work: Callable[[slice], None]) -> None:
        run_in_order(blocks(stations, -(-stations // self._marchers)), work, self._marchers)

    def _add(self, image: Float32, tables: Any, gathers: Float32, shots: slice) -> bool:
        """Add the `gathers` of `shots` to `image`, and say whether any trace is live."""
        job, (columns, depths) = self._job, image.shape
        shot, channel = np.nonzero(gathers.any(axis=-1) & (job.spread.channels[shots] != ABSENT))
        tiles = blocks(columns, min(_TILE // depths, -(-columns // self._threads)))
        for some in blocks(len(shot), self._traces):
            filtered = self._filtered(gathers[shot[some], channel[some]], tables.responses)
            add = job.adder(image, tables, filtered, shots.start + shot[some], channel[some])
            run_in_order(tiles, add, self._threads)
            del filtered, add
        return bool(len(shot))

    def _filtered(self, traces: Float32, responses: Complex64) -> Float32:
        filtered = self._job.filter.room_for(len(traces), responses)
        run_in_order(
            blocks(len(traces), 32),
            lambda part: self._job.filter.apply(traces[part], responses, filtered[part]),
            self._threads,
        )
        return filtered
