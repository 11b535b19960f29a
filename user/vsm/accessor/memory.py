"""Arrays in the place of a program's files."""

from __future__ import annotations

import contextlib
import io
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.accessor.describing import Description
from vsm.errors import FileError, ParameterError
from vsm.io import station_table
from vsm.io.header import END_OF_HEADER, Header, axis_keys, format_keys, parse_words, read_header
from vsm.io.history import with_stations
from vsm.io.reader import Reader
from vsm.io.writer import Destination, Writer


def header_of(name: str, array: Description) -> Header:
    """The header that a file of `array` would have, but for its format and its binary."""
    quantity = {"label": array.attrs.get("long_name"), "unit": array.attrs.get("units")}
    text = format_keys(axis_keys(array.axes) | {k: str(v) for k, v in quantity.items() if v})
    stations = {i: axis.stations for i, axis in enumerate(array.axes, start=1) if axis.stations}
    return Header(name, text, parse_words(text, name), stations)


def as_stream(name: str, array: Description) -> io.BufferedReader:
    """`array` as an open RSF file of doubles, for a table."""
    header = header_of(name, array)
    text = header.text + format_keys({"data_format": "native_double", "in": "stdin"})
    text += station_table.encode(header.stations)
    samples = _numeric(name, array.samples).astype(np.float64)
    return nameless_file(text.encode() + END_OF_HEADER + samples.tobytes())


def nameless_file(content: bytes) -> io.BufferedReader:
    """An open file that holds `content`, and is gone once it is closed."""
    raw: Any = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
    raw.write(content)
    raw.seek(0)
    return io.BufferedReader(raw)


def _numeric(name: str, samples: NDArray[Any]) -> NDArray[Any]:
    if samples.dtype.kind not in "biufc":
        raise ParameterError(name, f"must hold numbers, not {samples.dtype}")
    return samples


class ArrayReader(Reader):
    """A `Reader` of an array, which it never changes."""

    path = binary = None
    seekable = True

    def __init__(self, name: str, array: Description) -> None:
        self.name, self.header = name, header_of(name, array)
        self._flat = _numeric(name, array.samples).reshape(-1)
        self.size, self.dtype = self._flat.size, self._flat.dtype

    def _read_flat(self, position: int, count: int) -> NDArray[Any]:
        return self._flat[position : position + count].copy()

    def check_size(self) -> None:
        pass

    def check_current(self) -> None:
        pass

    def close(self) -> None:
        pass


class ArrayWriter(Writer):
    """A `Writer` whose `samples` stay in memory. NaN marks a value that does not exist."""

    blank = math.nan

    def __init__(self, name: str, program: str, parent: Header | None) -> None:
        super().__init__(name, Destination(io.BytesIO(), None), program, parent)
        self.samples: NDArray[Any] = np.empty(0)
        self._filled = 0

    def open(self) -> None:
        if not self.samples.size:
            self.samples = np.empty(math.prod(axis.n for axis in self.axes), self.dtype)

    def write(self, samples: ArrayLike) -> None:
        self.open()
        with np.errstate(over="ignore"):
            flat = np.asarray(samples, self.dtype).reshape(-1)
        if not np.isfinite(flat).all() and np.isinf(flat).any():
            raise FileError(self.name, "the result overflows single precision; scale the input")
        self.samples[self._filled : self._filled + flat.size] = flat
        self._filled += flat.size

    @contextlib.contextmanager
    def filled_in_place(self, scratch: Path) -> Iterator[Path]:
        with tempfile.NamedTemporaryFile(dir=scratch) as spool:
            yield Path(spool.name).absolute()
            self.write(np.fromfile(spool.name, self.dtype))

    @property
    def complete(self) -> bool:
        return self._filled == math.prod(axis.n for axis in self.axes)

    def commit(self) -> None:
        if not self.complete:
            raise FileError(self.name, f"got {self._filled} of its {self.samples.size} samples")

    def discard(self) -> None:
        pass

    @property
    def header(self) -> Header:
        """The header that the file would have."""
        text: Any = io.BytesIO(self.header_text())
        return with_stations(read_header(io.BufferedReader(text), self.name))

    @property
    def totals(self) -> dict[str, float]:
        """The numbers that the program put in the header, other than those of its axes."""
        described = axis_keys(self.header.axis(i) for i in range(1, 10))
        return {
            k: v for k, v in self._keys.items() if k not in described and not isinstance(v, str)
        }
