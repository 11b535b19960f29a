"""Reading an RSF file or pipe in blocks."""

from __future__ import annotations

import io
import math
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from vsm.arrays import first_nonfinite
from vsm.errors import FileError
from vsm.io import binaries, embedded, paths
from vsm.io.backend import Backend, Samples
from vsm.io.header import Header, read_header
from vsm.io.history import with_stations
from vsm.io.staging import blaming, is_being_replaced, require_space
from vsm.survey.axes import Axis


def open_stream(path: str | Path, name: str) -> io.BufferedReader:
    with blaming(name, "read"):
        return Path(path).open("rb")


class Reader:
    """An open RSF file, called `name` in messages.

    The header is read at once. Samples come in *records*: with ``rank=2``, a record spans axes 1
    and 2 (a gather), and all further axes count records. A pipe or an ASCII file can only be read
    in order, by one thread at a time, until it is made `seekable`.
    """

    #: What to do about NaN and infinity: "error", "zero" or "keep".
    nonfinite = "error"
    _position = 0

    def __init__(
        self,
        stream: io.BufferedReader,
        name: str,
        backend: Backend = embedded,
        binary: Path | None = None,
    ) -> None:
        """`binary` overrides the header's ``in=``, which may be relative to another process."""
        self.name = name
        self._streams = [stream]
        self._backend = backend
        self._opened: Samples | None = None
        try:
            self._open(stream, binary)
        except BaseException:
            self.close()
            raise

    def _open(self, stream: io.BufferedReader, binary: Path | None) -> None:
        self.header = with_stations(read_header(stream, self.name))
        self.size = math.prod(axis.n for axis in self.axes)
        self._form, self._stored = embedded.sample_format(self.header)
        self.dtype = self._stored.newbyteorder("=")
        if not self.header.keys.get("in"):
            raise FileError(self.name, "has no in=, so its samples cannot be found")
        #: The header and the binary, where they are on disk.
        self.path = self.binary = paths.path_of(stream.fileno(), stream.name)
        if self.header.keys["in"] != "stdin":
            if binary is None:
                binary = binaries.find_binary(self.header, self.path)
                binaries.warn_of_doubts(self.header, self.path, binary)
            stream = open_stream(binary, f"{self.name}: its binary {binary}")
            self._streams.append(stream)
            self.binary = binary if paths.is_regular(stream.fileno()) else None
        self.seekable = self._form != "ascii" and paths.is_regular(stream.fileno())

    def check_size(self) -> None:
        """Refuse a binary on disk whose size is not the one that its header gives."""
        if self.seekable:
            stream = self._streams[-1]
            held = os.fstat(stream.fileno()).st_size - stream.tell()
            wanted = self.size * self._stored.itemsize
            if held != wanted:
                raise FileError(
                    self.name,
                    f"its binary is too {'short' if held < wanted else 'long'}: "
                    f"{held} bytes, where the header describes {wanted}",
                )

    def check_current(self) -> None:
        """Refuse a file that another program is replacing, or has replaced since it was opened.

        A stage in ``<( )`` opens its input at once, before an earlier stage has rewritten it.
        """
        if self.path is None:
            return
        if is_being_replaced(self.path) or not os.fstat(self._streams[0].fileno()).st_nlink:
            raise FileError(self.name, "another program is rewriting it; let that finish first")

    @property
    def header(self) -> Header:
        return self._header

    @header.setter
    def header(self, header: Header) -> None:
        self._header, self.axes = header, header.axes()

    @property
    def can_start_over(self) -> bool:
        """Whether its first samples can still be read."""
        return self.seekable or self._position == 0

    def axis(self, i: int) -> Axis:
        """Axis `i`, counting from 1, as the header has it."""
        return self.header.axis(i)

    def count(self, rank: int = 2) -> int:
        """How many records of `rank` axes there are."""
        return math.prod(axis.n for axis in self.axes[rank:])

    def read(self, records: slice, rank: int = 2, dtype: DTypeLike = np.float32) -> NDArray[Any]:
        """Read `records`; with ``rank=2`` the result is ``(record, n2, n1)``."""
        start, stop, _ = records.indices(self.count(rank))
        shape = [self.axes[i].n if i < len(self.axes) else 1 for i in reversed(range(rank))]
        if self.dtype.kind == "c" and np.dtype(dtype).kind != "c":
            raise FileError(self.name, "is complex, but real samples are needed")
        flat = self._read_flat(start * math.prod(shape), (stop - start) * math.prod(shape))
        with np.errstate(over="ignore"):
            block = flat.astype(dtype, copy=False).reshape(stop - start, *shape)
        if self.nonfinite != "keep" and (bad := first_nonfinite(block)) is not None:
            if self.nonfinite == "error":
                index = start * math.prod(shape) + int(np.ravel_multi_index(bad, block.shape))
                raise FileError(self.name, f"holds {block[bad]} at {self._describe(index)}")
            block[~np.isfinite(block)] = 0
        return block

    def read_all(self, dtype: DTypeLike = np.float32) -> NDArray[Any]:
        """Read everything, with axis 1 last."""
        return self.read(slice(1), len(self.axes), dtype)[0]

    def _read_flat(self, position: int, count: int) -> NDArray[Any]:
        if not self.seekable and position != self._position:
            raise RuntimeError(f"{self.name} was read out of order before it was made seekable")
        flat = np.empty(count, self._stored)
        with blaming(self.name, "read"):
            done = self._samples().read(flat, position)
        self._position = position + done
        if done < count:
            raise FileError(self.name, f"ends after {position + done} of its {self.size} samples")
        if not self.seekable and self._position == self.size:
            self._expect_end()
        return flat

    def _expect_end(self) -> None:
        if self._samples().read(np.empty(1, self._stored), self.size):
            raise FileError(self.name, f"holds more than the {self.size} samples of its header")

    def _samples(self) -> Samples:
        if self._opened is None:
            self.check_size()
            stream = self._streams[-1]
            if self._form == "ascii":
                self._opened = embedded.TextSamples(stream, self.name)
            else:
                self._opened = self._backend.open_samples(stream, self.binary, self._stored)
        return self._opened

    def _describe(self, index: int) -> str:
        place = np.unravel_index(index, [axis.n for axis in self.axes], order="F")
        names = ["sample", "receiver", "shot", *(f"axis {i} index" for i in range(4, 10))]
        parts = [f"{name} {i}" for name, i in zip(names, place, strict=False)]
        return f"{', '.join(reversed(parts))} (counting from 0); nan=zero reads it as zero"

    def make_seekable(self, scratch: Path) -> None:
        """Copy an unread pipe to a nameless file in the folder `scratch`, to read in any order."""
        if self.seekable:
            return
        name = f"scratch copy of {self.name}"
        require_space(scratch, self.size * self._stored.itemsize, name)
        with blaming(name, f"write in {scratch}"), tempfile.TemporaryFile(dir=scratch) as copy:
            for position in range(0, self.size, 1 << 20):
                copy.write(self._read_flat(position, min(1 << 20, self.size - position)).data)
            copy.seek(0)
            self._streams.append(os.fdopen(os.dup(copy.fileno()), "rb"))
        self._opened = embedded.BinarySamples(self._streams[-1])
        self.binary, self.seekable = None, True

    def close(self) -> None:
        for stream in self._streams:
            stream.close()
