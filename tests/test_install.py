"""A wheel built here works outside the checkout."""

import sys
import zipfile
from pathlib import Path

import numpy as np

import vsm
from support import TOP, assert_close, noise, survey_axes


def test_a_wheel_gives_working_commands_and_the_package(sh, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv("VSM_RSF", "embedded")
    sh(f"cd '{TOP}' && '{sys.executable}' -m hatchling build -t wheel -d '{sh.folder}/dist'")
    (wheel,) = Path("dist").glob("*.whl")
    assert {"vsm/__init__.pyi", "vsm/py.typed"} <= set(zipfile.ZipFile(wheel).namelist())
    # A new environment, which borrows our libraries but not the link to the checkout among them.
    sh(f"'{sys.executable}' -m venv --without-pip env")
    sh(f"'{sys.executable}' -m pip --python env/bin/python install -q --no-deps --no-index {wheel}")
    (packages,) = Path("env").glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(str(Path(np.__file__).parents[1]))
    axes = survey_axes(3, 2, 16)
    vsm.write_rsf("in.rsf", cube := noise(axes.shape), axes)
    where = sh("env/bin/python -c 'import vsm; print(vsm.__file__, vsm.Axis(2))'").stdout
    assert where.startswith(str(packages.absolute()))
    sh("< in.rsf env/bin/sfvscorr > out.rsf")
    assert_close(vsm.read_survey("out.rsf")[0], vsm.correlate(cube, axes))


def test_run_goes_on_without_an_extra_that_cannot_be_installed(sh):
    """The environment's Python is a stand-in, whose pip finds no Devito."""
    Path("user/vsm").mkdir(parents=True)
    Path(".venv/bin").mkdir(parents=True)
    Path(".venv/bin/activate").write_text(str(Path(".venv").resolve()))
    Path(".venv/bin/python").write_text(f"""#!/bin/sh
[ "$2" = pip ] || exec '{sys.executable}' "$@"
case "$*" in *book* | *devito*) exit 1 ;; esac
echo "$*" >> installed.txt
""")
    sh(f"chmod +x .venv/bin/python; cp '{TOP}/run' '{TOP}/pyproject.toml' .")
    done = sh("./run echo ready", PYTHON=sys.executable)
    assert done.stdout == "ready\n" and done.stderr.count("going on without") == 1
    installed = Path("installed.txt").read_text()
    assert all(word in installed for word in ("-e .\n", "typst", "ducc0", "pytest"))
    # A copy that was installed with Madagascar does not hide the checkout.
    sh("mkdir -p site/rsf site/vsm")
    path = sh("./run printenv PYTHONPATH", PYTHONPATH="site").stdout
    assert path == f"{Path('user').resolve()}:site\n"
