"""A survey or virtual-source data as SEG-Y or SU."""

from __future__ import annotations

import os
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64
from vsm.errors import ParameterError, warn
from vsm.io.staging import StagedFile, blaming
from vsm.io.traces import stamp
from vsm.io.traces.fields import HEADER_BYTES, Field
from vsm.io.traces.placing import WrittenStations, with_positions
from vsm.io.traces.samples import IEEE
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axes, as_survey, is_rolling
from vsm.survey.geometry import Geometry, geometry_for, length_unit

_WRITTEN = (
    *("tracl", "tracr", "fldr", "tracf", "ep", "trid", "offset", "gelev", "selev"),
    *("scalel", "scalco", "sx", "sy", "gx", "gy", "counit", "delrt", "ns", "dt", "tscalar"),
)
_SHORT, _UNSIGNED, _LONG = 2**15 - 1, 2**16 - 1, 2**31 - 1


class Encoder:
    """Turns the traces of a cube on `axes` into the records of a file, which begins with `front`.

    Samples are IEEE floats. SEG-Y is big-endian and SU little-endian, unless `endian` is given.
    SEG-Y is in feet if `unit` is, or else the survey; anything else is in metres.
    """

    def __init__(self, axes: Axes, su: bool, endian: str | None = None, unit: str = "") -> None:
        checks.one_of("endian", endian, ("big", "little"))
        self._axes, self._su = axes, su
        self._order = "<" if (endian or ("little" if su else "big")) == "little" else ">"
        feet = (unit or length_unit(axes)).lower() in ("ft", "foot", "feet", "kft")
        self._feet = feet and not su
        self._stations = stations = WrittenStations(axes, self._feet)
        both = np.vstack([stations.shots.positions, stations.receivers.positions])
        reach = np.abs(stations.receivers.positions).max(axis=0) * stations.relative
        self._plan = _factor(both[:, :2], reach[:2].max())
        self._height = _factor(both[:, 2], reach[2])
        self._interval = axes.time.step * 1e6
        whole = round(self._interval)
        self._whole = whole if 1 <= whole <= _UNSIGNED else 0
        self._length = axes.time.n if axes.time.n <= _UNSIGNED else 0
        if su and not self._length:
            raise ParameterError("data", f"has more than the {_UNSIGNED} samples that SU allows")
        self._record = self._record_type()
        self.front = b"" if su else self._file_header()
        self.size = len(self.front) + axes.shot.n * axes.receiver.n * self._record.itemsize

    def _notes(self) -> dict[str, str]:
        """What a reader needs, beside the axes, to tell the stations again."""
        stations = self._stations
        notes: dict[str, str] = {}
        factors = np.array([self._plan, self._plan, self._height])

        def checksum(numbers: Float64, positions: Float64) -> str:
            stored = np.rint(positions * factors) / factors
            return stamp.checksum(np.column_stack([numbers, stored]))

        for i, end in ((3, stations.shots), (2, stations.receivers)):
            notes |= {f"x{i}": end.origin, f"named{i}": "y" * end.named}
            if i == 3 or stations.table is None:
                notes[f"sum{i}"] = checksum(end.numbers, end.positions)
        if stations.table is not None:
            traces = np.divmod(np.arange(stations.table.size), self._axes.receiver.n)
            notes |= {"paired2": "y", "sum2": checksum(*stations.receivers_of(*traces)[:2])}
        return notes

    def _record_type(self) -> np.dtype[Any]:
        fields = {name: Field.named(name) for name in _WRITTEN}
        if self._su:
            fields |= {"d1": Field(181, "f4"), "f1": Field(185, "f4")}
        names = [*fields, "samples"]
        formats = [self._order + field.type for field in fields.values()]
        formats.append(f"{self._order}({self._axes.time.n},)f4")
        offsets = [*(field.byte - 1 for field in fields.values()), HEADER_BYTES]
        return np.dtype({"names": names, "formats": formats, "offsets": offsets})

    def _file_header(self) -> bytes:
        exact = abs(self._interval - self._whole) < 1e-6 * self._interval
        revision = 1 if exact and self._length and self._order == ">" else 2
        if not (exact and self._length):
            warn("the sampling needs SEG-Y revision 2, whose fields older programs do not read")
        remarks = [
            "Written by vsm, the Virtual Source Method for Madagascar",
            "Samples: IEEE floats. Time of the first: bytes 109-110, scalar at 215-216",
            "Shot or virtual source: bytes 9-12. Receiver: bytes 13-16",
            "x, y: bytes 73-88. Depths are negative elevations: bytes 41-48",
        ]
        last = "SEG Y REV1" if revision == 1 else "SEG-Y_REV2.0"
        front = bytearray(stamp.text_header(self._axes, self._notes(), remarks, last) + bytes(400))
        count = self._axes.receiver.n
        values: list[tuple[int, str, float]] = [
            *[(3213, "h", count if count <= _SHORT else 0), (3217, "H", self._whole)],
            *[(3221, "H", self._length), (3225, "h", IEEE), (3229, "h", 1)],
            *[(3255, "h", 2 if self._feet else 1), (3501, "B", revision), (3503, "h", 1)],
        ]
        if revision == 2:
            values += [(3261, "i", count), (3269, "i", self._axes.time.n)]
            values += [(3273, "d", self._interval), (3297, "i", 0x01020304)]
        for byte, kind, value in values:
            struct.pack_into(self._order + kind, front, byte - 1, value)
        return bytes(front)

    def records(self, first: int, traces: Float32) -> NDArray[np.uint8]:
        """The bytes of `traces`, ``(trace, time)``, which start at trace `first` of the cube."""
        count = first + np.arange(len(traces))
        shot, channel = np.divmod(count, self._axes.receiver.n)
        shots = self._stations.shots
        number, receiver, exists = self._stations.receivers_of(shot, channel)
        source = shots.positions[shot]
        apart = receiver[:, :2] - source[:, :2]
        if not (self._stations.relative or (shots.origin and self._stations.receivers.origin)):
            apart[:] = 0
        sign = np.sign(np.where(apart[:, 0] != 0, apart[:, 0], apart[:, 1]))
        columns: dict[str, Any] = {
            **dict.fromkeys(("tracl", "tracr"), count % _LONG + 1),
            **dict.fromkeys(("fldr", "ep"), shots.numbers[shot]),
            **{"tracf": number, "trid": 2 - exists, "counit": 1},
            **{"ns": self._length, "dt": self._whole, "offset": sign * np.hypot(*apart.T)},
            **{"scalco": _scalar(self._plan), "scalel": _scalar(self._height)},
        }
        for end, (x, y, z) in (("s", source.T), ("g", receiver.T)):
            columns |= {f"{end}x": x * self._plan, f"{end}y": y * self._plan}
            columns[f"{end}elev"] = -z * self._height
        raw = np.zeros((len(traces), self._record.itemsize), np.uint8)
        records = raw.view(self._record)[:, 0]
        for name, column in columns.items():
            records[name] = np.rint(column)
        for name, value in self._timing().items():
            records[name] = value
        records["samples"] = traces
        return raw

    def _timing(self) -> dict[str, float]:
        time = self._axes.time
        delay = time.origin * 1000
        if self._su:
            whole = float(np.clip(round(delay), -_SHORT, _SHORT))
            return {"delrt": whole, "d1": time.step, "f1": time.origin}
        fitting = [10.0**i for i in (0, 1, 2, 3, 4, -1, -2, -3, -4) if abs(delay) * 10**i <= _SHORT]
        if not fitting:
            raise ParameterError("data", f"starts at {time.origin:g} s, which SEG-Y cannot store")
        factor = min(fitting, key=lambda f: round(abs(round(delay * f) / f - delay), 9))
        return {"delrt": round(delay * factor), "tscalar": _scalar(factor)}


def _factor(values: Float64, reach: float) -> float:
    """The least power of ten that makes `values` whole, or else the most that lets them fit."""
    largest = np.abs(values).max() + reach
    fitting = [10.0**i for i in range(5) if largest * 10**i <= _LONG]
    if not fitting:
        raise ParameterError("geometry", f"a coordinate of {largest:g} is too large for SEG-Y")
    exact = (f for f in fitting if np.abs(np.rint(values * f) / f - values).max() < 1e-7)
    return next(exact, fitting[-1])


def _scalar(factor: float) -> int:
    return -round(factor) if factor > 1 else round(1 / factor)


def is_su(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".su"


@checked
def write_segy(
    path: str | os.PathLike[str], data: ArrayLike, axes: Axes, geometry: Geometry | None = None
) -> None:
    """Write a ``(shot, receiver, time)`` cube as SEG-Y, or as SU if `path` ends in ``.su``.

    Positions and field numbers are those of the axes' stations; `geometry`, in the survey's unit or
    else metres, overrides the positions. For virtual-source data, its shots are the virtual
    sources. Axes without stations give their coordinates, and on an offset axis each receiver is
    then that far from its source: along x, or down if it is a depth. `read_segy` gives back the
    same cube, axes and stations.

    Examples:
        >>> import tempfile, numpy as np, vsm
        >>> axes = vsm.Axes(vsm.Axis(50, 0, 0.004), vsm.Axis(4, 0, 25, "Receiver", "m"))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     vsm.write_segy(f"{folder}/gather.sgy", np.ones(axes.shape), axes)
        ...     data, found, geometry = vsm.read_segy(f"{folder}/gather.sgy")
        >>> geometry.receivers[:, 0].tolist()
        [0.0, 25.0, 50.0, 75.0]
    """
    traces = as_survey("data", data, axes).reshape(-1, axes.time.n)
    if geometry is not None:
        if is_rolling(axes.receiver):
            problem = "cannot go with an offset axis, whose receivers differ from source to source"
            raise ParameterError("geometry", problem)
        geometry = geometry_for(axes, geometry)
        axes = with_positions(axes, geometry.shots, geometry.receivers, length_unit(axes))
    encoder = Encoder(axes, is_su(path))
    staged = StagedFile(Path(path))
    try:
        with blaming(Path(path), "write"), staged.path.open("wb") as stream:
            stream.write(encoder.front)
            for part in blocks(len(traces), max((1 << 20) // axes.time.n, 1)):
                stream.write(encoder.records(part.start, traces[part]).data)
        staged.commit()
    finally:
        staged.discard()
