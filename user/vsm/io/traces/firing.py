"""A table of the times at which the shots were fired."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial

import numpy as np

from vsm.arrays import Float64
from vsm.errors import FileError
from vsm.io import columns, delimited
from vsm.io.delimited import Sheet, words_of
from vsm.io.text import decode
from vsm.io.traces.segments import SECOND
from vsm.io.traces.station_files import numbers_in
from vsm.survey.units import seconds_per

_STAMP = re.compile(
    r"""(?<![\w.:/-])(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d{4}[-.:]\d{3})
    (?P<between>T|[_:]|"?[ ]*[,;\t|][ ]*"?|[ ]+)
    (?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d)
    (?:(?:\.|,(?=\d+["Z]))(?P<fraction>\d+))?
    (?P<half>[ ]?[AP]M\b)?
    (?P<zone>[ ]?(?:Z|UTC|GMT)?(?:[+-]\d\d:\d\d|(?<![ ])[+-]\d\d?(?:\d\d)?)|[ ]?(?:Z|UTC|GMT)\b)?
    (?P<other>[ ]?(?:[A-Z]{1,3}[DSE]T|GPS|TAI|LT)\b)?""",
    re.VERBOSE,
)
#: While a table is split into columns, its dates are numbers from this one on.
_PLACEHOLDER = 7 * 10**12
_TIME = ("time", "t", "epoch", "timestamp", "utc", "seconds", "fired")
_PARTS = {
    **{"year": ("year", "yr"), "month": ("month", "mon"), "day": ("day", "doy", "jday", "julday")},
    **{"hour": ("hour", "hr"), "minute": ("minute", "min"), "second": ("second", "sec")},
    **{"ms": ("ms", "msec", "millisecond"), "us": ("us", "usec", "microsecond")},
}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, eq=False)
class Firings:
    """The `numbers` and `times` of shots, in the table called `name`.

    Times are nanoseconds since 1970 in UTC or, if `relative`, since the first sample. `positions`
    are in `unit`, if the table has any.
    """

    name: str
    numbers: Float64
    times: np.ndarray
    relative: bool
    positions: Float64 | None
    unit: str


def shown(time: int) -> str:
    """A time, for a message."""
    return np.datetime_as_string(np.datetime64(int(time), "ns"), "ms").replace("T", " ")


def read_firings(raw: bytes, name: str) -> Firings:
    """The shots in the text table `raw`."""
    stamps: list[int] = []
    if len(raw) <= delimited.MAX_BYTES and "\0" not in (text := decode(raw).rstrip("\0")):
        text, stamps = _without_dates(text, name)
        raw = text.encode()
    firings = delimited.interpret(raw, name, partial(_read, stamps=stamps))[1]
    for what, column in (("shot number", firings.numbers), ("time", firings.times)):
        values, counts = np.unique(column, return_counts=True)
        if counts.max() > 1:
            twice = firings.numbers[column == values[np.argmax(counts)]]
            raise FileError(name, f"has the {what} of shot {twice[0]:.0f} more than once")
    return firings


def _without_dates(text: str, name: str) -> tuple[str, list[int]]:
    """`text` with a placeholder for each date and time, and the times that those stand for."""
    if re.search(r"[;\t].*:\d\d,|:\d\d,.*[;\t]", text):  # commas are decimal marks here
        text = re.sub(r"(?<=:\d\d:\d\d),(?=\d)", ".", text)
    dates = [re.split(r"\D", found["date"]) for found in _STAMP.finditer(text)]
    late_year = [[int(part) for part in date[:2]] for date in dates if len(date[-1]) == 4]
    day_first: bool | None = any(first > 12 for first, _ in late_year) or None
    day_first = False if any(second > 12 for _, second in late_year) else day_first
    two_titles = bool(re.search(r"(?i)(?<!\S)date\s+time", text))
    stamps: list[int] = []

    def placeholder(found: re.Match[str]) -> str:
        try:
            stamps.append(_nanoseconds(found, day_first))
        except ValueError as error:
            line = text.count("\n", 0, found.start()) + 1
            raise FileError(name, f"line {line}: {found[0]}: {error}") from None
        between, rest = found["between"], text[found.end() : found.end() + 200].partition("\n")[0]
        row = text[text.rfind("\n", 0, found.start()) + 1 : found.start()] + rest
        parted = re.search(r"[,;\t|]", between)
        spaced = two_titles and between.isspace() and not re.search(r"[,;\t|]", row)
        return f"{_PLACEHOLDER + len(stamps) - 1}" + (f"{between}0" if parted or spaced else "")

    return _STAMP.sub(placeholder, text), stamps


def _nanoseconds(found: re.Match[str], day_first: bool | None) -> int:
    if found["other"]:
        raise ValueError("give the time in UTC, or write its zone as in +02:00")
    parts = [int(part) for part in re.split(r"\D", found["date"])]
    if len(parts) == 3 and parts[2] > 31:
        if day_first is None and "." not in found["date"] and parts[0] != parts[1]:
            raise ValueError("the day or the month may come first; write it as 2021-07-27")
        parts = [parts[2], *(parts[:2] if day_first is False else parts[1::-1])]
    hour, minute, second = (int(found[key]) for key in ("hour", "minute", "second"))
    if found["half"]:
        hour = hour % 12 + 12 * ("P" in found["half"])
    if hour > 23 or minute > 59 or second > 60:
        raise ValueError("there is no such time")
    zone = re.search(r"([+-])(\d\d?):?(\d\d)?$", found["zone"] or "")
    ahead = int(zone[1] + "60") * (60 * int(zone[2]) + int(zone[3] or 0)) if zone else 0
    seconds = _midnight(*parts) + 3600 * hour + 60 * minute + second - ahead
    return seconds * SECOND + int((found["fraction"] or "").ljust(9, "0")[:9])


def _midnight(year: int, *rest: int) -> int:
    """The seconds since 1970 of a year with its month and day, or with its day of the year."""
    if not 1900 < year < 2100 or not 1 <= rest[-1] <= 366:
        raise ValueError("there is no such date")
    month, day, later = (*rest, 0) if len(rest) == 2 else (1, 1, rest[0] - 1)
    return (datetime(year, month, day, tzinfo=UTC) - _EPOCH) // timedelta(seconds=1) + 86400 * later


def _read(sheet: Sheet, stamps: list[int]) -> tuple[Float64, Firings]:
    counted = np.arange(1.0, len(sheet.values) + 1)
    fired = np.count_nonzero(sheet.values >= _PLACEHOLDER, axis=1) > 0
    if stamps and fired.any() and not fired.all():
        line = sheet.lines[np.argmin(fired)]
        sheet.warn(
            f"{(~fired).sum()} of its rows, from line {line} on, have no time, and are left out"
        )
        sheet, counted = sheet.rows(fired), counted[fired]
    times, relative, used = _times(sheet, stamps)
    if any(re.search(r"(?i)local|gps|(utc|gmt) ?[+-]", title) for title in _titles(sheet, used)):
        raise FileError(sheet.name, "give its times in UTC, or write their zone as in +02:00")
    width, positions, unit = sheet.values.shape[1], None, ""
    if sheet.titles:
        rest = sheet.without(used)
        column = columns.station_column(rest, "shot")
        numbers = None if column is None else numbers_in(rest, column)
        if columns.has_x(rest):
            positions, unit, _ = columns.coordinates(rest)
    elif width == 1 or (used == {1} and not np.nan_to_num(sheet.values[:, 2:]).any()):
        numbers = None if width == 1 else sheet.full(0)
    elif used == {0} and width == 2 and not sheet.values[:, 1].any():
        numbers = None
    else:
        raise FileError(sheet.name, "needs a row of column names, such as shot,time,x,y,depth")
    numbers = counted if numbers is None else numbers
    if (wrong := ~(numbers % 1 == 0)).any():
        raise FileError(sheet.name, f"line {sheet.lines[np.argmax(wrong)]} lacks a shot number")
    firings = Firings(sheet.name, numbers, times, relative, positions, unit)
    return np.column_stack([numbers, times]), firings


def _titles(sheet: Sheet, used: set[int]) -> list[str]:
    """The titles of the columns of time, which may be followed by one for the time of day."""
    return [t for i, t in enumerate(sheet.titles) if i in used or (i - 1 in used and "ime" in t)]


def _times(sheet: Sheet, stamps: list[int]) -> tuple[np.ndarray, bool, set[int]]:
    """The time in each row, whether it is from the first sample, and the columns that hold it."""
    dated = np.flatnonzero(((sheet.values >= _PLACEHOLDER) & bool(stamps)).any(axis=0))
    if len(dated) > 1:
        raise FileError(sheet.name, "has several columns of times; keep only the one that is meant")
    if len(dated):
        index = sheet.full(int(dated[0])) - _PLACEHOLDER
        if (wrong := (index < 0) | (index >= len(stamps))).any():
            raise FileError(sheet.name, f"line {sheet.lines[np.argmax(wrong)]} lacks a date")
        return np.array(stamps, np.int64)[index.astype(np.intp)], False, {int(dated[0])}
    if sheet.find(_PARTS["hour"]) is not None:
        return _from_parts(sheet)
    column = sheet.find(_TIME) if sheet.titles else sheet.values.shape[1] - 1
    if column is None or column < 0 or any(":" in cell for cell in sheet.cells[0]):
        raise FileError(sheet.name, "needs a column time, like 2021-07-27T12:00:03.5 or in seconds")
    seconds = sheet.full(column) * (seconds_per(sheet.unit(column)) or 1.0)
    if np.abs(seconds).max() > 4e9 or any("date" in words_of(title) for title in sheet.titles):
        raise FileError(sheet.name, "write its times like 2021-07-27T12:00:03.5, or as seconds")
    whole = np.floor(seconds)
    micro = np.rint((seconds - whole) * 1e6).astype(np.int64)
    return whole.astype(np.int64) * SECOND + 1000 * micro, bool(seconds.max() < 1e8), {column}


def _from_parts(sheet: Sheet) -> tuple[np.ndarray, bool, set[int]]:
    """Times from columns for the year, the day and so on."""
    found = {part: sheet.find(words) for part, words in _PARTS.items()}
    held = {part: sheet.full(column) for part, column in found.items() if column is not None}
    if absent := {"year", "day", "minute", "second"} - held.keys():
        raise FileError(sheet.name, f"has a column for the hour, but none for the {min(absent)}")
    dates = np.column_stack([held[part] for part in ("year", "month", "day") if part in held])
    try:
        days = np.array([_midnight(*map(int, date)) for date in dates], np.int64)
    except (ValueError, OverflowError):
        raise FileError(sheet.name, "holds a date that does not exist") from None
    scales = {"hour": 3600, "minute": 60, "second": 1, "ms": 1e-3, "us": 1e-6}
    seconds = sum(held[part] * scale for part, scale in scales.items() if part in held)
    times = days * SECOND + np.rint(np.clip(seconds, -1e6, 1e6) * SECOND).astype(np.int64)
    return times, False, {column for column in found.values() if column is not None}
