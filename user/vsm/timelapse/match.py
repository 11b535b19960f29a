"""Scoring a virtual gather against a true one whose wavelet differs."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from vsm import checks
from vsm.arrays import as_array, ratio
from vsm.errors import ParameterError


def match(virtual: ArrayLike, true: ArrayLike, *, reach: int = 12) -> float:
    """How well `virtual` predicts `true` through one short filter: 1 is perfectly, 0 not at all.

    Both are ``(..., time)``, already cut to the window and traces to be scored. One least-squares
    filter, with lags from `-reach` to `reach` samples, is fitted for all traces. The result is the
    normalised correlation of the filtered traces with the true ones.
    """
    checks.non_negative("reach", reach)
    ours, theirs = as_array("virtual", virtual, np.float64), as_array("true", true, np.float64)
    if ours.shape != theirs.shape:
        raise ParameterError("true", f"has shape {theirs.shape}, but virtual has {ours.shape}")
    padded = np.pad(ours.reshape(-1, ours.shape[-1]), ((0, 0), (reach, reach)))
    shifted = sliding_window_view(padded, 2 * reach + 1, axis=-1).reshape(ours.size, -1)
    fitted = shifted @ np.linalg.lstsq(shifted, theirs.ravel())[0]
    return float(ratio(fitted @ theirs.ravel(), np.linalg.norm(fitted) * np.linalg.norm(theirs)))
