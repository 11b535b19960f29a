"""How a three-component node lies on the seabed, from the direct waves of a carpet of shots."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vsm.arrays import Float32, Float64, energy
from vsm.dsp.spectra import SignalBand
from vsm.survey.carpet import Carpet

#: The angles of a node that stands upright, with its components along x, y and z.
UPRIGHT = (0.0, 0.0, 0.0, 1.0)
#: Shots are used out to this multiple of the water depth, but at least so many.
_REACH, _FEWEST = 1.2, 60
#: The best frame must leave this many times less transverse energy than any unlike it.
_CLEAR = 4.0


def find_angles(carpet: Carpet, receiver: int, components: Sequence[Float32]) -> Float64 | None:
    """The angles of `receiver` from its ``(shot, time)`` gathers of vx, vy and vz, if they tell.

    Direct waves do not move the seabed across their path, whatever the shot's signature and the
    geophones' response. The angles are in degrees, with map directions from x towards y:

    0. heading: the map direction of the vx component;
    1. tilt: from the vertical to the vz component;
    2. the map direction in which the lower end of vz leans;
    3. 1 if vy lies 90° on from vx, as y does from x; -1 if it lies the other way.
    """
    live = np.flatnonzero(np.all([energy(gather) > 0 for gather in components], axis=0))
    if len(live) < _FEWEST:
        return None
    offsets, height = carpet.offsets(receiver), carpet.height(receiver, components[2])
    distances = np.abs(offsets[live])
    count = max(np.count_nonzero(distances < _REACH * height), _FEWEST)
    shots = live[np.argsort(distances)[:count]]
    motion = np.stack([gather[shots] for gather in components], axis=1).astype(np.float64)
    period = 1 / SignalBand.of(components[2][shots], carpet.time.step).middle
    arrivals = np.hypot(np.abs(offsets[shots]), height) / carpet.velocity
    window = np.abs(carpet.time.values - arrivals[:, None] - period / 2) < 1.5 * period
    motion = (motion - motion.mean(axis=-1, keepdims=True)) * window[:, None]
    moments = motion @ motion.swapaxes(1, 2)
    moments /= np.maximum(np.trace(moments, axis1=1, axis2=2), 1e-300)[:, None, None]

    # Transverse motion is linear in the map's x and y axes, as the node sees them.
    travel = -np.exp(1j * np.angle(offsets[shots]))
    across = np.column_stack([-travel.imag, travel.real])
    transverse = np.einsum("sa,sb,sij->aibj", across, across, moments).reshape(6, 6)
    values, vectors = np.linalg.eigh(transverse)
    x, y = vectors[:, 0].reshape(2, 3) * np.sqrt(2)
    z = np.cross(x, y)
    if values[1] <= _CLEAR * values[0] or np.linalg.norm(z) < 0.7:
        return None
    hand = 1.0 if z[2] >= 0 else -1.0
    z *= hand / np.linalg.norm(z)
    # A wave that pushes down also pushes away from its shot.
    outward = travel.real[:, None] * x + travel.imag[:, None] * y
    sign = np.sign(np.einsum("si,sij,j->", outward, moments, z))
    left, _, right = np.linalg.svd(np.array([sign * x, sign * y, z]))
    frame = left @ right
    heading, lean = (np.arctan2(frame[1, i], frame[0, i]) for i in (0, 2))
    tilt = np.arccos(min(frame[2, 2], 1.0))
    return np.array([np.degrees(heading) % 360, np.degrees(tilt), np.degrees(lean) % 360, hand])


def rotation(angles: Float64) -> Float64:
    """The matrix that turns a node's vx, vy and vz into those of the map, from `find_angles`."""
    heading, tilt, lean = np.radians(angles[:3])
    z = np.array([np.sin(tilt) * np.cos(lean), np.sin(tilt) * np.sin(lean), np.cos(tilt)])
    x = np.array([np.cos(heading), np.sin(heading), -np.tan(tilt) * np.cos(heading - lean)])
    x /= np.linalg.norm(x)
    return np.column_stack([x, np.sign(angles[3]) * np.cross(z, x), z])
