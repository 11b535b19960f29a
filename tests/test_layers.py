"""Imports point one way, and a program loads only what it needs."""

import re
import subprocess
import sys

import pytest

from support import TOP

ALLOWED = {
    "core": {"core", "errors"},
    "imaging": {"core", "errors", "imaging", "modeling"},
    "modeling": {"core", "errors", "modeling"},
    "engine": {"core", "errors", "imaging", "modeling", "io", "engine"},
}


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_imports_only_from_below(folder):
    for path in (TOP / "user" / "vsm" / folder).rglob("*.py"):
        used = set(re.findall(r"^\s*(?:from|import) vsm\.(\w+)", path.read_text(), re.M))
        assert used <= ALLOWED[folder], path


def test_the_five_programs_start_without_the_slow_libraries():
    code = "import sys, vsm.Mvscorr, vsm.Mvsgate, vsm.Mupdown, vsm.Mspecdecon, vsm.Mnrms;"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code + "print(*sys.modules)"], text=True
    )
    assert not {"scipy", "matplotlib", "numba", "dask", "tqdm", "segyio"} & set(loaded.split())
