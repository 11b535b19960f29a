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
from vsm.io.traces.listing import CHANNEL, OFFSET, XYZ, Rows
from vsm.io.traces.selection import shot_column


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
    name: str, shots: Rows, receivers: Rows, forced: Collection[str], snap: float | None
) -> tuple[StationBins, StationBins]:
    """Group traces. The roles in `forced`, "shot" and "receiver", go by their numbers alone."""
    numbers = shots.values[:, shot_column(shots)]
    shots = shots.mapped(numbers, *shots.values[:, XYZ].T)
    receivers, label = _from_offsets(name, shots, receivers)
    if snap is not None:
        plan = np.floor(receivers.values[:, 1:3] / snap + 0.5) * snap
        receivers = receivers.mapped(receivers.values[:, 0], *plan.T, receivers.values[:, 3])
    if "receiver" not in forced and not _varies(receivers.values):
        return _in_file_order(name, shots, receivers, "shot" in forced)
    placed = _varies(receivers.values[:, XYZ])
    if "receiver" in forced or not placed or _wobbles(receivers):
        receiver = by_number(name, "receiver", receivers)
    else:
        receiver = _by_position(receivers, label)
    if "shot" in forced or not (placed or _varies(shots.values[:, XYZ])) or _wobbles(shots):
        shot = by_number(name, "shot", shots)
    else:
        shot = _by_position(shots)
        if _cells(shots.index, receiver.index) > _cells(shot.index, receiver.index):
            shot = _stations(shots, shots)  # the source fired more than once in a place
    recorded = _cells(shot.index, receiver.index)
    if len(shot) > 1 and recorded < 1.1 * len(receiver):
        return _unshared(name, shot, receiver)
    if recorded < 0.25 * len(shot) * len(receiver):
        warn(
            f"{name}: most traces of the cube are zeros: it has {len(receiver)} receivers, and a "
            f"shot about {recorded // len(shot)}; if those are too many, give snap=SPACING"
        )
    return _at_origin(shot, receiver), _at_origin(receiver, shot)


def _varies(values: Float64) -> bool:
    return bool(np.ptp(values, axis=0).any())


def _cells(shot: NDArray[np.int32], receiver: NDArray[np.int32]) -> int:
    cells = shot * np.int64(receiver.max() + 1) + receiver
    cells.sort()
    return 1 + int(np.count_nonzero(cells[1:] != cells[:-1]))


def _from_offsets(name: str, shots: Rows, receivers: Rows) -> tuple[Rows, str]:
    """Rows of number, x, y and z, with offsets standing in where no receiver has a position."""
    values = receivers.values
    plain = receivers.mapped(values[:, CHANNEL], *values[:, XYZ].T)
    offsets = values[:, OFFSET]
    if values[:, XYZ].any() or not _varies(offsets):
        return plain, ""
    # One offset for each channel, whatever the shot, is a spread that moves.
    moving = len(plain.values) == len(values) or not _varies(values[:, CHANNEL])
    if len(shots.values) == 1 or (_varies(shots.values[:, 1]) and not _varies(shots.values[:, 2])):
        unsigned = offsets.min() >= 0 and not moving
        by_offset = _cells(shots.index, receivers.mapped(offsets).index)
        if unsigned or by_offset < _cells(shots.index, plain.index):
            return plain, ""
        x = shots.column(1) + receivers.column(OFFSET)
        return Rows.of(receivers.column(CHANNEL), x, shots.column(2), 0), ""
    if moving:
        warn(f"{name}: has offsets but no receiver positions, so axis 2 is offset")
        return receivers.mapped(values[:, CHANNEL], offsets, 0, 0), "Offset"
    return plain, ""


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
    located = bool(positions[:, :2].any()) or _varies(positions)
    return StationBins(groups.index, one[:, 0] if numbered else None, positions, located, label)


def _by_position(rows: Rows, label: str = "") -> StationBins:
    return _stations(rows, rows.mapped(*rows.values[:, XYZ].T), label)


def _scatter(rows: Rows) -> tuple[StationBins, float, float]:
    """Stations by number, how far a trace strays from its station, and how far apart they are."""
    stations = _stations(rows, rows.mapped(rows.values[:, 0]))
    if len(stations) == len(rows.values):
        return stations, 0.0, 0.0
    from scipy.spatial import KDTree

    means = stations.positions
    owner = np.unique(rows.values[:, 0], return_inverse=True)[1]
    stray = np.linalg.norm(rows.values[:, XYZ] - means[owner], axis=1).max()
    spacing = np.median(KDTree(means).query(means, 2)[0][:, 1]) if len(means) > 1 else 0.0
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
    return replace(stations, located=True) if len(stations) == 1 and others.located else stations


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
    numbered = forced or _varies(shots.values[:, 0])
    shot = by_number(name, "shot", shots) if numbered else _by_position(shots)
    counts = np.bincount(shot.index)
    if counts.max() == 1 or receivers.values[:, 1:3].any():
        receiver = _by_position(receivers)
        return _at_origin(shot, receiver), _at_origin(receiver, shot)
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
    if not shot.located or _cells(shot.index, receiver.index) != len(shot):
        return None
    own = np.empty(len(shot), np.intp)
    own[shot.index] = receiver.index
    apart = np.round(receiver.positions[own] - shot.positions, 6)
    if _varies(apart) or apart[:, 1:].any():
        return None
    return StationBins(np.zeros_like(shot.index), None, apart[:1], True, "Offset")


def _unshared(
    name: str, shot: StationBins, receiver: StationBins
) -> tuple[StationBins, StationBins]:
    """Deal with shots that have hardly a receiver in common."""
    counts = np.bincount(shot.index)
    if receiver.located and len(shot) > 2:
        if (section := _common_offset(shot, receiver)) is not None:
            warn(f"{name}: has one receiver for each shot, at one offset, so axis 2 is offset")
            return shot, section
        raise FileError(
            name,
            "its receivers move from shot to shot, but a survey needs fixed ones; give "
            "snap=SPACING to round their positions, or keys=receiver:tracf to go by channel",
        )
    if not receiver.located and len(receiver) == counts.sum() and np.ptp(counts) == 0:
        warn(f"{name}: its channel numbers run on from shot to shot, and are counted anew in each")
        return shot, _counted(shot, receiver.index)
    warn(f"{name}: its shots share few receivers, so most traces of the cube are zeros")
    return shot, receiver
