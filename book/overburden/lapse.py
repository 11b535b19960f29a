"""The surface-seismic processing of the Peace River stand-in, and the measurements on it."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from overburden import peace
from overburden.earth import Cube

import vsm

#: The depths of the overburden's marker, and of the reservoir, in the images.
ABOVE, RESERVOIR = (455.0, 515.0), (540.0, 625.0)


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


def radiation(virtual: Path, real: Path, *, size: peace.Size) -> dict:
    """The direct wave up the well, over that down the well, from the middle receiver (dB)."""
    source, numbers = size.downhole // 2, {}
    along = np.linalg.norm(size.well - size.well[source], axis=1)
    for name, path in (("upward-virtual", virtual), ("upward-real", real)):
        data, axes = vsm.read_survey(path)
        late = axes.time.values - along[:, None] / peace.LAYERS[0, 1]
        energy = np.sum(data[source] ** 2 * (np.abs(late) < 0.5 / size.frequency), axis=1)
        far = (along > 90) & (along < 165)
        up, down = energy[:source][far[:source]], energy[source:][far[source:]]
        numbers[name] = 10 * np.log10(up.mean() / down.mean())
    return numbers


def steam(base: Path, monitor: Path) -> dict:
    """How much the top of the reservoir brightens and its base sags, left of the fault."""
    left, fine = slice(peace.STEAM[0] + 15, peace.FAULT - 15), np.arange(*RESERVOIR, 0.1)
    old, new = (
        vsm.read(path).sel(x=left).mean("x").interp(depth=fine, method="cubic")
        for path in (base, monitor)
    )
    top = {"depth": slice(None, peace.BASE)}
    return {
        "brightening": float(new.sel(top).min() / old.sel(top).min()),
        "sag": float(new.idxmax() - old.idxmax()),
    }


def gains(*paths: Path) -> dict:
    """The NRMS above the reservoir by other means, over that by equation 6."""
    shaped, plain, surface = (vsm.read_rsf(path)[0].item() for path in paths)
    return {"shaping-lapse": plain / shaped, "lapse-gain": surface / shaped}
