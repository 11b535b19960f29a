"""Planning a walkaway VSP from rays that turn in a linear gradient, where each is an arc.

The well is vertical, at x = 0. The reflector lies at negative x, and the shots walk towards
positive x at depth zero. Directions are measured from straight up, turning towards positive x.
A reflector's dip is the direction of its normal: 0° for a flat bed, 90° for a vertical flank that
faces the well, and more for an overhang.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float64, Mask, as_array
from vsm.errors import ParameterError
from vsm.imaging.velocity import LinearVelocity
from vsm.survey.traveltimes import ray_time


@dataclass(frozen=True, eq=False)
class Walkaway:
    """The shot that lights a reflector. All is infinite where no shot does.

    `offset` is the shot's x, and `time` that of the reflection in seconds. `crossing` is the depth
    at which the shot's ray passes the well, where a receiver must be to become the virtual source;
    it is infinite, too, for a shot on the reflector's side of the well.
    """

    offset: Float64
    time: Float64
    crossing: Float64


@checked
def walkaway(
    velocity: LinearVelocity,
    depth: ArrayLike,
    dip: ArrayLike,
    distance: ArrayLike = 0.0,
    receiver: ArrayLike | None = None,
    *,
    max_offset: float | None = None,
) -> Walkaway:
    """Where to shoot, to record a reflection at the depth `receiver` in the well.

    The reflector has `dip` degrees, at `depth` and at `distance` from the well. Without a
    `receiver` the reflection is at normal incidence, and `time` runs until it is back at the well,
    or at the surface if that comes first. The four broadcast together. Shots further than
    `max_offset` from the well do not count: a ray that dives steeply surfaces absurdly far away.

    A ray that leaves depth z in the direction θ has ``p = sin θ / v(z)``, and surfaces after::

        X = p z (v(z) + v(0)) / (cos θ + cos θ₀),   where sin θ₀ = p v(0)

    >>> import vsm
    >>> plan = vsm.walkaway(vsm.LinearVelocity(2000), depth=1000, dip=45, distance=200)
    >>> print(f"{plan.offset:.0f}")  # the normal leaves at 45 degrees, from 200 m behind the well
    800
    """
    rays = _Rays.of(velocity, depth, dip, distance, receiver, max_offset)
    z, away = rays.depth, rays.distance
    crosses = rays.lit & (rays.reach >= away) & (rays.reach > 0)
    across = np.where(crosses, away, 0)
    # Along an arc the cosine of the direction grows in step with x.
    cosine = np.cos(rays.to_shot) + rays.slowness * velocity.gradient * across
    there = np.arccos(np.clip(cosine, -1, 1))
    chord = np.where(crosses, (np.arccos(np.cos(rays.to_shot)) + there) / 2, np.pi / 2)
    crossing = np.maximum(z - across / np.tan(np.maximum(chord, 1e-12)), 0)

    def time(x: Float64, end: Float64 | float) -> Float64:
        return ray_time(np.hypot(x, z - end), z, end, velocity.surface, velocity.gradient)

    down = time(rays.reach, 0.0)
    if rays.receiver is None:
        back = np.where(crosses, time(away, crossing), down)
    else:
        back = time(away, rays.receiver)
    return Walkaway(
        np.where(rays.lit, rays.reach - away, np.inf),
        np.where(rays.lit, down + back, np.inf),
        np.where(crosses, crossing, np.inf),
    )


@checked
def ray_fan(
    velocity: LinearVelocity,
    depth: float,
    dip: float,
    distance: float,
    receivers: ArrayLike,
    *,
    max_offset: float | None = None,
    points: int = 100,
) -> Float64:
    """The paths from shots, by way of one point of a reflector, to the depths `receivers`.

    The arguments are those of `walkaway`. The result is ``(ray, 2 * points + 1, 2)``, as x and z,
    with the reflection in the middle. A receiver that no shot reaches has no ray.

    >>> import vsm
    >>> vsm.ray_fan(vsm.LinearVelocity(2000, 0.5), 1000, 60, 200, [800, 900], points=10).shape
    (2, 21, 2)
    """
    rays = _Rays.of(velocity, depth, dip, distance, np.ravel(receivers), max_offset)
    assert rays.receiver is not None
    lit, steps = rays.lit, np.linspace(0, 1, points + 1)

    def arc(direction: Float64, x: Float64, z: Float64) -> Float64:
        """From the reflector, starting in `direction`, to the point `x` across and `z` down."""
        start = np.arctan2(np.sin(direction), np.cos(direction))[lit, None]
        x, z = x[lit, None], z[lit, None]
        half_turn = (start - np.arctan2(x, -z)) / np.pi
        half_turn -= 2 * np.rint(half_turn / 2)
        length = np.hypot(x, z) * steps * np.sinc(half_turn * steps) / np.sinc(half_turn)
        chord = start - np.pi * half_turn * steps
        return np.stack([length * np.sin(chord) - distance, depth - length * np.cos(chord)], -1)

    incident = arc(rays.to_shot, rays.reach, -rays.depth)
    reflected = arc(rays.to_receiver, rays.distance, rays.receiver - depth)
    return np.concatenate([incident[:, ::-1], reflected[:, 1:]], axis=1)


@dataclass(frozen=True, eq=False)
class _Rays:
    """Pairs of rays that leave a reflector. Where they are `lit`, one surfaces `reach` away."""

    depth: Float64
    distance: Float64
    receiver: Float64 | None
    to_receiver: Float64
    to_shot: Float64
    slowness: Float64
    reach: Float64
    lit: Mask

    @classmethod
    def of(
        cls,
        velocity: LinearVelocity,
        depth: ArrayLike,
        dip: ArrayLike,
        distance: ArrayLike,
        receiver: ArrayLike | None,
        max_offset: float | None,
    ) -> _Rays:
        checks.positive("max_offset", max_offset)
        v0, k = velocity.surface, velocity.gradient
        if k < 0:
            raise ParameterError("gradient", "must not be negative: such rays never turn upwards")
        z, degrees, away, well = _checked(depth, dip, distance, receiver)
        v, normal = v0 + k * z, np.radians(degrees)
        to_receiver = normal
        if receiver is not None:
            to_receiver = np.arctan2(2 * away * v, (z - well) * (v + v0 + k * well) - k * away**2)
        to_shot = 2 * normal - to_receiver
        slowness = np.sin(to_shot) / v
        cosines = np.cos(to_shot) + np.sqrt(1 - (slowness * v0) ** 2)
        lit = (cosines > 1e-9) & (np.cos(to_receiver - normal) > 1e-9)
        reach = np.where(lit, slowness * z * (v + v0) / np.where(lit, cosines, 1), 0)
        lit &= np.abs(reach - away) <= (max_offset or np.inf)
        given = None if receiver is None else well
        return cls(z, away, given, to_receiver, to_shot, slowness, reach, lit)


def _checked(
    depth: ArrayLike, dip: ArrayLike, distance: ArrayLike, receiver: ArrayLike | None
) -> tuple[Float64, ...]:
    given = {"depth": depth, "dip": dip, "distance": distance}
    given["receiver"] = 0.0 if receiver is None else receiver
    arrays = {name: as_array(name, value, np.float64) for name, value in given.items()}
    for name, array in arrays.items():
        if name == "dip" and (np.abs(array) > 180 + 1e-6).any():
            raise ParameterError(name, "must be from -180 to 180 degrees")
        if name != "dip" and (array < 0).any():
            raise ParameterError(name, "must not be negative")
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ParameterError("depth", f"the shapes do not broadcast: {shapes}") from None
