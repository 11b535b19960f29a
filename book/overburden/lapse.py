"""The surface-seismic processing of the Peace River stand-in, and the measurements on it."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from overburden import earth, peace
from overburden.earth import Cube
from overburden.scores import cut, image, match

import vsm

#: The depths of the overburden's marker, and of the reservoir, in the images.
ABOVE, RESERVOIR = (455.0, 515.0), (540.0, 625.0)
ZOOMS = (RESERVOIR, RESERVOIR, ABOVE)


def cleaned(survey: Path, *, slowest: float) -> Cube:
    """Surface records with shots of equal energy, less the waves slower than `slowest`."""
    data, axes = vsm.read_survey(survey)
    gathers = np.swapaxes(data / np.linalg.norm(data, axis=(1, 2), keepdims=True), 0, 1)
    padded = (2 * axes.shot.n, 2 * axes.time.n)
    k, f = np.fft.fftfreq(padded[0], axes.shot.step), np.fft.rfftfreq(padded[1], axes.time.step)
    slowness = np.abs(k)[:, None] / np.maximum(f, f[1])
    fan = np.sin(np.pi / 2 * np.clip(2 - 2 * slowness * slowest, 0, 1)) ** 2
    kept = np.fft.irfft2(fan * np.fft.rfft2(gathers, padded), padded)
    return np.swapaxes(kept[:, : axes.shot.n, : axes.time.n], 0, 1), tuple(axes)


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
