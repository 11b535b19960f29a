"""Automatic first breaks."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from vsm.core.arrays import Float32, Float64, ratio
from vsm.core.axes import Axes, as_survey
from vsm.core.geometry import Geometry


def first_breaks(data: ArrayLike, axes: Axes, *, geometry: Geometry | None = None) -> Float64:
    """The onset of the first arrival on every trace: ``(shot, receiver)``, in seconds."""
    cube = as_survey("data", data, axes)
    return axes.time.origin + axes.time.step * np.array([_onsets(gather) for gather in cube])


def _onsets(gather: Float32) -> Float64:
    size = np.abs(gather)
    end = size.argmax(axis=1)[:, None] + 1
    total = np.cumsum(ratio(gather, size.max(axis=1, keepdims=True)) ** 2 + 1e-4, axis=1)
    k = np.arange(1, gather.shape[1] + 1)
    rest = np.maximum(np.take_along_axis(total, end - 1, 1) - total, 1e-4)
    cost = k * np.log(total / k) + (end - k) * np.log(rest / np.maximum(end - k, 1))
    picks = np.pad(np.where(k < end, cost, np.inf).argmin(axis=1), 1, mode="edge")
    return np.median([picks[:-2], picks[1:-1], picks[2:]], axis=0)
