"""The numbers that the paper quotes, and the one figure that needs arithmetic."""

import json
from pathlib import Path

import numpy as np
from xarray import DataArray

import vsm
from timelapse import mars

#: The distance that no score includes, at each end of the line.
MARGIN = 500.0
TOP, BOTTOM = mars.reservoir_times()
SURFACE = 2 * mars.WATER_DEPTH / mars.BASE.water
#: Two-way times: the whole image, its deep part, the reservoir, and the sea surface's reflection.
WHOLE, DEEP = (0.0, 3.3), (2.5, 3.3)
RESERVOIR, MULTIPLE = (TOP - 0.04, BOTTOM + 0.04), (SURFACE - 0.05, SURFACE + 0.05)


def _cut(file: Path, times: tuple[float, float]) -> DataArray:
    image = vsm.read(file).squeeze()
    return image.sel(x=slice(MARGIN, image.x[-1] - MARGIN), time=slice(*times))


def nrms(*files: Path, windows: dict[str, tuple[float, float]]) -> dict[str, float]:
    """The NRMS of each pair of images, under the name of its window."""
    pairs = zip(windows.items(), files[::2], files[1::2], strict=True)
    return {name: vsm.nrms(_cut(a, times), _cut(b, times)) for (name, times), a, b in pairs}


def images(truth: Path, *files: Path, names: list[str]) -> dict[str, float]:
    """Each image's deep match with the true one, and its sea surface over its reservoir."""
    found = {}
    for name, file in zip(names, files, strict=True):
        found[f"{name}-match"] = vsm.match(_cut(file, DEEP), _cut(truth, DEEP))
        found[f"{name}-multiple"] = float(_cut(file, MULTIPLE).std() / _cut(file, RESERVOIR).std())
    return found


def ratios(*files: Path, pairs: dict[str, tuple[str, str]]) -> dict[str, float]:
    """One number over another, for each of `pairs`."""
    known = {key: x for file in files for key, x in json.loads(file.read_text()).items()}
    return {name: known[above] / known[below] for name, (above, below) in pairs.items()}


def gates(*files: Path, receiver: float, aperture: float) -> dict[str, float]:
    """The percentages of one receiver's downgoing energy that the two gates remove."""
    near = slice(receiver - aperture, receiver + aperture)
    down, long, short = (
        float(np.square(vsm.read(file).sel(receiver=receiver, shot=near)).sum()) for file in files
    )
    return {"long-removes": 100 * (1 - long / down), "short-removes": 100 * (1 - short / down)}


def bubbles(*files: Path, target: Path, receiver: float, note: str) -> None:
    """One receiver's autocorrelations in the base and the repeat, and their difference."""
    base, repeat = (vsm.read(file).sel(receiver=receiver, lag=slice(-0.5, 0.5)) for file in files)
    titles, panels = ["Base", "Repeat", "Repeat − base"], [repeat, repeat - base]
    base.vsm.plot(panels=panels, title=titles, clip=0.15, height=6, note=note, plot=target)
