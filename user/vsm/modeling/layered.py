"""Seabed surveys over flat layers, by the reflectivity method: no grid, and only NumPy."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.arrays import Complex64, Float32, Float64, as_array
from vsm.dsp import fourier
from vsm.dsp.wavelet import Wavelet, as_wavelet
from vsm.errors import ParameterError
from vsm.survey.axes import Axis
from vsm.survey.geometry import Geometry

Complex = NDArray[np.complex128]

#: What arrives after the FFT's period wraps round, weakened by this factor.
_WRAP = 1e-4
#: Frequencies at which the wavelet is weaker than this, relative to its peak, are left out.
_WEAK = 1e-5
#: Evanescent waves are left out once they decay by this many nepers on their way.
_DECAY = 12.0
#: How many frequencies, and how many traces, are worked on at a time.
_FREQUENCIES, _TRACES = 8, 1024
_MAX_TERMS = 1e8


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


def layered_survey(
    layers: Layers,
    geometry: Geometry,
    time: Axis,
    wavelet: Wavelet | float,
    *,
    free_surface: bool = True,
    direct: bool = True,
) -> tuple[Float32, Float32]:
    """Model pressure and vertical velocity (positive down), each ``(shot, receiver, time)``.

    The shots are at one depth and the receivers at another, both in the water or on the seabed.
    They are line sources that inject volume at the rate `wavelet`, which may be a Ricker's peak
    frequency; in water alone that gives ``P = ρω/4 · W · H0⁽²⁾(ωr/c)``. Without a `free_surface`
    the water goes up for ever. With ``direct=False`` the direct wave is left out.
    """
    seabed = layers.tops[1] if len(layers.tops) > 1 else np.inf
    source = _depth("shots", geometry.shots, seabed)
    receiver = _depth("receivers", geometry.receivers, seabed)
    offsets, traces = np.unique(geometry.offsets(), return_inverse=True)
    pulse = as_wavelet(wavelet, time.step)

    # A complex frequency damps what wraps round in time, and keeps poles off the wavenumber axis.
    lead = pulse.reach + max(int(np.ceil(time.origin / time.step)), 0)
    n = fourier.fast_length(3 * (lead + time.n + pulse.reach) // 2)
    damping = -np.log(_WRAP) / (n * time.step)
    damped = Wavelet(pulse.samples * np.exp(-damping * pulse.time.values), pulse.time)
    spectrum = damped.spectrum(n, time.step)
    count = np.flatnonzero(np.abs(spectrum) > _WEAK * np.abs(spectrum).max())[-1] + 1
    omega = 2 * np.pi * fourier.frequencies(n, time.step)[:count] - 1j * damping
    spectrum = spectrum[:count] * np.exp(1j * omega * time.origin)

    # A sum over wavenumbers repeats the source, so its copies must be too far away to be heard.
    period = offsets[-1] + layers.velocity.max() * (max(time.last, 0) + pulse.reach * time.step)
    water = _Water(layers, source, receiver, free_surface, direct)
    terms = water.highest_wavenumber(omega[-1].real) * period / (2 * np.pi)
    if terms * count > _MAX_TERMS:
        raise ParameterError("geometry", "the receivers are too near the shots, or their images")
    k = 2 * np.pi / period * np.arange(int(terms) + 1)
    responses = water.responses(k, omega) * (np.where(k > 0, 2, 1)[:, None] * spectrum / period)

    fields = _at_offsets(responses.astype(np.complex64), k, offsets, n, time.n)
    fields *= np.exp(damping * time.step * np.arange(time.n)).astype(np.float32)
    return fields[0][traces], fields[1][traces]


def _depth(name: str, stations: Float64, seabed: float) -> float:
    if np.ptp(stations[:, 2]) > 0 or not 0 <= stations[0, 2] <= seabed:
        raise ParameterError("geometry", f"the {name} must be at one depth, from 0 to {seabed:g}")
    return float(stations[0, 2])


def _at_offsets(responses: Complex64, k: Float64, offsets: Float64, n: int, kept: int) -> Float32:
    """Sum ``(field, wavenumber, frequency)`` into ``(field, offset, time)``."""
    fields = np.empty((len(responses), len(offsets), kept), np.float32)
    for start in range(0, len(offsets), _TRACES):
        turns = np.outer(offsets[start : start + _TRACES], k / (2 * np.pi))
        cosines = np.cos(2 * np.pi * (turns - np.rint(turns)).astype(np.float32))
        spectra = (cosines @ responses.view(np.float32)).view(np.complex64)
        fields[:, start : start + _TRACES] = fourier.irfft(spectra, n)[..., :kept]
    return fields


@dataclass(frozen=True)
class _Water:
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
        """Pressure and vz for a unit source: ``(2, wavenumber, frequency)``."""
        out = np.zeros((2, len(k), len(omega)), complex)
        for start in range(0, len(omega), _FREQUENCIES):
            band = slice(start, start + _FREQUENCIES)
            used = k[k <= self.highest_wavenumber(omega[band][-1].real)]
            out[:, : len(used), band] = self._fields(used[:, None], omega[band])
        return out

    def _fields(self, k: Float64, omega: Complex) -> tuple[Complex, Complex]:
        layers, zs, zr = self.layers, self.source, self.receiver
        kz = _vertical(k, omega, layers.velocity[0])
        impedance = layers.density[0] * omega / kz
        bottom, seabed = np.zeros_like(kz), max(zs, zr)
        if len(layers.tops) > 1:
            below = (_elastic if layers.shear.any() else _acoustic)(layers, k, omega)
            bottom, seabed = (below - impedance) / (below + impedance), layers.tops[1]
        top = -1.0 if self.free_surface else 0.0

        def travel(distance: float) -> Complex:
            return np.exp(-1j * kz * distance)

        reverberation = 1 / (1 - top * bottom * travel(2 * seabed))
        down = top * (travel(zs) + bottom * travel(2 * seabed - zs)) * reverberation * travel(zr)
        up = bottom * (travel(seabed - zs) + top * travel(seabed + zs)) * reverberation
        up *= travel(seabed - zr)
        straight = self.direct * travel(abs(zr - zs))
        return impedance * (down + up + straight) / 2, (down - up + np.sign(zr - zs) * straight) / 2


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
    """P / Vz on a solid seabed, from the 2 × 2 matrix that turns velocity into traction."""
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
    return 1 / _inverse(below)[1, 1]  # water exerts no shear stress


def _product(a: NDArray[Any], b: NDArray[Any]) -> Complex:
    """The products of 2 × 2 matrices that lie on the first two axes."""
    return a[:, :1] * b[0] + a[:, 1:] * b[1]


def _inverse(a: Complex) -> Complex:
    adjugate = np.array([[a[1, 1], -a[0, 1]], [-a[1, 0], a[0, 0]]])
    return adjugate * (1 / (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]))
