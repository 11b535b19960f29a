"""The cells of a text table: which are numbers, and what those numbers are."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from vsm.arrays import Float64
from vsm.errors import FileError

_BLANKS = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "none", "null"})
_BLANKS |= {"-nan", "<na>", "--", "?", "*", "missing", "unpicked"}
#: What people write among numbers, for one that they do not have.
_EXCUSES = frozenset({"dead", "bad", "noisy", "no pick", "nopick", "skip", "skipped", "misfire"})


def _number_pattern(mark: str, groups: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{groups}][0-9]{{3}})+"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eEdD][+-]?[0-9]+)?"
    )


#: How numbers look with each decimal mark.
_NUMBERS = {".": _number_pattern(".", ", '"), ",": _number_pattern(",", ". '")}

Row = tuple[int, list[str]]


def is_blank(cell: str) -> bool:
    """Whether `cell` is empty, or says that it has no value."""
    return cell.lower() in _BLANKS


def cell_kind(cell: str) -> str:
    """A letter for a number (n), a blank (b), text (t) or something else (?)."""
    if _NUMBERS["."].fullmatch(cell) or _NUMBERS[","].fullmatch(cell):
        return "n"
    return "b" if cell.lower() in _BLANKS else "t" if any(map(str.isalpha, cell)) else "?"


def numbers_of(rows: list[Row], separator: str, name: str) -> Float64:
    """The numbers in `rows`, all with the one decimal mark that they allow."""
    cells = {cell for _, row in rows for cell in row}
    cells = {cell for cell in cells if not (is_blank(cell) or cell.lower() in _EXCUSES)}
    wrong = {mark: {c for c in cells if not _NUMBERS[mark].fullmatch(c)} for mark in _NUMBERS}
    if separator == ",":  # a space there means that the commas were decimal marks
        wrong = {mark: bad | {c for c in cells if " " in c} for mark, bad in wrong.items()}
    mark = min(wrong, key=lambda mark: len(wrong[mark]))
    marked = {cell for cell in cells if "," in cell or "." in cell}
    if not any(wrong.values()) and marked:
        mark = "," if "," in "".join(marked) else "."
        # 1,234 is a decimal if every number is written so, and 1.234 unless semicolons part them.
        foreign = separator == ";" or mark == ","
        if foreign and (marked != cells or separator == ","):
            cure = "save the table without marks of thousands, or with four decimals"
            _refuse(rows, marked, name, f"may have a decimal mark or a mark of thousands; {cure}")
    _refuse(rows, wrong[mark], name, "is not a number, or has another decimal mark than the rest")
    spelling = str.maketrans(
        {",": None, ".": None, " ": None, "'": None, "d": "e", "D": "e"} | {mark: "."}
    )
    values = {cell: float(cell.translate(spelling)) for cell in cells}
    _refuse(rows, {c for c in cells if abs(values[c]) > 1e30}, name, "is too large")
    return np.array([[values.get(cell, np.nan) for cell in row] for _, row in rows])


def _refuse(rows: list[Row], bad: Collection[str], name: str, problem: str) -> None:
    for line, row in rows if bad else []:
        for cell in row:
            if cell in bad:
                raise FileError(name, f"line {line}: {cell[:40]} {problem}")
