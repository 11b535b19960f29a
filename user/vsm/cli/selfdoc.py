"""A program's documentation, read from its source in the form that ``sfdoc`` parses."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

_COMMON = Path(__file__).with_name("common.py")
_PARAMETER = re.compile(
    r'par\.(bool|int|float|string)\(\s*"(\w+)"(?:,\s*([^)]+))?\)(?:\s*#\s*(\[[^\]]+\])?\s*(.*))?'
)
_FILE = re.compile(r'rsf\.(?:Input|Output)\("(\w+)"')


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    default: str
    choices: str
    meaning: str


def parameters(source: str) -> list[Parameter]:
    """The parameters in a program's `source`, followed by those that all programs take."""
    found: dict[str, Parameter] = {}
    files = set(_FILE.findall(source))
    for kind, name, default, choices, meaning in _PARAMETER.findall(source + _COMMON.read_text()):
        default = {"True": "y", "False": "n"}.get(default, default.strip('"'))
        choices = "[y/n]" if kind == "bool" else choices
        kind = "file" if name in files else kind
        found.setdefault(name, Parameter(name, kind, default, choices, meaning.strip()))
    return list(found.values())


def side_outputs(source: str) -> set[str]:
    """The parameters that name a program's further RSF outputs."""
    return set(re.findall(r'rsf\.Output\("(\w+)"', source))


def description(source: str) -> str:
    """The program's opening docstring: a one-line title, then its text and examples."""
    return source.split('"""')[1].strip()


def help_text(name: str, source: str) -> str:
    """What the program prints for ``--help``."""
    import textwrap

    title, _, body = description(source).partition("\n")
    lines = [f"{name}: {title}", body, "", "Parameters:"]
    for p in parameters(source):
        lines.append(f"  {p.kind:7}{p.name}={p.default} {p.choices}".rstrip())
        lines += textwrap.wrap(p.meaning, 96, initial_indent=" " * 13, subsequent_indent=" " * 13)
    lines.append("\nAlso par=FILE, datapath=, out= and --dryrun=y, as in Madagascar.")
    return "\n".join(lines)
