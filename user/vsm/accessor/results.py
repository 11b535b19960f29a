"""A program's output as a DataArray, under the caller's own names and coordinates."""

from __future__ import annotations

import numpy as np
import xarray as xr

from vsm.accessor import labelling
from vsm.accessor.describing import Description
from vsm.accessor.memory import ArrayWriter
from vsm.survey.axes import Axis
from vsm.survey.kinds import Kind, kind_of
from vsm.survey.requirements import other_stations


def result_of(
    writer: ArrayWriter, survey: Description | None, data: xr.DataArray | None
) -> xr.DataArray:
    """What `writer` holds. `survey` describes `data`, the array that the method was called on."""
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
        if (coordinate := _uneven_coordinate(axis, survey)) is not None:
            attrs = array[dim].attrs | coordinate.attrs
            array = array.assign_coords({dim: (dim, coordinate.to_numpy(), attrs)})
    dropped = (dim for dim in survey.dims if dim in array.dims and dim not in data.dims)
    array = array.squeeze([dim for dim in dropped if array.sizes[dim] == 1])
    return array.transpose(*data.dims) if set(array.dims) == set(data.dims) else array


def _uneven_coordinate(axis: Axis, survey: Description) -> xr.DataArray | None:
    """The input's coordinate for an `axis` that counts the places of an uneven dimension."""
    places = np.rint(axis.values).astype(int) - 1
    for dim, counted in zip(survey.dims, survey.axes, strict=False):
        if dim not in survey.uneven or places.min() < 0 or places.max() >= counted.n:
            continue
        coordinate = survey.uneven[dim][places]
        attrs = {key: value for key, value in coordinate.attrs.items() if key != "rsf_axis"}
        label = attrs.setdefault("long_name", counted.label.partition(" sequence")[0])
        if axis.label == counted.label:
            return coordinate.drop_attrs().assign_attrs(attrs)
        chosen = Axis(axis.n, stations=counted.stations and counted.stations[places])
        sources = axis.kind == Kind.VIRTUAL | Kind.SOURCE | Kind.NUMBER
        if sources and Kind.RECEIVER in counted.kind and not other_stations(axis, chosen):
            numbered = Kind.NUMBER in kind_of(label, "", 1.0)
            attrs["long_name"] = "Virtual source number" if numbered else "Virtual source"
            return coordinate.drop_attrs().assign_attrs(attrs)
    return None
