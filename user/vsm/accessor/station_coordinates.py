"""Finding the positions and field numbers of stations among the coordinates of a DataArray."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import xarray as xr

from vsm.accessor.dimensions import Role
from vsm.errors import ParameterError
from vsm.survey.axes import Axis, is_rolling
from vsm.survey.kinds import Kind
from vsm.survey.stations import ABSENT, Partners, Stations
from vsm.survey.units import length_factor

_WORDS = {
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "z": ("z", "depth"),
    "elevation": ("elevation", "elev"),
    "number": ("number",),
}
#: What may stand before those words, besides the name of the dimension and an underscore.
_PREFIXES = {
    "shot": ("shot_", "source_", "src_", "sou_", "s", ""),
    "source": ("source_", "s", ""),
    "receiver": ("receiver_", "rec_", "g", "r", ""),
}


def is_of_stations(name: object) -> bool:
    """Whether a coordinate of this `name` is taken for the positions or numbers of stations."""
    prefixes = {prefix for each in _PREFIXES.values() for prefix in each}
    return any(str(name).lower() == p + w for p in prefixes for ws in _WORDS.values() for w in ws)


def stations_of(array: xr.DataArray, dim: str, role: Role | None) -> Stations | None:
    """The stations along `dim`, from coordinates such as ``receiver_x``, ``gx`` or ``x``."""
    attrs = array[dim].attrs
    if attrs.get("stations_lost"):
        return Stations(lost=str(attrs["stations_lost"]))
    prefixes = (f"{dim}_", *_PREFIXES.get(role.name if role else "", ("",)))
    found = _found(array, prefixes, (dim,))
    if not found:  # the dimension may have been renamed, and its coordinates not
        along = array[dim].drop_vars([name for name in array.coords if not array[name].ndim])
        found = _found(along, ("shot_", "source_", "receiver_"), (dim,))
    if attrs.get("located") and not found.keys() >= set("xyz"):
        lost = f"xarray dropped {dim}_x, _y or _z, as it does where two arrays differ in them"
        return Stations(lost=lost)
    if not all(np.isfinite(found[key]).all() for key in found.keys() - {"number"}):
        raise ParameterError("data", f"the positions along {dim} must be finite")
    return _stations(found)


def partners_of(array: xr.DataArray, dims: list[str], axes: list[Axis]) -> list[Axis]:
    """`axes`, with the receivers of an offset or list layout, if `array` has them."""
    source = next((i for i, axis in enumerate(axes) if Kind.VIRTUAL in axis.kind), None)
    rolling = next((i for i, axis in enumerate(axes) if is_rolling(axis)), None)
    if source is None or rolling is None or (sources := axes[source].stations) is None:
        return axes
    found = _found(array, ("receiver_",), (dims[source], dims[rolling]))
    every = _stations(found)
    if every is None or (every.positions is not None and not found.keys() >= set("xyz")):
        return axes
    rows = np.column_stack([values.to_numpy().ravel() for values in found.values()])
    present = np.flatnonzero(~np.isnan(rows).all(axis=1))
    _, first, index = np.unique(
        np.nan_to_num(rows[present]), axis=0, return_index=True, return_inverse=True
    )
    table = np.full(len(rows), ABSENT)
    table[present] = index.ravel()
    partners = Partners(every[present[first]], table.reshape(axes[source].n, -1))
    axes = list(axes)
    axes[source] = replace(axes[source], stations=replace(sources, partners=partners))
    axes[rolling] = replace(axes[rolling], stations=Stations(slots=np.arange(axes[rolling].n)))
    return axes


def _found(
    array: xr.DataArray, prefixes: tuple[str, ...], dims: tuple[str, ...]
) -> dict[str, xr.DataArray]:
    """The coordinates along `dims` that bear one of the `prefixes`, by what they hold."""
    named = {str(name).lower(): name for name in array.coords if name not in array.dims}
    sizes = {dim: array.sizes[dim] for dim in dims}
    found = {}
    for key, words in _WORDS.items():
        for prefix, word in ((prefix, word) for prefix in prefixes for word in words):
            if prefix + word not in named:
                continue
            held = array[named[prefix + word]].variable
            # A scalar without a prefix could belong to any dimension.
            if set(held.dims) <= set(dims) and (held.ndim or prefix):
                found[key] = xr.DataArray(held.set_dims(sizes).transpose(*dims))
                break
    return found


def _stations(found: dict[str, xr.DataArray]) -> Stations | None:
    lengths = {key: held for key, held in found.items() if key != "number"}
    numbers = found["number"].to_numpy().ravel() if "number" in found else None
    if not lengths.keys() & {"x", "y"}:
        return None if numbers is None else Stations(numbers=numbers)
    unit = next(
        (str(held.attrs["units"]) for held in lengths.values() if "units" in held.attrs), ""
    )
    columns = {
        key: np.nan_to_num(held.to_numpy().ravel())
        * length_factor(held.attrs.get("units", ""), unit)
        for key, held in lengths.items()
    }
    x, y, z, elevation = (columns.get(key, 0.0) for key in ("x", "y", "z", "elevation"))
    return Stations(np.column_stack(np.broadcast_arrays(x, y, z - elevation)), numbers, unit)
