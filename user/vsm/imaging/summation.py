"""The inner loops of Kirchhoff migration, compiled by Numba.

Each step runs over a whole image column in a loop of its own. All but the look-up of samples then
become vector instructions, which a single loop would prevent.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float32, Float64, Indices
from vsm.runtime.compiling import compiled

#: A mute falls from 1 to 0 over this last part of its range.
TAPER = 0.2

_f = np.float32


@compiled
def _fade(fraction: np.float32) -> np.float32:
    """The weight at `fraction` of a mute's limit."""
    u = min(max((_f(1) - fraction) * _f(1 / TAPER), _f(0)), _f(1))
    return u * u * (_f(3) - _f(2) * u)


@compiled
def _angle_weights(weights: Float32, down: Float32, up: Float32, mutes: Float32) -> None:
    per_angle, per_opening, flip = mutes[0], mutes[1], mutes[2]
    for j in range(len(weights)):
        opening = down[j] - up[j]
        opening -= _f(2 * np.pi) * np.rint(opening * _f(0.5 / np.pi))
        weight = _fade(abs(down[j]) * per_angle) * _fade(abs(up[j]) * per_angle)
        # The sign turns over within a degree, so that rounding cannot choose it.
        sign = min(max(opening * _f(180 / np.pi), _f(-1)), _f(1))
        weights[j] = weight * _fade(abs(opening) * per_opening) * (sign if flip else _f(1))


@compiled
def add_traces(
    image: Float32,
    columns: tuple[int, int],
    traces: Float32,
    rows: Indices,
    tables: tuple[Float32, NDArray[np.uint8], Float32],
    midpoints: Float64,
    aperture: float,
    mutes: Float32,
) -> None:
    """Add `traces`, ``(trace, band, sample)``, to the `columns` of `image`, first to last.

    The `tables` are ``(row, column, depth)``: times in samples, bands, and the rays' angles, which
    may be empty. `rows` gives for each trace its index, the row of its source and of its receiver,
    and its row of bands. `midpoints` and `aperture` are in columns. `mutes` holds the reciprocals
    of the largest ray angle and opening angle, and whether to flip the polarity.
    """
    times, bands, angles = tables
    n, length = image.shape[1], np.int32(traces.shape[2])
    last = _f(length - 2)
    index = np.empty(n, np.uint32)
    fraction, before, after = np.empty(n, _f), np.empty(n, _f), np.empty(n, _f)
    weights = np.ones(n, _f)
    for i in range(len(rows)):
        trace = traces[rows[i, 0]].ravel()
        source, receiver = rows[i, 1], rows[i, 2]
        for column in range(columns[0], columns[1]):
            scale = _fade(_f(abs(column - midpoints[i]) / aperture))
            if scale == 0:
                continue
            down, up = times[source, column], times[receiver, column]
            band, total = bands[rows[i, 3], column], image[column]
            for j in range(n):
                place = min(max(down[j] + up[j], _f(0)), last)
                whole = np.int32(place)
                fraction[j] = place - _f(whole)
                index[j] = whole + np.int32(band[j]) * length
            for j in range(n):
                before[j], after[j] = trace[index[j]], trace[index[j] + np.uint32(1)]
            if len(angles):
                _angle_weights(weights, angles[source, column], angles[receiver, column], mutes)
            for j in range(n):
                total[j] += scale * weights[j] * (before[j] + fraction[j] * (after[j] - before[j]))
