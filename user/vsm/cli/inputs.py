"""The side inputs that many programs share: a matching survey, geometry, tables and a wavelet."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from vsm import checks
from vsm.arrays import Float64
from vsm.cli import rsf
from vsm.dsp.wavelet import Wavelet
from vsm.errors import FileError, ParameterError, warn
from vsm.io import survey, tables
from vsm.redatuming.pairs import stations_at
from vsm.survey.axes import Axes, Axis, holds_virtual_sources, is_depth, is_numbered, is_offset
from vsm.survey.geometry import Geometry, line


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
            check_same_set(file, main, ours)
        units = {survey.metres_per(axis.unit) for axis in (theirs, ours)} - {None}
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


def check_same_set(file: rsf.Reader, main: rsf.Reader, axis: Axis) -> None:
    """Warn where an `axis` of sequence numbers counts other stations in `file` than in `main`."""
    key = survey.set_key(axis)
    if key and len({each.header.keys.get(key) for each in (file, main)} - {None, ""}) > 1:
        warn(
            f"{file.name}: it and {main.name} were read from differently numbered "
            f"{key.removesuffix('set')}s, and are paired in order; sfvscommon pairs by position"
        )


def _comparable(file: rsf.Reader, i: int) -> Axis:
    axis = file.axis(i)
    scale = (survey.seconds_per(axis.unit) or 1.0) if i == 1 else 1.0
    return Axis(axis.n, axis.origin * scale, axis.step * scale, axis.label, axis.unit)


def read_positions(tag: str, count: int | None = None, unit: str = "") -> Float64:
    """The ``(n, 3)`` positions in the file that `tag` names, in `unit` if both state one."""
    table = tables.read_positions(*rsf.session().open_named(tag))
    if count is not None and len(table.values) != count:
        raise ParameterError(tag, f"holds {len(table.values)} positions, but the data have {count}")
    return table.in_unit(unit)


def read_geometry(axes: Axes, depth: float | None = None, *, both: bool = True) -> Geometry:
    """Positions from ``sou=`` and ``rec=`` where they are given, and from `axes` where not.

    `depth` is how far the receivers lie below the shots, when no ``rec=`` says. A job that never
    measures from a shot to a receiver does not need `both` in one frame of coordinates.
    """
    par = rsf.session().par
    checks.finite("depth", depth)
    if "rec" in par.given and depth is not None:
        raise ParameterError("depth", "cannot go with rec=, which gives the receivers' depths")
    unit = axes.receiver.unit
    shots = read_positions("sou", axes.shot.n, unit) if "sou" in par.given else line(axes.shot)
    receivers = line(axes.receiver, shots[:, 2].mean() + (depth or 0.0))
    if "rec" in par.given:
        receivers = read_positions("rec", axes.receiver.n, unit)
    if "sou" not in par.given and holds_virtual_sources(axes) and not is_offset(axes.receiver):
        known = "rec" in par.given or not is_numbered(axes.shot)
        return Geometry(virtual_source_positions(axes, receivers) if known else shots, receivers)
    if both:
        for tag, others in (("sou", receivers), ("rec", shots)):
            if tag not in par.given and others[:, 1].any():
                raise ParameterError(tag, "is needed too: the other positions are not on y=0")
    return Geometry(shots, receivers)


def virtual_source_positions(axes: Axes, receivers: Float64) -> Float64:
    """Those of `receivers`, which are on axis 2, that stand on axis 3 as virtual sources."""
    if axes.shot.label.lower().startswith("chosen"):
        raise ParameterError("sou", "is needed: axis 3 does not say where the chosen sources are")
    return receivers[stations_at("sou", axes.shot.values, axes.receiver, axes.shot)]


def read_gather_geometry(file: rsf.Reader, axes: Axes, depth: float | None = None) -> Geometry:
    """`read_geometry`; but where axis 2 of `file` is offset, the receivers as a shot sees them.

    `depth` puts virtual sources above the receivers too, as it does shots.
    """
    if survey.has_moving_spread(file.header):
        rsf.session().par.unused("where axis 2 is offset", "sou", "rec")
        survey.require_full_offsets(file.header)
        axes = Axes(axes.time, replace(axes.receiver, label="Offset"), Axis(axes.shot.n, 0.0, 0.0))
    geometry = read_geometry(axes, depth)
    if depth and holds_virtual_sources(axes) and "sou" not in rsf.session().par.given:
        return Geometry(geometry.shots * [1, 1, 0], geometry.receivers)
    return geometry


def require_positions(axes: Axes, purpose: str, tags: Collection[str] = ("sou", "rec")) -> None:
    """Refuse to take an axis of station numbers, or of depths, for positions along a line."""
    given = set(rsf.session().par.given)
    if is_numbered(axes.receiver) and re.match("Offset|Neighbour", axes.receiver.label):
        problem = f"axis 2 is {axes.receiver.label}, which {purpose} cannot use"
        raise ParameterError("data", f"{problem}; correlate with layout=receiver")
    if holds_virtual_sources(axes) and ("rec" in given or is_offset(axes.receiver)):
        given.add("sou")  # they stand at the receivers
    for tag, axis in (("sou", axes.shot), ("rec", axes.receiver)):
        if (is_numbered(axis) or is_depth(axis)) and tag in tags and tag not in given:
            raise ParameterError(tag, f"is needed for {purpose}: the axis is {axis.label}")


def read_values(tag: str, *shapes: tuple[int, ...]) -> Float64:
    """The picks or weights in the file that `tag` names, in the first of `shapes` that fits.

    Times are in seconds.
    """
    session = rsf.session()
    session.reserve(8 * max(map(math.prod, shapes)), f"holding {tag}=")
    table = tables.read_values(*session.open_named(tag), *shapes)
    if session.stdin is not None:
        _check_stations(tag, table.axes, [session.stdin.axis(2), session.stdin.axis(3)])
    return np.multiply(table.values, survey.seconds_per(table.unit) or 1.0, out=table.values)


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


def check_velocity(tag: str, velocity: float | None, unit: str) -> None:
    """Warn of a velocity that seems to be in another unit of length than the header's `unit`."""
    metres = survey.metres_per(unit)
    if velocity is not None and velocity > 0 and metres and not 20 <= velocity * metres <= 20_000:
        warn(f"{tag}={velocity:g} is taken as {unit}/s, because the header's lengths are in {unit}")


def check_line_velocity(tag: str, velocity: float | None, line: Axis) -> None:
    """`check_velocity`; and warn if `line` has no unit, and seems in km beside one in m/s."""
    check_velocity(tag, velocity, line.unit)
    if not line.unit and line.n > 1 and 0 < abs(line.step) < 0.25 and (velocity or 0) >= 100:
        warn(
            f"stations {abs(line.step):g} apart have no unit, and {tag} is {velocity:g}; "
            "if those are km and m/s, give the velocity in km/s and the header its unit"
        )
