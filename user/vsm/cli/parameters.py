"""A program's parameters, through the calls of ``rsf.api.Par``."""

from __future__ import annotations

import builtins
import re
from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import overload

from vsm.cli import selfdoc
from vsm.errors import FileError, ParameterError, VsmError, warn
from vsm.io.header import MAX_BYTES, parse_number, parse_words, unquoted
from vsm.io.reader import open_stream
from vsm.io.text import decode

#: Madagascar gives these to any program.
_UNIVERSAL = frozenset({"datapath", "tmpdatapath", "out", "--out", "--dryrun", "--readwrite"})
#: A line up to the first word that starts with #, outside quotes.
_UNCOMMENTED = re.compile(r'(?:[^"#]++|"[^"]*+"?|(?<=\S)#)*+')

#: How an error starts if it is only that a parameter does not belong with the others.
_OUT_OF_PLACE = ("has no effect", "cannot go with")
_MAX_LISTED = 1 << 20


class Par:
    """``key=value`` arguments, and those in ``par=FILE``. The last value of a key wins.

    Write each call on a line of its own, ending in a comment that gives its meaning: both
    ``sfdoc`` and the program's own help read the source. Only `known` names are accepted, but a
    file may serve other programs too. `defaults` has the values that each name takes by default.
    """

    #: The keys whose values came from a file.
    filed: frozenset[str] = frozenset()
    defaults: Mapping[str, Sequence[str]] = MappingProxyType({})

    def __init__(
        self,
        arguments: Sequence[str],
        known: Collection[str],
        defaults: Mapping[str, Sequence[str]] = defaults,
    ) -> None:
        self.given: dict[str, str] = {}
        self.defaults = defaults
        for argument in arguments:
            key, equals, value = argument.partition("=")
            if not equals or not key:
                raise VsmError(f"{argument}: arguments are key=value, with no spaces around the =")
            if key == "par":
                ours = _ours(_read_file(value), known, argument)
                self.given |= ours
                self.filed |= ours.keys()
            elif key in known or key in _UNIVERSAL:
                self.given[key] = unquoted(value)
                self.filed -= {key}
            else:
                raise VsmError(f"{key}: no such parameter{_suggestion(key, known)}")

    def is_default(self, key: str) -> builtins.bool:
        """Whether `key` is given the value that it would have anyway."""
        text = self.given.get(key)
        return text is not None and any(_equal(text, d) for d in self.defaults.get(key, ()))

    def is_dispensable(self, key: str, problem: str) -> builtins.bool:
        """Whether `key` is a default or is from a file, and its `problem` is only the mode."""
        unasked = key in self.given and (key in self.filed or self.is_default(key))
        return unasked and problem.startswith(_OUT_OF_PLACE)

    def _text(self, key: str) -> str | None:
        if self.given.get(key) == "":
            raise ParameterError(key, "needs a value")
        return self.given.get(key)

    @overload
    def string(self, key: str) -> str | None: ...
    @overload
    def string(self, key: str, default: str) -> str: ...
    def string(self, key: str, default: str | None = None) -> str | None:
        return self._text(key) or default

    def held(self, key: str) -> object:
        """The Python object that was passed for `key` in place of a file; None in a program."""
        return None

    def text(self, key: str) -> str | None:
        """A string that may be empty, such as a label."""
        return self.given.get(key)

    @overload
    def float(self, key: str) -> builtins.float | None: ...
    @overload
    def float(self, key: str, default: builtins.float) -> builtins.float: ...
    def float(self, key: str, default: builtins.float | None = None) -> builtins.float | None:
        text = self._text(key)
        return default if text is None else _number(key, text)

    @overload
    def int(self, key: str) -> builtins.int | None: ...
    @overload
    def int(self, key: str, default: builtins.int) -> builtins.int: ...
    def int(self, key: str, default: builtins.int | None = None) -> builtins.int | None:
        text = self._text(key)
        return default if text is None else whole_number(key, text)

    @overload
    def bool(self, key: str) -> builtins.bool | None: ...
    @overload
    def bool(self, key: str, default: builtins.bool) -> builtins.bool: ...
    def bool(self, key: str, default: builtins.bool | None = None) -> builtins.bool | None:
        text = self._text(key)
        if text is None:
            return default
        # Madagascar takes "true" and "on" for no, so neither reading of them would be safe.
        if text[0] not in "yY1nN0" and text.lower() not in ("false", "off"):
            raise ParameterError(key, "must be y or n")
        return text[0] in "yY1"

    def exclusive(self, *keys: str) -> None:
        """Refuse more than one of `keys`."""
        given = [key for key in keys if key in self.given]
        # Blame the one that was least meant.
        given.sort(key=lambda key: (key in self.filed, self.is_default(key)))
        if len(given) > 1:
            if given[0] in self.filed and not self.is_default(given[-1]):
                raise VsmError(
                    f"par=: has both {given[0]}= and {given[-1]}=; give one as an argument"
                )
            raise ParameterError(given[-1], f"cannot go with {given[0]}=; give one or the other")

    def unused(self, reason: str, *keys: str) -> None:
        """Refuse any of `keys`, which would be ignored: ``unused("without vel=", "depth")``."""
        for key in keys:
            if key in self.given and not self.is_default(key):
                raise ParameterError(key, f"has no effect {reason}")


def words(key: str, text: str) -> list[str]:
    """The comma-separated values in `text`, where ``2*5`` and ``2x5`` are two fives."""
    values: list[str] = []
    for word in text.split(","):
        repeated = re.fullmatch(r"\s*([1-9][0-9]{0,8})[*x](.+)", word)
        count, value = (int(repeated[1]), repeated[2]) if repeated else (1, word)
        if len(values) + count > _MAX_LISTED:
            raise ParameterError(key, "lists more than a million values")
        values += [value] * count
    return values


def numbers(key: str, text: str | None) -> list[float] | None:
    """The comma-separated numbers in the value `text` of the parameter `key`."""
    return None if text is None else [_number(key, word) for word in words(key, text)]


def whole_numbers(key: str, text: str | None) -> Sequence[int] | None:
    """The numbers in ``3,7,12``, ``FIRST:LAST`` or ``FIRST:LAST:STEP``. LAST is included."""
    if text is None:
        return None
    spans = []
    for word in words(key, text):
        first, *rest = (whole_number(key, part) for part in word.split(":"))
        last, step, *extra = [*rest, *[first, 1][len(rest) :]]
        if extra or step < 1 or last < first:
            raise ParameterError(key, "must be numbers, or rising ranges FIRST:LAST:STEP")
        spans.append(range(first, last + 1, step))
    if len(spans) > 1 and sum(map(len, spans)) > _MAX_LISTED:
        raise ParameterError(key, "lists more than a million numbers; give one range")
    return spans[0] if len(spans) == 1 else [number for span in spans for number in span]


def whole_number(key: str, text: str) -> int:
    number = _number(key, text)
    if number != int(number) or abs(number) > 2**53:
        raise ParameterError(key, "must be a whole number")
    return int(number)


def _number(key: str, text: str) -> float:
    number = parse_number(text)
    if number is None:
        hint = "; the decimal mark is a point" if "," in text else ""
        raise ParameterError(key, f"must be a finite number{hint}")
    if number and not 1e-38 < abs(number) < 1e38:
        raise ParameterError(key, "is beyond single precision")
    return number


def _equal(text: str, default: str) -> bool:
    if default in ("y", "n"):
        said_no = text[:1] in ("n", "N", "0") or text.lower() in ("false", "off")
        return said_no if default == "n" else text[:1] in ("y", "Y", "1")
    number = parse_number(default)
    return text == default or (number is not None and parse_number(text) == number)


def _ours(settings: dict[str, str], known: Collection[str], name: str) -> dict[str, str]:
    """The `settings` of the file `name` that are this program's. Others may be mistyped."""
    import difflib

    if "par" in settings:
        raise FileError(name, "names another par= file; give both as arguments")
    unset = [key for key in known if key not in settings and len(key) > 5]
    for key in settings.keys() - {*known, *_UNIVERSAL}:
        plain = key.lower().replace("_", "").lstrip("-")
        for near in difflib.get_close_matches(plain, unset, n=1, cutoff=0.83):
            alike = abs(len(plain) - len(near)) < 2 and not any(map(str.isdigit, key))
            if alike and not selfdoc.is_parameter(key):
                warn(f"{name}: {key}= is left to other programs; did you mean {near}=?")
    return {key: value for key, value in settings.items() if key in known or key in _UNIVERSAL}


def _read_file(path: str) -> dict[str, str]:
    name = f"par={path}"
    with open_stream(path, name) as stream:
        raw = stream.read(MAX_BYTES + 1)
    text = decode(raw)
    if len(raw) > MAX_BYTES or "\0" in text:
        raise FileError(name, "is not a text file of key=value words")
    # Madagascar would obey a setting that is commented out, and skip a malformed one.
    lines = [_UNCOMMENTED.match(line)[0] for line in text.split("\n")]  # type: ignore[index]
    settings = parse_words("\n".join(lines), name)
    for line in lines:
        for word in "".join(line.split('"')[::2]).split():
            if "=" in word and word.partition("=")[0] not in settings:
                raise FileError(name, f"{line.strip()[:60]}: write key=value, with no spaces")
    if not settings and any(line.strip() for line in lines):
        raise FileError(name, "holds no key=value words")
    return settings


def _suggestion(key: str, known: Collection[str]) -> str:
    import difflib

    nearest = difflib.get_close_matches(key.lower().lstrip("-"), known, n=1, cutoff=0.4)
    return f"; did you mean {nearest[0]}?" if nearest else "; --help lists them"
