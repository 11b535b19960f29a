"""A program's output as a DataArray, under the caller's own names and coordinates."""

from __future__ import annotations

import numpy as np
import xarray as xr

from vsm.accessor import labelling
from vsm.accessor.describing import Description
from vsm.accessor.dimensions import role_of
from vsm.accessor.memory import ArrayWriter
from vsm.accessor.station_coordinates import is_of_stations
from vsm.arrays import Indices
from vsm.survey.axes import Axis
from vsm.survey.kinds import Kind, kind_of
from vsm.survey.requirements import other_stations


def result_of(
    writer: ArrayWriter,
    survey: Description | None,
    data: xr.DataArray | None,
    chosen: Indices | None,
) -> xr.DataArray:
    """What `writer` holds. `survey` describes `data`, the array that the method was called on.

    `chosen` are its receivers that became virtual sources, if only some did.
    """
    header, given = writer.header, survey.axes if survey else []
    axes, count = labelling.axes_of(header), len(writer.axes)
    if count == 1 and axes[0].n == 1 and not axes[0].label:
        axes, count = axes[:1], 0  # a total
    elif [axis.label for axis in axes[:count]] == [axis.label for axis in given[:count]]:
        count = max(count, len(given))  # a header drops last axes of one sample
    attrs = labelling.quantity(header.keys) | writer.totals
    if survey is None or data is None:
        return labelling.labelled(writer.samples, axes, count, attrs)
    names = {axis.label: dim for axis, dim in zip(given, survey.dims, strict=False) if axis.label}
    array = labelling.labelled(writer.samples, axes, count, attrs, names)
    for dim, axis in zip(array.dims[::-1], axes, strict=False):
        coordinate = _uneven_coordinate(axis, survey)
        if chosen is not None and Kind.CHOSEN in axis.kind and dim not in survey.dims:
            coordinate = _as_sources(_receivers(survey)[chosen])
        if coordinate is not None:
            attrs = array[dim].attrs | coordinate.attrs
            array = array.assign_coords({dim: (dim, coordinate.to_numpy(), attrs)})
    dropped = (dim for dim in survey.dims if dim in array.dims and dim not in data.dims)
    array = array.squeeze([dim for dim in dropped if array.sizes[dim] == 1])
    array = _with_own_coordinates(array, data)
    return array.transpose(*data.dims) if set(array.dims) == set(data.dims) else array


def _with_own_coordinates(array: xr.DataArray, data: xr.DataArray) -> xr.DataArray:
    """`array`, with those coordinates of `data` that no header holds, where they still apply."""
    same = {dim for dim in data.dims if array.sizes.get(dim) == data.sizes[dim]}
    named = {dim for dim in same if data[dim].dtype.kind not in "fiu" and not role_of(dim)}
    same = named | {dim for dim in same if np.array_equal(array[dim], data[dim])}
    own = {
        name: held.variable
        for name, held in data.coords.items()
        if set(held.dims) <= same
        and (name in named or not (name in array.coords or is_of_stations(name) or role_of(name)))
    }
    return array.assign_coords(own).rename(data.name if array.shape == data.shape else None)


def _receivers(survey: Description) -> xr.DataArray:
    axis = survey.axes[1]
    even = xr.DataArray(
        labelling.coordinate(axis),
        attrs=labelling.quantity({"label": axis.label, "unit": axis.unit}),
    )
    return survey.uneven.get(survey.dims[1], even)


def _as_sources(receivers: xr.DataArray) -> xr.DataArray:
    """The coordinate of `receivers`, labelled as that of the virtual sources that stand at them."""
    kind = kind_of(receivers.attrs.get("long_name", ""), "", 1.0)
    suffix = " number" if Kind.NUMBER in kind else " depth" * (Kind.DEPTH in kind)
    attrs = {key: value for key, value in receivers.attrs.items() if key == "units"}
    return receivers.drop_attrs().assign_attrs(attrs, long_name=f"Virtual source{suffix}")


def _uneven_coordinate(axis: Axis, survey: Description) -> xr.DataArray | None:
    """The input's coordinate for an `axis` that counts the places of an uneven dimension."""
    places = np.rint(axis.values).astype(int) - 1
    for dim, counted in zip(survey.dims, survey.axes, strict=False):
        if dim not in survey.uneven or places.min() < 0 or places.max() >= counted.n:
            continue
        coordinate = survey.uneven[dim][places]
        if axis.label == counted.label:
            return coordinate
        there = Axis(axis.n, stations=counted.stations and counted.stations[places])
        sources = axis.kind == Kind.VIRTUAL | Kind.SOURCE | Kind.NUMBER
        if sources and Kind.RECEIVER in counted.kind and not other_stations(axis, there):
            return _as_sources(coordinate)
    return None
