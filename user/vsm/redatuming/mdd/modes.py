"""The normal equations in the eigenvectors of ``P``, where damping and constraints are simple."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Complex64, Float64, energy, ratio
from vsm.dsp import fourier, hermitian
from vsm.redatuming.mdd.normal import NormalEquations

#: Single-precision sums do not resolve eigenvalues below this fraction of the largest.
RESOLVED = 1e-6
#: A mode is well lit above this fraction of the largest eigenvalue. The response to any other may
#: be this many times the strongest of theirs; to that end ε is raised by at most this factor.
_WELL_LIT, _OUTSHINE, _MOST_RAISED = 0.1, 1.2, 1000
_CAUSAL_STEPS, _CAUSAL_TOLERANCE = 60, 1e-6


class Modes:
    """`equations`, damped by a `fraction` of each largest eigenvalue, or else automatically."""

    def __init__(self, equations: NormalEquations, fraction: float | None = None) -> None:
        self._equations = equations
        values, self._vectors = hermitian.eigh(equations.psf)
        self._values = values.clip(0).astype(np.float64)
        self._projected = _adjoint(self._vectors) @ equations.correlation
        self._energy = energy(self._projected.view(np.float32))
        largest = np.maximum(self._values[:, -1], 1)
        #: ε at each frequency, without the equations' floor.
        self.eps = self._automatic(largest) if fraction is None else fraction * largest
        self._eps = self.eps + equations.floor

    def _automatic(self, largest: Float64) -> Float64:
        """The likeliest damping, raised until no weakly lit mode outshines the well lit ones.

        Behind a gap in the shots, the fit would explain what it cannot model by a huge response to
        waves that hardly arrived. The misfit does not show that; but it must leave room for it.
        """
        likeliest = self._likeliest(largest)
        sizes = np.sqrt(self._energy)
        lit = self._values >= _WELL_LIT * largest[:, None]
        brightest = (ratio(sizes, self._values) * lit).max(axis=1, keepdims=True)
        needed = ((ratio(sizes, _OUTSHINE * brightest) - self._values) * ~lit).max(axis=1)
        return np.clip(needed, likeliest, np.minimum(_MOST_RAISED * likeliest, largest))

    def _likeliest(self, largest: Float64) -> Float64:
        """The ratio of the noise's variance to the response's, as the data estimate them.

        This is MacKay's evidence update: fit, divide the misfit by the degrees of freedom that the
        fit leaves and the response's energy by those that it uses, and repeat.
        """
        eps = 1e-3 * largest
        for _ in range(4):
            used = (self._values / (self._values + eps[:, None])).sum(axis=1)
            explained, size = self._fit(eps)
            misfit = self._equations.power - explained - eps * size
            noise = misfit / np.maximum(self._equations.shots - used, 1)
            eps = np.clip(ratio(noise * used, size), RESOLVED * largest, largest)
        return eps

    def _fit(self, eps: Float64) -> tuple[Float64, Float64]:
        """``tr(CᴴR)`` and ``‖R‖²``, for the response that `eps` gives."""
        inverse = 1 / (self._values + eps[:, None])
        return (self._energy * inverse).sum(axis=1), (self._energy * inverse**2).sum(axis=1)

    def misfit(self) -> Float64:
        """`NormalEquations.misfit`, for the response without constraints."""
        return self._equations.misfit(self.eps, *self._fit(self._eps))

    def solve(self, reciprocal: bool) -> Complex64:
        """The damped least-squares response; the best symmetric one if `reciprocal`."""
        if reciprocal:
            return self._inverse(_symmetric(self._equations.correlation), reciprocal)
        return self._vectors @ (self._projected / self._diagonal(reciprocal))

    def _diagonal(self, reciprocal: bool) -> NDArray[np.float32]:
        """The operator in the eigenvectors' basis; with symmetry, ``(P·R + R·Pᵀ) / 2 + εR``."""
        damped = (self._values + self._eps[:, None]).astype(np.float32)[..., None]
        return (damped + damped.swapaxes(1, 2)) / 2 if reciprocal else damped

    def _scaled(self, matrices: Complex64, factors: Any, reciprocal: bool) -> Complex64:
        vectors = self._vectors
        if reciprocal:
            inner = _adjoint(vectors) @ matrices @ vectors.conj() * factors
            return vectors @ inner @ vectors.swapaxes(1, 2)
        return vectors @ (_adjoint(vectors) @ matrices * factors)

    def _inverse(self, matrices: Complex64, reciprocal: bool) -> Complex64:
        return self._scaled(matrices, 1 / self._diagonal(reciprocal), reciprocal)

    def solve_causal(self, reciprocal: bool, first: int) -> Complex64:
        """The best response that is zero at negative lags. The frequencies start at index `first`.

        Each frequency's misfit counts in units of its own damping, which stands for its noise.
        Conjugate gradients find the least change to the free solution that cancels its acausal
        part; the operator of that problem is the inverse that the free solution already has.
        """
        free = self.solve(reciprocal)
        factors = self._eps.astype(np.float32)[:, None, None] / self._diagonal(reciprocal)

        def spread(force: Complex64) -> Complex64:
            """The response's change under a `force`; below the band only the damping resists."""
            return np.concatenate([force[:first], self._scaled(force[first:], factors, reciprocal)])

        whole = np.pad(free, ((first, 0), (0, 0), (0, 0)))
        force = _conjugate_gradients(
            lambda f: _acausal(spread(f)), _acausal(whole), _dot(free, free)
        )
        return free - spread(force)[first:]


def _acausal(spectra: Complex64) -> Complex64:
    """The part at negative lags, taking the last frequency for the Nyquist."""
    n = 2 * max(len(spectra) - 1, 1)
    traces = fourier.irfft(np.moveaxis(spectra, 0, -1), n)
    traces[..., : n // 2] = 0
    out = np.empty((n // 2 + 1, *spectra.shape[1:]), np.complex64)
    fourier.rfft(traces, n, out=np.moveaxis(out, 0, -1))
    return out[: len(spectra)]


def _conjugate_gradients(
    apply: Callable[[Complex64], Complex64], residual: Complex64, scale: float
) -> Complex64:
    """Solve ``apply(x) = residual``, until what is left is small beside the energy `scale`."""
    x, direction, size = np.zeros_like(residual), residual.copy(), _dot(residual, residual)
    for _ in range(_CAUSAL_STEPS):
        if size <= _CAUSAL_TOLERANCE * scale:
            break
        image = apply(direction)
        step = size / _dot(direction, image)
        x += step * direction
        residual -= step * image
        before, size = size, _dot(residual, residual)
        direction = residual + size / before * direction
    return x


def _dot(a: Complex64, b: Complex64) -> float:
    """The inner product of the real traces whose spectra these are."""
    each = np.vecdot(a, b).real.sum(axis=1, dtype=np.float64)
    return float(each.sum() - (each[0] + each[-1]) / 2)


def _adjoint(matrices: Complex64) -> Complex64:
    return matrices.conj().swapaxes(1, 2)


def _symmetric(matrices: Complex64) -> Complex64:
    return (matrices + matrices.swapaxes(1, 2)) / 2
