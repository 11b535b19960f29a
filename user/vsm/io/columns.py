"""What the columns of a text table mean, and the positions in them."""

from __future__ import annotations

from collections.abc import Collection
from typing import Literal

import numpy as np

from vsm.arrays import Float64, Mask
from vsm.errors import FileError
from vsm.io.delimited import Sheet, words_of
from vsm.io.numbering import End, match, some
from vsm.survey.kinds import Kind
from vsm.survey.units import metres_per

_X = ("x", "east", "easting", "sx", "gx", "rx", "xcoord", "xpos", "utmx")
_Y = ("y", "north", "northing", "sy", "gy", "ry", "ycoord", "ypos", "utmy")
_DEPTH = ("depth", "tvd", "sdepth")
_Z = ("z", "sz", "gz", "rz", "zcoord", "zpos")
_ELEVATION = ("elevation", "elev", "selev", "gelev", "height", "altitude", "alt")
_ANGLES = ("lat", "latitude", "lon", "long", "longitude")
SHOT = ("shot", "source", "sou", "src", "ffid", "fldr", "record", "file", "sp")
RECEIVER = ("receiver", "rec", "rcv", "channel", "chan", "geophone", "trace", "tracf")
_STATION = ("id", "no", "nr", "number", "station", "point", "level", "node")
_COUNTERS = (*SHOT, *RECEIVER, *_STATION, "index", "line", "n")
_MEASURES = (*_X, *_Y, *_Z, *_DEPTH, *_ELEVATION, "dep", "scale", "azimuth", "dip", "mask")
VALUES = ("time", "t", "pick", "picks", "traveltime", "break", "arrival", "weight", "value")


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


def wellhead_of(sheet: Sheet) -> float:
    """The elevation of depth zero, if a table gives a well's levels both ways; or else 0."""
    below_sea = coordinates(sheet)[0][:, 2]
    try:
        height = float(np.median(coordinates(sheet, "ground")[0][:, 2] - below_sea))
    except FileError:
        return 0.0
    return height if abs(height) > 1e-3 * np.ptp(below_sea) else 0.0


def has_x(sheet: Sheet) -> bool:
    """Whether a column holds x."""
    return sheet.find(_X) is not None


def surveyed(sheet: Sheet) -> Mask:
    """The rows that have an x. If none has, that is left for `coordinates` to judge."""
    column = sheet.find(_X)
    known = (
        np.zeros(len(sheet.values), bool) if column is None else ~np.isnan(sheet.values[:, column])
    )
    return known if known.any() else ~known


def positions(sheet: Sheet, end: End | None = None) -> tuple[Float64, str]:
    """Rows of ``x, z`` or ``x, y, z``, and their unit.

    If both the table and the stations of `end` have numbers, the rows are those of `end`.
    """
    known = {*_X, *_Y, *_Z, *_DEPTH, *_ELEVATION, *_ANGLES}
    if not sheet.titles or (len(sheet.titles) > 1 and _is_sentence(sheet, known)):
        rows = _untitled_positions(sheet, known)
        if sheet.values.shape[1] == 4 and end and end.numbers is not None:
            rows = _of_stations(sheet, rows, 0, end)
        return rows, sheet.unit(-1)
    sheet = without_remarks(sheet, known)
    rows, unit, used = coordinates(sheet)
    if wellhead := wellhead_of(sheet):
        rows = coordinates(sheet, "ground")[0]
        sheet.warn(
            f"its depths are used, from a wellhead at elevation {wellhead:.0f}; keep only the "
            "depths to confirm that, or only the elevations if the other stations go by elevation"
        )
    others = [i for i in range(len(sheet.titles)) if i not in used]
    counters = [i for i in others if is_counter(sheet.titles[i])]
    key = station_column(sheet, end.role) if end else None
    if end and key is None and Kind.VIRTUAL in end.axis.kind:
        key = counter(sheet, "receiver")
    if end and key is not None and end.numbers is not None:
        rows = _of_stations(sheet, rows, key, end)
    elif len(counters) == 1 and (np.diff(sheet.values[:, counters[0]]) < 0).any():
        title = sheet.titles[counters[0]]
        sheet.warn(f"its rows are taken in the file's order, not in that of {title}")
    for title in (sheet.titles[i][:40] for i in others if i not in counters):
        if len(used) < 3 and not rows[:, ::2].any(axis=0).all():
            problem = f"has no x or no depth, and its column {title} is unknown"
            raise FileError(sheet.name, f"{problem}; rename or remove that")
        if len(used) < 3:
            sheet.warn(f"its column {title} is ignored; if that is y, call it y")
    return rows, unit


def _of_stations(sheet: Sheet, rows: Float64, key: int, end: End) -> Float64:
    """The `rows` of the stations of `end`, by their numbers in the column `key`."""
    assert end.numbers is not None
    numbered = sheet.values[:, key] >= 0
    listed = sheet.values[numbered, key]
    distinct = 0 < len(np.unique(listed)) == len(listed)
    if len(rows) == end.axis.n and not (distinct and np.isin(listed, end.numbers).any()):
        title = sheet.titles[key][:40] if sheet.titles else "the first column"
        sheet.warn(
            f"its rows are taken in the file's order, because {title} does not hold the numbers of "
            f"the data's {end.role}s ({some(end.numbers)})"
        )
        return rows
    if not distinct:
        raise FileError(sheet.name, f"does not give each {end.role} one row with its own number")
    found = match(sheet, listed, end)
    known = np.flatnonzero(found >= 0)  # the others fill gaps in a regular line
    everywhere = np.arange(end.axis.n)
    return np.column_stack(
        [np.interp(everywhere, known, c) for c in rows[numbered][found[known]].T]
    )


def without_remarks(sheet: Sheet, needed: Collection[str], numbered: bool = False) -> Sheet:
    """Leave out the columns that have no numbers, unless their titles have `needed` words.

    With `numbered`, those whose titles end in a number stay too.
    """
    spare = [i for i, title in enumerate(sheet.titles) if set(words_of(title)).isdisjoint(needed)]
    spare = [i for i in spare if not (numbered and sheet.titles[i][-1:].isdigit())]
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
    if rows.shape[1] == 4 and counts(rows[:, 0]):
        return rows[:, 1:]
    if rows.shape[1] not in (2, 3):
        raise FileError(sheet.name, f"has {rows.shape[1]} columns, not x,z or x,y,z; {cure}")
    if rows.shape[1] == 3 and len(rows) > 2 and counts(rows[:, 0]) and np.ptp(rows[:, 1]):
        raise FileError(sheet.name, f"its first column may be x or a station number; {cure}")
    return rows


def counts(column: Float64) -> bool:
    """Whether `column` counts up by one."""
    return bool(column[0] % 1 == 0 and (np.diff(column) == 1).all())


def counter(sheet: Sheet, role: str) -> int | None:
    """The column that numbers each "shot" or each "receiver", as `role` says."""
    return _counter(sheet, SHOT if role == "shot" else RECEIVER)


def station_column(sheet: Sheet, role: str) -> int | None:
    """The column that numbers `role`, or else one with a title such as station or id."""
    column = counter(sheet, role)
    return _counter(sheet, _STATION) if column is None else column


def _counter(sheet: Sheet, words: Collection[str]) -> int | None:
    titles = enumerate(sheet.titles)
    return next((i for i, t in titles if is_counter(t) and set(words_of(t)) & set(words)), None)


def is_counter(title: str) -> bool:
    """Whether `title` is that of a column which numbers the rows."""
    words = set(words_of(title))
    return not words or bool(words & set(_COUNTERS) and not words & {*VALUES, *_MEASURES})
