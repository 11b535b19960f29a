"""The papers are flows that a reader can lift out: they use only what is public."""

import ast
import re

import pytest

import vsm
from support import TOP

SOURCES = sorted([*TOP.glob("book/*.py"), *TOP.glob("book/*/*.py"), *TOP.glob("book/*/SConstruct")])


def names_from_vsm(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            yield f"{node.value.id}.{node.attr}"


@pytest.mark.parametrize("file", SOURCES, ids=lambda file: str(file.relative_to(TOP / "book")))
def test_a_paper_uses_only_public_names(file):
    used = {name.split(".")[1] for name in names_from_vsm(file.read_text()) if name[:4] == "vsm."}
    assert used <= {*vsm.__all__, "proj"}


@pytest.mark.parametrize("file", sorted(TOP.glob("book/*/paper.typ")), ids=lambda f: f.parent.name)
def test_a_paper_has_an_abstract_conclusions_and_references(file):
    text = file.read_text()
    assert "abstract:" in text
    assert re.search(r"^= Conclusions", text, re.M)
    assert "#references(" in text
