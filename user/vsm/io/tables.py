"""Small tables that go with a survey: positions, picks and weights."""

from __future__ import annotations

import io
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from vsm.core.arrays import Float64
from vsm.core.geometry import as_positions
from vsm.errors import FileError
from vsm.io.reader import Reader


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers from a file, and their `unit` if it states one."""

    values: Float64
    unit: str = ""


def read_positions(stream: io.BufferedReader, name: str) -> Table:
    """Rows of ``x, y, z``. In RSF, axis 1 holds ``x,z`` or ``x,y,z``."""
    with closing(Reader(stream, name)) as reader:
        if reader.axis(1).n not in (2, 3):
            raise FileError(name, f"axis 1 must hold x,z or x,y,z, but n1={reader.axis(1).n}")
        rows = reader.read(slice(None), rank=1, dtype=np.float64)
        return Table(as_positions(name, rows), reader.header.keys.get("unit", ""))


def read_values(stream: io.BufferedReader, name: str, shape: tuple[int, ...]) -> Table:
    """One number for each trace, shot or receiver: an array of `shape`."""
    with closing(Reader(stream, name)) as reader:
        held = tuple(axis.n for axis in reader.axes[::-1] if axis.n != 1)
        if held != tuple(n for n in shape if n != 1):
            found, wanted = (" × ".join(map(str, s[::-1])) or "1" for s in (held, shape))
            raise FileError(name, f"holds {found} values, but {wanted} are needed")
        values = reader.read_all(np.float64).reshape(shape)
        return Table(values, reader.header.keys.get("unit", ""))
