"""Sums on disk, for a checkpoint or between workers.

A file holds the arrays of `CrossSpectra`, one after the other and little-endian: `spectra` in
single precision, then `fold`, `level` and `power` in double. Its name says which virtual sources it
is for, the first shot of its lane, and the shot at which to go on. It appears whole or not at all.

In a checkpoint of format 2 it ends in four more bytes, little-endian: the CRC-32 of the run's seal,
the file's name and the arrays. So a file that was changed, renamed or taken from another run shows.
"""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float64
from vsm.errors import FileError
from vsm.io.staging import StagedFile, blaming
from vsm.redatuming.stacking import CrossSpectra


@dataclass(frozen=True)
class SumFiles:
    """A `folder` of sums that have `frequencies`, `traces` and `powers` to a virtual source."""

    folder: Path
    frequencies: int
    traces: int
    powers: int
    #: Whether they must outlive a crash of the machine.
    durable: bool = False
    #: What tells their run from any other, if they are to carry checksums.
    seal: str | None = None

    def _path(self, sources: slice, lane: slice, reached: int | str) -> Path:
        return self.folder / f"sources-{sources.start}-shots-{lane.start}-{reached}.sums"

    def _saved(self, sources: slice, lane: slice) -> list[int]:
        found = self.folder.glob(self._path(sources, lane, "[0-9]*").name)
        ends = (path.stem.split("-", 4)[4] for path in found)
        return sorted(int(end) for end in ends if end.isdecimal())

    def _first_checksum(self, path: Path) -> int:
        return zlib.crc32(f"{self.seal}{path.name}".encode())

    def check(self, sources: slice, lane: slice, reached: int) -> None:
        """Refuse saved sums that are not as they were written."""
        path = self._path(sources, lane, reached)
        checksum, sound = self._first_checksum(path), lane.start < reached <= lane.stop
        with self._opened(sources, lane, reached) as (stream, starts):
            for dtype, first, last in (("<f4", 0, starts[1]), ("<f8", starts[1], starts[-1])):
                for start in range(first, last, 1 << 20):
                    chunk = stream.read(min(1 << 20, last - start))
                    checksum = zlib.crc32(chunk, checksum)
                    if self.seal is None:  # this is all that can be known without checksums
                        sound &= not np.isnan(np.frombuffer(chunk, dtype)).any()
            if not sound or (self.seal and stream.read() != checksum.to_bytes(4, "little")):
                raise FileError(path, "is damaged, or is another run's; remove it to go on")

    def reached(self, sources: slice, lane: slice) -> int:
        """The first shot of `lane` that is not yet in the saved sums of `sources`."""
        return max(self._saved(sources, lane), default=lane.start)

    def save(self, sources: slice, lane: slice, reached: int, sums: CrossSpectra) -> None:
        path = self._path(sources, lane, reached)
        staged, checksum = StagedFile(path), self._first_checksum(path)
        try:
            with blaming(self.folder, "write"), staged.path.open("wb") as stream:
                for array in (*sums.spectra, *sums.arrays[1:]):
                    stored = array.astype(array.dtype.newbyteorder("<"), copy=False).ravel().data
                    stream.write(stored)
                    if self.seal:
                        checksum = zlib.crc32(stored, checksum)
                if self.seal:
                    stream.write(checksum.to_bytes(4, "little"))
                if self.durable:
                    stream.flush()
                    os.fsync(stream.fileno())
            staged.commit()
        finally:
            staged.discard()
        for older in self._saved(sources, lane)[:-1]:
            self._path(sources, lane, older).unlink(missing_ok=True)

    def load(
        self, sources: slice, lane: slice, reached: int, part: slice, band: slice = slice(None)
    ) -> CrossSpectra:
        """The saved sums of the virtual sources `part`, within `sources`, at frequencies `band`."""
        low, high, _ = band.indices(self.frequencies)
        sums = CrossSpectra.zeros(part.stop - part.start, high - low, self.traces, self.powers)
        first = part.start - sources.start
        with self._opened(sources, lane, reached) as (stream, starts):
            for i, source in enumerate(range(first, first + len(sums.level))):
                row = source * self.frequencies + low
                _fill(sums.spectra[i], stream, 8 * self.traces * row)
                _fill(sums.power[i], stream, starts[3] + 8 * self.powers * row)
            _fill(sums.fold, stream, starts[1] + 8 * self.traces * first)
            _fill(sums.level, stream, starts[2] + 8 * first)
        return sums

    def power(self, sources: slice, lane: slice) -> Float64:
        """The `CrossSpectra.power` of a finished lane."""
        power = np.empty((sources.stop - sources.start, self.frequencies, self.powers))
        with self._opened(sources, lane, lane.stop) as (stream, starts):
            _fill(power, stream, starts[3])
        return power

    @contextmanager
    def _opened(
        self, sources: slice, lane: slice, reached: int
    ) -> Iterator[tuple[BinaryIO, list[int]]]:
        """A file of sums, and the offsets at which its arrays start."""
        path = self._path(sources, lane, reached)
        items = (self.frequencies * self.traces, self.traces, 1, self.frequencies * self.powers)
        starts = [8 * (sources.stop - sources.start) * n for n in accumulate(items, initial=0)]
        with blaming(path, "read"), path.open("rb") as stream:
            if os.fstat(stream.fileno()).st_size != starts[-1] + (4 if self.seal else 0):
                raise FileError(path, "is damaged: it has the wrong size; remove it to go on")
            yield stream, starts

    def total(
        self, sources: slice, lanes: Sequence[slice], part: slice, band: slice = slice(None)
    ) -> CrossSpectra:
        """The finished `lanes` of `load`, added in their order."""
        total = self.load(sources, lanes[0], lanes[0].stop, part, band)
        for lane in lanes[1:]:
            total.add(self.load(sources, lane, lane.stop, part, band))
        return total


def _fill(array: NDArray[Any], stream: BinaryIO, offset: int) -> None:
    stream.seek(offset)
    stored = np.frombuffer(stream.read(array.nbytes), array.dtype.newbyteorder("<"))
    array[...] = stored.reshape(array.shape)
