"""Giving traces their positions from a table of stations."""

from __future__ import annotations

import io
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import FileError, ParameterError
from vsm.io import columns, delimited
from vsm.io.delimited import Sheet, words_of
from vsm.io.staging import blaming
from vsm.io.traces import listing
from vsm.io.traces.listing import CHANNEL, Rows, TraceList
from vsm.io.traces.options import Binning, Decoding
from vsm.io.traces.selection import among
from vsm.survey.units import metres_per

#: The columns of a table with no titles, which are those of formikoj's geometry.csv.
_UNTITLED = ["x", "y", "elevation", "geophone", "shot", "first", "count"]
#: The columns of a table once it is read, after x, y and depth.
_RECEIVER, _SHOT, _FIRST, _COUNT = 3, 4, 5, 6


def locate(
    traces: TraceList, stream: io.BufferedReader, name: str, decoding: Decoding, binning: Binning
) -> TraceList:
    """`traces` with the positions in the table in `stream`.

    Each row is a station: its position, the number of the receiver there, and that of the shot
    there. For a spread that rolls, a shot's row also has the receiver on its first channel.
    The table must have every shot and receiver that `binning` keeps.
    """
    with blaming(name, "read"), stream:
        table, unit = delimited.interpret(stream.read(delimited.MAX_BYTES + 1), name, _read)
    shots, receivers = table[table[:, _SHOT] >= 0], table[table[:, _RECEIVER] > 0]
    column, rows = _match_shots(traces, shots[:, _SHOT], name, binning.shots)
    shot = rows[traces.shots.index]
    channel = traces.receivers.column(CHANNEL)
    first, count = (np.nan_to_num(shots[:, i]) for i in (_FIRST, _COUNT))
    number = channel + np.maximum(first, 1)[shot] - 1
    receiver = _find(receivers[:, _RECEIVER], number, name, "receiver")
    spare = (shot < 0) | ~among(number, binning.channels)
    spare |= (count[shot] > 0) & (channel > count[shot])
    code = traces.kinds.column(listing.CODE)
    unplaced = (receiver < 0) & ~spare & ~np.isin(code, listing.AUXILIARY + listing.DEAD)
    if unplaced.any():
        problem = (
            f"has no receiver {number[unplaced][0]:.0f}; add it, or leave it out with channels="
        )
        raise FileError(name, problem)
    code[spare | (receiver < 0)] = listing.AUXILIARY[0]
    return replace(
        traces,
        shots=traces.shots.mapped(traces.shots.values[:, column], 0, 0, *shots[rows, :3].T),
        receivers=Rows.of(number, 0, *receivers[receiver, :3].T),
        kinds=Rows.of(code, *(traces.kinds.column(i) for i in range(1, listing.LENGTH + 1))),
        unit=decoding.unit or (unit if metres_per(unit) else traces.unit),
        axes=None,
    )


def _read(sheet: Sheet) -> tuple[Float64, str]:
    if not sheet.titles:
        if sheet.values.shape[1] not in (5, 7):
            raise FileError(sheet.name, "needs a row of column names: x, y, z, receiver, shot")
        sheet = replace(sheet, titles=_UNTITLED[: sheet.values.shape[1]])
    positions, unit, used = columns.coordinates(sheet)
    words = {i: set(words_of(title)) for i, title in enumerate(sheet.titles) if i not in used}
    found = []
    for names in (("first",), ("count", "geophones", "channels"), columns.SHOT, columns.RECEIVER):
        column = next((i for i in words if words[i] & set(names)), None)
        found.append(np.full(len(positions), np.nan) if column is None else sheet.values[:, column])
        words.pop(-1 if column is None else column, None)
    first, count, shot, receiver = found
    if not ((shot >= 0).any() and (receiver > 0).any()):
        raise FileError(sheet.name, "needs columns called receiver and shot, that number them")
    if np.nanmax(receiver) == 1:  # marks, rather than numbers
        receiver = np.cumsum(receiver == 1) * (receiver == 1)
    shot = np.where((shot == 0) & ((shot == 0).sum() > 1), np.nan, shot)
    return np.column_stack([positions, receiver, shot, first, count]), unit


def _find(listed: Float64, numbers: Float64, name: str, what: str) -> Indices:
    """The row of `listed` that has each of `numbers`, or -1."""
    values, rows, counts = np.unique(listed, return_index=True, return_counts=True)
    if counts.max() > 1:
        raise FileError(name, f"lists {what} {values[np.argmax(counts)]:.0f} more than once")
    nearest = np.minimum(np.searchsorted(values, numbers), len(values) - 1)
    return np.where(values[nearest] == numbers, rows[nearest], -1)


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
