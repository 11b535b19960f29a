"""Small tables that go with a survey: positions, picks and weights, as RSF or as text."""

from __future__ import annotations

import io
import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vsm.arrays import Float64
from vsm.errors import FileError
from vsm.io import columns, delimited, keyed, paths
from vsm.io.header import END_OF_HEADER
from vsm.io.numbering import End, within
from vsm.io.reader import Reader
from vsm.io.staging import blaming
from vsm.io.text import decode
from vsm.io.writer import Writer
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axis
from vsm.survey.geometry import as_positions
from vsm.survey.units import length_factor, metres_per


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers from a file, and their `unit` and `axes` if it states them."""

    values: Float64
    unit: str = ""
    axes: tuple[Axis, ...] = ()

    def in_unit(self, unit: str) -> Float64:
        """Lengths in `unit`, or as they are unless both units are known."""
        return self.values * length_factor(self.unit, unit)


def read_positions(stream: io.BufferedReader, name: str, end: End | None = None) -> Table:
    """Rows of ``x, y, z``: those of `end`, where the table says which those are.

    In RSF, axis 1 holds ``x,z`` or ``x,y,z``.
    """
    source = _open(stream, name)
    if isinstance(source, bytes):
        rows, unit = delimited.interpret(source, name, partial(columns.positions, end=end))
        return Table(as_positions(name, rows), unit)
    with closing(source) as reader:
        if reader.axis(1).n not in (2, 3):
            raise FileError(name, f"axis 1 must hold x,z or x,y,z, but n1={reader.axis(1).n}")
        rows = reader.read(slice(None), rank=1, dtype=np.float64)
        if end and end.axis.n < len(rows) == reader.axis(2).n:
            found = within(reader.axis(2), end.axis)
            rows = rows if found is None else rows[found]
        unit = reader.header.keys.get("unit") or reader.axis(1).unit
        return Table(as_positions(name, rows), unit)


def read_values(
    stream: io.BufferedReader,
    name: str,
    *shapes: tuple[int, ...] | tuple[End, ...],
    unpicked: bool = False,
) -> Table:
    """One number for each trace, shot or receiver: an array of the first of `shapes` that fits.

    A shape is the `End` along each dimension, or only their sizes. With `unpicked`, a trace that
    has no pick is NaN.
    """
    options = [_ends(shape) for shape in shapes]
    source = _open(stream, name)
    if isinstance(source, bytes):
        table = _text_values(source, name, options, unpicked)
    else:
        with closing(source) as reader:
            reader.nonfinite = "keep" if unpicked else reader.nonfinite
            table = _rsf_values(reader, options)
    if unpicked:
        keyed.blank_no_picks(table.values)
        if np.isnan(table.values).all():
            raise FileError(name, "has no pick for any trace of the data")
    return table


def _ends(shape: tuple[int, ...] | tuple[End, ...]) -> list[End]:
    roles = ["shot"] * (len(shape) - 1) + ["receiver"]
    sizes: Sequence[int | End] = shape
    pairs = zip(roles, sizes, strict=False)
    return [each if isinstance(each, End) else End(role, Axis(each)) for role, each in pairs]


def _rsf_values(reader: Reader, options: Sequence[Sequence[End]]) -> Table:
    axes = [axis for axis in reader.axes[::-1] if axis.n != 1]
    held = tuple(axis.n for axis in axes)
    shapes = [tuple(end.axis.n for end in ends) for ends in options]
    shape = next((s for s in shapes if held == tuple(n for n in s if n != 1)), None)
    if shape is not None:
        return Table(_all(reader, shape), reader.header.keys.get("unit", ""), reader.axes)
    for ends in (ends for ends in options if len(ends) == len(axes)):
        places = (within(axis, end.axis) for axis, end in zip(axes, ends, strict=True))
        rows = [each for each in places if each is not None]
        if len(rows) == len(axes):
            return Table(_all(reader, held)[np.ix_(*rows)], reader.header.keys.get("unit", ""))
    found, *wanted = (" × ".join(map(str, s[::-1])) or "1" for s in (held, *shapes))
    either = " or ".join(dict.fromkeys(wanted))
    raise FileError(reader.name, f"holds {found} values, but {either} are needed")


def _all(reader: Reader, shape: tuple[int, ...]) -> Float64:
    values = np.empty(shape)
    for part in blocks(reader.size, 1 << 20):
        values.reshape(-1)[part] = reader.read(part, rank=0, dtype=np.float64)
    return values


def _text_values(raw: bytes, name: str, options: Sequence[Sequence[End]], unpicked: bool) -> Table:
    problems = []
    for ends in options:
        try:
            use = partial(keyed.values, ends=ends, unpicked=unpicked)
            return Table(*delimited.interpret(raw, name, use))
        except FileError as error:
            problems.append(error.problem)
    raise FileError(name, "; or ".join(dict.fromkeys(problems)))


def _open(stream: io.BufferedReader, name: str) -> Reader | bytes:
    """A reader if `stream` is RSF, and otherwise its bytes. It takes over `stream`."""
    with blaming(name, "read"):
        raw = stream.read(delimited.MAX_BYTES + 1)
        if raw and not re.search(r"(?<!\S)(n1|in)=\S", decode(raw.partition(END_OF_HEADER)[0])):
            stream.close()
            return raw
        if not paths.is_regular(stream.fileno()):
            with stream, tempfile.TemporaryFile() as copy:
                copy.write(raw)
                shutil.copyfileobj(stream, copy)
                stream = os.fdopen(os.dup(copy.fileno()), "rb")
        stream.seek(0)
    return Reader(stream, name)


def write_positions(out: Writer, positions: Float64, unit: str, along: Axis | None = None) -> None:
    """Write rows of ``x, y, z`` in `unit`, one for each sample of the axis `along`.

    They are binary floats if that keeps them to a millimetre, and otherwise text.
    """
    error = np.abs(positions.astype(np.float32) - positions).max() * (metres_per(unit) or 1.0)
    axes = Axis(3, label="x, y, z"), along or Axis(len(positions), 1.0, label="Station number")
    axes = axes[0], replace(axes[1], stations=None)
    out.set_axes(axes, np.float32 if error <= 1e-3 else np.float64)
    out.put("unit", unit)
    out.write(positions)
