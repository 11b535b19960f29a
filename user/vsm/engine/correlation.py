"""Virtual-source correlation from end to end, stacked or not."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from vsm.arrays import Float32, Float64
from vsm.engine.partition import source_bytes, thread_bytes
from vsm.engine.results import deliver
from vsm.engine.run import CorrelationRun, Result, RunContext
from vsm.engine.stacker import PartialSums
from vsm.engine.traces import Fields, shot_blocks
from vsm.errors import ParameterError, warn
from vsm.redatuming.correlation import Correlation, check_level
from vsm.redatuming.stacking import Block, CrossSpectra
from vsm.runtime.resources import MB
from vsm.runtime.threads import blocks, run_in_order

_EMPTY = "the result is all zeros: no pair has a live shot with any weight"


def stack(correlation: Correlation, fields: Fields, context: RunContext, result: Result) -> None:
    """Write the ``(source, trace, lag)`` sums over shots to `result`."""
    with CorrelationRun(correlation, fields, context) as run:
        _begin(run, run.partition.passes, run.partition.memory, run.keeps_partial_sums)
        groups = run.partition.groups(correlation)
        warn_for_workers(run)
        if run.keeps_partial_sums:
            partial_sums = run.partial_sums()
            live = [_checked(partial_sums.read(group, slice(0))) for group in groups]
            parts = [part for group in groups for part in small_parts(correlation, group)]
            deliver(run, partial(_from_disk, partial_sums), parts, result)
        else:
            with run.shot_progress(len(groups)) as advance:
                live = [_finish(run, run.stacker.total(g, advance), result) for g in groups]
    if not any(live):
        warn(_EMPTY)


def _begin(run: CorrelationRun, passes: int, memory: int, spilled: bool) -> None:
    """Begin `run`; where its damping follows the noise, with a first pass to measure that."""
    correlation = run.correlation
    measures = correlation.recipe.spectrum.damping == "noise"
    run.begin(passes + measures, memory, spilled=spilled)
    if not measures:
        return
    traces, budget = run.fields.incident or run.fields.data, run.pool.budget
    totals: list[Float64] = []

    def measure(shots: slice) -> tuple[Float64, ...]:
        return correlation.incident_power(traces.read(shots, correlation.pairs.columns), shots)

    def add(sums: tuple[Float64, ...]) -> None:
        totals[:] = [a + b for a, b in zip(totals, sums, strict=True)] if totals else sums

    spans = shot_blocks(traces)
    each = 3 * thread_bytes(correlation) * (spans[0].stop - spans[0].start)
    run_in_order(spans, measure, max(min(budget.threads, budget.memory // each), 1), add)
    correlation.divide_by(*totals)


def warn_for_workers(run: CorrelationRun) -> None:
    """Load a few shots here too, since what workers say of constant offsets goes unheard."""
    if run.pool.remote:
        count = run.correlation.recipe.axes.shot.n
        block = Block(run.correlation, run.partition.groups(run.correlation)[0], 1)
        for first in range(0, count, -(-count // 5)):
            shot = slice(first, first + 1)
            block.load(0, shot, *run.fields.read(shot, block.columns, block.receivers))


def small_parts(correlation: Correlation, sources: slice) -> list[slice]:
    """`sources`, a megabyte of their sums at a time."""
    return blocks(sources.stop - sources.start, MB // source_bytes(correlation), sources.start)


def _checked(sums: CrossSpectra) -> bool:
    """Whether any shot has entered `sums`, once they are sure to be within single precision."""
    check_level(float(sums.level.max()))
    return bool(sums.fold.any())


def _finish(run: CorrelationRun, sums: CrossSpectra, result: Result) -> bool:
    live = _checked(sums)
    parts = small_parts(run.correlation, slice(0, len(sums.level)))
    deliver(run, partial(_gathers, run.correlation, sums), parts, result)
    return live


def _gathers(correlation: Correlation, sums: CrossSpectra, part: slice) -> Float32:
    return correlation.traces(sums.spectra[part].transpose(0, 2, 1), sums.fold[part])


def _from_disk(partial_sums: PartialSums, part: slice) -> Float32:
    return _gathers(partial_sums.stacker.correlation, partial_sums.read(part), slice(None))


def unstacked(
    correlation: Correlation, fields: Fields, context: RunContext, result: Result
) -> None:
    """Write the ``(source, shot, trace, lag)`` terms of `stack` to `result`."""
    if "fold" in correlation.norms:
        raise ParameterError("norm", "fold applies to the stack, not to correlation gathers")
    if context.pool.remote:
        raise ParameterError("resources", "correlation gathers are made in one process")
    sources, budget = len(correlation.pairs.stations), context.pool.budget
    working = 2 * thread_bytes(correlation)
    budget.require(working, "one correlation gather")
    threads = min(budget.threads, budget.memory // working)
    spans = blocks(correlation.recipe.axes.shot.n, 8 * MB // working)
    levels = [0.0]

    def loaded() -> Iterator[tuple[Block, slice, tuple[Float32, Float32]]]:
        for source in range(sources):
            for shots in spans:
                block = Block(correlation, slice(source, source + 1), shots.stop - shots.start)
                yield block, shots, run.fields.read(shots, block.columns, block.receivers)

    def gathers(item: tuple[Block, slice, tuple[Float32, Float32]]) -> Float32:
        block, shots, traces = item
        block.load(0, shots, *traces)
        terms, level = block.terms(shots)
        levels.append(level)
        return correlation.traces(terms)

    def write(traces: Float32) -> None:
        result.write(traces)
        advance(len(traces))

    with CorrelationRun(correlation, fields, context) as run:
        _begin(run, sources, threads * working, False)
        with run.shot_progress(sources) as advance:
            run_in_order(loaded(), gathers, threads, write)
    check_level(max(levels))
    if not max(levels):
        warn(_EMPTY)
