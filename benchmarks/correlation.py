"""sfvscorr beside PyLops and the floor, and its options and other programs beside sfvscorr.

The standard job is all pairs from two cubes of 364 shots × 120 receivers × 2001 samples, full band,
causal lags. Everything but the floor is timed as a whole process, from file to file. Arguments
choose parts: peer, recipes, others.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scipy.fft
from threadpoolctl import threadpool_limits

import harness
import surveys
import vsm

AXES = surveys.survey_axes()
CORES = os.cpu_count() or 1
CORRELATE = "< p.rsf sfvscorr incident=vz.rsf"
RECIPES = {
    "endfire=15 norm=rms": f"{CORRELATE} endfire=15 norm=rms > out.rsf",
    "sfvsalign": "< monitor.rsf sfvsalign base=p.rsf > out.rsf 2>/dev/null",
}
OTHERS = {
    "gated incident field": "< p.rsf sfvscorr incident=gated.rsf > out.rsf",
    "band=3,6,50,60": f"{CORRELATE} band=3,6,50,60 > out.rsf",
    "maxlag=2": f"{CORRELATE} maxlag=2 > out.rsf",
    "sfupdown": "< p.rsf sfupdown vz=vz.rsf > out.rsf",
    "sfvsgate": "< p.rsf sfvsgate > out.rsf",
    "sfspecdecon": "< gated.rsf sfspecdecon freq=20 > out.rsf",
    "sfnrms": "< p.rsf sfnrms base=gated.rsf > out.rsf 2>/dev/null",
}


def best_time(call: Callable[[], object], repeats: int) -> float:
    """The time of one call on data in the cache, with all cores making such calls."""

    def repeat(core: int) -> None:
        for _ in range(repeats):
            call()

    times = []
    with ThreadPoolExecutor(CORES) as pool, threadpool_limits(1):
        for _ in range(7):
            start = time.perf_counter()
            list(pool.map(repeat, range(CORES)))
            times.append((time.perf_counter() - start) / (repeats * CORES))
    return min(times)


def floor(length: int) -> float:
    """SciPy's FFTs of `length` and the matrix products, with no input, output or transposes."""
    shots, receivers, _ = AXES.shape
    traces = np.ones((receivers, length), np.float32)
    spectra = scipy.fft.rfft(traces)
    left, right = (np.ones((shots, receivers), np.complex64) for _ in range(2))
    return (
        2 * shots * best_time(lambda: scipy.fft.rfft(traces), 30)
        + receivers * best_time(lambda: scipy.fft.irfft(spectra), 30)
        + spectra.shape[1] * best_time(lambda: left.T @ right, 60)
    )


def beside_sfvscorr(commands: dict[str, str], rounds: int) -> dict[str, harness.Run]:
    runs = harness.side_by_side({"sfvscorr": f"{CORRELATE} > ours.rsf", **commands}, rounds)
    harness.run_table(runs)
    for name in commands:
        harness.figure(f"time, {name} / sfvscorr", runs[name].seconds / runs["sfvscorr"].seconds)
    return runs


def peer() -> None:
    script = Path(__file__).with_name("pylops_correlate.py").resolve()
    command = f'"{sys.executable}" "{script}" vz.rsf p.rsf theirs.rsf'
    seconds = beside_sfvscorr({"PyLops MDC adjoint": command}, 2)["sfvscorr"].seconds
    least = min(floor(length) for length in (4032, 4050, 4096))
    harness.figure("the floor, in seconds", least)
    harness.figure("time, sfvscorr / the floor", seconds / least)
    ours, theirs = (vsm.read_rsf(name)[0] for name in ("ours.rsf", "theirs.rsf"))
    harness.figure("difference from PyLops / peak", np.abs(ours - theirs).max() / ours.max())


def recipes() -> None:
    surveys.write_pair("monitor.rsf", "out.rsf", AXES, delay=0.003, seed=1)
    beside_sfvscorr(RECIPES, 2)


def others() -> None:
    harness.run(f"< p.rsf sfvsgate vel={surveys.VELOCITY} depth={surveys.DEPTH} > gated.rsf")
    beside_sfvscorr(OTHERS, 3)


def main() -> None:
    parts = harness.chosen({"peer": peer, "recipes": recipes, "others": others})
    with harness.workspace():
        surveys.write_pair("p.rsf", "vz.rsf", AXES)
        for part in parts.values():
            part()
            print()


if __name__ == "__main__":
    main()
