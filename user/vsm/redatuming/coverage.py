"""Which shots of a grid serve each receiver, and which virtual sources they can make for it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import Literal

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Float64, Indices, Mask
from vsm.dsp.tapers import ramp
from vsm.errors import ParameterError, warn
from vsm.redatuming.pairs import virtual_source_axis
from vsm.survey.axes import Axis, is_located, is_numbered
from vsm.survey.carpet import Carpet, some
from vsm.survey.grid import FEWEST, regular_grid
from vsm.survey.stations import Stations

#: The share of the way from a receiver to the edge of its shots that is tapered.
_EDGE = 0.3
#: The share of the grid points near a receiver that may lack a shot.
_HOLES = 0.005
#: With no shot within this share of the water's depth, a receiver has no steep waves.
_BLIND = 0.2
#: The dip of the seabed, in degrees, beyond which the result is in doubt.
_DIP = 8.0


class Flaw(Flag):
    """What keeps the result for a receiver from being right."""

    NONE = 0
    DEAD = auto()
    OUTSIDE = auto()
    EDGE = auto()
    HOLES = auto()
    ALIASED = auto()
    UNSEPARATED = auto()
    BLIND = auto()
    #: Those that leave no result.
    FATAL = DEAD | OUTSIDE | BLIND


@dataclass(frozen=True)
class ShotView:
    """The `shots` that serve a receiver, their ``(line, column)`` `cells`, and their taper.

    `height` is how far they pass above it.
    """

    flaw: Flaw
    shots: Indices
    cells: Indices
    weights: Float64
    height: float = 0.0


class Coverage:
    """The gridded shots of `carpet`, of which those within `aperture` each way serve a receiver.

    The default is as far as a wave in the water goes during the record.
    """

    def __init__(self, carpet: Carpet, aperture: float | None = None) -> None:
        checks.positive("aperture", aperture)
        self.carpet = carpet
        self.grid = grid = regular_grid(carpet.shots, "up-down deconvolution")
        self._cells = np.array(np.divmod(grid.cells(carpet.shots), grid.shape[1]))
        self._steps = np.array(grid.steps[::-1])
        reach = aperture or carpet.velocity * (carpet.time.last + carpet.time.step)
        self._reach = np.floor(reach / self._steps + 1e-6).astype(int).clip(0)
        if 2 * self._reach.min() + 1 < FEWEST:
            name = "aperture" if aperture else "velocity"
            raise ParameterError(name, f"reaches only {carpet.length(reach)}: too few shots")
        #: The most lines and columns that a receiver uses.
        self.shape = tuple(int(n) for n in np.minimum(grid.shape, 2 * self._reach + 1))

    @property
    def width(self) -> float:
        """The shorter side of the shots that a receiver uses."""
        sides = (np.array(self.shape) - 1) * self._steps
        return float(sides[sides > 0].min())

    def seen_from(self, receiver: int, live: Mask, gather: Float32) -> ShotView:
        """The view of `receiver`, whose ``(shot, time)`` `gather` has these `live` traces."""
        carpet, areal = self.carpet, self.grid.areal
        here = self.grid.local(carpet.receivers[receiver])[::-1] / self._steps * [areal, 1]
        near = (np.abs(self._cells.T - np.rint(here)) <= self._reach).all(axis=1)
        shots = np.flatnonzero(live & near)
        cells, weights = self._cells[:, shots], np.ones(len(shots))
        if len(shots) < FEWEST:
            return ShotView(Flaw.OUTSIDE if live.any() else Flaw.DEAD, shots, cells, weights)
        height, margin = carpet.height(receiver, gather), np.inf
        for i in (0, 1) if areal else (1,):
            first, last = cells[i].min(), cells[i].max()
            margin = min(margin, self._steps[i] * min(here[i] - first, last - here[i]))
            weights *= ramp(cells[i], first - 1, first + _EDGE * (here[i] - first))
            weights *= ramp(-cells[i], -last - 1, _EDGE * (last - here[i]) - last)
        if margin <= 0 or not carpet.is_above(receiver, height):
            flaw = Flaw.OUTSIDE
        else:
            flaw = self._gaps(here, cells, height, margin) | (
                Flaw.EDGE if margin < height else Flaw.NONE
            )
        return ShotView(flaw, shots, cells - cells.min(axis=1, keepdims=True), weights, height)

    def _gaps(self, here: Float64, cells: Indices, height: float, margin: float) -> Flaw:
        """What the points that are not among the live `cells` do to the receiver at `here`."""
        lines, columns = (
            (np.arange(n) - at) * step
            for n, at, step in zip(self.grid.shape, here, self._steps, strict=True)
        )
        points, live = (
            np.hypot(lines[:, None], columns),
            np.hypot(lines[cells[0]], columns[cells[1]]),
        )
        step = self._steps.max()
        if live.min() > max(_BLIND * height, 2 * step):
            return Flaw.BLIND
        # Every shot right above counts, for the steep waves that are kept come from there.
        for reach, share in (
            (max(0.5 * height, step), 0),
            (max(3 * height, FEWEST * step), _HOLES),
        ):
            expected, found = (np.count_nonzero(x < min(reach, margin)) for x in (points, live))
            if found < (1 - share) * expected:
                return Flaw.HOLES
        return Flaw.NONE

    def report(self, flaws: Sequence[Flaw], alias_frequency: float) -> None:
        """Warn of the `flaws` of all receivers, or refuse a result that has nothing in it."""
        carpet, grid = self.carpet, self.grid
        outside = "outside the shots" if grid.areal else "beside or beyond the one line of shots"
        if all(flaw & Flaw.FATAL for flaw in flaws):
            raise ParameterError(
                "data", f"every receiver is dead, under a gap in the shots, or {outside}"
            )
        problems = {
            Flaw.DEAD: "no live traces at {}; the result there is zero",
            Flaw.OUTSIDE: f"{{}}: {outside}; the result there is zero",
            Flaw.BLIND: "{}: under a gap in the shots; the result there is zero",
            Flaw.EDGE: "{}: less than the water's depth from the edge of the shots, so waves from "
            "that side are missing",
            Flaw.HOLES: "shots are missing near {}, which makes noise; sfvsshots fills gaps, "
            "unless they lie right above a receiver",
            Flaw.UNSEPARATED: "as much goes up as down at {}: the inputs are exchanged, or vz is "
            "reversed or in other units, which sfupdown match=y mends",
            Flaw.ALIASED: f"shots {carpet.length(max(grid.steps))} apart cannot support the band "
            f"above {alias_frequency:.0f} Hz; make the grid finer with sfvsshots spacing=, "
            f"or give freq={0.4 * alias_frequency:.0f}",
        }
        for kind, problem in problems.items():
            if any(affected := [kind in flaw for flaw in flaws]):
                warn(problem.format(some(affected)))
        if (dip := carpet.dip) > _DIP:
            warn(f"the seabed dips by {dip:.0f}°, so part of the water's multiples stays in")


class VirtualSources:
    """Virtual sources at the "receivers", or at every `jump`-th point of the shots' "grid".

    Each receiver has those within `max_offset`: by default a quarter of the width of its shots.
    """

    def __init__(
        self,
        coverage: Coverage,
        where: Literal["receivers", "grid"] = "receivers",
        max_offset: float | None = None,
        jump: int = 1,
    ) -> None:
        checks.one_of("sources", where, ("receivers", "grid"))
        checks.non_negative("max_offset", max_offset)
        checks.positive("jump", jump)
        self._carpet = carpet = coverage.carpet
        self._grid = grid = coverage.grid
        self.max_offset = coverage.width / 4 if max_offset is None else max_offset
        if self.max_offset > coverage.width / 2:
            limit = carpet.length(coverage.width / 2)
            raise ParameterError("max_offset", f"is over {limit}, half the width of the shots")
        own = carpet.axes.receiver
        if where == "receivers":
            self.positions = carpet.receivers
            self.axis = virtual_source_axis(own)
            return
        # Counting from the map's origin keeps the same points where a survey has other edges.
        cells = np.rint((grid.local(grid.points) - grid.local(np.zeros(2))) / grid.steps + 0.01)
        points = grid.points[~(cells * [1, grid.areal] % jump).any(axis=1)]
        nearest, depths = np.full(len(points), np.inf), np.zeros(len(points))
        for i, receiver in enumerate(carpet.receivers):
            distances = np.abs(carpet.offsets(i, points))
            depths[distances < nearest] = receiver[2]
            nearest = np.minimum(nearest, distances)
        kept = np.flatnonzero(self._within(nearest))
        if len(kept) == 0:
            raise ParameterError("max_offset", "no point of the shots' grid is so near a receiver")
        if not grid.areal:
            kept = np.arange(kept[0], kept[-1] + 1)
        self.positions = np.column_stack([points[kept], depths[kept]])
        self.axis = Axis(len(kept), 0, 1, "Virtual source number")
        if not grid.areal and not points[:, 1].any() and not is_numbered(own):
            step = jump * grid.steps[0] * round(np.cos(grid.azimuth))
            self.axis = Axis(len(kept), points[kept[0], 0], step, "Virtual source", carpet.unit)
        if is_located(own) or is_numbered(self.axis):
            self.axis = replace(self.axis, stations=Stations(self.positions, None, carpet.unit))

    def of(self, receiver: int) -> Indices:
        """The indices of the sources that `receiver` has."""
        distances = np.abs(self._carpet.offsets(receiver, self.positions))
        if not self._grid.areal:  # a line knows nothing of what lies beside it
            aside = self._grid.local(self.positions)[:, 1]
            depth = self._carpet.receivers[receiver, 2] - self._carpet.shot_depth
            distances[np.abs(aside) > max(0.3 * depth, 2 * self._grid.steps[0])] = np.inf
        return np.flatnonzero(self._within(distances))

    def _within(self, distances: Float64) -> Mask:
        return distances <= self.max_offset + 1e-3 * min(self._grid.steps)
