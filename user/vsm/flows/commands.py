"""The text of a flow: finding its programs, and carrying quoted text through to the shell.

Madagascar splits a flow at every ``|`` and ``&&``, quoted or not, and both it and SCons reflow
white space and expand ``$``. So quoted characters travel as private-use code points, and turn
back into themselves on the way to the shell.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from vsm.errors import VsmError

_PRIVATE = 0xF0000
_QUOTED = r"""\\.|'[^']*'|"(?:[^"\\]|\\.)*\""""
#: Programs that run the program named after their own parameters.
_WRAPPER = r"(?:sf)?(?:omp|mpi|c?conjgrad|c?dottest)\s+(?:\S+=\S*\s+)*"
_PROGRAM = re.compile(
    rf"{_QUOTED}|(?P<before>(?:^|[|&;(])\s*(?:{_WRAPPER})?)(?P<name>\w+)(?![^\s|&;)<>])", re.S
)


def _hide(characters: str, text: str) -> str:
    return re.sub(characters, lambda found: chr(_PRIVATE + ord(found[0])), text)


def protect(flow: str) -> str:
    """Make single-quoted text literal, and keep pipes in double-quoted text from being split."""

    def hide(found: re.Match[str]) -> str:
        text = found[0]
        if text in ("'", '"'):
            raise VsmError(f"the quote {text} is not closed in: {' '.join(flow.split())}")
        return _hide(r"[\s|&$]" if text[0] == "'" else r"[|&]", text)

    return re.sub(rf"""{_QUOTED}|\|\||['"]""", hide, flow, flags=re.S)


def restore(command: str) -> str:
    """Undo `protect`."""
    hidden = f"[{chr(_PRIVATE)}-{chr(_PRIVATE + 0x3000)}]"  # U+3000 is the last white space
    return re.sub(hidden, lambda found: chr(ord(found[0]) - _PRIVATE), command)


def escape(name: str) -> str:
    """A file's name as one word for the shell. SCons's own quoting lets backticks through."""
    return '"' + re.sub(r'[\\"$`]', r"\\\g<0>", name) + '"'


def programs(flow: str) -> list[str]:
    """The names of the programs that `flow` runs, in order."""
    return [found["name"] for found in _PROGRAM.finditer(flow) if found["name"]]


def with_prefix(flow: str, exists: Callable[[str], object]) -> str:
    """`flow` with ``sf`` before each program for whose longer name `exists` is true."""

    def complete(found: re.Match[str]) -> str:
        if found["name"] and exists(f"sf{found['name']}"):
            return f"{found['before']}sf{found['name']}"
        return found[0]

    return _PROGRAM.sub(complete, flow)
