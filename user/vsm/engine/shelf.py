"""Sums on disk, for a checkpoint or between workers.

A file holds the three arrays of `Sums`, one after the other and little-endian: `spectra` in single
precision, then `fold` and `level` in double. Its name says which virtual sources it is for, the
first shot of its lane, and the shot at which to go on. It appears whole or not at all.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from vsm.core.stacking import Sums
from vsm.errors import FileError
from vsm.io.staging import StagedFile, blaming


@dataclass(frozen=True)
class Shelf:
    """A `folder` of sums that have `frequencies` and `traces` to a virtual source."""

    folder: Path
    frequencies: int
    traces: int
    #: Whether they must outlive a crash of the machine.
    durable: bool = False

    def _path(self, sources: slice, lane: slice, reached: int | str) -> Path:
        return self.folder / f"sources-{sources.start}-shots-{lane.start}-{reached}.sums"

    def _saved(self, sources: slice, lane: slice) -> list[int]:
        found = self.folder.glob(self._path(sources, lane, "[0-9]*").name)
        return sorted(int(path.stem.rpartition("-")[2]) for path in found)

    def reached(self, sources: slice, lane: slice) -> int:
        """The first shot of `lane` that is not yet in the saved sums of `sources`."""
        return max(self._saved(sources, lane), default=lane.start)

    def save(self, sources: slice, lane: slice, reached: int, sums: Sums) -> None:
        staged = StagedFile(self._path(sources, lane, reached))
        try:
            with blaming(self.folder, "write"), staged.path.open("wb") as stream:
                for array in (sums.spectra, sums.fold, sums.level):
                    stream.write(array.astype(array.dtype.newbyteorder("<"), copy=False).data)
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
    ) -> Sums:
        """The saved sums of the virtual sources `part`, within `sources`, at frequencies `band`."""
        path = self._path(sources, lane, reached)
        low, high, _ = band.indices(self.frequencies)
        count, first = sources.stop - sources.start, part.start - sources.start
        sums = Sums.zeros(part.stop - part.start, high - low, self.traces)
        row = 8 * self.traces
        with blaming(path, "read"), path.open("rb") as stream:
            if os.fstat(stream.fileno()).st_size != count * (row * (self.frequencies + 1) + 8):
                raise FileError(path, "is damaged: it has the wrong size; remove it to go on")
            for i, spectra in enumerate(sums.spectra, start=first):
                _fill(spectra, stream, row * (i * self.frequencies + low))
            _fill(sums.fold, stream, row * (count * self.frequencies + first))
            _fill(sums.level, stream, row * count * (self.frequencies + 1) + 8 * first)
        return sums

    def total(
        self, sources: slice, lanes: Sequence[slice], part: slice, band: slice = slice(None)
    ) -> Sums:
        """The finished `lanes` of `load`, added in their order."""
        total = self.load(sources, lanes[0], lanes[0].stop, part, band)
        for lane in lanes[1:]:
            total.add(self.load(sources, lane, lane.stop, part, band))
        return total


def _fill(array: NDArray[Any], stream: BinaryIO, offset: int) -> None:
    stream.seek(offset)
    stream.readinto(array.reshape(-1).view(np.uint8).data)  # type: ignore[attr-defined]
    if not np.little_endian:
        array.byteswap(inplace=True)
