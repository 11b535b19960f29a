"""A program's documentation, read from its source. Madagascar's build runs this file on its own.

| In the source | Means |
|---|---|
| ``Main parameters: a b c`` in the docstring | the few that help opens with |
| ``Keywords: a, b`` in the docstring | further words by which ``sfdoc -k`` finds the program |
| ``# Group: Title`` on a line of its own | a heading for the parameters below it |
| the comment below ``par.float("name", default)`` | its meaning, which must stand alone |
| ``[a,b,c]``, then ``file:`` or ``output:``, at its start | its choices; it names a file |
| ``the default is 0.1`` in it | a default that the call does not give |
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

_COMMON = Path(__file__).with_name("common.py")
_PARAMETER = re.compile(
    r"^ *# Group: (?P<group>.+)|"
    r'par\.(?P<kind>bool|int|float|string)\(\s*"(?P<name>\w+)"(?:,\s*(?P<default>[^)]+))?\)'
    r"(?:\s*#(?! Group: )\s*(?P<choices>\[[^\]]+\])?\s*(?P<meaning>.*))?",
    re.MULTILINE,
)
_FILE = re.compile(r'rsf\.(Input|Output)\("(\w+)"')
_DEFAULT_IN_WORDS = re.compile(r"(?:the default is|by default) ([\w.+-]+)(?: [\w/%]+)?(?:[,;]|$)")
_OTHER_DEFAULT = re.compile(r", (?:or|else) (?:else )?([\w.+-]+)")

MAIN, OTHER, OUTPUTS = "Main parameters", "Other parameters", "Side outputs"
#: Parameters that stand under the same heading in every program.
_USUAL_GROUPS = {
    "Stations": ("sou", "rec"),
    "Large jobs": ("scheduler", "workers", "checkpoint", "every"),
}


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    default: str
    choices: str
    meaning: str
    group: str = OTHER
    is_output: bool = False

    @property
    def is_input(self) -> bool:
        return self.kind == "file" and not self.is_output

    @property
    def text(self) -> str:
        """The meaning, to show beside the kind."""
        text = self.meaning.removeprefix("file:").strip()
        return f"output: {text}" if self.is_output and not text.startswith("output:") else text

    @property
    def defaults(self) -> list[str]:
        """The default in the call, or else the values that the meaning gives as defaults."""
        if self.default:
            return [self.default]
        said = _DEFAULT_IN_WORDS.search(self.meaning)
        if said is None:
            return []
        return [said[1], *_OTHER_DEFAULT.findall(self.meaning, said.start())]


def parameters(source: str) -> list[Parameter]:
    """The parameters in a program's `source`, followed by those that all programs take."""
    found: dict[str, Parameter] = {}
    files = {tag: call for call, tag in _FILE.findall(source)}
    main = main_parameters(source)
    heading = ""
    for match in _PARAMETER.finditer(source + _COMMON.read_text(encoding="utf-8")):
        group, kind, name, default, choices, meaning = match.groups("")
        heading = group or heading
        if group or name in found:
            continue
        is_output = files.get(name) == "Output" or meaning.startswith("output:")
        usual = next((title for title, names in _USUAL_GROUPS.items() if name in names), "")
        found[name] = Parameter(
            name=name,
            kind="file" if is_output or name in files or meaning.startswith("file:") else kind,
            default={"True": "y", "False": "n"}.get(default, default.strip('"')),
            choices="[y/n]" if kind == "bool" else choices,
            meaning=meaning.strip(),
            group=MAIN if name in main else OUTPUTS if is_output else usual or heading or OTHER,
            is_output=is_output,
        )
    return list(found.values())


def groups(source: str) -> dict[str, list[Parameter]]:
    """The parameters under their headings: the main ones first, and those of all programs last."""
    listed = parameters(source)
    last = [OTHER, *_USUAL_GROUPS, OUTPUTS, listed[-1].group]
    titles = [MAIN, *(p.group for p in listed if p.group not in last), *last]
    found = {title: [p for p in listed if p.group == title] for title in titles}
    found[MAIN].sort(key=lambda p: main_parameters(source).index(p.name))
    return {title: members for title, members in found.items() if members}


def side_outputs(source: str) -> set[str]:
    """The parameters that name a program's further outputs."""
    return {p.name for p in parameters(source) if p.is_output}


def is_parameter(key: str) -> bool:
    """Whether any of the programs has the parameter `key`."""
    sources = (path.read_text(encoding="utf-8") for path in _COMMON.parents[1].glob("M*.py"))
    return any(found["name"] == key for text in sources for found in _PARAMETER.finditer(text))


def _marked(source: str, mark: str) -> str:
    line = re.search(rf"^{mark}: (.*)", source, re.MULTILINE)
    return line[1] if line else ""


def main_parameters(source: str) -> list[str]:
    return re.findall(r"\w+", _marked(source, MAIN))


def description(source: str) -> str:
    """The program's opening docstring: a one-line title, then its text and examples."""
    return re.sub(rf"(?m)^(?:{MAIN}|Keywords): .*\n+", "", source.split('"""')[1]).strip()


def help_text(name: str, source: str) -> str:
    """What the program prints for ``--help``."""
    import textwrap

    lines = [f"{name}: {description(source)}"]
    for title, members in groups(source).items():
        lines += ["", f"{title}:"]
        for p in members:
            lines.append(f"  {p.kind:7}{p.name}={p.default} {p.choices}".rstrip())
            lines += textwrap.wrap(p.text, 96, initial_indent=" " * 13, subsequent_indent=" " * 13)
    lines.append("\nAlso par=FILE, datapath=, out= and --dryrun=y, as in Madagascar.")
    return "\n".join(lines)


def sfdoc_page(name: str, source: str, version: str) -> str:
    """Python source that registers the program with ``rsf.doc``, as its own parser would write."""
    title, _, body = description(source).partition("\n")
    if keywords := _marked(source, "Keywords"):  # sfdoc -k searches the title alone
        title += f" ({keywords})"
    grouped = groups(source)
    main = [f"{p.name}={p.default or 'FILE' * (p.kind == 'file')}" for p in grouped.get(MAIN, [])]
    synopsis = [name, "< in.rsf" * ("rsf.Input()" in source), *main, "> out"]
    synopsis[-1] += ".rsf" * ("rsf.Output()" in source)
    index = [f"{key}: {' '.join(p.name for p in members)}" for key, members in grouped.items()]
    comments = "\n".join([body, "", *index])
    # Madagascar's install fails on a file whose line says neither "input" nor "output".
    rows = {
        p.name: (p.kind, p.default, p.choices, "input: " * p.is_input + p.text)
        for p in parameters(source)
    }
    lines = [
        f"{name} = rsf.doc.rsfprog({name!r}, 'user/vsm/M{name[2:]}.py', {title!r})",
        *(f"{name}.par({key!r}, rsf.doc.rsfpar{row!r})" for key, row in rows.items()),
        f"{name}.version({version!r})",
        f"{name}.synopsis({' '.join(filter(None, synopsis))!r}, {comments!r})",
        f"rsf.doc.progs[{name!r}] = {name}",
    ]
    return "\n".join(lines) + "\n\n"
