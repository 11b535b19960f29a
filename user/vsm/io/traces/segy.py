"""A SEG-Y or SU file as a list of traces."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float32, Float64, Indices
from vsm.errors import FileError, warn
from vsm.io.traces import delays, listing, samples, stamp
from vsm.io.traces.fields import HEADER_BYTES, Field, Headers
from vsm.io.traces.layout import find_layouts
from vsm.io.traces.listing import AUXILIARY, DEAD, HEADER_BLOCK, Doubt, Rows, TraceList, join_rows
from vsm.io.traces.options import Decoding
from vsm.io.traces.records import EXTENSION_NAMES, FileHeader, FileLayout

#: Opens a file anew. A survey may have more files than can be open at once.
Opener = Callable[[], AbstractContextManager[BinaryIO]]

#: The sorting code of common-receiver gathers.
_BY_RECEIVER = 6
#: Sample rates in hertz whose intervals recorders round to whole microseconds.
_RATES = (3000, 3200, 6000, 12000, 16000, 24000, 32000, 48000)


def list_segy(opener: Opener, name: str, number: int, decoding: Decoding) -> TraceList:
    """Read the headers of the file called `name`, which is file `number` of its survey."""
    with opener() as stream:
        layouts = find_layouts(stream.fileno(), name, decoding)
        parts = [_list_part(opener, stream, name, number, each, decoding) for each in layouts]
    traces = listing.join(name, _told_apart(parts))
    delay = delays.positive_delay(traces) if decoding.t0 is None and traces.axes is None else 0
    if delay and 0.9 * delay <= (delays.first_arrival(traces) or 0) <= 1.5 * delay:
        problem = (
            f"its traces start {delay:g} s late, and are then quiet for as long; if that delay is "
            f"a pre-trigger, give t0={-delay:g}, and if not, t0={delay:g}"
        )
        traces = replace(traces, doubts=(*traces.doubts, Doubt(name, problem)))
    return traces


def _told_apart(parts: list[TraceList]) -> list[TraceList]:
    """Number the shots of files that were joined by their order, if nothing else differs."""
    if len(parts) == 1 or listing.varies(np.vstack([part.shots.values for part in parts])):
        return parts
    if not all(np.array_equal(part.receivers.values, parts[0].receivers.values) for part in parts):
        return parts
    name = parts[0].name
    warn(f"{name}: is {len(parts)} files in one, whose shots are numbered in their order")
    return [
        replace(part, shots=part.shots.mapped(i, *part.shots.values[:, 1:].T))
        for i, part in enumerate(parts, start=1)
    ]


def _list_part(
    opener: Opener, stream: BinaryIO, name: str, number: int, layout: FileLayout, decoding: Decoding
) -> TraceList:
    code, order = _checked_samples(stream, name, layout, bool(decoding.format))
    front = layout.front
    recorded = stamp.parse(name, front.text if front else "")
    blocks, weights, sequence, doubts = [], [], [], []
    for first in range(0, len(layout.starts), HEADER_BLOCK):
        part = slice(first, first + HEADER_BLOCK)
        headers = _read_headers(stream, name, layout, part, decoding)
        start, step = _timing(headers, front, decoding)
        headers.check_lags(step * layout.lengths[part])
        blocks.append(headers.rows(number, start, step, layout.lengths[part]))
        weights.append(Rows.of(0 * start if code in samples.FLOATS else headers["trwf"]))
        doubts += headers.doubts(first)
        if recorded:
            sequence.append(headers["tracl"].astype(np.intp))
    weight = Rows.joined(weights)
    # Integers count units of 2 to the minus this power. A huge one is not a power at all.
    powers = weight.values[:, 0].astype(np.int32) * (np.abs(weight.values).max() <= 64)
    size = int(layout.lengths.max()) * samples.WIDTHS[code]

    def read(indices: Indices) -> Float32:
        starts = layout.starts[indices] + layout.headers[indices]
        with opener() as stream:
            sizes = layout.lengths[indices] * samples.WIDTHS[code]
            traces = samples.decode(_read_pieces(stream, name, starts, sizes, size), code, order)
        return np.ldexp(traces, -powers[weight.index[indices], None]) if powers.any() else traces

    unit = decoding.unit or ("ft" if front and front.number(3255) == 2 else "m")
    axes = stamp.Stamp(recorded, np.concatenate(sequence)) if recorded else None
    traces = TraceList(name, *join_rows(blocks), unit, read, axes)
    if front and front.number(3229) == _BY_RECEIVER:
        traces = _as_receiver_gather(traces)
    return replace(traces, doubts=(*doubts, *_unmarked_auxiliaries(traces, front)))


def _as_receiver_gather(traces: TraceList) -> TraceList:
    """Let the traces of a receiver's gather count its shots, if only their offsets differ."""
    shots, receivers = traces.shots.values, traces.receivers
    if len(shots) > 1 or receivers.values[:, listing.XYZ][:, :2].any():
        return traces
    if not listing.varies(receivers.values[:, listing.OFFSET]):
        return traces
    numbers = receivers.column(listing.CHANNEL)
    if len(np.unique(numbers)) < len(numbers):
        numbers = np.arange(1, len(numbers) + 1, dtype=np.float64)
    receivers = receivers.mapped(0, *receivers.values[:, listing.OFFSET :].T)
    return replace(traces, shots=Rows.of(numbers, *shots[0, 1:]), receivers=receivers)


def _unmarked_auxiliaries(traces: TraceList, front: FileHeader | None) -> list[Doubt]:
    """Doubt a record that has the auxiliary traces of the binary header, but marks none."""
    seismic, extra = (front.number(3213), front.number(3215)) if front else (0, 0)
    if not 0 < extra < seismic or np.isin(traces.kinds.values[:, listing.CODE], AUXILIARY).any():
        return []
    record = np.flatnonzero(traces.shots.index == traces.shots.index[0])
    if len(record) != seismic + extra:
        return []
    problem = (
        f"its binary header counts {extra} auxiliary traces in each record, but none is marked, so "
        "they are read as receivers; channels= leaves them out"
    )
    return [Doubt(traces.name, problem, traces=record, all=True)]


def _read_pieces(
    stream: BinaryIO, name: str, starts: NDArray[np.int64], sizes: NDArray[np.int64], size: int
) -> NDArray[np.uint8]:
    """A row of `size` bytes for each of `starts`, filled as far as `sizes` say."""
    raw = np.zeros((len(starts), size), np.uint8)
    space, descriptor = raw.reshape(-1).data, stream.fileno()
    for row, (start, count) in enumerate(zip(starts.tolist(), sizes.tolist(), strict=True)):
        if os.preadv(descriptor, [space[row * size : row * size + count]], start) != count:
            raise FileError(name, "became shorter while it was being read")
    return raw


def _read_headers(
    stream: BinaryIO, name: str, layout: FileLayout, part: slice, decoding: Decoding
) -> Headers:
    starts, size = layout.starts[part], 2 * HEADER_BYTES
    sizes = np.minimum(layout.headers[part], size) * layout.trusted
    raw = _read_pieces(stream, name, starts, sizes, size)
    get = partial(Field.extract, order=layout.order)
    headers = Headers(name, partial(get, headers=raw), decoding)
    names = raw[:, -8:].copy().view("S8")[:, 0]
    if (extended := np.isin(names, EXTENSION_NAMES)).any():
        raw[~extended, HEADER_BYTES:] = 0
        headers.extension = partial(get, headers=raw[:, HEADER_BYTES:])
    return headers


def _timing(
    headers: Headers, front: FileHeader | None, decoding: Decoding
) -> tuple[Float64, Float64]:
    """The time of each trace's first sample, and its sample interval."""
    step = headers.precise("dt") / 1e6
    if front is None:
        # SU's floats d1 and f1 hold what whole microseconds and milliseconds cannot.
        start = (headers["delrt"] - headers["laga"] - headers["lagb"]) / 1e3
        d1, f1 = (headers.su_float(byte) for byte in (181, 185))
        precise = (d1 > 1e-9) & (d1 <= 10) & ((step == 0) | (abs(d1 - step) < 1e-6))
        exact = (abs(f1 - start) < 1e-3) | ((abs(start) == 32.767) & (abs(f1) > 32.767))
        start, step = np.where(exact & (abs(f1) > 1e-9), f1, start), np.where(precise, d1, step)
    elif 1e-12 < (extended := front.extended(3273, "d") / 1e6) < 1e6:
        start, step = headers.delay(), np.full_like(step, extended)
    else:
        stated = front.number(3217) / 1e6
        differ = (step != 0) & (abs(step - stated) >= 0.999e-6)
        differ &= ~np.isin(headers["trid"], AUXILIARY + DEAD)
        for other in np.unique(step[differ])[:8] if stated and decoding.dt is None else ():
            problem = f"its sample interval is {stated:g} s in the binary header, but {other:g} s "
            problem += "in a trace header; give the right one as dt="
            headers.doubt(differ & (step == other), problem, fatal=True)
        start, step = headers.delay(), np.where(step != 0, step, stated)
    if decoding.dt is not None:
        return start, np.full_like(step, decoding.dt)
    for rate in _RATES:
        rounded = (abs(step - 1 / rate) < 1e-6) & (abs(step * 1e6 - np.rint(step * 1e6)) < 1e-6)
        problem = f"its sample interval is in whole microseconds, and may stand for {rate} Hz; "
        headers.doubt(rounded & (step != 2e-5), f"{problem}if so, give dt={1 / rate:.7g}")
    return start, step


def _checked_samples(
    stream: BinaryIO, name: str, layout: FileLayout, insisted: bool
) -> tuple[int, str]:
    """The format and byte order of the samples, once a look has not disproved the headers'."""
    code, order = layout.code, layout.order
    if samples.WIDTHS[code] != 4:
        return code, order
    some = np.unique(np.linspace(0, len(layout.starts) - 1, 200).astype(np.intp))
    sizes = 4 * np.minimum(layout.lengths[some], max(400_000 // len(some), 2000))
    starts = layout.starts[some] + layout.headers[some]
    raw = _read_pieces(stream, name, starts, sizes, int(sizes.max()))
    words = raw.view(order + "u4").astype(np.uint32).ravel()
    if code in samples.FLOATS and samples.are_swapped(words):
        warn(f"{name}: its samples are in the other byte order than its headers, and are read so")
        words, order = words.byteswap(), "<" if order == ">" else ">"
    return code if insisted else _checked_code(name, words, code), order


def _checked_code(name: str, words: NDArray[np.uint32], code: int) -> int:
    likely = samples.contradiction(words, code)
    stated = f"should hold {samples.NAMES.get(code)} (format {code})"
    if code == samples.GAINED and (words >> 24).any():  # that byte is always zero
        if likely is None:
            raise FileError(name, f"{stated}, but does not; give format=1, 2 or 5")
        warn(f"{name}: {stated}, but holds {samples.NAMES[likely]}, and is read so")
        return likely
    if code == samples.GAINED:
        warn(f"{name}: format 4 is obsolete; it is read as sign and magnitude, times 2^-gain")
    elif likely is not None:
        raise FileError(
            name,
            f"{stated}, but its samples look like {samples.NAMES[likely]}; give format={likely}, "
            f"or format={code} to insist",
        )
    elif code == samples.IBM and samples.may_be_ieee(words):
        problem = f"{stated}, but many are not normalised, as if they were IEEE floats"
        warn(f"{name}: {problem}; give format=5 if they are, or format=1 if not")
    return code
