"""sfvsmdd beside J. Thorbecke's mdd and the floor: [SHOTS RECEIVERS SAMPLES].

The job is a synthetic line of 1200 shots × 600 receivers × 250 samples, at full band and with
automatic damping. Both programs are timed as whole processes, from file to file, on all cores.
``$VSM_MDD`` is the path of a built ``mdd``, from github.com/JanThorbecke/OpenSource; without it
that program is left out. The files take 4 GB under ``$TMPDIR``.
"""

from __future__ import annotations

import os
import shlex
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import harness
import vsm
from vsm import Axes, Axis
from vsm.arrays import Complex64, Float32
from vsm.dsp import fourier, tapers
from vsm.io.rsf import new_file

CORES = os.cpu_count() or 1
VELOCITY, STEP, SPACING = 1500.0, 0.004, 5.0
#: The receivers' depth, and the distance below them and the strength of each reflector.
DEPTH, REFLECTORS = 100.0, ((90.0, 0.3), (210.0, -0.2))
#: The noise, as a share of each field's rms; and the difference at which the programs disagree.
NOISE, DISAGREEMENT = 0.02, 0.03
#: Offsets and samples of the transforms in which the survey is made and the results are compared.
GRID = 4096, 1000
#: The words of an SU header that mdd reads: their types, and the bytes at which they start.
SU_WORDS = {
    "fldr": ("i4", 8),
    "trid": ("i2", 28),
    "sx": ("i4", 72),
    "gx": ("i4", 80),
    "ns": ("u2", 114),
    "dt": ("u2", 116),
}


def su_trace(samples: int) -> np.dtype:
    return np.dtype(SU_WORDS | {"samples": (f"({samples},)f4", 240)})


def plane_waves(
    spacing: float, angles: tuple[float, float], band: tuple[float, float, float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """On the `GRID`: a filter of `band` that fades between `angles`, and the phase per metre."""
    hertz = np.maximum(fourier.frequencies(GRID[1], STEP), 1e-9)
    sines = np.abs(np.fft.fftfreq(GRID[0], spacing))[:, None] * VELOCITY / hertz
    passed = tapers.ramp(-sines, *-np.sin(np.radians(angles[::-1])))
    passed = passed * tapers.band_pass(hertz, band)
    return passed, -2j * np.pi * hertz / VELOCITY * np.sqrt(np.maximum(1 - sines**2, 0))


def write_survey(axes: Axes, su: bool) -> None:
    """Write both fields over flat layers, from shots of uneven strength; in SU too if asked."""
    rng, (_, receivers, samples) = np.random.default_rng(0), axes.shape
    radiated, phase = plane_waves(SPACING / 2, (35, 50), (2, 10, 110, 124))
    down = radiated * np.exp(phase * DEPTH)
    up = down * sum(strength * np.exp(2 * phase * depth) for depth, strength in REFLECTORS)
    strengths = rng.uniform(0.7, 1.3, axes.shot.n).astype(np.float32)
    traces = np.zeros(receivers, su_trace(samples))
    traces["trid"], traces["ns"], traces["dt"] = 1, samples, round(1e6 * STEP)
    traces["gx"] = axes.receiver.values
    for name, spectrum in (("up", up), ("down", down)):
        by_offset = np.fft.irfft2(spectrum, GRID)[:, :samples].astype(np.float32)
        by_offset /= np.sqrt(np.sum(by_offset**2) / (2 * receivers * samples))
        rsf, tape = Path(f"{name}.rsf"), Path(f"{name}.su")
        with new_file(rsf, f"{rsf}@") as ours, tape.open("wb") as his:
            ours.set_axes(axes)
            for k, shot in enumerate(axes.shot.values):
                offsets = np.rint(2 * (axes.receiver.values - shot) / SPACING).astype(int)
                noise = NOISE * rng.standard_normal((receivers, samples), np.float32)
                traces["samples"] = strengths[k] * by_offset[offsets] + noise
                traces["fldr"], traces["sx"] = k + 1, shot
                ours.write(traces["samples"])
                if su:
                    traces.tofile(his)


def gemm_rate(shots: int, receivers: int) -> float:
    """The most operations a second in a complex matrix product, with all cores making them."""

    def multiply(matrix: Complex64) -> None:
        for _ in range(4):
            matrix[0].T @ matrix[1]

    matrices, times = np.ones((CORES, 2, shots, receivers), np.complex64), []
    with ThreadPoolExecutor(CORES) as pool, threadpool_limits(1):
        for _ in range(15):
            start = time.perf_counter()
            list(pool.map(multiply, matrices))
            times.append(time.perf_counter() - start)
    return 4 * CORES * 8 * shots * receivers**2 / min(times)


def floor(shots: int, n: int, samples: int) -> float:
    """``DᴴD`` as a Hermitian product, ``DᴴU``, and a Cholesky solve, at the rate of `gemm_rate`."""
    operations = 4 * shots * n**2 + 8 * shots * n**2 + 4 / 3 * n**3 + 8 * n**3
    return (samples + 1) * operations / gemm_rate(shots, n)


def difference(ours: Float32, theirs: Float32) -> float:
    """The relative difference of two ``(source, receiver, lag)`` results, where they are well lit.

    That is in the steep waves that leave the virtual sources, away from the ends of the line. The
    rest is up to the damping, which the two programs choose differently.
    """
    passed, _ = plane_waves(SPACING, (25, 35), (10, 20, 100, 110))
    taper = np.hanning(len(ours))[:, None]
    a, b = (passed * np.fft.rfft2(taper * each.swapaxes(0, 1), GRID) for each in (ours, theirs))
    return float(np.linalg.norm(a - b) / np.linalg.norm(a))


def main(shots: int = 1200, receivers: int = 600, samples: int = 250) -> None:
    named = os.environ.get("VSM_MDD", "")
    peer = shutil.which(str(Path(named).resolve())) if named else None
    if peer is None:
        print(f"VSM_MDD={named} names no program, so Thorbecke's mdd is left out")
    axes = Axes(
        Axis(samples, 0.0, STEP, "Time", "s"),
        Axis(receivers, 0.0, SPACING, "Receiver", "m"),
        Axis(shots, 0.0, SPACING / 2, "Shot", "m"),
    )
    commands = {"sfvsmdd": f"< up.rsf sfvsmdd down=down.rsf vel={VELOCITY:g} > ours.rsf"}
    if peer:
        commands["Thorbecke's mdd"] = (
            f"OMP_NUM_THREADS={CORES} OPENBLAS_NUM_THREADS=1 {shlex.quote(peer)} file_A=up.su "
            f"file_B=down.su file_out=theirs.su mdd=1 rthm=1 fmax={0.5 / STEP:g} "
            f"ntfft={1 << (2 * samples - 1).bit_length()} ntc={samples} eps_r=1e-6 scaling=0"
        )
    with harness.workspace():
        write_survey(axes, su=peer is not None)
        runs = harness.side_by_side(commands, rounds=1, runs_each=3)
        least, ours = floor(*axes.shape), runs["sfvsmdd"]
        harness.run_table(runs)
        print(f"the floor: {least:.2f} s\n")
        harness.figure("time / floor", ours.seconds / least)
        if peer:
            theirs, some = runs["Thorbecke's mdd"], [receivers * i // 4 for i in (1, 2, 3)]
            harness.figure("speed / mdd's", theirs.seconds / ours.seconds)
            harness.figure("peak memory / mdd's", ours.peak / theirs.peak)
            his = np.memmap("theirs.su", su_trace(samples), "r", shape=(receivers, receivers))
            apart = difference(vsm.read_rsf("ours.rsf")[0][:, some], his["samples"][:, some])
            harness.figure("difference from mdd", apart)
            if not apart < DISAGREEMENT:
                sys.exit("the two programs disagree")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
