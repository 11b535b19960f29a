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


def overridden(decoding: Decoding, stations: StationList | None) -> Decoding:
    """`decoding`, such that the positions which `stations` replace are not even looked at."""
    if stations is None:
        return decoding
    roles = ["sx", "sy", "selev", "sdepth"] if len(stations.shots) else []
    roles += ["gx", "gy", "gelev", "gdepth", "offset"] if len(stations.receivers) else []
    keys = {**decoding.keys, **dict.fromkeys(roles, "none")}
    both = len(stations.shots) and len(stations.receivers)
    return replace(decoding, keys=keys, unit=decoding.unit or (both and stations.unit) or None)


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
    unit = decoding.unit or stations.unit or traces.unit
    shots, receivers = (
        rows.mapped(
            *rows.values[:, :-3].T, *rows.values[:, XYZ].T * length_factor(traces.unit, unit)
        )
        for rows in (traces.shots, traces.receivers)
    )
    traces = replace(traces, shots=shots, receivers=receivers, unit=unit, axes=None)
    number, spare = traces.receivers.column(CHANNEL), np.zeros(len(traces), bool)
    unread = 0
    if len(stations.shots):
        column, rows = _match_shots(traces, stations.shots[:, SHOT], stations.name, binning.shots)
        shot = rows[traces.shots.index]
        first, count = (np.nan_to_num(stations.shots[:, i]) for i in (FIRST, COUNT))
        spare = (shot < 0) | (count[shot] > 0) & (number > count[shot])
        number = number + np.maximum(first, 1)[shot] - 1
        placed = traces.shots.mapped(shots.values[:, column], 0, 0, *stations.shots[rows, :3].T)
        traces = replace(traces, shots=placed)
        unread = _report_unread(traces.name, stations, rows, binning, say)
    code = traces.kinds.column(listing.CODE)
    if len(stations.receivers):
        spare |= ~among(number, binning.channels)
        receiver = _find(stations.receivers[:, RECEIVER], number, stations.name, "receiver")
        unplaced = (receiver < 0) & ~spare & ~np.isin(code, listing.AUXILIARY + listing.DEAD)
        if unplaced.any():
            cure = "add it, or leave it out with channels="
            raise FileError(stations.name, f"has no receiver {number[unplaced][0]:.0f}; {cure}")
        rolls = np.nan_to_num(stations.shots[:, FIRST]).any()
        if not (rolls and (unread or binning.shots)):
            _warn_unused(traces.name, stations, receiver, binning)
        spare |= receiver < 0
        traces = replace(traces, receivers=Rows.of(number, 0, *stations.receivers[receiver, :3].T))
    code[spare] = listing.AUXILIARY[0]
    others = (traces.kinds.column(i) for i in range(1, traces.kinds.values.shape[1]))
    return replace(traces, kinds=Rows.of(code, *others))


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
    traces: TraceList, listed: Float64, name: str, wanted: Collection[int] | None
) -> tuple[int, Indices]:
    """Which of the files' numbers the table goes by, and its row for each of their shots."""
    values = traces.shots.values
    varying = [i for i in (listing.RECORD, listing.FILE, listing.POINT) if np.ptp(values[:, i])]
    candidates = varying or [listing.RECORD, listing.FILE, listing.POINT]
    missing = []
    for column in candidates:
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
