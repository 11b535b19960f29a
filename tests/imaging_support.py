"""Surveys whose images are known: wavelets placed at times that follow from geometry alone."""

import numpy as np

from vsm import Axes, Axis
from vsm.dsp.wavelet import ricker


def arc_time(a, b, v0, k=0.0):
    """The time between points of x, z or x, y, z in the velocity ``v0 + k z``."""
    a, b = np.asarray(a, float), np.asarray(b, float)
    distance = np.linalg.norm(a - b, axis=-1)
    if not k:
        return distance / v0
    return (
        np.arccosh(1 + (k * distance) ** 2 / (2 * (v0 + k * a[..., -1]) * (v0 + k * b[..., -1])))
        / k
    )


def events(times, axis, frequency=25.0):
    return ricker(axis.values - np.asarray(times)[..., None], frequency).astype(np.float32)


def diffraction(sources, receivers, point, axis, down=(2000.0,), up=None, frequency=25.0):
    """A scatterer at `point`; `down` and `up` are the legs' velocity and gradient."""
    there, back = arc_time(sources, point, *down), arc_time(receivers, point, *(up or down))
    return events(there[:, None] + back, axis, frequency)


def stations(x, z):
    return np.column_stack(np.broadcast_arrays(x, z)).astype(float)


def carpet(x, y, z=0.0):
    """Rows of x, y, z, with x running fastest."""
    return np.array([(i, j, z) for j in y for i in x], float)


def numbered(time, shots, receivers):
    """Axes that only count their stations."""
    receiver = Axis(len(receivers), label="Receiver number")
    return Axes(time, receiver, Axis(len(shots), label="Shot number"))


def peak(image, depth, x):
    """The x and z of the largest sample."""
    i, j = np.unravel_index(np.abs(image).argmax(), image.shape)
    return np.array([x.values[i], depth.values[j]])
