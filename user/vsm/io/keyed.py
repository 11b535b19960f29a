"""A text table of picks, weights or angles: a value for each trace, shot or receiver."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import FileError
from vsm.io import columns
from vsm.io.delimited import Sheet
from vsm.io.numbering import End, match, some

#: What picking programs write for a trace that has no pick.
_NO_PICK = (-1, -9, -99, -999, -999.25, -9999, -99999, -12345)


def values(sheet: Sheet, ends: Sequence[End], unpicked: bool = False) -> tuple[Float64, str]:
    """An array with a dimension for each of `ends`, and its unit.

    The table is a row for each shot, or one list, or a list with shot and receiver numbers. With
    `unpicked`, what it leaves out is NaN.
    """
    sheet = columns.without_remarks(sheet, columns.VALUES, numbered=True)
    shape = tuple(end.axis.n for end in ends)
    wanted, (height, width) = tuple(n for n in shape if n != 1), sheet.values.shape
    size, unit = math.prod(shape), sheet.unit(-1)
    named = [columns.counter(sheet, role) is not None for role in ("shot", "receiver")]
    listed = all(named) and not all(map(columns.is_counter, sheet.titles))
    wide = len(ends) == 2 and width > 2 and _column_numbers(sheet) is not None
    if wide and columns.counter(sheet, "shot") == 0:
        return _by_shot(sheet, ends, unpicked), unit
    if listed or (height == size and width > 1 and (size > 1 or sheet.titles)):
        return _by_trace(sheet, ends, unpicked)
    if len(wanted) == 2 and (height, width - 1) == wanted and columns.counts(sheet.values[:, 0]):
        return _by_shot(sheet, ends, unpicked), unit
    numbered = any(columns.station_column(sheet, end.role) is not None for end in ends)
    titled = numbered and width > 1 and len(wanted) < 2
    if not titled and ((height, width) == wanted or height * width == size == max(height, width)):
        return _cells(sheet, slice(None), unpicked).reshape(shape), unit
    whole = (sheet.values[:, :-1] % 1 == 0).all()
    if titled or (not sheet.titles and whole and width - 1 in (len(wanted) or 1, len(ends))):
        return _by_trace(sheet, ends, unpicked)
    table = f"{wanted[0]} rows of {wanted[1]}, or " if len(wanted) == 2 else ""
    problem = f"holds {height} rows of {width}, but {table}a list of {size} values is needed"
    raise FileError(sheet.name, problem)


def blank_no_picks(picks: Float64) -> None:
    """Put NaN for marks such as -1 and -999, unless true picks come about as early."""
    picks[np.isinf(picks)] = np.nan
    marked = np.isin(picks, _NO_PICK)
    earliest = np.nanmin(picks, where=~marked, initial=0)
    picks[marked & (picks < 3 * earliest)] = np.nan


def _cells(sheet: Sheet, which: int | slice, unpicked: bool) -> Float64:
    return sheet.values[:, which] if unpicked else sheet.full(which)


def _column_numbers(sheet: Sheet) -> Float64 | None:
    """The receivers' numbers, in titles such as ``shot,R1,R2``."""
    found = [re.fullmatch(r"(\D*)(\d+)", title) for title in sheet.titles[1:]]
    if not found or not all(found) or len({each[1] for each in found if each}) > 1:
        return None
    return np.array([float(each[2]) for each in found if each])


def _by_shot(sheet: Sheet, ends: Sequence[End], unpicked: bool) -> Float64:
    """Values from a row for each shot, which starts with its number."""
    table = _cells(sheet, slice(1, None), unpicked)
    for i, (end, listed) in enumerate(
        zip(ends, (sheet.full(0), _column_numbers(sheet)), strict=True)
    ):
        # A table from pandas counts its rows and columns from 0, under an empty title.
        indexed = listed is None or (listed[0] == 0 and columns.counter(sheet, "shot") is None)
        if listed is not None and len(np.unique(listed)) < len(listed):
            raise FileError(sheet.name, f"has a {end.role} number more than once")
        if listed is not None and not indexed and end.numbers is not None:
            table = _taken(table, match(sheet, listed, end, unpicked), i, unpicked)
        elif table.shape[i] != end.axis.n:
            problem = f"has {table.shape[i]} {end.role}s, but the data have {end.axis.n}"
            raise FileError(sheet.name, problem)
        elif i == 0 and listed is not None:
            table = table[np.argsort(listed)][_ranks(sheet, 0, end, False)]
    return table


def _taken(table: Float64, rows: Indices, dimension: int, unpicked: bool) -> Float64:
    """The `rows` of `table`. One that is absent holds only zeros, unless it is `unpicked`."""
    taken = table.take(rows, dimension)
    np.moveaxis(taken, dimension, 0)[rows < 0] = np.nan if unpicked else 1.0
    return taken


def _by_trace(sheet: Sheet, ends: Sequence[End], unpicked: bool) -> tuple[Float64, str]:
    """Values from a row for each, whose other columns say where it belongs."""
    shape = tuple(end.axis.n for end in ends)
    column, keys = _keys(sheet, ends)
    given, unit = _cells(sheet, column, unpicked), sheet.unit(column)
    if all(key is None for key in keys):
        if len(given) != math.prod(shape):
            raise FileError(sheet.name, f"has {len(given)} rows, not {math.prod(shape)}")
        return given.reshape(shape), unit
    places = [
        np.zeros(len(given), np.intp) if key is None else _places(sheet, key, end, unpicked)
        for key, end in zip(keys, ends, strict=True)
    ]
    used = np.flatnonzero(np.min(places, axis=0) >= 0)
    cells = np.ravel_multi_index([place[used] for place in places], shape)
    table, filled = np.full(math.prod(shape), np.nan), np.zeros(shape, bool)
    table[cells[::-1]], filled.flat[cells] = given[used[::-1]], True
    differs = ~np.isclose(table[cells], given[used], rtol=0, atol=0, equal_nan=True)
    if differs.any():
        what = " and ".join(end.role for end in ends)
        line = sheet.lines[used[np.argmax(differs)]]
        raise FileError(sheet.name, f"line {line} repeats a {what}, with another value")
    if not unpicked:
        _require_rows(sheet, filled, ends, keys, places)
        table[np.isnan(table)] = 1.0  # a gap in the line, whose traces are zeros
    return table.reshape(shape), unit


def _require_rows(
    sheet: Sheet,
    filled: np.ndarray,
    ends: Sequence[End],
    keys: Sequence[int | None],
    places: Sequence[Indices],
) -> None:
    needed = np.logical_and.reduce(np.meshgrid(*(end.real for end in ends), indexing="ij"))
    for cell in np.argwhere(needed & ~filled)[:1]:
        names = [
            f"{end.role} {some(sheet.values[place == i, key][:1])}"
            for end, key, place, i in zip(ends, keys, places, cell, strict=True)
            if key is not None
        ]
        raise FileError(sheet.name, f"has no row for {', '.join(names)}")


def _keys(sheet: Sheet, ends: Sequence[End]) -> tuple[int, list[int | None]]:
    """The column of the values, and the column that numbers each of `ends`, if there is one."""
    unclear = FileError(sheet.name, "call its columns shot, receiver, and time or weight")
    width, long = sheet.values.shape[1], [end for end in ends if end.axis.n > 1]
    if not sheet.titles:
        keyed = ends if width - 1 == len(ends) else long
        if width - 1 != len(keyed):
            raise unclear
        return width - 1, [keyed.index(end) if end in keyed else None for end in ends]
    others = [i for i, title in enumerate(sheet.titles) if not columns.is_counter(title)]
    column = others[0] if len(others) == 1 else sheet.find(columns.VALUES)
    named = {role: columns.counter(sheet, role) for role in ("shot", "receiver")}
    keys = [named.pop(end.role) for end in ends]
    stray = next((i for i in named.values() if i is not None and np.ptp(sheet.full(i))), None)
    if len(long) == 1 and all(key is None for key in keys):
        other = None if long[0].numbers is None else columns.station_column(sheet, long[0].role)
        keys[ends.index(long[0])] = stray if other is None else other
    absent = [key is None for key, end in zip(keys, ends, strict=True) if end.axis.n > 1]
    if column is None or len(set(absent)) > 1 or stray not in (None, *keys):
        raise unclear
    return column, [None] * len(ends) if any(absent) else keys


def _places(sheet: Sheet, column: int, end: End, gaps: bool) -> Indices:
    """The station of `end` that each row's number in `column` stands for, or -1."""
    listed, index = np.unique(sheet.full(column), return_inverse=True)
    rows = (
        _ranks(sheet, column, end, gaps) if end.numbers is None else match(sheet, listed, end, gaps)
    )
    places = np.full(len(listed), -1)
    places[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
    return places[index]


def _ranks(sheet: Sheet, column: int, end: End, gaps: bool) -> Indices:
    """As `match`, for stations without numbers: the lowest number is the first on the axis."""
    listed, first = np.unique(sheet.full(column), return_index=True)
    title, count = sheet.titles[column] if sheet.titles else f"column {column + 1}", end.axis.n
    if gaps and len(listed) < count and not (listed % 1).any():
        # Where a station at an end has no row, the rest may still show that they count from 0 or 1.
        origin = listed[0] if np.ptp(listed) + 1 == count else min(listed[0], 1)
        if listed[0] > 0 and listed[-1] < count:
            problem = f"{title} may count from 0 or from 1, since it lacks a {end.role} at an end"
            raise FileError(sheet.name, f"{problem}; add a row with no time for the first and last")
        if listed[-1] - origin + 1 == count or (origin == 0 and listed[-1] < count):
            rows = np.full(count, -1)
            rows[(listed - origin).astype(np.intp)] = np.arange(len(listed))
            return rows
    if len(listed) != count:
        problem = f"{title} has {len(listed)} different numbers, but the data have {count}"
        raise FileError(sheet.name, f"{problem}, and no numbers of their own to match them by")
    if count > 1 and (np.diff(first) < 0).all() and not columns.counts(listed):
        cure = "number the rows as the axis runs, from 1"
        raise FileError(sheet.name, f"{title} falls, so the order is unclear; {cure}")
    return np.arange(count)
