"""Surveys whose images are known: wavelets placed at times that follow from geometry alone."""

import numpy as np

from vsm.dsp.wavelet import ricker


def arc_time(a, b, v0, k=0.0):
    """The time between points ``(..., 2)`` of x, z in the velocity ``v0 + k z``."""
    a, b = np.asarray(a, float), np.asarray(b, float)
    distance = np.linalg.norm(a - b, axis=-1)
    if not k:
        return distance / v0
    return (
        np.arccosh(1 + (k * distance) ** 2 / (2 * (v0 + k * a[..., 1]) * (v0 + k * b[..., 1]))) / k
    )


def events(times, axis, frequency=25.0):
    return ricker(axis.values - np.asarray(times)[..., None], frequency).astype(np.float32)


def diffraction(sources, receivers, point, axis, down=(2000.0,), up=None, frequency=25.0):
    """A scatterer at `point`; `down` and `up` are the legs' velocity and gradient."""
    there, back = arc_time(sources, point, *down), arc_time(receivers, point, *(up or down))
    return events(there[:, None] + back, axis, frequency)


def stations(x, z):
    return np.column_stack(np.broadcast_arrays(x, z)).astype(float)


def peak(image, depth, x):
    """The x and z of the largest sample."""
    i, j = np.unravel_index(np.abs(image).argmax(), image.shape)
    return np.array([x.values[i], depth.values[j]])
