"""The regular line or area that shots lie on, or that they are to be put on."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vsm import checks
from vsm.arrays import Float64, Indices
from vsm.errors import ParameterError

#: The fewest grid points, in each direction, in which plane waves can be told apart.
FEWEST = 12
#: How far from its grid point a shot may be, in steps.
_MISPLACEMENT = 0.05
#: How many shots have their neighbours looked up.
_SAMPLE = 200
#: A grid with more points than this for each shot is taken for a mistake.
_MOST_POINTS = 100


@dataclass(frozen=True, eq=False)
class ShotGrid:
    """``shape = (lines, points on each)`` map positions, from `origin`. A line has one line.

    `azimuth` is the direction of the lines, in radians from x towards y. `steps` are the
    distances along and across them.
    """

    origin: Float64
    azimuth: float
    steps: tuple[float, float]
    shape: tuple[int, int]

    @classmethod
    def of(cls, shots: Float64) -> ShotGrid | None:
        """The grid that `shots` lie on, in any order and with any gaps, or None."""
        xy = shots[:, :2]
        azimuth, steps, areal = shot_pattern(xy)
        centre = xy[np.argmin(np.linalg.norm(xy - xy.mean(axis=0), axis=1))]
        basis = (_frame(azimuth) * np.array(steps)[:, None])[: 1 + areal]
        # Steps that are good enough to count near shots are refined, to count farther ones.
        for reach in (8, 64, math.inf):
            cells = np.rint((xy - centre) @ np.linalg.pinv(basis))
            near = np.abs(cells).max(axis=1) <= reach
            design = np.column_stack([np.ones(near.sum()), cells[near]])
            fit, _, rank, _ = np.linalg.lstsq(design, xy[near] - centre)
            if rank == design.shape[1]:
                centre, basis = centre + fit[0], fit[1:]
        azimuth = round(math.atan2(basis[0, 1], basis[0, 0]), 13)
        along, across = (float(f"{step:.10g}") for step in np.linalg.norm(basis, axis=1)[[0, -1]])
        counts = np.ptp(cells, axis=0).astype(int) + 1
        shape = (int(counts[1]) if areal else 1, int(counts[0]))
        grid = cls(np.round(centre + cells.min(axis=0) @ basis, 9), azimuth, (along, across), shape)
        return grid if grid.size <= _MOST_POINTS * len(xy) and grid.holds(xy) else None

    @classmethod
    def covering(cls, shots: Float64, spacing: float | None = None) -> ShotGrid:
        """A grid over `shots`, along their lines, by default at the distance between shots.

        Its direction, steps and origin are round numbers, so like surveys get the same points.
        """
        checks.positive("spacing", spacing)
        xy = shots[:, :2]
        own = cls.of(xy)
        azimuth, steps, areal = shot_pattern(xy)
        if own is None:
            degrees = math.degrees(azimuth)
            nearest = 90 * round(degrees / 90)
            if areal:
                azimuth = math.radians(nearest if abs(degrees - nearest) < 2 else round(degrees))
            step, anchor = spacing or _round_number(min(steps)), np.zeros(2)
            if not areal:
                anchor = _frame(azimuth)[1] * np.mean(xy @ _frame(azimuth)[1])
        else:
            azimuth, step, anchor = own.azimuth, spacing or min(own.steps), own.origin
        cells = np.rint((xy - anchor) @ _frame(azimuth).T / step) * [1, areal]
        columns, lines = (int(n) + 1 for n in np.ptp(cells, axis=0))
        if lines * columns > _MOST_POINTS * len(xy):
            raise ParameterError(
                "spacing",
                f"{step:g} makes {lines * columns:,} grid points for {len(xy):,} shots; check its "
                "unit, and that no shot has a wild position",
            )
        origin = anchor + step * cells.min(axis=0) @ _frame(azimuth)
        return cls(origin, azimuth, (step, step), (lines, columns))

    @property
    def areal(self) -> bool:
        return self.shape[0] > 1

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def points(self) -> Float64:
        """The x and y of every point, line by line: ``(size, 2)``."""
        cells = np.column_stack(np.divmod(np.arange(self.size), self.shape[1])[::-1])
        return self.origin + (cells * self.steps) @ _frame(self.azimuth)

    def local(self, positions: Float64) -> Float64:
        """The distances of `positions` from the origin, along and across the lines."""
        return (positions[..., :2] - self.origin) @ _frame(self.azimuth).T

    def cells(self, positions: Float64) -> Indices:
        """The index in `points` of the point nearest to each of `positions`."""
        column, line = np.rint(self.local(positions) / self.steps).astype(np.intp).T
        return np.ravel_multi_index((line, column), self.shape, mode="clip")

    def holds(self, shots: Float64) -> bool:
        """Whether each of `shots` is on a point of its own."""
        cells = self.cells(shots)
        away = np.abs(self.local(shots) - self.local(self.points[cells])) / self.steps
        return bool(away.max() <= _MISPLACEMENT) and len(np.unique(cells)) == len(cells)

    def require_enough(self, name: str) -> None:
        """Refuse a grid that is too small to resolve plane waves."""
        lines, columns = self.shape
        if columns < FEWEST or 1 < lines < FEWEST:
            raise ParameterError(
                name,
                f"too few shots: they span {columns} by {lines} grid points, where a line needs "
                f"{FEWEST} and an area {FEWEST} by {FEWEST}",
            )


def regular_grid(shots: Float64, purpose: str) -> ShotGrid:
    """The grid of `shots`, or a refusal that says how to get one."""
    grid = ShotGrid.of(shots)
    if grid is None:
        raise ParameterError(
            "shots", f"are not on a regular grid, which {purpose} needs; sfvsshots puts them on one"
        )
    grid.require_enough("shots")
    return grid


def shot_pattern(shots: Float64) -> tuple[float, tuple[float, float], bool]:
    """The azimuth of the shot lines, the usual steps along and across, and if there are several."""
    xy = shots[:, :2] - shots[:, :2].mean(axis=0)
    if len(np.unique(xy[:, 0] + 1j * xy[:, 1])) < FEWEST:
        raise ParameterError("shots", f"too few shots: at least {FEWEST} positions are needed")
    places = (xy[:, 0] + 1j * xy[:, 1]).astype(np.complex128)
    sample = places[spread_over(len(places), _SAMPLE)]
    neighbours = np.array([_nearest_few(places - place) for place in sample])
    nearest = neighbours[:, 0]
    step = float(np.median(np.abs(nearest)))

    azimuth = float(np.angle(np.sum(places**2)) / 2)
    turned = places * np.exp(-1j * azimuth)
    if np.ptp(turned.imag) < max(1.5 * step, 0.01 * np.ptp(turned.real)):
        gaps = np.diff(np.sort(turned.real))
        step = _typical(gaps[gaps > 0.1 * step])
        return azimuth, (step, step), False

    azimuth = float(np.angle(np.sum((nearest / np.abs(nearest)) ** 4)) / 4)
    sailed = np.diff(places) * np.exp(-1j * azimuth)
    if np.mean(np.abs(sailed.imag) > np.abs(sailed.real)) > 0.75:
        azimuth, sailed = azimuth + math.pi / 2, sailed / 1j
    # Shots in sailing order give the direction exactly: their errors cancel along each line.
    onward = sailed[(np.abs(sailed.imag) < 0.5 * np.abs(sailed.real)) & (np.abs(sailed) < 5 * step)]
    if len(onward) > 0.75 * len(sailed):
        azimuth += float(np.angle(np.sum(onward * np.sign(onward.real))))
    steps = []
    for direction in (azimuth, azimuth + math.pi / 2):
        turned = neighbours * np.exp(-1j * direction)
        ahead = turned.real > 1.5 * np.abs(turned.imag)
        found = turned.real[np.arange(_SAMPLE), ahead.argmax(axis=1)][ahead.any(axis=1)]
        steps.append(_typical(found) if len(found) else float(np.abs(neighbours).max()))
    return azimuth, (steps[0], steps[1]), True


def spread_over(total: int, count: int) -> Indices:
    """`count` indices below `total`, at uneven steps that fall in with no pattern of shots."""
    return (np.arange(count) * 0.618034 % 1 * total).astype(np.intp)


def _nearest_few(apart: np.ndarray, count: int = 128) -> np.ndarray:
    """The `count` least of the complex distances `apart` that are not zero, in order."""
    distances = apart.real**2 + apart.imag**2
    distances[distances == 0] = np.inf
    count = min(count, len(apart))
    few = np.argpartition(distances, count - 1)[:count]
    few = few[np.argsort(distances[few])]
    return apart[np.where(np.isfinite(distances[few]), few, few[0])]


def _typical(steps: Float64) -> float:
    middle = np.quantile(steps, 0.5, method="lower")
    return float(steps[np.abs(steps - middle) < 0.5 * middle].mean())


def _round_number(step: float) -> float:
    """The shot interval that was planned, such as 25 or 12.5, from a measured one."""
    decade = 10.0 ** math.floor(math.log10(step))
    for unit in (decade, decade / 2, decade / 4, decade / 8):
        if abs(round(step / unit) * unit - step) < 0.04 * step:
            break
    return round(step / unit) * unit


def _frame(azimuth: float) -> Float64:
    """Unit vectors along and across the lines, as rows."""
    cosine, sine = round(math.cos(azimuth), 12), round(math.sin(azimuth), 12)
    return np.array([[cosine, sine], [-sine, cosine]])
