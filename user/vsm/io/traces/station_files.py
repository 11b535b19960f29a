"""Reading the tables that say where the shots and the receivers are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vsm.arrays import Float64
from vsm.errors import FileError
from vsm.io import columns, delimited
from vsm.io.delimited import Sheet, words_of
from vsm.survey.units import length_factor, metres_per

#: The columns of a table with no titles, which are those of formikoj's geometry.csv.
_UNTITLED = ["x", "y", "elevation", "geophone", "shot", "first", "count"]
#: The columns of a table once it is read, after x, y and depth.
RECEIVER, SHOT, FIRST, COUNT = 3, 4, 5, 6


@dataclass(frozen=True, eq=False)
class StationList:
    """The rows of the tables called `name` that hold `shots`, and those that hold `receivers`.

    Each is x, y and depth in `unit`, and then the columns `RECEIVER`, `SHOT`, `FIRST` and `COUNT`.
    """

    name: str
    shots: Float64
    receivers: Float64
    unit: str


def read_stations(files: Sequence[tuple[bytes, str]]) -> StationList:
    """The stations in `files`, each given as its bytes and its name."""
    tables = [delimited.interpret(raw, name, _read) for raw, name in files]
    if len(tables) > 1 or np.isnan(tables[0][0][:, SHOT]).all():
        tables = _below_ground(files, tables)
    unit = next((unit for _, unit in tables if metres_per(unit)), "")
    for rows, theirs in tables:
        rows[:, :3] *= length_factor(theirs, unit)
    rows = np.vstack([rows for rows, _ in tables])
    shots, receivers = (rows[~np.isnan(rows[:, column])] for column in (SHOT, RECEIVER))
    return StationList(" and ".join(name for _, name in files), shots, receivers, unit)


def _below_ground(
    files: Sequence[tuple[bytes, str]], tables: list[tuple[Float64, str]]
) -> list[tuple[Float64, str]]:
    """The `tables` with a well's depths for its elevations, unless another has only those."""
    try:
        return [delimited.interpret(*file, partial(_read, datum="ground")) for file in files]
    except FileError:
        return tables


def _read(sheet: Sheet, datum: columns.Datum = "sea") -> tuple[Float64, str]:
    if not sheet.titles and sheet.values.shape[1] in (5, 7):
        sheet = replace(sheet, titles=_UNTITLED[: sheet.values.shape[1]])
    if not sheet.titles:
        raise FileError(sheet.name, "needs a row of column names: x, y, z, receiver, shot")
    positions, unit, used = columns.coordinates(sheet, datum)
    words = {i: set(words_of(title)) for i, title in enumerate(sheet.titles) if i not in used}
    found = []
    for names in (("first",), ("count", "geophones", "channels"), columns.SHOT, columns.RECEIVER):
        column = next((i for i in words if words[i] & set(names)), None)
        found.append(np.full(len(positions), np.nan) if column is None else sheet.values[:, column])
        words.pop(-1 if column is None else column, None)
    first, count, shot, receiver = found
    if np.isnan(shot).all() and np.isnan(receiver).all():
        column = next((i for i in words if words[i] & {"station", "level", "node"}), None)
        receiver = receiver if column is None else sheet.values[:, column]
    if (receiver > 0).any() and np.nanmax(receiver) == 1:  # marks, rather than numbers
        receiver = np.where(receiver == 1, np.cumsum(receiver == 1), np.nan)
    # Where a column also says "none", it does so by a negative number, or by zeros.
    both = (shot > 0).any() and (receiver > 0).any()
    shot, receiver = (
        np.where((n < 0) | (n == 0) & both & ((n == 0).sum() > 1), np.nan, n)
        for n in (shot, receiver)
    )
    idle = np.isnan(shot) & np.isnan(receiver)
    if idle.all():
        raise FileError(sheet.name, "needs a column called receiver or shot, that numbers its rows")
    if idle.any() and datum == "sea":
        first_line = sheet.lines[np.argmax(idle)]
        sheet.warn(
            f"{idle.sum()} of its rows, from line {first_line} on, are left out "
            "because they number neither a receiver nor a shot"
        )
    return np.column_stack([positions, receiver, shot, first, count]), unit
