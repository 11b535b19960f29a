"""The quickest way to each frequency's response.

Choosing ε takes an eigendecomposition, which costs four times as much as a Cholesky solve. But ε is
the noise's variance over the response's. The response's goes with the upgoing power, which is known
at every frequency, and the noise changes slowly, so it is found at a few and interpolated. The
misfit of each solution shows whether that held; where not, as at hum or a notch, ε is chosen anew.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vsm.arrays import Complex64, Float64, Indices, Mask, ratio
from vsm.dsp import hermitian
from vsm.redatuming.mdd.modes import RESOLVED, Modes
from vsm.redatuming.mdd.normal import NormalEquations

#: With fewer receivers, eigenvectors cost little, and ε scatters too much to be interpolated.
FEW_RECEIVERS = 32
#: ε is chosen at one frequency in this many.
_SAMPLED_EVERY = 16
#: An interpolated ε stands where the misfit is within this factor of the interpolated misfit.
_STRAYED = 2.5


@dataclass(frozen=True, eq=False)
class DampingCurve:
    """At the frequencies of these `indices`, the `noise`, as ε times ``‖U‖²``, and the `misfit`."""

    indices: Indices
    noise: Float64
    misfit: Float64

    @staticmethod
    def sampled(indices: Indices) -> Indices:
        """Those of the frequencies' `indices` at which to find it."""
        return np.union1d(indices[::_SAMPLED_EVERY], indices[-1:])

    @staticmethod
    def sample(equations: NormalEquations) -> tuple[float, float]:
        """`noise` and `misfit` for the `equations` of one frequency."""
        modes = Modes(equations)
        return (modes.eps * equations.upgoing).item(), modes.misfit().item()

    def at(self, indices: Indices) -> tuple[Float64, Float64]:
        """`noise` and `misfit` at other frequencies."""
        logs = np.log(np.maximum([self.noise, self.misfit], 1e-300))
        noise, misfit = np.exp([np.interp(indices, self.indices, each) for each in logs])
        return noise, misfit


def solve_fixed(equations: NormalEquations, fraction: float) -> Complex64:
    """The response where ε is a `fraction` of each largest eigenvalue."""
    eps = fraction * np.maximum(hermitian.largest_eigenvalues(equations.psf), 1)
    response, definite = _by_cholesky(equations, eps)
    return _mended(response, ~definite, equations, fraction)


def solve_interpolated(
    equations: NormalEquations, curve: DampingCurve, indices: Indices
) -> Complex64:
    """The response at the frequencies `indices`, with ε from the `curve` wherever that suits."""
    noise, expected = curve.at(indices)
    eps = ratio(noise, equations.upgoing).clip(RESOLVED, equations.psf.shape[1])
    response, definite = _by_cholesky(equations, eps)
    with np.errstate(all="ignore"):
        explained, energy = (
            np.vecdot(each, response).real.sum(axis=1, dtype=np.float64)
            for each in (equations.correlation, response)
        )
        misfit = equations.misfit(eps, explained, energy)
    suited = definite & (misfit <= _STRAYED * expected) & (misfit >= expected / _STRAYED)
    return _mended(response, ~suited, equations, None)


def _by_cholesky(equations: NormalEquations, eps: Float64) -> tuple[Complex64, Mask]:
    return hermitian.solve_shifted(equations.psf, eps + equations.floor, equations.correlation)


def _mended(
    response: Complex64, failed: Mask, equations: NormalEquations, fraction: float | None
) -> Complex64:
    if failed.any():
        response[failed] = Modes(equations[failed], fraction).solve(reciprocal=False)
    return response
