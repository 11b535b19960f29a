"""Working on receiver gathers, which lie across a file's records, within the memory budget."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable

import numpy as np

from vsm.arrays import Float32
from vsm.cli import rsf
from vsm.io.header import END_OF_HEADER, axis_keys, format_keys
from vsm.io.staging import blaming
from vsm.runtime.resources import MB
from vsm.runtime.threads import blocks, run_in_order

#: Blocks of this size already make the reads long enough.
_BLOCK_BYTES = 32 * MB


def by_receiver(
    file: rsf.Reader, work: Callable[[Float32], Float32], *, workspace: float
) -> rsf.Reader:
    """Apply `work` to ``(shot, receiver, time)`` blocks that hold every shot of some receivers.

    The results make a nameless scratch file with the axes of `file`, which must be seekable.
    `workspace` is the memory that `work` needs, in multiples of one block.
    """
    samples, receivers, shots = (file.axis(i).n for i in (1, 2, 3))
    gather = 4 * shots * samples
    budget, cost = rsf.budget(), gather * (1 + workspace)
    budget.require(cost, "one receiver gather")
    threads = int(min(budget.threads, budget.memory // cost))
    size = int(max(min(_BLOCK_BYTES // gather, budget.memory // (cost * threads)), 1))
    keys = axis_keys(file.axes) | {"data_format": "native_float", "in": "stdin"}
    header = format_keys(keys).encode() + END_OF_HEADER
    name, folder = f"scratch copy of {file.name}", rsf.session().scratch
    items = [(cube, part) for cube in range(file.count(3)) for part in blocks(receivers, size)]

    def process(item: tuple[int, slice]) -> tuple[range, Float32]:
        cube, part = item
        first, count = cube * shots * receivers + part.start, part.stop - part.start
        traces = range(first, first + shots * receivers, receivers)
        block = np.empty((shots, count, samples), np.float32)
        for run, trace in zip(block, traces, strict=True):
            run[:] = file.read(slice(trace, trace + count), rank=1)
        return traces, work(block)

    with (
        blaming(name, f"write in {folder}"),
        tempfile.TemporaryFile(dir=folder) as copy,
        rsf.progress(receivers * file.count(3), "receiver") as advance,
    ):

        def deliver(done: tuple[range, Float32]) -> None:
            for trace, run in zip(*done, strict=True):
                copy.seek(len(header) + 4 * samples * trace)
                copy.write(run.data)
            advance(done[1].shape[1])

        copy.write(header)
        run_in_order(items, process, threads, deliver)
        copy.seek(0)
        return rsf.Reader(os.fdopen(os.dup(copy.fileno()), "rb"), name)
