import os
import shutil
import textwrap

import pytest

from support import TOP, Shell, needs_madagascar


class Book:
    """A private book, in a folder with an awkward name, built over one back end."""

    def __init__(self, top, backend):
        self.top = top
        self.variables = {"VSM_RSF": backend, "OMP_NUM_THREADS": "1"}
        (top / "book").mkdir(parents=True)
        shutil.copy(TOP / "SConstruct", top)
        shutil.copy(TOP / "book" / "template.typ", top / "book")

    def write(self, name, text):
        path = self.top / "book" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    def edit(self, name, old, new):
        text = (self.top / "book" / name).read_text()
        assert old in text
        self.write(name, text.replace(old, new))

    def use_own_copy_of_vsm(self):
        shutil.copytree(TOP / "user" / "vsm", self.top / "user" / "vsm")
        path = [str(self.top / "user"), os.environ.get("PYTHONPATH", "")]
        self.variables["PYTHONPATH"] = os.pathsep.join(path)
        return self.top / "user" / "vsm"

    def files(self):
        """Every file, other than SCons's and Python's own records."""
        found = (path for path in self.top.rglob("*") if path.is_file())
        return {p for p in found if p.suffix != ".pyc" and not p.name.startswith(".sconsign")}

    def scons(self, arguments="", paper=None):
        """Run a build that must succeed; return the names of the files that it wrote."""
        before = {path: path.stat().st_mtime_ns for path in self.files()}
        self._shell(paper)(f"scons -Q {arguments}", **self.variables)
        written = (p for p in self.files() if before.get(p) != p.stat().st_mtime_ns)
        return {path.name for path in written if not path.name.endswith("@")}

    def fails(self, arguments="", paper=None):
        """Run a build that must fail; return what it said."""
        done = self._shell(paper).run(f"scons -Q {arguments}", **self.variables)
        assert done.returncode != 0, done.stdout
        return done.stdout + done.stderr

    def _shell(self, paper):
        return Shell(self.top / "book" / paper if paper else self.top)


@pytest.fixture(params=["embedded", pytest.param("madagascar", marks=needs_madagascar)])
def book(request, tmp_path):
    return Book(tmp_path / "Ann's $HOME; 2", request.param)


@pytest.fixture
def plain_book(tmp_path):
    """For what does not depend on the back end."""
    return Book(tmp_path / "Ann's $HOME; 2", "embedded")
