"""sfvscorr beside PyLops and the floor, and the other four programs beside sfvscorr.

The job is all pairs from two cubes of 364 shots × 120 receivers × 2001 samples, full band, causal
lags. Everything but the floor is timed as a whole process, from file to file.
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
FASTER = {
    "gated incident field": "< p.rsf sfvscorr incident=gated.rsf > out.rsf",
    "band=3,6,50,60": f"{CORRELATE} band=3,6,50,60 > out.rsf",
    "maxlag=2": f"{CORRELATE} maxlag=2 > out.rsf",
}
OTHERS = {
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


def main() -> None:
    peer = Path(__file__).with_name("pylops_correlate.py").resolve()
    with harness.workspace():
        surveys.write_pair("p.rsf", "vz.rsf", AXES)
        harness.run(f"< p.rsf sfvsgate vel={surveys.VELOCITY} depth={surveys.DEPTH} > gated.rsf")
        runs = harness.side_by_side(
            {
                "sfvscorr": f"{CORRELATE} > ours.rsf",
                "PyLops MDC adjoint": f'"{sys.executable}" "{peer}" vz.rsf p.rsf theirs.rsf',
                **FASTER,
                **OTHERS,
            },
            rounds=3,
        )
        least = min(floor(length) for length in (4032, 4050, 4096))
        ours, theirs = (vsm.read_rsf(name)[0] for name in ("ours.rsf", "theirs.rsf"))
    harness.run_table(runs)
    print(f"the floor: {least:.2f} s\n")
    seconds = runs["sfvscorr"].seconds
    harness.figure("difference from PyLops", np.abs(ours - theirs).max() / ours.max())
    harness.figure("speed / PyLops", runs["PyLops MDC adjoint"].seconds / seconds)
    harness.figure("time / floor", seconds / least)
    harness.figure("peak memory, GB", runs["sfvscorr"].peak / harness.GB)
    for name in FASTER | OTHERS:
        harness.figure(f"{name} / sfvscorr", runs[name].seconds / seconds)


if __name__ == "__main__":
    main()
