"""Prestack Kirchhoff depth migration in 2D."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Complex64, Float32, Float64, Indices
from vsm.imaging import eikonal
from vsm.imaging.filtering import BANDS, OVERSAMPLING, BandFilter, Filters, Mutes
from vsm.imaging.sampling import neighbours
from vsm.imaging.spread import Spread
from vsm.imaging.velocity import Grid, Velocity, widened
from vsm.survey.axes import Axis

#: The work on one station's traveltimes, for each image point.
_FIELD_BYTES = 64


@dataclass(frozen=True, eq=False)
class Tables:
    """What is known at each point of a strip's `grid`, as ``(station, x, depth)``.

    `times` are in samples of the filtered traces, and `angles` from the vertical in radians.
    `bands` says which of the filters' `responses` to use.
    """

    grid: Grid
    times: Float32
    bands: NDArray[np.uint8]
    angles: Float32
    responses: Complex64


class Kirchhoff:
    """The steps of a migration to `grid`, for any strip of its columns and any of the traces."""

    def __init__(
        self,
        time: Axis,
        spread: Spread,
        grid: Grid,
        velocities: tuple[Velocity, Velocity],
        mutes: Mutes,
        filters: Filters,
    ) -> None:
        spread.require_within(grid, *velocities, "; or give the image a y axis (dy=)")
        self.time, self.spread, self.grid = time, spread, grid
        self._mutes, self._filters = mutes, filters
        self.filter = BandFilter(time, filters)
        self._angled = bool(mutes.angle or mutes.incidence or mutes.flip)

        # Virtual sources stand at receivers, so in one velocity the two legs share their tables.
        stations, count = spread.stations, len(spread.sources)
        legs = np.arange(len(stations)) >= count
        keys = np.column_stack([legs & (velocities[1] is not velocities[0]), stations[:, ::-1]])
        distinct, rows = np.unique(keys, axis=0, return_inverse=True)
        self._source_rows, self._receiver_rows = rows[:count], rows[count:]
        self._legs = [
            (velocity, distinct[distinct[:, 0] == leg, :0:-1])
            for leg, velocity in enumerate(velocities)
            if leg in distinct[:, 0]
        ]
        # One well-sampled direction is enough: the image is a sum of the images of such gathers.
        self._single = spread.channels.shape[1] == 1 and len(spread.receivers) > 1
        self._along_shots = spread.source_spacing < 0.99 * spread.receiver_spacing

    @property
    def workspace(self) -> float:
        """The bytes needed to compute traveltimes."""
        return max(eikonal.workspace(*leg, self.grid) for leg in self._legs)

    @property
    def column_bytes(self) -> int:
        """The memory for each column of a strip: its tables, and the work on them."""
        rows = sum(len(points) for _, points in self._legs)
        banded = len(self._source_rows if self._along_shots else self._receiver_rows)
        return self.grid.depth.n * (rows * (8 if self._angled else 4) + banded + 100)

    @property
    def marcher_bytes(self) -> float:
        """The memory for each further thread that finds traveltimes."""
        return self.workspace + _FIELD_BYTES * math.prod(self.grid.shape)

    def tables(self, grid: Grid, share: Callable[[int, Callable[[slice], None]], None]) -> Tables:
        """The tables of the strip `grid`.

        ``share(count, work)`` must call `work` on slices that cover ``count`` stations. Each call
        that runs at once needs its own `workspace`.
        """
        rows = sum(len(points) for _, points in self._legs)
        times = np.empty((rows, *grid.shape), np.float32)
        angles = np.empty((rows if self._angled else 0, *grid.shape), np.float32)
        step = self.time.step / OVERSAMPLING
        around = Grid(widened(grid.depth, 1), widened(grid.x, 1))

        def fill(first: int, velocity: Velocity, points: Float64, part: slice) -> None:
            fields = eikonal.traveltimes(velocity, points[part], around, self.grid)
            for row, t in enumerate(fields, first + part.start):
                # Each leg takes half of the way to the record's start, and of the zero before it.
                times[row] = (t[1:-1, 1:-1] - self.time.origin / 2) / step + 0.5
                if self._angled:
                    across = (t[2:, 1:-1] - t[:-2, 1:-1]) / grid.x.step
                    down = (t[1:-1, 2:] - t[1:-1, :-2]) / grid.depth.step
                    angles[row] = np.arctan2(across, down)

        first = 0
        for velocity, points in self._legs:
            share(len(points), partial(fill, first, velocity, points))
            first += len(points)
        bands = self._bands(times)
        return Tables(grid, times, bands, angles, self.filter.responses(int(bands.max()) + 1))

    def _bands(self, times: Float32) -> NDArray[np.uint8]:
        """How many half-octaves to cut, from how the times change to the next station."""
        points = self.spread.sources if self._along_shots else self.spread.receivers
        rows = self._source_rows if self._along_shots else self._receiver_rows
        bands = np.zeros((len(points), *times.shape[1:]), np.uint8)
        # With one trace for each shot, both ends of the path move.
        scale = self._filters.antialias * (2 if self._single else 1) / OVERSAMPLING
        if not scale:
            return bands
        for i, (nearest, gaps) in enumerate(zip(*neighbours(points), strict=True)):
            known = np.isfinite(gaps)
            if known.any():
                shares = (scale * gaps[0] / gaps[known] / known.sum()).astype(np.float32)
                changes = np.abs(times[rows[nearest[known]]] - times[rows[i]])
                samples = np.maximum((shares[:, None, None] * changes).sum(axis=0), 1)
                bands[i] = np.minimum(2 * np.log2(samples) + 0.5, BANDS - 1)
        return bands

    def adder(
        self, image: Float32, tables: Tables, filtered: Float32, shots: Indices, channels: Indices
    ) -> Callable[[slice], None]:
        """A function that adds the traces of `shots` and `channels` to some columns of `image`."""
        from vsm.imaging.summation import add_traces

        spread, mutes, x = self.spread, self._mutes, tables.grid.x
        receivers = spread.channels[shots, channels]
        # Taking the traces receiver by receiver reads each receiver's tables once.
        order = np.argsort(receivers, kind="stable")
        shots, receivers = shots[order], receivers[order]
        banded = shots if self._along_shots else receivers
        rows = np.column_stack(
            [order, self._source_rows[shots], self._receiver_rows[receivers], banded]
        )
        midpoints = (spread.sources[shots, 0] + spread.receivers[receivers, 0]) / 2
        aperture = mutes.aperture / x.step if mutes.aperture else 1e30
        widest = np.radians([mutes.angle or np.inf, 2 * (mutes.incidence or np.inf)])
        arguments = (
            (tables.times, tables.bands, tables.angles),
            (midpoints - x.origin) / x.step,
            aperture,
            np.array([*(1 / widest), mutes.flip], np.float32),
        )
        return lambda part: add_traces(image, (part.start, part.stop), filtered, rows, *arguments)
