"""The axes of a cube, recorded in a SEG-Y text header so that they come back exactly."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from urllib.parse import quote, unquote

from vsm.errors import FileError
from vsm.io.header import Header, axis_keys, format_keys, parse_words
from vsm.survey.axes import Axes

_MARK = "RSF axes, version 1, for sfvsread:"
_CARD = 80


def text_header(axes: Axes, from_axes: Collection[int], remarks: Sequence[str], last: str) -> bytes:
    """Forty cards of EBCDIC. `from_axes` are the numbers of the axes that gave the x of traces."""
    keys = axis_keys(replace(a, label=_escaped(a.label), unit=_escaped(a.unit)) for a in axes)
    keys |= {f"x{i}": "axis" for i in from_axes}
    lines = [*remarks, "", _MARK, *format_keys(keys).replace("\t", "").splitlines()]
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
    if _MARK not in lines:
        return None
    ours = [line for line in lines if re.match(r"\w+[123]=", line)]
    try:
        words = parse_words("\n".join(ours), name)
        header = Header(name, "", {key: unquote(value) for key, value in words.items()})
        header.axes()
    except FileError:
        return None
    return header
