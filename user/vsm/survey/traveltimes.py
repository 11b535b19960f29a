"""Traveltimes of direct waves, where they have a closed form."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float64
from vsm.errors import ParameterError
from vsm.survey.geometry import Geometry


@checked
def direct_times(geometry: Geometry, velocity: float, *, gradient: float = 0.0) -> Float64:
    """The time of the direct wave from every shot to every receiver: ``(shot, receiver)``, in s.

    The velocity at depth `z` is ``velocity + gradient * z``, so `gradient` is in 1/s. Without one,
    rays are straight and the times lie on a hyperbola. With one, rays are arcs that may turn.

    >>> import vsm
    >>> vsm.direct_times(vsm.Geometry([[0, 0]], [[300, 400]]), 2000).tolist()
    [[0.25]]
    """
    distance = np.hypot(geometry.offsets(), geometry.depths())
    return ray_time(
        distance, geometry.shots[:, 2, None], geometry.receivers[:, 2], velocity, gradient
    )


def ray_time(
    distance: ArrayLike, start: ArrayLike, end: ArrayLike, velocity: float, gradient: float
) -> Float64:
    """The time between points at the depths `start` and `end`, a straight `distance` apart.

    The three broadcast together. In ``v(z) = velocity + gradient * z``, with ``k = gradient``::

        t = (2 / k) · asinh(k · distance / (2 · sqrt(v(start) · v(end))))
    """
    checks.positive("velocity", velocity)
    checks.finite("gradient", gradient)
    first, last = (velocity + gradient * np.asarray(z, np.float64) for z in (start, end))
    if (slowest := min(first.min(), last.min())) <= 0:
        raise ParameterError("gradient", f"makes the velocity {slowest:g} at a depth that is used")
    straight = np.asarray(distance) / np.sqrt(first * last)
    return straight if gradient == 0 else 2 / gradient * np.arcsinh(gradient / 2 * straight)
