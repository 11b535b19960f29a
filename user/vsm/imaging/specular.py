"""The ray that passes one receiver and reflects into another, where velocity varies with depth.

Such a ray keeps its horizontal slowness ``p``. Where the velocity runs linearly from ``v1`` to
``v2`` over a depth ``dz``, it moves ``p (v1 + v2) dz / (cos1 + cos2)`` sideways, exactly.
"""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64, ratio
from vsm.imaging.velocity import Grid, LinearVelocity, Velocity
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axis

#: The tangent of the flattest ray that is tried, where the velocity is greatest.
_FLATTEST = 1e6
#: A ray is found when it misses its receiver by this share of the offset.
_MISS = 1e-9
#: Rays are traced through about this many layers at a time, in all.
_PIECE = 1 << 16


class SpecularRays:
    """Reflections from the depth `reflector`, in a `velocity` of one column.

    The velocity is needed from `top` to `bottom`, which hold the stations and the reflector.
    """

    def __init__(self, velocity: Velocity, reflector: float, top: float, bottom: float) -> None:
        self._reflector = reflector
        if isinstance(velocity, LinearVelocity):
            self._depths = np.array([top, bottom])
            self._speeds = velocity.on(Grid(Axis(2, top, bottom - top)))[0]
        else:
            speeds = velocity.values[0].astype(np.float64)
            bends = np.concatenate([[True], np.diff(speeds, 2) != 0, [True]])
            self._depths, self._speeds = velocity.grid.depth.values[bends], speeds[bends]

    def setbacks(
        self, shots: Float64, source: float, receivers: Float64, offsets: Float64
    ) -> Float64:
        """How far behind the virtual source each pair's ray is at each shot's depth.

        `shots`, `source` and `receivers` are depths, and `offsets` the pairs' horizontal distances.
        The result is ``(shot, receiver)``, and infinite where there is no such ray.
        """
        pairs, pair = np.unique(receivers + 1j * offsets, return_inverse=True)
        levels, level = np.unique(shots, return_inverse=True)
        found = np.empty((len(pairs), len(levels)))
        for part in blocks(len(pairs), max(_PIECE // (len(self._depths) + len(levels)), 1)):
            slowness = self._slowness(source, pairs[part].real, pairs[part].imag)
            found[part] = self._followed(slowness, source, levels)
        return found.T[np.ix_(level, pair)]

    def _corners(self, *depths: float | Float64) -> Float64:
        """`depths` in order, with those between them at which the velocity bends."""
        given = np.hstack(depths)
        between = (self._depths > given.min()) & (self._depths < given.max())
        return np.union1d(given, self._depths[between])

    def _slowness(self, source: float, receivers: Float64, offsets: Float64) -> Float64:
        """The horizontal slowness of each pair's ray; infinite if none goes so far."""
        corners = self._corners(source, receivers.min(), self._reflector)
        starts = np.stack(np.broadcast_arrays(source, receivers))
        depths = np.maximum(corners, starts[..., None])  # (leg, pair, corner)
        speeds = np.interp(depths, self._depths, self._speeds)
        fastest, thickness = speeds.max(axis=(0, 2)), np.diff(depths)

        def slowness(tangent: Float64) -> Float64:
            return tangent / np.hypot(1, tangent) / fastest

        def reach(tangent: Float64) -> Float64:
            return _sideways(slowness(tangent)[:, None] * speeds, thickness).sum(axis=(0, 2))

        exists = reach(np.full_like(offsets, _FLATTEST)) >= offsets
        wanted = offsets * exists
        # The reach is concave in the tangent, so secants from zero close in without overshooting.
        tangent = step = wanted / thickness.sum(axis=(0, 2))
        reached = np.zeros_like(wanted)
        for _ in range(100):
            before, reached = reached, reach(tangent)
            missing = np.where(wanted - reached > _MISS * wanted, wanted - reached, 0)
            if not missing.any():
                break
            step = step * ratio(missing, reached - before)
            tangent = tangent + step
        return np.where(exists, slowness(tangent), np.inf)

    def _followed(self, slowness: Float64, source: float, levels: Float64) -> Float64:
        """``(ray, level)``: how far each ray has still to go sideways to the depth `source`."""
        corners = self._corners(source, levels)
        sines = slowness[:, None] * np.interp(corners, self._depths, self._speeds)
        steps, at = _sideways(sines, np.diff(corners)), np.searchsorted(corners, source)
        above = np.cumsum(steps[:, :at][:, ::-1], axis=1)[:, ::-1]
        here = np.where(np.isfinite(slowness), 0, np.inf)[:, None]
        distances = np.hstack([above, here, -np.cumsum(steps[:, at:], axis=1)])
        return distances[:, np.searchsorted(corners, levels)]


def _sideways(sines: Float64, thickness: Float64) -> Float64:
    """How far a ray moves in each layer, from its `sines` at their edges; infinite if it turns."""
    cosines = np.sqrt(1 - np.minimum(sines, 1) ** 2)
    crosses = (cosines[..., 1:] > 0) & (cosines[..., :-1] > 0)
    tangents = np.divide(
        sines[..., 1:] + sines[..., :-1],
        cosines[..., 1:] + cosines[..., :-1],
        out=np.full(crosses.shape, np.inf),
        where=crosses,
    )
    return tangents * thickness
