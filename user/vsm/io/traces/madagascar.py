"""What Madagascar's programs write, as lists of traces: sfsegyread's, and moving spreads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float32, Float64, Indices
from vsm.errors import FileError, ParameterError, warn
from vsm.io import survey
from vsm.io.header import Header
from vsm.io.reader import Reader
from vsm.io.traces.fields import STARTS, Field, Headers
from vsm.io.traces.listing import AUXILIARY, HEADER_BLOCK, Rows, TraceList, join_rows
from vsm.io.traces.options import Decoding
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axes, field_numbers, is_depth, is_numbered, is_time
from vsm.survey.geometry import RollingGeometry, length_unit, rolling_geometry
from vsm.survey.kinds import Kind
from vsm.survey.stations import ABSENT, Stations


def list_headed(data: Reader, tfile: Reader, decoding: Decoding) -> TraceList:
    """The traces in seekable `data`, whose headers are the rows of `tfile`."""
    time = survey.time_axis(_timed(data.header, decoding))
    if tfile.count(1) != data.count(1):
        problem = f"holds {tfile.count(1)} headers, but {data.name} has {data.count(1)} traces"
        raise FileError(tfile.name, problem)
    if tfile.axis(1).n < 71:  # the fields of bytes 1 to 180, which is all that older versions kept
        raise FileError(tfile.name, f"is not a file of trace headers: n1={tfile.axis(1).n}")
    parts, doubts, origin = [], [], None
    for part in blocks(data.count(1), HEADER_BLOCK):
        table = tfile.read(part, rank=1, dtype=np.float64)
        headers = Headers(tfile.name, partial(_column, table), decoding)
        if origin is None:  # sfsegyread takes o1 from the first trace, and ignores its scalar
            origin = time.origin - headers["delrt"][0] / 1000
        start = np.round(origin + headers.delay(), 9)
        parts.append(headers.rows(0, start, time.step, time.n))
        headers.check_lags(time.step * time.n)
        doubts += headers.doubts(part.start)
    rows, unit = join_rows(parts), decoding.unit or "m"
    return TraceList(data.name, *rows, unit, _reader(data), doubts=tuple(doubts))


def _timed(header: Header, decoding: Decoding) -> Header:
    """`header`, with the user's sample interval in the place of one that it lacks."""
    if decoding.dt is None or header.number("d1", 0) > 0:
        return header
    return replace(header, keys={**header.keys, "d1": str(decoding.dt)})


def _column(table: Float64, field: Field) -> Float64:
    if field.byte not in STARTS or not field.type.startswith(("i2", "i4", "u")):
        problem = "a tfile holds only the standard fields; read the SEG-Y itself, with tape="
        raise ParameterError("keys", problem)
    column = STARTS.index(field.byte)
    return table[:, column] if column < table.shape[1] else np.zeros(len(table))


def list_offsets(data: Reader, decoding: Decoding, declared: bool = False) -> TraceList:
    """The traces in `data`, which has offset on axis 2 and shot or midpoint on axis 3.

    Unless the user has `declared` that, the offsets of sfkirmod are checked against the arrivals.
    """
    axes = _survey_axes(data, decoding)
    if (rolling := rolling_geometry(axes)) is not None:
        return _list_partners(data, axes, rolling, decoding)
    _require_coordinates(data, axes)
    doubtful = not declared and survey.has_stale_offsets(data.header)
    if doubtful and Kind.MIDPOINT not in axes.shot.kind and _has_fixed_receivers(data, axes):
        return list_fixed(data, decoding)
    offsets = axes.receiver.values * (2 if Kind.HALF in axes.receiver.kind else 1)
    sources = axes.shot.values[:, None] + 0 * offsets
    if Kind.MIDPOINT in axes.shot.kind:
        sources -= offsets / 2
    # Headers have six digits, so sums that should be equal may not quite be.
    grain = abs(axes.receiver.step) / 1000
    if not grain:
        raise FileError(data.name, "needs an offset step, d2=")
    shots, receivers = (_merged(x.ravel(), grain) for x in (sources, sources + offsets))
    return _list_line(data, axes, shots, receivers, decoding)


def list_fixed(data: Reader, decoding: Decoding) -> TraceList:
    """The traces in `data`, which has the receivers' coordinates on axis 2, whatever its label."""
    axes = _survey_axes(data, decoding)
    _require_coordinates(data, axes)
    shots, receivers = np.meshgrid(axes.shot.values, axes.receiver.values, indexing="ij")
    return _list_line(data, axes, shots.ravel(), receivers.ravel(), decoding)


def _survey_axes(data: Reader, decoding: Decoding) -> Axes:
    survey.require_cube(data.header)
    return survey.survey_axes(_timed(data.header, decoding))


def _require_coordinates(data: Reader, axes: Axes) -> None:
    if is_time(axes.receiver) or any(map(is_numbered, axes)):
        cure = "set o#= d#= label#= and unit#= with sfput"
        raise FileError(data.name, f"needs coordinates on axes 2 and 3; {cure}")


def _kinds(axes: Axes, code: ArrayLike = 1) -> Rows:
    codes = np.broadcast_to(code, axes.shape[:2]).ravel()
    return Rows.of(codes, 1, axes.time.origin, axes.time.step, axes.time.n)


def _list_line(
    data: Reader, axes: Axes, shots: Float64, receivers: Float64, decoding: Decoding
) -> TraceList:
    """Traces with these coordinates, along x or down a well."""
    numbers: ArrayLike = 0
    if (known := field_numbers(axes.shot)) is not None and Kind.MIDPOINT not in axes.shot.kind:
        numbers = np.repeat(np.nan_to_num(known), axes.receiver.n)
    ends = Rows.of(numbers, 0, 0, shots, 0, 0), Rows.of(0, 0, receivers, 0, 0)
    if is_depth(axes.receiver):
        ends = Rows.of(numbers, 0, 0, 0, 0, shots), Rows.of(0, 0, 0, 0, receivers)
    unit = decoding.unit or axes.receiver.unit
    return TraceList(data.name, *ends, _kinds(axes), unit, _reader(data))


def _list_partners(
    data: Reader, axes: Axes, geometry: RollingGeometry, decoding: Decoding
) -> TraceList:
    """The traces of an offset or list layout that knows the receiver of each."""
    sources, table = axes.shot.stations or Stations(), geometry.channels
    partners = sources.partners.receivers if sources.partners else Stations()
    shot, receiver = np.repeat(np.arange(axes.shot.n), axes.receiver.n), table.ravel()

    def numbers(stations: Stations, index: Indices) -> ArrayLike:
        return 0 if stations.numbers is None else np.nan_to_num(stations.numbers)[index]

    return TraceList(
        data.name,
        Rows.of(numbers(sources, shot), 0, 0, *geometry.shots[shot].T),
        Rows.of(numbers(partners, receiver), 0, *geometry.receivers[receiver].T),
        _kinds(axes, np.where(table == ABSENT, AUXILIARY[0], 1)),
        decoding.unit or length_unit(axes),
        _reader(data),
    )


def _has_fixed_receivers(data: Reader, axes: Axes) -> bool:
    """Whether sfkirmod had absoff=y, which its header does not say.

    Times are the same with source and receiver exchanged, but only if both are rightly placed.
    """
    if not data.seekable or not axes.shot.values.any():
        return False  # a dry run from a pipe; or one shot at 0, where the two are the same
    some = (np.unique(np.linspace(0, n - 1, 12).astype(np.intp)) for n in axes.shape[:2])
    shot, trace = (each.ravel() for each in np.meshgrid(*some, indexing="ij"))
    sizes = np.abs(np.nan_to_num(_reader(data)(shot * axes.receiver.n + trace)))
    peaks = sizes.max(axis=1)
    seen = peaks > 1e-2 * peaks.max()
    first = (sizes > 0.3 * peaks[:, None]).argmax(axis=1)[seen]
    times = axes.time.values[first]
    x, h = axes.shot.values[shot[seen]], axes.receiver.values[trace[seen]]
    moving = fixed = 1.0
    if min(len(np.unique(x)), len(np.unique(h))) >= 2 and len(times) >= 10:
        moving, fixed = (_asymmetry(times, x, r) + axes.time.step / 4 for r in (x + h, h))
    if fixed > 2.5 * moving:
        return False
    if moving > 2.5 * fixed:
        warn(
            f"{data.name}: its arrivals are those of sfkirmod absoff=y, so axis 2 is taken for "
            "fixed receivers; offset=n confirms that, and offset=y says that it is offset"
        )
        return True
    warn(
        f"{data.name}: axis 2 is taken for sfkirmod's offset; offset=y confirms that, and offset=n "
        "says that it holds fixed receivers, as with absoff=y"
    )
    return False


def _asymmetry(times: Float64, sources: Float64, receivers: Float64) -> float:
    """The rms misfit of a smooth reflector's moveout, which is symmetric in its two ends."""
    s, r = (
        (end - sources.mean()) / (np.ptp(sources) + np.ptp(receivers))
        for end in (sources, receivers)
    )
    terms = np.column_stack([np.vander(s + r, 5), (s - r) ** 2])
    squares = terms @ np.linalg.lstsq(terms, times**2)[0]
    return float(np.sqrt(np.mean((np.sqrt(np.abs(squares)) - times) ** 2)))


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
