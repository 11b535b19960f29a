"""The whole way from field files to a survey cube."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO

import numpy as np

from vsm.annotations import checked
from vsm.arrays import Float32
from vsm.errors import ParameterError, warn
from vsm.io.reader import open_stream
from vsm.io.staging import blaming
from vsm.io.traces import files, stations
from vsm.io.traces.cube import Cube
from vsm.io.traces.cutting import Cutting, cut
from vsm.io.traces.headerless import Shape
from vsm.io.traces.listing import TraceList
from vsm.io.traces.names import expand
from vsm.io.traces.options import Binning, Decoding
from vsm.io.traces.station_files import StationList, read_stations, with_shots
from vsm.runtime.resources import Budget
from vsm.survey.axes import Axes
from vsm.survey.geometry import Geometry

PathLike = str | os.PathLike[str]

#: The most that is read of a table. The relations of a large survey take hundreds of megabytes.
_MOST_BYTES = 1 << 30


@dataclass(frozen=True)
class Request:
    """All that the user says about a recording. `spacing` is that of the channels in x and z."""

    decoding: Decoding = field(default_factory=Decoding)
    binning: Binning = field(default_factory=Binning)
    stations: StationList | None = None
    spacing: tuple[float | None, float | None] = (None, None)
    shape: Shape | None = None
    cutting: Cutting = field(default_factory=Cutting)
    nonfinite: str = "error"

    @property
    def listing(self) -> Decoding:
        """How to decode the headers, of which some may be replaced."""
        return stations.overridden(self.decoding, self.stations, any(self.spacing))


def read_tables(
    text: str, opened: Callable[[str], tuple[BinaryIO, str]] = lambda f: (open_stream(f, f), f)
) -> list[tuple[bytes, str]]:
    """The bytes and the name of each file that `text` names; `opened` gives its stream and name."""
    contents = []
    for found in expand(text):
        stream, name = opened(found.path)
        with blaming(name, "read"), stream:
            pieces = [stream.read(1 << 20)]
            while pieces[-1] and b"\0" * 8 not in pieces[0] and len(pieces) << 20 < _MOST_BYTES:
                pieces.append(stream.read(1 << 20))
        contents.append((b"".join(pieces), name))
    if not contents:
        raise ParameterError("stations", f"{text} holds no file")
    return contents


@contextmanager
def open_cube(
    source: Any, name: str, request: Request, budget: Budget, access: files.Access
) -> Iterator[Cube]:
    """The cube of `source`, which is called `name`; see `files.open_source`."""
    decoding, table, cutting = request.listing, request.stations, request.cutting
    opened = files.open_source(source, name, decoding, access, request.shape, bool(cutting.length))
    with opened as (traces, doubt):
        if isinstance(traces, TraceList):
            if cutting.length:
                tag = "times" if cutting.firings else "length"
                raise ParameterError(tag, f"has no effect on {name}, whose traces are already cut")
            if doubt and (len(traces.shots.values) > 1 or (table and len(table.shots))):
                warn(f"{name}: {doubt}; to be sure, name the files as in shot12.dat")
        else:
            listed = table.names if table and len(table.receivers) else None
            traces = cut(name, traces, cutting, decoding, request.binning, listed, access.say)
            if (firings := cutting.firings) and firings.positions is not None:
                table = with_shots(
                    table, firings.name, firings.numbers, firings.positions, firings.unit
                )
            binning = replace(request.binning, component=None)
            request = replace(request, binning=binning, stations=table)
        yield cube_of(traces, request, budget, access.say)


def cube_of(
    traces: TraceList, request: Request, budget: Budget, say: Callable[[str], None]
) -> Cube:
    """`traces`, placed and binned."""
    binning = request.binning
    if request.spacing != (None, None):
        traces = stations.spaced(traces, *request.spacing)
    if request.stations is not None:
        traces = stations.locate(traces, request.stations, request.decoding, binning, say)
        if request.stations.relations:  # the channels were chosen, and are now receivers
            binning = replace(binning, channels=None)
    return Cube(traces, request.decoding, binning, budget, request.nonfinite)


@checked
def read_segy(
    path: PathLike | Iterable[PathLike],
    *,
    stations: PathLike | None = None,
    decoding: Decoding | None = None,
    binning: Binning | None = None,
) -> tuple[Float32, Axes, Geometry | None]:
    """Read SEG-Y, SU or SEG-2 into a survey, binned by shot and receiver, as sfvsread does.

    `path` is a file, a folder, a pattern, or a list of files. `stations` names a table of
    positions, for files that have none of their own.

    Returns a ``(shot, receiver, time)`` cube, its axes, and the positions of its shots and
    receivers in the unit of the axes or the file, or None if it lacks either.

    >>> import tempfile, numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(50, 0, 0.004), vsm.Axis(6, 0, 10), vsm.Axis(3, 0, 25))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     vsm.write_segy(f"{folder}/line.sgy", np.ones(axes.shape), axes)
    ...     data, axes, geometry = vsm.read_segy(f"{folder}/line.sgy")
    >>> data.shape, geometry.shots[:, 0].tolist()
    ((3, 6, 50), [0.0, 25.0, 50.0])
    """
    source = path if isinstance(path, str | os.PathLike) else list(path)
    table = None if stations is None else read_stations(read_tables(os.fspath(stations)))
    request = Request(decoding or Decoding(), binning or Binning(), table)
    with open_cube(
        source, name_of(source, "path"), request, Budget.of(None), files.Access()
    ) as cube:
        data = np.empty(cube.axes.shape, np.float32)
        flat, done = data.reshape(-1, cube.axes.time.n), 0
        for block in cube.blocks():
            flat[done : done + len(block)] = block
            done += len(block)
    if cube.shots is None or cube.receivers is None:
        return data, cube.axes, None
    return data, cube.axes, Geometry(cube.shots, cube.receivers)


def name_of(source: Any, argument: str) -> str:
    """What to call `source`, which a caller passed as `argument`, in messages."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if not isinstance(source, list | tuple):
        return f"the {type(source).__name__}"
    if not source:
        raise ParameterError(argument, "names no file")
    return name_of(source[0], argument) + (f" and {len(source) - 1} more" if source[1:] else "")
