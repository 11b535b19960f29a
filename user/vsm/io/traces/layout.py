"""Finding the traces in a SEG-Y or SU file, whose headers may be wrong about where they are."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsm.errors import FileError, warn
from vsm.io.traces.fields import HEADER_BYTES
from vsm.io.traces.options import Decoding
from vsm.io.traces.records import (
    EXTENSION_NAMES,
    FILE_HEADER_BYTES,
    TEXT_BYTES,
    FileHeader,
    FileLayout,
    TraceBytes,
    Walk,
    as_text,
)
from vsm.io.traces.samples import IEEE, WIDTHS

_ORDERS = {None: "><", "big": ">", "little": "<"}
#: How gzip, zip, bzip2, xz, Zstandard and 7-Zip begin.
_COMPRESSED = re.compile(rb"\x1f\x8b\x08|PK\x03\x04|BZh\d1AY|\xfd7zXZ|\(\xb5/\xfd|7z\xbc\xaf")
#: The optional label that a tape has before its text header.
_LABEL, _LABEL_BYTES = re.compile(rb"[ \d]{4}SY\d\.\d"), 128

#: Bytes that may hold traces, and a length that those may have.
_Guess = tuple[TraceBytes, int]


def find_layouts(descriptor: int, name: str, decoding: Decoding) -> list[FileLayout]:
    """Where the traces of an open file are: one layout, or one for each file that was joined."""
    size = os.fstat(descriptor).st_size
    raw = os.pread(descriptor, FILE_HEADER_BYTES, 0)
    if not size:
        raise FileError(name, "is empty")
    if _COMPRESSED.match(raw):
        raise FileError(name, "is compressed; unpack it first")
    if (layout := _su_layout(descriptor, name, decoding, raw)) is not None:
        return [layout]
    layouts: list[FileLayout] = []
    start = _LABEL_BYTES if _LABEL.match(raw) else 0
    while start < size:
        fronts = _fronts(descriptor, decoding, start)
        layout, start = _segy_layout(descriptor, name, decoding, fronts)
        layouts.append(layout)
    return layouts


def _fronts(descriptor: int, decoding: Decoding, start: int) -> list[FileHeader]:
    """The file header at `start`, in the byte order in which it names a format, or else in each."""
    raw = os.pread(descriptor, FILE_HEADER_BYTES, start)
    orders = _ORDERS[decoding.endian] if len(raw) == FILE_HEADER_BYTES else ""
    fronts = [FileHeader(raw, order, start) for order in orders]
    return [front for front in fronts if front.number(3225) in WIDTHS] or fronts


def _su_layout(descriptor: int, name: str, decoding: Decoding, raw: bytes) -> FileLayout | None:
    if raw[:HEADER_BYTES].count(0) < 20:  # a trace header has many zeros, and text has none
        return None
    size, code = os.fstat(descriptor).st_size, decoding.format or IEEE
    regions = [
        TraceBytes(descriptor, order, code, HEADER_BYTES, 0, size)
        for order in _ORDERS[decoding.endian]
    ]
    regions.sort(key=lambda region: -_plausibility(raw, region))
    guesses = [(region, length) for region in regions if (length := _first_length(region))]
    for region, length in guesses:
        if region.fits(length):
            return region.fixed(length)
    if any(front.number(3225) in WIDTHS for front in _fronts(descriptor, decoding, 0)):
        return None
    if found := _searched(name, guesses, regions):
        return found[0]
    walk = _furthest(guesses)
    if walk and walk.sure and (walk.ending == "cut" or len(walk.layout.starts) > 1):
        raise _broken(name, walk)
    return None


def _first_length(region: TraceBytes) -> int:
    """The length in the first trace header, or in the first after some blank traces."""
    if any(os.pread(region.descriptor, HEADER_BYTES, 0)):
        return region.stated(0)
    raw = os.pread(region.descriptor, 1 << 20, 0)
    written = len(raw) - len(raw.lstrip(b"\0"))
    starts = range(written // 4 * 4, written - HEADER_BYTES, -4)
    fitting = (n for at in starts if (n := region.stated(at)) and at % region.stride(n) == 0)
    return next(fitting, 0)


def _plausibility(raw: bytes, region: TraceBytes) -> int:
    """Numbers in the wrong byte order are huge integers, and floats of any size."""
    words = np.frombuffer(raw[: len(raw) // 4 * 4], region.order + "i4")
    exponents = words[HEADER_BYTES // 4 :][:64] >> 23 & 0xFF
    small = np.abs(words[:22].astype(np.int64)) < 1 << 24
    # The samples may be in the other order than the headers, so they only break a tie.
    return int(100 * small.sum() + (np.abs(exponents - 127) < 50).sum())


def _segy_layout(
    descriptor: int, name: str, decoding: Decoding, fronts: Sequence[FileHeader]
) -> tuple[FileLayout, int]:
    """The layout of the traces after one of `fronts`, and the byte where the next file starts."""
    size = os.fstat(descriptor).st_size
    regions = [
        region
        for front in fronts
        for region in _regions(descriptor, front, decoding.format or front.number(3225))
    ]
    tries = [(region, length) for region in regions for length in _lengths(region)]
    # A wrong length can fit too, by spanning several traces, so confirmed ones go first.
    ranked = sorted(tries, key=lambda t: t[0].stated(t[0].first) != t[1] & 0xFFFF)
    for region, length in ranked:
        if region.fits(length):
            # The header of a file that was joined on may be as long as some traces, and so hide.
            walk = region.walk(length) if FILE_HEADER_BYTES % region.stride(length) == 0 else None
            if walk is not None and walk.ending == "file":
                return walk.layout, walk.stop
            return region.fixed(length), size
    if found := _searched(name, ranked, regions):
        return found[0], found[1] or size
    for region, length in ranked:
        if region.fits(length, 0.6):
            return region.fixed(length), size
    _check_width(descriptor, name, decoding, fronts)
    if not tries:
        raise FileError(name, "is not SEG-Y, SU or SEG-2, or states no number of samples")
    region, length = tries[0]
    if region.first >= region.end:
        raise FileError(name, "holds no traces")
    walk = _furthest(ranked)
    if walk is not None and (len(walk.layout.starts) > 2 or not region.divides(length)):
        raise _broken(name, walk)
    warn(f"{name}: its trace headers are damaged or missing, and are ignored")
    return replace(region.fixed(length), trusted=False), size


def _searched(
    name: str, guesses: Sequence[_Guess], regions: Sequence[TraceBytes]
) -> tuple[FileLayout, int] | None:
    """Traces that are not all of one stated length, and the start of another file, or 0."""
    for strict in (True, False):
        for region, length in guesses:
            walk = region.walk(length, strict)
            if not len(walk.layout.starts) or walk.ending in ("cut", "damage"):
                continue
            if walk.ending != "end" and not strict:
                continue
            if walk.ending == "padding" and (left := region.end - walk.stop) % region.stride(
                length
            ):
                if not walk.sure > region.first:  # one trace may be cut from a longer, quiet one
                    continue
                warn(f"{name}: ends in {left} bytes of zeros, which are taken for padding")
            return walk.layout, walk.stop if walk.ending == "file" else 0
        for region in regions if strict else ():
            if (length := region.long_length() or 0) > 0:
                return region.fixed(length), 0
    return None


def _furthest(guesses: Sequence[_Guess]) -> Walk | None:
    """The walk that confirms the most traces."""
    walks = [region.walk(length) for region, length in guesses]
    return max(walks, key=lambda walk: (walk.layout.starts < walk.sure).sum(), default=None)


def _broken(name: str, walk: Walk) -> FileError:
    """Say where the traces end. Only those that the next header confirms are worth keeping."""
    count, whole = len(walk.layout.starts), int((walk.layout.starts < walk.sure).sum())
    problem = f"is cut short, or its headers are wrong: it ends within trace {count + 1}"
    if walk.ending == "damage":
        problem = "is damaged or cut short, or its headers are wrong: no trace header is at byte "
        problem += f"{walk.stop}, where trace {count + 1} should begin"
    cure = f"; head -c {walk.sure} keeps the {whole} whole ones" if whole else ""
    return FileError(name, problem + cure)


def _check_width(
    descriptor: int, name: str, decoding: Decoding, fronts: Sequence[FileHeader]
) -> None:
    """Name the cure if the traces would fit with samples of another size."""
    for front in fronts:
        for width in (4, 2, 1, 3, 8):
            codes = [code for code, size in WIDTHS.items() if size == width]
            for region in _regions(descriptor, front, codes[0]):
                if any(region.fits(length) for length in _lengths(region)):
                    raise FileError(
                        name,
                        f"format {decoding.format or front.number(3225)} does not fit its "
                        f"{width}-byte samples; give format= as one of "
                        + ", ".join(map(str, codes))
                        + (" (1 is IBM float, 2 integer, 5 IEEE float)" if width == 4 else ""),
                    )


def _lengths(region: TraceBytes) -> list[int]:
    """The numbers of samples that the headers state, the most binding first."""
    stated = [region.stated(region.first)]
    if front := region.front:
        stated = [front.extended(3269, "I"), front.number(3221), *stated]
        # Writers fill in the long count without raising the revision.
        if (long := front.number(3269, "I")) >= 2**15 and region.divides(long):
            stated.append(long)
    if region.header > HEADER_BYTES:
        raw = os.pread(region.descriptor, 4, region.first + HEADER_BYTES + 136)
        stated.append(int.from_bytes(raw, "big" if region.order == ">" else "little"))
    return [length for length in dict.fromkeys(stated) if length]


def _regions(descriptor: int, front: FileHeader, code: int) -> list[TraceBytes]:
    """Where the traces may lie, the likeliest first."""
    if code not in WIDTHS:
        return []
    size, after = os.fstat(descriptor).st_size, front.start + FILE_HEADER_BYTES
    # Revision 2.0 gives the count of extension headers four bytes, and 2.1 the first two of them.
    counted = front.extended(3507, "H") or (front.raw[3501] != 1 and front.extended(3507, "I"))
    end = size - TEXT_BYTES * max(front.extended(3529, "i"), 0)
    declared = front.number(3505, "h")
    texts = [declared] * (declared >= 0) + [_count_text(descriptor, after), 0]
    firsts = [front.start + front.extended(3521, "Q"), *(after + TEXT_BYTES * n for n in texts)]
    regions = []
    for first in dict.fromkeys(first for first in firsts if after <= first <= size):
        named = os.pread(descriptor, 8, first + 2 * HEADER_BYTES - 8) in EXTENSION_NAMES
        for extensions in dict.fromkeys([counted or int(named), int(named)]):
            header = HEADER_BYTES * (1 + extensions)
            regions.append(TraceBytes(descriptor, front.order, code, header, first, end, front))
    return regions


def _count_text(descriptor: int, start: int) -> int:
    """The number of extended text headers from `start` on, going by what they hold."""
    for count in range(1 << 12):
        text = as_text(os.pread(descriptor, TEXT_BYTES, start + count * TEXT_BYTES))
        if "((seg:endtext))" in text.lower().replace(" ", ""):
            return count + 1
        if len(text) < TEXT_BYTES or "\0" in text[:40]:
            return count
    return 0
