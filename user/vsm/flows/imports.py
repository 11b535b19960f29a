"""The source files on which a program or a step depends, found without running them."""

from __future__ import annotations

import ast
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_INSTALLED = {sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")}


def program_module(program: str) -> str | None:
    """The module of `program`, such as ``sfvscorr``, if it is one of ours."""
    name = f"M{program[2:]}"
    ours = program.startswith("sf") and (PACKAGE / f"{name}.py").is_file()
    return f"vsm.{name}" if ours else None


def closure(modules: Iterable[str]) -> list[Path]:
    """The files of `modules` and of all that they import, other than installed libraries."""
    files: dict[str, Path | None] = {}
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        if name and name not in files:
            files[name] = file = _locate(name)
            waiting += [name.rpartition(".")[0], _public_names().get(name, "")]
            waiting += _imported(name, file) if file else ()
    return sorted({file for file in files.values() if file})


@cache
def _is_installed(entry: str) -> bool:
    """Whether a folder on the path holds libraries: this Python's, the user's or the system's."""
    folder = Path(entry).absolute()
    borrowed = folder.name in ("site-packages", "dist-packages")
    return borrowed or any(folder.is_relative_to(place) for place in _INSTALLED)


@cache
def _locate(module: str) -> Path | None:
    parts = module.split(".")
    if parts[0] == "vsm":
        roots = [PACKAGE.parent]
    else:
        roots = [Path(entry).absolute() for entry in sys.path if not _is_installed(entry)]
    for root in roots:
        stem = root.joinpath(*parts)
        for file in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
            # Madagascar's own package is a library too, wherever it is installed.
            if parts[0] != "rsf" and file.is_file():
                return file
    return None


@cache
def _public_names() -> dict[str, str]:
    """The module behind each lazily loaded name, such as ``vsm.gate``."""
    return {
        f"vsm.{alias.asname or alias.name}": f"vsm.{node.module or alias.name}"
        for node in ast.parse((PACKAGE / "__init__.pyi").read_bytes()).body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }


@cache
def _imported(module: str, file: Path) -> tuple[str, ...]:
    """The dotted names that `file` may import, also inside functions. Not all are modules."""
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    nodes = list(ast.walk(ast.parse(file.read_bytes(), str(file))))
    aliases = {"vsm"} | {
        node.asname for node in nodes if isinstance(node, ast.alias) and node.name == "vsm"
    }
    return tuple(name for node in nodes for name in _names(node, package, aliases))


def _names(node: ast.AST, package: str, aliases: set[str | None]) -> Iterator[str]:
    match node:
        case ast.Import(names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(module, names, level):
            start = [package.rsplit(".", level - 1)[0]] if level else []
            base = ".".join([*start, module] if module else start)
            yield from (f"{base}.{alias.name}" for alias in names)
        case ast.Attribute(ast.Name(name), attribute) if name in aliases:
            yield f"vsm.{attribute}"
        case ast.Call(
            ast.Attribute(attr="import_module") | ast.Name("import_module"),
            [ast.Constant(str(name))],
        ):
            yield name
