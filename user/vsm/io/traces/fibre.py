"""Fibre-optic recordings and DASCore's patches, as segments of recording. DASCore reads them."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from vsm.arrays import Indices
from vsm.errors import FileError, VsmError
from vsm.io.traces.segments import SECOND, Segment, Sensor

#: DASCore's name for the format that starts with these bytes. It tells HDF5's layouts apart itself.
_MAGIC = {b"\x89HDF\r\n\x1a\n": "", b"TDSm": "TDMS", b"\x44\x33\x22\x11": "Sintela_Binary"}
#: A window is read for as many channels at once as take about this many bytes.
_BYTES = 1 << 24


def fibre_format(start: bytes, path: str) -> str | None:
    """The fibre format of the file at `path`, which begins with `start`; None if it has none.

    DASCore is never left to guess among all its formats, because one of them is Python's pickle.
    """
    found = next((name for magic, name in _MAGIC.items() if start.startswith(magic)), None)
    return "sentek" if found is None and path.lower().endswith(".das") else found


@contextmanager
def _dascore(name: str) -> Iterator[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            import dascore
        except ImportError:
            problem = "is a fibre format, which needs DASCore: install vsm's extra fibre"
            raise FileError(name, problem) from None
        try:
            yield dascore
        except VsmError:
            raise
        except Exception as error:  # DASCore lets out whatever a damaged file causes
            raise FileError(name, f"DASCore cannot read it ({error!r:.100})") from None


def list_fibre(path: str, name: str, kind: str) -> list[Segment]:
    """The segments in the file at `path`, whose `kind` is from `fibre_format`."""
    with _dascore(name) as dascore:
        from dascore.clients.filespool import FileSpool

        found = dascore.get_format(path, file_format=kind or None)
        return list_spool(FileSpool(path, *found), name)


def list_spool(spool: Any, name: str) -> list[Segment]:
    """The segments of a spool. Those that are evenly sampled are read only as they are needed."""
    segments = []
    with _dascore(name):
        contents = spool.get_contents()
        for i in range(len(contents)):
            row = contents.iloc[i]
            times = [row.get(f"time_{key}") for key in ("min", "max", "step")]
            even = all(hasattr(t, "value") and t == t for t in times) and hasattr(times[0], "year")
            if even and type(spool).__name__ != "MemorySpool":
                segments.append(_lazy(spool[i : i + 1], name, *(time.value for time in times)))
            else:
                segments += list_patch(spool[i], name, i)
    return segments


def _across(patch: Any, name: str) -> str:
    """The dimension of `patch` that runs along the fibre."""
    others = [dimension for dimension in patch.dims if dimension != "time"]
    if len(patch.dims) != 2 or len(others) != 1:
        raise FileError(name, f"has the dimensions {', '.join(patch.dims)}, not time and distance")
    return others[0]


def _sensor(patch: Any, name: str) -> Sensor:
    across = _across(patch, name)
    count = patch.shape[patch.dims.index(across)]
    if "distance" not in patch.coords.coord_map:
        return Sensor(count=count)
    distance = patch.get_coord("distance")
    metres = distance.convert_units("m") if distance.units else distance
    return Sensor(count=count, distances=np.round(metres.values.astype(np.float64), 6).tobytes())


def list_patch(patch: Any, name: str, index: int = 0) -> list[Segment]:
    """The segments of `patch`, which is number `index` of those in `name`."""
    with _dascore(name):
        samples = np.asarray(patch.transpose(_across(patch, name), "time").data)
        sensor, coordinate = _sensor(patch, name), patch.get_coord("time")
        times, zero = coordinate.values, None
        if times.dtype.kind not in "Mm":
            seconds = coordinate.convert_units("s").values if coordinate.units else times
            times = np.rint(seconds * float(SECOND)).astype("m8[ns]")
    if samples.dtype.kind == "c" or len(times) < 2:
        raise FileError(name, "must hold real samples, at more than one time")
    if times.dtype.kind == "m":  # times from each shot, which must not overlap the other shots
        zero = index * 10**6 * SECOND
    times = times.astype(f"{times.dtype.kind}8[ns]").astype(np.int64) + (zero or 0)
    usual = np.median(np.diff(times))
    edges = [0, *(np.flatnonzero(np.diff(times) > 1.5 * usual) + 1), len(times)]
    segments = []
    for first, stop in pairwise(edges):
        since = times[first:stop] - times[first]
        step = since[-1] / (len(since) - 1) if len(since) > 1 else usual
        if step <= 0 or np.abs(since - step * np.arange(len(since))).max() > 0.25 * step:
            raise FileError(name, "is not evenly sampled in rising time; resample it")
        read = partial(_read_held, samples[:, first:stop])
        segments.append(Segment(sensor, int(times[first]), _step(step), len(since), read, zero))
    return segments


def _step(nanoseconds: float) -> float:
    """The interval in seconds. DASCore rounds it to nanoseconds, as for 3000 Hz."""
    rate = max(round(SECOND / nanoseconds), 1)
    return 1 / rate if abs(SECOND / rate - nanoseconds) < 1 and rate < 1e5 else nanoseconds / SECOND


def _read_held(samples: np.ndarray, channels: Indices, part: slice) -> np.ndarray:
    return samples[:, part][channels]


@dataclass(frozen=True, eq=False)
class _Stored:
    """A `spool` of one patch, sampled every `step` from `start`, whose channels are at `places`."""

    spool: Any
    name: str
    start: int
    step: int
    across: str
    places: np.ndarray

    def read(self, channels: Indices, part: slice) -> np.ndarray:
        size = max(_BYTES // (8 * (part.stop - part.start)), 1)
        out = np.empty((len(channels), part.stop - part.start))
        for group in np.unique(channels // size):
            block = _block(self, group * size, (group + 1) * size, part.start, part.stop)
            out[channels // size == group] = block[channels[channels // size == group] % size]
        return out


def _between(start: int, step: int, first: int, stop: int) -> tuple[np.datetime64, ...]:
    return tuple(np.datetime64(start + round((i - 0.5) * step), "ns") for i in (first, stop))


def _lazy(spool: Any, name: str, start: int, last: int, step: int) -> Segment:
    probe = spool.select(time=_between(start, step, 0, 2))[0]
    across = _across(probe, name)
    stored = _Stored(spool, name, start, step, across, probe.get_coord(across).values)
    length = round((last - start) / step) + 1
    return Segment(_sensor(probe, name), start, _step(step), length, stored.read)


@lru_cache(maxsize=2)
def _block(stored: _Stored, low: int, high: int, first: int, stop: int) -> np.ndarray:
    places, ranges = (
        stored.places[low:high],
        {"time": _between(stored.start, stored.step, first, stop)},
    )
    if len(places) < len(stored.places):
        slack = np.abs(np.diff(stored.places)).min() / 2
        ranges[stored.across] = places.min() - slack, places.max() + slack
    with _dascore(stored.name):
        patch = stored.spool.select(**ranges)[0]
        block = np.asarray(patch.transpose(stored.across, "time").data)
    if block.shape != (len(places), stop - first):
        raise FileError(stored.name, "its samples are not at the times that its header states")
    return block


def require_one_fibre(name: str, segments: Sequence[Segment]) -> None:
    """Refuse recordings whose channels are not the same."""
    sensors = {each.sensor for each in segments}
    if len(sensors) > 1 and any(each.count > 1 for each in sensors):
        counts = " and ".join(map(str, sorted(each.count for each in sensors)[:3]))
        problem = f"has recordings of {counts} channels, which are not at the same places"
        raise FileError(name, f"{problem}; read them apart")
