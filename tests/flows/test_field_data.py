"""What the field example does without its data."""

import shutil

import pytest

from support import TOP


@pytest.fixture
def book(sh):
    shutil.copy(TOP / "SConstruct", sh.folder)
    (sh.folder / "book" / "field").mkdir(parents=True)
    shutil.copy(TOP / "book" / "common.py", sh.folder / "book")
    for name in ("SConstruct", "steps.py", "survey.py", "paper.typ"):
        shutil.copy(TOP / "book" / "field" / name, sh.folder / "book" / "field")
    return lambda command, ci="": sh.run(command, VSM_DATA=str(sh.folder / "none"), CI=ci)


def test_the_whole_book_skips_it(book):
    done = book("scons check")
    assert (done.returncode, "Skipped" in done.stderr) == (0, True)
    assert "github.com/geophilik/formikoj" in done.stderr


@pytest.mark.parametrize(
    ("command", "ci"),
    [("scons", "1"), ("scons -C book/field data=no.sgy", ""), ("cd book/field; scons", "")],
)
def test_it_fails_in_ci_or_when_asked_for(book, command, ci):
    done = book(command, ci)
    assert done.returncode != 0
    assert "github.com/geophilik/formikoj" in done.stderr
