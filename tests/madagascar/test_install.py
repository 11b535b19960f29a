"""Madagascar's own ``scons install``, run on a private copy of its tree and into a private root."""

import os
import re
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

import vsm
from direct import direct_sum
from support import TOP, Shell, assert_close, needs_madagascar
from vsm.cli import selfdoc

PACKAGE = TOP / "user" / "vsm"
SOURCES = {f"sf{file.stem[1:]}": file.read_text() for file in sorted(PACKAGE.glob("M*.py"))}


def copy_tree(source, copy):
    """Madagascar's core with what is built of it, so that nothing needs compiling again."""

    def left_out(folder, names):
        place = Path(folder).relative_to(source).as_posix()
        if place in (".", "build"):
            return [".git", "user", "trip"]
        if place in ("book", "build/book"):
            return set(names) - {"Recipes", "gallery"}
        return []

    shutil.copytree(source, copy, ignore=left_out, ignore_dangling_symlinks=True)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The variables of a user of the private Madagascar, who has no pip-installed programs."""
    if not Path(os.environ.get("RSFSRC", "unset"), "config.py").is_file():
        pytest.skip("needs Madagascar's configured source tree: set RSFSRC")
    top = tmp_path_factory.mktemp("madagascar")
    tree, root = top / "src", top / "root"
    copy_tree(Path(os.environ["RSFSRC"]), tree)
    config = tree / "config.py"
    text = re.sub(r"(?m)^RSFROOT\b.*$", "", config.read_text())
    config.write_text(f"{text}\nRSFROOT = {str(root)!r}\n")
    (tree / "user").mkdir()
    (tree / "user" / "vsm").symlink_to(PACKAGE)
    variables = {"RSFROOT": str(root), "RSFSRC": str(tree), "PYTHONPATH": "", "HOME": str(top)}
    Shell(tree)("scons install", **variables)
    (site,) = root.glob("lib/**/vsm")
    path = os.pathsep.join([str(root / "bin"), os.defpath])
    return variables | {"PYTHONPATH": str(site.parent), "PATH": path, "PAGER": "cat"}


def plain(text):
    """Without overstriking."""
    return re.sub(".\b", "", text)


@needs_madagascar
def test_every_program_and_the_whole_package_are_installed(sh, installed):
    def contents(folder):
        files = (f for f in folder.rglob("*") if f.is_file() and f.suffix != ".pyc")
        return {f.relative_to(folder) for f in files if "__pycache__" not in f.parts}

    copy = Path(installed["PYTHONPATH"], "vsm")
    assert contents(copy) == contents(PACKAGE) - {Path("SConstruct")}
    assert all(os.access(Path(installed["RSFROOT"], "bin", name), os.X_OK) for name in SOURCES)
    # No Python on this path has NumPy, and the verbose import log shows whose package ran.
    done = sh("sfvscorr --help", **installed | {"PYTHONVERBOSE": "1"})
    assert "maxlag=" in done.stdout
    assert str(copy / "Mvscorr.py") in done.stderr


@needs_madagascar
def test_sfdoc_shows_every_parameter(sh, installed):
    pages = plain(sh(f"sfdoc {' '.join(SOURCES)}", **installed).stdout).split("NAME\n")[1:]
    for (name, source), page in zip(SOURCES.items(), pages, strict=True):
        assert f"user/vsm/M{name[2:]}.py" in page
        listing = page.partition("\nPARAMETERS\n")[2]
        parameters = selfdoc.parameters(source)
        assert {"verb", "nthreads", "memsize", "nan"} < {p.name for p in parameters}
        for p in parameters:
            assert p.meaning, f"{name} does not say what {p.name} means"
            line = rf" {p.name}={re.escape(p.default)}\s.*{re.escape(p.text)}$"
            assert re.search(line, listing, re.M), f"sfdoc {name} garbles {p.name}"
    # Off a terminal, sfdoc shows a parameter's kind only by its underline.
    spec = Path(installed["RSFROOT"], "share/doc/madagascar/spec/sfvscorr.spec").read_text()
    assert {"incident", "sou", "pairs"} <= set(re.findall(r"(?m)^Port: +(\w+)", spec))


@needs_madagascar
def test_sfdoc_finds_the_programs_by_the_words_of_the_trade(sh, installed):
    def found(word):
        return set(re.findall(r"(?m)^(\w+):", plain(sh(f"sfdoc -k {word}", **installed).stdout)))

    assert set(SOURCES) <= found("virtual")
    assert {"sfvscorr", "sfvsmdd"} <= found("interferometry") & found("redatum")
    assert {"sfnrms", "sfvsalign"} <= found("time-lapse") & found("4D")
    assert "sfupdown" in found("OBC") & found("PZ")


@needs_madagascar
def test_a_plain_flow_takes_the_short_name(sh, shots, installed):
    Path("SConstruct").write_text("from rsf.proj import *\nFlow('vs', 'shots', 'vscorr')\nEnd()\n")
    done = sh(f"'{sys.executable}' -m SCons", **installed)
    assert f"{installed['RSFROOT']}/bin/sfvscorr" in done.stdout
    assert_close(vsm.read_survey("vs.rsf")[0], direct_sum(shots[0], shots[0], range(48)))


def test_the_install_and_the_manual_name_the_packages_that_pip_would_install():
    required = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]["dependencies"]
    names = {re.match(r"[\w-]+", line)[0] for line in required} - {"scons", "xarray"}
    listed = re.findall(r'(?m)^    "\w+": "([\w-]+)",$', (PACKAGE / "SConstruct").read_text())
    assert set(listed) == names
    manual = (TOP / "docs" / "madagascar.md").read_text()
    assert set(re.search(r"python -m pip install (.*)", manual)[1].split()) == names
