"""What Madagascar's programs write, as lists of traces: sfsegyread's, and moving spreads."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from vsm.arrays import Float32, Float64, Indices
from vsm.errors import FileError, ParameterError
from vsm.io import survey
from vsm.io.reader import Reader
from vsm.io.traces.fields import STARTS, Field, Headers
from vsm.io.traces.listing import HEADER_BLOCK, Rows, TraceList, join_rows
from vsm.io.traces.options import Decoding
from vsm.runtime.threads import blocks
from vsm.survey.axes import is_depth, is_numbered, is_time
from vsm.survey.kinds import Kind


def list_headed(data: Reader, tfile: Reader, decoding: Decoding) -> TraceList:
    """The traces in seekable `data`, whose headers are the rows of `tfile`."""
    time = survey.time_axis(data.header)
    if tfile.count(1) != data.count(1):
        problem = f"holds {tfile.count(1)} headers, but {data.name} has {data.count(1)} traces"
        raise FileError(tfile.name, problem)
    if tfile.axis(1).n < 71:  # the fields of bytes 1 to 180, which is all that older versions kept
        raise FileError(tfile.name, f"is not a file of trace headers: n1={tfile.axis(1).n}")
    parts, origin = [], None
    for part in blocks(data.count(1), HEADER_BLOCK):
        table = tfile.read(part, rank=1, dtype=np.float64)
        headers = Headers(tfile.name, partial(_column, table), decoding)
        if origin is None:  # sfsegyread takes o1 from the first trace, and ignores its scalar
            origin = time.origin - headers["delrt"][0] / 1000
        start = np.round(origin + headers.delay(), 9)
        parts.append(headers.rows(0, start, time.step, time.n))
    return TraceList(data.name, *join_rows(parts), decoding.unit or "m", _reader(data))


def _column(table: Float64, field: Field) -> Float64:
    if field.byte not in STARTS or not field.type.startswith(("i2", "i4", "u")):
        problem = "a tfile holds only the standard fields; read the SEG-Y itself, with tape="
        raise ParameterError("keys", problem)
    column = STARTS.index(field.byte)
    return table[:, column] if column < table.shape[1] else np.zeros(len(table))


def list_offsets(data: Reader, decoding: Decoding) -> TraceList:
    """The traces in seekable `data`, which has offset on axis 2 and shot or midpoint on axis 3."""
    survey.require_cube(data.header)
    axes = survey.survey_axes(data.header)
    if is_time(axes.receiver) or any(map(is_numbered, axes)):
        raise FileError(data.name, "needs coordinates on axes 2 and 3; set them with sfput")
    offsets = axes.receiver.values * (2 if Kind.HALF in axes.receiver.kind else 1)
    sources = axes.shot.values[:, None] + 0 * offsets
    if Kind.MIDPOINT in axes.shot.kind:
        sources -= offsets / 2
    # Headers have six digits, so sums that should be equal may not quite be.
    grain = abs(axes.receiver.step) / 1000
    if not grain:
        raise FileError(data.name, "needs an offset step, d2=")
    shots, receivers = (_merged(x.ravel(), grain) for x in (sources, sources + offsets))
    kinds = Rows.of(np.ones(len(shots)), 1, axes.time.origin, axes.time.step, axes.time.n)
    unit = decoding.unit or axes.receiver.unit
    ends = Rows.of(0, 0, 0, shots, 0, 0), Rows.of(0, 0, receivers, 0, 0)
    if is_depth(axes.receiver):
        ends = Rows.of(0, 0, 0, 0, 0, shots), Rows.of(0, 0, 0, 0, receivers)
    return TraceList(data.name, *ends, kinds, unit, _reader(data))


def _merged(x: Float64, grain: float) -> Float64:
    values, index = np.unique(x, return_inverse=True)
    new = np.append(True, np.diff(values) > grain)
    return np.round(values[new], 9)[np.cumsum(new) - 1][index]


def _reader(data: Reader) -> Callable[[Indices], Float32]:
    data.nonfinite = "keep"

    def read(indices: Indices) -> Float32:
        runs = np.split(indices, np.flatnonzero(np.diff(indices) != 1) + 1)
        return np.vstack([data.read(slice(run[0], run[-1] + 1), rank=1) for run in runs])

    return read
