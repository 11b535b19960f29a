"""Traces that are no station's, though no code says so: blanks, test shots and spare channels."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vsm.arrays import Float64, Mask
from vsm.errors import warn
from vsm.io.traces import listing
from vsm.io.traces.jitter import neighbour_distances
from vsm.io.traces.listing import CHANNEL, CODE, XYZ, Rows, TraceList, shot_column
from vsm.runtime.threads import blocks

_DUMMY = listing.DEAD[1]


def with_blanks_dead(traces: TraceList) -> TraceList:
    """`traces`, with those marked dead that have only zeros for one end and for their samples."""
    suspect = np.zeros(len(traces), bool)
    for rows, column in ((traces.shots, shot_column(traces.shots)), (traces.receivers, CHANNEL)):
        empty = (rows.values[:, column] == 0) & ~rows.values[:, XYZ].any(axis=1)
        if not empty.all():
            suspect |= empty[rows.index]
    suspect &= np.isin(traces.kinds.values[:, CODE], (0, 1))[traces.kinds.index]
    if suspect.all() or not suspect.any():
        return traces
    indices, code = np.flatnonzero(suspect), traces.kinds.column(CODE)
    for part in blocks(len(indices), max((1 << 16) // traces.length, 1)):
        code[indices[part][~traces.read(indices[part]).any(axis=1)]] = _DUMMY
    rest = (traces.kinds.column(i) for i in range(CODE + 1, listing.LENGTH + 1))
    return replace(traces, kinds=Rows.of(code, *rest))


def unsurveyed(traces: TraceList, live: Mask) -> Mask:
    """Traces with zeros for map coordinates, as those of test shots and spare channels have."""
    lacking = np.zeros(len(traces), bool)
    for rows in (traces.shots, traces.receivers):
        plan = rows[live].values[:, XYZ][:, :2]
        known = plan[plan.any(axis=1)]
        if len(known) and is_far_from_origin(known):
            zero = np.count_nonzero(rows.values[:, XYZ][:, :2], axis=1) == 0
            lacking |= zero[rows.index] & live
    return np.zeros(len(traces), bool) if (lacking == live).all() else lacking


def is_far_from_origin(plan: Float64) -> bool:
    """Whether rows of x and y are on a map, whose origin is no place for a station."""
    return bool(np.abs(plan).max() > max(20 * np.ptp(plan, axis=0).max(), 1e4))


def spare(traces: TraceList, live: Mask) -> Mask:
    """Traces without a receiver's position that do not belong with the others, by local signs."""
    values = traces.receivers.values
    unplaced = _zeros(values[:, XYZ])[traces.receivers.index] & live
    if not unplaced.any():
        return unplaced
    channel, used = traces.receivers.column(CHANNEL), traces.receivers[live].values
    numbers = np.unique(used[:, CHANNEL])
    lacking = np.zeros(len(traces), bool)
    if 1 in numbers and (numbers < 1).mean() <= 0.34:  # recorders number auxiliaries -1, -2, ...
        lacking = unplaced & (channel < 0) & (0 not in numbers)
    places = np.unique(used[used[:, XYZ][:, :2].any(axis=1)][:, XYZ], axis=0)
    if len(places) >= 3:
        # Even a line that starts at the origin has no whole record there.
        shots = len(traces.shots.values)
        placed = np.bincount(traces.shots.index[live & ~unplaced], minlength=shots)
        empty = np.bincount(traces.shots.index[unplaced], minlength=shots)
        lacking |= unplaced & ((placed == 0) & (empty > 4) & (placed.max() > 4))[traces.shots.index]
        gap = np.linalg.norm(places, axis=1).min()
        reach = np.linalg.norm(np.ptp(places, axis=0)) / 2
        if gap > reach / len(places) * 8 and gap > 4 * neighbour_distances(places).max():
            lacking = unplaced
        lacking |= unplaced & _out_of_line(used, channel)
    lacking |= unplaced & (_nameless(traces, live) | _astray(traces, live, unplaced))
    return lacking if lacking.sum() < live.sum() / 2 else np.zeros(len(traces), bool)


def _out_of_line(receivers: Float64, channel: Float64) -> Mask:
    """Which of `channel` cannot be at the origin, if `receivers` lead away from it in order."""
    placed = receivers[~_zeros(receivers[:, XYZ])]
    plan, numbers = placed[:, XYZ][:, :2], placed[:, CHANNEL]
    along = plan @ plan.mean(axis=0)
    if along.min() > 0 and (np.diff(numbers) > 0).all():
        if (np.diff(along) > 0).all():
            return channel >= numbers[0]
        if (np.diff(along) < 0).all():
            return channel <= numbers[-1]
    return np.zeros(len(channel), bool)


def _astray(traces: TraceList, live: Mask, unplaced: Mask) -> Mask:
    """Channels that are always `unplaced`, and that the spread does not put at the origin."""
    channel, placed = traces.receivers.column(CHANNEL), live & ~unplaced
    if not placed.any():
        return placed
    shots = traces.shots.index
    first, last = (traces.receivers[placed & (shots == s)].values for s in shots[placed][[0, -1]])
    suspects = np.setdiff1d(channel[unplaced], channel[placed])
    astray = np.isin(channel, suspects[_off_the_spread(suspects, first, last)])
    # Where the line leads up to the origin, only an unset trace code can tell.
    code = traces.kinds.column(CODE)
    unlike = (code == 0) & (code[placed] == 1).all()
    return astray | (unlike & (channel == 0) & (0 in suspects))


def _off_the_spread(channels: Float64, first: Float64, last: Float64) -> Mask:
    """Which `channels` the receivers of the `first` and the `last` shot keep from the origin."""
    numbers, places = first[:, CHANNEL], first[:, XYZ]
    span = places[-1] - places[0]
    along = places @ span
    if len(first) < 3 or (np.diff(numbers) <= 0).any() or (np.diff(along) <= 0).any():
        return np.zeros(len(channels), bool)
    step = span / np.ptp(numbers)
    near = np.linalg.norm(step) / 2

    def misses(positions: Float64, at: Float64) -> Mask:
        return (
            np.linalg.norm(positions - places[0] - np.outer(at - numbers[0], step), axis=1) > near
        )

    outside = (channels < numbers[0]) | (channels > numbers[-1])
    rolls = len(last) == len(first) and np.linalg.norm(last[:, XYZ] - places, axis=1).min() > near
    if rolls or along[0] < 0 < along[-1]:
        return outside
    even = not misses(places, numbers).any()
    return outside & (channels == 0) & even & misses(np.zeros(3), channels)


def _sourceless(traces: TraceList, live: Mask) -> Mask:
    """A few traces of a record that lack the one source position which its others have."""
    shots = traces.shots
    zero, counts = _zeros(shots.values[:, XYZ]), np.bincount(shots.index, live)
    record = Rows.of(*shots.values[:, : XYZ.start].T).index
    places, total = np.bincount(record, counts > 0), np.bincount(record, counts)
    zero &= ~_zeros(shots.values[:, : listing.FILE])
    return (zero & (places[record] == 2) & (3 * counts < total[record]))[shots.index] & live


def _roving(traces: TraceList, live: Mask) -> None:
    """Warn of a channel that follows the source beside a spread that stands still."""
    used = traces.receivers[live].values
    channels, places = np.unique(used[used[:, XYZ][:, :2].any(axis=1), CHANNEL], return_counts=True)
    roving = places >= max(len(traces.shots[live].values), 3)
    if roving.any() and np.mean(places == 1) >= 0.7:
        warn(
            f"{traces.name}: channel {channels[roving][0]:.0f} is somewhere else for every shot, "
            "and the others are not; if it is an auxiliary, leave it out with channels="
        )


def _zeros(rows: Float64) -> Mask:
    return np.count_nonzero(rows, axis=1) == 0


def _nameless(traces: TraceList, live: Mask) -> Mask:
    """Traces whose headers are blank at both ends, where no other trace's is at either."""
    shots = traces.shots.values[:, [listing.RECORD, listing.POINT, -3, -2, -1]]
    ends = (
        _zeros(shots)[traces.shots.index],
        _zeros(traces.receivers.values)[traces.receivers.index],
    )
    return ends[0] & ends[1] & (not (ends[0] != ends[1])[live].any())


def leave_out(traces: TraceList, live: Mask, local: bool) -> Mask:
    """The `live` traces but those that lack coordinates; by `local` signs too, or only on a map."""
    lacking, cure = unsurveyed(traces, live), ""
    if local and (more := spare(traces, live & ~lacking) | _sourceless(traces, live)).any():
        lacking, cure = lacking | more, "; keys=receiver:tracf keeps them"
    if lacking.any():
        warn(
            f"{traces.name}: {lacking.sum()} traces, from trace {lacking.argmax() + 1} on, are "
            f"left out because they lack the coordinates or numbers that the others have{cure}"
        )
    if local:
        _roving(traces, live & ~lacking)
    return live & ~lacking


def meaningless(traces: TraceList, live: Mask) -> Mask:
    """Traces whose shot or receiver is zeros that stand for nothing, as dead ones often have."""
    blank = np.zeros(len(traces), bool)
    for rows, column in ((traces.shots, shot_column(traces.shots)), (traces.receivers, CHANNEL)):
        known = rows[live].values
        numbers, places = known[:, column], known[:, XYZ]
        suspect = (rows.values[:, column] == 0) & (numbers.min() > 0)
        if places.any(axis=1).all():
            distant = np.abs(places).max() > 2 * np.ptp(places, axis=0).max()
            zero = ~rows.values[:, XYZ].any(axis=1)
            suspect |= zero & (distant | np.isin(rows.values[:, column], numbers))
        blank |= suspect[rows.index]
    return blank
