"""Giving traces their positions: from tables of stations, or from an even spacing."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from vsm import checks
from vsm.arrays import Float64, Indices
from vsm.errors import FileError, ParameterError, warn
from vsm.io.numbering import rows_of, some
from vsm.io.traces import listing
from vsm.io.traces.listing import CHANNEL, XYZ, Rows, TraceList
from vsm.io.traces.options import Binning, Decoding
from vsm.io.traces.selection import among
from vsm.io.traces.station_files import COUNT, FIRST, RECEIVER, SHOT, StationList
from vsm.survey.units import length_factor


def overridden(decoding: Decoding, stations: StationList | None, even: bool) -> Decoding:
    """`decoding`, blind to the positions that `stations`, or an `even` spacing, replace."""
    shots, receivers = (len(stations.shots), len(stations.receivers)) if stations else (0, 0)
    roles = ["sx", "sy", "selev", "sdepth"] if shots else []
    roles += ["gx", "gy", "gelev", "gdepth", "offset"] if receivers or even else []
    keys = {**decoding.keys, **dict.fromkeys(roles, "none")}
    unit = stations.unit if stations and shots and receivers else None
    return replace(decoding, keys=keys, unit=decoding.unit or unit or None)


def spaced(traces: TraceList, dx: float | None, dz: float | None) -> TraceList:
    """`traces` with channel 1 at the origin, and each next one `dx` along x and `dz` deeper."""
    for name, step in (("dx", dx), ("dz", dz)):
        checks.finite(name, step)
    if not (dx or dz):
        raise ParameterError("dz" if dx is None else "dx", "must not be zero")
    channel = traces.receivers.values[:, CHANNEL]
    if len(traces.shots.values) < len(traces) and not np.ptp(channel):
        raise FileError(traces.name, "does not number its channels; say where with keys=receiver:")
    x, z = (np.round((channel - 1) * (step or 0), 9) + 0.0 for step in (dx, dz))
    return replace(traces, receivers=traces.receivers.mapped(channel, 0, x, 0, z), axes=None)


def locate(
    traces: TraceList,
    stations: StationList,
    decoding: Decoding,
    binning: Binning,
    say: Callable[[str], None] = lambda note: None,
) -> TraceList:
    """`traces` with the positions of `stations`, which must have all that `binning` keeps.

    A list with no shots, or no receivers, leaves those as they are. Shots that only the list has
    are usual, when some of a survey's files are read: that is told to `say`.
    """
    traces = _in_unit(traces, decoding.unit or stations.unit or traces.unit)
    number, spare = traces.receivers.column(CHANNEL), np.zeros(len(traces), bool)
    code, some_only = traces.kinds.column(listing.CODE), False
    live = ~np.isin(code, listing.AUXILIARY + listing.DEAD)
    if len(stations.shots):
        column, rows = _match_shots(traces, stations, binning.shots)
        shot = rows[traces.shots.index]
        spare = shot < 0
        if stations.relations:
            spare |= ~among(number, binning.channels)
            number, channel = _related(stations, shot, number), number
            if (lacking := np.isnan(number) & live & ~spare).any():
                where = f"no X record covers their channels ({some(np.unique(channel[lacking]))})"
                warn(f"{stations.name}: {lacking.sum()} traces are left out, because {where}")
            spare |= np.isnan(number)
            number, binning = np.nan_to_num(number), replace(binning, channels=None)
        else:
            first, count = (np.nan_to_num(stations.shots[:, i]) for i in (FIRST, COUNT))
            spare |= (count[shot] > 0) & (number > count[shot])
            number = number + np.maximum(first, 1)[shot] - 1
        unread = _report_unread(traces.name, stations, rows, binning, say)
        rolls = np.nan_to_num(stations.shots[:, FIRST]).any()
        some_only = bool(stations.relations or (rolls and (unread or binning.shots)))
        numbers = traces.shots.values[:, column]
        placed = traces.shots.mapped(numbers, 0, 0, *stations.shots[rows, :3].T)
        traces = replace(traces, shots=placed, shots_known=True)
    elif not traces.shots.values[:, XYZ].any():
        traces = replace(traces, shots_known=False)
    if len(stations.receivers):
        spare |= ~among(number, binning.channels)
        receiver = _find(stations.receivers[:, RECEIVER], number, stations.name, "receiver")
        if (unplaced := (receiver < 0) & ~spare & live).any():
            cure = "add it, or leave it out with channels="
            cure = "give the X file too" if stations.by_point else cure
            raise FileError(stations.name, f"has no receiver {number[unplaced][0]:.0f}; {cure}")
        if not some_only:
            _warn_unused(traces.name, stations, receiver, binning)
        spare |= receiver < 0
        places = _on_the_shots_datum(stations, traces, say)[receiver]
        traces = replace(traces, receivers=Rows.of(number, 0, *places.T))
    code[spare] = listing.AUXILIARY[0]
    others = (traces.kinds.column(i) for i in range(1, traces.kinds.values.shape[1]))
    return replace(traces, kinds=Rows.of(code, *others))


def _on_the_shots_datum(
    stations: StationList, traces: TraceList, say: Callable[[str], None]
) -> Float64:
    """The receivers' positions; by elevation, if that puts their wellhead nearer the shots."""
    places, depth = stations.receivers[:, :3], np.median(traces.shots.values[:, -1])
    if abs(depth + stations.wellhead) >= abs(depth):
        return places
    say(f"{stations.name}: the shots go by elevation, so its elevations are used, not its depths")
    return places - [0, 0, stations.wellhead]


def _in_unit(traces: TraceList, unit: str) -> TraceList:
    factor = length_factor(traces.unit, unit)
    shots, receivers = (
        rows.mapped(*rows.values[:, :-3].T, *rows.values[:, XYZ].T * factor)
        for rows in (traces.shots, traces.receivers)
    )
    return replace(traces, shots=shots, receivers=receivers, unit=unit, axes=None)


def _related(stations: StationList, shot: Indices, channel: Float64) -> Float64:
    """The receiver on the `channel` of each trace, whose row of the shots is `shot`; or NaN."""
    numbers, order = np.full(len(shot), np.nan), np.argsort(shot, kind="stable")
    rows, starts = np.unique(shot[order], return_index=True)
    for row, traces in zip(rows, np.split(order, starts[1:]), strict=True):
        for relation in stations.relations.get(stations.shots[row, SHOT], []) if row >= 0 else []:
            place = (channel[traces].astype(np.intp) - relation.first) // relation.step
            held = (place >= 0) & (place < len(relation.receivers))
            numbers[traces[held]] = relation.receivers[place[held]]
    return numbers


def _report_unread(
    name: str, stations: StationList, rows: Indices, binning: Binning, say: Callable[[str], None]
) -> int:
    """Count the shots of `stations` that were wanted, but are not among the `rows` in use."""
    numbers = stations.shots[:, SHOT]
    unread = numbers[among(numbers, binning.shots) & ~np.isin(np.arange(len(numbers)), rows)]
    if len(unread):
        say(f"{stations.name}: {name} lacks {len(unread)} of its shots ({some(unread)})")
    return len(unread)


def _warn_unused(name: str, stations: StationList, rows: Indices, binning: Binning) -> None:
    numbers = stations.receivers[:, RECEIVER]
    unused = numbers[among(numbers, binning.channels) & ~np.isin(np.arange(len(numbers)), rows)]
    # In the row of a shot, a lone 0 stands for no receiver.
    if len(unused) and (unused.any() or np.isnan(stations.receivers[numbers == 0, SHOT]).any()):
        warn(
            f"{stations.name}: {name} has no channel for {len(unused)} of its receivers "
            f"({some(unused)}); check that both count alike, and that a spread that rolls has "
            "the column first"
        )


def _find(listed: Float64, numbers: Float64, name: str, what: str) -> Indices:
    """The row of `listed` that has each of `numbers`, or -1."""
    values, counts = np.unique(listed, return_counts=True)
    if counts.max() > 1:
        raise FileError(name, f"lists {what} {values[np.argmax(counts)]:.0f} more than once")
    return rows_of(listed, numbers)


def _match_shots(
    traces: TraceList, stations: StationList, wanted: Collection[int] | None
) -> tuple[int, Indices]:
    """Which of the files' numbers the table goes by, and its row for each of their shots."""
    values, listed, name = traces.shots.values, stations.shots[:, SHOT], stations.name
    order = [listing.RECORD, listing.FILE, listing.POINT]
    order = [listing.POINT, *order[:2]] if stations.by_point else order
    candidates = [i for i in order if np.ptp(values[:, i])] or [i for i in order if values[0, i]]
    missing = []
    for column in candidates or order[:1]:
        rows, kept = (
            _find(listed, values[:, column], name, "shot"),
            among(values[:, column], wanted),
        )
        missing += values[kept & (rows < 0), column].tolist()
        if kept.any() and rows[kept].min() >= 0:
            return column, rows
    if not missing:
        raise ParameterError("shots", f"selects none of those in {traces.name}")
    raise FileError(name, f"has no shot {missing[0]:.0f}, which {traces.name} holds")
