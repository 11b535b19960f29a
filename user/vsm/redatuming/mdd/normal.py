"""Damped least squares by frequency: ``(P + εI)·R = C``, where ``P = DᴴD`` and ``C = DᴴU``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vsm.arrays import Complex64, Float64, Mask, ratio

#: Single-precision sums do not resolve a misfit below this share of the upgoing power.
_LEAST_MISFIT = 1e-5


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """`psf`, which is given by its upper triangles, and `correlation` are ``(frequency, n, n)``.

    `power` is ``‖U‖²`` at each frequency, and `shots` the effective number of rows of ``U``.
    `floor` is added to every ε. To keep within single precision, ``P`` and ε are in units of each
    frequency's mean eigenvalue, `unit`, and ``R`` in units of `size`.
    """

    psf: Complex64
    correlation: Complex64
    power: Float64
    shots: float
    floor: Float64
    unit: Float64
    size: float

    @classmethod
    def scaled(
        cls, psf: Complex64, correlation: Complex64, power: Float64, shots: float, floor: float
    ) -> NormalEquations:
        """The equations of these sums, which are in the units of the data."""
        unit = np.einsum("fii->f", psf.real, dtype=np.float64) / psf.shape[1]
        scale = ratio(1, unit)
        size = 2.0 ** int(np.frexp(ratio(power.sum(), unit.sum()))[1] // 2)
        matrices = _times(psf, scale), _times(correlation, scale / size)
        least = np.minimum(floor * scale, 1e12)
        return cls(*matrices, power * scale / size**2, shots, least, unit, size)

    def __getitem__(self, kept: Mask) -> NormalEquations:
        some = self.psf[kept], self.correlation[kept], self.power[kept]
        return NormalEquations(*some, self.shots, self.floor[kept], self.unit[kept], self.size)

    @property
    def upgoing(self) -> Float64:
        """`power` in the data's units."""
        return self.power * self.unit * self.size**2

    def misfit(self, eps: Float64, explained: Float64, energy: Float64) -> Float64:
        """``‖U − D·R‖²`` in the data's units, given ``tr(CᴴR)`` and the `energy` ``‖R‖²``."""
        left = self.power - explained - (eps + self.floor) * energy
        return np.maximum(left, _LEAST_MISFIT * self.power) * self.unit * self.size**2


def _times(matrices: Complex64, factors: Float64) -> Complex64:
    if ((factors > 1e-30) & (factors < 1e30)).all():
        return matrices * factors.astype(np.float32)[:, None, None]
    return (matrices * factors[:, None, None]).astype(np.complex64)
