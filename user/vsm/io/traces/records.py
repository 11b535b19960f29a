"""The bytes of a SEG-Y or SU file as a file header and a run of trace records."""

from __future__ import annotations

import math
import os
import struct
from array import array
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vsm.io.traces.fields import HEADER_BYTES
from vsm.io.traces.samples import WIDTHS

TEXT_BYTES = 3200
FILE_HEADER_BYTES = 3600
#: What the last bytes of revision 2's first extension header say.
EXTENSION_NAMES = ["SEG00001".encode(encoding) for encoding in ("ascii", "cp037")]
#: How many trace headers are looked at to confirm a spacing.
_PROBES = 64
#: What the two bytes for a number of samples are given when it does not fit them.
_OVERFLOWS = (0, 2**15 - 1, 2**16 - 1)


@dataclass(frozen=True)
class FileHeader:
    """The 3600 bytes that begin a SEG-Y file, which are at byte `start`."""

    raw: bytes
    order: str
    start: int = 0

    def number(self, byte: int, kind: str = "H") -> int:
        return struct.unpack_from(self.order + kind, self.raw, byte - 1)[0]

    def extended(self, byte: int, kind: str) -> int:
        """A field that is new in revision 2. Earlier files may hold anything there."""
        major = self.raw[3500] or self.raw[3501]
        return self.number(byte, kind) if major == 2 else 0

    @property
    def text(self) -> str:
        return as_text(self.raw[:TEXT_BYTES])


def as_text(raw: bytes) -> str:
    return raw.decode("cp037" if raw.count(0x40) > raw.count(0x20) else "latin-1")


def _is_text(raw: bytes) -> bool:
    text = as_text(raw).rstrip("\0")
    return bool(text) and sum(c.isprintable() or c.isspace() for c in text) > 0.98 * len(text)


@dataclass(frozen=True, eq=False)
class FileLayout:
    """Traces begin at `starts`, with `headers` bytes and then `lengths` samples of format `code`.

    `front` is the file's own header, which SU lacks. Headers that are not `trusted` hold rubbish.
    """

    order: str
    code: int
    starts: NDArray[np.int64]
    headers: NDArray[np.int64]
    lengths: NDArray[np.int64]
    front: FileHeader | None = None
    trusted: bool = True


@dataclass(frozen=True, eq=False)
class Walk:
    """The whole traces that were found up to byte `stop`, and why there are no more.

    `ending` is "end" of the traces, another "file", zeros for "padding", a trace that is "cut"
    short, or "damage". The traces before byte `sure` are each confirmed by the header of the next.
    """

    layout: FileLayout
    stop: int
    ending: str
    sure: int


@dataclass(frozen=True)
class TraceBytes:
    """The bytes of the open file `descriptor` from `first` to `end`, which may hold traces."""

    descriptor: int
    order: str
    code: int
    header: int
    first: int
    end: int
    front: FileHeader | None = None

    def _number(self, raw: bytes) -> int:
        return int.from_bytes(raw, "big" if self.order == ">" else "little")

    def stated(self, start: int) -> int:
        """The number of samples in the trace header at `start`."""
        return self._number(os.pread(self.descriptor, 2, start + 114))

    def stride(self, length: int) -> int:
        return self.header + length * WIDTHS[self.code]

    def divides(self, length: int) -> bool:
        size = self.end - self.first
        return length > 0 and size > 0 and size % self.stride(length) == 0

    def _probes(self, length: int) -> list[int]:
        count = max((self.end - self.first) // self.stride(length), 1)
        probes = np.unique(np.linspace(0, count - 1, _PROBES).astype(np.int64))
        return (self.first + probes * self.stride(length)).tolist()

    def fits(self, length: int, agreement: float = 1.0) -> bool:
        """Whether traces of `length` fill the bytes, and that share of their headers agree."""
        if not self.divides(length):
            return False
        votes = Counter(map(self.stated, self._probes(length)))
        # Zeros among the samples would agree too, so the first header has the say.
        return max(votes[self.stated(self.first)], votes[length]) >= agreement * votes.total()

    def long_length(self) -> int | None:
        """The length of traces that have too many samples for their headers to say."""
        size, stated = self.end - self.first, self.stated(self.first)
        if size <= 0:
            return None
        counts = np.arange(1, min(math.isqrt(size), size >> 15) + 1)
        counts = counts[size % counts == 0]
        sampling = os.pread(self.descriptor, 4, self.first + 114)
        for stride in sorted({*counts.tolist(), *(size // counts).tolist()}):
            length, odd = divmod(stride - self.header, WIDTHS[self.code])
            capped = stated in _OVERFLOWS and stride < size and any(sampling)
            if odd or length < 2**15 or not (length & 0xFFFF == stated or capped):
                continue
            if all(
                os.pread(self.descriptor, 4, at + 114) == sampling for at in self._probes(length)
            ):
                return length
        return None

    def fixed(self, length: int) -> FileLayout:
        starts = np.arange(self.first, self.end, self.stride(length))
        headers, lengths = (
            np.broadcast_to(np.int64(n), starts.shape) for n in (self.header, length)
        )
        return FileLayout(self.order, self.code, starts, headers, lengths, self.front)

    def walk(self, usual: int, strict: bool = True) -> Walk:
        """Go from each trace to the next, by the length in its header, or else the `usual` one.

        If `strict`, a header that states the same as the first has the usual length too, and one
        that is like no trace header ends the walk.
        """
        found = [array("q") for _ in range(3)]
        start, sure, ending, model, blank = self.first, self.first, "end", b"", False
        while start < self.end:
            raw = os.pread(self.descriptor, min(2 * HEADER_BYTES, self.end - start), start)
            sampling, was_blank, blank = raw[114:118], blank, not any(raw[:HEADER_BYTES])
            model = model or sampling * (not blank)
            if (blank or sampling != model) and (other := self._other_ending(start, raw, usual)):
                ending = other
                break
            if strict and not (blank or len(sampling) < 4 or _is_header(raw, model)):
                ending = "damage"
                break
            if not (blank and len(raw) >= HEADER_BYTES) and (len(sampling) == 4 or not was_blank):
                sure = start
            header, length = self._extent(raw, usual, sampling[:2] == model[:2] and strict)
            if start + header + length * WIDTHS[self.code] > self.end or not length:
                ending = "damage" if blank and len(raw) >= HEADER_BYTES else "cut"
                break
            for column, value in zip(found, (start, header, length), strict=True):
                column.append(value)
            start += header + length * WIDTHS[self.code]
        starts, headers, lengths = (np.array(column, np.int64) for column in found)
        layout = FileLayout(self.order, self.code, starts, headers, lengths, self.front)
        return Walk(layout, start, ending, sure)

    def _extent(self, raw: bytes, usual: int, as_usual: bool) -> tuple[int, int]:
        """The bytes of headers and the number of samples of the trace that begins with `raw`."""
        length = usual if as_usual else self._number(raw[114:116]) or usual
        if raw[2 * HEADER_BYTES - 8 :] not in EXTENSION_NAMES:
            # Revision 2 counts the most extensions that a trace has, and this may have none.
            bare = self.header > HEADER_BYTES and self._is_extended
            return HEADER_BYTES if bare else self.header, length
        extension = raw[HEADER_BYTES:]
        count = self._number(extension[156:158]) or max(self.header // HEADER_BYTES - 1, 1)
        return HEADER_BYTES * (1 + count), self._number(extension[136:140]) or length

    @property
    def _is_extended(self) -> bool:
        return os.pread(self.descriptor, 8, self.first + 2 * HEADER_BYTES - 8) in EXTENSION_NAMES

    def _other_ending(self, start: int, raw: bytes, usual: int) -> str:
        """What is at `start`, if it is another file's header, a trailer or padding."""
        left = self.end - start
        if start == self.first:
            return ""
        if self.front is not None and raw[:HEADER_BYTES].count(0) in (*range(20), HEADER_BYTES):
            block = os.pread(self.descriptor, FILE_HEADER_BYTES, start)
            if len(block) == FILE_HEADER_BYTES and self._is_front(FileHeader(block, self.order)):
                return "file"
            if left % TEXT_BYTES == 0 and _is_text(block[:TEXT_BYTES]):
                return "end"
        # A byte or two may be the start of a trace header, or the mark of a write that failed.
        padded = left >= HEADER_BYTES or (self.end % 512 == 0 and left >= 4)
        if padded and left < max(self.stride(usual), 1 << 16) and not any(raw):
            return "" if any(os.pread(self.descriptor, left, start)) else "padding"
        return ""

    def _is_front(self, other: FileHeader) -> bool:
        text = other.raw[:TEXT_BYTES]
        coded = other.number(3225) in WIDTHS or (
            self.front is not None and other.number(3225) == self.front.number(3225) != 0
        )
        return coded and other.raw[TEXT_BYTES:].count(0) > 200 and (_is_text(text) or not any(text))


def _is_header(raw: bytes, model: bytes) -> bool:
    """Whether `raw` begins with a trace header, where the first has the sampling `model`."""
    length, interval = raw[114:116], raw[116:118]
    if length + interval == model:
        return True
    similar = (length == model[:2] and any(length)) or (interval == model[2:] and any(interval))
    sparse = raw[:HEADER_BYTES].count(0)
    return (similar and sparse >= 20) or (any(length) and any(interval) and sparse >= 150)
