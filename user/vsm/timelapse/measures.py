"""The formulas of repeatability, on sums of products over traces or sliding windows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float32, Float64, energy, ratio
from vsm.dsp.windows import sliding_sum

#: The fields that are compared: the two surveys, their difference, and the noise in that.
MONITOR, BASE, DIFFERENCE, NOISE = "monitor", "base", "difference", "noise"

#: ``dot(x, y, lag)`` is the sum of ``x[t] * y[t + lag]``, over whatever the mode sums over.
Dot = Callable[[str, str, int], NDArray[Any]]


def fields_of(monitor: Float32, base: Float32, *noises: Float32) -> dict[str, Float32]:
    fields = {MONITOR: monitor, BASE: base, DIFFERENCE: monitor - base}
    if noises:
        fields[NOISE] = (
            noises[0] - noises[1] if len(noises) == 2 else noises[0] * np.float32(2**0.5)
        )
    return fields


def evaluate(measure: str, dot: Dot, lags: int) -> NDArray[Any]:
    monitor, base = np.sqrt(dot(MONITOR, MONITOR, 0)), np.sqrt(dot(BASE, BASE, 0))
    if measure == "predictability":
        return _predictability(dot, range(1, lags + 1), monitor, base)
    size = _nonzero(monitor + base)
    if measure == "significance":  # rounding is the least noise that data can have
        floor = _nonzero(np.finfo(np.float32).eps * size)
        return np.sqrt(dot(DIFFERENCE, DIFFERENCE, 0)) / np.maximum(
            np.sqrt(dot(NOISE, NOISE, 0)), floor
        )
    if measure == "noise":
        return 200 * ratio(np.sqrt(dot(NOISE, NOISE, 0)), monitor + base)
    return 200 * np.sqrt(dot(DIFFERENCE, DIFFERENCE, 0)) / size


def _predictability(
    dot: Dot, lags: Iterable[int], monitor: NDArray[Any], base: NDArray[Any]
) -> NDArray[Any]:
    # Each correlation is normalised first: a product of four amplitudes would overflow.
    both = _nonzero(monitor * base)
    shared, own = (dot(MONITOR, BASE, 0) / both) ** 2, 1.0
    for lag in lags:
        shared += (dot(MONITOR, BASE, lag) / both) ** 2 + (dot(BASE, MONITOR, lag) / both) ** 2
        own += (
            2
            * (dot(MONITOR, MONITOR, lag) / _nonzero(monitor**2))
            * (dot(BASE, BASE, lag) / _nonzero(base**2))
        )
    return 100 * (shared / np.maximum(own, 1e-3, dtype=shared.dtype) + (monitor + base == 0))


def _nonzero(size: NDArray[Any]) -> NDArray[Any]:
    """A divisor that makes 0/0 zero, at a fraction of the cost of `ratio`."""
    return size + np.finfo(size.dtype).tiny


def trace_products(fields: dict[str, Float32]) -> tuple[Dot, dict[tuple[str, str, int], Float64]]:
    """Sums over whole traces, and the record of those that have been asked for."""
    sums = {(name, name, 0): energy(traces) for name, traces in fields.items()}
    energies = np.stack([sums[MONITOR, MONITOR, 0], sums[BASE, BASE, 0]])
    extreme = ((energies > 0) & ((energies < 1e-25) | (energies > 1e35))).any()
    exact = {
        name: np.asarray(fields[name], np.float64 if extreme else None) for name in (MONITOR, BASE)
    }

    def dot(x: str, y: str, lag: int) -> Float64:
        if (x, y, lag) not in sums:
            early, late = exact[x][:, : exact[x].shape[1] - lag], exact[y][:, lag:]
            sums[x, y, lag] = np.vecdot(early, late).astype(np.float64)
        return sums[x, y, lag]

    return dot, sums


def window_products(fields: dict[str, Float32], scale: Float32, half: int) -> Dot:
    """Sums over `half` samples either side of each; flat, with `half` spare after each trace."""

    @cache
    def laid_out(name: str) -> Float32:
        rows, n = fields[name].shape
        flat = np.zeros(rows * (n + half) + 2 * half, np.float32)
        np.multiply(fields[name], scale, out=flat[half:-half].reshape(rows, -1)[:, :n])
        return flat

    def dot(x: str, y: str, lag: int) -> Float32:
        early, late = laid_out(x), laid_out(y)
        return sliding_sum(early[: len(early) - lag] * late[lag:], 2 * half + 1 - lag)

    return dot
