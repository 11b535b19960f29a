"""The side inputs that many programs share: a matching survey, geometry, tables and a wavelet."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from vsm.cli import rsf
from vsm.core import checks
from vsm.core.arrays import Float64
from vsm.core.axes import Axes, Axis, is_numbered
from vsm.core.geometry import Geometry, line
from vsm.core.wavelet import Wavelet
from vsm.errors import FileError, ParameterError, warn
from vsm.io import survey, tables


def require_same_axes(file: rsf.Reader, main: rsf.Reader, ignore: Collection[int] = ()) -> None:
    """Refuse `file` unless its axes, apart from the numbers in `ignore`, are those of `main`."""
    for i in range(1, max(len(file.axes), len(main.axes), 3) + 1):
        theirs, ours = _comparable(file, i), _comparable(main, i)
        # Programs of Madagascar leave stale origins on axes of one sample, so those say nothing.
        if i not in ignore and not (ours.matches(theirs) or ours.n == theirs.n == 1 < i):
            raise FileError(
                file.name,
                f"axis {i} ({file.axis(i)}) differs from that of {main.name} ({main.axis(i)})",
            )
        units = {survey.metres_per(axis.unit) for axis in (theirs, ours)} - {None}
        if i not in ignore and len(units) > 1 and ours.n > 1:
            raise FileError(file.name, f"axis {i} is in {theirs.unit}, {main.name} in {ours.unit}")


def _comparable(file: rsf.Reader, i: int) -> Axis:
    axis = file.axis(i)
    scale = (survey.seconds_per(axis.unit) or 1.0) if i == 1 else 1.0
    return Axis(axis.n, axis.origin * scale, axis.step * scale, unit=axis.unit)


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
    if both:
        for tag, others in (("sou", receivers), ("rec", shots)):
            if tag not in par.given and others[:, 1].any():
                raise ParameterError(tag, "is needed too: the other positions are not on y=0")
    return Geometry(shots, receivers)


def read_gather_geometry(file: rsf.Reader, axes: Axes, depth: float | None = None) -> Geometry:
    """`read_geometry`; but where axis 2 of `file` is offset, the receivers as a shot sees them."""
    if survey.has_moving_spread(file.header):
        rsf.session().par.unused("where axis 2 is offset", "sou", "rec")
        axes = replace(axes, shot=Axis(axes.shot.n, 0.0, 0.0))
    return read_geometry(axes, depth)


def require_positions(axes: Axes, purpose: str, tags: Collection[str] = ("sou", "rec")) -> None:
    """Refuse to take an axis of station numbers, or of depths, for positions along a line."""
    for tag, axis in (("sou", axes.shot), ("rec", axes.receiver)):
        not_along = is_numbered(axis) or "depth" in axis.label.lower()
        if not_along and tag in tags and tag not in rsf.session().par.given:
            raise ParameterError(tag, f"is needed for {purpose}: the axis is {axis.label}")


def read_values(tag: str, shape: tuple[int, ...]) -> Float64:
    """The picks or weights in the file that `tag` names, of `shape`; times are in seconds."""
    table = tables.read_values(*rsf.session().open_named(tag), shape)
    return table.values * (survey.seconds_per(table.unit) or 1.0)


def read_wavelet(frequency: float | None, step: float) -> Wavelet | None:
    """The Ricker wavelet of ``freq=``, the trace in ``wavelet=``, or None."""
    par = rsf.session().par
    par.exclusive("freq", "wavelet")
    if "wavelet" in par.given:
        file = rsf.Input("wavelet")
        if len(file.axes) > 1:
            raise FileError(file.name, f"must be one trace, but holds {file.count(1)}")
        return Wavelet(file.read_all(), survey.time_axis(file.header))
    return None if frequency is None else Wavelet.ricker(frequency, step)


def check_velocity(tag: str, velocity: float | None, unit: str) -> None:
    """Warn of a velocity that seems to be in another unit of length than the header's `unit`."""
    metres = survey.metres_per(unit)
    if velocity is not None and velocity > 0 and metres and not 20 <= velocity * metres <= 20_000:
        warn(f"{tag}={velocity:g} is taken as {unit}/s, because the header's lengths are in {unit}")
