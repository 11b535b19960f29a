"""What the migration programs read: velocities, stations and the grid of the image."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from vsm import checks
from vsm.arrays import Float64
from vsm.cli import inputs, rsf
from vsm.errors import FileError, ParameterError
from vsm.imaging.spread import Spread
from vsm.imaging.velocity import Grid, LinearVelocity, Velocity, VelocityModel
from vsm.io import survey
from vsm.io.header import parse_number
from vsm.survey.axes import Axes, Axis, holds_virtual_sources, is_depth, is_numbered
from vsm.survey.geometry import Geometry, line

#: The number of samples, the origin and the step that the user gave for an axis.
Given = tuple[int | None, float | None, float | None]

#: The programs' names for the cores' arguments.
NAMES = {
    "gradient": "grad",
    "receiver_velocity": "recvel",
    "geometry": "sou and rec",
    "grid": "the image's grid",
}


def read_velocity(tag: str, gradient_tag: str, axes: Axes) -> Velocity:
    """The number or the model that `tag` gives, in the unit of length of `axes`."""
    unit = _unit(axes)
    par = rsf.session().par
    number = parse_number(par.string(tag, ""))
    try:
        if number is not None:
            inputs.check_velocity(tag, number, unit)
            return LinearVelocity(number, par.float(gradient_tag, 0.0))
        file = rsf.Input(tag)
        par.unused(f"when {tag}= is a file", gradient_tag)
        model = _read_model(file, unit)
    except ParameterError as error:
        name = tag if error.name in ("velocity", "grid") else error.name
        raise ParameterError(name, error.problem) from None
    inputs.check_velocity(tag, float(model.values.max()), unit)
    return model


def _unit(axes: Axes) -> str:
    return axes.receiver.unit or axes.shot.unit


def _read_model(file: rsf.Reader, unit: str) -> VelocityModel:
    depth, x = file.axis(1), file.axis(2)
    if len(file.axes) > 2:
        raise FileError(file.name, "must be a 2D model: depth on axis 1, x on axis 2")
    if survey.is_time(depth):
        raise FileError(file.name, "has time on axis 1, but velocities in depth are needed")
    if is_depth(x) and not is_depth(depth):
        raise FileError(file.name, "has depth on axis 2; use sftransp first")
    rsf.budget().require(8 * file.size, file.name)
    values = file.read(slice(1))[0]
    axes = []
    for dimension, axis in ((1, depth), (0, x if x.n > 1 else Axis(1))):
        scale = _conversion(axis.unit or depth.unit, unit)
        axis = Axis(axis.n, axis.origin * scale, axis.step * scale)
        if axis.step < 0:
            axis, values = axis[::-1], np.flip(values, dimension)
        axes.append(axis)
    stated = file.header.keys.get("unit", "").partition("/")[0]
    scale = _conversion(stated if survey.metres_per(stated) else depth.unit, unit)
    return VelocityModel(values * scale, Grid(*axes))


def _conversion(theirs: str, ours: str) -> float:
    old, new = survey.metres_per(theirs), survey.metres_per(ours)
    return old / new if old and new else 1.0


def read_spread(
    data: rsf.Reader, depth: float | None, source_depth: float | None, *, section: bool = False
) -> Spread:
    """The stations, from ``sou=`` and ``rec=``, or else from the axes and the given depths.

    A `section` is one gather of zero-offset traces, which has no sources of its own.
    """
    par = rsf.session().par
    par.exclusive("rec", "depth")
    par.exclusive("sou", "soudepth")
    survey.require_cube(data.header)
    axes = survey.survey_axes(data.header)
    moving = survey.has_moving_spread(data.header)
    if axes.receiver.label.startswith("Neighbour"):
        raise FileError(data.name, "lists neighbours on axis 2; correlate with layout=receiver")
    if "rec" not in par.given:
        inputs.require_positions(axes, "migration", ("rec",))
    if moving:
        survey.require_full_offsets(data.header)
        rsf.session().reserve(8 * axes.shot.n * axes.receiver.n, "listing each trace's receiver")
        axes = replace(axes, receiver=replace(axes.receiver, label="Offset"))
    else:
        survey.require_fixed_receivers(data.header)
    virtual = holds_virtual_sources(axes)
    unit = _unit(axes)
    if "rec" in par.given:
        receivers = inputs.read_positions("rec", None if moving else axes.receiver.n, unit)
    else:
        receivers = line(axes.receiver, depth or 0.0)

    if section:
        par.unused("on a zero-offset section", "sou", "soudepth")
        sources = receivers[:1]
    elif "sou" in par.given:
        sources = inputs.read_positions("sou", axes.shot.n, unit)
    elif virtual and "rec" in par.given:
        par.unused("on virtual sources, which stand at the receivers of rec=", "soudepth")
        sources = _virtual_sources(axes, receivers, moving)
    else:
        if is_numbered(axes.shot) or is_depth(axes.shot):
            raise ParameterError("sou", f"is needed for migration: axis 3 is {axes.shot.label}")
        default = (depth or 0.0) if virtual else 0.0
        sources = line(axes.shot, default if source_depth is None else source_depth)

    if moving and "rec" not in par.given:
        return Spread.moving(sources, axes.receiver, depth or 0.0)
    return Spread.of(axes, Geometry(sources, receivers))


def _virtual_sources(axes: Axes, receivers: Float64, moving: bool) -> Float64:
    """The receivers that became sources: all of them, or those that axis 3 picks from axis 2."""
    if not moving:
        return inputs.virtual_source_positions(axes, receivers)
    if axes.shot.n == len(receivers) and axes.shot.label.startswith("Virtual"):
        return receivers
    raise ParameterError("sou", "is needed: the axes do not say which receivers became sources")


def image_grid(
    depth: Given, x: Given, axes: Axes, spread: Spread, velocities: tuple[Velocity, Velocity]
) -> Grid:
    """The grid that the user asks for.

    What is not given comes from a velocity model. Without one, the image spans the stations and
    is as deep as the record is long; around a well it reaches that far to each side instead.
    """
    low, high = spread.stations.min(axis=0), spread.stations.max(axis=0)
    here = Grid(Axis(1, spread.receivers[:, 1].min()), Axis(1, spread.receivers[0, 0]))
    speed = 1 / sum(1 / velocity.on(here).item() for velocity in velocities)
    reach, sample = speed * max(axes.time.last, axes.time.step), speed * axes.time.step
    width, height = np.ptp(spread.receivers, axis=0)
    in_depth, in_x = height > width, height <= width  # which axis must reach the last station
    if in_depth:
        x_span = spread.receivers[:, 0].min() - reach, spread.receivers[:, 0].max() + reach, sample
        depth_span = low[1], high[1], sample
    else:
        step = min(spread.source_spacing, spread.receiver_spacing)
        x_span = low[0], high[0], step if math.isfinite(step) else sample
        depth_span = low[1], high[1] + reach, sample
    model = next((v.grid for v in velocities if isinstance(v, VelocityModel)), None)
    if model is not None:
        depth_span, in_depth = (model.depth.origin, model.depth.last, model.depth.step), False
        if model.x.n > 1:
            x_span, in_x = (model.x.origin, model.x.last, model.x.step), False
    unit = _unit(axes)
    return Grid(
        replace(chosen_axis("z", depth, *depth_span, reach=in_depth), label="Depth", unit=unit),
        replace(chosen_axis("x", x, *x_span, reach=in_x), label="Distance", unit=unit),
    )


def chosen_axis(
    letter: str,
    given: Given,
    first: float,
    last: float,
    default_step: float,
    *,
    reach: bool = False,
) -> Axis:
    """The axis of ``n# o# d#``, where # is `letter`. By default it runs from `first` to `last`.

    Where the steps do not fit, it stops short of `last`, unless it must `reach` it.
    """
    n, origin, step = given
    checks.between(f"n{letter}", n, 1, 10**7)
    checks.positive(f"d{letter}", step)
    origin, step = first if origin is None else origin, step or default_step
    if n is None:
        steps = (last - origin) / step + 1e-3
        if not 0 <= steps < 10**7:
            raise ParameterError(
                f"n{letter}", f"is needed: cannot step by {step:g} from {origin:g} to {last:g}"
            )
        n = int(steps) + 1
        n += reach and origin + (n - 1 + 1e-3) * step < last
    return Axis(n, float(origin), float(step))
