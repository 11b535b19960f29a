"""Flat layers below water, and the plane waves that they send back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.arrays import Float64, as_array
from vsm.errors import ParameterError

Complex = NDArray[np.complex128]

#: Evanescent waves are left out once they decay by this many nepers on their way.
_DECAY = 12.0
#: How many frequencies are worked on at a time.
_FREQUENCIES = 8


@dataclass(frozen=True, eq=False, init=False)
class Layers:
    """Flat layers that start at the depths `tops`. The first is water, and starts at zero.

    Each has a P `velocity` and a `density`. With `shear` velocities, zero for the water and
    positive below it, the seabed is elastic. The last layer has no bottom.
    """

    tops: Float64
    velocity: Float64
    density: Float64
    shear: Float64

    def __init__(
        self,
        tops: ArrayLike,
        velocity: ArrayLike,
        density: ArrayLike,
        shear: ArrayLike | None = None,
    ) -> None:
        shear = np.zeros(np.size(tops)) if shear is None else shear
        given = {"tops": tops, "velocity": velocity, "density": density, "shear": shear}
        for name, values in given.items():
            array = as_array(name, values, np.float64).ravel()
            if len(array) != np.size(tops):
                raise ParameterError(name, f"needs a value for each of {np.size(tops)} layers")
            if name in ("velocity", "density") and (array <= 0).any():
                raise ParameterError(name, "must be positive")
            object.__setattr__(self, name, array)
        if len(self.tops) == 0 or self.tops[0] != 0 or (np.diff(self.tops) <= 0).any():
            raise ParameterError("tops", "must start at zero, and rise")
        solid = (self.shear > 0) & (self.shear < np.sqrt(0.75) * self.velocity)
        if self.shear.any() and (self.shear[0] != 0 or not solid[1:].all()):
            raise ParameterError("shear", "must be 0 in the water, and 0 to 0.86 of velocity below")


@dataclass(frozen=True)
class WaterLayer:
    """The plane waves in the water, for a `source` and a `receiver` at these depths."""

    layers: Layers
    source: float
    receiver: float
    free_surface: bool
    direct: bool

    def highest_wavenumber(self, omega: float) -> float:
        paths = [abs(self.receiver - self.source)] if self.direct else [np.inf]
        paths += [self.receiver + self.source] if self.free_surface else []
        paths += [2 * top - self.receiver - self.source for top in self.layers.tops[1:2]]
        return float(np.hypot(omega / self.layers.velocity[0], _DECAY / max(min(paths), 1e-9)))

    def responses(self, k: Float64, omega: Complex) -> Complex:
        """Pressure, vz and vx for a unit source: ``(3, wavenumber, frequency)``.

        On a solid seabed vx is that of the ground, over which the water slips.
        """
        out = np.zeros((3, len(k), len(omega)), complex)
        for start in range(0, len(omega), _FREQUENCIES):
            band = slice(start, start + _FREQUENCIES)
            used = k[k <= self.highest_wavenumber(omega[band][-1].real)]
            out[:, : len(used), band] = self._fields(used[:, None], omega[band])
        return out

    def _fields(self, k: Float64, omega: Complex) -> tuple[Complex, Complex, Complex]:
        layers, zs, zr = self.layers, self.source, self.receiver
        kz = _vertical(k, omega, layers.velocity[0])
        impedance = layers.density[0] * omega / kz
        bottom, seabed = np.zeros_like(kz), max(zs, zr)
        sideways = k / (layers.density[0] * omega)
        if len(layers.tops) > 1:
            if layers.shear.any():
                ground, downward = _elastic(layers, k, omega)
                below, sideways = 1 / downward, ground if zr == layers.tops[1] else sideways
            else:
                below = _acoustic(layers, k, omega)
            bottom, seabed = (below - impedance) / (below + impedance), layers.tops[1]
        top = -1.0 if self.free_surface else 0.0

        def travel(distance: float) -> Complex:
            return np.exp(-1j * kz * distance)

        reverberation = 1 / (1 - top * bottom * travel(2 * seabed))
        down = top * (travel(zs) + bottom * travel(2 * seabed - zs)) * reverberation * travel(zr)
        up = bottom * (travel(seabed - zs) + top * travel(seabed + zs)) * reverberation
        up *= travel(seabed - zr)
        straight = self.direct * travel(abs(zr - zs))
        pressure = impedance * (down + up + straight) / 2
        return pressure, (down - up + np.sign(zr - zs) * straight) / 2, sideways * pressure


def _vertical(k: Float64, omega: Complex, velocity: float) -> Complex:
    """The vertical wavenumber, on the branch where exp(-i kz z) decays downward."""
    return -1j * np.sqrt(k**2 - (omega / velocity) ** 2)


def _acoustic(layers: Layers, k: Float64, omega: Complex) -> Complex:
    """P / Vz on a fluid seabed, carried up from the half-space."""
    below = layers.density[-1] * omega / _vertical(k, omega, layers.velocity[-1])
    for i in range(len(layers.tops) - 2, 0, -1):
        kz = _vertical(k, omega, layers.velocity[i])
        own = layers.density[i] * omega / kz
        delay = np.exp(-2j * kz * (layers.tops[i + 1] - layers.tops[i]))
        reflection = (below - own) / (below + own) * delay
        below = own * (1 + reflection) / (1 - reflection)
    return below


def _elastic(layers: Layers, k: Float64, omega: Complex) -> Complex:
    """Vx / P and Vz / P on a solid seabed, from the matrix that turns velocity into traction."""
    below = None
    for i in range(len(layers.tops) - 1, 0, -1):
        kp, ks = (_vertical(k, omega, v[i]) for v in (layers.velocity, layers.shear))
        kx = np.broadcast_to(k, kp.shape)
        mu = layers.density[i] * layers.shear[i] ** 2 / omega
        normal = layers.density[i] * omega - 2 * mu * kx**2
        # Columns are downgoing P and S; rows are vx and vz, or minus the stresses xz and zz.
        motion = np.array([[kx, ks], [kp, -kx]])
        stress = np.array([[2 * mu * kx * kp, normal], [normal, -2 * mu * kx * ks]])
        if below is not None:
            # Upgoing waves are their mirror images, in which vz and the stress xz change sign.
            mirror = np.array([1, -1])[:, None, None, None]
            up_motion, up_stress = mirror * motion, -mirror * stress
            reflection = _product(
                _inverse(up_stress - _product(below, up_motion)), _product(below, motion) - stress
            )
            delay = np.exp(-1j * np.array([kp, ks]) * (layers.tops[i + 1] - layers.tops[i]))
            reflection *= delay[:, None] * delay
            motion = motion + _product(up_motion, reflection)
            stress = stress + _product(up_stress, reflection)
        below = _product(stress, _inverse(motion))
    assert below is not None
    return _inverse(below)[:, 1]  # water exerts no shear stress


def _product(a: NDArray[Any], b: NDArray[Any]) -> Complex:
    """The products of 2 × 2 matrices that lie on the first two axes."""
    return a[:, :1] * b[0] + a[:, 1:] * b[1]


def _inverse(a: Complex) -> Complex:
    adjugate = np.array([[a[1, 1], -a[0, 1]], [-a[1, 0], a[0, 0]]])
    return adjugate * (1 / (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]))
