"""Taking positions that differ only by errors of measurement, or by the tide, for one place."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import warn
from vsm.io.traces.listing import XYZ, Rows, count_pairs

#: The sizes of cell, in metres or feet, with which positions are grouped. The first to work wins.
_GRAINS = (10.0, 2.5, 1.0, 0.3, 0.1, 0.03, 0.01)
#: How far a position may stray from its station, as a share of their spacing; and in silence.
_STRAY, _QUIET = 0.1, 0.05
#: How far the tide may take a depth from its mean, and the largest cell in depth.
_TIDE, _DEPTH_GRAIN = 8.0, 2.5
#: Places nearer than this are one, even if the other end stood still between them.
_HAIR = 0.25
#: How far blows may be from their shot point: if the next is far, and at the last in any case.
_BLOWS = (2.0, 1.0, 0.5, 0.2)


def steadied(name: str, role: str, rows: Rows, others: Rows) -> Rows:
    """`rows` of number, x, y and z, with each station's positions replaced by their mean.

    `others` are the rows of the other end, and traces with equal ones were recorded together.
    Positions are one station if they are much nearer than the next, and never used together.
    """
    places = rows.mapped(*rows.values[:, XYZ].T)
    fullest = others.index == np.bincount(others.index).argmax()
    if len(np.unique(places.index[fullest])) == len(places.values):
        return rows  # they were all used together
    together = count_pairs(others.index, places.index)
    sites = others.mapped(*others.values[:, XYZ][:, :2].T)
    for grain in _GRAINS:
        group = near_groups(places.values / [1, 1, min(_DEPTH_GRAIN / grain, 1)], grain)
        if group.max() + 1 == len(group):
            break
        if count_pairs(others.index, group[places.index]) < together:
            continue
        means = mean_of_groups(places.values, group)
        spacing = _spacing(means, sites.values)
        apart = np.abs(places.values - means[group])
        stray = float(np.linalg.norm(apart, axis=1).max())
        if np.hypot(*apart[:, :2].T).max() > _STRAY * spacing:
            continue
        if apart[:, 2].max() > (max(_STRAY * spacing, _TIDE) if spacing else 0):
            continue
        # Stations that are moved on purpose, as down a well, are each used with the same sites.
        revisited = count_pairs(sites.index, group[places.index])
        if stray > _HAIR and count_pairs(sites.index, places.index) > 1.5 * revisited:
            continue
        if stray > min(_QUIET * spacing, _GRAINS[0]):
            warn(f"{name}: traces of one {role} lie up to {stray:.3g} from its mean position")
        station = np.empty(len(rows.values), np.intp)
        station[rows.index] = group[places.index]
        return rows.mapped(rows.values[:, 0], *means[station].T)
    return rows


def shot_points(name: str, blows: Float64) -> Indices:
    """The shot point of each of `blows`, which may be moved a little or surveyed anew."""
    for reach in _BLOWS:
        group = near_groups(blows, reach)
        means = mean_of_groups(blows, group)
        stray = float(np.abs(blows - means[group]).max())
        if stray <= _BLOWS[-1]:
            return group
        if len(means) > 1 and stray <= min(reach, _QUIET * np.median(neighbour_distances(means))):
            warn(f"{name}: repeated= combines blows up to {stray:.2g} from their mean position")
            return group
    return Rows.of(*blows.T).index.astype(np.intp)  # a dense line of shots


def near_groups(points: Float64, grain: float) -> Indices:
    """The group of each point. Points in touching cells of size `grain` share one."""
    cells = Rows.of(*np.floor(points / grain).T)
    if all((np.diff(np.unique(column)) > 1).all() for column in cells.values.T):
        return cells.index.astype(np.intp)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    pairs = KDTree(cells.values).query_pairs(1.5, p=np.inf, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(cells.values),) * 2)
    return connected_components(links, directed=False)[1][cells.index].astype(np.intp)


def mean_of_groups(points: Float64, group: Indices) -> Float64:
    """The mean of each group of `points`, to a micrometre."""
    sums = np.column_stack([np.bincount(group, column) for column in points.T])
    return np.round(sums / np.bincount(group)[:, None], 6) + 0.0


def neighbour_distances(points: Float64) -> Float64:
    """The distance from each of two or more `points` to the nearest other."""
    from scipy.spatial import KDTree

    return KDTree(points).query(points, 2)[0][:, 1]


def _spacing(stations: Float64, sites: Float64) -> float:
    """The usual distance between `stations`. A lone one takes its scale from the other end."""
    if len(stations) > 1:
        return float(np.median(neighbour_distances(stations)))
    return min(0.2 * float(np.hypot(*np.ptp(sites, axis=0))), 20.0)
