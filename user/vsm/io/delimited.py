"""Tables of numbers as people and spreadsheets save them."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from itertools import accumulate, compress
from typing import TypeVar

import numpy as np

from vsm.arrays import Float64, Mask
from vsm.errors import FileError, warn
from vsm.io.cells import Row, cell_kind, numbers_of
from vsm.io.text import decode
from vsm.survey.units import metres_per, seconds_per

MAX_BYTES = 16 << 20

_COMMENT = re.compile(r"\s*(#|%|!|//)+(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's #REF!
#: A cell in quotes, which may run over several lines.
_QUOTED = re.compile(r'(?<![^,;\t| \n])"(?:[^"]++|"")*+"(?![^,;\t| \n])')
_REMARKS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "description"})
_TRANSLATION = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u200b": None})


Extra = TypeVar("Extra")


@dataclass(frozen=True, eq=False)
class Sheet:
    """The columns of numbers in the file called `name`; blank cells are NaN.

    `lines` are the rows' line numbers. `titles` is empty if the columns have none, and `preamble`
    is the text above the numbers. `cells` are the rows as they were written.
    """

    name: str
    values: Float64
    lines: list[int]
    titles: list[str]
    preamble: str
    cells: list[list[str]]
    warnings: list[str] = field(default_factory=list)

    def warn(self, problem: str) -> None:
        """Warn, if this reading of the file turns out to be the one that is used."""
        self.warnings.append(f"{self.name}: {problem}")

    def find(self, words: Collection[str]) -> int | None:
        """The one column whose title has any of `words`."""
        found = [i for i, title in enumerate(self.titles) if set(words) & set(words_of(title))]
        if len(found) > 1:
            both = " and ".join(self.titles[i][:30] for i in found[:2])
            raise FileError(self.name, f"has columns {both}; keep only the one that is meant")
        return found[0] if found else None

    def unit(self, column: int) -> str:
        """The unit that ends a column's title, as in ``Time (ms)``, or that the preamble states."""
        if self.titles:
            words = words_of(self.titles[column])[1:][-1:]
        else:
            words = re.findall(r"(?:\bin |[(\[])(\w+)", self.preamble.lower())
        return next(filter(_is_unit, words), "")

    def without(self, columns: set[int]) -> Sheet:
        """The sheet without some of its titled `columns`."""
        kept = [i for i in range(len(self.titles)) if i not in columns]
        titles = [self.titles[i] for i in kept]
        if not columns:
            return self
        cells = [[row[i] for i in kept] for row in self.cells]
        return replace(self, values=self.values[:, kept], titles=titles, cells=cells)

    def rows(self, kept: Mask) -> Sheet:
        """The sheet with only some of its rows."""
        lines, cells = list(compress(self.lines, kept)), list(compress(self.cells, kept))
        return replace(self, values=self.values[kept], lines=lines, cells=cells)

    def full(self, columns: int | slice) -> Float64:
        """The numbers in `columns`, none of which may be blank."""
        values = self.values[:, columns]
        blank = np.isnan(values).reshape(len(values), -1).any(axis=1)
        if blank.any():
            raise FileError(self.name, f"line {self.lines[np.argmax(blank)]} lacks a number")
        return values


def words_of(title: str) -> list[str]:
    """The words of a title in lower case: ``RecX_m`` has rec, x and m."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower())


def interpret(
    raw: bytes, name: str, use: Callable[[Sheet], tuple[Float64, Extra]]
) -> tuple[Float64, Extra]:
    """The numbers, and their unit or the like, that `use` finds in the table in `raw`.

    A comma may part columns or decimals, so each separator is tried, and `use` raises `FileError`
    for a reading that makes no sense. Those that remain must agree.
    """
    lines = _lines(raw, name)
    body = [line for _, line in lines if not _COMMENT.match(line)]
    separators = [
        s for s in "\t;|," if 2 * sum(s in line for line in body[-20:]) >= len(body[-20:])
    ]
    results, errors = [], []
    for separator in [*separators, " "]:
        sheet = None
        try:
            sheet = _parse(lines, separator, name)
            results.append((sheet, use(sheet)))
        except FileError as error:
            errors.append(error)
        if sheet and len(sheet.titles) > 1:  # titles that line up settle the matter
            break
    if not results:
        raise errors[0]
    best = [(sheet, result) for sheet, result in results if sheet.titles] or results
    chosen, result = best[0]
    if not all(np.array_equal(values, result[0], equal_nan=True) for _, (values, _) in best):
        raise FileError(name, "its commas may part columns or decimals; add a row of column names")
    for message in chosen.warnings:
        warn(message)
    return result


def _lines(raw: bytes, name: str) -> list[tuple[int, str]]:
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise FileError(name, "is a spreadsheet or an archive; save the table as CSV")
    if len(raw) > MAX_BYTES:
        raise FileError(name, f"is not RSF, and a text table may have at most {MAX_BYTES >> 20} MB")
    text = unicodedata.normalize("NFKC", decode(raw)).translate(_TRANSLATION).rstrip("\0")
    if "\0" in text:
        raise FileError(name, "is neither RSF nor a text table")
    rows = _QUOTED.sub(lambda cell: cell[0].replace("\n", "\0"), text).split("\n")
    numbers = accumulate((1 + row.count("\0") for row in rows), initial=1)
    numbered = zip(numbers, (row.replace("\0", " ") for row in rows), strict=False)
    lines = [(i, line) for i, line in numbered if line.strip(' \t\f;,|"-=+`')]
    if not lines:
        raise FileError(name, "is empty")
    return lines


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip("'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _parse(lines: list[tuple[int, str]], separator: str, name: str) -> Sheet:
    rows = [
        (i, _split(re.sub(r'("[^"]*")|\s# .*', r"\1", line), separator))
        for i, line in lines
        if not _COMMENT.match(line)
    ]
    kinds = ["".join(map(cell_kind, cells)) for _, cells in rows]
    # The commonest run of numbers and text is that of the data. Later rows win a tie.
    votes = Counter(kind.replace("b", "n") for kind in reversed(kinds) if "n" in kind)
    if not votes:
        raise FileError(name, f"holds no numbers: line {lines[-1][0]} is {lines[-1][1][:40]}")
    pattern = votes.most_common(1)[0][0]
    start = next(i for i, (_, cells) in enumerate(rows) if _is_data(cells, pattern))
    if _numbers_columns(rows[start][1], pattern) and start + 1 < len(rows):
        start += 1
    for (line, cells), kind in zip(rows[:start], kinds, strict=False):
        if kind == "n" and cells != [str(len(rows) - start)]:  # some programs state the count
            raise FileError(name, f"line {line} has 1 column, not {len(pattern)}")
    above = [line for i, line in lines if i < rows[start][0] and words_of(line)]
    plain = [line for line in above if not _COMMENT.match(line)]
    shape = separator, max(map(len, kinds[start:])), len(pattern)
    titles = _titles(plain, *shape) or _titles([line.lstrip("#%!/ ") for line in above], *shape)
    data = [row for row in rows[start:] if not start or row[1] != rows[start - 1][1]]
    while len(data) > 1 and len(pattern) > 1 and _is_footer(data[-1][1]):
        data.pop()
    width = max(len(titles), len(pattern))
    if width * len(data) > MAX_BYTES:
        raise FileError(name, f"most of its rows lack most of its {width} columns")
    remarks = {i for i, title in enumerate(titles) if _REMARKS.intersection(words_of(title))}
    _check_rows(data, pattern, width, separator, name, remarks)
    numeric = [i not in remarks and _holds_numbers(data, i, pattern) for i in range(width)]
    # A titled column is kept even without numbers, lest a faulty one pass for an absent one.
    kept = range(len(titles)) if titles else [i for i in range(width) if numeric[i]]
    padded = [(i, row + [""] * (width - len(row))) for i, row in data]
    body = [(i, [row[j] if numeric[j] else "" for j in kept]) for i, row in padded]
    values = numbers_of(body, separator, name)
    return Sheet(
        name, values, [i for i, _ in data], titles, " ".join(above), [r for _, r in padded]
    )


def _is_data(cells: list[str], pattern: str) -> bool:
    """Whether a row is data, even if faulty, rather than a title."""
    kind = "".join(map(cell_kind, cells))
    if kind.replace("b", "n") == pattern:
        return "n" in kind or cells[0].lower() in ("nan", "na")
    if len(kind) == len(pattern) > 1 and "n" in kind:
        return not re.fullmatch(r"(?!inf)[^\W\d][^\d]*\n\d+", "\n".join(cells), re.I)  # Line 7
    return len(kind) > 1 and 2 * kind.count("n") > len(kind)


def _is_footer(cells: list[str]) -> bool:
    summary = re.fullmatch(r"(grand )?(total|sum|mean|average):?", "".join(cells[:1]), re.I)
    return bool(summary) or (len(cells) == 1 and cell_kind(cells[0]) == "t" and cells[0].isalpha())


def _numbers_columns(cells: list[str], pattern: str) -> bool:
    """Whether a row is like ``shot,1,2,3`` above a table of numbers."""
    counts = any(cells[1:] == [str(i + n) for i in range(len(cells) - 1)] for n in (0, 1))
    if cells[:1] and cells[0].lower() in ("shot", "source", "ffid"):
        counts = all(map(str.isdigit, cells[1:]))
    return len(cells) > 2 and counts and cell_kind(cells[0]) in "tb" and pattern[0] == "n"


def _titles(above: list[str], separator: str, widest: int, usual: int) -> list[str]:
    """The columns' titles: the last line `above` the numbers, with any row of units joined on."""
    line, units = above[-1] if above else "", ""
    if len(above) > 1 and all(map(_is_unit, words_of(line))):
        line, units = above[-2], line
    for cells in _title_splits(line, separator) if line else []:
        if "n" in map(cell_kind, cells) and not _numbers_columns(cells, "n"):
            continue
        if "".join(cells[:1]).endswith(":"):  # such as "Crew:,North"
            continue
        if usual <= len(cells) and (len(cells) == widest or separator in line.replace(" ", "")):
            extra = _split(units, separator) + [""] * len(cells)
            return [f"{cell} {unit}".strip() for cell, unit in zip(cells, extra, strict=False)]
    return []


def _is_unit(word: str) -> bool:
    return bool(metres_per(word) or seconds_per(word))


def _title_splits(line: str, separator: str) -> list[list[str]]:
    if separator != " " and separator in line:
        return [_split(line, separator)]
    with_units = re.findall(r"[^\s(\[]+(?:\s?[(\[][^)\]]{0,20}[)\]])?", line)
    splits = [
        _split(line, ","),
        re.split(r"\s{2,}|\t", line.strip()),
        with_units,
        _split(line, " "),
    ]
    # R leaves the column of row names without a title.
    return [*splits, ["", *splits[-1]]] if line.startswith('"') else splits


def _holds_numbers(data: list[Row], column: int, pattern: str) -> bool:
    """Columns of names, dates and remarks are left out, as are empty ones."""
    if pattern[column : column + 1] in ("t", "?"):
        return False
    cells = (cell for _, row in data for cell in row[column : column + 1])
    return any(cell_kind(cell) == "n" or cell.lower() == "nan" for cell in cells)


def _check_rows(
    data: list[Row], pattern: str, width: int, separator: str, name: str, remarks: set[int]
) -> None:
    # Between spaces, a missing cell would shift the rest along. That shows if only the last
    # column has decimals, as in a list of picks.
    least = len(pattern.rstrip("t"))
    if least == 3 and all(cell.isdigit() for _, cells in data for cell in cells[:2]):
        least -= all("." in cell for _, cells in data for cell in cells[2:3])
    for line, cells in data:
        short = separator == " " and len(cells) < least
        if short or "n" in map(cell_kind, cells[width:]):
            raise FileError(name, f"line {line} has {len(cells)} columns, not {len(pattern)}")
        for i, (cell, expected) in enumerate(zip(cells, pattern, strict=False)):
            if i in remarks:
                continue
            date = re.fullmatch(r"\d+[-/.:]\d+[-/.:]\d+[\d :.T]*|\d+:\d+", cell)
            measure = re.fullmatch(r"[-+.,\d]+ ?([^\W\d]+)", cell)
            if measure and _is_unit(measure[1].lower()):
                problem = "has a unit; put that in the column's name"
                raise FileError(name, f"line {line}: {cell[:40]} {problem}")
            if expected == "?" and cell_kind(cell) == "?" and not date:
                raise FileError(name, f"line {line}: {cell[:40]} is not a number")
