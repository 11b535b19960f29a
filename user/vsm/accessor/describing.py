"""From a DataArray to the axes of a survey, whatever xarray or its maker has done to it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from vsm.accessor import dimensions
from vsm.accessor.dimensions import Role, role_of
from vsm.accessor.labelling import quantity
from vsm.accessor.station_coordinates import partners_of, stations_of
from vsm.errors import ParameterError
from vsm.survey.axes import Axis, is_depth, is_numbered, is_offset, is_rolling
from vsm.survey.kinds import Kind
from vsm.survey.stations import Stations


@dataclass(frozen=True, eq=False)
class Description:
    """An array's `samples` in RSF's order, its `axes` and their `dims`, both with axis 1 first.

    RSF has no uneven axes. Such a dimension is counted from 1, and its coordinate kept in `uneven`.
    """

    samples: NDArray[Any]
    axes: list[Axis]
    dims: list[str] = field(default_factory=list)
    uneven: dict[str, xr.DataArray] = field(default_factory=dict)
    attrs: dict[Hashable, Any] = field(default_factory=dict)


def described(name: str, array: xr.DataArray) -> Description:
    """The description of `array`, which is the argument `name`."""
    array = _with_scalars_as_dimensions(array)
    dims = _in_order(array)
    roles = _roles(dims)
    if len(dims) > 2 and not any(roles) and not array.coords:
        raise ParameterError(name, "name its dimensions, such as shot, receiver and time")
    axes, uneven = [], {}
    for dim, role in zip(dims, roles, strict=True):
        axis, meant = _axis(name, array, dim, role)
        axes.append(axis)
        if axis is not meant:
            uneven[dim] = array[dim].reset_coords(drop=True).drop_attrs()
            uneven[dim].attrs = quantity({"label": meant.label, "unit": meant.unit})
    axes = partners_of(array, dims, axes)
    samples = array.transpose(*dims[::-1]).to_numpy()
    if (
        len(dims) > 1
        and roles[0] in (dimensions.TIME, dimensions.LAG)
        and roles[1] is dimensions.SHOT
    ):
        axes.insert(1, Axis(1, label="Receiver number"))  # the gather of one receiver
        dims.insert(1, "receiver")
    return Description(samples, axes or [Axis(1)], dims, uneven, dict(array.attrs))


def _with_scalars_as_dimensions(array: xr.DataArray) -> xr.DataArray:
    """Put back the dimensions that ``sel`` and ``isel`` left as scalars."""
    taken = {role.rank for dim in array.dims if (role := role_of(dim))}
    for name, coordinate in array.coords.items():
        role = role_of(name)
        ours = "rsf_axis" in coordinate.attrs
        # A scalar x or depth of the user's is a position, and no axis.
        usual = role is not None and role.has_stations and role.rank not in taken
        if coordinate.ndim == 0 and (ours or usual):
            array = array.expand_dims(str(name))
            array[name].attrs = dict(coordinate.attrs)
    return array


def _in_order(array: xr.DataArray) -> list[str]:
    """The dimensions with axis 1 first: by their names, else as in their file, else as they lie."""
    dims = [str(dim) for dim in array.dims[::-1]]
    ranks = [role.rank if (role := role_of(dim)) else None for dim in dims]
    stored = [array[dim].attrs.get("rsf_axis") for dim in dims]
    if None in ranks and None not in stored:
        ranks = stored
    known = (9 if rank is None else rank for rank in ranks)
    return [dim for _, dim in sorted(zip(known, dims, strict=True), key=lambda pair: pair[0])]


def _roles(dims: list[str]) -> list[Role | None]:
    roles = [role_of(dim) for dim in dims]
    if dimensions.TIME in roles:  # a survey as it was recorded
        instead = {dimensions.DEPTH: dimensions.LEVEL, dimensions.SOURCE: dimensions.SHOT}
        return [role and instead.get(role, role) for role in roles]
    return roles


def _axis(name: str, array: xr.DataArray, dim: str, role: Role | None) -> tuple[Axis, Axis]:
    """The axis to use for `dim`, and the one that it means. They differ if it is uneven."""
    timed = role in (dimensions.TIME, dimensions.LAG)
    if timed and dim not in array.coords:
        raise ParameterError(name, f"needs a coordinate for {dim}, in seconds")
    attrs = array[dim].attrs
    values, unit = _numbers(array[dim]), str(attrs.get("units", "s" if timed else ""))
    if not len(values):
        raise ParameterError(name, f"is empty: nothing is selected along {dim}")
    label = str(attrs.get("long_name", "" if "rsf_axis" in attrs else role.label if role else dim))
    stated = role_of(dimensions.name_of(Axis(1, label=label), 0, False))
    if role and stated and role.has_stations and stated.name != role.name and stated.rank > 1:
        label = role.label + " number" * is_numbered(Axis(1, label=label))  # it was renamed
    steps = np.diff(values)
    step = float(steps.mean()) if len(steps) else float(attrs.get("step", 1.0))
    along = role is None or role.has_stations
    counts = not unit and (len(steps) == 0 or np.median(np.abs(steps)) == 1)
    if along and counts and "long_name" not in attrs and "rsf_axis" not in attrs:
        label = label.removesuffix(" depth") + " number"
    axis = Axis(len(values), float(values[0]), float(f"{step:.12g}"), label, unit)
    stations = stations_of(array, dim, role) if along or axis.kind & Kind.RECEIVER else None
    # Coordinates in single precision are a little uneven.
    slack = 1e-3 * abs(step) + 2e-7 * np.abs(values).max() * (array[dim].dtype == np.float32)
    if (step or not len(steps)) and np.abs(axis.values - values).max() <= slack:
        axis = replace(axis, stations=stations)
        return axis, axis
    if not (is_rolling(axis) or (role is not None and role.has_stations)):
        raise ParameterError(name, f"its {dim} coordinate must be evenly spaced")
    return _counted(axis, values, stations), axis


def _numbers(coordinate: xr.DataArray) -> NDArray[np.float64]:
    """A coordinate as numbers: times in seconds, dates from the first, and names by their order."""
    values = coordinate.to_numpy()
    if values.dtype.kind in "mM":
        start = values[0] if values.dtype.kind == "M" else np.timedelta64(0, "s")
        return np.asarray((values - start) / np.timedelta64(1, "s"))
    return (values if values.dtype.kind in "fiu" else np.arange(len(values))).astype(np.float64)


def _counted(axis: Axis, values: NDArray[np.float64], stations: Stations | None) -> Axis:
    """An axis that counts the uneven `values` of `axis`, which its stations then keep."""
    if is_rolling(axis):
        return Axis(axis.n, 1.0, label="Offset number" if is_offset(axis) else axis.label)
    stations = stations or Stations()
    if is_numbered(axis) and stations.numbers is None:
        stations = replace(stations, numbers=values)
    elif not is_numbered(axis) and stations.positions is None and not stations.lost:
        direction = [0.0, 0.0, 1.0] if is_depth(axis) else [1.0, 0.0, 0.0]
        stations = replace(stations, positions=np.outer(values, direction), unit=axis.unit)
    what = "Shot sequence" if Kind.SOURCE in axis.kind else "Receiver sequence"
    what = "Chosen source" if Kind.VIRTUAL in axis.kind else what
    return Axis(axis.n, 1.0, label=f"{what} number", stations=stations)
