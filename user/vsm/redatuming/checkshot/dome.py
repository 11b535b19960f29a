"""Fitting the dome that slowness along the well makes over the shots' positions.

``1/slowness²`` is taken for a parabola, which is exact for a vertical well in uniform rock.
Slownesses here are relative to a first guess of the greatest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from vsm.arrays import Float64

#: In layers the dome has another shape. A shot that is below the top by a share `f` may be off the
#: parabola by this times `f` squared.
_MISSHAPE = 0.4


class Dome(NamedTuple):
    """A fit to some shots. What must stand out of the noise is counted in standard deviations."""

    #: The slowness at each shot, and the variance of the greatest of those.
    fitted: Float64
    edge_variance: float
    #: How surely the slowness is still rising at that shot.
    rising: float
    #: How surely the dome curves down, and by how much that lowers it across the shots.
    curved: float
    fall: float
    #: Its top with the variance, if it curves down at all; and whether shots lie all round it.
    top: float
    variance: float
    inside: bool
    #: The direction of the shots, if they stand on a line.
    line: Float64 | None


def fit_dome(shots: Float64, slowness: Float64, variances: Float64) -> Dome | None:
    """Fit `shots` on a line or over an area; None if they stand at too few places."""
    centred = shots - shots.mean(axis=0)
    _, extent, directions = np.linalg.svd(centred[:, :2], full_matrices=False)
    if len(shots) < 4 or extent[0] == 0:
        return None
    rank = 2 if extent[1] > 0.3 * extent[0] else 1
    where = centred[:, :2] @ directions[:rank].T
    where /= np.abs(where).max()
    terms = _terms(where)
    places = len({tuple(place) for place in where.round(1).tolist()})
    if len(shots) <= terms.shape[1] or places < terms.shape[1]:
        return None
    solution, covariance = _solve(terms, slowness, variances)

    def sureness(combination: Float64) -> float:
        return float(combination @ solution / np.sqrt(combination @ covariance @ combination))

    def value_at(place: np.ndarray) -> tuple[float, float]:
        (row,) = _terms(place[None])
        value = float(_slowness(row, solution))
        return value, float(0.25 * value**6 * (row @ covariance @ row))

    fitted = _slowness(terms, solution)
    best = where[fitted.argmax()]
    rising = sureness(np.subtract(*_terms(np.array([0.99 * best, best])))) if best.any() else 0.0
    curvature = np.diag(solution[1 + rank : 1 + 2 * rank])
    if rank == 2:
        curvature[0, 1] = curvature[1, 0] = solution[-1] / 2
    sizes, axes = np.linalg.eigh(curvature)
    (flattest,) = _terms(axes[:, :1].T)
    flattest[: 1 + rank] = 0
    vertex = np.linalg.solve(curvature, -solution[1 : 1 + rank] / 2) if sizes[0] > 0 else best
    low, high = where.min(axis=0), where.max(axis=0)
    inside = bool((np.abs(vertex - (low + high) / 2) <= 0.35 * (high - low)).all())
    line = centred.T @ where[:, 0] if rank == 1 else None
    shape = rising, sureness(flattest), sizes[0] / 2
    return Dome(fitted, value_at(best)[1], *shape, *value_at(vertex), inside, line)


def _terms(where: Float64) -> Float64:
    """The terms of a parabola in one coordinate or two."""
    cross = [where.prod(axis=1)] if where.shape[1] == 2 else []
    return np.column_stack([np.ones(len(where)), where, where**2, *cross])


def _slowness(terms: Float64, solution: Float64) -> Float64:
    return np.maximum(terms @ solution, 0.25) ** -0.5


def _solve(terms: Float64, slowness: Float64, noise: Float64) -> tuple[Float64, Float64]:
    """The parabola and its covariance, by Gauss and Newton's steps. Wild shots get little say."""
    count, unknowns = terms.shape
    solution = np.eye(unknowns)[0]
    for iteration in range(6):
        fitted = _slowness(terms, solution)
        variances = noise + (_MISSHAPE * (1 - fitted / fitted.max()) ** 2) ** 2
        weights = 1 / variances
        squares = (slowness - fitted) ** 2
        if iteration > 1:
            usual = max(np.sort(squares * weights)[count // 2] / 0.455, 1.0)
            weights = 1 / np.maximum(variances, squares / (6 * usual))
        slopes = -0.5 * fitted[:, None] ** 3 * terms
        normal = slopes.T * weights @ slopes
        covariance = np.linalg.inv(normal + 1e-9 * normal[0, 0] * np.eye(unknowns))
        solution = solution + covariance @ (slopes.T @ (weights * (slowness - fitted)))
    # Scatter that chance cannot explain, as under a rough overburden, widens the interval.
    freedom = count - unknowns
    return solution, covariance * max(squares @ weights / freedom - np.sqrt(2 / freedom), 1)
