"""Lining side arrays up with the data by their labels, as xarray's own operations would."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from xarray import DataArray

from vsm.accessor import dimensions
from vsm.accessor.dimensions import role_of


def table_for(tag: str, table: DataArray, data: DataArray) -> DataArray:
    """The part of `table` at the stations of `data`. A mask may be of shots or receivers alone."""
    for dim in set(table.indexes) & set(data.coords):
        if table.indexes[dim].is_unique and np.isin(data[dim], table[dim]).all():
            table = table.sel({dim: np.atleast_1d(data[dim])})
    stations = [dim for dim in data.dims if (role := role_of(dim)) and role.rank > 1]
    if tag == "mask" and table.ndim and set(table.dims) < set(stations):
        return table.broadcast_like(
            data.isel(dict.fromkeys(set(data.dims) - set(stations), 0), drop=True)
        )
    return table


def receiver_dimension(array: DataArray) -> str | None:
    """The dimension of `array` that has a coordinate for its receivers."""
    named = (
        dim for dim in array.indexes if role_of(dim) in (dimensions.RECEIVER, dimensions.DEPTH)
    )
    return next((str(dim) for dim in named), None)


def with_whole_incident(data: DataArray, arguments: Mapping[str, Any]) -> Mapping[str, Any]:
    """The `arguments` of a correlation, with an uneven choice of incident receivers as `sources`.

    An axis of RSF cannot list such a choice, so the field is spread over all the data's receivers.
    """
    incident, dim = arguments["incident"], receiver_dimension(data)
    if not isinstance(incident, DataArray) or dim is None or dim not in incident.indexes:
        return arguments
    places = data.indexes[dim].get_indexer_for(incident.indexes[dim])
    even = len(set(np.diff(places))) < 2 and len(set(np.diff(data[dim]).round(6))) < 2
    if even or places.min() < 0 or incident.indexes[dim].equals(data.indexes[dim]):
        return arguments
    stations = {name: held.variable for name, held in data.coords.items() if held.dims == (dim,)}
    whole = incident.reindex({dim: data[dim].values}, fill_value=0).assign_coords(stations)
    chosen = arguments["sources"] is not None or arguments["at"] is not None
    return {**arguments, "incident": whole} | ({} if chosen else {"sources": places})
