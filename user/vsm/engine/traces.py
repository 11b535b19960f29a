"""Where a job's traces come from: an array, or a file that other processes can open too."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from vsm.arrays import Float32, Indices
from vsm.errors import FileError
from vsm.io.reader import Reader, open_stream
from vsm.io.rsf import new_file
from vsm.redatuming.stacking import as_slice
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axis


class Traces(Protocol):
    """A survey that is read by shots."""

    @property
    def shape(self) -> tuple[int, int, int]: ...

    @property
    def seekable(self) -> bool:
        """Whether shots can be read in any order, again, and by several threads at once."""

    def read(self, shots: slice, receivers: Indices | None = None) -> Float32:
        """``(shot, receiver, time)``, which the caller must not change."""

    def seekable_in(self, scratch: Path) -> Traces:
        """The same traces, seekable: copied to the folder `scratch` if they must be."""

    def shared_in(self, scratch: Path) -> Traces:
        """The same traces for other processes: copied to the folder `scratch` if they must be."""


@dataclass(frozen=True, eq=False)
class ArrayTraces:
    cube: Float32
    seekable = True

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.cube.shape[0], self.cube.shape[1], self.cube.shape[2]

    def read(self, shots: slice, receivers: Indices | None = None) -> Float32:
        return np.ascontiguousarray(_only(self.cube[shots], receivers))

    def seekable_in(self, scratch: Path) -> Traces:
        return self

    def shared_in(self, scratch: Path) -> Traces:
        return _copied(self, scratch)


class FileTraces:
    """The traces of an open RSF file, `receivers` to a shot (by default, its ``n2``).

    It pickles as the place of its binary, so a worker reads its own blocks.
    """

    def __init__(self, reader: Reader, receivers: int | None = None) -> None:
        self._reader = reader
        receivers = receivers or reader.axis(2).n
        self.shape = (reader.count(1) // receivers, receivers, reader.axis(1).n)

    @property
    def seekable(self) -> bool:
        return self._reader.seekable

    def read(self, shots: slice, receivers: Indices | None = None) -> Float32:
        start, stop, _ = shots.indices(self.shape[0])
        width = self.shape[1]
        if receivers is not None and self.seekable and np.ptp(receivers) < width // 2:
            low, high = int(receivers.min()), int(receivers.max()) + 1
            spans = (slice(k * width + low, k * width + high) for k in range(start, stop))
            return _only(np.stack([self._reader.read(span, 1) for span in spans]), receivers - low)
        traces = self._reader.read(slice(start * width, stop * width), 1)
        return _only(traces.reshape(-1, *self.shape[1:]), receivers)

    def seekable_in(self, scratch: Path) -> Traces:
        self._reader.make_seekable(scratch)
        return self

    def shared_in(self, scratch: Path) -> Traces:
        reader = self._reader
        return self if reader.seekable and reader.path and reader.binary else _copied(self, scratch)

    def __reduce__(self) -> tuple[Any, ...]:
        reader = self._reader
        assert reader.path is not None and reader.binary is not None
        place = (reader.path.absolute(), reader.binary.absolute())
        return _RemoteTraces, (place, reader.name, reader.nonfinite, self.shape)


class _RemoteTraces:
    """`FileTraces` in another process. It opens the file in a task, which can report errors."""

    seekable = True

    def __init__(
        self, place: tuple[Path, Path], name: str, nonfinite: str, shape: tuple[int, int, int]
    ) -> None:
        self._place, self._name, self._nonfinite, self.shape = place, name, nonfinite, shape

    def read(self, shots: slice, receivers: Indices | None = None) -> Float32:
        header, binary = self._place
        if not (header.exists() and binary.exists()):
            host = os.uname().nodename
            raise FileError(self._name, f"the worker on {host} cannot see it; use shared storage")
        reader = Reader(open_stream(header, self._name), self._name, binary=binary)
        reader.nonfinite = self._nonfinite
        try:
            return FileTraces(reader, self.shape[1]).read(shots, receivers)
        finally:
            reader.close()

    def seekable_in(self, scratch: Path) -> Traces:
        return self

    def shared_in(self, scratch: Path) -> Traces:
        return self


def _only(cube: Float32, receivers: Indices | None) -> Float32:
    if receivers is None:
        return cube
    chosen = as_slice(receivers)
    return cube[:, chosen] if isinstance(chosen, slice) else cube.take(chosen, axis=1)


def _copied(traces: Traces, scratch: Path) -> Traces:
    path = scratch.absolute() / f"input-{os.urandom(4).hex()}.rsf"
    with new_file(path) as copy:
        copy.set_axes(Axis(n) for n in traces.shape[::-1])
        for shots in shot_blocks(traces):
            copy.write(traces.read(shots))
    return _RemoteTraces((path, path), str(path), "keep", traces.shape)


def shots_per_read(traces: Traces) -> int:
    """How many shots make a block that stays in the processor's cache."""
    return max((1 << 18) // (traces.shape[1] * traces.shape[2]), 1)


def shot_blocks(traces: Traces, shots: slice = slice(None)) -> list[slice]:
    start, stop, _ = shots.indices(traces.shape[0])
    return blocks(stop - start, shots_per_read(traces), start)


@dataclass(frozen=True)
class Fields:
    """The two inputs of a correlation. Without an `incident` field, the data serve as that too."""

    data: Traces
    incident: Traces | None = None

    def __iter__(self) -> Iterator[Traces]:
        return (traces for traces in (self.data, self.incident) if traces is not None)

    def changed(self, change: Callable[[Traces], Traces]) -> Fields:
        incident = None if self.incident is None else change(self.incident)
        return replace(self, data=change(self.data), incident=incident)

    @property
    def seekable(self) -> bool:
        return all(traces.seekable for traces in self)

    def read(self, shots: slice, columns: Indices, receivers: Indices) -> tuple[Float32, Float32]:
        """The incident field at its `columns`, and the data at `receivers`."""
        data = self.data.read(shots, receivers)
        if self.incident is not None:
            return self.incident.read(shots, columns), data
        # Every virtual source is paired with itself, so it is among the receivers.
        return _only(data, np.searchsorted(receivers, columns)), data
