"""What was released keeps working: its names, arguments, parameters and results."""

import json

import numpy as np

from released import surface
from support import assert_close

PINS = json.loads((surface.HERE / "surface.json").read_text())


def pinned(part):
    return {key.split()[1]: value for key, value in PINS.items() if key.split()[0] == part}


def test_python_names_keep_their_arguments():
    now = surface.python_names()
    for name, released in pinned("python").items():
        assert name in now
        if released is None:
            continue
        positional = [a for a in released if a[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert all(argument in now[name] for argument in released), name
        added = [argument for argument in now[name] if argument not in released]
        assert all(default is not None for _, _, default in added), name


def test_flow_functions_keep_their_arguments():
    now = surface.flow_names()
    for name, released in pinned("flows").items():
        assert [argument for argument in now[name] if argument in released] == released


def test_programs_keep_their_parameters_and_defaults(sh):
    now = surface.programs(sh)
    for name, released in pinned("programs").items():
        assert released.keys() <= now[name].keys(), name
        changed = [key for key, default in released.items() if default not in ("", now[name][key])]
        assert not changed, name


def test_programs_give_the_released_results(sh):
    now = surface.results(sh)
    for name, released in np.load(surface.HERE / "results.npz").items():
        if name.endswith("axes"):
            assert now[name].tolist() == released.tolist()
        else:
            assert_close(now[name], released, 1e-4)
