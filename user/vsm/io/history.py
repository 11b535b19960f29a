"""Following a header's stations through what other programs have since done to its axes.

A station is kept only where the history proves which sample it now belongs to. Any other change
leaves the axis with `Stations.lost`, which says why, so that nothing uses them in silence.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from vsm.arrays import Indices
from vsm.errors import FileError
from vsm.io import station_table
from vsm.io.header import MAX_AXES, Header, parse_words
from vsm.survey.axes import Axis
from vsm.survey.stations import Stations
from vsm.survey.units import metres_per

#: Programs that keep some samples of an axis, and give each its own coordinate.
_SELECTING = ("sfwindow", "sfreverse", "sfomp", "sfmpi")
#: Programs that move traces, and leave no sign in the header of which.
_SHUFFLING = ("sfrotate", "sfshuffle", "sfshuffle2", "sfheadersort")
_PROGRAM = re.compile(r"(?:^|[\s/])(sf\w+)(?!\S)")

Numbered = dict[int, Axis]


def steps(text: str, name: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each program in the history `text`, and the keys that it set."""
    program, lines = "an edit of the header", []
    for line in text.split("\n"):
        if "=" in line:
            lines.append(line)
        elif found := _PROGRAM.search(line):
            yield program, parse_words("\n".join(lines), name)
            program, lines = found[1], []
    yield program, parse_words("\n".join(lines), name)


def with_stations(header: Header) -> Header:
    """`header`, with its table taken out of the text and put on the axes as they are now."""
    tables = list(station_table.TABLE.finditer(header.text))
    if not tables:
        return header
    table = tables[-1]
    stations = station_table.decode(table[2]) if table[1] == "1" else None
    if stations is None:
        problem = "is damaged" if table[1] == "1" else "is from a later vsm"
        stations = dict.fromkeys((2, 3), Stations(lost=f"the header's table of them {problem}"))
    keys = parse_words(header.text[: table.start()], header.name)
    try:
        for program, changes in steps(header.text[table.end() :], header.name):
            before, keys = _axes(keys), keys | changes
            stations = _followed(stations, before, _axes(keys), program, changes)
    except FileError:  # a bad value, which a later one may have mended
        stations = dict.fromkeys(stations, Stations(lost="the header was edited"))
    return replace(header, text=station_table.TABLE.sub("", header.text), stations=stations)


def _axes(keys: Mapping[str, str]) -> Numbered:
    header = Header("", "", keys)
    return {i: header.axis(i) for i in range(1, MAX_AXES + 1)}


def _followed(
    stations: Mapping[int, Stations],
    before: Numbered,
    after: Numbered,
    program: str,
    changes: Mapping[str, str],
) -> dict[int, Stations]:
    """The `stations` of the axes `before` one program, on the axes `after` it."""
    followed: dict[int, Stations] = {}
    for i, held in stations.items():
        j = _successor(i, before, after, program, changes)
        kept = None if j is None else _kept(before[i], after[j], program)
        if _shuffles(program, changes, j or i, before[i], after[j or i]):
            kept = None
        if j is not None and kept is not None:
            followed[j] = held[kept]
        elif j is not None or after[i].n > 1:
            lost = Stations(lost=held.lost or f"{program} changed axis {i}")
            followed.setdefault(j or i, lost)
    return followed


def _successor(
    i: int, before: Numbered, after: Numbered, program: str, changes: Mapping[str, str]
) -> int | None:
    """The number that axis `i` has afterwards. An axis that is moved takes its label along."""
    label = before[i].label
    if program == "sfput" or not program.startswith("sf"):
        others = {axis.label for k, axis in before.items() if k != i and axis.n > 1} - {label}
        return None if after[i].label in others else i
    if any(k != i and axis.n > 1 and axis.label == label for k, axis in before.items()):
        long = [sum(axis.n > 1 for axis in axes.values()) for axes in (before, after)]
        moved = program == "sftransp" or long[0] != long[1] or after[i].label != label
        return None if moved else i
    heirs = [j for j, axis in after.items() if axis.label == label]
    return min(heirs, key=lambda j: (after[j].n == 1, f"o{j}" not in changes, j != i), default=None)


def _shuffles(program: str, changes: Mapping[str, str], j: int, old: Axis, new: Axis) -> bool:
    """Whether `program` may have moved the traces on axis `j` from under their coordinates."""
    if program == "sfreverse":  # only opt=y tells the truth
        silent = not any(re.fullmatch(r"o\d", key) for key in changes)
        return old.n > 1 and (silent or (f"o{j}" in changes and old.step * new.step > 0))
    return old.n > 1 and program in _SHUFFLING


def _kept(old: Axis, new: Axis, program: str) -> slice | Indices | None:
    """The samples of `old` that `new` holds, if that is certain."""
    if metres_per(old.unit) and metres_per(new.unit) not in (None, metres_per(old.unit)):
        return None
    # Madagascar rounds to single precision, and then to six digits.
    digit = 10.0 ** (math.floor(math.log10(abs(new.origin) or 1e-30)) - 5)
    slack = 0.5 * digit + 2e-7 * max(abs(old.origin), abs(new.origin)) + 1e-3 * abs(old.step)
    stride = new.step / old.step if old.step and new.n > 1 else 1.0
    if abs(stride - round(stride)) > 1e-4 * abs(stride) or not round(stride):
        return None
    starts = np.flatnonzero(np.abs(old.values - new.origin) <= slack)
    ends = starts + round(stride) * (new.n - 1)
    starts = starts[(ends >= 0) & (ends < old.n)]
    if len(starts) != 1:
        return None
    if new.n == old.n and round(stride) == 1:
        return slice(None)
    return starts[0] + round(stride) * np.arange(new.n) if program in _SELECTING else None
