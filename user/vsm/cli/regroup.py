"""Working on receiver gathers, which lie across a file's records, within the memory budget."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from vsm.arrays import Float32
from vsm.cli import rsf
from vsm.io.staging import blaming
from vsm.runtime.resources import MB
from vsm.runtime.threads import blocks, run_in_order
from vsm.survey.axes import Axis

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Blocks of this size stay in the processor's cache while they are transposed.
_BLOCK_BYTES = 4 * MB


class Regrouped(rsf.Reader):
    """A survey on `axes` in a nameless scratch file, which holds one receiver after another.

    Any thread may get or set a receiver's ``(shot, time)`` gather by its index, which counts on
    through the cubes of further axes. Like any file, it can also be read shot by shot.
    """

    def __init__(self, axes: Sequence[Axis], name: str) -> None:
        self.axes = (*axes, Axis(1), Axis(1))[: max(len(axes), 3)]
        self.name, self._folder = f"scratch copy of {name}", rsf.session().scratch
        self._samples_each, self._receivers, self._shots = (axis.n for axis in self.axes[:3])
        with blaming(self.name, f"write in {self._folder}"):
            self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
            self._file.truncate(4 * math.prod(axis.n for axis in self.axes))

    @classmethod
    def of(cls, file: rsf.Reader, part: Callable[[slice], Float32] | None = None) -> Regrouped:
        """A copy of `file`, which may be a pipe; or of what `part` gives for its records."""
        copy = cls(file.axes, file.name)
        try:
            for records in copy.blocks():
                block = (part or file.read)(records)
                for receiver, place in enumerate(copy._places(records)):
                    copy._write(block[:, receiver], place)
        except BaseException:
            copy.close()
            raise
        return copy

    def __enter__(self) -> Regrouped:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self._receivers * self.count(3)

    def __getitem__(self, receiver: int) -> Float32:
        gather = np.empty((self._shots, self._samples_each), np.float32)
        self._read(gather, receiver * self._shots)
        return gather

    def __setitem__(self, receiver: int, gather: Float32) -> None:
        self._write(gather, receiver * self._shots)

    def put(self, receiver: int, shots: NDArray[np.intp], traces: Float32) -> None:
        """Set some `shots`, in rising order, of a gather. Traces that are never set are zero."""
        starts = np.flatnonzero(np.diff(shots, prepend=-2) != 1)
        for start, run in zip(starts, np.split(traces, starts)[1:], strict=True):
            self._write(run, receiver * self._shots + int(shots[start]))

    def blocks(self) -> Iterator[slice]:
        """Slices of all records, each small and within one cube."""
        record = 4 * self._receivers * self._samples_each
        # Many receivers need larger blocks, or each one's share of a block is too small a read.
        size = max(_BLOCK_BYTES // record, min(8, rsf.budget().memory // (8 * record)))
        for first in range(0, self.count(2), self._shots):
            yield from blocks(self._shots, size, first)

    def read(self, records: slice, rank: int = 2, dtype: DTypeLike = np.float32) -> NDArray[Any]:
        """The ``(shot, receiver, time)`` `records`, which lie within one cube."""
        block = np.empty((records.stop - records.start, self._receivers, self._samples_each), "f4")
        run = np.empty_like(block[:, 0], order="C")
        for receiver, place in enumerate(self._places(records)):
            self._read(run, place)
            block[:, receiver] = run
        return block

    def write_to(self, output: rsf.Writer) -> None:
        for records in self.blocks():
            output.write(self.read(records))

    def _places(self, records: slice) -> range:
        """For each receiver, the trace of the scratch file at which `records` start."""
        cube, shot = divmod(records.start, self._shots)
        first = cube * self._receivers * self._shots + shot
        return range(first, first + self._receivers * self._shots, self._shots)

    def _read(self, traces: Float32, place: int) -> None:
        rest, offset = traces.data.cast("B"), 4 * self._samples_each * place
        with blaming(self.name, "read"):
            while rest:
                done = os.preadv(self._file.fileno(), [rest], offset)
                rest, offset = rest[done:], offset + done

    def _write(self, traces: Float32, place: int) -> None:
        rest = np.ascontiguousarray(traces, np.float32).data.cast("B")
        offset = 4 * self._samples_each * place
        with blaming(self.name, f"write in {self._folder}"):
            while rest:
                done = os.pwrite(self._file.fileno(), rest, offset)
                rest, offset = rest[done:], offset + done


def threads_for(cost: float, held: float = 0) -> int:
    """How many receivers can be worked on at once at `cost` bytes each, beside `held` bytes."""
    budget = rsf.budget()
    budget.require(cost + held, "one receiver gather")
    return int(min(budget.threads, (budget.memory - held) // cost))


def each_receiver(
    items: Sequence[Item],
    work: Callable[[Item], Result],
    deliver: Callable[[Result], object] | None = None,
    *,
    threads: int,
) -> None:
    """`run_in_order` over `items`, which are receivers or groups of them, showing progress."""
    with rsf.progress(len(items), "gather") as advance:

        def done(result: Result) -> None:
            if deliver is not None:
                deliver(result)
            advance(1)

        run_in_order(items, work, threads, done)
