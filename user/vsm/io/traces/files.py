"""From the names of field files to a survey."""

from __future__ import annotations

import glob
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from vsm.arrays import Float32
from vsm.errors import FileError, ParameterError
from vsm.io import delimited, paths
from vsm.io.reader import open_stream
from vsm.io.staging import blaming
from vsm.io.traces import seg2
from vsm.io.traces.cube import Cube
from vsm.io.traces.headerless import Shape, list_headerless
from vsm.io.traces.listing import TraceList, join
from vsm.io.traces.options import Binning, Decoding
from vsm.io.traces.segy import Opener, list_segy
from vsm.io.traces.station_files import StationList, read_stations
from vsm.io.traces.stations import locate, overridden
from vsm.runtime.resources import Budget
from vsm.survey.axes import Axes
from vsm.survey.geometry import Geometry

_SUFFIXES = (".sgy", ".segy", ".seg", ".su", ".sg2", ".seg2", ".dat")

PathLike = str | os.PathLike[str]


def expand(text: str) -> list[str]:
    """The files meant by a name, a folder, a pattern, or several of those with commas between."""
    if os.path.isdir(text):  # noqa: PTH112 (Path.is_dir raises on an overlong name)
        with blaming(text, "read"):
            inside = [path for path in Path(text).iterdir() if not path.name.startswith(".")]
        found = [str(path) for path in inside if path.suffix.lower() in _SUFFIXES]
        if not found:
            raise FileError(text, f"holds no file that ends in {' '.join(_SUFFIXES)}")
    elif os.path.exists(text):  # noqa: PTH110
        return [text]
    elif "," in text.strip(","):
        return [path for part in text.split(",") if part for path in expand(part)]
    else:
        found = glob.glob(text) or [text]  # noqa: PTH207
    return sorted(found, key=lambda path: re.sub(r"\d+", lambda m: m[0].zfill(30), path))


def _file_numbers(files: Sequence[str]) -> list[int]:
    """The number in each file's name, if those tell the files apart, or else its place."""
    found = [re.findall(r"[0-9]{1,15}", Path(file).stem) for file in files]
    numbers = [int(digits[-1]) for digits in found if digits]
    return numbers if len(set(numbers)) == len(files) else list(range(1, len(files) + 1))


@contextmanager
def open_traces(
    files: Sequence[str],
    name: str,
    decoding: Decoding,
    scratch: Path | None = None,
    opened: Callable[[str], BinaryIO] = lambda file: open_stream(file, file),
    shape: Shape | None = None,
) -> Iterator[TraceList]:
    """List the traces of `files`, together called `name`. Pipes are copied to `scratch`."""
    with ExitStack() as stack:
        lists = []
        for file, number in zip(files, _file_numbers(files), strict=True):
            label = name if len(files) == 1 else file
            with opened(file) as stream:
                opener: Opener = partial(open_stream, file, label)
                if stat.S_ISCHR(os.fstat(stream.fileno()).st_mode):
                    raise FileError(label, "is a device; copy its data to a file first")
                if not paths.is_regular(stream.fileno()):
                    with blaming(label, "copy it to scratch space"):
                        copy = stack.enter_context(tempfile.TemporaryFile(dir=scratch))
                        shutil.copyfileobj(stream, copy)
                        copy.flush()
                    opener = partial(_kept_open, copy)
            if shape:
                lists.append(list_headerless(opener, label, number, decoding, shape))
            else:
                lists.append(_list_file(opener, label, number, decoding))
        traces = join(name, lists)
        lists.clear()
        yield traces


@contextmanager
def _kept_open(stream: BinaryIO) -> Iterator[BinaryIO]:
    yield stream


def _list_file(opener: Opener, name: str, number: int, decoding: Decoding) -> TraceList:
    with blaming(name, "read"), opener() as stream:
        start = os.pread(stream.fileno(), 4096, 0)
    if re.search(rb'\sin="', start) and re.search(rb"\sn1=", start):
        raise FileError(name, "is RSF; give it as the standard input, without tape=")
    if not start.startswith(seg2.MAGIC) or start[2:4].strip(b"\0") not in (b"\1", b"\2", b""):
        return list_segy(opener, name, number, decoding)
    for key in ("format", "endian"):
        if getattr(decoding, key):
            raise ParameterError(key, "has no effect on SEG-2")
    if any(str(field) not in ("fldr", "tracf", "none") for field in decoding.keys.values()):
        raise ParameterError("keys", "SEG-2 allows only shot:fldr and receiver:tracf")
    return seg2.list_seg2(opener, name, number, decoding)


def open_stations(
    text: str, opened: Callable[[str], tuple[BinaryIO, str]] = lambda f: (open_stream(f, f), f)
) -> StationList:
    """The stations in the tables that `text` names; `opened` gives one's stream and its name."""
    contents = []
    for file in expand(text):
        stream, name = opened(file)
        with blaming(name, "read"), stream:
            contents.append((stream.read(delimited.MAX_BYTES + 1), name))
    return read_stations(contents)


def read_segy(
    path: PathLike | Sequence[PathLike],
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
    """
    if isinstance(path, str | os.PathLike):
        files = expand(os.fspath(path))
    else:
        files = [os.fspath(file) for file in path]
    if not files:
        raise ParameterError("path", "names no file")
    name = files[0] if len(files) == 1 else f"{files[0]} and {len(files) - 1} more"
    decoding, binning = decoding or Decoding(), binning or Binning()
    table = None if stations is None else open_stations(os.fspath(stations))
    with open_traces(files, name, overridden(decoding, table)) as traces:
        if table is not None:
            traces = locate(traces, table, decoding, binning)
        cube = Cube(traces, decoding, binning, Budget.of(None))
        data = np.empty(cube.axes.shape, np.float32)
        flat, done = data.reshape(-1, cube.axes.time.n), 0
        for block in cube.blocks():
            flat[done : done + len(block)] = block
            done += len(block)
    if cube.shots is None or cube.receivers is None:
        return data, cube.axes, None
    return data, cube.axes, Geometry(cube.shots, cube.receivers)
