"""Fast marching on the factored eikonal equation, compiled by Numba.

The time from a point is written ``T = r·u``, with ``r`` the straight distance, and ``|∇T| = s`` is
solved for the mean slowness ``u``. Unlike ``T`` that is smooth at the point, so differences of
second order keep their accuracy there, and a uniform medium is exact.

Nodes are numbered down each column of a grid that has a rim of two nodes, which are never reached.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float64
from vsm.runtime.compiling import compiled

#: A node's state, unless it is its place in the heap of those on the front.
_AHEAD, _PASSED, _RIM = -1, -2, -3
#: Within this many cells of the point times are given. It must take in the point's own cell.
_START = 1.5

Nodes = NDArray[np.int32]


def mean_slowness(
    speed: Float64, steps: tuple[float, float], point: tuple[float, float], start: Float64
) -> Float64:
    """First-arrival time over distance, on the ``(x, depth)`` grid of `speed`.

    `point` is measured from the first node. Near it, the answer is taken from `start`.
    """
    slowness = np.pad(1 / speed, 2)
    state = np.pad(np.full(speed.shape, _AHEAD, np.int32), 2, constant_values=_RIM)
    x, z = ((np.arange(n) - 2) * d - p for n, d, p in zip(state.shape, steps, point, strict=True))
    mean, times = np.pad(start, 2).ravel(), np.zeros(state.size)
    front = np.zeros(state.size, np.int32), np.zeros(state.size)
    sizes = float(steps[0]), float(steps[1])
    _march(slowness.ravel(), x, z, sizes, state.ravel(), front, mean, times)
    return mean.reshape(state.shape)[2:-2, 2:-2]


@compiled
def _march(
    slowness: Float64,
    x: Float64,
    z: Float64,
    steps: tuple[float, float],
    state: Nodes,
    front: tuple[Nodes, Float64],
    mean: Float64,
    times: Float64,
) -> None:
    (heap, keys), (dx, dz), depths = front, steps, len(z)
    near, count = _START * max(dx, dz), 0
    for i in range(2, len(x) - 2):
        for j in range(2, depths - 2 if abs(x[i]) <= near else 0):
            node, r = i * depths + j, math.sqrt(x[i] ** 2 + z[j] ** 2)
            if r <= near:
                times[node] = r * mean[node]
                _rise(heap, keys, state, count, node, times[node])
                count += 1
    while count:
        first = heap[0]
        count -= 1
        _sink(heap, keys, state, count)
        state[first] = _PASSED
        column, row = divmod(first, depths)
        for i, j in ((column - 1, row), (column + 1, row), (column, row - 1), (column, row + 1)):
            node, r = i * depths + j, math.sqrt(x[i] ** 2 + z[j] ** 2)
            if state[node] < _AHEAD or r <= near:
                continue
            a, b = _slope(state, mean, times, node, depths, x[i], dx, r)
            c, d = _slope(state, mean, times, node, 1, z[j], dz, r)
            time = max(r * _solve(a, b, c, d, slowness[node]), times[first])
            fresh = state[node] == _AHEAD
            if fresh or time < times[node]:
                times[node], mean[node] = time, time / r
                _rise(heap, keys, state, count if fresh else state[node], node, time)
                count += fresh


@compiled
def _slope(
    state: Nodes,
    mean: Float64,
    times: Float64,
    node: int,
    stride: int,
    at: float,
    h: float,
    r: float,
) -> tuple[float, float]:
    """``(a, b)`` such that the time grows by ``a·u − b`` from the earlier neighbour on one axis."""
    before, after = state[node - stride] == _PASSED, state[node + stride] == _PASSED
    if not (before or after):
        # In line with the point, the least time lies between the nodes, and so the slope is not 0.
        return (abs(at) / r if abs(at) <= h / 2 else 0.0), 0.0
    side = 1 if before and (not after or times[node - stride] <= times[node + stride]) else -1
    next_, second = node - side * stride, node - 2 * side * stride
    if state[second] == _PASSED and times[second] <= times[next_]:
        return side * at / r + 1.5 * r / h, (2 * mean[next_] - 0.5 * mean[second]) * r / h
    return side * at / r + r / h, mean[next_] * r / h


@compiled
def _solve(a: float, b: float, c: float, d: float, s: float) -> float:
    """The ``u`` for which ``max(a·u − b, 0)² + max(c·u − d, 0)² = s²``."""
    if a == 0 or (c > 0 and (d + s) * a <= b * c):
        return (d + s) / c
    if c == 0 or (b + s) * c <= d * a:
        return (b + s) / a
    norm = a * a + c * c
    return (a * b + c * d + math.sqrt(max(norm * s * s - (a * d - b * c) ** 2, 0.0))) / norm


@compiled
def _rise(heap: Nodes, keys: Float64, state: Nodes, place: int, node: int, time: float) -> None:
    """Put `node` in the heap at `place`, or above as far as its `time` takes it."""
    while place and keys[(place - 1) >> 1] > time:
        parent = (place - 1) >> 1
        heap[place], keys[place] = heap[parent], keys[parent]
        state[heap[place]] = place
        place = parent
    heap[place], keys[place], state[node] = node, time, place


@compiled
def _sink(heap: Nodes, keys: Float64, state: Nodes, count: int) -> None:
    """Drop the top of the heap, which leaves `count` nodes in it."""
    place, child = 0, 1
    while child < count:
        child += keys[child + 1] < keys[child]
        heap[place], keys[place] = heap[child], keys[child]
        state[heap[place]] = place
        place, child = child, 2 * child + 1
    if place < count:
        _rise(heap, keys, state, place, heap[count], keys[count])
