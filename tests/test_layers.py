"""Imports point one way, names are not shared, and a program loads only what it needs."""

import ast
import graphlib
import subprocess
import sys
from collections import Counter

import pytest

from support import TOP

PACKAGE = TOP / "user" / "vsm"
#: From the top down. A folder imports only from itself and from those after it.
LAYERS = [
    "accessor",
    "programs",
    "cli",
    "proj",
    "flows",
    "plot",
    "engine",
    "io",
    "conditioning",
    "redatuming",
    "timelapse",
    "imaging",
    "modeling",
    "dsp",
    "runtime",
    "survey",
    "arrays",
    "annotations",
    "checks",
    "errors",
    "registration",
]
TREES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_text())
    for path in sorted(PACKAGE.rglob("*.py"))
    if path.parent != PACKAGE or path.stem != "__init__"
}


def layer(module):
    return "programs" if module.startswith("M") else module.split(".")[0]


def imported(module):
    """The modules of vsm that `module` imports, at its top or inside a function."""
    names = []
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return {name[4:] for name in names if name.startswith("vsm.")} & TREES.keys() - {module}


@pytest.mark.parametrize("folder", sorted({layer(module) for module in TREES}))
def test_a_folder_imports_only_from_below(folder):
    allowed = LAYERS[LAYERS.index(folder) :]
    for module in (module for module in TREES if layer(module) == folder):
        assert not {name for name in imported(module) if layer(name) not in allowed}, module


def test_no_modules_import_each_other():
    graph = {module: imported(module) for module in TREES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def test_no_two_classes_share_a_name():
    nodes = (node for tree in TREES.values() for node in tree.body)
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert not [name for name, count in names.items() if count > 1]


def test_programs_start_without_the_slow_libraries():
    modules = ", ".join(f"vsm.{module}" for module in TREES if layer(module) == "programs")
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not {"scipy", "matplotlib", "numba", "dask", "tqdm", "xarray", "pandas"} & loaded
