"""Which receivers become virtual sources, and which receivers each of them is paired with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from vsm import checks
from vsm.annotations import check_fields
from vsm.arrays import Float64, Indices
from vsm.errors import ParameterError
from vsm.survey.axes import Axis, is_depth, is_numbered
from vsm.survey.geometry import stations_at
from vsm.survey.stations import ABSENT, Partners, Stations


@dataclass(frozen=True)
class Pairs:
    """The pairs of receivers to correlate; by default all.

    Attributes:
        sources: Indices of the receivers that become virtual sources.
        max_offset: Keep only receivers within this distance of the virtual source; 0 gives
            zero-offset data.
        layout: What the result's second axis is under `max_offset`. ``"offset"``: the receiver's
            coordinate minus the virtual source's, the default on a line. ``"list"``: each virtual
            source's neighbours in their order, the default on an area. ``"receiver"``: every
            receiver, with zeros beyond the limit.
    """

    sources: Sequence[int] | None = None
    max_offset: float | None = None
    layout: Literal["offset", "list", "receiver"] | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        checks.non_negative("max_offset", self.max_offset)
        if self.max_offset is None and self.layout not in (None, "receiver"):
            raise ParameterError("layout", "needs a largest offset")


@dataclass(frozen=True, eq=False)
class PairTable:
    """`Pairs`, worked out for one survey.

    Virtual source ``a`` is receiver ``stations[a]`` of the data and ``columns[a]`` of the incident
    field. It is paired with the receivers ``near[a]``, in that `layout`; without `near`, with all.
    """

    stations: Indices
    columns: Indices
    near: list[Indices] | None
    layout: str
    source_axis: Axis
    receiver_axis: Axis

    @classmethod
    def of(cls, pairs: Pairs, receivers: Axis, incident: Axis, positions: Float64) -> PairTable:
        held = stations_at("incident", incident.values, receivers, incident)
        columns = np.arange(len(held)) if pairs.sources is None else _chosen(pairs.sources, held)
        stations = held[columns]
        near, layout, axis = None, "receiver", receivers
        if pairs.max_offset is not None:
            near = _within(positions, stations, pairs.max_offset)
            layout, axis = _laid_out(near, stations, receivers, pairs.layout)
            steps = np.linalg.norm(np.diff(positions, axis=0), axis=1)
            true = axis.n == 1 or np.allclose(steps, abs(receivers.step), rtol=0.05)
            if layout == "offset" and not true:
                axis = replace(axis, label="Offset number")
        table = cls(stations, columns, near, layout, _source_axis(stations, receivers), axis)
        return table if layout == "receiver" else table._with_partners(receivers.stations)

    def _with_partners(self, receivers: Stations | None) -> PairTable:
        """The same, with axes that say which of the `receivers` each trace belongs to."""
        sources = self.source_axis.stations
        if receivers is None or sources is None or receivers.lost:
            return self
        sources = replace(sources, partners=Partners(receivers, self.receivers(slice(None))))
        slots = Stations(slots=np.arange(self.receiver_axis.n))
        return replace(
            self,
            source_axis=replace(self.source_axis, stations=sources),
            receiver_axis=replace(self.receiver_axis, stations=slots),
        )

    def receivers(self, sources: slice) -> Indices:
        """The receiver of each trace of `sources`, or -1 if it is empty: ``(source, trace)``."""
        stations, count = self.stations[sources], self.receiver_axis.n
        if self.near is None:
            return np.broadcast_to(np.arange(count), (len(stations), count))
        table = np.full((len(stations), count), ABSENT)
        for row, near, station in zip(table, self.near[sources], stations, strict=True):
            slots = {"offset": near - station + count // 2, "list": np.arange(len(near))}
            row[slots.get(self.layout, near)] = near
        return table

    def receivers_used(self, sources: slice) -> Indices:
        """Every receiver that any of `sources` is paired with, in order."""
        if self.near is None:
            return np.arange(self.receiver_axis.n)
        return np.flatnonzero(np.bincount(np.concatenate(self.near[sources])))


def _chosen(sources: Sequence[int], held: Indices) -> Indices:
    column = {int(station): i for i, station in enumerate(held)}
    if len(sources) == 0:
        raise ParameterError("sources", "names no receiver")
    for source in sources:
        if source not in column:
            raise ParameterError(
                "sources",
                f"receiver {source} is not among the {len(held)} of the incident field "
                f"({held.min()} to {held.max()}, counting from 0)",
            )
    return np.array([column[source] for source in sources])


def _within(positions: Float64, stations: Indices, max_offset: float) -> list[Indices]:
    if max_offset == 0:
        return [stations[i : i + 1] for i in range(len(stations))]
    # Coordinates that went through single precision must not lose the pair at the limit.
    limit = (max_offset * (1 + 1e-4)) ** 2
    steps = (positions - positions[station] for station in stations)
    return [np.flatnonzero(np.vecdot(step, step) <= limit) for step in steps]


def _laid_out(
    lists: list[Indices], stations: Indices, receivers: Axis, layout: str | None
) -> tuple[str, Axis]:
    most = max(len(near) for near in lists)
    reach = int(max(np.abs(near - a).max() for near, a in zip(lists, stations, strict=True)))
    # On a line, neighbours are next to each other in the file too.
    layout = layout or ("offset" if reach < most else "list")
    axis = receivers
    if layout == "offset":
        label = _relabelled(receivers, "Offset")
        axis = Axis(2 * reach + 1, -reach * receivers.step, receivers.step, label, receivers.unit)
    elif layout == "list":
        axis = Axis(most, label="Neighbour number")
    return layout, axis


def _source_axis(chosen: Indices, receivers: Axis) -> Axis:
    stations = receivers.stations and receivers.stations[chosen]
    strides = set(np.diff(chosen).tolist()) or {1}
    if len(strides) > 1 or strides == {0}:
        return Axis(len(chosen), label="Chosen source number", stations=stations)
    origin, step = float(receivers.values[chosen[0]]), receivers.step * strides.pop()
    label = _relabelled(receivers, "Virtual source")
    return Axis(len(chosen), origin, step, label, receivers.unit, stations)


def virtual_source_axis(receivers: Axis) -> Axis:
    """The axis of virtual sources at all `receivers`."""
    return _source_axis(np.arange(receivers.n), receivers)


def _relabelled(receivers: Axis, label: str) -> str:
    return label + (" number" if is_numbered(receivers) else " depth" * is_depth(receivers))
