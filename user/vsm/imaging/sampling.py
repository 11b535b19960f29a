"""How densely stations sample a line or an area, which says where a migration aliases."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.runtime.threads import blocks

#: How many of the nearest stations are searched, in turn, for one on another line.
_SEARCHES = (8, 64, 512)
#: Two steps cross if the cosine of their angle is below this.
_CROSSING = 0.6


def nearest(points: Float64, places: Float64) -> Indices:
    """The index of the one of `points` that is nearest to each of `places`."""
    from scipy.spatial import KDTree

    return np.asarray(KDTree(points).query(places)[1])


def neighbours(points: Float64) -> tuple[Indices, Float64]:
    """The two nearest other places to each of `points`: their indices and distances, ``(n, 2)``.

    Where there is no such place, the index is the point's own and the distance is infinite.
    """
    from scipy.spatial import KDTree

    places, first, own = np.unique(points, axis=0, return_index=True, return_inverse=True)
    gaps, found = (each[own.ravel()] for each in KDTree(places).query(places, k=[2, 3]))
    indices = first[np.minimum(found, len(places) - 1)]
    return np.where(np.isfinite(gaps), indices, np.arange(len(points))[:, None]), gaps


def spacing(points: Float64) -> float:
    """The usual distance from one of `points` to the next; infinite if they all coincide."""
    return float(np.median(neighbours(points)[1][:, 0]))


def lattice(points: Float64) -> Float64:
    """The steps from each of `points` to its nearest neighbour, and to the nearest across that.

    They are ``(n, 2, 3)``, and zero where there is no such neighbour, as across a lone line.
    """
    from scipy.spatial import KDTree

    places, own = np.unique(points, axis=0, return_inverse=True)
    steps = np.zeros((len(places), 2, 3))
    tree, wanting = KDTree(places), np.arange(len(places) if len(places) > 1 else 0)
    for count in _SEARCHES:
        ranks = range(2, min(count + 1, len(places)) + 1)
        for part in blocks(len(wanting), 2**15 // count):
            rows = wanting[part]
            gaps, found = tree.query(places[rows], k=list(ranks))
            apart = places[found] - places[rows, None]
            crossing = (
                np.abs(np.sum(apart * apart[:, :1], axis=-1)) < _CROSSING * gaps * gaps[:, :1]
            )
            across = apart[np.arange(len(rows)), crossing.argmax(axis=1)]
            steps[rows, 0], steps[rows, 1] = apart[:, 0], across * crossing.any(axis=1)[:, None]
        wanting = wanting[~steps[wanting, 1].any(axis=1)]
    return steps[own.ravel()]


def finest_steps(sources: Float64, receivers: Float64) -> tuple[Float64, Float64]:
    """The `lattice` of each end, with only the two crossing steps that are usually the shortest.

    An image is the sum of those of many areal subsets of the traces, so it is free of aliasing if
    one kind of subset is: the shots of a node, the receivers of a shot, or a line of each.
    """
    ends = lattice(sources), lattice(receivers)
    lengths = {}
    for end in (1, 0):
        for step in (0, 1):
            usual = float(np.median(np.linalg.norm(ends[end][:, step], axis=1)))
            if usual:
                lengths[end, step] = usual * (0.99 if end else 1)  # receivers win a tie
    ranked = sorted(lengths, key=lambda key: lengths[key])
    kept = ranked[:1]
    for end, step in ranked[1:]:
        first = ends[kept[0][0]][:, kept[0][1]]
        if end == kept[0][0] or abs(_heading(first) @ _heading(ends[end][:, step])) < _CROSSING:
            kept.append((end, step))
            break
    for end, step in set(lengths) - set(kept):
        ends[end][:, step] = 0
    return ends


def _heading(steps: Float64) -> Float64:
    """The unit vector along which most of `steps` lie."""
    lengths = np.linalg.norm(steps, axis=1)
    units = steps[lengths > 0] / lengths[lengths > 0, None]
    return np.linalg.eigh(units.T @ units)[1][:, -1]
