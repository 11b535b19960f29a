"""The measurements on the synthetic case study. Each number bears the `name` of its earth."""

from __future__ import annotations

import json
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from overburden import earth

import vsm

#: Gathers are scored in this window, up to this offset.
WINDOW, NEAR = (0.05, 0.25), 200
#: The virtual sources on which all recipes are compared.
COMPARED = slice(800, 1000)
#: The far ends of the bands of offsets.
BANDS = np.arange(100, 900, 100)
#: The part of the images that is scored.
IMAGED = {"x": slice(800, 1400), "depth": slice(470, 680)}


def named(name: str, numbers: dict) -> dict:
    return {f"{name}-{key}": float(number) for key, number in numbers.items()}


def match(ours: xr.DataArray, true: Path, **limits: object) -> xr.DataArray:
    """The match of virtual sources with `true` ones, which may have more receivers."""
    theirs = vsm.read(true)
    same = {dim: ours[our].values for dim, our in zip(theirs.dims, ours.dims, strict=True)}
    return ours.vsm.nrms(theirs.sel(same, method="nearest").values, measure="match", **limits)


def gather_matches(ours: xr.DataArray, true: Path) -> xr.DataArray:
    near = {"tmin": WINDOW[0], "tmax": WINDOW[1], "maxoffset": NEAR}
    return match(ours, true, mode="gather", **near)


def gathers(virtual: Path, ungated: Path, smooth: Path, real: Path, ideal: Path, name: str) -> dict:
    """Median matches along the well."""
    pairs = {
        "real": (virtual, real),
        "ideal": (virtual, ideal),
        "ungated": (ungated, ideal),
        "smooth": (smooth, ideal),
        "ceiling": (real, ideal),
    }
    found = {key: gather_matches(vsm.read(a), b).median() for key, (a, b) in pairs.items()}
    found["gate-gain"] = found["ideal"] - found["ungated"]
    return named(name, found)


def recipes(ideal: Path, *paths: Path) -> dict:
    """Median matches on the receivers of the last recipe, which all of them have."""
    shared = vsm.read(paths[-1]).receiver.values
    found = {}
    for path in paths:
        ours = vsm.read(path).sel(source=shared, receiver=shared)
        found[path.stem] = gather_matches(ours, ideal).sel(source=COMPARED).median()
    found["surface-loss"] = found["open-virtual"] - found["free-virtual"]
    found["gate-gain"] = found["free-virtual"] - found["free-ungated"]
    found["shaping-gain"] = found["open-noise"] - found["open-virtual"]
    return named("recipe", found)


def by_offset(path: Path, ideal: Path, frequency: float) -> xr.DataArray:
    """The match in each band of offsets, in a window that follows the PP reflections."""
    ours = vsm.read(path)
    offset = abs(ours.source - ours.receiver)
    first, last = (np.hypot(offset, 2 * (z - earth.WELL_DEPTH)) for z in earth.REFLECTORS[[0, -1]])
    window = (first / 2500 - 1 / frequency < ours.lag) & (last / 2200 + 1 / frequency > ours.lag)
    masks = (window & (offset > far - 100) & (offset <= far) for far in BANDS)
    with warnings.catch_warnings():
        # A pair whose aperture is off the shot line has a dead trace, which must count against it.
        warnings.filterwarnings("ignore", "traces dead in only one survey")
        found = [float(match(ours, ideal, mode="total", mask=mask)) for mask in masks]
    return xr.DataArray(found, {"offset": BANDS - 50})


def focus(path: Path) -> xr.DataArray:
    """The amplitude at lag zero by offset: its mean over the middle of the well, with peak 1."""
    now = vsm.read(path).sel(source=slice(900, 1300)).sel(lag=0, method="nearest")
    return (now / now.sel(offset=0)).mean("source")


def apertures(ideal: Path, *paths: Path, frequency: float, name: str) -> dict:
    """Each aperture's match at 200-600 m and beyond, and the focus of a short line of shots."""
    found = {}
    for key, path in zip(("all", "straight", "bent", "smooth"), paths[:4], strict=True):
        matches = by_offset(path, ideal, frequency)
        found[f"middle-{key}"] = matches.sel(offset=slice(200, 600)).mean()
        found[f"far-{key}"] = matches.sel(offset=slice(600, None)).mean()
    for key, path in zip(("rough", "smooth"), paths[4:], strict=True):
        found[f"width-{key}"] = (
            focus(path).interp(offset=np.arange(-200, 200, 0.1)) > 0.5
        ).sum() / 10
    found["sharpening"] = found["width-smooth"] / found["width-rough"]
    found["middle-gain"] = found["middle-all"] - found["middle-straight"]
    for key in ("straight", "bent", "smooth"):
        found[f"far-over-{key}"] = found["far-all"] - found[f"far-{key}"]
    return named(name, found)


def images(*paths: Path, name: str) -> dict:
    """Each image's match with the ideal one, and the depth of the reservoir's base."""
    ideal, virtual, surface, real = (vsm.read(path).sel(IMAGED) for path in paths)
    found = {}
    for key, image in {"virtual": virtual, "surface": surface, "real": real}.items():
        found[f"image-{key}"] = image.vsm.nrms(ideal, measure="match", mode="total")
    found["depth"] = virtual.idxmax("depth").median()
    found["depth-error"] = abs(found["depth"] - earth.REFLECTORS[-1])
    found["image-ratio"] = found["image-virtual"] / found["image-surface"]
    found["cleanliness"] = found["image-virtual"] - found["image-real"]
    # The real sources' image is the ideal one plus reflections from above. Fit both.
    parts = np.column_stack([ideal.values.ravel(), (real - ideal).values.ravel()])
    below, above = np.linalg.lstsq(parts, virtual.values.ravel())[0]
    found["from-above"] = abs(above / below)
    return named(name, found)


def averaged(nrms: xr.DataArray, limit: float) -> xr.DataArray:
    """The mean of each gather's NRMS, over its traces with offsets up to `limit`."""
    return nrms.where(abs(nrms[nrms.dims[0]] - nrms.receiver) <= limit).mean("receiver")


def repeatability(*paths: Path, name: str) -> dict:
    """From the NRMS of each trace: raw, after either kind of statics, and of virtual sources."""
    raw, by_shot, by_trace, virtual, statics = map(vsm.read, paths)
    found = {
        "raw-near": averaged(raw, NEAR).median(),
        "raw": averaged(raw, 800).median(),
        "raw-high": averaged(raw, 800).quantile(0.95),
        "by-shot": averaged(by_shot, 800).median(),
        "by-trace": averaged(by_trace, 800).median(),
        "nrms": averaged(virtual, NEAR).median(),
        "statics": 1000 * np.sqrt((statics**2).mean()),
    }
    found["offset-growth"] = found["raw"] / found["raw-near"]
    found["nrms-gain"] = found["by-shot"] / found["nrms"]
    return named(name, found)


def upper_octave(*paths: Path, frequency: float, tmax: float) -> dict:
    """The NRMS of the highest octave of the records: raw, and after a static for each shot."""
    from scipy import signal  # slow to load, and no other step needs it

    records, band = [vsm.read(path) for path in paths], [1.25 * frequency, 2.5 * frequency]
    passing = signal.butter(
        4, band, "bandpass", fs=1 / np.ptp(records[0].time.values[:2]), output="sos"
    )
    base, *moved = (r.copy(data=signal.sosfiltfilt(passing, r)) for r in records)
    raw, aligned = (averaged(m.vsm.nrms(base, tmin=0, tmax=tmax), 800) for m in moved)
    found = {"raw-high": raw.quantile(0.95), "by-shot": aligned.median()}
    return named("octave", found) | {"octave": band}


def sparse_lines(*paths: Path, taper: int, tmax: float) -> dict:
    """The NRMS of virtual sources from every n-th shot of two lines that share no shot."""
    base, between, shifted = zip(*(map(vsm.read, paths[i::2]) for i in (0, 1)), strict=True)
    found = {}
    for n, moved in ((1, between), (2, shifted), (4, shifted), (8, shifted)):
        old, new = (
            data[::n].vsm.correlate(direct[::n], taper=taper // n, maxlag=tmax)
            for data, direct in (base, moved)
        )
        found[n * earth.SHOTS.step] = averaged(new.vsm.nrms(old), NEAR).median().item()
    return {"spacings": list(found), "nrms-sparse": list(found.values())}


def over_fields(*paths: Path) -> dict:
    """The least and the greatest of each number, over the random fields."""
    found: dict[str, list[float]] = {}
    for path in paths:
        for key, number in json.loads(path.read_text()).items():
            found.setdefault(key.partition("-")[2], []).append(number)
    least = {key: min(numbers) for key, numbers in found.items()}
    return named("least", least) | named("most", {key: max(found[key]) for key in found})
