"""A SEG-2 file, as engineering seismographs write it, as a list of traces. ObsPy parses it."""

from __future__ import annotations

import functools
import os
import re
import struct
import warnings
from typing import Any

import numpy as np

from vsm.arrays import Float32, Indices
from vsm.errors import FileError
from vsm.io.header import parse_number
from vsm.io.traces.listing import Rows, TraceList
from vsm.io.traces.options import Decoding
from vsm.io.traces.segy import Opener

MAGIC = (b"\x55\x3a", b"\x3a\x55")
#: SEG-Y's codes for SEG-2's trace types.
_CODES = {"DEAD": 2, "TEST_DATA": -1, "UPHOLE": 5}
#: Each unit of length as a multiple of metres or feet.
_UNITS = {"FEET": ("ft", 1.0), "INCHES": ("ft", 1 / 12), "CENTIMETERS": ("m", 0.01)}


def list_seg2(opener: Opener, name: str, number: int, decoding: Decoding) -> TraceList:
    """Read the headers of the file called `name`, which is file `number` of its survey."""
    traces = _load(opener, name)
    unit, scale = _UNITS.get(traces[0].stats.seg2.get("UNITS", "").upper(), ("m", 1.0))
    if decoding.unit:
        unit, scale = decoding.unit, 1.0
    locations = [
        "" if decoding.keys.get(x) == "none" else f"{end}_LOCATION"
        for x, end in (("sx", "SOURCE"), ("gx", "RECEIVER"))
    ]
    shots, receivers, kinds, gains = [], [], [], []
    for i, trace in enumerate(traces):
        words = trace.stats.seg2
        get = functools.partial(_numbers, name, words)
        source, receiver = (
            np.round(np.array([*get(key), 0, 0, 0][:3]) * [scale, scale, -scale], 6) + 0.0
            for key in locations
        )
        point = [*get("SOURCE_STATION_NUMBER"), 0][0]
        shots.append([[*get("SHOT_SEQUENCE_NUMBER"), number][0], point, number, *source])
        receivers.append([[*get("CHANNEL_NUMBER"), i + 1][0], 0, *receiver])
        code = _CODES.get(words.get("TRACE_TYPE", "").upper(), 1)
        kinds.append([code, code, [*get("DELAY"), 0][0], *get("SAMPLE_INTERVAL")[:1], len(trace)])
        gains.append([*get("DESCALING_FACTOR"), 0][0] or 1.0)
    length = max(map(len, traces))

    def read(indices: Indices) -> Float32:
        out, loaded = np.zeros((len(indices), length), np.float32), _load(opener, name)
        with np.errstate(over="ignore", invalid="ignore"):
            for row, i in zip(out, indices, strict=True):
                row[: len(loaded[i])] = loaded[i].data * gains[i]
        return out

    shot, receiver, kind = (Rows.of(*np.transpose(rows)) for rows in (shots, receivers, kinds))
    return TraceList(name, shot, receiver, kind, unit, read)


def _numbers(name: str, words: Any, key: str) -> list[float]:
    numbers = [parse_number(word) for word in words.get(key, "").split()]
    if None in numbers:
        raise FileError(name, f"its {key}, {words[key][:40]}, is not a number")
    return [number for number in numbers if number is not None]


@functools.lru_cache(maxsize=1)
def _load(opener: Opener, name: str) -> list[Any]:
    parser = _parser(name)
    try:
        with opener() as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # ObsPy warns that it does not apply DELAY; we do
            traces = list(parser.read_file(stream))
    except FileError:
        raise
    except Exception as error:  # ObsPy lets out whatever a damaged file causes
        raise FileError(name, f"is a damaged or incomplete SEG-2 file ({error!r:.80})") from None
    if not any(map(len, traces)):
        raise FileError(name, "holds no traces")
    return traces


def _parser(name: str) -> Any:
    try:
        from obspy.io.seg2.seg2 import SEG2
    except ImportError:
        raise FileError(name, "is SEG-2, which needs ObsPy: install vsm's extra seg2") from None

    class Parser(SEG2):
        def parse_free_form(self, raw: bytes, words: Any) -> None:
            super().parse_free_form(raw, words)
            # Seismographs write dates and decimals in their locale's way, which ObsPy refuses.
            words.pop("ACQUISITION_DATE", None)
            for key, value in list(words.items()):
                if isinstance(value, str) and re.fullmatch(
                    r"( *-?\d+(,\d+)?([eE][-+]?\d+)?\b)+", value
                ):
                    words[key] = value.replace(",", ".")

        def parse_next_trace(self) -> Any:
            descriptor, start = self.file_pointer.fileno(), self.file_pointer.tell()
            raw = os.pread(descriptor, 13, start)
            size, count, code = struct.unpack(self.endian + b"2xH4xLB", raw)
            end = start + size + count * {1: 2, 3: 2.5, 5: 8}.get(code, 4)
            if end > os.fstat(descriptor).st_size:
                raise FileError(name, f"is cut short in trace {len(self.stream) + 1}")
            return super().parse_next_trace()

    return Parser()
