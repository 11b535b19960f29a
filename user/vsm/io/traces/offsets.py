"""Positions for traces whose headers give the offset, but do not say where the receiver is."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vsm.arrays import Float64
from vsm.errors import warn
from vsm.io.traces.listing import CHANNEL, OFFSET, XYZ, Rows, count_pairs, varies

_AS_SHOT = "keys=gx:offset,scalco:none"
_AS_RECEIVER = "keys=sx:offset,scalco:none,receiver:none"
#: Offsets are whole numbers, so those of an even spread differ from even by this much.
_ROUNDING = 1.0


@dataclass(frozen=True, eq=False)
class Ends:
    """Rows of number, x, y and z for each trace's shot and receiver.

    With a `label`, the receivers' x is their offset. A lone receiver that is `adrift` is at no
    known place, though its coordinates are zero.
    """

    shots: Rows
    receivers: Rows
    label: str = ""
    adrift: bool = False


def from_offsets(name: str, shots: Rows, receivers: Rows) -> Ends:
    """The two ends, with offsets standing in where no receiver has a position on the map."""
    values = receivers.values
    plain = Ends(shots, receivers.mapped(values[:, CHANNEL], *values[:, XYZ].T))
    offsets, depths = values[:, OFFSET], values[:, -1]
    if values[:, XYZ][:, :2].any() or not varies(offsets):
        return plain
    by_offset = count_pairs(shots.index, receivers.mapped(offsets).index)
    if by_offset == len(shots.values):  # every shot has just one
        return _receiver_gather(name, shots, receivers) if np.ptp(depths) <= 5 else plain
    first = receivers[shots.index == shots.index[0]].values
    if depths.any() and np.ptp(first[:, OFFSET]) <= 2 * np.ptp(first[:, -1]):
        return plain  # a well
    if len(shots.values) == 1 and _is_receiver_gather(name, shots, receivers):
        return _receiver_gather(name, shots, receivers)
    # One offset for each channel, whatever the shot, is a spread that moves.
    moving = len(plain.receivers.values) == len(values) or not varies(values[:, CHANNEL])
    if len(shots.values) == 1 or (varies(shots.values[:, 1]) and not varies(shots.values[:, 2])):
        folded = varies(first[:, CHANNEL]) and _apex(first[:, OFFSET]) is not None
        if folded or (offsets.min() >= 0 and not moving):
            warn(f"{name}: its offsets have no sign, so they do not place the receivers")
            return plain
        if by_offset < count_pairs(shots.index, plain.receivers.index):
            return plain
        x = shots.column(1) + receivers.column(OFFSET)
        placed = Rows.of(receivers.column(CHANNEL), x, shots.column(2), receivers.column(-1))
        return Ends(shots, placed)
    if moving:
        warn(f"{name}: has offsets but no receiver positions, so axis 2 is offset")
        return Ends(shots, receivers.mapped(values[:, CHANNEL], offsets, 0, 0), "Offset")
    return plain


def _is_receiver_gather(name: str, shots: Rows, receivers: Rows) -> bool:
    """Whether a gather with only offsets is a receiver's. Cables are even, and ships are not."""
    steps = np.abs(np.diff(receivers.column(OFFSET)))
    steps = steps[steps > 0]
    # A gap at the shot, or a lost channel, does not make a spread uneven.
    uneven = np.mean(np.abs(steps - np.median(steps)) > _ROUNDING) > 0.05 and len(steps) >= 20
    uneven |= len(np.unique(steps)) > 3
    channelled = varies(receivers.values[:, CHANNEL])
    if uneven and not channelled:
        warn(
            f"{name}: has only offsets, which are uneven, so it is taken for many shots into one "
            f"receiver at x=0; if it is one shot, give {_AS_SHOT}"
        )
        return True
    # Channel numbers may only count the traces, so it takes the source's position to be sure.
    signed = _apex(receivers.column(OFFSET)) is None
    if uneven or not channelled or (signed and not shots.values[:, 1:3].any()):
        warn(
            f"{name}: has only offsets, and is taken for one shot; if it is one receiver's "
            f"gather, give {_AS_RECEIVER}, and if not, {_AS_SHOT}"
        )
    return False


def _apex(offsets: Float64) -> int | None:
    """Where `offsets` turn, if they have no sign, and fall and then rise as a source passes."""
    apex, steps = int(offsets.argmin()), np.diff(offsets)
    turning = (steps[:apex] <= 0).all() and (steps[apex:] >= 0).all()
    return apex if offsets.min() >= 0 and 0 < apex < len(steps) and turning else None


def _receiver_gather(name: str, shots: Rows, receivers: Rows) -> Ends:
    """Many shots into one receiver."""
    offsets, depth = receivers.column(OFFSET), receivers.values[:, -1].mean()
    number = 0 if varies(receivers.values[:, CHANNEL]) else receivers.values[0, CHANNEL]
    count, x, y = len(offsets), shots.column(1), shots.column(2)
    signed = offsets.copy()
    if (apex := _apex(offsets)) is not None:
        signed[apex + (offsets[apex + 1] < offsets[apex - 1]) :] *= -1
    if not (x.any() or y.any()):
        if apex is not None:
            warn(f"{name}: its offsets have no sign, so the shots are taken to pass the receiver")
        elif varies(receivers.values[:, CHANNEL]):
            warn(f"{name}: each shot has one trace, so all are taken for one receiver's, at x=0")
        shots = Rows.of(shots.column(0), 0.0 - signed, 0, shots.column(3))
        return Ends(shots, Rows.of(np.full(count, number), 0, 0, depth))
    if np.abs(np.hypot(x, y) - np.abs(offsets)).max() <= 2 * _ROUNDING:
        return Ends(shots, Rows.of(np.full(count, number), 0, 0, depth))
    for along in (x + offsets, x - offsets, x + signed, x - signed):
        if np.ptp(along) <= 2 * _ROUNDING and not varies(y):
            return Ends(shots, Rows.of(np.full(count, number), np.median(along), y[0], depth))
    warn(f"{name}: is taken for one receiver's gather, but its offsets do not say where that is")
    return Ends(shots, Rows.of(np.full(count, number), 0, 0, 0), adrift=True)
