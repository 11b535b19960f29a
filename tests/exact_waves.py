"""Exact wavefields of line sources with a Ricker wavelet, to hold the finite differences against.

Time goes as exp(iωt). Frequencies have a small imaginary part, which damps what would wrap around
and moves the poles of surface waves off the path of the integrals over wavenumber.
"""

import numpy as np
from scipy.special import hankel2


def in_time(response, time, frequency):
    """Traces ``(..., time)`` of ``response(ω)``, which has ω on its last axis."""
    n = 2 * time.n
    damping = 7 / (n * time.step)
    f = np.fft.rfftfreq(n, time.step)
    omega = 2 * np.pi * f[f < 4.2 * frequency] - 1j * damping
    relative = omega / (2 * np.pi * frequency)
    ricker = 2 * relative**2 * np.exp(-(relative**2)) / (np.sqrt(np.pi) * frequency)
    traces = np.fft.irfft(response(omega) * ricker * np.exp(1j * omega * time.origin), n)
    return traces[..., : time.n] * np.exp(damping * (time.values - time.origin)) / time.step


def full_space(omega, offsets, source, component, vp, vs, density):
    """A homogeneous solid, or a fluid if `vs` is 0. `offsets` are rows of x, z from the source."""
    r = np.hypot(*offsets.T)[:, None]
    towards = {"x": offsets[:, :1] / r, "z": offsets[:, 1:] / r}
    kp = omega / vp
    share = 1 - (vs / vp) ** 2  # the 2D bulk modulus over the P modulus
    if source == "explosion" and component == "p":
        return share**2 * density * omega / 4 * hankel2(0, kp * r)
    if source == "explosion" or component == "p":
        direction = towards[(component if source == "explosion" else source)[1]]
        return -0.25j * share * kp * hankel2(1, kp * r) * direction
    both, same = towards[source[1]] * towards[component[1]], source[1] == component[1]

    def curvature(k):
        return k**2 * both * hankel2(0, k * r) - k * (2 * both - same) * hankel2(1, k * r) / r

    shear = (
        (omega / vs) ** 2 * same * hankel2(0, omega / vs * r) - curvature(omega / vs) if vs else 0
    )
    return (curvature(kp) + shear) / (4 * density * omega)


def _along_x(spectrum, omega, offsets, slowest):
    """The inverse transform of ``spectrum(k)``, which is even in k, at `offsets`."""
    step = 2 * np.pi / 6000
    k = np.arange(step / 2, 1.5 * omega.real.max() / slowest, step)[:, None]
    return np.cos(offsets[:, None] * k.T) @ spectrum(k) * step / np.pi


def lamb(omega, offsets, depth, vp, vs, density):
    """Vertical velocity on the surface of a solid half-space, from a vertical force at `depth`."""

    def spectrum(k):
        a, b = (np.sqrt(k**2 - (omega / v) ** 2) for v in (vp, vs))
        g = k**2 + b**2
        waves = 2 * k**2 * np.exp(-b * depth) - g * np.exp(-a * depth)
        return 1j * omega * a * waves / (density * vs**2 * (4 * k**2 * a * b - g**2))

    return _along_x(spectrum, omega, offsets, 0.5 * vs)


def seabed_reflection(omega, offsets, path, water, solid):
    """Pressure reflected by a solid, after a vertical `path` in the water, from an explosion.

    `water` is (velocity, density), and `solid` is (vp, vs, density).
    """

    def spectrum(k):
        w, a, b = (np.sqrt(k**2 - (omega / v) ** 2) for v in (water[0], *solid[:2]))
        rayleigh = ((k**2 + b**2) ** 2 - 4 * k**2 * a * b) * (solid[1] / omega) ** 4
        below, above = solid[2] * rayleigh / a, water[1] / w
        return 0.5j * omega * above * (below - above) / (below + above) * np.exp(-w * path)

    return _along_x(spectrum, omega, offsets, 0.5 * solid[1])
