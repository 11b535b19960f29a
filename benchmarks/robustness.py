"""How deconvolution and correlation degrade on the seabed set as it is made more like field data.

Each row spoils the three surveys in one way, and runs the whole recipe. Nothing is timed.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import harness
import vsm
from vsm.arrays import Float32
from vsm.dsp import fourier, tapers

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import seabed

NAMES = ("base", "repeat", "monitor")


@dataclass(frozen=True)
class Case:
    noise: float = 0.0
    gains: float = 0.0
    calibrated: bool = False
    dead: int = 0
    gap: tuple[int, int] = (0, 0)
    stride: int = 1


CASES = {
    "clean": Case(),
    "noise, 2% of the rms": Case(noise=0.02),
    "noise, 10% of the rms": Case(noise=0.1),
    "noise, 50% of the rms": Case(noise=0.5),
    "geophone gains off by up to 20%": Case(gains=0.2),
    "the same, calibrated": Case(gains=0.2, calibrated=True),
    "6 dead receivers": Case(dead=6),
    "a gap of 40 shots, 400 m to one side": Case(gap=(160, 200)),
    "a gap of 40 shots overhead": Case(gap=(100, 140)),
    "receivers every 20 m": Case(stride=2),
    "receivers every 50 m": Case(stride=5),
}


def noise_like(cube: Float32, rng: np.random.Generator) -> Float32:
    """Noise from 5 to 60 Hz, with the rms of `cube`."""
    n = cube.shape[-1]
    band = tapers.band_pass(fourier.frequencies(n, 0.004), (2, 5, 60, 80)).astype(np.float32)
    noise = fourier.irfft(fourier.rfft(rng.standard_normal(cube.shape, np.float32), n) * band, n)
    return noise * (cube.std() / noise.std())


def spoiled(name: str, case: Case) -> tuple[Float32, Float32]:
    """The receivers' faults are the same in all surveys, as on a permanent array; noise is not."""
    pressure, vertical = (cube.copy() for cube in seabed.survey(name))
    rng = np.random.default_rng(0)
    vertical *= 1 + rng.uniform(-case.gains, case.gains, (121, 1))
    dead = rng.choice(np.delete(np.arange(121), seabed.CENTRE), case.dead, replace=False)
    rng = np.random.default_rng(1 + NAMES.index(name))
    for cube in (pressure, vertical):
        if case.noise:
            cube += case.noise * noise_like(cube, rng)
        cube[:, dead] = 0
        cube[slice(*case.gap)] = 0
    return pressure[:, :: case.stride], vertical[:, :: case.stride]


def recipes(name: str, case: Case) -> Iterator[Float32]:
    """Deconvolution, then gated and source-deconvolved correlation, back on all 121 receivers."""
    axes = replace(seabed.AXES, receiver=seabed.AXES.receiver[:: case.stride])
    fields = spoiled(name, case)
    scale = vsm.calibrate(*fields, axes) if case.calibrated else 1.0
    up, down = vsm.separate(*fields, axes, scale=scale)
    shots, inversion = vsm.Shots(seabed.TAPER), vsm.Inversion(seabed.VELOCITY)
    direct = vsm.gate(down, axes, seabed.ARRIVALS[:, :: case.stride], before=0.05, after=0.2)
    incident = vsm.deconvolve_source(direct, axes, wavelet=25)
    for virtual in (
        vsm.deconvolve_multidimensional(
            up, down, axes, inversion=inversion, wavelet=25, shots=shots
        ),
        vsm.correlate(up, axes, incident=incident, shots=shots),
    ):
        whole = np.zeros((121, 121, virtual.shape[-1]), np.float32)
        whole[:: case.stride, :: case.stride] = virtual
        yield whole


def scores(base: Float32, repeat: Float32, monitor: Float32) -> list[str]:
    """The set's three scores, over the traces that the case has."""
    kept = seabed.scored(base).any(axis=1)
    true, change = seabed.truth()[kept], (seabed.truth("monitor") - seabed.truth())[kept]
    match = vsm.match(seabed.scored(base)[kept], true)
    difference = vsm.match(seabed.scored(monitor - base)[kept], change)
    return [f"{match:.3f}", f"{seabed.nrms(base, repeat):.1f}%", f"{difference:.3f}"]


def main() -> None:
    rows = []
    for label, case in CASES.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", vsm.VsmWarning)
            results = zip(*(recipes(name, case) for name in NAMES), strict=True)
            cells = [cell for surveys in results for cell in scores(*surveys)]
        warned = any("alias" in str(warning.message) for warning in caught)
        rows.append([label + (" (warns)" if warned else ""), *cells])
    heading = ["MDD: match", "NRMS", "change", "correlation: match", "NRMS", "change"]
    harness.table(["", *heading], rows)


if __name__ == "__main__":
    main()
