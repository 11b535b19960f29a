"""The surface-seismic processing of the Peace River stand-in, and the measurements on it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

import vsm
from overburden import earth, peace
from overburden.earth import Cube
from overburden.scores import cut, image, match

#: The depths of the overburden's marker, and of the reservoir, in the images.
ABOVE, RESERVOIR = (455.0, 515.0), (540.0, 625.0)


def fan(data: np.ndarray, axis: int, spacing: float, step: float, weight: Callable) -> np.ndarray:
    """Filter `data` in f-k. `weight` is a function of the slowness along `axis`."""
    moved = np.moveaxis(data, axis, 1)
    n, padded = moved.shape[1:], [2 * n for n in moved.shape[1:]]
    k, f = np.fft.fftfreq(padded[0], spacing), np.fft.rfftfreq(padded[1], step)
    spectra = np.fft.rfft2(moved, padded) * weight(-k[:, None] / np.maximum(f, f[1]))
    return np.moveaxis(np.fft.irfft2(spectra, padded)[:, : n[0], : n[1]], 1, axis)


def _fall(x: np.ndarray) -> np.ndarray:
    """1 up to 0, and 0 from 1 on."""
    return np.cos(np.pi / 2 * np.clip(x, 0, 1)) ** 2


def upgoing(vsp: Path, *, size: peace.Size) -> Cube:
    """The waves that travel up the well at no less than the speed of P waves."""
    data, axes = vsm.read_survey(vsp)
    spacing, vp = np.linalg.norm(size.well[1] - size.well[0]), peace.LAYERS[0, 1]
    from_end = size.downhole / 2 - np.abs(np.arange(size.downhole) - (size.downhole - 1) / 2)
    data = data * _fall(1 - from_end / (0.15 * size.downhole))[:, None]
    kept = fan(
        data, 1, spacing, axes.time.step, lambda p: _fall(3 * p * vp) * _fall(-3 * (p * vp + 1))
    )
    return kept, tuple(axes)


def cleaned(survey: Path, *, slowest: float) -> Cube:
    """Surface records with shots of equal energy, less the waves slower than `slowest`."""
    data, axes = vsm.read_survey(survey)
    data = data / np.linalg.norm(data, axis=(1, 2), keepdims=True)
    kept = fan(data, 0, axes.shot.step, axes.time.step, lambda p: _fall(2 * slowest * abs(p) - 1))
    return kept, tuple(axes)


def changes(base: Path, monitor: Path, *models: Path) -> dict:
    """What differs between the surveys: vertical delays below the shots, strengths, and NRMS."""
    (ours, axes), (theirs, _) = vsm.read_survey(monitor), vsm.read_survey(base)
    ratios = np.linalg.norm(ours, axis=(1, 2)) / np.linalg.norm(theirs, axis=(1, 2))
    numbers = {"strengths": [100 * ratios.min(), 100 * ratios.max()]}
    for name, pair in (("delay-p", models[:2]), ("delay-s", models[2:])):
        (old, _, z), (new, *_) = (image(path, earth.SHOT_DEPTH, 200) for path in pair)
        numbers[name] = 1000 * np.trapezoid(1 / new - 1 / old, z).mean()
    shifts = vsm.time_shifts(ours, theirs, axes, max_shift=0.01, window=None)
    aligned = vsm.align(ours / ratios[:, None, None], axes, shifts)
    return numbers | {
        "peace-raw": vsm.nrms(ours, theirs),
        "peace-aligned": vsm.nrms(aligned, theirs),
    }


def radiation(virtual: Path, real: Path, *, size: peace.Size) -> dict:
    """The direct wave up the well, over that down the well, from the middle receiver (dB)."""
    source, numbers = size.downhole // 2, {}
    along = np.linalg.norm(size.well - size.well[source], axis=1)
    for name, path in (("upward-virtual", virtual), ("upward-real", real)):
        data, axes = cut(path, 0, 0.3)
        late = axes.time.values - along[:, None] / peace.LAYERS[0, 1]
        energy = np.sum(data[source] ** 2 * (np.abs(late) < 0.5 / size.frequency), axis=1)
        far = (along > 90) & (along < 165)
        up, down = energy[:source][far[:source]], energy[source:][far[source:]]
        numbers[name] = 10 * np.log10(up.mean() / down.mean())
    return numbers


def under(path: Path, depths: tuple[float, float], span: tuple[float, float]) -> np.ndarray:
    values, x, _ = image(path, *depths)
    return values[(x >= span[0]) & (x <= span[1])]


def images(*paths: Path, size: peace.Size) -> dict:
    """From the base and monitor images of virtual, surface and real downhole sources."""
    pairs = {"virtual": paths[:2], "surface": paths[2:4], "real": paths[4:]}
    numbers, differences = {}, {}
    for name, (base, monitor) in pairs.items():
        old, new = (under(path, ABOVE, peace.STEAM) for path in (base, monitor))
        numbers[f"lapse-{name}"] = vsm.nrms(new, old)
        noise = np.std(new - old)
        old, new = (under(path, RESERVOIR, peace.STEAM) for path in (base, monitor))
        differences[name] = new - old
        numbers[f"signal-{name}"] = np.std(new - old) / noise
        power = np.sum(np.abs(np.fft.rfft(old * np.hanning(old.shape[1]), 512)) ** 2, axis=0)
        numbers[f"wavelength-{name}"] = 1 / np.average(
            np.fft.rfftfreq(512, size.cell), weights=power
        )
    wavenumber = 2 * size.frequency / peace.LAYERS[3, 1]
    for name in ("virtual", "surface"):
        numbers[f"change-{name}"] = match(
            differences[name], differences["real"], wavenumber, size.cell
        )
    numbers["lapse-gain"] = numbers["lapse-surface"] / numbers["lapse-virtual"]
    numbers["resolution"] = numbers["wavelength-surface"] / numbers["wavelength-virtual"]

    z, fine = image(paths[0], *RESERVOIR)[2], np.arange(*RESERVOIR, 0.1)
    old, new = (under(p, RESERVOIR, (peace.STEAM[0] + 15, peace.FAULT - 15)) for p in paths[:2])
    old, new = (np.sinc((fine[:, None] - z) / size.cell) @ v.mean(axis=0) for v in (old, new))
    top = fine < peace.BASE
    numbers["brightening"] = new[top].min() / old[top].min()
    numbers["sag"] = fine[new.argmax()] - fine[old.argmax()]
    return numbers
