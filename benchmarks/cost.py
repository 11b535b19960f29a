"""A cost model of sfvscorr: operations, bytes read and bytes moved, at rates measured on kernels.

The rates come from the kernels alone, so the timed jobs are a check of the model and not its fit.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import harness
import surveys
from vsm import Axes, Geometry
from vsm.dsp import fourier
from vsm.engine.partition import BLOCK_COST, partition, source_bytes
from vsm.redatuming.correlation import Correlation, CorrelationParameters
from vsm.runtime.resources import Budget
from vsm.runtime.threads import run_in_order

HEADING = ("passes", "operations", "read", "moved")


def _rate(amount: float, call: Callable[[], object], repeats: int) -> float:
    """`amount` per second and core, with all cores at work."""
    cores, best = Budget.of(None).threads, np.inf
    for _ in range(5):
        start = time.perf_counter()
        run_in_order(range(cores * repeats), lambda _: call(), cores)
        best = min(best, time.perf_counter() - start)
    return amount * repeats / best


@dataclass(frozen=True)
class Rates:
    """One core in a second: `flops` of products, `samples` of FFTs, and bytes of files."""

    flops: float
    samples: float
    read: float
    written: float
    start: float
    cluster_start: float

    @classmethod
    def measured(cls) -> Rates:
        matrix, traces = np.ones((480, 480), np.complex64), np.ones((120, 2001), np.float32)
        block = np.ones(2**24, np.uint8)
        block.tofile("probe")
        written = time.perf_counter()
        with Path("probe-out").open("wb") as stream:
            for _ in range(32):
                stream.write(block.data)
        written = 32 * block.size / (time.perf_counter() - written)
        surveys.write_pair("tiny.rsf", "tiny-vz.rsf", surveys.survey_axes(2, 2, 9))
        starts = harness.side_by_side(
            {n: f"< tiny.rsf sfvscorr {n} > out.rsf" for n in ("", "workers=2")}
        )
        return cls(
            _rate(8 * 480**3, lambda: matrix.T @ matrix.conj(), 10),
            _rate(120 * 4050, lambda: fourier.rfft(traces, 4050), 100),
            _rate(2**20, lambda: np.fromfile("probe", np.uint8, 2**20), 200),
            written,
            *(run.seconds for run in starts.values()),
        )

    def __str__(self) -> str:
        return (
            f"Each core: {self.flops / 1e9:.0f} Gflop/s, {self.samples / 1e6:.0f} million samples "
            f"transformed, {self.read / 1e9:.1f} GB read and {self.written / 1e9:.1f} GB written a "
            f"second. Start-up: {self.start:.2f} s, or {self.cluster_start:.1f} s with workers."
        )


@dataclass(frozen=True)
class Work:
    """One job's `flops`, transformed `samples`, and bytes `read`, `spilled` and `written`."""

    passes: int
    flops: float
    samples: float
    read: float
    spilled: float
    written: float

    @property
    def moved(self) -> float:
        """Partial sums go to storage and back, and the result goes out."""
        return 2 * self.spilled + self.written

    def cells(self) -> list[str]:
        sizes = (f"{size / harness.GB:,.1f} GB" for size in (self.read, self.moved))
        return [str(self.passes), f"{self.flops:.1e}", *sizes]

    def seconds(self, rates: Rates, cores: int) -> float:
        computing = self.flops / rates.flops + self.samples / rates.samples
        files = (self.read + self.spilled) / rates.read + (
            self.spilled + self.written
        ) / rates.written
        return (computing + files) / cores + (rates.cluster_start if self.spilled else rates.start)


def work(axes: Axes, budget: Budget, workers: int) -> Work:
    """What all pairs of two cubes on `axes` take, cut as the engine cuts them."""
    correlation = Correlation(CorrelationParameters(axes, axes, Geometry.from_axes(axes)))
    cut = partition(correlation, budget, max(workers, 1))
    shots, receivers, samples = axes.shape
    terms = len(correlation.frequencies) * receivers**2 * shots
    traces = shots * receivers * (cut.passes + 1)
    return Work(
        cut.passes,
        8 * terms * (1 + BLOCK_COST / cut.block),
        (traces + receivers**2) * correlation.transform.length,
        4 * traces * samples,
        cut.lanes * receivers * source_bytes(correlation) if workers else 0,
        4 * receivers**2 * samples,
    )


def predict(rates: Rates, nodes: int = 64, cores: int = 32, storage: float = 100e9) -> None:
    """Print what the model says of a job that has not been run."""
    job = work(surveys.survey_axes(200_000, 5000, 2001), Budget(cores, 128 * 2**30), nodes)
    print(
        f"\nPREDICTION, not a measurement: 5,000 receivers × 200,000 shots × 2001 samples on "
        f"{nodes} nodes of {cores} such cores and 128 GB, with {storage / 1e9:.0f} GB/s storage\n"
    )
    times = job.seconds(rates, nodes * cores), (job.read + job.moved) / storage
    minutes = [f"{seconds / 60:.0f} min" for seconds in (*times, sum(times))]
    harness.table([*HEADING, "on the cores", "on storage", "in all"], [[*job.cells(), *minutes]])
