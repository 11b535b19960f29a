"""Whole RSF files, to and from arrays.

These never call Madagascar's library, whose global state belongs to the calling program.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.annotations import checked
from vsm.arrays import Float32, first_nonfinite
from vsm.errors import ParameterError
from vsm.io import paths, survey
from vsm.io.reader import Reader, open_stream
from vsm.io.staging import blaming
from vsm.io.writer import Destination, Writer
from vsm.survey.axes import Axes, Axis


@contextmanager
def _opened(path: str | os.PathLike[str]) -> Iterator[Reader]:
    if not (hasattr(path, "tag") or isinstance(path, str | os.PathLike)):
        raise ParameterError("path", f"must name a file, not be a {type(path).__name__}")
    name = str(path.tag) if hasattr(path, "tag") else os.fspath(path)  # rsf.api files have a tag
    with closing(Reader(open_stream(name, name), name)) as reader:
        reader.check_size()
        reader.nonfinite = "keep"
        yield reader


def read_rsf(path: str | os.PathLike[str]) -> tuple[NDArray[Any], tuple[Axis, ...]]:
    """Read any RSF file as it is stored.

    Returns the samples, with axis 1 last, and the axes, with axis 1 first. Trailing axes of one
    sample are left out.

    >>> import tempfile, numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(5, 0, 4, "Time", "ms"), vsm.Axis(3, 0, 10, "Receiver", "m"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     vsm.write_rsf(f"{folder}/gather.rsf", np.ones((3, 5)), axes)
    ...     samples, stored = vsm.read_rsf(f"{folder}/gather.rsf")
    >>> samples.shape, stored[0].step
    ((3, 5), 4.0)
    """
    with _opened(path) as reader:
        return reader.read_all(reader.dtype), reader.axes


def read_survey(path: str | os.PathLike[str]) -> tuple[Float32, Axes]:
    """Read a survey, a gather or virtual-source data.

    Returns a ``(shot, receiver, time)`` cube and its axes, with time in seconds.

    >>> import tempfile, numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(5, 0, 4, "Time", "ms"), vsm.Axis(3, 0, 10, "Receiver", "m"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     vsm.write_rsf(f"{folder}/gather.rsf", np.ones((3, 5)), axes)
    ...     cube, axes = vsm.read_survey(f"{folder}/gather.rsf")
    >>> cube.shape, axes.time.step
    ((1, 3, 5), 0.004)
    """
    with _opened(path) as reader:
        survey.require_cube(reader.header)
        axes = survey.survey_axes(reader.header)
        return reader.read(slice(None)), axes


@checked
def write_rsf(
    path: str | os.PathLike[str],
    data: ArrayLike,
    axes: Iterable[Axis] | None = None,
    keys: Mapping[str, str | int | float] | None = None,
) -> None:
    """Write `data` as an RSF header at `path` and a binary on the data path.

    `axes` start with axis 1, the last of `data`; `keys` are added to the header. Samples are stored
    as RSF's ``float``, ``int`` or ``complex``, so doubles are rounded to single precision.

    >>> import tempfile, numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(5, 0, 4, "Time", "ms"), vsm.Axis(3, 0, 10, "Receiver", "m"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     vsm.write_rsf(f"{folder}/gather.rsf", np.ones((3, 5)), axes)
    ...     vsm.read(f"{folder}/gather.rsf").receiver.values.tolist()
    [0.0, 10.0, 20.0]
    """
    array = np.atleast_1d(data)
    described = tuple(Axis(n) for n in array.shape[::-1]) if axes is None else tuple(axes)
    shape = tuple(axis.n for axis in described[::-1])
    if [n for n in shape if n != 1] != [n for n in array.shape if n != 1]:
        raise ParameterError("data", f"has shape {array.shape}, but the axes say {shape}")
    if (bad := first_nonfinite(array)) is not None:
        raise ParameterError("data", f"holds {array[bad]} at index {bad}")
    header = Path(path)
    with blaming(header, "write"):
        binary = paths.binary_name(header, paths.data_path())
    stored = {"f": np.float32, "c": np.complex64}.get(array.dtype.kind, np.int32)
    with new_file(header, binary) as writer:
        writer.set_axes(described, stored)
        for key, value in (keys or {}).items():
            writer.put(key, value)
        writer.write(array)


@contextmanager
def new_file(header: Path, binary: str | None = None) -> Iterator[Writer]:
    """A `Writer` that is committed on success. Without a `binary`, samples follow the header."""
    writer = Writer(str(header), Destination(header, binary), "write_rsf")
    try:
        yield writer
        writer.commit()
    except BaseException:
        writer.discard()
        raise
