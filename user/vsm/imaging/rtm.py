"""Reverse-time migration that stores no wavefield.

The recorded traces are sent back from the receivers by finite differences. Each image point takes
that field at one instant: when the source's first arrival passed it, or at time zero for
zero-offset data, which are sent back at half the velocity.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from vsm import checks
from vsm.arrays import Float32, Float64, Indices, Mask
from vsm.dsp import fourier
from vsm.dsp.tapers import band_corners, band_pass
from vsm.errors import ParameterError
from vsm.imaging import eikonal
from vsm.imaging.spread import ABSENT, Spread
from vsm.imaging.velocity import Grid, Velocity
from vsm.modeling.earth import Earth, divided
from vsm.modeling.mesh import Mesh
from vsm.modeling.propagator import Propagator
from vsm.modeling.timing import to_steps
from vsm.survey.axes import Axis

#: The grid must carry the frequencies that hold this much of the data's energy.
_ENERGY = 0.99
#: The most, in radians, that the time steps may turn the phase of the highest of them.
_PHASE_ERROR = 0.5
#: A run of more steps than this comes from a mistaken unit.
_MAX_STEPS = 1_000_000


@dataclass(frozen=True, eq=False)
class ReverseTime:
    """The migration of traces on `time` to `grid`, whose cells are divided `refine` times.

    The traces are first limited to a `band` of two or four frequencies in Hz, if one is given,
    and turned by `phase` degrees.
    """

    time: Axis
    spread: Spread
    grid: Grid
    velocity: Velocity
    zero_offset: bool = False
    band: Sequence[float] | None = None
    phase: float = 0.0
    refine: int = 1

    def __post_init__(self) -> None:
        checks.between("refine", self.refine, 1, 100)
        checks.finite("phase", self.phase)
        self.response()
        self.spread.require_within(self.grid, self.velocity, self.velocity)
        if min(self.grid.shape) < 2:
            raise ParameterError("grid", "needs at least two columns and two depths")
        self.grid.require_inside("grid", "a receiver", self.spread.receivers, slack=0.0)
        shots = (slice(k, k + 1) for k in range(len(self.spread.sources)))
        if self.zero_offset and not any(self.traces_used(shot).any() for shot in shots):
            raise ParameterError("zero_offset", "no trace has its source at its receiver")

    def traces_used(self, shots: slice) -> Mask:
        """Which traces of `shots` are migrated: ``(shot, channel)``."""
        spread = self.spread
        channels = spread.channels[shots]
        used = channels != ABSENT
        if self.zero_offset and len(spread.sources) > 1:
            apart = np.linalg.norm(
                spread.receivers[channels] - spread.sources[shots, None], axis=-1
            )
            used &= apart <= 0.01 * min(self.grid.x.step, self.grid.depth.step)
        return used

    @property
    def fine(self) -> Grid:
        """The grid of the finite differences."""
        return Grid(divided(self.grid.depth, self.refine), divided(self.grid.x, self.refine))

    @property
    def length(self) -> int:
        """The length of the traces' transforms."""
        return fourier.fast_length(self.time.n + self.time.n // 4 + 32)

    def response(self) -> NDArray[np.complex128]:
        frequencies = fourier.frequencies(self.length, self.time.step)
        response = np.full(len(frequencies), np.exp(1j * np.radians(self.phase)))
        response[0] = 0  # a constant is no wave
        if self.band is not None:
            response *= band_pass(frequencies, band_corners(self.band, self.time.step))
        return response

    def spectra(self, traces: Float32) -> NDArray[np.complex128]:
        """The spectra of `traces` as they are sent back, in double precision."""
        return fourier.rfft(traces.astype(np.float64), self.length) * self.response()

    def power(self, traces: Float32) -> Float64:
        """The power spectrum of all `traces` together, as they are sent back."""
        return (np.abs(self.spectra(traces)) ** 2).sum(axis=0)

    def workspace(self, step: float | None = None) -> float:
        """The bytes that one run needs, with time steps of `step` s or the most that are likely."""
        fine, count = self.fine, len(self.spread.receivers)
        cells = (fine.x.n + 72) * (fine.depth.n + 88)
        if step is None:
            sparse = (axis[:: axis.n // 256 + 1] for axis in (self.grid.depth, self.grid.x))
            coarse = self.velocity.on(Grid(*sparse))
            step = 0.25 * min(fine.x.step, fine.depth.step) / float(coarse.max())
        steps = (max(self.time.last, 0) - min(self.time.origin, 0)) / step
        traces = count if self.zero_offset else self.spread.channels.shape[1]
        marching = eikonal.workspace(self.velocity, self.spread.sources, self.grid)
        points = math.prod(self.grid.shape)
        return (
            marching + 80 * cells + 80 * points + traces * (24 * steps + 128 * self.time.n + 8192)
        )


@dataclass(frozen=True, eq=False)
class BackPropagation:
    """A `migration` on a `mesh` that suits its data. It can be sent to a worker until it is run."""

    migration: ReverseTime
    mesh: Mesh
    _idle: list[Propagator] = field(default_factory=list)

    @classmethod
    def of(cls, migration: ReverseTime, power: Float64) -> BackPropagation:
        """Check the grid and choose the time step, for data of that `power` spectrum."""
        frequencies = fourier.frequencies(migration.length, migration.time.step)
        high = frequencies[np.searchsorted(np.cumsum(power), _ENERGY * power.sum())]
        fine = migration.fine
        speed = migration.velocity.on(fine) / (2 if migration.zero_offset else 1)
        earth = Earth(speed, fine.depth, fine.x, free_surface=False)
        try:
            earth.require_sampling(high, migration.refine)
        except ParameterError as error:
            halved = "zero-offset data travel at half the velocity: " * migration.zero_offset
            raise ParameterError("grid", f"{halved}{error.problem} (band=)") from None
        peak = frequencies[power.argmax()]
        mesh = Mesh(earth, peak)
        if not migration.zero_offset:
            # Steps of Δ turn the phase by ω t (ωΔ)² / 24 in a time t. `to_steps` undoes that for
            # the middle of the imaging times, which leaves half of their range.
            across = math.hypot(*np.ptp(migration.grid.corners(), axis=0)) / float(speed.min())
            omega, reach = 2 * np.pi * high, min(across, migration.time.last) / 2
            accurate = math.sqrt(24 * _PHASE_ERROR / (omega * max(reach, 1 / high))) / omega
            if accurate < mesh.step:
                mesh = Mesh(earth, peak, step=accurate)
        if migration.time.last / mesh.step > _MAX_STEPS:
            raise ParameterError(
                "velocity", f"would need time steps of {mesh.step:.3g} s; check the units"
            )
        return cls(migration, mesh)

    def shot(self, index: int, gather: Float32) -> Float64:
        """The image ``(x, depth)`` of one shot's `gather`."""
        job = self.migration
        used = job.traces_used(slice(index, index + 1))[0]
        (times,) = eikonal.traveltimes(job.velocity, job.spread.sources[[index]], job.grid)
        return self._image(gather[used], job.spread.channels[index, used], times)

    def section(self, traces: Float32, advance: Callable[[int], object]) -> Float64:
        """The image of zero-offset `traces`, one for each receiver. `advance` counts steps."""
        times = np.zeros(self.migration.grid.shape)
        return self._image(traces, np.arange(len(traces)), times, advance)

    @property
    def section_steps(self) -> int:
        """The time steps that `section` takes."""
        time = self.migration.time
        return math.ceil((time.last + time.step) / self.mesh.step) + 2

    def _image(
        self,
        traces: Float32,
        receivers: Indices,
        times: Float64,
        advance: Callable[[int], object] = int,
    ) -> Float64:
        """The field of `traces` sent back from `receivers`, at each point's own time."""
        job, step = self.migration, self.mesh.step
        image = np.zeros(times.shape)
        live = traces.any(axis=-1)
        end = job.time.last + job.time.step
        reached = np.flatnonzero(times < end)
        if not (live.any() and len(reached)):
            return image
        # The clock of the finite differences runs backwards, and reads zero at `middle`.
        middle = (times.flat[reached].min() + times.flat[reached].max()) / 2
        first = math.ceil((end - middle) / step)
        place = first + (middle - times.flat[reached]) / step
        whole = np.maximum(place, 0).astype(np.intp)
        order = np.argsort(whole, kind="stable")
        reached, later, count = reached[order], (place - whole)[order], whole.max() + 2
        bounds = np.searchsorted(whole[order], np.arange(-1, count + 1))
        x, z = (job.refine * index for index in np.unravel_index(reached, times.shape))

        points = job.spread.receivers[receivers[live]]
        # Volume is injected half a step before the pressure is known.
        steps = Axis(count, -(first + 0.5) * step, step)
        rates, scale = self._sources(traces[live], points, middle, steps)
        before, after = np.empty((2, len(reached)), np.float32)
        with self._propagator() as waves:
            inject, pressure = waves.injector("p", points), waves.pressure
            for n, amplitudes in enumerate(rates):
                inject(amplitudes)
                passed, passing, coming = bounds[n : n + 3]
                values = pressure[x[passed:coming], z[passed:coming]]
                after[passed:passing] = values[: passing - passed]
                before[passing:coming] = values[passing - passed :]
                waves.advance()
                advance(1)
        image.flat[reached] = -self.mesh.impedance * scale * (before + later * (after - before))
        return image

    def _sources(
        self, traces: Float32, points: Float64, middle: float, steps: Axis
    ) -> tuple[Float32, float]:
        """Rates of volume ``(step, receiver)``, and the factor that was taken out of them.

        A line of sources q, a distance d apart, makes the plane wave ``p = ρ v q / (2 d)``. So a
        wave that met the receivers head-on goes back with the amplitude that it came with.
        """
        job, earth = self.migration, self.mesh.earth
        filtered = fourier.irfft(job.spectra(traces), job.length)[:, : job.time.n]
        size = float(np.abs(filtered).max()) or 1.0
        column, row = (
            np.rint((points[:, k] - axis.origin) / axis.step).astype(np.intp)
            for k, axis in enumerate((earth.distance, earth.depth))
        )
        softness = self.mesh.impedance / (earth.vp[column, row] * earth.density[column, row])
        backwards = Axis(job.time.n, middle - job.time.last, job.time.step)
        rates = to_steps(filtered[:, ::-1] * (softness[:, None] / size), backwards, steps)
        gap = job.spread.receiver_spacing
        gap = gap if math.isfinite(gap) else earth.distance.step
        return np.ascontiguousarray(rates.T), size * 2 * gap / self.mesh.impedance

    @contextmanager
    def _propagator(self) -> Iterator[Propagator]:
        """A medium at rest. They are slow to set up, so each is used again."""
        try:
            waves = self._idle.pop()
        except IndexError:
            waves = Propagator(self.mesh)
        waves.clear()
        yield waves
        self._idle.append(waves)
