"""Which shot and which receiver each trace belongs to.

Positions say so where there are any, because channels roll along with the shots, and record
numbers count receivers in files sorted that way. Numbers decide where positions are absent, wobble
from trace to trace, or are shared by several shots.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float64
from vsm.errors import FileError, warn
from vsm.io.traces import jitter
from vsm.io.traces.blanks import is_far_from_origin
from vsm.io.traces.listing import POINT, XYZ, Rows, count_pairs, shot_column, varies
from vsm.io.traces.offsets import from_offsets
from vsm.io.traces.options import Binning


@dataclass(frozen=True, eq=False)
class StationBins:
    """The shots or the receivers, and the `index` of the one that each trace belongs to.

    There are `numbers` if each has one of its own. The `positions` mean something only if they are
    `located`. `label` overrides the usual name of their axis.
    """

    index: NDArray[np.int32]
    numbers: Float64 | None
    positions: Float64
    located: bool
    label: str = ""

    def __len__(self) -> int:
        return len(self.positions)


def find_stations(
    name: str, shots: Rows, receivers: Rows, forced: Collection[str], binning: Binning
) -> tuple[StationBins, StationBins]:
    """Group traces. The roles in `forced`, "shot" and "receiver", go by their numbers alone."""
    points = shots.mapped(shots.values[:, POINT])
    shots = shots.mapped(shots.values[:, shot_column(shots)], *shots.values[:, XYZ].T)
    ends = from_offsets(name, shots, receivers)
    shots, receivers = _steadied(name, ends.shots, _snapped(ends.receivers, binning.snap), forced)
    if "receiver" not in forced and not varies(receivers.values):
        shot, receiver = _in_file_order(name, shots, receivers, "shot" in forced)
        shared = True
    else:
        shot, receiver = _by_headers(name, shots, receivers, forced, ends.label)
        shared = False
    if binning.repeated != "error" and "shot" not in forced and len(shot) > 1:
        shot = _shot_points(name, shot, receiver, points)
    recorded = count_pairs(shot.index, receiver.index)
    if not shared and len(shot) > 1 and recorded < 1.1 * len(receiver):
        return _unshared(name, shot, receiver, varies(receivers.values[:, 0]))
    if recorded < 0.25 * len(shot) * len(receiver):
        cure = "; if those are too many, give snap=SPACING" * varies(receiver.positions[:, :2])
        warn(
            f"{name}: most traces of the cube are zeros: it has {len(receiver)} receivers, and a "
            f"shot about {recorded // len(shot)}{cure}"
        )
    if ends.adrift or receiver.label == "Trace":
        return shot, receiver
    return _at_origin(shot, receiver), _at_origin(receiver, shot)


def _snapped(receivers: Rows, snap: float | None) -> Rows:
    if snap is None:
        return receivers
    plan = np.floor(receivers.values[:, 1:3] / snap + 0.5) * snap
    return receivers.mapped(receivers.values[:, 0], *plan.T, receivers.values[:, 3])


def _steadied(
    name: str, shots: Rows, receivers: Rows, forced: Collection[str]
) -> tuple[Rows, Rows]:
    """Both ends, rid of the jitter that their numbers do not already account for."""
    if "receiver" not in forced and not _wobbles(receivers):
        receivers = jitter.steadied(name, "receiver", receivers, shots)
    if "shot" not in forced and not _wobbles(shots):
        places = receivers.values[:, XYZ]
        sites = receivers.mapped(0, *places.T) if varies(places) else receivers
        shots = jitter.steadied(name, "shot", shots, sites)
    return shots, receivers


def _by_headers(
    name: str, shots: Rows, receivers: Rows, forced: Collection[str], label: str
) -> tuple[StationBins, StationBins]:
    placed = varies(receivers.values[:, XYZ])
    if "receiver" in forced or not placed or _wobbles(receivers):
        receiver = by_number(name, "receiver", receivers)
    else:
        receiver = _by_position(receivers, label)
    if "shot" in forced or not (placed or varies(shots.values[:, XYZ])) or _wobbles(shots):
        return by_number(name, "shot", shots), receiver
    shot = _by_position(shots)
    if count_pairs(shots.index, receiver.index) > count_pairs(shot.index, receiver.index):
        shot = _stations(shots, shots)  # the source fired more than once in a place
    return shot, receiver


def _shot_points(name: str, shot: StationBins, receiver: StationBins, points: Rows) -> StationBins:
    """One shot for all the blows at a place, or else with one source point's number, `points`."""
    named = varies(points.values) and count_pairs(shot.index, points.index) == len(shot)
    point = np.zeros(len(shot), np.intp)
    point[shot.index] = points.index
    if varies(shot.positions):
        group = jitter.shot_points(name, shot.positions)
    elif named:
        group = point
    elif shot.located or receiver.located:
        if not shot.located:
            warn(
                f"{name}: all {len(shot)} records have their source at 0, so repeated= makes them "
                "one shot; keys=shot:fldr keeps them apart"
            )
        group = np.zeros(len(shot), np.intp)
    else:
        warn(f"{name}: has no shot positions, so repeated= combines no records; give stations=")
        return shot
    count = int(group.max()) + 1
    if count == len(shot):
        return shot
    numbers = None
    if named and count_pairs(group, point) == count == len(points.values):
        numbers = np.empty(count)
        numbers[group] = points.values[point, 0]
    elif shot.numbers is not None:
        numbers = np.full(count, np.inf)
        np.minimum.at(numbers, group, shot.numbers)
    index = group[shot.index].astype(np.int32)
    return StationBins(index, numbers, jitter.mean_of_groups(shot.positions, group), shot.located)


def _stations(rows: Rows, groups: Rows, label: str = "") -> StationBins:
    """One station for each of `groups`, at the mean of the positions in its `rows`."""
    count = len(groups.values)
    owner = np.empty(len(rows.values), np.intp)
    owner[rows.index] = groups.index
    one = np.empty((count, 4))
    one[owner] = rows.values
    departures = rows.values - one[owner]
    sums = np.column_stack([np.bincount(owner, column) for column in departures[:, XYZ].T])
    positions = one[:, XYZ] + sums / np.bincount(owner)[:, None]
    numbered = not departures[:, 0].any() and len(np.unique(one[:, 0])) == count
    located = bool(positions[:, :2].any()) or varies(positions)
    return StationBins(groups.index, one[:, 0] if numbered else None, positions, located, label)


def _by_position(rows: Rows, label: str = "") -> StationBins:
    return _stations(rows, rows.mapped(*rows.values[:, XYZ].T), label)


def _scatter(rows: Rows) -> tuple[StationBins, float, float]:
    """Stations by number, how far a trace strays from its station, and how far apart they are."""
    stations = _stations(rows, rows.mapped(rows.values[:, 0]))
    if len(stations) == len(rows.values):
        return stations, 0.0, 0.0
    means = stations.positions
    owner = np.unique(rows.values[:, 0], return_inverse=True)[1]
    stray = np.linalg.norm(rows.values[:, XYZ] - means[owner], axis=1).max()
    spacing = np.median(jitter.neighbour_distances(means)) if len(means) > 1 else 0.0
    return stations, float(stray), float(spacing)


def _wobbles(rows: Rows) -> bool:
    """Whether each number keeps to one place, but for errors well below the station spacing."""
    _, stray, spacing = _scatter(rows)
    return 0 < stray < 0.2 * spacing


def by_number(name: str, role: str, rows: Rows) -> StationBins:
    """Stations from `rows` of number, x, y and z."""
    stations, stray, spacing = _scatter(rows)
    if stray > 0.05 * spacing:
        warn(f"{name}: traces of one {role} lie up to {stray:.3g} from its mean position")
    return stations


def _at_origin(stations: StationBins, others: StationBins) -> StationBins:
    """Zero coordinates are a true position for a lone station, if the others have theirs."""
    lone = len(stations) == 1 and others.located and not is_far_from_origin(others.positions[:, :2])
    return replace(stations, located=True) if lone else stations


def _counted(
    shot: StationBins, order: NDArray[np.int32] | None = None, label: str = ""
) -> StationBins:
    """Receivers that are the places of traces within their shots, by `order` or as in the file."""
    groups = shot.index
    sort = np.argsort(groups, kind="stable") if order is None else np.lexsort((order, groups))
    rank = np.empty_like(groups)
    rank[sort] = np.arange(len(groups)) - np.searchsorted(groups[sort], groups[sort])
    return StationBins(rank, None, np.zeros((rank.max() + 1, 3)), False, label)


def _in_file_order(
    name: str, shots: Rows, receivers: Rows, forced: bool
) -> tuple[StationBins, StationBins]:
    """Bin traces whose headers do not tell one receiver from another."""
    # Numbers that repeat far apart, as on each line of a survey, do not tell shots apart.
    repeating = len(np.unique(shots.values[:, 0])) < len(shots.values) and not _wobbles(shots)
    numbered = forced or (varies(shots.values[:, 0]) and not repeating)
    shot = by_number(name, "shot", shots) if numbered else _by_position(shots)
    counts = np.bincount(shot.index)
    if counts.max() == 1 or receivers.values[:, 1:3].any():
        return shot, _by_position(receivers)
    problem = "its trace headers do not number or place the receivers"
    cure = "keys=shot:FIELD,receiver:FIELD says where they do"
    if counts.min() != counts.max():
        sizes = f"its shots have {counts.min()} to {counts.max()} traces"
        raise FileError(name, f"{problem}, and {sizes}; {cure}")
    listed = len(shot) == 1
    taken = "this is a plain list of traces" if listed else "they are taken in the file's order"
    warn(f"{name}: {problem}, so {taken}; {cure}")
    return shot, _counted(shot, label="Trace" if listed else "")


def _common_offset(shot: StationBins, receiver: StationBins) -> StationBins | None:
    """The one offset, if each shot has a single receiver, the same way along x from it."""
    if not shot.located or count_pairs(shot.index, receiver.index) != len(shot):
        return None
    own = np.empty(len(shot), np.intp)
    own[shot.index] = receiver.index
    apart = np.round(receiver.positions[own] - shot.positions, 6)
    if varies(apart) or apart[:, 1:].any():
        return None
    return StationBins(np.zeros_like(shot.index), None, apart[:1], True, "Offset")


def _unshared(
    name: str, shot: StationBins, receiver: StationBins, channelled: bool
) -> tuple[StationBins, StationBins]:
    """Deal with shots that have hardly a receiver in common, though they may share channels."""
    counts = np.bincount(shot.index)
    if receiver.located and len(shot) > 2:
        if (section := _common_offset(shot, receiver)) is not None:
            warn(f"{name}: has one receiver for each shot, at one offset, so axis 2 is offset")
            return shot, section
        cures = ["keys=receiver:tracf to go by channel"] * channelled
        if varies(receiver.positions[:, :2]):
            cures.insert(0, "snap=SPACING to round their positions")
        if cures:
            problem = "its receivers move from shot to shot, but a survey needs fixed ones"
            raise FileError(name, f"{problem}; give {', or '.join(cures)}")
    if not receiver.located and len(receiver) == counts.sum() and np.ptp(counts) == 0:
        warn(f"{name}: its channel numbers run on from shot to shot, and are counted anew in each")
        return shot, _counted(shot, receiver.index)
    warn(f"{name}: its shots share few receivers, so most traces of the cube are zeros")
    return shot, receiver
