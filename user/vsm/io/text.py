"""Bytes to text: the one place that guesses an encoding."""

from __future__ import annotations

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_or_marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes declare, or that their zero bytes give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:8:2], start[1:8:2]
    if len(odd) == 4 and not any(odd) and all(even):
        return "utf-16-le"
    if len(odd) == 4 and not any(even) and all(odd):
        return "utf-16-be"
    return None


def decode(raw: bytes) -> str:
    """Decode text as people save it, with every kind of line end turned into a newline.

    Without a byte-order mark each line is UTF-8 if it can be and Windows Latin-1 otherwise: an RSF
    header gathers lines from many programs and machines.
    """
    encoding = wide_or_marked_encoding(raw)
    if encoding and encoding != "utf-8-sig":
        text = raw.decode(encoding, errors="replace")
    else:
        text = "".join(_decode_line(line) for line in raw.splitlines(keepends=True))
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode_line(line: bytes) -> str:
    for encoding in ("utf-8", "cp1252"):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    return line.decode("latin-1")
