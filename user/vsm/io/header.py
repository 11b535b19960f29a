"""RSF headers: text of ``key=value`` words, where the last one wins."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from vsm.errors import FileError
from vsm.io.text import decode, wide_or_marked_encoding
from vsm.survey.axes import Axis
from vsm.survey.stations import Stations

#: What separates a header from the samples that follow it in the same stream.
END_OF_HEADER = b"\x0c\x0c\x04"
#: Room for the stations of some millions of shots.
MAX_BYTES = 64 << 20
MAX_AXES = 9
MAX_LENGTH = 2**31 - 1
#: Madagascar splits lines of 1024 bytes or more, and then dies on the open quote.
_MAX_VALUE_BYTES = 990

_WORD = re.compile(r'(?:[^\s"]++|"[^"]*+")++')
_KEY = re.compile(r"[\w.-]+")
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")

Value = str | int | float


def parse_words(text: str, name: str) -> dict[str, str]:
    """The ``key=value`` words of a header or parameter file. Other words are commentary."""
    words: dict[str, str] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if "=" not in line:
            continue
        if line.count('"') % 2:
            raise FileError(name, f"line {number} has a quote that is not closed")
        for word in _WORD.findall(line):
            key, equals, value = word.partition("=")
            if equals and _KEY.fullmatch(key):
                words[key] = unquoted(value)
    return words


def unquoted(value: str) -> str:
    """`value` without the double quotes that enclose it, if any do."""
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] == '"' else value


def parse_number(text: str) -> float | None:
    """The finite number that all of `text` spells, or None."""
    text = text.strip().replace("\u2212", "-")
    if _NUMBER.fullmatch(text) and math.isfinite(number := float(text)):
        return number
    return None


@dataclass(frozen=True)
class Header:
    """The `text` of the header called `name`, its `keys`, and the `stations` of its axes."""

    name: str
    text: str
    keys: Mapping[str, str]
    stations: Mapping[int, Stations] = field(default_factory=dict)

    def number(self, key: str, default: float) -> float:
        if not self.keys.get(key):
            return default
        number = parse_number(self.keys[key])
        if number is None:
            raise FileError(self.name, f"{key}={self.keys[key][:40]} is not a number")
        return number

    def axis(self, i: int) -> Axis:
        """Axis `i`, counting from 1. A missing one has one sample."""
        n = self.number(f"n{i}", 0 if f"n{i}" in self.keys else 1)
        if not (1 <= n <= MAX_LENGTH and n == int(n)):
            value = self.keys[f"n{i}"][:40]
            raise FileError(self.name, f"n{i}={value} must be a whole number, 1 to {MAX_LENGTH}")
        label, unit = (self.keys.get(f"{key}{i}", "") for key in ("label", "unit"))
        origin, step = self.number(f"o{i}", 0.0), self.number(f"d{i}", 1.0)
        return Axis(int(n), origin, step, label, unit, self.stations.get(i))

    def axes(self) -> tuple[Axis, ...]:
        """Axis 1 and on, up to the last that has more than one sample."""
        if "n1" not in self.keys:
            raise FileError(self.name, "is not an RSF header: it has no n1=")
        if self.number(f"n{MAX_AXES + 1}", 1) != 1:
            raise FileError(self.name, f"has more than the {MAX_AXES} axes that RSF allows")
        axes = [self.axis(i) for i in range(1, MAX_AXES + 1)]
        while len(axes) > 1 and axes[-1].n == 1:
            axes.pop()
        return tuple(axes)


def read_header(stream: io.BufferedReader, name: str) -> Header:
    """Read a header, leaving `stream` at the first sample if the samples follow it."""
    raw = bytearray()
    while chunk := stream.peek(1):
        start = len(raw)
        raw += chunk
        end = raw.find(END_OF_HEADER, max(start - 2, 0))
        if end >= 0:
            stream.read(end + len(END_OF_HEADER) - start)
            del raw[end:]
            break
        stream.read(len(chunk))
        if b"\0" in chunk and not wide_or_marked_encoding(bytes(raw[:8])):
            raise FileError(name, "is not an RSF header (for SEG-Y or SU, use sfvsread)")
        if len(raw) > MAX_BYTES:
            raise FileError(name, f"is not an RSF header: it runs past {MAX_BYTES >> 20} MB")
    if not raw:
        raise FileError(name, "is empty: the program that writes it failed, or has not finished")
    text = decode(bytes(raw))
    return Header(name, text, parse_words(text, name))


def axis_keys(axes: Iterable[Axis]) -> dict[str, Value]:
    """The keys that describe `axes`, the first as axis 1."""
    keys: dict[str, Value] = {}
    for i, axis in enumerate(axes, start=1):
        keys |= {f"n{i}": int(axis.n), f"o{i}": float(axis.origin), f"d{i}": float(axis.step)}
        keys |= {f"label{i}": axis.label, f"unit{i}": axis.unit}
    return keys


def format_keys(keys: Mapping[str, Value]) -> str:
    """One line for each key. Numbers keep 15 digits, and text cannot break out of its quotes."""
    return "".join(f"\t{key}={_format_value(value)}\n" for key, value in keys.items())


def _format_value(value: Value) -> str:
    if not isinstance(value, str):
        return f"{value:.15g}"
    # RSF has no escapes, so a double quote or a line break cannot be stored as it is.
    text = re.sub(r"[\x00-\x1f\x7f]", " ", value).replace('"', "'")
    return '"' + text.encode(errors="replace")[:_MAX_VALUE_BYTES].decode(errors="ignore") + '"'
