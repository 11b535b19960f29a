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


@compiled
def _trace_ray(
    ray: Float32,
    station: Float64,
    place: Float64,
    depths: Float64,
    table: Float32,
    range_step: float,
    angled: bool,
) -> None:
    """Fill `ray`, ``(5, depth)``, for the column at `place` and a `station` of `add_areal_traces`.

    It gets the time in s; the square of the change of that time, in samples, over the station's
    longer step; and if `angled`, the ray's direction in x, y and z.
    """
    x, y = place[0] - station[0], place[1] - station[1]
    reach = np.sqrt(x * x + y * y)
    east, north = x / max(reach, 1e-20), y / max(reach, 1e-20)
    i, level = int(reach / range_step), int(station[3])
    far, deep = _f(reach / range_step - i), _f(station[3] - level)
    near_side, far_side = table[level, i], table[level, i + 1]
    below = table[min(level + 1, len(table) - 1)]
    a, b, c, d = near_side[0], far_side[0], below[i, 0], below[i + 1, 0]
    times, changes, squared = ray[0], ray[1], _f(reach * reach)
    for j in range(len(times)):
        upper, lower = a[j] + far * (b[j] - a[j]), c[j] + far * (d[j] - c[j])
        height = _f(depths[j] - station[2])
        times[j] = (upper + deep * (lower - upper)) * np.sqrt(squared + height * height)

    along1 = _f(abs(east * station[5] + north * station[6]))
    along2 = _f(abs(east * station[8] + north * station[9]))
    down1, down2, slowness = _f(abs(station[7])), _f(abs(station[10])), _f(station[4])
    a, b = near_side[1], far_side[1]
    for j in range(len(times)):
        p = a[j] + far * (b[j] - a[j])
        q = np.sqrt(max(slowness * slowness - p * p, _f(0)))
        change = max(p * along1 + q * down1, p * along2 + q * down2)
        changes[j] = change * change

    if angled:
        for row, plane, factor in ((2, 2, _f(east)), (3, 2, _f(north)), (4, 3, _f(1))):
            a, b, out = near_side[plane], far_side[plane], ray[row]
            for j in range(len(times)):
                out[j] = factor * (a[j] + far * (b[j] - a[j]))


@compiled
def _rise(cosine: np.float32, last: np.float32, steepness: np.float32) -> np.float32:
    """The weight of an angle, which is 0 where its `cosine` is below the `last`."""
    u = min(max((cosine - last) * steepness, _f(0)), _f(1))
    return u * u * (_f(3) - _f(2) * u)


@compiled
def _direction_weights(weights: Float32, down: Float32, up: Float32, limits: Float32) -> None:
    dx, dy, dz, ux, uy, uz = down[2], down[3], down[4], up[2], up[3], up[4]
    steepest, per_angle, widest, per_opening = limits[0], limits[1], limits[2], limits[3]
    for j in range(len(weights)):
        opening = dx[j] * ux[j] + dy[j] * uy[j] + dz[j] * uz[j]
        weight = _rise(dz[j], steepest, per_angle) * _rise(uz[j], steepest, per_angle)
        weights[j] = weight * _rise(opening, widest, per_opening)


@compiled
def add_areal_traces(
    image: Float32,
    columns: tuple[int, int],
    traces: Float32,
    rows: Indices,
    grid: tuple[Float64, Float64],
    stations: tuple[Float64, Float64],
    tables: tuple[Float32, Float32],
    range_steps: tuple[float, float],
    clock: tuple[float, float],
    aperture: float,
    limits: Float32,
    group: int,
) -> None:
    """Add `traces`, ``(trace, band, sample)``, to the `columns` of a volume, ``(column, depth)``.

    `grid` holds each column's ``x, y``, and the depths. `rows` gives for each trace its index, its
    source and its receiver; it is quickest by `group` of receivers, and then by source. `stations`,
    `tables` and `range_steps` are those of the sources and of the receivers, as in `areal`. The
    sample at time t is ``clock[0] * t + clock[1]``. `limits` is empty, or holds the last cosine
    and the steepness of the mute by ray angle, and of that by opening angle.
    """
    (places, depths), (sources, receivers) = grid, stations
    n, bands, length = image.shape[1], np.int32(traces.shape[1]), np.int32(traces.shape[2])
    rate, start, last, angled = _f(clock[0]), _f(clock[1]), _f(length - 2), len(limits) > 0
    index = np.empty(n, np.uint32)
    fraction, before, after = np.empty(n, _f), np.empty(n, _f), np.empty(n, _f)
    weights, change = np.ones(n, _f), np.empty(n, _f)
    bits = change.view(np.int32)
    down, ups, held = np.empty((5, n), _f), np.empty((group, 5, n), _f), np.empty(group, np.intp)
    # A few traces at a time stay in the cache while they are spread over the columns.
    for first in range(0, len(rows), 8 * group):
        for column in range(columns[0], columns[1]):
            place, total, source = places[column], image[column], -1
            held[:] = -1
            for i in range(first, min(first + 8 * group, len(rows))):
                s, r = rows[i, 1], rows[i, 2]
                x = place[0] - (sources[s, 0] + receivers[r, 0]) / 2
                y = place[1] - (sources[s, 1] + receivers[r, 1]) / 2
                scale = _fade(_f(np.sqrt(x * x + y * y) / aperture))
                if scale == 0:
                    continue
                up = ups[r % group]
                if source != s:
                    source = s
                    _trace_ray(down, sources[s], place, depths, tables[0], range_steps[0], angled)
                if held[r % group] != r:
                    held[r % group] = r
                    _trace_ray(up, receivers[r], place, depths, tables[1], range_steps[1], angled)
                for j in range(n):
                    change[j] = max(max(down[1, j], up[1, j]), _f(1)) * _f(np.sqrt(2))
                for j in range(n):
                    # The exponent of the squared change counts its half-octaves.
                    band = min(np.int32((bits[j] >> 23) - 127), np.int32(bands - 1))
                    sample = min(max((down[0, j] + up[0, j]) * rate + start, _f(0)), last)
                    whole = np.int32(sample)
                    fraction[j] = sample - _f(whole)
                    index[j] = whole + band * length
                trace = traces[rows[i, 0]].ravel()
                for j in range(n):
                    before[j], after[j] = trace[index[j]], trace[index[j] + np.uint32(1)]
                if angled:
                    _direction_weights(weights, down, up, limits)
                for j in range(n):
                    value = before[j] + fraction[j] * (after[j] - before[j])
                    total[j] += scale * weights[j] * value
