"""Scoring a virtual gather against a true one whose wavelet differs."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64, as_array, ratio
from vsm.errors import ParameterError
from vsm.timelapse.selection import Region

#: Products are formed from about this many numbers at a time.
_PIECE = 1 << 18
#: The samples that a match's filter reaches each way, unless told otherwise.
REACH = 12


@checked
def match(virtual: ArrayLike, true: ArrayLike, *, reach: int = REACH) -> float:
    """How well `virtual` predicts `true` through one short filter: 1 is perfectly, 0 not at all.

    Both are ``(..., time)``, already cut to the window and traces to be scored. One least-squares
    filter, with lags from `-reach` to `reach` samples, is fitted for all traces. The result is the
    normalised correlation of the filtered traces with the true ones.

    >>> import numpy as np, vsm
    >>> true = np.random.default_rng(0).standard_normal(500) * np.hanning(500)
    >>> round(vsm.match(-3 * np.roll(true, 2), true), 3)
    1.0
    """
    checks.non_negative("reach", reach)
    ours, theirs = as_array("virtual", virtual, np.float64), as_array("true", true, np.float64)
    if ours.shape != theirs.shape:
        raise ParameterError("true", f"has shape {theirs.shape}, but virtual has {ours.shape}")
    padded = np.pad(ours.reshape(-1, ours.shape[-1]), ((0, 0), (reach, reach)))
    shifted = sliding_window_view(padded, 2 * reach + 1, axis=-1).reshape(ours.size, -1)
    fitted = shifted @ np.linalg.lstsq(shifted, theirs.ravel())[0]
    return float(ratio(fitted @ theirs.ravel(), np.linalg.norm(fitted) * np.linalg.norm(theirs)))


def lagged_products(around: NDArray[Any], target: NDArray[Any]) -> Float64:
    """Each trace's normal equations for the filter that turns `around` into `target`.

    `around` is longer by the filter's reach at each end. The result is ``(trace, n + 1, n + 1)``:
    the products among its ``n`` copies, from the most advanced to the most delayed, and `target`.
    """
    count, samples = target.shape
    taps = around.shape[1] - samples + 1
    products, size = np.empty((count, taps + 1, taps + 1)), max(_PIECE // (taps * samples), 1)
    for start in range(0, count, size):
        part = slice(start, start + size)
        copies = sliding_window_view(around[part], samples, axis=1)[:, ::-1]
        rows = np.concatenate([copies, target[part, None]], axis=1, dtype=np.float64)
        products[part] = rows @ rows.swapaxes(1, 2)
    return products


def match_products(
    region: Region, shots: slice, reach: int, virtual: Float32, true: Float32, *masks: Float32
) -> Float64:
    """`lagged_products` of what `region` and `masks` keep of `shots`: ``(shot, receiver, ...)``."""
    keep = region.kept_of(shots, virtual, true, *masks)
    ours, theirs = (x[..., region.samples] * keep for x in (virtual, true))
    ours = np.pad(ours.reshape(-1, ours.shape[-1]), ((0, 0), (reach, reach)))
    products = lagged_products(ours, theirs.reshape(len(ours), -1))
    return products.reshape(*virtual.shape[:2], *products.shape[1:])


def match_of(products: Float64, blank: float = 0.0) -> Float64:
    """The `match` of the traces whose `products` have been summed; `blank` where both are dead."""
    own, cross, total = products[..., :-1, :-1], products[..., -1, :-1], products[..., -1, -1]
    inverse = np.linalg.pinv(own, rcond=1e-14, hermitian=True)
    explained = ratio(np.einsum("...i,...ij,...j", cross, inverse, cross), total)
    return np.where(products.any(axis=(-2, -1)), np.sqrt(explained.clip(0, 1)), blank)
