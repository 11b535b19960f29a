"""What the migration programs read: velocities, stations and the grid of the image."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from vsm import checks
from vsm.arrays import Float64
from vsm.cli import inputs, rsf
from vsm.errors import FileError, ParameterError
from vsm.imaging.sampling import nearest
from vsm.imaging.spread import Spread
from vsm.imaging.velocity import Grid, LinearVelocity, Velocity, VelocityModel
from vsm.io import survey
from vsm.io.header import parse_number
from vsm.survey.axes import (
    Axes,
    Axis,
    holds_virtual_sources,
    is_depth,
    is_located,
    is_offset,
    is_rolling,
    is_time,
)
from vsm.survey.geometry import Geometry, length_unit, placed, positions_of, rolling_geometry
from vsm.survey.kinds import Kind
from vsm.survey.requirements import check_velocity, require_full_offsets, require_positions
from vsm.survey.stations import Stations
from vsm.survey.units import length_factor, metres_per

#: The number of samples, the origin and the step that the user gave for an axis.
Given = tuple[int | None, float | None, float | None]

#: Stations are a line, if their width on the map is below this part of its length.
_NARROW = 0.1

#: The programs' names for the cores' arguments.
NAMES = {
    "gradient": "grad",
    "receiver_velocity": "recvel",
    "geometry": "sou and rec",
    "grid": "the image's grid",
}


def read_velocity(tag: str, gradient_tag: str, axes: Axes) -> Velocity:
    """The number or the model that `tag` gives, in the unit of length of `axes`."""
    unit = length_unit(axes)
    par = rsf.session().par
    number = parse_number(par.string(tag, ""))
    try:
        if number is not None:
            check_velocity(tag, number, unit)
            return LinearVelocity(number, par.float(gradient_tag, 0.0))
        file = rsf.Input(tag)
        par.unused(f"when {tag}= is a file", gradient_tag)
        model = _read_model(file, unit)
    except ParameterError as error:
        name = tag if error.name in ("velocity", "grid") else error.name
        raise ParameterError(name, error.problem) from None
    check_velocity(tag, float(model.values.max()), unit)
    return model


def _read_model(file: rsf.Reader, unit: str) -> VelocityModel:
    depth, x = file.axis(1), file.axis(2)
    if len(file.axes) > 2:
        raise FileError(file.name, "must be a 2D model: depth on axis 1, x on axis 2")
    if is_time(depth):
        raise FileError(file.name, "has time on axis 1, but velocities in depth are needed")
    if is_depth(x) and not is_depth(depth):
        raise FileError(file.name, "has depth on axis 2; use sftransp first")
    rsf.budget().require(8 * file.size, file.name)
    values = file.read(slice(1))[0]
    axes = []
    for dimension, axis in ((1, depth), (0, x if x.n > 1 else Axis(1))):
        scale = length_factor(axis.unit or depth.unit, unit)
        axis = Axis(axis.n, axis.origin * scale, axis.step * scale)
        if axis.step < 0:
            axis, values = axis[::-1], np.flip(values, dimension)
        axes.append(axis)
    stated = file.header.keys.get("unit", "").partition("/")[0]
    scale = length_factor(stated if metres_per(stated) else depth.unit, unit)
    return VelocityModel(values * scale, Grid(*axes))


def read_spread(
    data: rsf.Reader,
    depth: float | None,
    source_depth: float | None,
    *,
    section: bool = False,
    volume: bool | None = False,
) -> Spread:
    """The stations of `data`, or those of ``sou=`` and ``rec=``, at any depths that are given.

    A `section` is one gather of zero-offset traces, which has no sources of its own. For a
    `volume` the stations keep their y; None leaves that to whether they cover an area.
    """
    par = rsf.session().par
    par.exclusive("rec", "depth")
    par.exclusive("sou", "soudepth")
    survey.require_cube(data.header)
    axes = survey.survey_axes(data.header)
    virtual = holds_virtual_sources(axes)
    if section:
        par.unused("on a zero-offset section", "sou", "soudepth")
    elif virtual and "rec" in par.given:
        par.unused("on virtual sources, which stand at the receivers of rec=", "soudepth")
    if is_rolling(axes.receiver):
        rsf.session().reserve(8 * axes.shot.n * axes.receiver.n, "listing each trace's receiver")
        axes, geometry = _rolling_stations(axes)
    else:
        survey.require_fixed_receivers(data.header)
        inputs.locate(data)
        axes = survey.survey_axes(data.header)
        if section:
            axes = replace(axes, shot=axes.receiver[:1])
        geometry = None
    spread = Spread.of(axes, geometry, plane=not volume)
    if volume is None and spread.width > _NARROW * np.ptp(spread.stations, axis=0).max():
        in_space = Spread.of(axes, geometry, plane=False)
        spread = in_space if _covers_an_area(in_space.stations) else spread
    if "rec" not in par.given and (depth is not None or not _knows_depth(axes)):
        spread = replace(spread, receivers=_at_depth(spread.receivers, depth or 0.0))
    if source_depth is None and depth is not None and "sou" not in par.given:
        source_depth = depth if virtual or section else 0.0
    if source_depth is not None:
        spread = replace(spread, sources=_at_depth(spread.sources, source_depth))
    return spread


def _covers_an_area(stations: Float64) -> bool:
    """Whether rows of ``x, y, z`` lie far from any one vertical plane."""
    plan = stations[:, :2] - stations[:, :2].mean(axis=0)
    width, length = np.ptp(plan @ np.linalg.eigh(plan.T @ plan)[1], axis=0)
    return bool(width > _NARROW * length)


def _knows_depth(axes: Axes) -> bool:
    """Whether the receivers have depths of their own."""
    if is_rolling(axes.receiver):
        return rolling_geometry(axes) is not None
    return is_located(axes.receiver)


def _at_depth(points: Float64, depth: float) -> Float64:
    moved = points.copy()
    moved[:, -1] = depth
    return moved


def _rolling_stations(axes: Axes) -> tuple[Axes, Geometry | None]:
    """The stations where axis 2 rolls. ``rec=`` then lists all the receivers that it passes."""
    given, unit = rsf.session().par.given, length_unit(axes)
    if "sou" in given:
        sources = inputs.read_positions("sou", axes.shot.n, unit)
        axes = replace(axes, shot=placed(axes.shot, sources, unit))
    if "rec" not in given:
        return axes, None
    require_full_offsets("data", axes)
    if not is_offset(axes.receiver):
        return _relocated_list(axes, unit), None
    receivers = inputs.read_positions("rec", unit=unit)
    if "sou" in given or not holds_virtual_sources(axes):
        require_positions(replace(axes, receiver=Axis(1)), "migration", ["shots"])
        return axes, Geometry(positions_of(axes.shot, unit), receivers)
    if axes.shot.n != len(receivers) or Kind.CHOSEN in axes.shot.kind:
        raise ParameterError("sou", "is needed: the axes do not say which receivers became sources")
    return axes, Geometry(receivers, receivers)


def _relocated_list(axes: Axes, unit: str) -> Axes:
    """`axes` of a list of neighbours, with the receivers that it names at those of ``rec=``."""
    known, before = axes.shot.stations, rolling_geometry(axes)
    if not (known and known.partners and before):
        raise ParameterError("data", "lists neighbours on axis 2; correlate with layout=receiver")
    receivers = inputs.read_positions("rec", len(before.receivers), unit)
    partners = replace(known.partners, receivers=Stations(receivers, unit=unit))
    shot = replace(axes.shot, stations=replace(known, partners=partners))
    if "sou" not in rsf.session().par.given:
        shot = placed(shot, receivers[nearest(before.receivers, before.shots)], unit)
    return replace(axes, shot=shot)


def volume_grid(
    given: tuple[Given, Given, Given],
    axes: Axes,
    spread: Spread,
    velocities: tuple[Velocity, Velocity],
) -> Grid:
    """The 3D grid that the user asks for in depth, x and y.

    By default it spans the stations, in square cells. It has the depths of a velocity model, or
    else reaches from the receivers as deep as the record is long.
    """
    low, high = spread.stations.min(axis=0), spread.stations.max(axis=0)
    top = spread.receivers[:, 2].min()
    speed = 1 / sum(1 / velocity.on(Grid(Axis(1, top))).item() for velocity in velocities)
    reach, sample = speed * max(axes.time.last, axes.time.step), speed * axes.time.step
    depths = top, high[2] + reach, sample
    model = next((v.grid.depth for v in velocities if isinstance(v, VelocityModel)), None)
    if model is not None:
        depths = model.origin, model.last, model.step
    spacing = min(spread.source_spacing, spread.receiver_spacing, 4 * sample)
    step = given[1][2] or given[2][2] or float(f"{spacing:.2g}")
    unit = length_unit(axes)
    x, y = (
        replace(chosen_axis(letter, asked, first, last, step, reach=True), label=label, unit=unit)
        for letter, label, asked, first, last in zip("xy", "XY", given[1:], low, high, strict=False)
    )
    return Grid(replace(chosen_axis("z", given[0], *depths), label="Depth", unit=unit), x, y)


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
    unit = length_unit(axes)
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
