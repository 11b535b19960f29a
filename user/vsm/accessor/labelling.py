"""From a header and its samples to a DataArray: dimensions, coordinates and stations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from vsm.accessor.dimensions import name_of
from vsm.errors import FileError
from vsm.io import survey
from vsm.io.header import MAX_AXES, Header
from vsm.survey.axes import Axis, is_numbered, is_time
from vsm.survey.stations import ABSENT, Stations


def axes_of(header: Header) -> list[Axis]:
    """All the axes that a header may have; those of a survey as the programs understand them."""
    axes = [header.axis(i) for i in range(1, MAX_AXES + 1)]
    if is_time(axes[0]):
        try:
            axes[:3] = survey.survey_axes(header)
        except FileError:  # it is no survey, and the program that needs one will say so
            return axes
    return axes


def labelled(
    samples: NDArray[Any],
    axes: Sequence[Axis],
    count: int,
    attrs: Mapping[str, Any],
    names: Mapping[str, str] | None = None,
) -> xr.DataArray:
    """`samples` on the first `count` of `axes`. Further axes that have a station become scalars.

    `names` gives the dimension for a label, where the caller has its own.
    """
    kept = [(i, a) for i, a in enumerate(axes, start=1) if i <= count or a.stations]
    timed = is_time(axes[0]) or (not (axes[0].label or axes[0].unit) and 0 < axes[0].step < 1)
    dims: dict[str, Axis] = {}
    coords: dict[str, Any] = {}
    for i, axis in kept:
        usual = name_of(axis, i, timed)
        choices = (names or {}).get(axis.label, usual), usual, f"axis{i}"
        dim = next(name for name in choices if name not in dims)
        dims[dim] = axis
        coords[dim] = dim, coordinate(axis), _attributes(axis, i)
        coords |= _station_coordinates(axis.stations, dim, (dim,))
    coords |= _partner_coordinates(dims)
    shape = [axis.n for axis in dims.values()][::-1]
    array = xr.DataArray(samples.reshape(shape), coords, list(dims)[::-1], attrs=dict(attrs))
    return array.squeeze(list(dims)[count:])


def quantity(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The attributes for a header's label and unit, under the names that xarray's plots use."""
    named = {"long_name": keys.get("label"), "units": keys.get("unit")}
    return {name: value for name, value in named.items() if value}


def coordinate(axis: Axis) -> NDArray[Any]:
    """The values of `axis`, in a form that can be selected by."""
    values = axis.values
    if is_numbered(axis) and (values == np.rint(values)).all():
        return values.astype(np.int64)
    # So that 0.1 * 3 can be selected as 0.3.
    return np.round(values, 14 - int(np.log10(np.abs(values).max() or 1.0)) - 1)


def _attributes(axis: Axis, i: int) -> dict[str, Any]:
    attrs = quantity({"label": axis.label, "unit": axis.unit})
    attrs |= {"step": axis.step, "rsf_axis": i}
    if axis.stations is not None and axis.stations.lost:
        attrs["stations_lost"] = axis.stations.lost
    if axis.stations is not None and axis.stations.positions is not None:
        attrs["located"] = 1
    return attrs


def _station_coordinates(
    stations: Stations | None, prefix: str, dims: tuple[str, ...], index: Any = slice(None)
) -> dict[str, Any]:
    """``PREFIX_x``, ``_y``, ``_z`` and ``_number``, of the stations at `index`."""
    coords: dict[str, Any] = {}
    if stations is not None and stations.positions is not None:
        for name, column in zip("xyz", stations.positions.T, strict=True):
            attrs = quantity({"unit": stations.unit}) | (
                {"positive": "down"} if name == "z" else {}
            )
            coords[f"{prefix}_{name}"] = dims, column[index], attrs
    if stations is not None and stations.numbers is not None:
        numbers = stations.numbers[index]
        whole = (numbers == np.rint(numbers)).all()
        coords[f"{prefix}_number"] = dims, numbers.astype(np.int64) if whole else numbers
    return coords


def _partner_coordinates(dims: Mapping[str, Axis]) -> dict[str, Any]:
    """The receiver of each trace, where every virtual source has its own; NaN where it has none."""
    held = {dim: axis.stations for dim, axis in dims.items() if axis.stations}
    for source, partners in ((d, s.partners) for d, s in held.items() if s.partners):
        for rolling, slots in ((d, s.slots) for d, s in held.items() if s.slots is not None):
            table = partners.table[:, slots]
            coords = _station_coordinates(partners.receivers, "receiver", (source, rolling), table)
            return {
                name: (along, np.where(table == ABSENT, np.nan, values), *attrs)
                for name, (along, values, *attrs) in coords.items()
            }
    return {}
