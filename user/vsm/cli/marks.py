"""What sfvsplot draws over a panel, and where the stations of a map stand."""

from __future__ import annotations

import contextlib
import os

import numpy as np

from vsm.arrays import Float64
from vsm.cli import rsf
from vsm.cli.panels import PanelPar, listed
from vsm.errors import FileError, ParameterError
from vsm.io import tables
from vsm.io.header import read_header
from vsm.io.numbering import End
from vsm.plot import slices
from vsm.plot.panel import Panel
from vsm.plot.slices import Cut
from vsm.survey.axes import Axes, Axis, is_located, is_numbered, is_rolling
from vsm.survey.geometry import length_unit, positions_of, rolling_geometry
from vsm.survey.kinds import Kind
from vsm.survey.stations import ABSENT


def read_picks(par: PanelPar, cut: Cut) -> tuple[Float64, ...]:
    """The curves in ``picks=``, as rows of coordinates along and across the traces of `cut`."""
    along, across = (cut.axes[i] for i in cut.shown)
    rest = [i for i in sorted(cut.axes, reverse=True) if i != cut.shown[0] and cut.axes[i].n > 1]
    ends = tuple(End("shot" if i == 3 else "receiver", cut.axes[i]) for i in rest)
    own = (End("shot" if cut.shown[1] == 3 else "receiver", across),)
    shape = tuple(cut.axes[i].n for i in rest)
    place = tuple(cut.fixed.get(i, slice(None)) for i in rest)
    curves = []
    for path in listed(par, "picks"):
        # They are for the whole input, or for this panel's traces alone.
        stream, name = rsf.session().open_named("picks", path)
        table = tables.read_values(stream, name, ends, own, unpicked=True)
        values = table.values[place] if table.values.shape == shape else table.values
        factor = slices.conversion(table.unit or "s", along.unit)
        curves.append(np.column_stack([np.ravel(values) * factor, across.values]))
    return tuple(curves)


def read_points(par: PanelPar, tag: str, panel: Panel) -> list[Float64]:
    """The positions in each file of `tag`, as rows of coordinates along and across the traces.

    Their x, or y in a section along y, runs across the page and their z down it; a map takes x and
    y. In an RSF file of ``lines=``, axis 3 counts separate lines, which a row of NaN then parts.
    """
    shown = panel.section.along, panel.section.across
    level = 1 if Kind.NORTH in shown[0 if panel.flipped else 1].kind else 0
    columns = [0, 1] if panel.look.style == "map" else [level, 2] if panel.flipped else [2, level]
    found = []
    for path in listed(par, tag):
        table = tables.read_positions(*rsf.session().open_named(tag, path))
        factors = [slices.conversion(table.unit, axis.unit) for axis in shown]
        points = table.values[:, columns] * factors
        if tag == "lines" and columns == [0, 1] and not points[:, 1].any():
            points = table.values[:, [0, 2]] * factors  # two columns, which here are x and y
        if tag == "lines" and (length := _line_length(path)):
            points = np.insert(points, range(length, len(points), length), np.nan, axis=0)
        found.append(points)
    return found


def _line_length(path: str) -> int | None:
    if os.path.isfile(path):  # noqa: PTH113 (a pipe cannot be read again)
        stream, name = rsf.session().open_named("lines", path)
        with stream, contextlib.suppress(FileError):
            header = read_header(stream, name)
            return header.axis(2).n if header.axis(3).n > 1 else None
    return None


def read_places(par: PanelPar, cut: Cut) -> tuple[Float64, str, str]:
    """Where the stations of the first axis shown are on the map; the unit; and the table used.

    That is ``sou`` or ``rec`` if the axis does not know its stations. NaN is a trace without one.
    """
    number = cut.shown[0]
    axis = cut.axes[number]
    if is_rolling(axis) and number + 1 in cut.fixed:
        axes = Axes(Axis(1), axis, cut.axes[number + 1])
        if rolling := rolling_geometry(axes):
            channels = rolling.channels[cut.fixed[number + 1]]
            places = np.where(channels[:, None] == ABSENT, np.nan, rolling.receivers[channels, :2])
            return places, length_unit(axes), ""
    unit = length_unit(Axes(Axis(1), axis))
    if is_located(axis):
        return positions_of(axis, unit)[:, :2], unit, ""
    tag = "sou" if Kind.SOURCE in axis.kind else "rec"
    if Kind.VIRTUAL in axis.kind and "sou" not in par.given:
        tag = "rec"
    if len(paths := listed(par, tag)) != 1:
        problem = f"needs one file of positions in {tag}=: the axis does not know its stations"
        raise ParameterError("style", problem)
    end = End("shot" if tag == "sou" else "receiver", axis)
    table = tables.read_positions(*rsf.session().open_named(tag, paths[0]), end)
    if len(table.values) != axis.n:
        raise ParameterError(tag, f"holds {len(table.values)} positions for {axis.n} values")
    return table.values[:, :2], table.unit or unit, tag


def require_grid(cut: Cut) -> None:
    """Refuse to draw a plane as a map, if its axes are no lengths on the ground."""
    for i in cut.shown:
        axis = cut.axes[i]
        if axis.kind & (Kind.TIME | Kind.TIME_UNIT | Kind.DEPTH) or is_numbered(axis):
            cure = f"cut it with at{i}= or i{i}=" + ", or reduce it with attribute=" * (i == 1)
            raise ParameterError("style", f"axis {i} ({axis.label}) is not on a map; {cure}")
