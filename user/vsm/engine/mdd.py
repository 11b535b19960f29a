"""Multidimensional deconvolution from end to end: sum by shots, solve by frequencies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from vsm.arrays import Complex64, Float32, Indices
from vsm.dsp.bias import screened
from vsm.engine.correlation import small_parts, warn_for_workers
from vsm.engine.results import FileResult, deliver
from vsm.engine.run import CorrelationRun, Result, RunContext
from vsm.engine.stacker import PartialSums, ShotStacker
from vsm.engine.tasks import Pool, batches
from vsm.engine.traces import Fields, Traces
from vsm.errors import ParameterError
from vsm.io.staging import blaming
from vsm.redatuming.correlation import Correlation, CorrelationParameters, check_level
from vsm.redatuming.mdd.gaps import Gaps
from vsm.redatuming.mdd.response import MddEquations, MddParameters, UsableData
from vsm.redatuming.mdd.solver import DampingCurve
from vsm.redatuming.mdd.sums import BothFields
from vsm.redatuming.pairs import Pairs
from vsm.redatuming.spectrum import Spectrum
from vsm.redatuming.stacking import CrossSpectra, as_slice
from vsm.runtime.resources import MB, Budget
from vsm.runtime.threads import blocks, run_in_order
from vsm.survey.geometry import geometry_of

#: The solver's working memory for each frequency, in receiver × receiver matrices of complex64.
_MATRICES, _CAUSAL_MATRICES = 20, 24
_HALVES: tuple[Literal["even", "odd"], ...] = ("even", "odd")


@dataclass(frozen=True)
class _SideBySide(Fields):
    """The upgoing field, `data`, and the downgoing one, `incident`, as one array of receivers."""

    weights: Float32 | float = 1.0
    gaps: Gaps | None = None

    def read(self, shots: slice, columns: Indices, receivers: Indices) -> tuple[Float32, Float32]:
        both = np.concatenate([traces.read(shots) for traces in self], axis=1)
        used = None if self.gaps is None else np.tile(self.gaps.kept[shots], 2)
        both = screened(both, True, used)[0]
        if self.gaps is not None:
            for field in np.split(both, 2, axis=1):
                self.gaps.mend(field, shots)
        both *= self.weights
        return both[:, self.data.shape[1] :][:, as_slice(columns)], both


class _BothStacker(ShotStacker):
    def block(self, sources: slice) -> Any:
        return BothFields(self.correlation, sources, self.partition.block)


class _MddRun(CorrelationRun):
    @property
    def stacker(self) -> ShotStacker:
        return _BothStacker(self.correlation, self.fields, self.partition)


def deconvolve(
    problem: MddParameters, up: Traces, down: Traces, context: RunContext, result: Result
) -> None:
    """Write the ``(source, receiver, lag)`` response to `result`."""
    if problem.shots.half == "noise":
        _half_difference(problem, Fields(up, down), context, result)
        return
    job = MddEquations(problem)
    with _MddRun(
        job.correlation, _SideBySide(up, down, job.time_weights, job.gaps), context, problem
    ) as run:
        spilled, bands, threads = _begin(run, job)
        warn_for_workers(run)
        store = _on_disk(run, job) if spilled else _in_memory(run, job)
        totals = store.read(slice(0))
        check_level(float(totals.level.max()))
        solve = _Solve(job, store, job.survey(store.power(), totals.fold), threads)
        with context.progress(bands[-1].stop, "frequency") as advance:
            solve.with_damping(run.pool).each(_Solve.band, bands, run.pool, advance)
        parts = small_parts(job.correlation, slice(0, len(job.pairs.stations)))
        deliver(run, partial(_gathers, job, store), parts, result)


def _begin(
    run: CorrelationRun, job: MddEquations, repeats: int = 1, scratch: int = 0
) -> tuple[bool, list[slice], int]:
    """Begin `run`. Return whether its sums go to disk, and the solver's bands and threads."""
    budget, cut = run.pool.budget, run.partition
    least = _solver_bytes(job)
    budget.require(least, "the causal constraint" if job.inversion.causal else "one frequency")
    spilled = run.keeps_partial_sums or cut.passes > 1 or run.sum_bytes + least > budget.memory
    held = 0 if spilled else run.sum_bytes
    bands, threads = _bands(job, Budget(cut.threads, budget.memory - held))
    memory = max(cut.memory, held + threads * _solver_bytes(job, bands[-1]))
    scratch += spilled * run.sum_bytes // 2
    run.begin(repeats * cut.passes, memory, spilled=spilled, scratch=scratch)
    return spilled, bands, threads


def point_spread(problem: MddParameters) -> Correlation:
    """``DᴴD`` as a correlation of the downgoing field with itself, at lags of both signs."""
    axes, shots, pairs = problem.axes, problem.shots, problem.pairs or Pairs()
    if shots.half == "noise":
        shots = replace(shots, half=None)
    options = pairs, shots, Spectrum(band=problem.band, debias=True)
    return Correlation(
        CorrelationParameters(
            axes, axes, geometry_of(axes), problem.max_lag, "both", None, *options
        )
    )


def _solver_bytes(job: MddEquations, band: slice = slice(0, 1)) -> int:
    if job.inversion.causal:
        return 8 * _CAUSAL_MATRICES * job.size**2 * job.correlation.band.stop
    return 8 * _MATRICES * job.size**2 * (band.stop - band.start)


def _bands(job: MddEquations, budget: Budget) -> tuple[list[slice], int]:
    """The frequencies that are solved together, and on how many threads."""
    count, each = len(job.correlation.frequencies), _solver_bytes(job)
    if job.inversion.causal:
        return [slice(0, count)], 1
    threads = min(budget.threads, budget.memory // each)
    return blocks(count, min(budget.memory // threads, 8 * MB) // each), threads


@dataclass(frozen=True)
class _MemoryStore:
    """The sums, whose correlations are overwritten by the responses."""

    sums: CrossSpectra

    def power(self) -> np.ndarray:
        return self.sums.power

    def read(self, band: slice) -> CrossSpectra:
        return replace(
            self.sums, spectra=self.sums.spectra[:, band], power=self.sums.power[:, band]
        )

    def put(self, band: slice, response: Complex64) -> None:
        self.sums.spectra[:, band, : len(response)] = response

    def get(self, part: slice) -> Complex64:
        return self.sums.spectra[part, :, : len(self.sums.level)]


@dataclass(frozen=True)
class _DiskStore:
    """The sums on disk, and the responses in the file `path`, which has this `shape`."""

    partial_sums: PartialSums
    path: Path
    shape: tuple[int, int, int]

    def power(self) -> np.ndarray:
        return np.concatenate(
            [self.partial_sums.power(group) for group in self.partial_sums.groups]
        )

    def read(self, band: slice) -> CrossSpectra:
        return CrossSpectra.joined(
            [self.partial_sums.read(group, band) for group in self.partial_sums.groups]
        )

    def put(self, band: slice, response: Complex64) -> None:
        with blaming(self.path, "write"), self.path.open("r+b") as stream:
            for source, rows in enumerate(response):
                stream.seek(8 * self.shape[2] * (source * self.shape[1] + band.start))
                stream.write(rows.tobytes())

    def get(self, part: slice) -> Complex64:
        size = self.shape[1] * self.shape[2]
        count = size * (part.stop - part.start)
        flat = np.fromfile(self.path, np.complex64, count, offset=8 * size * part.start)
        return flat.reshape(-1, *self.shape[1:])


def _in_memory(run: CorrelationRun, job: MddEquations) -> _MemoryStore:
    with run.shot_progress(1) as advance:
        return _MemoryStore(run.stacker.total(slice(0, job.size), advance))


def _on_disk(run: CorrelationRun, job: MddEquations) -> _DiskStore:
    partial_sums, path = run.partial_sums(), run.folder / "responses"
    path.touch()
    return _DiskStore(partial_sums, path, (job.size, len(job.correlation.frequencies), job.size))


@dataclass(frozen=True)
class _Solve:
    job: MddEquations
    store: _MemoryStore | _DiskStore
    usable: UsableData
    threads: int
    curve: DampingCurve | None = None

    def with_damping(self, pool: Pool) -> _Solve:
        """The same with the curve of the damping, if the job needs one."""
        indices, found = self.job.damping_samples(self.usable), list[tuple[float, float]]()
        if not indices.size:
            return self
        self.each(_Solve.sample, [slice(f, f + 1) for f in indices.tolist()], pool, found.append)
        return replace(self, curve=DampingCurve(indices, *np.transpose(found)))

    def sample(self, band: slice) -> tuple[float, float]:
        return DampingCurve.sample(self.usable.equations(self.store.read(band), np.arange(1)))

    def band(self, band: slice) -> int:
        self.store.put(band, self.job.solve(self.store.read(band), band, self.usable, self.curve))
        return band.stop - band.start

    def each(
        self, step: _Step, bands: Sequence[slice], pool: Pool, take: Callable[[Any], object]
    ) -> None:
        """Do `step` for each of `bands`, wherever `pool` runs, and `take` the results in order."""
        if not pool.remote:
            run_in_order(bands, partial(step, self), self.threads, take)
            return
        for batch in pool.map(_batch, (self, step), batches(bands, pool)):
            for result in batch:
                take(result)


_Step = Callable[[_Solve, slice], Any]


def _batch(task: tuple[_Solve, _Step], bands: Sequence[slice]) -> list[Any]:
    (solve, step), results = task, list[Any]()
    run_in_order(bands, partial(step, solve), solve.threads, results.append)
    return results


def _gathers(job: MddEquations, store: _MemoryStore | _DiskStore, part: slice) -> Float32:
    rows = [store.get(slice(a, a + 1)) for a in job.pairs.stations[part].tolist()]
    return job.traces(np.concatenate(rows), part)


def _half_difference(
    problem: MddParameters, fields: Fields, context: RunContext, result: Result
) -> None:
    """Half of even minus odd: each half of the shots gives a response of the full amplitude."""
    if context.checkpoint is not None:
        raise ParameterError("half", "is two runs, which cannot share a checkpoint; run each half")
    job = MddEquations(replace(problem, shots=replace(problem.shots, half=None)))
    shape = job.axes.shape
    with CorrelationRun(job.correlation, fields, context) as run:
        _begin(run, job, repeats=2, scratch=8 * int(np.prod(shape)))
        halves = [FileResult(run.folder / half, shape[1:]) for half in _HALVES]
        up, down = run.fields
        for half, name in zip(halves, _HALVES, strict=True):
            one = replace(problem, shots=replace(problem.shots, half=name))
            deconvolve(one, up, down, context, half)
        for source in range(shape[0]):
            result.write((halves[0].read(source) - halves[1].read(source)) / 2)
