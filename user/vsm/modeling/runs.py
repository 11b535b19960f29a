"""The simulations of a survey: a job that can be sent to a worker, and one run of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from vsm.arrays import Float32, Float64
from vsm.dsp.tapers import ramp
from vsm.dsp.wavelet import Wavelet
from vsm.errors import VsmError
from vsm.modeling import timing
from vsm.modeling.mesh import Mesh
from vsm.modeling.propagator import Propagator
from vsm.modeling.stability import Watch
from vsm.survey.axes import Axis

#: Traces are resampled this many at a time, which keeps their spectra small.
_BLOCK = 64

#: The fields and coefficients of a cell, and the temporaries of setting them up.
BYTES_PER_CELL = 112

#: A job's propagators that no thread is using. They are freed with the job.
_idle: WeakKeyDictionary[SimulationSetup, list[Propagator]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Simulation:
    """A source of the `kind` "p", "vz" or "vx" at `origin`, and the `components` at `points`."""

    kind: str
    origin: Float64
    components: tuple[str, ...]
    points: Float64

    @property
    def traces(self) -> int:
        return len(self.components) * len(self.points)


@dataclass(frozen=True, eq=False)
class SimulationSetup:
    """What all runs share: the `mesh`, the `wavelet` with its `band`, and the output's `time`."""

    mesh: Mesh
    wavelet: Wavelet
    band: timing.Band
    time: Axis

    @property
    def fade(self) -> float:
        """How long the records take to fade out, after the last sample that is wanted."""
        return max(1 / self.band.peak, 4 * self.time.step)

    @cached_property
    def steps(self) -> Axis:
        """The time of each step, from when the wavelet starts."""
        size, step = np.abs(self.wavelet.samples), self.mesh.step
        start = self.wavelet.time.values[np.argmax(size > 1e-5 * size.max())]
        start = min(start, 0 if start < 0 else start - 0.25 * self.fade) - self.wavelet.time.step
        end = max(self.time.last, start) + 1.25 * self.fade
        return Axis(math.ceil((end - start) / step) + 1, start, step)

    @cached_property
    def stride(self) -> int:
        """The steps between records, as many as do not alias the wavelet."""
        phase = math.asin(min(1.1 * math.pi * self.band.top * self.mesh.step, 1))
        return int(math.pi / 2 / phase)

    @property
    def bytes_per_trace(self) -> int:
        """The memory that a run needs for each trace: records, result and interpolation weights."""
        return 4 * (self.steps.n // self.stride + 2 * self.time.n) + 4096

    @property
    def workspace(self) -> int:
        """The memory that a run needs whatever it records."""
        resampling = 64 * _BLOCK * max(self.steps.n // self.stride, self.time.n)
        return BYTES_PER_CELL * math.prod(self.mesh.shape) + resampling


def simulate(job: SimulationSetup, run: Simulation) -> Float32:
    """The traces of one run: ``(component × point, time)``."""
    idle = _idle.setdefault(job, [])
    try:
        waves = idle.pop()
    except IndexError:
        waves = Propagator(job.mesh)
    traces = _record(job, run, waves)
    waves.clear()
    idle.append(waves)
    return traces


def _record(job: SimulationSetup, run: Simulation, waves: Propagator) -> Float32:
    steps, stride = job.steps, job.stride

    def times(earlier: bool) -> Axis:
        return Axis(steps.n, steps.origin - earlier * steps.step / 2, steps.step)

    strength = np.abs(job.wavelet.samples).max()
    volume = run.kind == "p"
    pulse = timing.to_steps(job.wavelet.samples / strength, job.wavelet.time, times(volume))
    inject = waves.injector(run.kind, run.origin[None])
    samplers = [waves.sampler(component, run.points) for component in run.components]
    records = np.empty((len(samplers), len(run.points), steps[::stride].n), np.float32)
    watch = Watch(waves, np.flatnonzero(np.abs(pulse) >= 1e-4 * np.abs(pulse).max())[-1], 10)
    for n, amplitude in enumerate(pulse[:, None]):
        if volume:
            inject(amplitude)
        if n % stride == 0:
            for record, sample in zip(records, samplers, strict=True):
                record[:, n // stride] = sample()
        if not volume:
            inject(amplitude)
        waves.advance()
        if job.mesh.earth.elastic and watch.growing(n):
            raise VsmError(
                f"waves grow in the absorbing edges by {steps.values[n]:.2g} s; "
                "smooth the model near its edges, or shorten the record"
            )

    records *= ramp(-steps[::stride].values, -steps.last, job.fade - steps.last)
    traces = np.empty((*records.shape[:2], job.time.n), np.float32)
    for component, record, out in zip(run.components, records, traces, strict=True):
        recorded = times(component != "p")[::stride]
        for first in range(0, len(record), _BLOCK):
            part = slice(first, first + _BLOCK)
            out[part] = strength * timing.from_steps(record[part], recorded, steps.step, job.time)
    return traces.reshape(run.traces, -1)
