"""miniSEED, SAC and ObsPy's streams, as segments of recording. ObsPy parses the files."""

from __future__ import annotations

import io
import os
import re
import struct
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np

from vsm.arrays import Indices
from vsm.errors import FileError, warn
from vsm.io.traces.segments import SECOND, Segment, Sensor
from vsm.io.traces.segy import Opener

#: A data record's sequence number, quality, codes, and a year from 1792 to 2303 in either order.
_RECORD = re.compile(rb"[0-9 \0]{6}[DRQM][ \0].{12}([\7\10].|.[\7\10])..[\0-\27][\0-\73]", re.S)
#: miniSEED is indexed and decoded in pieces of about this size, however long a file is.
_PIECE = 1 << 17
_SAC_HEADER = 632


def is_miniseed(start: bytes) -> bool:
    """Whether a file that begins with `start` is miniSEED, or a full SEED volume."""
    blank = re.match(rb"(?:[0-9 ]{6} {122})*", start)  # such records only fill space
    return bool(
        _RECORD.match(start, blank.end() if blank else 0) or re.match(rb"\d{6}V 0|MS\x03", start)
    )


def sac_order(start: bytes) -> str | None:
    """The byte order of a SAC time series that begins with `start`, or None if it is not one."""
    for order in "<>" if len(start) >= _SAC_HEADER else "":
        version, kind, even = struct.unpack_from(f"{order}i32xi76xi", start, 304)
        if version in (6, 7) and kind in (1, -12345) and even == 1:
            return order
    return None


def _parse(raw: bytes, name: str, kind: str, **options: bool) -> tuple[list[Any], list[str]]:
    """ObsPy's traces in `raw`, and what it says is wrong with them."""
    try:
        import obspy
    except ImportError:
        what = "miniSEED" if kind == "MSEED" else kind
        raise FileError(name, f"is {what}, which needs ObsPy: install vsm's extra seed") from None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            traces = obspy.read(io.BytesIO(raw), kind, check_compression=False, **options)
        except Exception as error:  # ObsPy lets out whatever a damaged file causes
            raise FileError(name, f"is damaged or incomplete ({error!r:.100})") from None
    faults = [str(w.message) for w in caught if w.category.__name__ == "InternalMSEEDWarning"]
    return [trace for trace in traces if _is_signal(trace)], faults


def _is_signal(trace: Any) -> bool:
    """Whether `trace` has samples, unlike a recorder's log."""
    return trace.stats.npts > 0 and trace.stats.sampling_rate > 0 and trace.stats.channel != "LOG"


def _sensor(stats: Any) -> Sensor:
    return Sensor(stats.network, stats.station, stats.location, stats.channel)


def list_miniseed(opener: Opener, name: str) -> list[Segment]:
    """The segments in the file called `name`. Only their headers are decoded now."""
    segments, faults = [], []
    with opener() as stream:
        if os.pread(stream.fileno(), 3, 0) == b"MS\3":
            raise FileError(name, "is miniSEED 3, which ObsPy does not read; convert it to 2")
        for offset, size in _pieces(stream.fileno()):
            raw = os.pread(stream.fileno(), size, offset)
            traces, more = _parse(raw, name, "MSEED", headonly=True)
            faults += more
            for i, stats in enumerate(trace.stats for trace in traces):
                read = partial(_read_miniseed, (opener, name, offset, size), i, stats.npts)
                segments.append(
                    Segment(_sensor(stats), stats.starttime.ns, stats.delta, stats.npts, read)
                )
    if faults:
        warn(
            f"{name}: has faulty records, and any that cannot be read are gaps ({faults[0][:100]})"
        )
    return segments


def _pieces(descriptor: int) -> Iterator[tuple[int, int]]:
    """The offset and the size of each piece of a file, all of which start at a data record."""
    size = os.fstat(descriptor).st_size

    def next_record(offset: int) -> int:
        while offset + 128 <= size and not _RECORD.match(os.pread(descriptor, 32, offset)):
            offset += 128  # the length of every record is a multiple of this
        return offset if offset + 128 <= size else size

    start = next_record(0)
    while start < size:
        stop = next_record(start + _PIECE)
        # A piece holds more than one record, lest the last one, cut short, be all that it has.
        stop = size if size - stop < _PIECE // 4 else stop
        yield start, stop - start
        start = stop


@lru_cache(maxsize=4)
def _decoded(opener: Opener, name: str, offset: int, size: int) -> list[np.ndarray]:
    with opener() as stream:
        traces, faults = _parse(os.pread(stream.fileno(), size, offset), name, "MSEED")
    if any("integrity" in fault for fault in faults):
        warn(f"{name}: some of its compressed samples fail their check, and may be wrong")
    return [trace.data for trace in traces]


def _read_miniseed(
    piece: tuple[Opener, str, int, int], index: int, length: int, _: Indices, part: slice
) -> np.ndarray:
    traces = _decoded(*piece)
    if index >= len(traces) or len(traces[index]) != length or traces[index].dtype.kind == "S":
        raise FileError(
            piece[1], f"is damaged: the records after byte {piece[2]} cannot be decoded"
        )
    return traces[index][None, part]


def list_sac(opener: Opener, name: str) -> list[Segment]:
    """The one segment in the SAC file called `name`."""
    with opener() as stream:
        raw, size = os.pread(stream.fileno(), _SAC_HEADER, 0), os.fstat(stream.fileno()).st_size
    traces = _parse(raw, name, "SAC", headonly=True, fsize=False)[0]
    if not traces:
        return []
    stats = traces[0].stats
    if size < _SAC_HEADER + 4 * stats.npts:
        raise FileError(name, f"is cut short: it should hold {stats.npts} samples")

    def read(_: Indices, part: slice) -> np.ndarray:
        with opener() as stream:
            samples = os.pread(
                stream.fileno(), 4 * (part.stop - part.start), _SAC_HEADER + 4 * part.start
            )
        return np.frombuffer(samples, f"{sac_order(raw)}f4")[None]

    start = stats.starttime.ns
    return [Segment(_sensor(stats), start, _sac_step(stats), stats.npts, read, _origin(stats))]


def _sac_step(stats: Any) -> float:
    """The interval that SAC's single precision stands for. ObsPy rounds it to microseconds."""
    step = float(stats.sac.delta)
    for meant in (round(step, 6), 1 / max(round(1 / step), 1)):
        if abs(meant / step - 1) < 2e-7:
            return meant
    return float(str(np.float32(step)))


def _origin(stats: Any) -> int | None:
    """The time of the event, if a SAC header marks it."""
    header = stats.get("sac", {})
    if "o" not in header:
        return None
    if "nzyear" not in header:
        return stats.starttime.ns + round((float(header["o"]) - header.get("b", 0.0)) * SECOND)
    from obspy.io.sac.util import get_sac_reftime

    return get_sac_reftime(header).ns + round(float(str(header["o"])) * SECOND)


def list_stream(traces: Iterable[Any], name: str) -> list[Segment]:
    """The segments of ObsPy's `traces`. Masked samples are gaps."""
    segments: list[Segment] = []
    nameless: Counter[tuple[int, str]] = Counter()
    for trace in filter(_is_signal, traces):
        stats, sensor = trace.stats, _sensor(trace.stats)
        if not stats.station and not stats.location:
            nameless[stats.starttime.ns, stats.channel] += 1
            number = nameless[stats.starttime.ns, stats.channel]
            sensor = Sensor(stats.network, str(number), "", stats.channel)
        for part in np.ma.clump_unmasked(np.ma.asarray(trace.data)):
            start = stats.starttime.ns + round(part.start * stats.delta * SECOND)
            samples = np.ma.getdata(trace.data)[None, part]
            read = partial(_read_held, samples)
            segments.append(Segment(sensor, start, stats.delta, samples.size, read, _origin(stats)))
        if {"segy", "su", "seg2"} & stats.keys() and len(segments) == 1:
            warn(f"{name}: its SEG headers are ignored; for delays and positions, give the file")
    return segments


def _read_held(samples: np.ndarray, _: Indices, part: slice) -> np.ndarray:
    return samples[:, part]
