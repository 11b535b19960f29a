"""The manual's examples run, its links lead somewhere, and its reference pages are current."""

import re
import runpy
import sys
from pathlib import Path

import pytest

import seabed
from support import TOP, shared_data

PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```$", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_the_examples_run_in_order(sh, page):
    """They start in a folder that holds a seabed survey and a field line, if they name them."""
    code = "".join(text for _, text in examples(page))
    if "line.sgy" in code:
        Path("line.sgy").symlink_to(shared_data() / "field" / "sodalakes.sgy")
    if re.search(r"\b(?<!-)p\.rsf", code):
        seabed.write("base")
        sh("mv base-p.rsf p.rsf; mv base-vz.rsf vz.rsf")
    python = ""
    for language, text in examples(page):
        if language == "python":  # a block may use the names of those before it
            python += text
            Path("example.py").write_text(python)
        sh(f"set -e\n{text}" if language == "sh" else f"'{sys.executable}' example.py")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"^```.*?^```$", "", page.read_text(), flags=re.M | re.S)
    text = re.sub(r"`[^`\n]*`|^    .*", "", text, flags=re.M)
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_pages_are_current():
    for page, write in runpy.run_path(str(TOP / "docs" / "reference.py"))["PAGES"].items():
        assert (TOP / "docs" / page).read_text() == write(), "run: python docs/reference.py"
