"""Summing a survey's cross-spectra over its shots: in memory, or lane by lane onto the disk."""

from __future__ import annotations

import hashlib
import time
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np

from vsm.arrays import Float32, Float64, Indices
from vsm.engine.partition import Partition, cut
from vsm.engine.sum_files import SumFiles
from vsm.engine.tasks import Pool
from vsm.engine.traces import Fields, Traces, shot_blocks, shots_per_read
from vsm.redatuming.correlation import Correlation
from vsm.redatuming.lags import live_samples
from vsm.redatuming.pair_stacking import PairBlock
from vsm.redatuming.self_stacking import SelfBlock, is_hermitian, mirror
from vsm.redatuming.stacking import Block, CrossSpectra
from vsm.runtime.threads import blocks, run_in_order

Advance = Callable[[int], object]
Result = TypeVar("Result")


class ShotBlock(Protocol):
    """What a stacker needs of a `Block`."""

    columns: Indices
    receivers: Indices

    def wants(self, shots: slice) -> bool: ...

    def load(self, row: int, shots: slice, incident: Float32, data: Float32) -> None: ...

    def products(
        self, shots: Indices, sums: CrossSpectra, pieces: int
    ) -> Iterator[Callable[[], None]]: ...


@dataclass(frozen=True)
class ShotStacker:
    """A `correlation` of `fields`, cut as `partition` says."""

    correlation: Correlation
    fields: Fields
    partition: Partition

    def zeros(self, sources: slice) -> CrossSpectra:
        count, frequencies = sources.stop - sources.start, len(self.correlation.frequencies)
        return CrossSpectra.zeros(
            count, frequencies, self.correlation.axes.receiver.n, self.correlation.powers
        )

    def block(self, sources: slice) -> ShotBlock:
        size, alone = self._block_size(sources), self.fields.incident is None
        if self._is_hermitian(sources):
            return SelfBlock(self.correlation, size)
        if self.correlation.recipe.shots.by_pair:
            return PairBlock(self.correlation, sources, size, alone, self.partition.threads)
        return Block(self.correlation, sources, size, alone)

    def _is_hermitian(self, sources: slice) -> bool:
        return self.fields.incident is None and is_hermitian(self.correlation, sources)

    def _block_size(self, sources: slice) -> int:
        """The partition has room for two fields, so for twice the shots of one."""
        return self.partition.block * (2 if self._is_hermitian(sources) else 1)

    def complete(self, sums: CrossSpectra, sources: slice) -> CrossSpectra:
        """`sums`, with whatever `add` has left out of them."""
        if self._is_hermitian(sources):
            mirror(sums, self.partition.threads)
        return sums

    def total(self, sources: slice, advance: Advance) -> CrossSpectra:
        """The sums of `sources` over all shots."""
        sums = self.zeros(sources)
        for _ in self.add(sums, sources, slice(0, self.correlation.recipe.axes.shot.n), advance):
            pass
        return self.complete(sums, sources)

    def add(
        self, sums: CrossSpectra, sources: slice, shots: slice, advance: Advance
    ) -> Iterator[int]:
        """Add `shots` to the `sums` of `sources`; after each block, yield the next shot."""
        threads = self.partition.threads
        block = self.block(sources)
        for span in blocks(shots.stop - shots.start, self._block_size(sources), shots.start):
            if (loaded := self._load(block, span)).size:
                run_in_order(block.products(loaded, sums, 16 * threads), _call, threads)
            advance(span.stop - span.start)
            yield span.stop

    def _load(self, block: ShotBlock, span: slice) -> Indices:
        """Fill `block` with those shots of `span` that have any weight, and return them."""
        loaded: list[int] = []
        step = min(
            shots_per_read(self.fields.data), -(-self.partition.block // self.partition.threads)
        )

        def load(row: int, shots: slice, traces: tuple[Float32, Float32] | None) -> None:
            block.load(
                row, shots, *(traces or self.fields.read(shots, block.columns, block.receivers))
            )

        def reads() -> Iterator[Callable[[], None]]:
            for shots in blocks(span.stop - span.start, step, span.start):
                traces = None
                if not self.fields.seekable:  # a pipe is read here, in order, wanted or not
                    traces = self.fields.read(shots, block.columns, block.receivers)
                if block.wants(shots):
                    row = len(loaded)
                    loaded.extend(range(shots.start, shots.stop))
                    yield partial(load, row, shots, traces)

        run_in_order(reads(), _call, self.partition.threads)
        return np.array(loaded, dtype=np.intp)


def _call(work: Callable[[], None]) -> None:
    work()


@dataclass(frozen=True)
class PartialSums:
    """A `stacker` whose sums go into `files`: when a lane ends, and every `interval` seconds."""

    stacker: ShotStacker
    files: SumFiles
    interval: float | None = None

    @property
    def groups(self) -> list[slice]:
        return self.stacker.partition.groups(self.stacker.correlation)

    @property
    def lanes(self) -> list[slice]:
        return self.stacker.partition.shots(self.stacker.correlation)

    def fill(self, pool: Pool, advance: Advance) -> None:
        """Sum whatever is not in the files yet."""
        tasks = [(sources, lane) for sources in self.groups for lane in self.lanes]
        if pool.remote:
            for (_, lane), _ in zip(
                tasks, pool.map(PartialSums._sum_on_worker, self, tasks), strict=True
            ):
                advance(lane.stop - lane.start)
        else:
            for task in tasks:
                self._sum(task, advance)

    def _sum_on_worker(self, task: tuple[slice, slice]) -> None:
        from vsm.engine.cluster import stop_if_abandoned

        # Once its run has stopped, the folder may be another run's.
        self._sum(task, lambda shots: stop_if_abandoned())

    def _sum(self, task: tuple[slice, slice], advance: Advance) -> None:
        sources, lane = task
        start = self.files.reached(sources, lane)
        if start != lane.start:
            self.files.check(sources, lane, start)
        advance(start - lane.start)
        if start == lane.stop:
            return
        fresh = start == lane.start
        sums = self.stacker.zeros(sources) if fresh else self.files.load(*task, start, sources)
        due = time.monotonic() + (np.inf if self.interval is None else self.interval)
        for reached in self.stacker.add(sums, sources, slice(start, lane.stop), advance):
            if reached == lane.stop or time.monotonic() >= due:
                began = time.monotonic()
                self.files.save(sources, lane, reached, self.stacker.complete(sums, sources))
                # However large the sums, saving them takes at most a tenth of the time.
                due = time.monotonic() + max(self.interval or 0, 9 * (time.monotonic() - began))

    def read(self, part: slice, band: slice = slice(None)) -> CrossSpectra:
        """The finished sums of the virtual sources `part`, which lie in one group, at `band`."""
        sources = next(group for group in self.groups if group.start <= part.start < group.stop)
        return self.files.total(sources, self.lanes, part, band)

    def power(self, sources: slice) -> Float64:
        """The finished power of the group `sources`, without reading their spectra."""
        return np.sum([self.files.power(sources, lane) for lane in self.lanes], axis=0)


def gate_support(traces: Traces, pool: Pool) -> Indices | None:
    """Each shot's live samples, if `traces` seem to be gated and can be read twice."""
    if not traces.seekable:
        return None
    middle = traces.shape[0] // 2
    if np.ptp(live_samples(traces.read(slice(middle, middle + 1)))) > 0.7 * traces.shape[2]:
        return None
    return np.concatenate(_scan(live_samples, traces, pool))


def content_digest(fields: Fields, pool: Pool) -> str:
    """A digest of every sample of `fields`."""
    sums = [np.concatenate(_scan(_checksums, traces, pool)) for traces in fields]
    return hashlib.sha256(np.concatenate(sums).tobytes()).hexdigest()[:32]


def _checksums(block: Float32) -> Any:
    return np.array(
        [zlib.crc32(gather.data) for gather in np.ascontiguousarray(block, "<f4")], "<u4"
    )


def _scan(look: Callable[[Float32], Result], traces: Traces, pool: Pool) -> list[Result]:
    """`look` at all of `traces`, block by block, wherever `pool` runs."""
    gather = 4 * traces.shape[1] * traces.shape[2]
    threads = max(min(pool.budget.threads, pool.budget.memory // (2 * gather)), 1)
    spans = cut(traces.shape[0], min(pool.slots, traces.shape[0]))
    return [seen for span in pool.map(_scan_span, (look, traces, threads), spans) for seen in span]


def _scan_span(job: tuple[Callable[[Float32], Result], Traces, int], span: slice) -> list[Result]:
    look, traces, threads = job
    seen: list[Result] = []
    run_in_order(shot_blocks(traces, span), lambda s: look(traces.read(s)), threads, seen.append)
    return seen
