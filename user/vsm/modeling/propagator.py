"""A wavefield that is stepped from Python, with sources and receivers anywhere in it.

Stresses are known at whole steps, and velocities half a step earlier. Sources that are added just
before `Propagator.advance` act at the time that the stresses have reached (forces), or half a step
before it (injected volume).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from operator import add
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float32, Float64
from vsm.modeling.kernel import HALO, STAGGER, Kernel
from vsm.modeling.mesh import Mesh

if TYPE_CHECKING:
    from scipy.sparse import csr_array

#: A component as a sum of (field, parity of its image in a free surface, weight). In a solid, the
#: pressure is -szz, which vanishes at the surface, less half of sxx - szz, which does not.
_ACOUSTIC = {"vx": [("vx", 1, 1.0)], "vz": [("vz", 1, 1.0)], "p": [("szz", -1, -1.0)]}
_ELASTIC = _ACOUSTIC | {"p": [("szz", -1, -1.0), ("szz", 1, 0.5), ("sxx", 1, -0.5)]}
#: The cells by which a numerical wavefront may run ahead of the true one.
_PRECURSOR = 16


class Propagator:
    """Waves on `mesh`, at rest to begin with. Use one for each thread."""

    def __init__(self, mesh: Mesh) -> None:
        earth = mesh.earth
        self.mesh = mesh
        aspect = earth.distance.step / earth.depth.step
        edges = mesh.edges(0), mesh.edges(1)
        self._kernel = Kernel(mesh.medium(mesh.step), edges, aspect, earth.free_surface)
        self._speed = float(earth.vp.max()) * mesh.step / earth.distance.step
        self._stirred = (math.inf, -math.inf)

    def advance(self) -> None:
        """Take one time step. Columns that no wave can have reached yet are left out."""
        left, right = self._stirred = self._stirred[0] - self._speed, self._stirred[1] + self._speed
        if left <= right:
            self._kernel.advance(int(max(left, 0)), int(min(right, self.mesh.shape[0] - 1)))

    def clear(self) -> None:
        """Bring the medium to rest, for another run."""
        self._kernel.clear()
        self._stirred = (math.inf, -math.inf)

    @property
    def pressure(self) -> Float32:
        """A view ``(x, z)`` of an acoustic field on the earth's grid, times a negative constant."""
        (i, j), (nx, nz) = self.mesh.start, self.mesh.earth.vp.shape
        return self._kernel.fields["szz"][HALO + i :, HALO + j :][:nx, :nz]

    def kinetic_energy(self) -> float:
        """That of all cells, times a constant."""
        fields, medium, inner = self._kernel.fields, self._kernel.medium, np.s_[HALO:-HALO]
        pairs = ((fields[f"v{k}"][inner, inner], medium[f"b{k}"]) for k in "xz")
        return sum(float(np.einsum("ij,ij", v, v / b, dtype=np.float64)) for v, b in pairs)

    def sampler(self, component: str, points: Float64) -> Callable[[], Float32]:
        """A function that gives "p", "vz" or "vx" now, at rows of ``x, z``."""
        scale = self.mesh.impedance if component == "p" else 1.0
        parts = [
            ((scale * weights).astype(np.float32), self._kernel.fields[name].ravel())
            for name, weights in self._weights(component, points).items()
        ]
        return lambda: np.asarray(sum(weights @ field for weights, field in parts))

    def injector(self, component: str, points: Float64) -> Callable[[ArrayLike], None]:
        """A function that adds one step of sources, given their amplitudes, at rows of ``x, z``.

        For "p" they are rates of injected volume; for "vz" and "vx", forces. This is the adjoint of
        `sampler`, which is what makes the modelled data reciprocal.
        """
        mesh, fields, medium = self.mesh, self._kernel.fields, self._kernel.medium
        weights = self._weights(component, points)
        cells = np.unique(np.concatenate([w.indices for w in weights.values()]))
        if not cells.size:  # on a free surface, a fluid has no pressure to work against
            return lambda amplitudes: None
        i, j = (index - HALO for index in np.divmod(cells, fields["szz"].shape[1]))
        scale = 1 / mesh.earth.depth.step / (1.0 if component == "p" else mesh.impedance)
        parts = []
        for name, matrix in weights.items():
            halved = mesh.earth.free_surface & (j == 0) & (STAGGER[name][1] == 0)
            local = matrix[:, cells].T * (scale * np.where(halved, 2, 1))[:, None]
            if component != "p":
                responses = {name: medium[f"b{name[1]}"][i, j]}
            else:
                responses = {s: medium["c11" if s == name else "c13"][i, j] for s in weights}
                if mesh.earth.free_surface:
                    responses["szz"] = responses["szz"] * (j > 0)
            parts += [(target, local * gain[:, None]) for target, gain in responses.items()]
        totals = [
            (fields[name].ravel(), reduce(add, (m for to, m in parts if to == name)).tocsr())
            for name in weights
        ]

        left, right = int(i.min()) - _PRECURSOR, int(i.max()) + _PRECURSOR

        def inject(amplitudes: ArrayLike) -> None:
            self._stirred = min(self._stirred[0], left), max(self._stirred[1], right)
            for field, matrix in totals:
                field[cells] += matrix @ amplitudes

        return inject

    def _weights(self, component: str, points: Float64) -> dict[str, csr_array]:
        """For each field in `component`, a matrix from its cells to the `points`."""
        from scipy.sparse import csr_array

        earth = self.mesh.earth
        matrices: dict[str, csr_array] = {}
        for name, parity, factor in (_ELASTIC if earth.elastic else _ACOUSTIC)[component]:
            field = self._kernel.fields[name]
            i, j, weights = self.mesh.taps(name, points, parity)
            rows = np.repeat(np.arange(len(points)), weights.shape[1])
            cells = ((i + HALO) * field.shape[1] + j + HALO).ravel()
            matrix = csr_array((factor * weights.ravel(), (rows, cells)), (len(points), field.size))
            matrices[name] = matrices[name] + matrix if name in matrices else matrix
            matrices[name].eliminate_zeros()
        return matrices
