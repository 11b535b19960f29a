"""The measurements on the synthetic case study."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from overburden import earth
from overburden.earth import Cube, Size

import vsm
from vsm import Axes, Axis

#: The shots under the taper at each end of the line, and half the length of the short line.
TAPER, SHORT = 30, 150.0
#: Equation 6 takes shots this near: it would raise distant ones, whose first arrivals are weak.
SHAPED = 400.0
#: Its stabiliser, as a share of each trace's mean power.
DAMPING = 0.3
#: The virtual sources that the original shows.
SHOWN = (900, 1100, 1300)
#: Those in the middle of the hydrophones, on which all recipes are compared.
DUAL = range(850, 951, 10)
#: Gathers are scored in this window, up to this offset.
WINDOW, NEAR = (0.05, 0.25), 200
#: The ends of the offset bands.
BANDS = np.arange(100, 900, 100)
#: The largest offsets of the NRMS curves.
LIMITS = (200, 400, 800)


def index(axis: Axis, coordinate: float) -> int:
    return round((coordinate - axis.origin) / axis.step)


def cut(path: Path, start: float, end: float) -> tuple[np.ndarray, Axes]:
    """A file's samples from `start` to `end` on axis 1."""
    data, axes = vsm.read_survey(path)
    kept = slice(*np.searchsorted(axes.time.values, (start - 1e-6, end + 1e-6)))
    return data[..., kept], replace(axes, time=axes.time[kept])


def image(path: Path, top: float, bottom: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An image between two depths, ``(x, z)``, with its x and z."""
    values, (depth, distance) = vsm.read_rsf(path)
    kept = (depth.values >= top) & (depth.values <= bottom)
    return values[:, kept], distance.values, depth.values[kept]


def offsets(axes: Axes) -> np.ndarray:
    return vsm.Geometry.from_axes(axes).offsets()


def match(ours: np.ndarray, true: np.ndarray, frequency: float, step: float) -> float:
    """The match through one filter that reaches most of a period either way."""
    return vsm.match(ours, true, reach=round(0.84 / (frequency * step)))


def gather_matches(path: Path, truth: Path, size: Size, at: Iterable[float]) -> list[float]:
    """The match of the gather at each x. The truth may have more receivers, at the far end."""
    (ours, axes), (true, _) = cut(path, *WINDOW), cut(truth, *WINDOW)
    near = offsets(axes) <= NEAR
    picked = ((k, np.flatnonzero(near[k])) for k in (index(axes.shot, x) for x in at))
    return [match(ours[pick], true[pick], size.frequency, axes.time.step) for pick in picked]


def gathers(
    real: Path, ideal: Path, virtual: Path, smooth: Path, *others: Path, size: Size
) -> dict:
    """The matches of the gathers shown, the medians of all, and those of each recipe."""
    numbers = {
        "shown-real": gather_matches(virtual, real, size, SHOWN),
        "shown-ideal": gather_matches(virtual, ideal, size, SHOWN),
    }
    for name, pair in {
        "virtual-real": (virtual, real),
        "virtual-ideal": (virtual, ideal),
        "real-ideal": (real, ideal),
        "smooth-ideal": (smooth, ideal),
    }.items():
        numbers[name] = np.median(gather_matches(*pair, size, size.receivers.values))
    for path in (virtual, *others):
        numbers[f"recipe-{path.stem}"] = np.median(gather_matches(path, ideal, size, DUAL))
    numbers["shaping-gain"] = numbers["recipe-shaped"] - numbers["recipe-vz-virtual"]
    numbers["gate-gain"] = numbers["recipe-vz-virtual"] - numbers["recipe-ungated"]
    numbers["complexity-gain"] = numbers["virtual-ideal"] - numbers["smooth-ideal"]
    return numbers


def by_offset(path: Path, ideal: Path, size: Size) -> list[float]:
    """The match in each band of offsets, in a window that follows the PP reflections."""
    (ours, axes), (true, _) = cut(path, 0, 0.5), cut(ideal, 0, 0.5)
    offset, period = offsets(axes)[..., None], 1 / size.frequency
    first, last = (np.hypot(offset, 2 * (z - earth.WELL_DEPTH)) for z in earth.REFLECTORS[[0, -1]])
    t = axes.time.values
    window = (t > first / 2500 - period) & (t < last / 2200 + period)
    band = np.searchsorted(BANDS, offset[..., 0])
    return [
        match(
            (ours * window)[band == k], (true * window)[band == k], size.frequency, axes.time.step
        )
        for k in range(len(BANDS))
    ]


def focus(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Offsets, and the amplitude there at lag zero: its mean over virtual sources, peak 1."""
    data, axes = vsm.read_survey(path)
    inner = data[index(axes.shot, SHOWN[0]) : index(axes.shot, SHOWN[-1]) + 1]
    now = inner[..., index(axes.time, 0)]
    return axes.receiver.values, (now / now[:, [index(axes.receiver, 0)]]).mean(axis=0)


def focus_width(path: Path) -> float:
    """The full width of the focus at half its height."""
    offset, height = focus(path)
    fine = np.arange(offset[0], offset[-1], 0.1)
    return 0.1 * np.count_nonzero(np.interp(fine, offset, height) >= 0.5)


def apertures(ideal: Path, *paths: Path, size: Size) -> dict:
    """Each aperture's match at 200-600 m and beyond, and the focus of the short line."""
    *virtual, rough, smooth = paths
    numbers = {"width-rough": focus_width(rough), "width-smooth": focus_width(smooth)}
    numbers["sharpening"] = numbers["width-smooth"] / numbers["width-rough"]
    for name, path in zip(("full", "limited", "smooth"), virtual, strict=True):
        found = np.array(by_offset(path, ideal, size))
        numbers[f"middle-{name}"] = found[(BANDS > 200) & (BANDS <= 600)].mean()
        numbers[f"far-{name}"] = found[BANDS > 600].mean()
    numbers["aperture-middle"] = numbers["middle-full"] - numbers["middle-limited"]
    numbers["aperture-far"] = numbers["far-full"] - numbers["far-limited"]
    numbers["scattering-far"] = numbers["far-full"] - numbers["far-smooth"]
    return numbers


def images(ideal: Path, *paths: Path, size: Size) -> dict:
    """Each image's match with the ideal one under the middle of the well, and its deepest peak."""
    numbers, wavenumber = {}, 2 * size.frequency / earth.LAYERS[1, 1]
    true, x, z = image(ideal, 470, 680)
    middle = (x >= 800) & (x <= 1400)
    for name, path in zip(("virtual", "surface", "real"), paths, strict=True):
        values = image(path, 470, 680)[0][middle]
        numbers[f"image-{name}"] = match(values, true[middle], wavenumber, size.cell)
        numbers[f"depth-{name}"] = np.median(z[values.argmax(axis=1)])
    numbers["depth-error"] = abs(numbers["depth-virtual"] - earth.REFLECTORS[-1])
    numbers["image-ratio"] = numbers["image-virtual"] / numbers["image-surface"]
    numbers["cleanliness"] = numbers["image-virtual"] - numbers["image-real"]
    # The real sources' image is the ideal one plus reflections from above. Fit both.
    virtual, _, real = (image(path, 470, 680)[0][middle].ravel() for path in paths)
    parts = np.column_stack([true[middle].ravel(), real - true[middle].ravel()])
    below, above = np.linalg.lstsq(parts, virtual)[0]
    numbers["from-above"] = abs(above / below)
    return numbers


def curves(monitor: np.ndarray, base: np.ndarray, axes: Axes) -> dict[int, np.ndarray]:
    """For each of `LIMITS`, the mean NRMS of each gather's traces, masked where it has none."""
    traces = vsm.repeatability(monitor, base, axes, mode="trace")
    return {m: np.ma.masked_where(offsets(axes) > m, traces).mean(axis=1) for m in LIMITS}


def curves_of(monitor: Path, base: Path, end: float) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    (ours, axes), (theirs, _) = cut(monitor, 0, end), cut(base, 0, end)
    return axes.shot.values, curves(ours, theirs, axes)


def repeatability(*paths: Path) -> dict:
    """The mean and the peak NRMS before and after statics, and of virtual-source data."""
    base, shifted, aligned, statics, virtual, moved, between = paths
    numbers = {"statics": 1000 * np.sqrt(np.mean(vsm.read_rsf(statics)[0] ** 2))}
    for name, pair in {
        "raw": (shifted, base, 0.7),
        "aligned": (aligned, base, 0.7),
        "virtual": (moved, virtual, 0.37),
        "between": (between, virtual, 0.37),
    }.items():
        found = curves_of(*pair)[1]
        numbers[f"nrms-{name}"] = [found[limit].mean() for limit in LIMITS]
        numbers[f"peak-{name}"] = max(curve.max() for curve in found.values())
    numbers["aligned-far"] = numbers["nrms-aligned"][-1]
    numbers["nrms-gain"] = numbers["aligned-far"] / numbers["nrms-virtual"][0]
    numbers["offset-growth"] = numbers["nrms-raw"][-1] / numbers["nrms-raw"][0]
    return numbers


def sparse_lines(*paths: Path) -> dict:
    """The NRMS of virtual-source data from every n-th shot, when no shot position is repeated."""
    loaded, spacings, found = [cut(path, 0, 1.2) for path in paths], (2, 4, 8), []
    for n in spacings:
        axes = replace(loaded[0][1], shot=earth.SHOTS[::n])
        options = {"max_lag": 0.37, "shots": vsm.Shots(taper=TAPER // n)}
        base, monitor = (
            vsm.correlate(data[::n], axes, incident=direct[::n], **options)
            for (data, _), (direct, _) in (loaded[:2], loaded[2:])
        )
        lags = replace(axes.time, n=base.shape[-1], origin=0)
        found.append(curves(monitor, base, Axes(lags, axes.receiver, axes.receiver))[NEAR].mean())
    return {"spacings": [n * earth.SHOTS.step for n in spacings], "nrms-sparse": found}


def model_ranges(vp: Path, vs: Path) -> dict:
    """The extremes of the overburden's velocities."""
    tops = (image(path, 0, earth.OVERBURDEN - 5)[0] for path in (vp, vs))
    return {name: [v.min(), v.max()] for name, v in zip(("vp", "vs"), tops, strict=True)}


def difference(monitor: Path, base: Path) -> Cube:
    (ours, axes), (theirs, _) = vsm.read_rsf(monitor), vsm.read_rsf(base)
    return ours - theirs, axes


def flattened(survey: Path, mute: Path, *, at: float, length: float) -> Cube:
    """The receiver gather `at` some x, with time measured from its `mute`."""
    data, axes = vsm.read_survey(survey)
    receiver, n = index(axes.receiver, at), round(length / axes.time.step)
    time = Axis(n + 1, -n * axes.time.step, axes.time.step, "Time from the mute", "s")
    pairs = zip(data[:, receiver], vsm.read_rsf(mute)[0][:, receiver], strict=True)
    gather = [np.interp(time.values + end, axes.time.values, trace) for trace, end in pairs]
    return np.array(gather), (time, axes.shot)
