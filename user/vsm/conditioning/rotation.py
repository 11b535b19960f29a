"""Turning the components of geophones, and finding the turn from the direct P wave.

Components lie along `x`, `y` and `z`, with `z` down. An *azimuth* is measured in degrees from `x`
toward `y`, and a *dip* from the horizontal toward `z`.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.annotations import checked
from vsm.arrays import Float32, Float64, as_array, ratio
from vsm.errors import ParameterError
from vsm.survey.geometry import Geometry

Votes = NDArray[np.complex128]


@checked
def rotate(x: ArrayLike, y: ArrayLike, angle: ArrayLike | float) -> tuple[Float32, Float32]:
    """The components along axes that are turned by `angle` degrees from `x` toward `y`.

    `x` and `y` are any two perpendicular components, ``(..., time)``, and `angle` broadcasts to
    ``(...)``: one for all, one for each receiver, or one for each trace. The results are::

        x · cos(angle) + y · sin(angle)    and    y · cos(angle) - x · sin(angle)

    To point the first of three components along an azimuth and a dip, turn `x` and `y` by the
    azimuth, and then the first result and `z` by the dip.

    >>> import vsm
    >>> [turned.tolist() for turned in vsm.rotate([1, 2], [3, 4], 90)]
    [[3.0, 4.0], [-1.0, -2.0]]
    """
    first, second = _alike({"x": x, "y": y})
    degrees = as_array("angle", angle, np.float64)
    try:
        radians = np.radians(np.broadcast_to(degrees, first.shape[:-1]))[..., None]
    except ValueError:
        raise ParameterError(
            "angle", f"has shape {degrees.shape}, but the traces {first.shape[:-1]}"
        ) from None
    # Rounding makes right angles exact, so that they only exchange the components.
    cos, sin = (np.round(f(radians), 14).astype(np.float32) for f in (np.cos, np.sin))
    return cos * first + sin * second, cos * second - sin * first


@checked
def polarisation(x: ArrayLike, y: ArrayLike | None, z: ArrayLike | None) -> tuple[Float64, Float64]:
    """The azimuth and dip of the motion in each trace, in degrees: two arrays ``(...)``.

    The components are ``(..., time)``, gated to one arrival; `y` or `z` may be None.
    The motion is along the principal axis of their covariance. Of its two ends, the one that points
    down is given: the direction of travel of a P wave from above. Without `z` it is the one toward
    positive `x`. Without `y` the azimuth is 0 and the dip runs to 180. Dead traces get zeros.

    >>> import numpy as np, vsm
    >>> wave = np.sin(np.arange(20))
    >>> [round(float(angle)) for angle in vsm.polarisation(wave, wave, 6**0.5 * wave)]
    [45, 60]
    """
    a, b, down = _principal_axes(x, y, z)
    if y is None:
        return np.zeros_like(a), np.degrees(np.arctan2(down, a))
    return np.degrees(np.arctan2(b, a)), np.degrees(np.arctan2(down, np.hypot(a, b)))


@checked
def orientation(x: ArrayLike, y: ArrayLike, z: ArrayLike | None, geometry: Geometry) -> Float64:
    """The angle for `rotate` that turns each geophone's `x` and `y` into those of the survey.

    The components are ``(shot, receiver, time)``, gated to the direct P wave, and the result is
    ``(receiver,)``, in degrees. `z` must be vertical, and the wave must mostly come from above. If
    `z` is None, the angle is known only to within 180°.

    >>> import numpy as np, vsm
    >>> wave = np.sin(np.arange(20)).reshape(1, 1, 20)
    >>> from_the_west = vsm.Geometry([[-100, 0]], [[0, 100]])
    >>> vsm.orientation(0 * wave, wave, wave, from_the_west).round().tolist()
    [90.0]
    """
    return count_votes(orientation_votes(x, y, z, geometry))


def orientation_votes(
    x: ArrayLike,
    y: ArrayLike | None,
    z: ArrayLike | None,
    geometry: Geometry,
    weights: ArrayLike = 1.0,
) -> Votes:
    """What these shots say of each geophone's turn: ``(2, receiver)``, to be added over shots.

    The phase of the first row is twice the turn, from the line of the horizontal motion. That of
    the second is the turn itself: a P wave that moves the ground down moves it away from the shot.
    Motion counts for more the more linear it is, and a shot right overhead does not count.
    `weights` are further factors for each trace.
    """
    a, b, down = _principal_axes(x, y, z)
    away = geometry.receivers[:, :2] @ [1, 1j] - geometry.shots[:, None, :2] @ [1, 1j]
    if away.shape != a.shape:
        raise ParameterError("geometry", f"has {away.shape} shots and receivers, but x {a.shape}")
    turn = (a + 1j * b) * np.sign(away).conj()
    return (np.stack([turn**2, turn * down]) * weights).sum(axis=1)


def count_votes(votes: Votes) -> Float64:
    """The turns, in degrees, that the sum of `orientation_votes` stands for."""
    line = np.sqrt(votes[0])
    return np.angle(np.where((line.conj() * votes[1]).real < 0, -line, line), deg=True)


def _principal_axes(x: ArrayLike, y: ArrayLike | None, z: ArrayLike | None) -> Float64:
    """The direction of most motion, ``(3, ...)``, pointing down or else toward positive `x`.

    Its length says how linear the motion is: 1 on a line, and 0 on a circle or a dead trace.
    """
    motion = np.stack(_alike({"x": x, "y": y, "z": z}), axis=-2, dtype=np.float64)
    values, vectors = np.linalg.eigh(motion @ motion.swapaxes(-1, -2))
    linearity = ratio(values[..., 2] - values[..., 1], values.sum(axis=-1))
    axes = np.round(np.moveaxis(vectors[..., 2], -1, 0) * linearity, 12)
    a, b, down = axes
    return axes * np.sign(np.where(down != 0, down, np.where(a != 0, a, b))) + 0.0  # no -0.0


def _alike(components: dict[str, ArrayLike | None]) -> list[Float32]:
    """The components as arrays of one shape, with zeros for None."""
    arrays: list[Float32] = []
    for name, traces in components.items():
        array = np.zeros_like(arrays[0]) if traces is None else as_array(name, traces)
        if arrays and array.shape != arrays[0].shape:
            raise ParameterError(name, f"has shape {array.shape}, but x has {arrays[0].shape}")
        arrays.append(array)
    return arrays
