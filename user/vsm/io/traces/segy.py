"""A SEG-Y or SU file as a list of traces."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float32, Float64, Indices
from vsm.errors import FileError, warn
from vsm.io.traces import samples, stamp
from vsm.io.traces.fields import HEADER_BYTES, Field, Headers
from vsm.io.traces.layout import FileLayout, find_layout
from vsm.io.traces.listing import AUXILIARY, DEAD, HEADER_BLOCK, Rows, TraceList, join_rows
from vsm.io.traces.options import Decoding

#: Opens a file anew. A survey may have more files than can be open at once.
Opener = Callable[[], AbstractContextManager[BinaryIO]]

_EXTENSION_NAMES = [list("SEG00001".encode(encoding)) for encoding in ("ascii", "cp037")]


def list_segy(opener: Opener, name: str, number: int, decoding: Decoding) -> TraceList:
    """Read the headers of the file called `name`, which is file `number` of its survey."""
    with opener() as stream:
        layout = find_layout(stream.fileno(), name, decoding)
        code = layout.code if decoding.format else _checked_code(stream, name, layout)
        recorded = stamp.parse(name, layout.front.text if layout.front else "")
        blocks, weights, sequence = [], [], []
        for first in range(0, len(layout.starts), HEADER_BLOCK):
            part = slice(first, first + HEADER_BLOCK)
            headers = _read_headers(stream, name, layout, part, decoding)
            start, step = _timing(name, headers, layout, decoding)
            blocks.append(headers.rows(number, start, step, layout.lengths[part]))
            weights.append(Rows.of(0 * start if code in samples.FLOATS else headers["trwf"]))
            if recorded:
                sequence.append(headers["tracl"].astype(np.intp))
    weight = Rows.joined(weights)
    # Integers count units of 2 to the minus this power. A huge one is not a power at all.
    powers = weight.values[:, 0].astype(np.int32) * (np.abs(weight.values).max() <= 64)
    size = int(layout.lengths.max()) * samples.WIDTHS[code]

    def read(indices: Indices) -> Float32:
        sizes = layout.lengths[indices] * samples.WIDTHS[code]
        with opener() as stream:
            raw = _read_pieces(stream, name, layout.starts[indices] + layout.header, sizes, size)
        traces = samples.decode(raw, code, layout.order)
        return np.ldexp(traces, -powers[weight.index[indices], None]) if powers.any() else traces

    front = layout.front
    unit = decoding.unit or ("ft" if front and front.number(3255) == 2 else "m")
    axes = stamp.Stamp(recorded, np.concatenate(sequence)) if recorded else None
    return TraceList(name, *join_rows(blocks), unit, read, axes)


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
    starts, size = layout.starts[part], min(layout.header, 2 * HEADER_BYTES)
    raw = _read_pieces(stream, name, starts, np.full(len(starts), size * layout.trusted), size)
    get = partial(Field.extract, order=layout.order)
    headers = Headers(name, partial(get, headers=raw), decoding)
    if raw[0, HEADER_BYTES + 232 :].tolist() in _EXTENSION_NAMES:
        headers.extension = partial(get, headers=raw[:, HEADER_BYTES:])
    return headers


def _timing(
    name: str, headers: Headers, layout: FileLayout, decoding: Decoding
) -> tuple[Float64, Float64]:
    """The time of each trace's first sample, and its sample interval."""
    step = headers.precise("dt") / 1e6
    if layout.front is None:
        # SU's floats d1 and f1 hold what whole microseconds and milliseconds cannot.
        start, (d1, f1) = headers["delrt"] / 1e3, (headers.su_float(byte) for byte in (181, 185))
        step = np.where(
            (d1 > 1e-9) & (d1 <= 10) & ((step == 0) | (abs(d1 - step) < 1e-6)), d1, step
        )
        exact = (abs(f1 - start) < 1e-3) | ((abs(start) == 32.767) & (abs(f1) > 32.767))
        return np.where(exact & (abs(f1) > 1e-9), f1, start), step
    extended = layout.front.extended(3273, "d") / 1e6
    if 1e-12 < extended < 1e6:
        return headers.delay(), np.full_like(step, extended)
    stated = layout.front.number(3217) / 1e6
    differ = (step != 0) & (abs(step - stated) >= 0.999e-6)
    differ &= ~np.isin(headers["trid"], AUXILIARY + DEAD)
    if stated and differ.any() and decoding.dt is None:
        raise FileError(
            name,
            f"its sample interval is {stated:g} s in the binary header, but {step[differ][0]:g} s "
            "in a trace header; give the right one as dt=",
        )
    return headers.delay(), np.where(step != 0, step, stated)


def _checked_code(stream: BinaryIO, name: str, layout: FileLayout) -> int:
    """The sample format, once a look at the samples has not disproved the header's."""
    if samples.WIDTHS[layout.code] != 4:
        return layout.code
    some = np.unique(np.linspace(0, len(layout.starts) - 1, 200).astype(np.intp))
    sizes = 4 * np.minimum(layout.lengths[some], 2000)
    raw = _read_pieces(stream, name, layout.starts[some] + layout.header, sizes, int(sizes.max()))
    words = raw.view(layout.order + "u4").astype(np.uint32).ravel()
    likely = samples.contradiction(words, layout.code)
    stated = f"should hold {samples.NAMES.get(layout.code)} (format {layout.code})"
    if layout.code == samples.GAINED and (words >> 24).any():  # that byte is always zero
        if likely is None:
            raise FileError(name, f"{stated}, but does not; give format=1, 2 or 5")
        warn(f"{name}: {stated}, but holds {samples.NAMES[likely]}, and is read so")
        return likely
    if layout.code == samples.GAINED:
        warn(f"{name}: format 4 is obsolete; it is read as sign and magnitude, times 2^-gain")
    elif likely is not None:
        raise FileError(
            name,
            f"{stated}, but its samples look like {samples.NAMES[likely]}; give format={likely}, "
            f"or format={layout.code} to insist",
        )
    return layout.code
