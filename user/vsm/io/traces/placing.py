"""Which source and which receiver each trace of a cube gets, when it is written with headers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from vsm.arrays import Float64, Indices, Mask
from vsm.errors import ParameterError, warn
from vsm.survey.axes import (
    Axes,
    Axis,
    holds_virtual_sources,
    is_depth,
    is_located,
    is_numbered,
    is_offset,
    is_rolling,
)
from vsm.survey.geometry import along_line, length_unit, line, placed, source_receivers
from vsm.survey.kinds import Kind
from vsm.survey.stations import ABSENT, Partners, Stations
from vsm.survey.units import metres_per

_LARGEST_NUMBER = 2**31 - 1


def with_positions(axes: Axes, shots: Float64 | None, receivers: Float64 | None, unit: str) -> Axes:
    """`axes` with their stations where the user says. Virtual sources move with their receivers."""
    _check_count("shots", shots, axes.shot.n)
    given = [positions for positions in (shots, receivers) if positions is not None]
    if len(given) == 1 and not given[0][:, 1].any():
        axes = along_line(axes)  # a table of x,z measures along the line, as the other axis does
    if receivers is not None:
        moved = _with_receivers(axes, receivers, unit)
        if shots is None and holds_virtual_sources(axes):
            shots = receivers[_sources_among_receivers(axes)]
        axes = moved
    return axes if shots is None else replace(axes, shot=placed(axes.shot, shots, unit))


def _check_count(end: str, positions: Float64 | None, count: int) -> None:
    if positions is not None and len(positions) != count:
        problem = f"holds {len(positions)} positions, but the data have {count}"
        raise ParameterError(f"geometry.{end}", problem)


def _partners(axes: Axes) -> Partners | None:
    """The receiver of every trace, if an offset or list layout knows them."""
    sources, slots = axes.shot.stations, axes.receiver.stations
    if not (sources and sources.partners and slots and slots.slots is not None):
        return None
    return Partners(sources.partners.receivers, sources.partners.table[:, slots.slots])


def fixed_receivers(axes: Axes) -> Axis:
    """An axis with each receiver once, also where axis 2 rolls with the source."""
    if not is_rolling(axes.receiver):
        return axes.receiver
    partners = _partners(axes)
    known = partners.receivers if partners else Stations()
    columns = [column for column in (known.positions, known.numbers) if column is not None]
    return Axis(len(columns[0]), stations=known) if columns else axes.shot


def _with_receivers(axes: Axes, positions: Float64, unit: str) -> Axes:
    if not is_rolling(axes.receiver):
        _check_count("receivers", positions, axes.receiver.n)
        return replace(axes, receiver=placed(axes.receiver, positions, unit))
    partners = _partners(axes) or _partners_in_order(axes, len(positions))
    _check_count("receivers", positions, fixed_receivers(axes).n)
    partners = Partners(replace(partners.receivers, positions=positions, unit=unit), partners.table)
    sources = replace(axes.shot.stations or Stations(), partners=partners)
    return Axes(
        axes.time,
        replace(axes.receiver, stations=Stations(slots=np.arange(axes.receiver.n))),
        replace(axes.shot, stations=sources),
    )


def _partners_in_order(axes: Axes, count: int) -> Partners:
    """Offsets count along the receivers, if each of `count` receivers is a virtual source."""
    in_order = holds_virtual_sources(axes) and Kind.CHOSEN not in axes.shot.kind
    if not (is_offset(axes.receiver) and in_order and count == axes.shot.n):
        problem = "goes with an offset axis only if every receiver is a virtual source"
        raise ParameterError("geometry.receivers", f"{problem}; correlate with layout=receiver")
    first = round(axes.receiver.origin / (axes.receiver.step or 1.0))
    table = np.arange(count)[:, None] + np.arange(axes.receiver.n) + first
    return Partners(Stations(), np.where((table >= 0) & (table < count), table, ABSENT))


def _sources_among_receivers(axes: Axes) -> Indices:
    """The receiver at which each virtual source stands."""
    partners = _partners(axes)
    if partners is None and is_rolling(axes.receiver):
        return np.arange(axes.shot.n)
    if (sources := source_receivers(axes)) is not None:
        return sources
    ours, theirs = axes.shot.stations, partners.receivers if partners else axes.receiver.stations
    for name in ("numbers", "positions"):
        wanted, held = getattr(ours, name, None), getattr(theirs, name, None)
        if wanted is not None and held is not None:
            index = {row.tobytes(): i for i, row in enumerate(held)}
            if len(index) == len(held) and all(row.tobytes() in index for row in wanted):
                return np.array([index[row.tobytes()] for row in wanted])
    raise ParameterError("geometry.shots", "is needed: axis 3 does not say where the sources are")


@dataclass(frozen=True, eq=False)
class WrittenEnd:
    """The `numbers` and `positions` of the shots or the receivers, as headers will hold them.

    `origin` says where the positions came from: the "stations", the "axis" as x, its "depth", or ""
    if they are zeros for unknown. Unless they are `named` in the field, the numbers count from 1.
    """

    numbers: Float64
    positions: Float64
    origin: str
    named: bool


class WrittenStations:
    """The `shots` and `receivers` of a cube on `axes`, in metres or, if `feet`, in feet."""

    def __init__(self, axes: Axes, feet: bool) -> None:
        _require_stations(axes)
        axes = _in_one_frame(axes)
        self._axes, self._metres = axes, 0.3048 if feet else 1.0
        partners = _partners(axes)
        #: The receiver of each trace, ``(shot, trace)``, where it is not the place on axis 2.
        self.table = partners.table if partners else None
        self.shots = self._end(3, axes.shot)
        self.receivers = self._end(2, axes.receiver, partners)
        #: Whether the receivers' positions are measured from the source, by their place on axis 2.
        self.relative = is_offset(axes.receiver) and self.receivers.origin in ("axis", "depth")
        origins = {self.shots.origin, self.receivers.origin}
        north = self.shots.positions[:, 1].any() or self.receivers.positions[:, 1].any()
        if origins == {"stations", "axis"} and north and not self.relative:
            i, tag = (3, "sou") if self.shots.origin == "axis" else (2, "rec")
            warn(f"axis {i} gives x at y=0, but the other positions are on a map; give {tag}=")

    def _end(self, i: int, axis: Axis, partners: Partners | None = None) -> WrittenEnd:
        stations = partners.receivers if partners else axis.stations or Stations()
        what, tag = ("shots", "sou") if i == 3 else ("receivers", "rec")
        unit = axis.unit
        if stations.positions is not None:
            positions, unit, origin = stations.positions, stations.unit, "stations"
        elif is_numbered(axis) or Kind.TRACE in axis.kind:
            positions, origin = np.zeros((axis.n, 3)), ""
        elif is_depth(axis) or (
            holds_virtual_sources(self._axes) and is_depth(self._axes.receiver)
        ):
            positions, origin = line(axis)[:, ::-1], "depth"
        else:
            positions, origin = line(axis), "axis"
        if stations.lost:
            instead = f"axis {i} stands for them" if origin else "they get no coordinates"
            warn(
                f"the positions and field numbers of the {what} are no longer known "
                f"({stations.lost}), so {instead}; {tag}= gives positions"
            )
        elif not origin and is_numbered(axis):
            warn(f"the axis is {axis.label} and there is no {tag}=, so it has no coordinates")
        scale = (metres_per(unit or length_unit(self._axes)) or self._metres) / self._metres
        count = max(len(positions), int(partners.table.max()) + 1 if partners else 0)
        numbers = _field_numbers(stations, what)
        if numbers is None:
            return WrittenEnd(
                np.arange(1, count + 1, dtype=np.float64), positions * scale, origin, named=False
            )
        return WrittenEnd(numbers, positions * scale, origin, named=True)

    def receivers_of(self, shot: Indices, channel: Indices) -> tuple[Float64, Float64, Mask]:
        """The number and position of each trace's receiver, and whether it has one at all."""
        index = channel if self.table is None else self.table[shot, channel]
        exists, source = index != ABSENT, self.shots.positions[shot]
        numbers = np.where(exists, self.receivers.numbers[index], 0)
        if self.receivers.origin == "stations":
            return (
                numbers,
                np.where(exists[:, None], self.receivers.positions[index], source),
                exists,
            )
        return numbers, self.receivers.positions[channel] + source * self.relative, exists


def _field_numbers(stations: Stations, what: str) -> Float64 | None:
    """The numbers, with 0 for a gap that was filled, if headers can hold them."""
    if stations.numbers is None:
        return None
    numbers = np.nan_to_num(stations.numbers)
    if (numbers != np.rint(numbers)).any() or np.abs(numbers).max() > _LARGEST_NUMBER:
        warn(f"the field numbers of the {what} do not fit four whole bytes, so they count from 1")
        return None
    return numbers


def _in_one_frame(axes: Axes) -> Axes:
    """`axes`, with an end that has no positions brought into agreement with the other."""
    if is_located(axes.receiver) and not is_located(axes.shot):
        sources, receivers = source_receivers(axes), axes.receiver.stations
        if sources is not None and receivers:
            return replace(axes, shot=replace(axes.shot, stations=receivers[sources]))
    ends = axes.shot, axes.receiver
    if any(end.stations and end.stations.lost and not is_numbered(end) for end in ends):
        return along_line(axes)
    return axes


def _require_stations(axes: Axes) -> None:
    """Refuse axes that would give the traces wrong sources or receivers."""
    cure = "bin it with sfvsread first"
    if Kind.NEIGHBOUR in axes.receiver.kind and _partners(axes) is None:
        known = [end.stations.lost for end in (axes.shot, axes.receiver) if end.stations]
        cause = next(filter(None, known), "its header does not say which")
        problem = f"lists other receivers for each source, but {cause}"
        raise ParameterError("data", f"{problem}; correlate with layout=receiver")
    if is_offset(axes.shot) and axes.shot.n > 1:
        raise ParameterError("data", "axis 3 is offset; use sftransp plane=23 first")
    if is_offset(axes.receiver) and axes.receiver.values.any():
        if Kind.HALF in axes.receiver.kind:
            raise ParameterError("data", f"axis 2 is half-offset; {cure}")
        if Kind.MIDPOINT in axes.shot.kind:
            raise ParameterError("data", f"axis 3 is the midpoint, not the source; {cure}")
