"""The files that a name stands for, and the shot numbers in their own names."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from vsm.io.staging import blaming

_SHOT_WORDS = r"(shot|sht|sp|ffid|fldr|file|record|rec|source|src|blow)[-_ ]?(no|nr)?[-_ ]?$"


class Found(NamedTuple):
    """A file at `path`, which the user named, or which a "folder" or a "pattern" brought in."""

    path: str
    through: str = ""


def expand(text: str) -> list[Found]:
    """The files meant by a name, a folder, a pattern, or several of those with commas between."""
    if os.path.isdir(text):  # noqa: PTH112 (Path.is_dir raises on an overlong name)
        with blaming(text, "read"):
            inside = [path for path in Path(text).iterdir() if not path.name.startswith(".")]
            found = [Found(str(path), "folder") for path in inside if path.is_file()]
    elif os.path.exists(text):  # noqa: PTH110
        return [Found(text)]
    elif "," in text.strip(","):
        return [each for part in text.split(",") if part for each in expand(part)]
    else:
        matches = [path for path in glob.glob(text) if not Path(path).is_dir()]  # noqa: PTH207
        found = [Found(path, "pattern") for path in matches] or [Found(text)]
    return sorted(found, key=lambda each: natural(each.path))


def natural(name: str) -> str:
    """A key that sorts shot9 before shot10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(30), name)


def trailing_numbers(names: Sequence[str]) -> list[int] | None:
    """The last number in each of `names`, if those tell them all apart."""
    found = [re.findall(r"[0-9]{1,15}", name) for name in names]
    numbers = [int(digits[-1]) for digits in found if digits]
    return numbers if len(set(numbers)) == len(names) else None


def shot_numbers(paths: Sequence[str]) -> tuple[list[int], str]:
    """The shot number in each file's name, and why it may be wrong, if it may.

    That is the one after a word such as shot; or else the last number that tells the files apart.
    If none does, there are no numbers.
    """
    # A numeric suffix, as in line7.001, is part of the name.
    names = [p.name if p.suffix[1:].isdigit() else p.stem for p in map(Path, paths)]
    found = [list(re.finditer(r"[0-9]{1,15}", name)) for name in names]
    places = range(min(map(len, found)))
    columns = [[each[i] for each in found] for i in (*(-1 - i for i in places), *places)]
    options, marked = [], []
    for column in columns:
        numbers = [int(digits[0]) for digits in column]
        if len(set(numbers)) == len(paths) and numbers not in options:
            options.append(numbers)
            if all(re.search(_SHOT_WORDS, d.string[: d.start()], re.I) for d in column):
                marked.append(numbers)
    if not options:
        doubt = "no number in the files' names tells them apart, so shots count from 1 by name"
        return [], doubt
    if len(marked or options) == 1:
        return (marked or options)[0], ""
    numbers = (marked or options)[0]
    return (
        numbers,
        f"the name {names[0]} has several numbers, and {numbers[0]} is taken as its shot",
    )
