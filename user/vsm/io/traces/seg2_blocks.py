"""The blocks of a SEG-2 file: its strings, and its samples in their five formats."""

from __future__ import annotations

import os
import re
import struct
from dataclasses import dataclass

import numpy as np

from vsm.arrays import Float64
from vsm.errors import FileError

MAGIC = (b"\x55\x3a", b"\x3a\x55")
_DESCRIPTOR_BYTES, _TRACE_MARK = 32, 0x4422
#: The NumPy type and the bytes of a sample in each format. Format 3 packs four into five words.
_FORMATS = {1: ("i2", 2), 2: ("i4", 4), 3: ("i2", 2.5), 4: ("f4", 4), 5: ("f8", 8)}
_STRING = re.compile(r"\s*([A-Za-z_]\w*)[\s=:]*(.*)", re.S)


@dataclass(frozen=True)
class TraceBlock:
    """A trace's `words`, with those of its file, and its `length` samples from byte `start` on."""

    words: dict[str, str]
    start: int
    length: int
    code: int
    order: str

    @property
    def size(self) -> int:
        return int(
            _FORMATS[self.code][1] * (-(-self.length // 4) * 4 if self.code == 3 else self.length)
        )

    def samples(self, descriptor: int, name: str) -> Float64:
        raw = os.pread(descriptor, self.size, self.start)
        if len(raw) != self.size:
            raise FileError(name, "became shorter while it was being read")
        values = np.frombuffer(raw, self.order + _FORMATS[self.code][0])
        if self.code != 3:
            with np.errstate(invalid="ignore"):
                return values.astype(np.float64)
        # One word holds four exponents of two, for the four one's-complement words that follow.
        groups = values.reshape(-1, 5).astype(np.int64)
        exponents = groups[:, :1] >> np.arange(0, 16, 4) & 0xF
        fractions = groups[:, 1:] + (groups[:, 1:] < 0)
        return (fractions << exponents).ravel()[: self.length].astype(np.float64)


def trace_blocks(descriptor: int, name: str) -> list[TraceBlock]:
    """The traces of an open file."""
    size = os.fstat(descriptor).st_size

    def read(start: int, count: int, where: str) -> bytes:
        if start + count > size:
            raise FileError(name, f"is cut short in {where}")
        return os.pread(descriptor, count, start)

    top = read(0, _DESCRIPTOR_BYTES, "its header")
    order = "<" if top.startswith(MAGIC[0]) else ">"
    room, count = struct.unpack_from(order + "HH", top, 4)
    pointers = struct.unpack(f"{order}{count}I", read(len(top), 4 * count, "its header"))
    pointers = tuple(filter(None, pointers))  # some recorders keep a place for every channel
    if not pointers:
        raise FileError(name, "holds no traces")
    first = len(top) + max(room, 4 * count)
    terminator = top[9 : 9 + top[8]] if top[8] in (1, 2) else b"\0"
    strings = read(first, min(max(min(pointers) - first, 0), 1 << 20), "its header")
    common, traces = _words(strings, order, terminator), []
    for number, pointer in enumerate(pointers, start=1):
        where = f"trace {number}"
        head = read(pointer, _DESCRIPTOR_BYTES, where)
        mark, block, _, length, code = struct.unpack_from(order + "HHIIB", head)
        if mark != _TRACE_MARK or block < len(head) or code not in _FORMATS:
            raise FileError(name, f"is a damaged SEG-2 file: {where} has no valid descriptor")
        words = _words(read(pointer + len(head), block - len(head), where), order, terminator)
        traces.append(TraceBlock(common | words, pointer + block, length, code, order))
        read(pointer + block + traces[-1].size, 0, where)
    if not any(trace.length for trace in traces):
        raise FileError(name, "holds no traces")
    end = max(trace.start + trace.size for trace in traces)
    if (gap := os.pread(descriptor, 1 << 16, end).find(top[:6])) >= 0:
        problem = f"is several SEG-2 files joined, the first of {end + gap} bytes"
        raise FileError(name, f"{problem}; give the separate files, or their folder")
    return traces


def _words(raw: bytes, order: str, terminator: bytes) -> dict[str, str]:
    """Each string's value by its keyword. Two bytes before a string give the way to the next."""
    words, start = {}, 0
    while start + 2 < len(raw) and (size := struct.unpack_from(order + "H", raw, start)[0]) >= 2:
        text = raw[start + 2 : start + size].split(b"\0")[0].removesuffix(terminator)
        if match := _STRING.match(text.decode("latin-1")):
            words[match[1].upper()] = re.sub(r"[\x00-\x20\x7f-\xa0]+", " ", match[2]).strip()
        start += size
    return words
