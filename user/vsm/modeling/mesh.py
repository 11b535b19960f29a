"""An earth model as the finite differences see it: staggered, with absorbing edges around it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float32, Float64, Indices, ratio
from vsm.dsp.sinc import sinc_taps
from vsm.errors import ParameterError
from vsm.modeling.earth import Earth, rounded_down
from vsm.modeling.kernel import HALO, STAGGER, STENCIL

#: A point between samples is spread over this many on each side (Hicks's windowed sinc).
_REACH, _KAISER = 4, 6.31
#: What the absorbing layer would reflect at normal incidence, were the grid infinitely fine.
_REFLECTION = 1e-8


@dataclass(frozen=True)
class Edges:
    """An absorbing layer of so many `cells`, for waves up to `velocity` (by default, the earth's).

    In it, elastic fields are also damped, by the share `losses` of the PML's damping in x and in z.
    """

    cells: int = 16
    losses: tuple[float, float] = (0.0, 0.0)
    velocity: float | None = None


class Mesh:
    """`earth` inside absorbing `edges`, tuned to a peak `frequency` in Hz.

    The time `step` is just below the largest that is stable, unless one is given.
    """

    def __init__(
        self,
        earth: Earth,
        frequency: float,
        edges: Edges | None = None,
        *,
        step: float | None = None,
    ) -> None:
        self.earth, self.frequency, self._edges = earth, frequency, edges or Edges()
        edge = self._edges.cells
        #: The cells ahead of the earth's first sample, and all cells, in x and in z.
        self.start = (edge + _REACH, 0 if earth.free_surface else edge + _REACH)
        self.shape = padded_shape(earth.distance.n, earth.depth.n, edge, earth.free_surface)
        #: Stresses are divided by this, to make them as large as the velocities.
        self.impedance = float(earth.vp.max()) * float(earth.density.max())
        limit = self._stable_step()
        if step is not None and step > limit:
            raise ParameterError(
                "step", f"is unstable on this grid; use at most {rounded_down(limit):g} s"
            )
        self.step = step or limit

    def medium(self, step: float) -> dict[str, Float32]:
        """Buoyancies and stiffnesses where the kernel needs them, times ``step / dx``."""
        earth = self.earth
        pads = [
            (ahead, n + 1 - ahead - own)
            for ahead, n, own in zip(self.start, self.shape, earth.vp.shape, strict=True)
        ]
        cell = step / earth.distance.step
        density = np.pad(earth.density / np.float32(self.impedance * cell), pads, "edge")
        p, s = (
            density * np.pad(v * np.float32(cell), pads, "edge") ** 2 for v in (earth.vp, earth.vs)
        )
        here, right, below = np.s_[:-1, :-1], np.s_[1:, :-1], np.s_[:-1, 1:]
        medium = {
            "bx": 2 / (density[here] + density[right]),
            "bz": 2 / (density[here] + density[below]),
            "c11": p[here],
        }
        lame = (p - 2 * s)[here]
        if earth.free_surface:  # with szz = 0, only the modulus of a thin plate is left
            p[:-1, 0] = (4 * s * (p - s) / p)[:-1, 0]
            lame[:, 0] = 0
        if earth.elastic:
            with np.errstate(divide="ignore"):  # any fluid corner gives no shear stress
                soft = 1 / s
            medium["c55"] = 4 / (soft[here] + soft[right] + soft[below] + soft[1:, 1:])
            medium["c13"] = lame
        return medium

    def edges(self, axis: int) -> Float32:
        """The absorbing layer across `axis`: ``(stagger, term, side, cell)``.

        The terms are the decay and the gain of the PML's recursion, and the share of an elastic
        field that is kept at each step.
        """
        spacing = (self.earth.distance, self.earth.depth)[axis].step
        width, fastest = self._edges.cells, self._edges.velocity or float(self.earth.vp.max())
        cells = np.arange(width) + np.array([[0.0], [0.5]])
        inside = np.stack([width - cells, cells + 0.5], axis=1) / width
        if axis == 1 and self.earth.free_surface:
            inside[:, 0] = 0
        strongest = -2 * fastest * math.log(_REFLECTION) / (width * spacing)
        damping = strongest * inside**3
        rate = damping + np.pi * self.frequency * (1 - inside)
        decay = np.exp(-rate * self.step)
        kept = np.exp(-self._edges.losses[axis] * damping * self.step)
        terms = [decay, ratio(damping, rate) * (decay - 1), kept]
        return np.stack(terms, axis=1).astype(np.float32)

    def taps(self, field: str, points: Float64, parity: int) -> tuple[Indices, Indices, Float64]:
        """The cells in x and z that interpolate `field` at rows of ``x, z``, and their weights.

        Each is ``(point, tap)``. Taps above a free surface are folded down, times `parity`.
        """
        (i, along), (j, down) = (
            sinc_taps((points[:, k] - a.origin) / a.step - STAGGER[field][k] / 2, _REACH, _KAISER)
            for k, a in enumerate((self.earth.distance, self.earth.depth))
        )
        if self.earth.free_surface:
            mirrored = -STAGGER[field][1] - j
            fluid = self.earth.vs[np.clip(i[:, [_REACH]], 0, self.earth.distance.n - 1), 0] == 0
            sign = np.where(fluid & (field == "vx"), -1, parity)  # its surface cannot move sideways
            down *= np.where(j < 0, sign, np.where(j == mirrored, sign > 0, 1))
            j = np.maximum(j, mirrored)
        i, j = i + self.start[0], j + self.start[1]
        weights = (along[:, :, None] * down[:, None, :]).reshape(len(points), -1)
        return np.repeat(i, 2 * _REACH, axis=1), np.tile(j, 2 * _REACH), weights

    def _stable_step(self) -> float:
        """A step that is sure to be stable, whatever the contrasts.

        With every sign made positive, the largest growth of any cell under the spatial operator
        bounds its largest eigenvalue (Collatz-Wielandt); a few iterations make the bound tight.
        """
        earth = self.earth
        trial = earth.distance.step / float(earth.vp.max())
        c = {name: np.abs(values) for name, values in self.medium(trial).items()}
        scale = (1.0, earth.distance.step / earth.depth.step)

        def d(field: NDArray[Any], axis: int, ahead: int) -> NDArray[Any]:
            pads = [(4 - ahead, 3 + ahead) if k == axis else (0, 0) for k in (0, 1)]
            wide, n = np.moveaxis(np.pad(field, pads, "edge"), axis, 0), field.shape[axis]
            terms = (
                abs(w) * (wide[4 + k :][:n] + wide[3 - k :][:n]) for k, w in enumerate(STENCIL)
            )
            return scale[axis] * np.moveaxis(np.asarray(sum(terms)), 0, axis)

        vx, vz = np.sqrt(c["bx"]), np.sqrt(c["bz"])
        vz *= scale[1]
        for _ in range(3):
            exx, ezz, lame = d(vx, 0, 0), d(vz, 1, 0), c.get("c13", c["c11"])
            fx, fz = d(c["c11"] * exx + lame * ezz, 0, 1), d(lame * exx + c["c11"] * ezz, 1, 1)
            if earth.elastic:
                sxz = c["c55"] * (d(vx, 1, 1) + d(vz, 0, 1))
                fx, fz = fx + d(sxz, 1, 0), fz + d(sxz, 0, 0)
            growth = max((c["bx"] * fx / vx).max(), (c["bz"] * fz / vz).max())
            vx, vz = 0.1 * vx + c["bx"] * fx, 0.1 * vz + c["bz"] * fz  # none may become zero
        return 0.98 * 2 * trial / math.sqrt(growth)


def padded_shape(nx: int, nz: int, edge: int, free_surface: bool) -> tuple[int, int]:
    """The cells of a mesh around `nx` by `nz` samples. Columns fill whole vector registers."""
    rim = edge + _REACH
    return nx + 2 * rim, HALO * math.ceil((nz + rim * (2 - free_surface)) / HALO)
