"""The axes of a cube, recorded in a SEG-Y text header so that they come back exactly."""

from __future__ import annotations

import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote, unquote

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import FileError
from vsm.io.header import Header, axis_keys, format_keys, parse_words
from vsm.survey.axes import Axes

#: Version 1 has no field numbers and no checksums.
_MARKS = [f"RSF axes, version {version}, for sfvsread:" for version in (1, 2)]
_CARD = 80


@dataclass(frozen=True, eq=False)
class Stamp:
    """The recorded axes, and the `sequence` number of each trace: its place in the cube, from 1."""

    header: Header
    sequence: Indices

    def says(self, note: str, i: int) -> str:
        """A note on axis `i`, or "".

        ``x`` is where its positions came from, and ``sum`` their `checksum`. It is ``named`` if the
        headers hold field numbers, and ``paired`` if each source has receivers of its own.
        """
        return self.header.keys.get(f"{note}{i}", "")


def checksum(rows: Float64) -> str:
    """A digest of `rows` of number, x, y and z, to the four decimals that headers can hold."""
    return str(zlib.crc32(np.rint(rows * 1e4).astype("<i8").tobytes()))


def text_header(axes: Axes, notes: Mapping[str, str], remarks: Sequence[str], last: str) -> bytes:
    """Forty cards of EBCDIC, with the `notes` that `Stamp.says` gives back."""
    keys = axis_keys(replace(a, label=_escaped(a.label), unit=_escaped(a.unit)) for a in axes)
    keys |= {key: value for key, value in notes.items() if value}
    lines = [*remarks, "", _MARKS[-1], *format_keys(keys).replace("\t", "").splitlines()]
    lines += [""] * (38 - len(lines)) + [last, "END TEXTUAL HEADER"]
    cards = (f"C{i:2} {line}".ljust(_CARD) for i, line in enumerate(lines, start=1))
    return "".join(cards).encode("cp037")


def _escaped(text: str) -> str:
    text = text[:_CARD]
    while len(escaped := quote(text, safe=" /(),", errors="replace")) > _CARD - 14:
        text = text[:-1]
    return escaped


def parse(name: str, text: str) -> Header | None:
    """The keys that `text_header` wrote, if `text` has them and they are intact."""
    lines = [text[i + 4 : i + _CARD].strip() for i in range(0, len(text), _CARD)]
    if not set(_MARKS) & set(lines):
        return None
    ours = [line for line in lines if re.match(r"\w+[123]=", line)]
    try:
        words = parse_words("\n".join(ours), name)
        header = Header(name, "", {key: unquote(value) for key, value in words.items()})
        header.axes()
    except FileError:
        return None
    return header
