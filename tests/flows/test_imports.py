import subprocess
import sys
from pathlib import Path

from vsm.flows import imports

PROGRAMS = sorted(f"vsm.{file.stem}" for file in imports.PACKAGE.glob("M*.py"))


def test_the_closure_holds_all_that_python_imports():
    script = (
        "import sys, vsm.Mnrms\n"
        "for name, module in sys.modules.items():\n"
        "    if name.split('.')[0] == 'vsm': print(module.__file__)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    closure = imports.closure(["vsm.Mnrms"])
    assert set(map(Path, loaded)) <= set(closure)
    assert imports.PACKAGE / "io" / "madagascar.py" in closure  # imported by name, at run time


def test_only_the_plotter_depends_on_plotting():
    plotting = imports.PACKAGE / "plot"
    users = [p for p in PROGRAMS if any(f.parent == plotting for f in imports.closure([p]))]
    assert users == ["vsm.Mvsplot"]


def test_a_users_modules_are_followed_but_libraries_are_not(tmp_path, monkeypatch):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit" / "first.py").write_text("def f():\n    from . import second\n")
    (tmp_path / "kit" / "second.py").write_text("import json, numpy, vsm as v\nv.match\n")
    (tmp_path / "kit" / "third.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    closure = imports.closure(["kit.first"])
    assert {f.name for f in closure if not f.is_relative_to(imports.PACKAGE)} == {
        "first.py",
        "second.py",
    }
    assert imports.PACKAGE / "timelapse" / "match.py" in closure
    assert imports.PACKAGE / "conditioning" / "gating.py" not in closure


def test_libraries_from_another_environment_are_not_followed(tmp_path, monkeypatch):
    (tmp_path / "site-packages").mkdir()
    (tmp_path / "site-packages" / "borrowed_library.py").touch()
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    assert imports.closure(["borrowed_library"]) == []
