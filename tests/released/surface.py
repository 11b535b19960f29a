"""The public surface and a few results, in the form in which a release pins them.

Run as a script on a release, this writes the pins beside it.
"""

import ast
import inspect
import json
import re
import tempfile
from pathlib import Path

import numpy as np

import vsm
from support import Shell, noise, survey_axes

HERE = Path(__file__).parent
PACKAGE = Path(vsm.__file__).parent

#: Commands whose outputs are pinned. Each may read the outputs before it.
COMMANDS = {
    "up": "sfupdown < p.rsf vz=vz.rsf down=down.rsf rho=1000 vel=1500",
    "direct": "sfvsgate < down.rsf vel=1500 depth=60 before=0.02 after=0.08 taper=0.01",
    "incident": "sfspecdecon < direct.rsf freq=25 length=0.1",
    "virtual": "sfvscorr < up.rsf incident=incident.rsf taper=2 maxlag=0.1",
    "offsets": "sfvscorr < p.rsf norm=rms endfire=15 maxoffset=20 lags=both maxlag=0.05",
    "mdd": "sfvsmdd < up.rsf down=down.rsf vel=1500 freq=25 eps=0.01 maxlag=0.1",
    "nrms": "sfnrms < up.rsf base=down.rsf tmin=0.02 maxoffset=50",
    "image": "sfvskirch < virtual.rsf vel=2000 depth=60 nz=20 dz=4",
    "back": "sfvswrite < virtual.rsf tape=virtual.sgy && sfvsread tape=virtual.sgy",
}


def arguments(function):
    """Each argument's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def python_names():
    """The arguments of every public function, class and method; None for other attributes."""
    found = {}
    for name in vsm.__all__:
        value = getattr(vsm, name)
        if not callable(value) or (isinstance(value, type) and issubclass(value, Exception)):
            found[name] = None
            continue
        found[name] = arguments(value)
        for member in vars(value) if isinstance(value, type) else ():
            if not member.startswith("_"):
                held = getattr(value, member)
                found[f"{name}.{member}"] = arguments(held) if inspect.isroutine(held) else None
    return found


def flow_names():
    """The same for ``vsm.proj``, which only an SConstruct can import."""
    tree = ast.parse((PACKAGE / "proj.py").read_text())
    return {
        node.name: [a.arg for a in (*node.args.args, *node.args.kwonlyargs)]
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
    }


def programs(shell):
    """Each program's parameters and their defaults, as its help gives them."""
    found = {}
    for path in sorted(PACKAGE.glob("M*.py")):
        text = shell(f"sf{path.stem[1:]} --help").stdout
        rows = re.findall(r"^ +(?:bool|int|float|string|file) +(\w+)=(\S*)", text, re.M)
        found[f"sf{path.stem[1:]}"] = dict(rows)
    return found


def results(shell):
    """The samples that `COMMANDS` give, and their axes."""
    axes = survey_axes(12, 6, 64)
    vsm.write_rsf(shell.folder / "p.rsf", noise(axes.shape, 1), axes)
    vsm.write_rsf(shell.folder / "vz.rsf", noise(axes.shape, 2) / 1.5e6, axes)
    found = {}
    for name, command in COMMANDS.items():
        shell(f"{command} > {name}.rsf")
        samples, described = vsm.read_rsf(shell.folder / f"{name}.rsf")
        found[name] = samples
        found[f"{name} axes"] = np.array([f"{a} {a.label} {a.unit}" for a in described])
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        shell = Shell(Path(folder))
        pins = {"python": python_names(), "flows": flow_names(), "programs": programs(shell)}
        lines = [
            f"{json.dumps(f'{part} {name}')}: {json.dumps(value)}"
            for part, names in pins.items()
            for name, value in names.items()
        ]
        (HERE / "surface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
        np.savez_compressed(HERE / "results.npz", **results(shell))
