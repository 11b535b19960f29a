"""Keeping the absorbing edges of an elastic model stable.

Strong layering guides waves whose energy travels against their phase, and a pure PML amplifies
those. Plain damping inside it cures that, but reflects at grazing angles. So each pair of edges is
first tried alone, on a grid two cells across, and gets the least damping that stops the growth.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from vsm.dsp.wavelet import ricker
from vsm.modeling.earth import Earth
from vsm.modeling.mesh import Edges, Mesh
from vsm.modeling.propagator import Propagator

#: The damping to try, as shares of the PML's own.
_LOSSES = (0.0, 0.02, 0.05, 0.12, 0.3)


class Watch:
    """Sees whether `waves` gain energy `factor` times over, after the step at which sources end."""

    def __init__(self, waves: Propagator, quiet: int, factor: float) -> None:
        self._waves, self._quiet, self._factor = waves, quiet, factor
        # Kinetic energy oscillates, so take the largest of eight looks over some two periods.
        self._stride = math.ceil(0.23 / (waves.mesh.frequency * waves.mesh.step))
        self._recent: list[float] = []
        self._first, self._least = 0.0, math.inf

    def growing(self, step: int) -> bool:
        """Call it at every step."""
        if step < self._quiet or step % self._stride:
            return False
        self._recent = [*self._recent[-7:], self._waves.kinetic_energy()]
        if len(self._recent) == 8:
            self._first = self._first or max(self._recent)
            self._least = min(self._least, max(*self._recent, 1e-6 * self._first))
        return not self._recent[-1] <= self._factor * self._least


def stable_edges(earth: Earth, frequency: float, duration: float, cells: int) -> Edges:
    """Edges of so many `cells` in which waves of this peak `frequency` do not grow for so long."""
    if not earth.elastic:
        return Edges(cells)
    sides = _rim(earth, np.s_[[0, -1], :], earth.free_surface)
    ends = _rim(earth, np.s_[:, [-1 if earth.free_surface else 0, -1]], free_surface=False)

    def least(rim: Earth, axis: int) -> float:
        if not rim.elastic or not any(
            np.ptp(a, 1 - axis).any() for a in (rim.vp, rim.vs, rim.density)
        ):
            return 0.0
        for loss in _LOSSES[:-1]:
            edges = Edges(cells, (loss, loss), float(earth.vp.max()))
            if not _grows(Mesh(rim, frequency, edges), duration):
                return loss
        return _LOSSES[-1]

    return Edges(cells, (least(sides, 0), least(ends, 1)))


def _rim(earth: Earth, part: tuple[slice | list[int], ...], free_surface: bool) -> Earth:
    vp, vs, density = (a[part] for a in (earth.vp, earth.vs, earth.density))
    distance, depth = replace(earth.distance, n=vp.shape[0]), replace(earth.depth, n=vp.shape[1])
    return Earth(vp, depth, distance, vs=vs, density=density, free_surface=free_surface)


def _grows(mesh: Mesh, duration: float) -> bool:
    """Whether random forces in every cell start a wave that grows."""
    x, z = np.meshgrid(mesh.earth.distance.values, mesh.earth.depth.values)
    points, waves = np.column_stack([x.ravel(), z.ravel()]), Propagator(mesh)
    forces = [waves.injector(component, points) for component in ("vx", "vz")]
    strengths = np.random.default_rng(0).standard_normal((2, len(points)))
    period = 1 / mesh.frequency
    pulse = ricker(np.arange(-1.3 * period, 1.3 * period, mesh.step), mesh.frequency)
    for amplitude in pulse:
        for force, strength in zip(forces, strengths, strict=True):
            force(amplitude * strength)
        waves.advance()
    watch = Watch(waves, 0, 2)
    for step in range(math.ceil(duration / mesh.step)):
        waves.advance()
        if watch.growing(step):
            return True
    return False
