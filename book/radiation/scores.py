"""Virtual-source gathers, their radiation patterns and their phases, against the ground truth."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from radiation import earth
from radiation.earth import Cube, Size
from scipy import fft

import vsm
from vsm import Axis
from vsm.dsp.tapers import edge_taper

#: The virtual sources that are scored, and the near and far offsets (m).
SOURCES, NEAR, FAR = (-160, -80, 0, 80, 160), (0, 150), (200, 350)
#: The times that hold the four reflections, and the later ones that hold little (s).
WINDOW, LATE = (0.064, 0.4), (0.4, 0.6)
#: Spectra are judged between these multiples of the peak frequency, at these angles (degrees).
BAND, STEEP, WIDE = (0.5, 1.7), (0, 30), (35, 55)
RECIPES = "ungated gated ungated-fixed gated-fixed hybrid ungated-own gated-own mdd"
PATTERNS = "real down direct ungated gated ungated-fixed gated-fixed"


def inside(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return (values >= limits[0] - 1e-6) & (values <= limits[1] + 1e-6)


def beside_truth(
    virtual: Path, truth: Path, source: float, times: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray, vsm.Axes]:
    """One virtual gather and the true one, at the same offsets and `times`, and their axes."""
    (ours, axes), (true, true_axes) = vsm.read_survey(virtual), vsm.read_survey(truth)
    offsets = Axis(axes.receiver.n, axes.receiver.origin - source, axes.receiver.step)
    gather = ours[np.argmin(abs(axes.shot.values - source))][:, inside(axes.time.values, times)]
    traces = inside(true_axes.receiver.values, (offsets.origin, offsets.last))
    samples = np.flatnonzero(inside(true_axes.time.values, times))
    time = true_axes.time[samples[0] : samples[-1] + 1]
    return gather, true[0][traces][:, samples], vsm.Axes(time, offsets)


def score(virtual: Path, truth: Path) -> dict[str, float]:
    """The mean matches at near and far offsets, and the late rms as a percentage of the early."""
    rows = []
    for source in SOURCES:
        ours, true, axes = beside_truth(virtual, truth, source, WINDOW)
        near, far = (inside(abs(axes.receiver.values), limits) for limits in (NEAR, FAR))
        reach = round(0.048 / axes.time.step)
        late = beside_truth(virtual, truth, source, LATE)[0][near].astype(float)
        matches = [vsm.match(ours[part], true[part], reach=reach) for part in (near, far)]
        rows.append([*matches, 100 * late.std() / ours[near].astype(float).std()])
    return dict(zip(("near", "far", "late"), np.mean(rows, axis=0).tolist(), strict=True))


def gathers(truth: Path, *virtual: Path) -> dict[str, float]:
    """The scores of every file, under its own name, and the differences that the claims need."""
    found = {
        f"{path.stem}-{key}": value for path in virtual for key, value in score(path, truth).items()
    }
    gains = {
        "gate-gain": ("flat-gated-near", "flat-ungated-near"),
        "correction-gain": ("flat-ungated-fixed-near", "flat-ungated-near"),
        "far-gain": ("flat-ungated-fixed-far", "flat-gated-far"),
        "coverage-gain": ("flat-ungated-fixed-far", "flat-gated-fixed-far"),
        "hybrid-gain": ("flat-hybrid-near", "flat-gated-near"),
        "shared-gain": ("varying-ungated-fixed-near", "varying-ungated-near"),
        "own-gain": ("varying-gated-own-near", "varying-gated-fixed-near"),
    }
    found |= {name: found[first] - found[second] for name, (first, second) in gains.items()}
    corrected = found["flat-ungated-fixed-late"]
    return found | {
        "late-gain": found["flat-ungated-late"] / corrected,
        "late-ratio": found["flat-gated-fixed-late"] / corrected,
    }


def spectrum(gather: Path) -> Cube:
    """The f-k amplitude of the middle gather of a file."""
    cube, axes = vsm.read_survey(gather)
    traces = cube[axes.shot.n // 2] * edge_taper(axes.receiver.n, axes.receiver.n // 8)[:, None]
    power, grid = vsm.Radiation.from_downgoing(traces, vsm.Axes(axes.time, axes.receiver)).pattern()
    return np.sqrt(power), grid


def sector(
    grid: tuple[Axis, ...], size: Size, angles: tuple[float, float]
) -> tuple[np.ndarray, ...]:
    """Which cells lie in the band and between `angles`; and their frequencies and sines."""
    frequency, wavenumber = np.meshgrid(grid[0].values / size.frequency, grid[1].values)
    sine = abs(wavenumber) * earth.VP / np.maximum(frequency * size.frequency, 1e-9)
    cells = inside(frequency, BAND) & inside(sine, tuple(np.sin(np.radians(angles))))
    return cells, frequency[cells], sine[cells]


def patterns(*files: Path, size: Size) -> dict[str, float]:
    """Each pattern's ripple about a smooth surface, and its level at wide angles; both in dB."""
    found = {}
    for name, path in zip(PATTERNS.split(), files, strict=True):
        values, grid = vsm.read_rsf(path)
        cells, f, s = sector(grid, size, (STEEP[0], WIDE[1]))
        level = 20 * np.log10(values[cells].astype(float))
        smooth = np.column_stack([f**0, f, f**2, s**2, s**4, f * s**2])
        found[f"{name}-ripple"] = float(np.std(level - smooth @ np.linalg.lstsq(smooth, level)[0]))
        steep, wide = (values[sector(grid, size, angles)[0]].mean() for angles in (STEEP, WIDE))
        found[f"{name}-wide"] = float(20 * np.log10(wide / steep))
    return found | {
        "gate-smooths": found["ungated-ripple"] - found["gated-ripple"],
        "gate-narrows": found["ungated-wide"] - found["gated-wide"],
        "stays-narrow": found["ungated-fixed-wide"] - found["gated-fixed-wide"],
        "correction-smooths": found["ungated-ripple"] / found["ungated-fixed-ripple"],
    }


def phase_error(virtual: Path, truth: Path) -> list[Cube]:
    """The central gather's absolute f-k phase error in degrees, and the truth's amplitude."""
    # All lags count: a pattern of zero phase spreads each reflection to both sides, and far.
    (cube, axes), (true, true_axes) = vsm.read_survey(virtual), vsm.read_survey(truth)
    receivers, well = axes.receiver.n, (axes.receiver.origin, axes.receiver.last)
    pair = cube[axes.shot.n // 2], true[0][inside(true_axes.receiver.values, well)]
    shape, taper = (2 * receivers + 1, axes.time.n), edge_taper(receivers, receivers // 6)[:, None]
    step = 1 / (shape[0] * axes.receiver.step)
    grid = (
        Axis(shape[1] // 2 + 1, 0, 1 / (shape[1] * axes.time.step), "Frequency", "Hz"),
        Axis(shape[0], -step * receivers, step, "Wavenumber", "1/m"),
    )
    first, second = (fft.fftshift(fft.rfft2(x * taper, shape), axes=0)[::-1] for x in pair)
    delay = np.exp(-2j * np.pi * grid[0].values * (axes.time.origin - true_axes.time.origin))
    return [(abs(np.angle(first * delay * second.conj(), deg=True)), grid), (abs(second), grid)]


def phases(truth: Path, ungated: Path, gated: Path, *, size: Size) -> dict[str, float]:
    """Mean phase errors, weighted by the truth's amplitude, at steep and at wide angles."""
    found = {}
    for name, path in (("ungated", ungated), ("gated", gated)):
        (error, grid), (weight, _) = phase_error(path, truth)
        for kind, angles in (("steep", STEEP), ("wide", WIDE)):
            cells = sector(grid, size, angles)[0]
            found[f"{name}-phase-{kind}"] = float(np.average(error[cells], weights=weight[cells]))
    return found | {
        "gate-phase-cost": found["gated-phase-steep"] - found["ungated-phase-steep"],
        "gate-phase-growth": found["gated-phase-wide"] - found["gated-phase-steep"],
    }
