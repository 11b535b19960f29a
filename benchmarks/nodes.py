"""The speed of the steps for sparse nodes, on the outside surveys, with one thread.

Give "chain", "separation" or "scaling" to run one part alone. Scaling needs 15 GB of disk.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import numpy as np
from scipy import fft

import harness
import vsm

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import node_surveys

CHAIN = node_surveys.chain("base", measure=True, options="nthreads=1")
#: Grid points each way, and time samples, of a gridded gather.
GATHER = (121, 121, 250)


def write(kind: str, copies: int = 1) -> None:
    """The base survey, with `copies` of each node."""
    tool = node_surveys.tool()
    shots, fields = tool.survey(kind, "base")
    nodes = np.tile(tool.NODES, (copies, 1))
    for name, plan, depth in (("base-sou", shots, 8), ("rec", nodes, tool.EARTH["depth"])):
        tool.write(f"{name}.rsf", np.column_stack([plan, np.full(len(plan), depth)]), 'unit1="m"')
    axes = vsm.Axes(
        vsm.Axis(tool.NT, 0, tool.DT, "Time", "s"),
        vsm.Axis(len(nodes), label="Receiver number"),
        vsm.Axis(len(shots), label="Shot number"),
    )
    for part, field in fields.items():
        vsm.write_rsf(f"base-{part}.rsf", np.tile(field, (1, copies, 1)), axes)


def bare_transforms() -> float:
    """The seconds for two forward transforms and one back, unpadded, for each node."""
    gather = np.random.default_rng(0).standard_normal(GATHER, np.float32)
    start = time.perf_counter()
    for _ in node_surveys.tool().NODES:
        fft.rfftn(gather)
        fft.irfftn(fft.rfftn(gather), GATHER)
    return time.perf_counter() - start


def chain() -> None:
    write("field")
    runs = harness.side_by_side({"the chain, with geophones": CHAIN}, rounds=1)
    bare = min(bare_transforms() for _ in range(3))
    harness.run_table(runs)
    print(f"bare FFTs: {bare:.2f} s")
    harness.figure("chain / bare FFTs", min(r.seconds for r in runs.values()) / bare)


def separation() -> None:
    write("ideal")
    peer = Path(__file__).with_name("pylops_separate.py").resolve()
    options = "along=shots sou=base-sou.rsf rec=rec.rsf nthreads=1"
    commands = {
        "sfupdown": f"< base-p.rsf sfupdown vz=base-vz.rsf {options} > ours.rsf",
        "PyLops": f'"{sys.executable}" "{peer}" base-p.rsf base-vz.rsf theirs.rsf',
    }
    runs = harness.side_by_side(commands, rounds=1)
    harness.run_table(runs)
    harness.figure("speed / PyLops", runs["PyLops"].seconds / runs["sfupdown"].seconds)
    (ours, axes), (theirs, _) = (vsm.read_survey(name) for name in ("ours.rsf", "theirs.rsf"))
    steep = (
        vsm.Geometry(axes.shot.stations.positions, axes.receiver.stations.positions).offsets() < 330
    )
    a, b = (x[steep].astype(np.float64).ravel() for x in (ours, theirs))
    agreement = a @ b / np.linalg.norm(a) / np.linalg.norm(b)
    harness.figure("correlation of the upgoing waves, within 45°", agreement)


def scaling() -> None:
    runs = {}
    for copies in (1, 10):
        write("field", copies)
        runs |= harness.side_by_side({f"{15 * copies} nodes": CHAIN}, rounds=1)
    harness.run_table(runs)
    few, many = runs.values()
    harness.figure("time for ten times the nodes", many.seconds / few.seconds)
    harness.figure("their memory", many.peak / few.peak)


def main() -> None:
    parts = {part.__name__: part for part in (chain, separation, scaling)}
    with harness.workspace():
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
