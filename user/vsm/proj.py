"""Flows and papers for SConstructs, with or without Madagascar.

`Flow`, `Plot`, `Result` and `End` are those of ``rsf.proj``, served by it where it is installed
and by a stand-in elsewhere. They add our programs' short names, a dependency on the code behind
each program, pipes that fail with any stage, the caller's environment, and PDF figures. A folder
that holds a ``paper.typ`` is also typeset, and gets the targets ``check`` and ``publish``.

Import this module first: it chooses the folder to build in, and sets the path for the rest::

    from vsm.proj import End, Flow, Result

    Flow("direct", "shots", "vsgate after=0.1")
    Flow("virtual", "shots direct", "vscorr incident=${SOURCES[1]}")
    Result("virtual", "vsplot title='Virtual gather'")
    End()
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from SCons.Errors import UserError

from vsm.errors import VsmError
from vsm.flows import claims, commands, figures, folders, step
from vsm.flows.claims import Range
from vsm.flows.paper import Paper
from vsm.flows.project import Names, Project, files

__all__ = [
    "QUICK",
    "Borrow",
    "Claim",
    "Constants",
    "End",
    "Flow",
    "Numbers",
    "Plot",
    "Result",
    "Step",
    "sized",
]

_T = TypeVar("_T")
_Function = Callable[..., Any]


@contextmanager
def _reported() -> Iterator[None]:
    """Have SCons print an error as one message, with the line of the SConstruct."""
    try:
        yield
    except VsmError as error:
        raise UserError(str(error)) from None


with _reported():
    _project = Project(folders.enter())
_paper = Paper(_project)

#: Whether this is a ``size=quick`` build.
QUICK = _project.folders.quick


def sized(*, full: _T, quick: _T) -> _T:
    """The value for the size that is being built."""
    return quick if QUICK else full


def Flow(target: Names, source: Names, flow: str, **options: Any) -> Any:
    """Make `target` by running ``< source flow > target`` in bash.

    Either may be several names, which `flow` refers to as ``${SOURCES[1]}`` or ``${TARGETS[1]}``.
    A name without a dot gets ``.rsf``. Text in single quotes is literal. The `options` are
    Madagascar's: ``stdin=0``, ``stdout=0``, ``split=``, ``reduce=`` and so on.
    """
    with _reported():
        return _project.flow(target, source, flow, **options)


def Step(target: Names, source: Names, function: _Function, /, **keywords: Any) -> Any:
    """Make `target` by calling ``function(*source_paths, **keywords)`` in its own process.

    The function lives in a module. It returns the target's content, or a list for several targets:
    ``(array, axes)`` for RSF, a dict for JSON, else text or bytes. If it has a parameter called
    ``target``, it is given that path instead, and writes the file itself.
    """
    with _reported():
        return _project.step(files(target), files(source), function, keywords)


def Result(
    target: str, source: Names | _Function, flow: str | _Function | None = None, **options: Any
) -> Any:
    """Make the figure ``Fig/target.pdf``, with a flow that ends in ``vsplot`` or with a function.

    With two arguments, the source is ``target.rsf``. A function is called as by `Step`, with the
    `options`. Any other flow is a Vplot figure of Madagascar's, unless ``suffix=`` names its kind.
    """
    recipe: Any = source if flow is None else flow
    sources: Any = [target] if flow is None else source
    figure = f"Fig/{target}{options.get('suffix', '.pdf')}"
    with _reported():
        if callable(recipe):
            options.pop("suffix", None)
            nodes = _project.step([figure], files(sources), recipe, options)
        elif "suffix" in options or {"vsplot", "sfvsplot"} & set(commands.programs(recipe)):
            writes_itself = re.search(r"\$\{?TARGET", commands.protect(recipe))
            options = {"suffix": ".pdf", "stdout": -1 if writes_itself else 1} | options
            nodes = _project.flow([figure], sources, recipe, **options)
        else:
            return _project.env.Result(target, sources, recipe, **options)
    _paper.figures[target] = nodes[0]
    return nodes


def Plot(target: str, source: Names, flow: str | None = None, **options: Any) -> Any:
    """Make a Vplot panel for a later `Result`. This needs Madagascar."""
    with _reported():
        return _project.env.Plot(target, source, flow, **options)


def Numbers(
    name: str, source: Names, function: _Function = step.single_values, /, **keywords: Any
) -> Any:
    """Compute named numbers for the paper and its claims, and keep them in ``name.json``.

    The function is called as by `Step`, and returns a dict of numbers, texts, or lists of them. By
    default each source is an RSF file of one sample, which gives the number of its name.
    """
    nodes = Step([f"{name}.json"], source, function, **keywords)
    _paper.numbers += nodes
    return nodes


def Constants(**values: Any) -> None:
    """Give the paper settings of the flow by name, as `Numbers` does for results."""
    earlier = sum(str(node).startswith("constants") for node in _paper.numbers)
    name = f"constants{earlier or ''}.json"
    with _reported():
        text = step.json_text(values, "Constants").encode()
    _paper.numbers += _project.rule(
        name, [], lambda targets, _: targets[0].write_bytes(text), f"constants > {name}", text
    )


def Claim(
    number: str,
    statement: str,
    within: Range,
    *,
    quick: Range | None = None,
    original: str = "",
    unit: str = "",
    digits: int | None = None,
    instead: Range | None = None,
    why: str = "",
) -> None:
    """Claim, for ``scons check`` and the paper's table, that `number` lies `within` a range.

    A range is ``(low, high)``, with None for an open end; `quick` is the one to check at quick
    size. `original` is what the original paper reports; `unit` and `digits` are for display.

    For a claim that does not reproduce, give the range that is found `instead`, and say `why`. The
    check then fails if the number leaves that range, or if the claim turns out to hold.
    """
    with _reported():
        _paper.claims.append(
            claims.Claim(number, statement, within, quick, original, unit, digits, instead, why)
        )


def Borrow(paper: str, names: Names) -> Any:
    """Have a `paper` beside this one build `names` at this size, and use them as if made here."""
    with _reported():
        return _paper.borrow(paper, files(names))


def End() -> None:
    """Finish the SConstruct."""
    with _reported():
        _paper.finish()
    _project.env.End()
    figures.declare(_project, _paper.figures)
