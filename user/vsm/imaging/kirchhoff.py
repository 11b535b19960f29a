"""Prestack Kirchhoff depth migration in 2D."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.core import checks, fourier
from vsm.core.arrays import Complex64, Float32, Float64, Indices
from vsm.core.axes import Axes, Axis, as_survey
from vsm.core.geometry import Geometry
from vsm.core.tapers import ramp
from vsm.engine.resources import MB, Budget, Resources
from vsm.engine.threads import blocks, run_in_order
from vsm.errors import ParameterError, warn
from vsm.imaging import eikonal
from vsm.imaging.spread import ABSENT, Spread, neighbours, spacing
from vsm.imaging.velocity import Grid, Velocity, as_velocity, widened

#: Traces are resampled this much finer before they are interpolated linearly.
_OVERSAMPLING = 2
#: Low-passed copies of a trace, half an octave apart, to choose from against aliasing.
_BANDS = 12
#: Filtered traces are held in blocks of at most this size.
_BLOCK_BYTES = 32 * MB
#: Image points that a thread works on at once, so that their tables stay in its cache.
_TILE = 8192

_Tables = tuple[Float32, NDArray[np.uint8], Float32]


@dataclass(frozen=True)
class Mutes:
    """What a migration leaves out. Each limit is tapered over its last fifth.

    `aperture` is the horizontal distance from a trace's midpoint to the image point. `angle` is
    that of either ray from the vertical there, and `incidence` is half the angle between the two
    rays; both are in degrees. `flip` reverses the polarity where the source's ray comes from
    larger x than the receiver's, so that converted waves add up.
    """

    aperture: float | None = None
    angle: float | None = None
    incidence: float | None = None
    flip: bool = False

    def __post_init__(self) -> None:
        for name in ("aperture", "angle", "incidence"):
            checks.positive(name, getattr(self, name))
        checks.between("angle", self.angle, 0, 180)
        checks.between("incidence", self.incidence, 0, 90)


@dataclass(frozen=True)
class Filters:
    """What is done to the traces before they are summed.

    They are multiplied by ``(−iω)^derivative · exp(i · phase)``, with `phase` in degrees. The half
    derivative undoes what summing along a line does, so a reflector's image has the recorded
    wavelet. Where the summation curve moves by Δt from trace to trace, frequencies above
    ``1 / (2 · antialias · Δt)`` are faded out; 0 keeps them all.
    """

    antialias: float = 1.0
    derivative: float = 0.5
    phase: float = 0.0

    def __post_init__(self) -> None:
        checks.non_negative("antialias", self.antialias)
        checks.between("derivative", self.derivative, 0, 2)
        checks.finite("phase", self.phase)

    def response(self, frequencies: Float64) -> NDArray[np.complex128]:
        turn = np.radians(self.phase - 90 * self.derivative)
        return (2 * np.pi * frequencies) ** self.derivative * np.exp(1j * turn)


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
    `receiver_velocity` if that differs, as for converted waves. Without a `geometry` all stations
    lie at depth zero. If the receiver axis is labelled Offset, the spread moves with the source;
    a `geometry` then lists all the receivers that it moves over, a step of that axis apart.
    """
    cube = as_survey("data", data, axes)
    down = as_velocity(velocity)
    up = down if receiver_velocity is None else as_velocity(receiver_velocity)
    job = Kirchhoff(
        axes.time,
        Spread.of(axes, geometry),
        grid,
        (down, up),
        mutes or Mutes(),
        filters or Filters(),
        Budget.of(resources),
    )
    return np.concatenate([strip for _, strip in job.run(cube.__getitem__)])


class Kirchhoff:
    """A migration planned within a budget.

    The image is made in `strips` of columns, as wide as their tables of traveltimes allow. Each
    takes one pass over the data. The plan needs `memory` bytes.
    """

    def __init__(
        self,
        time: Axis,
        spread: Spread,
        grid: Grid,
        velocities: tuple[Velocity, Velocity],
        mutes: Mutes,
        filters: Filters,
        budget: Budget,
    ) -> None:
        spread.require_within(grid, *velocities)
        self._time, self._spread, self._grid = time, spread, grid
        self._mutes, self._filters, self._threads = mutes, filters, budget.threads
        self._length = fourier.fast_length(time.n + time.n // 4 + 32)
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
        self._along_shots = spacing(spread.sources) < 0.99 * spacing(spread.receivers)
        self._plan(budget)

    def _plan(self, budget: Budget) -> None:
        rows = sum(len(points) for _, points in self._legs)
        banded = len(self._source_rows if self._along_shots else self._receiver_rows)
        column = self._grid.depth.n * (rows * (8 if self._angled else 4) + banded + 100)
        marching = max(eikonal.workspace(*leg, self._grid) for leg in self._legs)
        bands = _BANDS if self._filters.antialias else 1
        trace = 4 * _OVERSAMPLING * (bands * self._time.n + 4 * self._length)
        gather = 4 * self._time.n * self._spread.channels.shape[1]
        fixed = marching + 3 * gather
        budget.require(fixed + trace + column, "one gather with one column of the image")
        spare = budget.memory - fixed - trace - column
        self._traces = 1 + int(min(spare / 4, _BLOCK_BYTES) // trace)
        width = 1 + int((spare - (self._traces - 1) * trace) // column)
        self.strips = blocks(self._grid.x.n, width)
        self.memory = fixed + self._traces * trace + min(width, self._grid.x.n) * column

    def run(
        self, read: Callable[[slice], Float32], advance: Callable[[int], object] = int
    ) -> Iterator[tuple[Grid, Float32]]:
        """Yield each strip's grid and image. `read` gives shots, and `advance` hears of them."""
        shots, channels = self._spread.channels.shape
        live = lit = False
        for strip in self.strips:
            grid = self._grid.columns(strip)
            tables = self._tables(grid)
            responses = self._responses(int(tables[1].max()) + 1)
            image = np.zeros(grid.shape, np.float32)
            for part in blocks(shots, self._traces // channels):
                gathers = read(part)
                shot, channel = np.nonzero(
                    gathers.any(axis=-1) & (self._spread.channels[part] != ABSENT)
                )
                live |= bool(len(shot))
                for some in blocks(len(shot), self._traces):
                    traces = self._filtered(gathers[shot[some], channel[some]], responses)
                    self._add(image, grid, tables, traces, part.start + shot[some], channel[some])
                advance(part.stop - part.start)
            if not np.isfinite(image).all():
                raise ParameterError("data", "the image overflows single precision; scale the data")
            lit |= bool(image.any())
            del tables
            yield grid, image
        if live and not lit:
            warn("the image is empty: it lies beyond the record's times, or the mutes cover it")

    def _tables(self, grid: Grid) -> _Tables:
        """Times in samples of the filtered traces, bands, and angles from the vertical."""
        rows = sum(len(points) for _, points in self._legs)
        times = np.empty((rows, *grid.shape), np.float32)
        angles = np.empty((rows if self._angled else 0, *grid.shape), np.float32)
        step = self._time.step / _OVERSAMPLING
        around = Grid(widened(grid.depth, 1), widened(grid.x, 1))
        fields = (
            field
            for velocity, points in self._legs
            for field in eikonal.traveltimes(velocity, points, around, self._grid)
        )
        for row, t in enumerate(fields):
            # Each leg takes half of the way to the record's start, and of the zero before it.
            times[row] = (t[1:-1, 1:-1] - self._time.origin / 2) / step + 0.5
            if self._angled:
                across = (t[2:, 1:-1] - t[:-2, 1:-1]) / grid.x.step
                angles[row] = np.arctan2(across, (t[1:-1, 2:] - t[1:-1, :-2]) / grid.depth.step)
        return times, self._bands(times), angles

    def _bands(self, times: Float32) -> NDArray[np.uint8]:
        """How many half-octaves to cut, from how the times change to the next station."""
        points = self._spread.sources if self._along_shots else self._spread.receivers
        rows = self._source_rows if self._along_shots else self._receiver_rows
        bands = np.zeros((len(points), *times.shape[1:]), np.uint8)
        # With one trace for each shot, both ends of the path move.
        scale = self._filters.antialias * (2 if self._single else 1) / _OVERSAMPLING
        if not scale:
            return bands
        for i, (nearest, gaps) in enumerate(zip(*neighbours(points), strict=True)):
            known = np.isfinite(gaps)
            if known.any():
                shares = (scale * gaps[0] / gaps[known] / known.sum()).astype(np.float32)
                changes = np.abs(times[rows[nearest[known]]] - times[rows[i]])
                samples = np.maximum((shares[:, None, None] * changes).sum(axis=0), 1)
                bands[i] = np.minimum(2 * np.log2(samples) + 0.5, _BANDS - 1)
        return bands

    def _responses(self, count: int) -> Complex64:
        frequencies = fourier.frequencies(self._length, self._time.step)
        cuts = frequencies[-1] * 2 ** (-np.arange(count) / 2)
        # A flat event is aliased from twice the cut on, so the fade can be gentle.
        passed = np.array([1 - ramp(frequencies, cut, 1.6 * cut) for cut in cuts])
        passed[:, -1] /= 2  # the Nyquist frequency becomes a pair
        return (_OVERSAMPLING * passed * self._filters.response(frequencies)).astype(np.complex64)

    def _filtered(self, traces: Float32, responses: Complex64) -> Float32:
        """``(trace, band, sample)``, resampled, with one zero before and two after."""
        kept = _OVERSAMPLING * (self._time.n - 1) + 1
        filtered = np.empty((len(traces), len(responses), kept + 3), np.float32)
        filtered[..., 0] = filtered[..., -2:] = 0

        def work(part: slice) -> None:
            spectra = fourier.rfft(traces[part], self._length)
            for band, response in enumerate(responses):
                with np.errstate(over="ignore", invalid="ignore"):  # the image is checked
                    fine = fourier.irfft(spectra * response, _OVERSAMPLING * self._length)
                filtered[part, band, 1:-2] = fine[:, :kept]

        run_in_order(blocks(len(traces), 32), work, self._threads)
        return filtered

    def _add(
        self,
        image: Float32,
        grid: Grid,
        tables: _Tables,
        traces: Float32,
        shots: Indices,
        channels: Indices,
    ) -> None:
        from vsm.imaging.summation import add_traces

        spread, mutes = self._spread, self._mutes
        receivers = spread.channels[shots, channels]
        # Taking the traces receiver by receiver reads each receiver's tables once.
        order = np.argsort(receivers, kind="stable")
        shots, receivers = shots[order], receivers[order]
        banded = shots if self._along_shots else receivers
        rows = np.column_stack(
            [order, self._source_rows[shots], self._receiver_rows[receivers], banded]
        )
        midpoints = (spread.sources[shots, 0] + spread.receivers[receivers, 0]) / 2
        midpoints = (midpoints - grid.x.origin) / grid.x.step
        aperture = mutes.aperture / grid.x.step if mutes.aperture else 1e30
        limits = np.array(
            [
                1 / np.radians(mutes.angle or np.inf),
                0.5 / np.radians(mutes.incidence or np.inf),
                mutes.flip,
            ],
            np.float32,
        )

        def work(part: slice) -> None:
            columns = part.start, part.stop
            add_traces(image, columns, traces, rows, tables, midpoints, aperture, limits)

        width = min(_TILE // grid.depth.n, -(-grid.x.n // self._threads))
        run_in_order(blocks(grid.x.n, width), work, self._threads)
