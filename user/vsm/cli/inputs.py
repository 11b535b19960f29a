"""The side inputs that many programs share: a matching survey, geometry, tables and a wavelet."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from vsm import checks
from vsm.arrays import Float64
from vsm.cli import rsf
from vsm.dsp.wavelet import Wavelet
from vsm.errors import FileError, ParameterError, warn
from vsm.io import survey, tables
from vsm.io.numbering import End
from vsm.survey.axes import Axes, Axis, holds_virtual_sources, is_rolling
from vsm.survey.geometry import (
    Geometry,
    along_line,
    length_unit,
    placed,
    positions_of,
    source_receivers,
)
from vsm.survey.kinds import Kind
from vsm.survey.requirements import other_stations
from vsm.survey.stations import Stations
from vsm.survey.units import metres_per, seconds_per


def require_same_axes(file: rsf.Reader, main: rsf.Reader, ignore: Collection[int] = ()) -> None:
    """Refuse `file` unless its axes, apart from the numbers in `ignore`, are those of `main`."""
    require_same_order(file, main)
    for i in range(1, max(len(file.axes), len(main.axes), 3) + 1):
        theirs, ours = _comparable(file, i), _comparable(main, i)
        # Programs of Madagascar leave stale origins on axes of one sample, so those say nothing.
        if i not in ignore and not (ours.matches(theirs) or ours.n == theirs.n == 1 < i):
            raise FileError(
                file.name,
                f"axis {i} ({file.axis(i)}) differs from that of {main.name} ({main.axis(i)})",
            )
        if i > 1 and i not in ignore:
            check_same_station(file.name, theirs, ours)
            check_same_stations(file, main, i)
        units = {metres_per(axis.unit) for axis in (theirs, ours)} - {None}
        if i not in ignore and len(units) > 1 and ours.n > 1:
            raise FileError(file.name, f"axis {i} is in {theirs.unit}, {main.name} in {ours.unit}")


def require_same_order(file: rsf.Reader, main: rsf.Reader) -> None:
    """Refuse shots for receivers, whose coordinates agree where there is a shot at each."""
    theirs, ours = ([each.axis(i).label.lower() for i in (2, 3)] for each in (file, main))
    if theirs != ours and theirs == ours[::-1] and all(ours) and file.axis(3).n > 1:
        raise FileError(
            file.name, f"has axes 2 and 3 of {main.name} exchanged; use sftransp plane=23 first"
        )


def check_same_station(name: str, theirs: Axis, ours: Axis) -> None:
    """Warn of two single gathers that say that they are from different places."""
    if theirs.n == ours.n == 1 and theirs.label == ours.label != "" and not ours.matches(theirs):
        warn(f"{name}: its {ours.label.lower()} is {theirs.origin:g}, the input's {ours.origin:g}")


def check_same_stations(file: rsf.Reader, main: rsf.Reader, i: int) -> None:
    """Warn where axis `i` holds other stations in `file` than in `main`."""
    tag, what = ("sou", "shot") if i == 3 else ("rec", "receiver")
    if i not in (2, 3) or tag in rsf.session().par.given:
        return
    difference = other_stations(file.axis(i), main.axis(i))
    # Files without a table of stations may have a digest of their numbers.
    digests = {each.header.keys.get(f"{what}set") for each in (file, main)} - {None, ""}
    if len(digests) > 1 and Kind.SEQUENCE in main.axis(i).kind:
        difference = "differently numbered"
    if difference:
        warn(
            f"{file.name}: its {what}s and those of {main.name} are {difference}, but are paired "
            "in order; sfvscommon pairs them by position"
        )


def _comparable(file: rsf.Reader, i: int) -> Axis:
    axis = file.axis(i)
    scale = (seconds_per(axis.unit) or 1.0) if i == 1 else 1.0
    return Axis(axis.n, axis.origin * scale, axis.step * scale, axis.label, axis.unit)


def read_positions(tag: str, count: int | None = None, unit: str = "") -> Float64:
    """The ``(n, 3)`` positions in the file that `tag` names, in `unit` if both state one."""
    end = None if count is None else _end("shot" if tag == "sou" else "receiver", count)
    return _position_table(tag, end).in_unit(unit)


def _end(role: str, count: int) -> End:
    """The input's shots or receivers, if there are `count` of them."""
    stdin = rsf.session().stdin
    axis = stdin.axis(3 if role == "shot" else 2) if stdin else None
    return End(role, axis if axis and axis.n == count else Axis(count))


def _position_table(tag: str, end: End | None) -> tables.Table:
    table = tables.read_positions(*rsf.session().open_named(tag), end)
    if end is not None and len(table.values) != end.axis.n:
        problem = f"holds {len(table.values)} positions, but the data have {end.axis.n}"
        raise ParameterError(tag, problem)
    return table


def locate(file: rsf.Reader, shots: str = "sou", receivers: str = "rec") -> None:
    """Put the stations of `file` where the parameters `shots` and `receivers` say, if given.

    Outputs that are made afterwards carry those positions on.
    """
    par = rsf.session().par
    if not par.given.keys() & {shots, receivers}:
        return
    if survey.has_moving_spread(file.header) or is_rolling(file.axis(2)):
        par.unused("where axis 2 is offset", shots, receivers)
    axes = Axes(Axis(1), file.axis(2), file.axis(3))
    unit, given = length_unit(axes), {}
    for tag, end in ((receivers, "receiver"), (shots, "shot")):
        if tag in par.given:
            table = _position_table(tag, End(end, getattr(axes, end)))
            unit = unit or table.unit
            given[end] = placed(getattr(axes, end), table.in_unit(unit), unit)
    if len(given) == 1 and not table.values[:, 1].any():
        axes = along_line(axes)  # a table of x,z measures along the line, as the other axis does
    if "shot" not in given and holds_virtual_sources(axes):
        axes = replace(axes, shot=_at_receivers(axes, positions_of(given["receiver"], unit), unit))
    axes = replace(axes, **given)
    stations = {**file.header.stations, 2: axes.receiver.stations, 3: axes.shot.stations}
    file.header = replace(file.header, stations={i: s for i, s in stations.items() if s})


def _at_receivers(axes: Axes, receivers: Float64, unit: str) -> Axis:
    """The axis of virtual sources, moved with their `receivers`."""
    sources = source_receivers(axes)
    if sources is None:
        lost = "axis 3 does not say which receivers of rec= are the virtual sources"
        return replace(axes.shot, stations=Stations(lost=lost))
    return placed(axes.shot, receivers[sources], unit)


def buried(geometry: Geometry, depth: float | None) -> Geometry:
    """`geometry` with the receivers `depth` below the shots, in place of their own depths.

    The shots are then at depth zero, unless ``sou=`` says otherwise.
    """
    if depth is None:
        return geometry
    par = rsf.session().par
    checks.finite("depth", depth)
    if "rec" in par.given:
        raise ParameterError("depth", "cannot go with rec=, which gives the receivers' depths")
    moved = copy.deepcopy(geometry)
    moved.shots[:, 2] *= "sou" in par.given
    moved.receivers[:, 2] = moved.shots[:, 2].mean() + depth
    return moved


def read_values(tag: str, *shapes: tuple[int, ...], unpicked: bool = False) -> Float64:
    """The picks or weights in the file that `tag` names, in the first of `shapes` that fits.

    A shape is ``(shot, receiver)`` or ``(receiver,)``, but ``(shot,)`` for weights. Numbers in the
    table are the field numbers of the input. Times are in seconds. With `unpicked`, a trace that
    has no pick is NaN.
    """
    session = rsf.session()
    session.reserve(8 * max(map(math.prod, shapes)), f"holding {tag}=")
    roles = {1: ["shot" if tag == "weights" else "receiver"], 2: ["shot", "receiver"]}
    ends = [tuple(map(_end, roles[len(shape)], shape)) for shape in shapes]
    table = tables.read_values(*session.open_named(tag), *ends, unpicked=unpicked)
    if session.stdin is not None:
        _check_stations(tag, table.axes, [session.stdin.axis(2), session.stdin.axis(3)])
    return np.multiply(table.values, seconds_per(table.unit) or 1.0, out=table.values)


def _check_stations(tag: str, axes: Sequence[Axis], stations: Sequence[Axis]) -> None:
    """Refuse a table whose `axes` bear the labels of the input's `stations`, but differ."""
    labels = [axis.label for axis in stations]
    if labels[0] == labels[1]:
        return
    if [axis.label for axis in axes if axis.n > 1] == labels[::-1]:
        raise ParameterError(tag, f"must have {labels[0]} on axis 1, and {labels[1]} on axis 2")
    for axis in axes:
        if axis.n > 1 and axis.label and axis.label in labels:
            ours = stations[labels.index(axis.label)]
            if difference := other_stations(axis, ours):
                warn(f"{tag}: its stations and those of the data are {difference}")
            if ours.n == axis.n and not ours.matches(axis):
                raise ParameterError(
                    tag, f"its {axis.label} axis ({axis}) is not the data's ({ours})"
                )


def read_wavelet(frequency: float | None, step: float) -> Wavelet | None:
    """The Ricker wavelet of ``freq=``, the trace in ``wavelet=``, or None."""
    par = rsf.session().par
    par.exclusive("freq", "wavelet")
    if "wavelet" in par.given:
        file = rsf.Input("wavelet")
        if len(file.axes) > 1:
            raise FileError(file.name, f"must be one trace, but holds {file.count(1)}")
        return Wavelet(file.read_all(), survey.time_axis(file.header))
    stdin = rsf.session().stdin
    if frequency and stdin and 0 < frequency * step * stdin.axis(1).n < 0.1:
        raise ParameterError("freq", "has a period of over ten record lengths; it is in Hz")
    return None if frequency is None else Wavelet.ricker(frequency, step)
