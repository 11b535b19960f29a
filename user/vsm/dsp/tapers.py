"""Raised-cosine ramps, and the tapers made from them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.arrays import Float64
from vsm.errors import ParameterError


def ramp(x: ArrayLike, start: float, end: float) -> NDArray[Any]:
    """0 up to `start`, 1 from `end` on, and a raised cosine between. Equal ends give a step."""
    x = np.asarray(x)
    if end <= start:
        return (x >= end).astype(np.result_type(x, np.float32))
    return np.sin(0.5 * np.pi * np.clip((x - start) / (end - start), 0, 1)) ** 2


def edge_taper(n: int, width: int) -> Float64:
    """Weights for `n` items that rise over the first `width` and fall over the last `width`.

    Item ``i < width`` from either end weighs ``sin²(π/2 · (i + ½) / width)``.
    """
    if width < 0 or 2 * width > n:
        raise ParameterError("taper", f"must be from 0 to {n // 2}, which is half of {n}")
    from_edge = np.minimum(np.arange(n), np.arange(n)[::-1])
    return ramp(from_edge + 0.5, 0, width)


def band_corners(band: Sequence[float], step: float) -> tuple[float, float, float, float]:
    """The four corners of a pass band in Hz, for data sampled every `step` seconds.

    Two frequencies are passed whole, with ramps that reach 20% beyond them.
    """
    corners = [float(f) for f in band]
    if len(corners) == 2:
        corners = [0.8 * corners[0], *corners, 1.2 * corners[1]]
    ordered = all(0 <= a <= b < np.inf for a, b in pairwise(corners))
    if len(corners) != 4 or not ordered or corners[0] == corners[3]:
        raise ParameterError("band", "must be two or four frequencies in Hz, in rising order")
    if corners[0] >= 0.5 / step:
        raise ParameterError("band", f"lies above the Nyquist frequency, {0.5 / step:g} Hz")
    return corners[0], corners[1], corners[2], corners[3]


def band_pass(frequencies: Float64, corners: Sequence[float]) -> Float64:
    """The zero-phase response with the four `corners`."""
    return ramp(frequencies, corners[0], corners[1]) * ramp(-frequencies, -corners[3], -corners[2])
