"""The part of a receiver gather that varies quickly with offset, but slowly with azimuth.

Shot lines that alias the direct wave still sample every offset densely, once all azimuths are
pooled. So that part can be fitted, and evaluated anywhere, far above the lines' Nyquist frequency.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from vsm.arrays import Float32, Float64

#: Knots in the shortest wavelength.
_KNOTS = 5
#: The weights of the spline's curvature, and of each azimuthal term's size, beside one trace's.
_SMOOTHING, _SHRINKING = 1e-3, 0.03


class OffsetFit:
    """Least squares for traces at `offsets`, which are complex: ``x + iy`` from the receiver.

    The model is a cubic spline in the slant distance to a receiver `depth` below, times the
    azimuthal harmonics up to `order`. No wave from above has a wavelength along that distance
    shorter than the water's, `wavelength`. On a line, `offsets` are real and `order` is 0.
    """

    def __init__(
        self, offsets: np.ndarray, depth: float, wavelength: float, order: int = 0
    ) -> None:
        self._depth, self._knot, self._order = depth, wavelength / _KNOTS, order
        distances = np.abs(offsets)
        #: The least and greatest distance at which the fit has data.
        self.span = float(distances.min()), float(distances.max())
        self._first = np.hypot(self.span[0], depth)
        self._count = int(self._position(distances).max() // 3) + 1
        self._rings = self._basis(offsets)
        self._factorise()

    def fit(self, traces: Float32) -> Float32:
        """The coefficients for ``(trace, sample)`` `traces`."""
        width = len(self._inverses[0])
        sums = np.zeros((self._count + 1, width, traces.shape[1]), np.float32)
        for i, (rows, basis) in enumerate(self._rings):
            sums[i : i + 2] += (basis.T @ traces[rows]).reshape(2, width, -1)
        solved = sums.astype(np.float64)
        for i, link in enumerate(self._links):
            solved[i + 1] -= link.T @ solved[i]
        solved = self._inverses @ solved
        for i in reversed(range(self._count)):
            solved[i] -= self._links[i] @ solved[i + 1]
        return solved.astype(np.float32)

    def evaluate(self, coefficients: Float32, offsets: np.ndarray | None = None) -> Float32:
        """The model's traces at `offsets` within the `span`; by default at its own."""
        rings = self._rings if offsets is None else self._basis(offsets)
        samples = coefficients.shape[-1]
        traces = np.empty((sum(len(rows) for rows, _ in rings), samples), np.float32)
        for i, (rows, basis) in enumerate(rings):
            traces[rows] = basis @ coefficients[i : i + 2].reshape(-1, samples)
        return traces

    def covers(self, offsets: np.ndarray) -> np.ndarray:
        """Which `offsets` are within a knot of the `span`."""
        position, last = self._position(np.abs(offsets)), self._position(np.array(self.span[1]))
        return (position > -1) & (position < last + 1)

    def _position(self, distances: Float64) -> Float64:
        return (np.hypot(distances, self._depth) - self._first) / self._knot

    def _basis(self, offsets: np.ndarray) -> list[tuple[np.ndarray, Float32]]:
        """For each ring of three knots' width, its traces and the terms of its six splines."""
        position = self._position(np.abs(offsets))
        order = np.argsort(position, kind="stable")
        position, offsets = position[order], offsets[order]
        interval = np.floor(position).clip(0, 3 * self._count - 1).astype(np.intp)
        t = position - interval
        cubic = [(1 - t) ** 3, (3 * t - 6) * t * t + 4, ((3 - 3 * t) * t + 3) * t + 1, t**3]
        splines = np.zeros((len(t), 6), np.float32)
        for i, values in enumerate(cubic):
            splines[np.arange(len(t)), interval % 3 + i] = values / 6
        # Powers of the ray's horizontal direction vanish at the apex, as the waves' terms do.
        ray = offsets / np.maximum(np.hypot(np.abs(offsets), self._depth), 1e-3 * self._knot)
        terms = [np.ones(len(t))]
        for m in range(1, self._order + 1):
            terms += [(ray**m).real, (ray**m).imag]
        harmonics = np.array(terms, np.float32).T
        basis = (splines[:, :, None] * harmonics[:, None]).reshape(len(t), 6 * len(terms))
        ends = np.searchsorted(interval, 3 * np.arange(self._count + 1))
        return [(order[a:b], basis[a:b]) for a, b in pairwise(ends)]

    def _factorise(self) -> None:
        """Eliminate the normal equations, which are tridiagonal in blocks of three splines."""
        width = self._rings[0][1].shape[1] // 2
        curvature = np.kron(np.diff(np.eye(6), 2, axis=0)[:3], np.eye(width // 3))
        shrinking = np.diag(np.tile([1e-6] + [_SHRINKING] * (width // 3 - 1), 3))
        penalty = _SMOOTHING * curvature.T @ curvature
        carried, inverses, links = shrinking, [], []
        for _, basis in self._rings:
            exact = basis.astype(np.float64)
            normal = exact.T @ exact + penalty
            inverses.append(np.linalg.inv(carried + normal[:width, :width]))
            links.append(inverses[-1] @ normal[:width, width:])
            carried = shrinking + normal[width:, width:] - normal[width:, :width] @ links[-1]
        self._inverses = np.array([*inverses, np.linalg.inv(carried)])
        self._links = links


def traces_per_knot(offsets: np.ndarray, depth: float, wavelength: float) -> float:
    """How many of the nearest `offsets` of an area fall to each knot of an `OffsetFit`."""
    slant = np.hypot(np.abs(offsets), depth)
    return np.count_nonzero(slant < slant.min() + 4 * wavelength) / (4 * _KNOTS)


def supported_order(offsets: np.ndarray, depth: float, wavelength: float) -> int:
    """The highest azimuthal order, up to 2, for which an area has 3 traces to each unknown."""
    return int(np.clip((traces_per_knot(offsets, depth, wavelength) / 3 - 1) // 2, 0, 2))
