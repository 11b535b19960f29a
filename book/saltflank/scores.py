"""How well the gathers agree, and how much of each reflector the images put in its place."""

from pathlib import Path

import dome
import numpy as np
import xarray as xr
from scipy.ndimage import map_coordinates
from scipy.signal import hilbert

import vsm

#: The depths between which the flank is scored, and the step along a reflector.
TOP, BASE, STEP = 900.0, 4500.0, 10.0
#: An event counts from this many times the clutter, which Gaussian noise reaches 1% of the time.
SIGNIFICANT = 3.0
#: How far the search goes at most, short of the next bed; how far the control moves a reflector.
SEARCH, DECOY = 240.0, 250.0
#: The time up to which gathers are scored, and where the two false events lie.
WINDOW, FALSE_LAGS = 1.5, (0.58, 0.65)
FALSE_BOX = {"x": slice(-400, -150), "depth": slice(2200, 4000)}


def along(line: np.ndarray) -> np.ndarray:
    """The x, z and dip (in radians) of even points on `line`, within the depths that are scored."""
    x, z = line[(line[:, 1] >= TOP) & (line[:, 1] <= BASE)].T
    distance = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(z))))
    x, z = (np.interp(np.arange(0, distance[-1], STEP), distance, values) for values in (x, z))
    return np.array([x, z, np.arctan2(np.gradient(z), np.gradient(x))])


FLANK, *_BEDS = map(along, dome.outlines()[0])
BEDS = np.hstack(_BEDS)


def wavelength(depth: np.ndarray, frequency: float) -> np.ndarray:
    return (dome.BACKGROUND.surface + dome.BACKGROUND.gradient * depth) / frequency


def rms(values: xr.DataArray) -> float:
    return float(np.sqrt((values.astype(float) ** 2).mean()))


def clutter(image: xr.DataArray, frequency: float) -> xr.DataArray:
    """The image in the sediments, where there is nothing to image; NaN elsewhere."""
    x, z = image.x.values[:, None], image.depth.values
    margin = np.minimum(wavelength(z, frequency), SEARCH)
    empty = (x > dome.flank(z) + margin) & (z > TOP) & (z < BASE)
    for depth in dome.BEDS:
        empty &= np.abs(z - dome.bed(depth, x)) > margin / 2
    return image.where(empty)


def placed(image: xr.DataArray, points: np.ndarray, frequency: float, moved: float = 0) -> list:
    """The percentage of `points` that are placed, and the median error and strength of the peak."""
    x, z, dip = points
    length = wavelength(z - moved * np.cos(dip), frequency)
    away = np.linspace(-2, 2, 257)[:, None] * length
    columns = (x + (moved + away) * np.sin(dip) - image.x.values[0]) / image.x.step
    rows = (z - (moved + away) * np.cos(dip)) / image.depth.step
    envelope = np.abs(hilbert(map_coordinates(image.values, [columns, rows]), axis=0))
    envelope[np.abs(away) > np.minimum(length, SEARCH)] = 0
    error = np.abs(away[envelope.argmax(axis=0), np.arange(len(x))])
    strength = envelope.max(axis=0) / rms(clutter(image, frequency))
    good = (error <= length / 4) & (strength >= SIGNIFICANT)
    return [100 * good.mean(), np.median(error), np.median(strength)]


def lit(last: float, size: dome.Size, receivers: np.ndarray | None) -> float:
    """The percentage of the flank that a shot up to `last` lights by a ray through the array."""
    x, z, dip = FLANK
    ray = vsm.walkaway(dome.BACKGROUND, z, np.degrees(dip), -x, receivers, max_offset=last)
    passes = (ray.crossing >= size.well.origin) & (ray.crossing <= size.well.last)
    return 100 * np.atleast_2d(passes).any(axis=0).mean()


def images(*files: Path, size: dome.Size, lines: list[int], short: int) -> dict:
    """The scores of each image, under the name of its file, and what follows from them."""
    image = {file.stem.removesuffix("-image"): vsm.read(file) for file in files}
    n, false, f = {}, {}, size.frequency
    for name, each in image.items():
        n[f"flank-{name}"], n[f"error-{name}"], n[f"strength-{name}"] = placed(each, FLANK, f)
        n[f"beds-{name}"] = placed(each, BEDS, f)[0]
        truth = image["real-zero" if name.endswith("zero") else "real"]
        n[f"likeness-{name}"] = float(xr.corr(each.astype(float), truth.astype(float)))
        false[name] = rms(clutter(each, f).sel(FALSE_BOX))
    main = [image[name] for name in ("real", "virtual", "real-zero", "virtual-zero")]
    n["decoy"] = max(placed(each, part, f, DECOY)[0] for each in main for part in (FLANK, BEDS))
    n["clearer"] = n["strength-virtual"] / n["strength-virtual-zero"]
    n["gain-long"] = n["flank-virtual"] - n["flank-virtual-zero"]
    n["gain-short"] = n[f"flank-{short}"] - n[f"flank-{short}-zero"]
    n["gain-line"] = n["flank-virtual-zero"] - n[f"flank-{short}-zero"]
    for kind, receivers in (("", size.well.values[:, None]), ("-zero", None)):
        n[f"placed{kind}"] = np.array([n[f"flank-{last}{kind}"] for last in lines])
        n[f"lit{kind}"] = np.array([lit(last, size, receivers) for last in lines])
        n[f"ray-error{kind}"] = np.abs(n[f"placed{kind}"] - n[f"lit{kind}"]).mean()
    n["false-zero-tapered"] = 100 * false["tapered-zero"] / false["virtual-zero"]
    n["false-zero-short"] = 100 * false[f"{short}-zero"] / false["virtual-zero"]
    return n | {"lines": lines, "dips": np.degrees([FLANK[2].max() - np.pi / 2, BEDS[2].max()])}


def gathers(*files: Path) -> dict:
    """The matches of the muted gathers at SOURCE, and what is left of the false event."""
    real, bare, virtual, summed, buried, tapered, cone, bare_cone = map(vsm.read, files)
    times = slice(-1e-4, WINDOW - 1e-4)
    real = real.sel(shot=dome.SOURCE, time=times)
    bare = bare.sel(depth=dome.SOURCE, time=times).values  # a shot gather, by reciprocity
    below = real.depth.values >= dome.SOURCE
    truths = {"real": real.values, "bare": bare, "down": real.values - bare}
    n = {}
    for name, each in {"virtual": virtual, "summed": summed, "buried": buried}.items():
        gather = each.sel(source=dome.SOURCE).values[:, : real.time.size]
        for truth, true in truths.items():
            for part, kept in {"all": slice(None), "below": below, "above": ~below}.items():
                n[f"{name}-{truth}-{part}"] = vsm.match(gather[kept], true[kept])
    false = {"depth": dome.PROBE, "lag": slice(*FALSE_LAGS)}
    event = rms(cone.sel(false).sum("shot"))
    n["false-bare"] = 100 * rms(bare_cone.sel(false).sum("shot")) / event
    n["false-tapered"] = 100 * rms(tapered.sel(false)) / event
    return n


def plans(*files: Path) -> dict:
    """Readings from the two charts at SOURCE, and the span of the fan."""
    gentle, strong, fan, crossing = map(vsm.read, files)
    reach = [chart.sel(depth=dome.SOURCE, dip=[30, 90, 120]).values for chart in (gentle, strong)]
    spans = [[float(each.min()), float(each.where(each < 1e29).max())] for each in (fan, crossing)]
    return dict(zip(("gentle", "strong", "fan", "crossing"), reach + spans, strict=True))
