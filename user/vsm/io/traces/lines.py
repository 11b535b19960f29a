"""Putting stations in order on an axis: with their coordinates if they lie on a regular line."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.io.traces.binning import StationBins
from vsm.survey.axes import Axis

#: How far a station may be from its place on a regular line, as a share of the spacing.
_TOLERANCE = 0.05
#: Gaps are filled only in a line that has this share of its stations, and at least five.
_COVERAGE = 0.75
#: Stations whose depths span more than this share of their length on the map are no level line.
_RELIEF = 0.2


@dataclass(frozen=True, eq=False)
class Placement:
    """An `axis`, the `slots` of the stations on it, and the `positions` of all its samples."""

    axis: Axis
    slots: Indices
    positions: Float64 | None


@dataclass(frozen=True, eq=False)
class _Line:
    """A line on the map, along `direction` through `point`, where its coordinate is zero."""

    point: Float64
    direction: Float64
    width: float

    def along(self, positions: Float64) -> Float64:
        return (positions[:, :2] - self.point) @ self.direction

    def holds(self, positions: Float64) -> bool:
        normal = np.array([-self.direction[1], self.direction[0]])
        return bool(np.abs((positions[:, :2] - self.point) @ normal).max() <= self.width)


def place(
    shots: StationBins, receivers: StationBins, unit: str, fill: bool, partial: Collection[str]
) -> list[Placement]:
    """The placements of the shots and of the receivers, which measure along the same line.

    `partial` has "Shot" or "Receiver" if those are only some of the file's.
    """
    line = _common_line(shots, receivers)
    return [
        _regular(end, title, line, unit, fill) or _numbered(end, title, fill, title in partial)
        for end, title in ((shots, "Shot"), (receivers, "Receiver"))
    ]


def _principal(points: Float64) -> tuple[Float64, float]:
    """The direction in which `points` spread most, and their spread across it relative to that."""
    centred = points - points.mean(axis=0)
    sizes, vectors = np.linalg.eigh(centred.T @ centred)
    direction = vectors[:, -1] * np.sign(vectors[np.argmax(np.abs(vectors[:, -1])), -1])
    return direction, float(np.sqrt(abs(sizes[-2]) / sizes[-1])) if sizes[-1] > 0 else 0.0


def _common_line(shots: StationBins, receivers: StationBins) -> _Line | None:
    """The line of the receivers, or of the shots if the receivers are in one place or unknown."""
    located = [end for end in (receivers, shots) if end.located]
    if not located:
        return None
    main = next((end for end in located if np.ptp(end.positions[:, :2], axis=0).any()), located[0])
    everything = np.vstack([end.positions for end in located])
    return _fit_line(everything, main) or _fit_line(main.positions, main)


def _fit_line(positions: Float64, main: StationBins) -> _Line | None:
    """The line that holds `positions`. It measures x, or y, or else from the first of `main`."""
    plan = np.unique(positions[:, :2], axis=0)
    centre, (direction, _) = plan.mean(axis=0), _principal(plan)
    along = (main.positions[:, :2] - centre) @ direction
    if main.numbers is not None and along[main.numbers.argmin()] > along[main.numbers.argmax()]:
        direction, along = -direction, -along
    steps = np.diff(np.unique(along))
    width = _TOLERANCE * float(np.median(steps)) if len(steps) else 1e-6
    lines = [_Line(centre * (1 - axis), axis, width) for axis in np.eye(2)]
    lines.append(_Line(centre + direction * along.min(), direction, width))
    return next((line for line in lines if line.holds(plan)), None)


def _grid(values: Float64, fill: bool) -> tuple[Axis, Indices] | None:
    """The regular axis that `values` lie on, and their slots."""
    if len(values) == 1:
        return Axis(1, round(float(values[0]), 6) + 0.0), np.zeros(1, np.intp)
    order = np.argsort(values)
    ordered = values[order]
    steps = np.diff(ordered)
    if steps.min() <= 1e-9 * steps.max():
        return None
    strides = np.rint(steps / np.quantile(steps, 0.5, method="lower"))
    counts = np.append(0, np.cumsum(strides))
    allowed = len(values) / _COVERAGE if fill and len(values) >= 5 else len(values)
    if strides.min() < 1 or counts[-1] + 1 > allowed:
        return None
    step = float(np.polyfit(counts, ordered - ordered[0], 1)[0])
    best = np.ptp(ordered - step * counts) / 2
    if best > _TOLERANCE * step:
        return None
    # Headers round coordinates, so take the roundest step and origin that fit about as well.
    slack = min(1.5 * best, _TOLERANCE * step) + 1e-7 * step
    rounded = (round(step, digits) for digits in range(16))
    step = next((s for s in rounded if np.ptp(ordered - s * counts) <= 2 * slack), step)
    origins = ordered - step * counts
    middle = float(origins.min() + origins.max()) / 2
    rounded = (round(middle, digits) for digits in range(16))
    origin = next((o for o in rounded if np.abs(origins - o).max() <= slack), middle)
    slots = np.empty(len(values), np.intp)
    slots[order] = counts
    return Axis(int(counts[-1]) + 1, origin + 0.0, step), slots


def _regular(
    end: StationBins, title: str, line: _Line | None, unit: str, fill: bool
) -> Placement | None:
    if not end.located:
        return None
    extent = np.ptp(end.positions, axis=0)
    if len(end) > 1 and extent[:2].max() < _TOLERANCE * extent[2] / len(end):
        grid, title = _grid(end.positions[:, 2], fill), f"{title} depth"
    elif end.label:
        grid = _grid(end.positions[:, 0], fill)
    elif extent[2] > _RELIEF * np.hypot(*extent[:2]):
        return None
    else:
        grid = (
            _grid(line.along(end.positions), fill) if line and line.holds(end.positions) else None
        )
    if grid is None:
        return None
    axis, slots = grid
    if (
        end.numbers is not None
        and axis.n > 1
        and (np.diff(slots[np.argsort(end.numbers)]) < 0).all()
    ):
        axis, slots = axis[::-1], axis.n - 1 - slots
    order = np.argsort(slots)
    columns = [np.interp(np.arange(axis.n), slots[order], c) for c in end.positions[order].T]
    axis = replace(axis, label=end.label or title, unit=unit)
    return Placement(axis, slots, None if end.label else np.column_stack(columns))


def _numbered(end: StationBins, title: str, fill: bool, partial: bool) -> Placement:
    label = end.label if end.label == "Trace" else f"{end.label or title} number"
    # A station that is absent has no position, so only unlocated ones can be filled in.
    grid = None if end.numbers is None else _grid(end.numbers, fill and not end.located)
    if grid is None or (grid[0].values[grid[1]] != end.numbers).any():
        grid = Axis(len(end), 1.0), np.argsort(_natural_order(end))
        # These are not the stations' own numbers, so a subset of them cannot be found by them.
        if (partial or end.numbers is not None) and not end.label:
            label = f"{title} sequence number"
    axis, slots = grid
    located = end.located and not end.label
    positions = end.positions[np.argsort(slots)] if located else None
    return Placement(replace(axis, label=label), slots, positions)


def _natural_order(end: StationBins) -> Indices:
    """By number; else along a line, however crooked; else row by row."""
    if end.numbers is not None:
        return np.argsort(end.numbers)
    direction, breadth = _principal(end.positions)
    if breadth < 0.3:
        return np.argsort(end.positions @ direction, kind="stable")
    return np.lexsort(end.positions.T[[2, 0, 1]])
