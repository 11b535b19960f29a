"""Sums over a window that slides along each trace."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def sliding_sum(values: NDArray[Any], length: int) -> NDArray[Any]:
    """The sum of every `length` neighbours on the last axis, which gets `length` - 1 shorter.

    Sums of 2, 4, 8... neighbours are combined. Unlike the difference of a running total, that
    stays exact in a weak coda behind a strong arrival, and gives exact zeros in a mute.
    """
    count = values.shape[-1] - length + 1
    total, start, width = None, 0, 1
    while True:
        if length & width:
            part = values[..., start : start + count]
            total = part if total is None else total + part
            start += width
        if 2 * width > length:
            return np.asarray(total)
        values = values[..., :-width] + values[..., width:]
        width *= 2
