"""What the columns of a text table mean: positions, or a value for each shot or trace."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Literal

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import FileError, warn
from vsm.io.delimited import Sheet, words_of
from vsm.survey.units import metres_per

_X = ("x", "east", "easting", "sx", "gx", "rx", "xcoord", "xpos", "utmx")
_Y = ("y", "north", "northing", "sy", "gy", "ry", "ycoord", "ypos", "utmy")
_DEPTH = ("depth", "tvd", "sdepth")
_Z = ("z", "sz", "gz", "rz", "zcoord", "zpos")
_ELEVATION = ("elevation", "elev", "selev", "gelev", "height", "altitude", "alt")
_ANGLES = ("lat", "latitude", "lon", "long", "longitude")
SHOT = ("shot", "source", "sou", "src", "ffid", "fldr", "record", "file", "sp")
RECEIVER = ("receiver", "rec", "rcv", "channel", "chan", "geophone", "trace", "tracf")
_ENDS = (SHOT, RECEIVER)
_COUNTERS = (*SHOT, *RECEIVER, "id", "index", "no", "nr", "number", "station", "point", "line", "n")
_VALUES = ("time", "t", "pick", "picks", "traveltime", "break", "arrival", "weight", "value")


#: What depth is measured from, in a table that gives a well's levels both ways.
Datum = Literal["sea", "ground"]


def coordinates(sheet: Sheet, datum: Datum = "sea") -> tuple[Float64, str, set[int]]:
    """Rows of x, y and depth from titled columns, their unit, and which columns those were."""
    elevation, depth = sheet.find(_ELEVATION), sheet.find(_DEPTH)
    z = sheet.find(_Z)
    if z not in (None, elevation, depth):
        if depth is not None:
            raise FileError(sheet.name, "has columns for both z and depth; keep only one")
        # Beside an elevation, z could be that again.
        if elevation is not None:
            raise FileError(sheet.name, "has columns for both z and elevation; call z depth")
        depth = z
    x, y = sheet.find(_X), sheet.find(_Y)
    if x is None and any(set(words_of(title)) & set(_ANGLES) for title in sheet.titles):
        raise FileError(sheet.name, "holds latitudes and longitudes; project them to a map first")
    x = sheet.find(("distance", "position")) if x is None else x
    found = [column for column in (x, y, depth, elevation) if column is not None]
    if not found or len(set(found)) < len(found) or (x is None and y is not None):
        problem = f"its columns are {', '.join(sheet.titles)[:80]}"
        raise FileError(sheet.name, f"{problem}; call them x, y, and z or depth or elevation")
    unit = next((sheet.unit(column) for column in found if metres_per(sheet.unit(column))), "")

    def lengths(column: int | None) -> Float64:
        if column is None:
            return np.zeros(len(sheet.values))
        theirs, ours = metres_per(sheet.unit(column)), metres_per(unit)
        return sheet.full(column) * (theirs / ours if theirs and ours else 1.0)

    below, height = lengths(depth), lengths(elevation)
    twins = [i for i, title in enumerate(sheet.titles) if {*words_of(title)} & {*_DEPTH, "dep"}]
    twins = [i for i in twins if not np.isnan(sheet.values[:, i]).any()]
    twin = min(twins, key=lambda i: np.ptp(lengths(i) + height), default=None)
    if twin is not None and np.ptp(lengths(twin) + height) < 0.01 * np.ptp(height):
        # The elevation falls as the depth grows, so it is the sensor's own and not the ground's.
        below, height = (lengths(twin), 0 * height) if datum == "ground" else (0 * below, height)
        found += twins
    elif datum == "ground" and elevation is not None:
        raise FileError(sheet.name, "gives elevations, and no depths below the ground")
    return np.column_stack([lengths(x), lengths(y), below - height]), unit, set(found)


def positions(sheet: Sheet) -> tuple[Float64, str]:
    """Rows of ``x, z`` or ``x, y, z``, and their unit."""
    known = {*_X, *_Y, *_Z, *_DEPTH, *_ELEVATION, *_ANGLES}
    if not sheet.titles or (len(sheet.titles) > 1 and _is_sentence(sheet, known)):
        return _untitled_positions(sheet, known), sheet.unit(-1)
    sheet = _without_remarks(sheet, known)
    rows, unit, used = coordinates(sheet)
    others = [i for i in range(len(sheet.titles)) if i not in used]
    counters = [i for i in others if _is_counter(sheet.titles[i])]
    if len(counters) == 1 and (np.diff(sheet.values[:, counters[0]]) < 0).any():
        title = sheet.titles[counters[0]]
        warn(f"{sheet.name}: its rows are taken in the file's order, not in that of {title}")
    for title in (sheet.titles[i][:40] for i in others if i not in counters):
        if len(used) < 3 and not rows[:, ::2].any(axis=0).all():
            problem = f"has no x or no depth, and its column {title} is unknown"
            raise FileError(sheet.name, f"{problem}; rename or remove that")
        if len(used) < 3:
            warn(f"{sheet.name}: its column {title} is ignored; if that is y, call it y")
    return rows, unit


def _without_remarks(sheet: Sheet, needed: Collection[str]) -> Sheet:
    """Leave out the columns that have no numbers, unless their titles have `needed` words."""
    spare = [i for i, title in enumerate(sheet.titles) if set(words_of(title)).isdisjoint(needed)]
    return sheet.without({i for i in spare if np.isnan(sheet.values[:, i]).all()})


def _is_sentence(sheet: Sheet, known: set[str]) -> bool:
    """Whether the titles are a remark that happens to have as many words as there are columns."""
    words = set(words_of(sheet.preamble))
    return not words & known and bool(words & {"positions", "coordinates", "geometry", "survey"})


def _untitled_positions(sheet: Sheet, known: set[str]) -> Float64:
    rows, cure = sheet.full(slice(None)), "add a row of column names, such as x,y,z"
    hints = [word for word in words_of(sheet.preamble) if word in known]
    other = len(hints) > 1 and (hints[0] not in _X or len(hints) != rows.shape[1])
    if other or set(hints) & {*_ELEVATION, *_ANGLES}:
        raise FileError(sheet.name, f"cannot match {sheet.preamble[:60]} to its columns; {cure}")
    if rows.shape[1] == 4 and _counts(rows[:, 0]):
        return rows[:, 1:]
    if rows.shape[1] not in (2, 3):
        raise FileError(sheet.name, f"has {rows.shape[1]} columns, not x,z or x,y,z; {cure}")
    if rows.shape[1] == 3 and len(rows) > 2 and _counts(rows[:, 0]) and np.ptp(rows[:, 1]):
        raise FileError(sheet.name, f"its first column may be x or a station number; {cure}")
    return rows


def _counts(column: Float64) -> bool:
    return bool(column[0] == int(column[0]) and (np.diff(column) == 1).all())


def values(sheet: Sheet, shape: tuple[int, ...]) -> tuple[Float64, str]:
    """An array of `shape`, and its unit.

    The table is a row for each shot, or one list, or a list with shot and receiver numbers.
    """
    sheet = _without_remarks(sheet, _VALUES)
    wanted, (height, width) = tuple(n for n in shape if n != 1), sheet.values.shape
    size, unit = math.prod(shape), sheet.unit(-1)
    named = all(_counter(sheet, words) is not None for words in _ENDS)
    listed = named and not all(map(_is_counter, sheet.titles))
    if listed or (height == size and width > 1 and (size > 1 or sheet.titles)):
        return _keyed(sheet, shape)
    if len(wanted) == 2 and (height, width - 1) == wanted and _counts(sheet.full(0)):
        return sheet.full(slice(1, None)).reshape(shape), unit
    if (height, width) == wanted or (height * width == size and 1 in (height, width)):
        return sheet.full(slice(None)).reshape(shape), unit
    table = f"{wanted[0]} rows of {wanted[1]}, or " if len(wanted) == 2 else ""
    problem = f"holds {height} rows of {width}, but {table}a list of {size} values is needed"
    raise FileError(sheet.name, problem)


def _keyed(sheet: Sheet, shape: tuple[int, ...]) -> tuple[Float64, str]:
    """Values from a row for each, whose other columns say where it belongs."""
    wanted, width = [n for n in shape if n != 1], sheet.values.shape[1]
    column: int | None = width - 1
    keys = list(range(width - 1))
    if sheet.titles:
        others = [i for i, title in enumerate(sheet.titles) if not _is_counter(title)]
        column = others[0] if len(others) == 1 else sheet.find(_VALUES)
        named = (_counter(sheet, words) for words in _ENDS)
        keys = [i for i in named if i is not None and np.ptp(sheet.full(i))]
    if column is None or (len(keys) != len(wanted) and (keys or not sheet.titles)):
        raise FileError(sheet.name, "call its columns shot, receiver, and time or weight")
    if not keys and len(sheet.values) != math.prod(shape):
        raise FileError(sheet.name, f"has {len(sheet.values)} rows, not {math.prod(shape)}")
    if not keys:
        return sheet.full(column).reshape(shape), sheet.unit(column)
    ranks = [_ranks(sheet, key, count) for key, count in zip(keys, wanted, strict=True)]
    cells = np.ravel_multi_index(ranks, wanted)
    order = np.argsort(cells, kind="stable")
    twice = order[1:][np.diff(cells[order]) == 0]
    if len(twice):
        raise FileError(sheet.name, f"line {sheet.lines[twice[0]]} repeats a shot and receiver")
    if len(cells) < math.prod(shape):
        lacking = np.unravel_index(np.setdiff1d(np.arange(len(cells) + 1), cells)[0], wanted)
        shot, receiver = (np.unique(sheet.values[:, keys[i]])[lacking[i]] for i in (0, 1))
        raise FileError(sheet.name, f"has no row for shot {shot:g}, receiver {receiver:g}")
    return sheet.full(column)[order].reshape(shape), sheet.unit(column)


def _counter(sheet: Sheet, words: Collection[str]) -> int | None:
    """The column that numbers what `words` name."""
    titles = enumerate(sheet.titles)
    return next((i for i, t in titles if _is_counter(t) and set(words_of(t)) & set(words)), None)


def _is_counter(title: str) -> bool:
    words = set(words_of(title))
    return not words or bool(words & set(_COUNTERS) and not words & {*_VALUES, *_X, *_Y, *_Z})


def _ranks(sheet: Sheet, column: int, count: int) -> Indices:
    """The place of each row's number among the `count` different ones in `column`."""
    numbers, first, ranks = np.unique(sheet.full(column), return_index=True, return_inverse=True)
    title = sheet.titles[column] if sheet.titles else f"column {column + 1}"
    if len(numbers) != count:
        problem = f"{title} has {len(numbers)} different numbers, but the data have {count}"
        raise FileError(sheet.name, problem)
    if count > 1 and (np.diff(first) < 0).all() and not _counts(numbers):
        problem = (
            f"{title} falls, so the order is unclear; number the rows as the axis runs, from 1"
        )
        raise FileError(sheet.name, problem)
    return ranks
