"""A list of traces: what their headers say, whatever file they came from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.arrays import Float32, Float64, Indices, Mask
from vsm.errors import FileError, warn
from vsm.io.traces.stamp import Stamp

#: The columns of `TraceList.shots`: field record, source point, and a number for the file.
RECORD, POINT, FILE = 0, 1, 2
#: The columns of `TraceList.receivers`. The offset is there only where x and y are not.
CHANNEL, OFFSET = 0, 1
#: The last three columns of both hold x, y and depth.
XYZ = slice(-3, None)
#: The columns of `TraceList.kinds`. The code is SEG-Y's trace identification; times are in seconds.
CODE, COMPONENT, START, STEP, LENGTH = range(5)

DEAD = (2, 3)
#: Time break, uphole, sweep, timing, water break, gun signatures, and a vibrator's own signals.
AUXILIARY = (-1, *range(4, 11), *range(18, 23))

#: The memory that binning takes for each trace, and the number of headers to decode at once.
BYTES_PER_TRACE = 96
HEADER_BLOCK = 1 << 14


@dataclass(frozen=True, eq=False)
class Rows:
    """A row of numbers for each trace, ``values[index]``. Equal rows are stored once, sorted."""

    values: Float64
    index: NDArray[np.int32]

    @classmethod
    def of(cls, *columns: ArrayLike) -> Rows:
        table = np.column_stack(np.broadcast_arrays(*columns)).astype(np.float64)
        order = np.lexsort(table.T[::-1])
        table = table[order]
        new = np.append(True, (table[1:] != table[:-1]).any(axis=1))
        index = np.empty(len(table), np.int32)
        index[order] = np.cumsum(new) - 1
        return cls(table[new], index)

    @classmethod
    def joined(cls, parts: Sequence[Rows]) -> Rows:
        starts = np.cumsum([0, *(len(part.values) for part in parts)])
        merged = cls.of(*np.concatenate([part.values for part in parts]).T)
        index = [merged.index[start:][p.index] for start, p in zip(starts, parts, strict=False)]
        return cls(merged.values, np.concatenate(index))

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, traces: Mask | Indices) -> Rows:
        index = self.index[traces]
        used = np.bincount(index, minlength=len(self.values)) > 0
        return Rows(self.values[used], (np.cumsum(used, dtype=np.int32) - 1)[index])

    def column(self, i: int) -> Float64:
        """Column `i` of every trace."""
        return self.values[:, i][self.index]

    def mapped(self, *columns: ArrayLike) -> Rows:
        """The rows that result from putting `columns` in the place of `values`."""
        merged = Rows.of(*columns)
        return Rows(merged.values, merged.index[self.index])


def varies(values: Float64) -> bool:
    """Whether the rows of `values` differ."""
    return bool(np.ptp(values, axis=0).any())


def count_pairs(first: NDArray[np.integer], second: NDArray[np.integer]) -> int:
    """How many different pairs of indices there are."""
    cells = first * np.int64(second.max() + 1) + second
    cells.sort()
    return 1 + int(np.count_nonzero(cells[1:] != cells[:-1]))


def shot_column(shots: Rows) -> int:
    """The column that numbers the shots: the first that varies, or else the first that is set."""
    numbers = shots.values[:, : XYZ.start]
    # A blank header is no reason to think that a number varies.
    written = numbers[shots.values[:, [RECORD, POINT, -3, -2, -1]].any(axis=1)]
    for rows in (written, numbers):
        if len(rows) > 1 and varies(rows):
            return int(np.argmax(np.ptp(rows, axis=0) > 0))
    return int(np.argmax(numbers[-1] != 0))


@dataclass(frozen=True, eq=False)
class Doubt:
    """A `problem` of some `traces`, or of all, in the file called `name`. It may be `fatal`.

    It falls away if none of those traces is read; or, if it needs them `all`, if one is not.
    """

    name: str
    problem: str
    fatal: bool = False
    traces: Indices | None = None
    all: bool = False


@dataclass(frozen=True, eq=False)
class TraceList:
    """The headers of the traces in the file called `name`, with lengths in `unit`.

    ``read(indices)`` gives their samples, ``(trace, time)``, padded with zeros to the longest in
    the list. `axes` are those that sfvswrite recorded in the file, if it did. The `doubts` wait
    until it is known what the user has chosen and corrected. Unless `shots_known`, the shots'
    coordinates are zeros that mean nothing. `label` says what the samples measure, if known.
    """

    name: str
    shots: Rows
    receivers: Rows
    kinds: Rows
    unit: str
    read: Callable[[Indices], Float32]
    axes: Stamp | None = None
    doubts: tuple[Doubt, ...] = ()
    shots_known: bool = True
    label: str = ""

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def length(self) -> int:
        return int(self.kinds.values[:, LENGTH].max())

    def voice(self, read: Mask) -> None:
        """Raise, or warn once of, the doubts that touch the traces to be `read`."""
        told = set()
        for doubt in self.doubts:
            touched = read if doubt.traces is None else read[doubt.traces]
            if not (touched.all() if doubt.all else touched.any()) or doubt.problem in told:
                continue
            if doubt.fatal:
                raise FileError(doubt.name, doubt.problem)
            warn(f"{doubt.name}: {doubt.problem}")
            told.add(doubt.problem)


def join(name: str, files: Sequence[TraceList]) -> TraceList:
    """One list of the traces of all `files`."""
    if len(files) == 1:
        return files[0]
    starts = np.cumsum([0, *map(len, files)])
    doubts = []
    for file, start in zip(files, starts, strict=False):
        own = np.arange(len(file))
        doubts += [
            replace(doubt, traces=start + (own if doubt.traces is None else doubt.traces))
            for doubt in file.doubts
        ]
        if file.unit != files[0].unit:
            problem = f"is in {file.unit}, but {files[0].name} in {files[0].unit}"
            problem += "; if that is a slip, give unit="
            doubts.append(Doubt(file.name, problem, fatal=True, traces=start + own))
    length = max(file.length for file in files)
    readers = [file.read for file in files]

    def read(indices: Indices) -> Float32:
        out = np.zeros((len(indices), length), np.float32)
        owners = np.searchsorted(starts, indices, side="right") - 1
        for i in np.unique(owners):
            samples = readers[i](indices[owners == i] - starts[i])
            out[owners == i, : samples.shape[1]] = samples
        return out

    shots, receivers, kinds = join_rows([(f.shots, f.receivers, f.kinds) for f in files])
    known = all(file.shots_known for file in files)
    return TraceList(name, shots, receivers, kinds, files[0].unit, read, None, tuple(doubts), known)


def join_rows(blocks: Sequence[tuple[Rows, Rows, Rows]]) -> tuple[Rows, Rows, Rows]:
    """The shots, receivers and kinds of consecutive `blocks` of traces."""
    shots, receivers, kinds = map(Rows.joined, zip(*blocks, strict=True))
    return shots, receivers, kinds
