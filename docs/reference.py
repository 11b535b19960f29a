"""Write the two reference pages from the code: ``./run python docs/reference.py``."""

from __future__ import annotations

import inspect
import re
from collections import defaultdict
from pathlib import Path

import vsm
from vsm.accessor import Accessor
from vsm.cli import selfdoc

DOCS = Path(__file__).resolve().parent
NOTICE = "<!-- Written by docs/reference.py; edit the code, not this page. -->"

PYTHON_INTRODUCTION = """
`vsm.read` and the [methods](#methods) work on xarray objects, as [the notebook page](notebook.md)
shows. The other functions take plain `(shot, receiver, time)` arrays, or `rsf.api` files, with
their `Axes` beside them. Results are new arrays in single precision.

```python
import vsm

pressure, axes = vsm.read_survey("p.rsf")
vertical, _ = vsm.read_survey("vz.rsf")

up, down = vsm.separate(pressure, vertical, axes, velocity=1500, density=1000)
direct = vsm.gate(down, axes, vsm.first_breaks(down, axes), before=0.05, after=0.2)
gathers = vsm.correlate(up, axes, incident=direct, max_lag=1.5, shots=vsm.Shots(taper=30))

vsm.write_rsf("virtual.rsf", gathers, vsm.virtual_axes(axes, max_lag=1.5))
```
"""


def _parameter_table(parameters: list[selfdoc.Parameter]) -> list[str]:
    rows = ["| Parameter | Type | Default | Meaning |", "|---|---|---|---|"]
    for p in parameters:
        kind = p.choices.strip("[]").replace(",", ", ") or p.kind
        meaning = re.sub(r"([|*<])", r"\\\1", p.meaning)
        rows.append(f"| `{p.name}` | {kind} | {p.default} | {meaning} |")
    return [*rows, ""]


def programs() -> str:
    paths = sorted(Path(vsm.__file__).parent.glob("M*.py"))
    sources = {f"sf{path.stem[1:]}": path.read_text(encoding="utf-8") for path in paths}
    common = selfdoc.parameters("")
    lines = [NOTICE, "# Programs", "", "| Program | |", "|---|---|"]
    for name, source in sources.items():
        lines.append(f"| [{name}](#{name}) | {selfdoc.description(source).splitlines()[0]} |")
    lines += ["", "Each prints its part of this page for `--help`. All of them take:", ""]
    lines += _parameter_table(common)
    for name, source in sources.items():
        lines += [f"## {name}", "", "```text", selfdoc.description(source), "```", ""]
        lines += _parameter_table([p for p in selfdoc.parameters(source) if p not in common])
    return "\n".join(lines)


def _signature(name: str, value: object) -> str:
    if isinstance(value, type) and issubclass(value, Exception):
        return f"{name}({', '.join(base.__name__ for base in value.__bases__)})"
    signature = inspect.signature(value)  # type: ignore[arg-type]
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return name + str(signature.replace(parameters=bare, return_annotation=signature.empty))


def _methods() -> list[str]:
    rows = ["## Methods", "", "| `array.vsm.` | Parameters of | |", "|---|---|---|"]
    for name, method in inspect.getmembers(Accessor, lambda held: hasattr(held, "program")):
        link = f"[{method.program}](programs.md#{method.program})"
        rows.append(f"| `{name}` | {link} | {method.__doc__.splitlines()[0].replace('``', '`')} |")
    return [*rows, ""]


def python() -> str:
    folders = defaultdict(list)
    for name in sorted(vsm.__all__, key=str.lower):
        value = getattr(vsm, name)
        kind = "Classes" if isinstance(value, type) else "Functions"
        folders["Errors" if value.__module__ == "vsm.errors" else kind].append((name, value))
    lines = [NOTICE, "# Python API", PYTHON_INTRODUCTION, *_methods()]
    for heading in ("Functions", "Classes", "Errors"):
        lines += [f"## {heading}", ""]
        lines += [", ".join(f"[{name}](#{name.lower()})" for name, _ in folders[heading]), ""]
        for name, value in folders[heading]:
            text = inspect.cleandoc(value.__doc__).replace("``", "`")
            lines += [
                f"### {name}",
                "",
                f"`{_signature(name, value)}`",
                "",
                "```text",
                text,
                "```",
                "",
            ]
    return "\n".join(lines)


PAGES = {"programs.md": programs, "python.md": python}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (DOCS / page).write_text(write(), encoding="utf-8")
