"""Which station of the data a number in a table stands for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import FileError
from vsm.io.delimited import Sheet
from vsm.survey.axes import Axis, field_numbers, is_numbered, is_rolling
from vsm.survey.kinds import Kind


@dataclass(frozen=True)
class End:
    """The shots or the receivers, as `role` says, that a table is for."""

    role: str
    axis: Axis

    @cached_property
    def numbers(self) -> Float64 | None:
        """Their field numbers, with NaN for a filled gap; or the values of an axis of numbers."""
        numbers, axis = field_numbers(self.axis), self.axis
        counted = axis.kind & (Kind.SEQUENCE | Kind.TRACE | Kind.CHOSEN) or is_rolling(axis)
        if numbers is None and is_numbered(axis) and not counted:
            numbers = axis.values
        return numbers if numbers is not None and np.nan_to_num(numbers).any() else None

    @property
    def real(self) -> np.ndarray:
        """Which stations were there in the field, and so need a row."""
        return np.ones(self.axis.n, bool) if self.numbers is None else ~np.isnan(self.numbers)


def rows_of(listed: Float64, numbers: Float64) -> Indices:
    """The row of `listed` that has each of `numbers`, or -1."""
    order = np.argsort(listed)
    rows = order[np.minimum(np.searchsorted(listed[order], numbers), len(listed) - 1)]
    return np.where(listed[rows] == numbers, rows, -1)


def some(numbers: Float64) -> str:
    """A few of `numbers`, for a message."""
    shown = [f"{number:.15g}" for number in numbers[~np.isnan(numbers)]]
    return ", ".join(shown if len(shown) < 6 else [*shown[:3], "...", shown[-1]])


def match(sheet: Sheet, listed: Float64, end: End, gaps: bool = False) -> Indices:
    """For each station of `end`, its place among the distinct numbers `listed`, or -1.

    Only with `gaps` may a station be absent. Numbers that plainly just count the stations are
    taken in the order listed, with a warning.
    """
    assert end.numbers is not None
    rows = rows_of(listed, end.numbers)
    lacking = (rows < 0) & end.real
    if not lacking.any():
        return rows
    count, ordered = end.axis.n, np.sort(listed)
    ours = f"the data's {end.role}s are numbered {some(end.numbers)}"
    counts = len(listed) == count and (np.diff(ordered) == 1).all()
    from_zero = ordered[0] == 0 and np.array_equal(np.sort(end.numbers), ordered + 1)
    if counts and (from_zero or (rows.max() < 0 and (ordered[0] in (0, 1) or count == 1))):
        sheet.warn(f"its {end.role}s {some(listed)} are paired with the data's in order; {ours}")
        return np.arange(count)
    if not gaps or rows.max() < 0 or counts:
        problem = f"has no row for {end.role} {some(end.numbers[lacking][:1])}"
        raise FileError(sheet.name, f"{problem}: it has {some(ordered)}, and {ours}")
    return rows


def within(theirs: Axis, ours: Axis) -> Indices | None:
    """Where the stations of `ours` are on the axis of an RSF table, if it shows that it has all."""
    listed, wanted = (axis.stations.numbers if axis.stations else None for axis in (theirs, ours))
    if theirs.label != ours.label or not ours.label:
        return None
    if listed is not None and wanted is not None and not np.isnan(wanted).any():
        rows = rows_of(listed, wanted)
        return rows if rows.min() >= 0 else None
    if Kind.SEQUENCE in ours.kind or theirs.unit != ours.unit or not theirs.step:
        return None
    places = (ours.values - theirs.origin) / theirs.step
    rows = np.rint(places).astype(np.intp)
    fits = np.abs(places - rows).max() < 0.01 and rows.min() >= 0 and rows.max() < theirs.n
    return rows if fits else None
