"""SPS files, revisions 0 and 2.1: source (S) and receiver (R) points, and their relations (X)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsm.arrays import Float64
from vsm.errors import FileError
from vsm.io.text import decode

#: The first and last column of each field, counting from 1, in revision 0 and in revision 2.1.
_POINT = {
    **{"line": ((2, 17), (2, 11)), "point": ((18, 25), (12, 21)), "index": ((26, 26), (24, 24))},
    **{"depth": ((33, 36), (31, 34)), "water": ((43, 46), (41, 46))},
    **{"x": ((47, 55),) * 2, "y": ((56, 65),) * 2, "elevation": ((66, 71),) * 2},
}
_RELATION = {
    **{"record": ((8, 11), (8, 15)), "line": ((14, 29), (18, 27)), "point": ((30, 37), (28, 37))},
    **{"index": ((38, 38),) * 2, "first": ((39, 42), (39, 43)), "last": ((43, 46), (44, 48))},
    **{"step": ((47, 47), (49, 49)), "receiver line": ((48, 63), (50, 59))},
    **{"from": ((64, 71), (60, 69)), "to": ((72, 79), (70, 79)), "receiver index": ((80, 80),) * 2},
}
#: What a blank stands for, in the fields that may be blank.
_DEFAULTS = {"index": 1, "receiver index": 1, "step": 1, "depth": 0, "water": 0, "elevation": 0}


class _Point(NamedTuple):
    line: str
    point: float
    visit: float

    def __str__(self) -> str:
        return f"line {self.line}, point {self.point:g}, index {self.visit:g}"


@dataclass(frozen=True, eq=False)
class Relation:
    """From channel `first` on, each `step` channels are at the next of the `receivers`."""

    first: int
    step: int
    receivers: Float64


@dataclass(frozen=True, eq=False)
class SpsSurvey:
    """Rows of x, y, depth and number, in `unit`, and the `relations` of each field record."""

    shots: Float64
    receivers: Float64
    unit: str
    relations: dict[float, list[Relation]]


@dataclass(frozen=True)
class _Record:
    """A line of `text`, at `place` in the file called `name`. `revision` is 1 for 2.1."""

    name: str
    place: int
    text: str
    revision: int

    def cell(self, key: str) -> str:
        first, last = (_RELATION if self.text[0] == "X" else _POINT)[key][self.revision]
        return self.text[first - 1 : last].strip()

    def number(self, key: str) -> float:
        cell = self.cell(key)
        if not cell and key in _DEFAULTS:
            return _DEFAULTS[key]
        if not _is_number(cell):
            revision = "2.1" if self.revision else "0"
            raise self.error(f'"{cell}" is not the {key}; keep to the columns of SPS {revision}')
        return float(cell)

    def line(self, key: str = "line") -> str:
        cell = self.cell(key)
        return f"{float(cell):.12g}" if _is_number(cell) else cell

    def point(self) -> _Point:
        return _Point(self.line(), self.number("point"), self.number("index") or 1)

    def error(self, problem: str) -> FileError:
        return FileError(self.name, f"line {self.place}: {problem}")


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)", cell))


def is_sps(start: bytes) -> bool:
    """Whether a text that begins with `start` is SPS."""
    lines = [line for line in decode(start[:4096]).split("\n") if line.strip()]
    if any(re.match(r"H00.*SPS", line) for line in lines):
        return True
    fixed = r"H\d\d.*|[SRX][^,;\t]{64,79}\s*"
    return bool(lines) and all(
        re.fullmatch(fixed, line) and re.search(r"^H|\d\.\d|^X.{46}\d", line)
        for line in lines[:-1] or lines
    )


def read_sps(files: Sequence[tuple[bytes, str]]) -> SpsSurvey:
    """The survey in `files`, each given as its bytes and its name."""
    records: dict[str, list[_Record]] = defaultdict(list)
    units = set()
    for raw, name in files:
        text = decode(raw)
        units.add(_unit(text, name))
        for record in _records(text, name):
            records[record.text[0]].append(record)
    name = " and ".join(name for _, name in files)
    if len(units - {""}) > 1:
        raise FileError(name, "some are in feet and some in metres")
    shots, receivers = (_points(records[kind]) for kind in "SR")
    if not (shots or receivers) or (records["X"] and not (shots and receivers)):
        raise FileError(name, "lacks points; give the S and R files too, with commas between")
    numbers = dict(zip(receivers, _numbers(list(receivers)), strict=True))
    fired, relations = _relations(records["X"], shots, numbers)
    if not fired:
        fired = dict(zip(_numbers(list(shots)), shots, strict=True))
    return SpsSurvey(
        np.reshape([(*shots[point], number) for number, point in fired.items()], (-1, 4)),
        np.reshape([(*receivers[point], number) for point, number in numbers.items()], (-1, 4)),
        max(units),
        relations,
    )


def _unit(text: str, name: str) -> str:
    factor = re.search(r"^H201.{28}\s*([0-9]*\.?[0-9]+)", text, re.M)
    if factor and float(factor[1]) not in (0, 1) and abs(float(factor[1]) - 0.3048) > 1e-5:
        raise FileError(name, f"its grid unit is {factor[1]} m; only metres and feet are read")
    if factor and float(factor[1]):
        return "m" if float(factor[1]) == 1 else "ft"
    words = re.search(r"^H20[ 0].{28}.*?(f[eo]+t|\bft|met[er])", text, re.M | re.I)
    return "" if not words else "ft" if words[1][0] in "fF" else "m"


def _records(text: str, name: str) -> list[_Record]:
    lines = list(enumerate(text.split("\n"), start=1))
    for place, line in lines:
        if line.strip() and not line.startswith(("H", "S", "R", "X", "C", "#", "EOF")):
            raise FileError(name, f"line {place} does not start with H, S, R or X, as SPS does")
    kept = [(place, line) for place, line in lines if line.startswith(("S", "R", "X"))]
    # Headers are often copied from older files, so the columns have the say.
    stated = int(bool(re.search(r"^H00.*SPS\s*V?\s*2\.1", text, re.M | re.I)))
    fits = [sum(_fits(line, revision) for _, line in kept[:200]) for revision in (0, 1)]
    revision = stated if fits[0] == fits[1] else int(fits[1] > fits[0])
    return [_Record(name, place, line, revision) for place, line in kept]


def _fits(text: str, revision: int) -> bool:
    record = _Record("", 0, text.ljust(80), revision)
    if text[0] == "X":
        return all(_is_number(record.cell(k)) for k in ("record", "first", "last", "from", "to"))
    index = record.cell("index")
    return _is_number(record.cell("point")) and (not index or index.isdigit())


def _points(records: Sequence[_Record]) -> dict[_Point, tuple[float, float, float]]:
    """The x, y and depth of each point."""
    points: dict[_Point, tuple[float, float, float]] = {}
    for record in records:
        depth, water, elevation = map(record.number, ("depth", "water", "elevation"))
        if record.text[0] == "R" and not depth and elevation > -water / 2:
            depth = water  # on the seabed, under a surface at `elevation`
        place = record.number("x"), record.number("y"), depth - elevation + 0.0
        if points.setdefault(record.point(), place) != place:
            raise record.error(f"puts {record.point()} in a second place")
    return points


def _numbers(points: Sequence[_Point]) -> list[float]:
    """The points' own numbers; or their lines' digits and then theirs; or else their places."""
    options = [[each.point for each in points]]
    if points and all(_is_number(each.line) for each in points):
        power = 10 ** len(f"{max(options[0]):.0f}")
        options.append([float(each.line) * power + each.point for each in points])
    unique = (numbers for numbers in options if len(set(numbers)) == len(points))
    return next(unique, [float(i + 1) for i in range(len(points))])


def _relations(
    records: Sequence[_Record],
    shots: dict[_Point, tuple[float, float, float]],
    numbers: dict[_Point, float],
) -> tuple[dict[float, _Point], dict[float, list[Relation]]]:
    """The source point of each field record, and the receivers on its channels."""
    rows = defaultdict(list)
    for each, number in numbers.items():
        rows[each.line, each.visit].append((each.point, number))
    lines = {key: np.array(sorted(found)).T for key, found in rows.items()}
    fired: dict[float, _Point] = {}
    relations = defaultdict(list)
    for record in records:
        number, source = record.number("record"), record.point()
        if source not in shots:
            raise record.error(f"its source, {source}, has no S record")
        if fired.setdefault(number, source) != source:
            raise record.error(f"field record {number:.0f} has a second source; keep one swath")
        line = record.line("receiver line"), record.number("receiver index") or 1
        relations[number].append(_relation(record, lines.get(line, np.zeros((2, 0)))))
    return fired, dict(relations)


def _relation(record: _Record, line: Float64) -> Relation:
    """The relation in `record`, whose receiver `line` is a row of points and one of numbers."""
    first, last, step = (int(record.number(key)) for key in ("first", "last", "step"))
    ends, count = [record.number("from"), record.number("to")], (last - first) // (step or 1) + 1
    low, high = np.searchsorted(line[0], min(ends)), np.searchsorted(line[0], max(ends), "right")
    points, numbers = line[:, low:high]
    if len(points) > count > 0:  # only every so many of the points are in use
        used = np.isin(np.round(points, 2), np.round(np.linspace(ends[0], ends[1], count), 2))
        numbers = numbers[used]
    if len(numbers) != count:
        span = f"line {record.line('receiver line')} from point {ends[0]:g} to {ends[1]:g}"
        raise record.error(f"has {count} stations on {span}, but the R records have {len(points)}")
    return Relation(first, step or 1, numbers[:: 1 if ends[1] >= ends[0] else -1])
