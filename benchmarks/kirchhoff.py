"""sfvskirch against PyLops's Numba Kirchhoff, from file to file, on all cores.

The job is a virtual-source survey over point scatterers: 160 sources into 160 receivers, 1000
samples, migrated to 400 by 300 points. Both sides take the plain sum with linear interpolation, in
single precision; once in a constant velocity, and once with eikonal times in a smooth model.

    python -m pip install scikit-fmm
    python benchmarks/kirchhoff.py [--small]

PyLops needs scikit-fmm for eikonal times. No extra holds it: it needs a compiler to install.
"""

from __future__ import annotations

import os
import shlex
import sys
import time
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import harness
import vsm
from vsm.dsp.wavelet import ricker

SCRIPT = Path(__file__).resolve()
VELOCITY = 2000.0
DEPTH, DISTANCE = vsm.Axis(300, 0, 4, "Depth", "m"), vsm.Axis(400, 0, 4, "Distance", "m")
#: PyLops moves each station to the nearest point of the grid, so they stand on points.
STATIONS = vsm.Axis(160, 160, 8, "Receiver", "m")
#: The images must correlate this well. The eikonal times differ a little, because PyLops starts its
#: fast marching from a single cell.
AGREEMENT = {"constant": 0.999, "eikonal": 0.98}


def write_job(stations: vsm.Axis) -> None:
    times = vsm.Axis(1000, 0, 0.002, "Time", "s")
    data = np.zeros((stations.n, stations.n, times.n), np.float32)
    for x, z in np.random.default_rng(0).uniform((300, 300), (1300, 1100), (6, 2)):
        leg = np.hypot(stations.values - x, z) / VELOCITY
        for gather, there in zip(data, leg, strict=True):
            gather += ricker(times.values - there - leg[:, None], 15)
    vsm.write_rsf("data.rsf", data, (times, stations, stations))
    lens = np.exp(-((DISTANCE.values[:, None] - 800) ** 2 + (DEPTH.values - 300) ** 2) / 300**2)
    vsm.write_rsf("model.rsf", VELOCITY + 20 * lens, (DEPTH, DISTANCE))


def pylops_migration(medium: str) -> None:
    """The peer's whole process. It also records how long the summation took, once compiled."""
    from pylops.waveeqprocessing import Kirchhoff

    data, axes = vsm.read_survey("data.rsf")
    stations = np.array([axes.receiver.values, np.zeros(axes.receiver.n)])
    velocity = VELOCITY if medium == "constant" else vsm.read_rsf("model.rsf")[0]
    warnings.simplefilter("ignore", FutureWarning)
    operator = Kirchhoff(
        *(DEPTH.values, DISTANCE.values, axes.time.values, stations, stations, velocity),
        wav=np.ones(1, np.float32),
        wavcenter=0,
        mode="analytic" if medium == "constant" else "eikonal",
        engine="numba",
        dtype="float32",
    )
    tables = operator.trav_srcs, operator.trav_recs
    operator._kirch_rmatvec(data[0], np.zeros(1, np.float32), 1, 1, 2, 1, operator.dt, *tables)
    start = time.perf_counter()
    image = operator.H @ data
    with Path(f"{medium}.seconds").open("a") as log:
        print(time.perf_counter() - start, file=log)
    vsm.write_rsf("pylops.rsf", image.reshape(DISTANCE.n, DEPTH.n), (DEPTH, DISTANCE))


def compare(medium: str) -> None:
    grid = f"oz=0 dz={DEPTH.step} nz={DEPTH.n} ox=0 dx={DISTANCE.step} nx={DISTANCE.n}"
    ours = f"< data.rsf sfvskirch vel={VELOCITY if medium == 'constant' else 'model.rsf'} {grid}"
    peer = shlex.join([sys.executable, str(SCRIPT), "--peer", medium])
    plain, full = "sfvskirch, the plain sum", "sfvskirch, anti-aliased and muted"
    runs = harness.side_by_side(
        {
            "PyLops": f"NUMBA_NUM_THREADS={os.cpu_count()} {peer}",
            plain: f"{ours} antialias=0 derivative=0 > ours.rsf",
            full: f"{ours} incidence=50 angle=70 > muted.rsf",
        },
        rounds=1,
        runs_each=1,
    )
    print(f"Velocity: {medium}\n")
    harness.run_table(runs)
    images = [vsm.read_rsf(name)[0].ravel() for name in ("ours.rsf", "pylops.rsf")]
    agreement = np.corrcoef(*images)[0, 1]
    harness.figure("correlation of the images", agreement)
    harness.figure("speed over PyLops", runs["PyLops"].seconds / runs[plain].seconds)
    summation = min(map(float, Path(f"{medium}.seconds").read_text().split()))
    ratio = summation / runs[plain].seconds
    print(f"PyLops's compiled summation alone: {summation:.2f} s, {ratio:.3g}× our whole process\n")
    if agreement < AGREEMENT[medium]:
        sys.exit("the images disagree, so the times say nothing")


def main() -> None:
    if "--peer" in sys.argv:
        pylops_migration(sys.argv[-1])
        return
    if find_spec("skfmm") is None:
        sys.exit("kirchhoff.py: PyLops's eikonal times need scikit-fmm; install it with pip")
    small = "--small" in sys.argv
    with harness.workspace():
        write_job(STATIONS[::4] if small else STATIONS)
        harness.run("< data.rsf sfvskirch vel=2000 nz=2 nx=2 oz=500 ox=500 > warm.rsf")
        for medium in AGREEMENT:
            compare(medium)


if __name__ == "__main__":
    main()
