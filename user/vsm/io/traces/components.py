"""Giving the components of a file one set of stations, whichever of them is read.

Each component then has the same axes, though its dead and missing traces differ from the others'.
"""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.io.traces.listing import CHANNEL, OFFSET, XYZ, Rows

#: Sensors stand at one station if they are nearer than this share of the station spacing.
_NEAR = 0.2


def separation(ours: Rows, theirs: Rows) -> float | None:
    """How far apart two components' sensors stand at a station; None if they share no stations."""
    if not is_placed(ours) or not is_placed(theirs):
        common = np.intersect1d(ours.values[:, CHANNEL], theirs.values[:, CHANNEL])
        return 0.0 if len(common) > 1 and is_placed(ours) == is_placed(theirs) else None
    from scipy.spatial import KDTree

    places = [np.unique(rows.values[:, XYZ], axis=0) for rows in (ours, theirs)]
    apart = min(np.median(KDTree(a).query(b)[0]) for a, b in (places, places[::-1]))
    return float(apart) if apart <= _NEAR * min(_spacing(ours), _spacing(theirs)) else None


def is_placed(receivers: Rows) -> bool:
    """Whether the headers say where the `receivers` are."""
    places = receivers.values[:, XYZ]
    return bool(places[:, :2].any() or np.ptp(places, axis=0).any())


def _spacing(receivers: Rows) -> float:
    """The usual distance between neighbours. A channel whose position wobbles counts once."""
    from scipy.spatial import KDTree

    first = np.unique(receivers.values[:, CHANNEL], return_index=True)[1]
    places = np.unique(receivers.values[first if len(first) > 1 else slice(None), XYZ], axis=0)
    return float(np.median(KDTree(places).query(places, 2)[0][:, 1]))


def merge(shots: Rows, receivers: Rows, apart: float) -> Rows:
    """`receivers`, with one position and one channel for a station's sensors, which are `apart`."""
    if not is_placed(receivers):
        return receivers
    values = receivers.values
    places, station = _clusters(values[:, XYZ], 2 * apart)
    # A spread may roll, so only the channels of one shot are known to belong together.
    cell = np.unique(
        shots.index * np.int64(len(places)) + station[receivers.index], return_inverse=True
    )[1]
    numbers, channel = np.unique(values[:, CHANNEL], return_inverse=True)
    of_trace = channel[receivers.index]
    of_cell, lowest = np.full(cell.max() + 1, len(numbers)), np.arange(len(numbers))
    np.minimum.at(of_cell, cell, of_trace)
    np.minimum.at(lowest, of_trace, of_cell[cell])
    return receivers.mapped(numbers[lowest[channel]], values[:, OFFSET], *places[station].T)


def _clusters(points: Float64, reach: float) -> tuple[Float64, Indices]:
    """One of each group of `points` that lie within `reach`, and the group of every point."""
    places, index = np.unique(points, axis=0, return_inverse=True)
    if not reach:
        return places, index
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    tree = KDTree(places)
    group = connected_components(tree.sparse_distance_matrix(tree, reach), directed=False)[1]
    return places[np.unique(group, return_index=True)[1]], group[index]
