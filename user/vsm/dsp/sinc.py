"""Band-limited interpolation with a Kaiser-windowed sinc."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64, Indices


def sinc_taps(positions: Float64, reach: int, shape: float) -> tuple[Indices, Float64]:
    """The samples around fractional `positions`, and their weights: each ``(n, 2 * reach)``.

    `shape` is the Kaiser window's parameter. A position on a sample has one weight that is not 0.
    """
    positions = np.round(positions, 6)
    samples = np.floor(positions).astype(np.intp)[:, None] + np.arange(1 - reach, reach + 1)
    away = samples - positions[:, None]
    window = np.i0(shape * np.sqrt(1 - (away / reach) ** 2)) / np.i0(shape)
    return samples, np.where(away == np.round(away), away == 0, np.sinc(away) * window)
