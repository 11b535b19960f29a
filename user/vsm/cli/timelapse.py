"""What the programs that compare a monitor with a base share."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Mask
from vsm.cli import inputs, rsf
from vsm.errors import FileError, ParameterError
from vsm.io import survey
from vsm.survey.axes import (
    Axes,
    Axis,
    holds_virtual_sources,
    is_depth,
    is_numbered,
    is_offset,
    is_rolling,
    is_time,
)
from vsm.survey.geometry import rolling_geometry
from vsm.survey.kinds import Kind
from vsm.survey.units import metres_per
from vsm.timelapse.selection import Limits, pairs_left_by, pairs_within


def is_image(file: rsf.Reader) -> bool:
    """Whether axis 1 is depth."""
    first = file.axis(1)
    depth = metres_per(first.unit) or is_depth(first)
    return bool(depth) and not any(is_time(file.axis(i)) for i in (2, 3))


def axes_of(file: rsf.Reader) -> Axes:
    """Axes 1 to 3 of a survey, of virtual-source data, or of an image in time or depth."""
    if not is_image(file):
        return survey.survey_axes(file.header)
    if file.axis(1).step <= 0:
        raise FileError(file.name, "needs a positive depth step, d1=")
    return Axes(file.axis(1), file.axis(2), file.axis(3))


def default_window(file: rsf.Reader) -> float:
    """The length of a sliding window: a tenth of a second, or else 25 samples."""
    step = axes_of(file).time.step
    return 24 * step if is_image(file) or step > 0.05 else 0.1


def read_twin(tag: str, monitor: rsf.Reader) -> rsf.Reader:
    """The file that `tag` names, which must have the axes of `monitor`."""
    file = rsf.Input(tag)
    require_same_kind(file, monitor)
    try:
        inputs.require_same_axes(file, monitor)
    except FileError as error:
        raise FileError(error.name, f"{error.problem}; sfvscommon keeps what both have") from None
    return file


def is_per_sample(file: rsf.Reader, monitor: rsf.Reader) -> bool:
    """Whether `file` holds a value for each sample of `monitor`, rather than for each trace."""
    return [axis.n for axis in file.axes] == [axis.n for axis in monitor.axes]


def per_trace_axes(monitor: rsf.Reader, first: int = 2) -> list[Axis]:
    """The axes of one value for each trace or, from axis 3, for each gather."""
    return [monitor.axis(i) for i in range(first, max(len(monitor.axes), 3) + 1)]


def require_same_kind(file: rsf.Reader, monitor: rsf.Reader) -> None:
    """Refuse to pair depth with time, or offsets with receivers, whose numbers may well agree."""
    inputs.require_same_order(file, monitor)
    offsets = [is_offset(f.axis(2)) for f in (file, monitor) if f.axis(2).label]
    if is_image(file) != is_image(monitor):
        raise FileError(file.name, f"of it and {monitor.name}, one is in depth and one in time")
    if len(set(offsets)) > 1:
        labels = f"{file.axis(2).label}, but that of {monitor.name} is {monitor.axis(2).label}"
        raise FileError(file.name, f"axis 2 is {labels}")


def require_offsets(file: rsf.Reader) -> None:
    """Refuse axes that only number the traces, where ``pairs=`` can stand in for them."""
    axes, given = axes_of(file), rsf.session().par.given
    unplaced = "rec" in given or not rolling_geometry(axes)
    if is_rolling(axes.receiver) and is_numbered(axes.receiver) and unplaced:
        raise ParameterError("pairs", f"is needed, with rec=: axis 2 is {axes.receiver.label}")
    if "rec" in given and "sou" not in given and Kind.CHOSEN in axes.shot.kind:
        raise ParameterError("pairs", "is needed: axis 3 does not say which receivers are sources")


def read_per_trace(file: rsf.Reader, monitor: rsf.Reader, what: str, dtype: type) -> NDArray[Any]:
    """One `what` for each trace of `monitor`: ``(shot, receiver)``, held for the whole run."""
    stations = [monitor.axis(2), monitor.axis(3)]
    held, wanted = ([axis for axis in axes if axis.n > 1] for axes in (file.axes, stations))
    if [axis.n for axis in held] != [axis.n for axis in wanted]:
        raise FileError(
            file.name, f"must hold one {what} for each trace or sample of {monitor.name}"
        )
    labels = {axis.label for axis in wanted} - {""}
    for theirs, ours in zip(held, wanted, strict=True):
        if theirs.label in labels and not (theirs.label == ours.label and theirs.matches(ours)):
            found, needed = f"{theirs.label} {theirs}", f"{ours.label} {ours}"
            raise FileError(file.name, f"has the axis {found}, but {monitor.name} has {needed}")
    rsf.session().reserve(file.size * np.dtype(dtype).itemsize, f"holding {file.name}")
    table: NDArray[Any] = np.empty((file.count(1), file.axis(1).n), dtype)
    for i, row in enumerate(table):
        row[:] = file.read(slice(i, i + 1), rank=1)[0]
    return table.reshape(stations[1].n, stations[0].n)


def read_trace_mask(file: rsf.Reader, monitor: rsf.Reader) -> Mask:
    """A mask of the traces of `monitor`; or, for virtual-source data, that of their survey."""
    axes, receivers, shots = axes_of(monitor), file.axis(1), file.axis(2)
    of_shots = shots.kind & (Kind.SOURCE | Kind.VIRTUAL) == Kind.SOURCE
    of_one = shots.n == 1 and receivers.label and file.size != axes.shot.n * axes.receiver.n
    if not (holds_virtual_sources(axes) and (of_shots or of_one) and file.count(2) == 1):
        return read_per_trace(file, monitor, "value", bool)
    rsf.session().reserve(9 * file.size, f"holding {file.name}")
    return pairs_left_by(file.read_all().reshape(shots.n, receivers.n) != 0, receivers, axes)


def read_pairs_within(axes: Axes, limits: Limits) -> Mask:
    """The traces whose offsets are within `limits`, by the table in ``pairs=`` and ``rec=``."""
    file = rsf.Input("pairs")
    if [file.axis(i).n for i in (3, 2, 1)] != [*axes.shape[:2], 2]:
        raise FileError(file.name, "must hold two indices for each trace, from sfvscorr pairs=")
    receivers = inputs.read_positions("rec", unit=axes.receiver.unit)
    rsf.session().reserve(file.size // 2, f"holding {file.name}")
    near = np.empty(axes.shape[:2], bool)
    for i, row in enumerate(near):
        row[:] = pairs_within(file.read(slice(i, i + 1), dtype=np.intp)[0], receivers, limits)
    return near
