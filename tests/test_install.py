"""A wheel built here works outside the checkout."""

import sys
import sysconfig
import zipfile
from pathlib import Path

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
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    axes = survey_axes(3, 2, 16)
    vsm.write_rsf("in.rsf", cube := noise(axes.shape), axes)
    where = sh("env/bin/python -c 'import vsm; print(vsm.__file__, vsm.Axis(2))'").stdout
    assert where.startswith(str(packages.absolute()))
    sh("< in.rsf env/bin/sfvscorr > out.rsf")
    assert_close(vsm.read_survey("out.rsf")[0], vsm.correlate(cube, axes))
