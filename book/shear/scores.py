"""Windows and scores that the land and seabed experiments share."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
from overburden.earth import Cube

import vsm
from vsm import Axes, Axis

#: The shots under the taper at each end of the line.
TAPER = 30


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


def difference(monitor: Path, base: Path) -> Cube:
    (ours, axes), (theirs, _) = vsm.read_rsf(monitor), vsm.read_rsf(base)
    return ours - theirs, axes
