"""Finding the traces in a SEG-Y or SU file, whose headers may be wrong about where they are."""

from __future__ import annotations

import os
import struct
from array import array
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vsm.errors import FileError, warn
from vsm.io.traces.fields import HEADER_BYTES
from vsm.io.traces.options import Decoding
from vsm.io.traces.samples import IEEE, WIDTHS

TEXT_BYTES = 3200
FILE_HEADER_BYTES = 3600
_ORDERS = {None: "><", "big": ">", "little": "<"}
#: How many trace headers are looked at to confirm a spacing.
_PROBES = 64


@dataclass(frozen=True, eq=False)
class FileLayout:
    """Traces begin at `starts`, with `header` bytes and then `lengths` samples of format `code`.

    `front` is the file's own header, which SU lacks. Headers that are not `trusted` hold rubbish.
    """

    order: str
    code: int
    header: int
    starts: NDArray[np.int64]
    lengths: NDArray[np.int64]
    front: FileHeader | None = None
    trusted: bool = True


@dataclass(frozen=True)
class FileHeader:
    """The first 3600 bytes of a SEG-Y file."""

    raw: bytes
    order: str

    def number(self, byte: int, kind: str = "H") -> int:
        return struct.unpack_from(self.order + kind, self.raw, byte - 1)[0]

    def extended(self, byte: int, kind: str) -> int:
        """A field that is new in revision 2. Earlier files may hold anything there."""
        major = self.raw[3500] or (self.raw[3501] if self.order == "<" else 0)
        return self.number(byte, kind) if major == 2 else 0

    @property
    def text(self) -> str:
        return _as_text(self.raw[:TEXT_BYTES])


def _as_text(raw: bytes) -> str:
    return raw.decode("cp037" if raw.count(0x40) > raw.count(0x20) else "latin-1")


@dataclass(frozen=True)
class _TraceBytes:
    """The bytes of the open file `descriptor` from `first` to `end`, which may hold traces."""

    descriptor: int
    order: str
    code: int
    header: int
    first: int
    end: int

    def stated(self, start: int) -> int:
        """The number of samples in the trace header at `start`."""
        raw = os.pread(self.descriptor, 2, start + 114)
        return int.from_bytes(raw, "big" if self.order == ">" else "little")

    def stride(self, length: int) -> int:
        return self.header + length * WIDTHS[self.code]

    def divides(self, length: int) -> bool:
        size = self.end - self.first
        return length > 0 and size > 0 and size % self.stride(length) == 0

    def agreement(self, length: int) -> float:
        """The share of trace headers that state the same length, if traces have `length`."""
        count = max((self.end - self.first) // self.stride(length), 1)
        probes = np.unique(np.linspace(0, count - 1, _PROBES).astype(np.int64)).tolist()
        votes = Counter(self.stated(self.first + i * self.stride(length)) for i in probes)
        # Zeros among the samples would agree too, so the first header has the say.
        return max(votes[self.stated(self.first)], votes[length]) / len(probes)

    def fits(self, length: int, agreement: float = 1.0) -> bool:
        return self.divides(length) and self.agreement(length) >= agreement

    def fixed(self, length: int) -> FileLayout:
        starts = np.arange(self.first, self.end, self.stride(length))
        lengths = np.broadcast_to(np.int64(length), starts.shape)
        return FileLayout(self.order, self.code, self.header, starts, lengths)

    def walk(self) -> FileLayout | None:
        """Traces that each have the length in their own header, if those lead to the end."""
        starts, lengths, start = array("q"), array("q"), self.first
        while start < self.end and (length := self.stated(start)):
            starts.append(start)
            lengths.append(length)
            start += self.stride(length)
        if start != self.end or not starts:
            return None
        return FileLayout(self.order, self.code, self.header, np.array(starts), np.array(lengths))

    def cut_short(self, name: str, length: int) -> FileError:
        count, left = divmod(self.end - self.first, self.stride(length))
        problem = f"is cut short, or its headers are wrong: it ends {left} bytes into trace"
        cure = f"; head -c {self.end - left} keeps the whole ones" if count else ""
        return FileError(name, f"{problem} {count + 1}, at {length} samples a trace{cure}")


def find_layout(descriptor: int, name: str, decoding: Decoding) -> FileLayout:
    """Where the traces of an open file are, and how they are stored."""
    size = os.fstat(descriptor).st_size
    raw = os.pread(descriptor, FILE_HEADER_BYTES, 0)
    orders = _ORDERS[decoding.endian]
    if not size:
        raise FileError(name, "is empty")
    if raw.startswith((b"\x1f\x8b\x08", b"PK\x03\x04")):
        raise FileError(name, "is compressed; unpack it first")
    bare = [
        _TraceBytes(descriptor, o, decoding.format or IEEE, HEADER_BYTES, 0, size) for o in orders
    ]
    if raw[:HEADER_BYTES].count(0) < 20:  # a trace header has many zeros, and text has none
        bare = []
    fitting = [region for region in bare if region.fits(region.stated(0))]
    if fitting:
        region = max(fitting, key=lambda region: _plausibility(raw, region))
        return region.fixed(region.stated(0))
    fronts = [FileHeader(raw, order) for order in orders if size >= FILE_HEADER_BYTES]
    coded = [front for front in fronts if front.number(3225) in WIDTHS]
    for region in [] if coded else bare:
        length = region.stated(0)
        if layout := region.walk():
            return layout
        if length and region.stated(region.stride(length)) == length:
            raise region.cut_short(name, length)
    return _segy_layout(descriptor, name, decoding, coded or fronts)


def _plausibility(raw: bytes, region: _TraceBytes) -> int:
    """Numbers in the wrong byte order are huge integers, and floats of any size."""
    words = np.frombuffer(raw[: len(raw) // 4 * 4], region.order + "i4")
    exponents = words[HEADER_BYTES // 4 :][: region.stated(0)] >> 23 & 0xFF
    small = np.abs(words[:22].astype(np.int64)) < 1 << 24
    return int(small.sum() + (np.abs(exponents - 127) < 50).sum())


def _segy_layout(
    descriptor: int, name: str, decoding: Decoding, fronts: list[FileHeader]
) -> FileLayout:
    tries = [
        (front, region, length)
        for front in fronts
        for region in _regions(descriptor, front, decoding.format or front.number(3225))
        for length in _lengths(front, region)
    ]
    # A wrong length can fit too, by spanning several traces, so confirmed ones go first.
    ranked = sorted(tries, key=lambda t: t[1].stated(t[1].first) != t[2] & 0xFFFF)
    for agreement in (1.0, 0.6):
        for front, region, length in ranked:
            if region.fits(length, agreement):
                return replace(region.fixed(length), front=front)
        for front, region, _ in tries:
            if layout := region.walk():
                return replace(layout, front=front)
    _check_width(descriptor, name, decoding, fronts)
    if not tries:
        raise FileError(name, "is not SEG-Y, SU or SEG-2, or states no number of samples")
    front, region, length = tries[0]
    if region.first >= region.end:
        raise FileError(name, "holds no traces")
    if not region.divides(length):
        raise region.cut_short(name, length)
    warn(f"{name}: its trace headers are damaged or missing, and are ignored")
    return replace(region.fixed(length), front=front, trusted=False)


def _check_width(descriptor: int, name: str, decoding: Decoding, fronts: list[FileHeader]) -> None:
    """Name the cure if the traces would fit with samples of another size."""
    for front in fronts:
        for width in (4, 2, 1, 3, 8):
            codes = [code for code, size in WIDTHS.items() if size == width]
            for region in _regions(descriptor, front, codes[0]):
                if any(region.fits(length) for length in _lengths(front, region)):
                    raise FileError(
                        name,
                        f"format {decoding.format or front.number(3225)} does not fit its "
                        f"{width}-byte samples; give format= as one of "
                        + ", ".join(map(str, codes))
                        + (" (1 is IBM float, 2 integer, 5 IEEE float)" if width == 4 else ""),
                    )


def _lengths(front: FileHeader, region: _TraceBytes) -> list[int]:
    stated = (front.extended(3269, "I"), front.number(3221), region.stated(region.first))
    return [length for length in dict.fromkeys(stated) if length]


def _regions(descriptor: int, front: FileHeader, code: int) -> list[_TraceBytes]:
    """Where the traces may lie, the likeliest first."""
    if code not in WIDTHS:
        return []
    size = os.fstat(descriptor).st_size
    # Revision 2.0 gives the count of extension headers four bytes, and 2.1 the first two of them.
    extensions = front.extended(3507, "H") or (front.raw[3501] == 0 and front.extended(3507, "I"))
    header = HEADER_BYTES * (1 + extensions)
    end = size - TEXT_BYTES * max(front.extended(3529, "i"), 0)
    declared = front.number(3505, "h")
    counts = [declared] * (declared >= 0) + [_count_text(descriptor), 0]
    firsts = [front.extended(3521, "Q"), *(FILE_HEADER_BYTES + TEXT_BYTES * n for n in counts)]
    return [
        _TraceBytes(descriptor, front.order, code, header, first, end)
        for first in dict.fromkeys(firsts)
        if FILE_HEADER_BYTES <= first <= size
    ]


def _count_text(descriptor: int) -> int:
    """The number of extended text headers, going by what they hold."""
    for count in range(1 << 12):
        text = _as_text(os.pread(descriptor, TEXT_BYTES, FILE_HEADER_BYTES + count * TEXT_BYTES))
        if "((seg:endtext))" in text.lower().replace(" ", ""):
            return count + 1
        if len(text) < TEXT_BYTES or "\0" in text[:40]:
            return count
    return 0
