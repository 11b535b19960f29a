"""Sections as images: colour maps, and a number of pixels that suits the paper."""

from __future__ import annotations

import difflib
import math

import matplotlib as mpl
import numpy as np
from matplotlib.colors import Colormap

from vsm.arrays import Float64
from vsm.errors import ParameterError

#: sfgrey's letters for the colour maps that Matplotlib has too.
_SFGREY = {"i": "gray", "I": "gray_r", "j": "jet", "e": "bwr_r", "g": "RdGy_r", "h": "hot"}
_CYCLIC = ("twilight", "hsv")
#: Odd, so that zero has a colour of its own. More levels make larger files and look the same.
_LEVELS = 63


def color_map(name: str) -> Colormap:
    name = _SFGREY.get(name, name)
    if name not in mpl.colormaps:
        nearest = difflib.get_close_matches(name, list(mpl.colormaps), n=1)
        hint = f"did you mean {nearest[0]}?" if nearest else "try gray, seismic or viridis"
        raise ParameterError("color", f"{name[:40]} is not one of Matplotlib's colour maps; {hint}")
    return mpl.colormaps[name].resampled(_LEVELS)


def is_cyclic(colors: Colormap) -> bool:
    """Whether the map is for angles, which cannot be averaged."""
    return colors.name.startswith(_CYCLIC)


def resampled(values: Float64, axis: int, least: float, most: float, mix: bool = True) -> Float64:
    """`values` with from about `least` to `most` pixels along `axis`, over the same extent.

    Pixels are interpolated or averaged from the samples, or without `mix` picked from them. Those
    that are mostly NaN stay so.
    """
    if mix and (blank := np.isnan(values)).any():
        sums, shares = (
            resampled(a, axis, least, most) for a in (np.where(blank, 0, values), 1.0 - blank)
        )
        return np.where(shares >= 0.5, sums / np.maximum(shares, 0.5), np.nan)
    moved = np.moveaxis(values, axis, 0)
    n = len(moved)
    if n > most >= 1:
        edges = np.linspace(0, n, int(most) + 1)
        if mix:
            sums = np.concatenate([np.zeros_like(moved[:1]), np.cumsum(moved, axis=0)])
            moved = np.diff(_between(sums, edges), axis=0) * (int(most) / n)
        else:
            moved = moved[((edges[:-1] + edges[1:]) / 2).astype(int)]
    elif mix and 16 <= n < least:  # a handful of samples are separate things, not a wavefield
        count = math.ceil(least)
        moved = _between(moved, np.clip((np.arange(count) + 0.5) * n / count - 0.5, 0, n - 1))
    return np.moveaxis(moved, 0, axis)


def _between(rows: Float64, places: Float64) -> Float64:
    """Linear interpolation of `rows` at fractional indices."""
    before = np.minimum(places.astype(int), len(rows) - 2)
    part = (places - before)[:, None]
    return rows[before] * (1 - part) + rows[before + 1] * part
