"""Reading the tables that say where the shots and the receivers are."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from vsm.arrays import Float64
from vsm.errors import FileError
from vsm.io import columns, delimited
from vsm.io.cells import is_blank
from vsm.io.delimited import Sheet, words_of
from vsm.io.traces import sps
from vsm.io.traces.names import trailing_numbers
from vsm.survey.units import length_factor, metres_per

#: The columns of a table with no titles, which are those of formikoj's geometry.csv.
_UNTITLED = ["x", "y", "elevation", "geophone", "shot", "first", "count"]
_COUNTS = ("count", "geophones", "channels")
_NAMES = ("station", "sta", "name", "code", "id", "level", "node")
#: The columns of a table once it is read, after x, y and depth.
RECEIVER, SHOT, FIRST, COUNT = 3, 4, 5, 6


@dataclass(frozen=True, eq=False)
class StationList:
    """The rows of the tables called `name` that hold `shots`, and those that hold `receivers`.

    Each is x, y and depth in `unit`, and then the columns `RECEIVER`, `SHOT`, `FIRST` and `COUNT`.
    `names` has the numbers of receivers that have names. In SPS, shots go `by_point` unless there
    are `relations`, which give the receivers on the channels of each field record. A well's
    depths count from the elevation `wellhead`, if its table gives that too.
    """

    name: str
    shots: Float64
    receivers: Float64
    unit: str
    names: dict[str, float] = field(default_factory=dict)
    relations: dict[float, list[sps.Relation]] = field(default_factory=dict)
    by_point: bool = False
    wellhead: float = 0.0


def read_stations(files: Sequence[tuple[bytes, str]]) -> StationList:
    """The stations in `files`, each given as its bytes and its name."""
    name = " and ".join(name for _, name in files)
    cards = [file for file in files if sps.is_sps(file[0])]
    files = [file for file in files if file not in cards]
    tables = [delimited.interpret(raw, name, _read) for raw, name in files]
    below_sea = [(rows, unit) for rows, (unit, _) in tables]
    if not cards and (len(tables) > 1 or np.isnan(tables[0][0][:, SHOT]).all()):
        with suppress(FileError):  # a well's depths stand, unless a table has only elevations
            tables = [delimited.interpret(*file, partial(_read, datum="ground")) for file in files]
    parts = [(rows, unit) for rows, (unit, _) in tables]
    names = {key: number for _, (_, named) in tables for key, number in named.items()}
    if not cards:
        stations = _joined(name, parts)
        heights = stations.receivers[:, 2] - _joined(name, below_sea).receivers[:, 2]
        return replace(stations, names=names, wellhead=float(heights[:1].sum()))
    survey = sps.read_sps(cards)
    for points, column in ((survey.shots, SHOT), (survey.receivers, RECEIVER)):
        parts.append((_rows(points[:, :3], column, points[:, 3]), survey.unit))
    by_point = bool(len(survey.shots)) and not survey.relations
    return replace(_joined(name, parts), names=names, relations=survey.relations, by_point=by_point)


def with_shots(
    stations: StationList | None, name: str, numbers: Float64, positions: Float64, unit: str
) -> StationList:
    """`stations`, with the shots of the table called `name` unless it has its own."""
    shots = _rows(positions, SHOT, numbers), unit
    if stations is None:
        return _joined(name, [shots])
    if len(stations.shots):
        return stations
    both = _joined(f"{stations.name} and {name}", [(stations.receivers, stations.unit), shots])
    return replace(both, names=stations.names, wellhead=stations.wellhead)


def _rows(positions: Float64, column: int, numbers: Float64) -> Float64:
    rows = np.full((len(positions), COUNT + 1), np.nan)
    rows[:, :3], rows[:, column] = positions, numbers
    return rows


def _joined(name: str, parts: Sequence[tuple[Float64, str]]) -> StationList:
    unit = next((unit for _, unit in parts if metres_per(unit)), "")
    rows = np.vstack([rows for rows, _ in parts])
    rows[:, :3] = np.vstack([rows[:, :3] * length_factor(theirs, unit) for rows, theirs in parts])
    shots, receivers = (rows[~np.isnan(rows[:, column])] for column in (SHOT, RECEIVER))
    return StationList(name, shots, receivers, unit)


def numbers_in(sheet: Sheet, column: int) -> Float64:
    """The numbers in `column`. Names have the numbers that they end in, or else count from 1."""
    numbers = sheet.values[:, column].copy()
    if named := _names(sheet, column):
        numbers[list(named)] = trailing_numbers(list(named.values())) or range(1, len(named) + 1)
    return numbers


def _names(sheet: Sheet, column: int) -> dict[int, str]:
    """The text in each row that has any, if `column` is one of names."""
    if not np.isnan(sheet.values[:, column]).all():
        return {}
    cells = enumerate(row[column] for row in sheet.cells)
    return {i: cell.upper() for i, cell in cells if not is_blank(cell)}


def _read(
    sheet: Sheet, datum: columns.Datum = "sea"
) -> tuple[Float64, tuple[str, dict[str, float]]]:
    if not sheet.titles and sheet.values.shape[1] in (5, 7):
        sheet = replace(sheet, titles=_UNTITLED[: sheet.values.shape[1]])
    if not sheet.titles:
        raise FileError(sheet.name, "needs a row of column names: x, y, z, receiver, shot")
    surveyed, positions = columns.surveyed(sheet), np.zeros((len(sheet.values), 3))
    positions[surveyed], unit, used = columns.coordinates(sheet.rows(surveyed), datum)
    words = {i: set(words_of(title)) for i, title in enumerate(sheet.titles) if i not in used}
    found: list[int | None] = []
    for names in (("first",), _COUNTS, columns.SHOT, columns.RECEIVER, _NAMES):
        titled = [i for i in words if words[i] & set(names) and i not in found]
        # Of shot_type and shot, or of source_line and source_point, it is the second.
        titled.sort(key=lambda i: (bool(words[i] & {"line", "type"}), bool(_names(sheet, i))))
        found.append(titled[0] if titled else None)
    none = np.full(len(positions), np.nan)
    first, count, shot, receiver, other = (
        none if column is None else numbers_in(sheet, column) for column in found
    )
    if found[3] is None:  # a column such as station numbers the rows that are not shots
        receiver = np.where(shot >= 0, np.nan, other)
    shot, receiver = _meant(shot, receiver)
    shot, receiver = (np.where(surveyed, numbers, np.nan) for numbers in (shot, receiver))
    idle = np.isnan(shot) & np.isnan(receiver)
    if idle.all():
        raise FileError(sheet.name, "needs a column called receiver or shot, that numbers its rows")
    if idle.any() and datum == "sea":
        sheet.warn(
            f"{idle.sum()} of its rows, from line {sheet.lines[np.argmax(idle)]} on, are left out "
            "because they have no position, or number neither a receiver nor a shot"
        )
    named = [pair for i in found[3:] if i is not None for pair in _names(sheet, i).items()]
    named = [(row, name) for row, name in named if not np.isnan(receiver[row])]
    numbers = {name: float(receiver[row]) for row, name in named}
    if found[3] is None and (
        twice := [name for row, name in named if numbers[name] != receiver[row]]
    ):
        raise FileError(sheet.name, f"lists station {twice[0][:40]} more than once")
    return np.column_stack([positions, receiver, shot, first, count]), (unit, numbers)


def _meant(shot: Float64, receiver: Float64) -> tuple[Float64, Float64]:
    """The numbers of the shots and the receivers, with NaN in the rows that have none."""
    if (receiver == 1).sum() > 1 and np.nanmax(receiver) == 1:  # marks, rather than numbers
        receiver = np.where(receiver == 1, np.cumsum(receiver == 1), np.nan)
    # A column says "none" by a negative number or, in a table of both, by more than one zero.
    both = (shot > 0).any() and (receiver > 0).any()
    shot, receiver = (
        np.where((n < 0) | (n == 0) & both & ((n == 0).sum() > 1), np.nan, n)
        for n in (shot, receiver)
    )
    return shot, receiver
