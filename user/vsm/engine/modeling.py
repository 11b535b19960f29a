"""Spreading the runs of a finite-difference survey over threads or a cluster."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from vsm.annotations import checked
from vsm.arrays import Float32, Indices
from vsm.dsp.wavelet import Wavelet
from vsm.engine.tasks import Pool, pool_for
from vsm.io.staging import blaming
from vsm.modeling.earth import Earth
from vsm.modeling.runs import BYTES_PER_CELL, Simulation, SimulationSetup, simulate
from vsm.modeling.survey import Channel, Plan, Scheme
from vsm.runtime.resources import Resources
from vsm.runtime.threads import run_in_order
from vsm.survey.axes import Axis
from vsm.survey.geometry import Geometry


@checked
def model_survey(
    earth: Earth,
    geometry: Geometry,
    time: Axis,
    wavelet: Wavelet | float,
    *,
    channels: Sequence[Channel] = (("explosion", "p"),),
    scheme: Scheme | None = None,
    resources: Resources | None = None,
) -> dict[Channel, Float32]:
    """Model a 2D survey by finite differences: a ``(shot, receiver, time)`` cube for each channel.

    It solves ``ρ ∂v/∂t = ∇·σ + f`` and ``∂σ/∂t = C : (∇v − q I/2)``. A channel pairs a source with
    a component. The source is "explosion" (`wavelet` is the rate q of injected volume) or "fz" or
    "fx" (it is the force f). The component is "p", ``−(σxx + σzz) / 2``, or "vz" or "vx". Depth is
    positive down. A number for `wavelet` is the peak frequency of a Ricker centred on time zero.

    >>> import vsm
    >>> earth = vsm.Earth(2000, vsm.Axis(21, 0, 10), vsm.Axis(1, 0, 10), free_surface=False)
    >>> geometry, time = vsm.Geometry([[0, 0]], [[0, 200]]), vsm.Axis(20, 0, 0.01)
    >>> int(vsm.model_survey(earth, geometry, time, 20)["explosion", "p"].argmax())  # 0.1 s
    10
    """
    plan = Plan(earth, geometry, time, wavelet, channels, scheme or Scheme())
    traces = np.concatenate(list(Campaign(plan, pool_for(resources)).results()))
    shots = range(len(geometry.shots))
    return {c: np.stack([plan.gather(c, k, traces.__getitem__) for k in shots]) for c in channels}


class Campaign:
    """The `runs` of a `plan`, sized so that a task of `pool` needs no more than `memory` bytes."""

    def __init__(self, plan: Plan, pool: Pool) -> None:
        budget = pool.budget
        budget.require(BYTES_PER_CELL * plan.cells, "the grid")
        self.job = job = plan.job()
        per_point = 3 * job.bytes_per_trace
        budget.require(job.workspace + per_point, "one run")
        self.runs = plan.lay_out((budget.memory - job.workspace) // per_point)
        largest = job.workspace + max(run.traces for run in self.runs) * job.bytes_per_trace
        self._threads = min(budget.threads, budget.memory // largest, len(self.runs))
        self._pool = pool
        self.memory = largest * self._threads
        #: The bytes of all results.
        self.size = 4 * job.time.n * sum(run.traces for run in self.runs)

    def results(self) -> Iterator[Float32]:
        """The traces of each run, in order."""
        size = self._threads
        batches = (self.runs[i : i + size] for i in range(0, len(self.runs), size))
        for batch in self._pool.map(_simulate_together, self.job, batches):
            while batch:
                yield batch.pop(0)

    @contextmanager
    def spilled(
        self, scratch: Path, advance: Callable[[int], object]
    ) -> Iterator[Callable[[Indices], Float32]]:
        """Do all runs into a file in `scratch`, and give a function that fetches rows of it."""
        with tempfile.TemporaryFile(dir=scratch) as file:
            for traces in self.results():
                # Its own buffer, which fails here and not again when `file` is closed.
                with (
                    blaming("scratch space", f"write in {scratch}"),
                    open(file.fileno(), "wb", closefd=False) as stream,
                ):
                    stream.write(traces.data)
                advance(1)

            def fetch(rows: Indices) -> Float32:
                gather = np.empty((len(rows), self.job.time.n), np.float32)
                for row, trace in zip(rows, gather, strict=True):
                    file.seek(int(row) * trace.nbytes)
                    file.readinto(trace.data)
                return gather

            yield fetch


def _simulate_together(job: SimulationSetup, runs: list[Simulation]) -> list[Float32]:
    results: list[Float32] = []
    run_in_order(runs, partial(simulate, job), len(runs), results.append)
    return results
