"""Streaming a survey through a core, in blocks of gathers, on all threads."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from numpy.typing import NDArray

from vsm.cli import rsf
from vsm.runtime.resources import MB
from vsm.runtime.threads import blocks, run_in_order

Block = tuple[slice, list[NDArray[Any]]]


def stream(
    inputs: Sequence[rsf.Reader],
    outputs: Sequence[rsf.Writer | Callable[[Any], object] | None],
    work: Callable[..., Sequence[Any]],
    *,
    workspace: float,
    rank: int = 2,
    passes: int = 1,
    block_bytes: int = MB,
) -> None:
    """Call ``work(shots, *blocks)`` on the same records of all `inputs`, and pass on its results.

    `shots` is a slice of axis 3; it starts again for each index of a further axis. Each block is
    ``(shot, receiver, time)``, and `work` may overwrite it. `work` runs on several threads, and
    returns one result for each of `outputs`. A result is written to its file, handed to its
    function, or dropped for None, always in order.

    `workspace` is the memory that `work` needs, in multiples of one input's block. With ``rank=3``
    a record is a whole cube, and the slice counts along axis 4. A program that streams more than
    once gives the number of `passes` to its first call, and makes its inputs seekable. Blocks of
    the default `block_bytes` stay in the processor's cache.
    """
    first = inputs[0]
    record = 4 * max(math.prod(axis.n for axis in file.axes[:rank]) for file in inputs)
    cost = record * (len(inputs) + workspace)
    budget = rsf.budget()
    budget.require(cost, "one gather" if rank == 2 else "one record")
    threads = int(min(budget.threads, budget.memory // cost))
    size = int(max(min(block_bytes // record, budget.memory // (cost * threads)), 1))
    rsf.begin(rsf.Estimate(memory=cost * size * threads, passes=passes))
    period = first.axis(rank + 1).n

    def read() -> Iterator[Block]:
        for start in range(0, first.count(rank), period):
            for part in blocks(period, size):
                records = slice(start + part.start, start + part.stop)
                yield part, [file.read(records, rank) for file in inputs]

    def process(block: Block) -> tuple[slice, Sequence[Any]]:
        return block[0], work(block[0], *block[1])

    with rsf.progress(first.count(rank)) as advance:

        def deliver(done: tuple[slice, Sequence[Any]]) -> None:
            for output, result in zip(outputs, done[1], strict=True):
                if isinstance(output, rsf.Writer):
                    output.write(result)
                elif output is not None:
                    output(result)
            advance(done[0].stop - done[0].start)

        run_in_order(read(), process, threads, deliver)
