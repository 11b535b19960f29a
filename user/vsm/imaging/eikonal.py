"""First-arrival times from points to a grid: exact in a linear gradient, else by fast marching."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vsm.arrays import Float64
from vsm.imaging.velocity import (
    Grid,
    LinearVelocity,
    Velocity,
    VelocityModel,
    resample,
    spanning,
    widened,
)
from vsm.modeling.earth import divided
from vsm.survey.axes import TOLERANCE, Axis
from vsm.survey.traveltimes import ray_time

#: The working memory of fast marching, for each cell.
_BYTES_PER_CELL = 80


def traveltimes(
    velocity: Velocity, points: Float64, grid: Grid, whole: Grid | None = None
) -> Iterator[Float64]:
    """Yield the times ``(x, depth)`` on `grid`, in s, from each of `points`, rows of ``x, z``.

    Where `grid` is a part of a `whole` image, the times are those that the whole would get.
    """
    if isinstance(velocity, LinearVelocity):
        for point in points:
            distance, depths = _distances(grid, point), grid.depth.values
            yield ray_time(distance, point[1], depths, velocity.surface, velocity.gradient)
        return
    mesh = _mesh(velocity, points, whole or grid)
    speed = np.ascontiguousarray(velocity.on(mesh), np.float64)
    layered = _is_layered(velocity)
    solved = None
    for x, z in points:
        # In flat layers, one solution serves all points at the same depth.
        start = (0.0, z) if layered else (x, z)
        if start != solved:
            solved, slowness = start, _mean_slowness(speed, mesh, np.array(start))
        moved = replace(mesh, x=replace(mesh.x, origin=mesh.x.origin + x - start[0]))
        yield resample(slowness, moved, grid) * _distances(grid, np.array([x, z]))


def workspace(velocity: Velocity, points: Float64, whole: Grid) -> float:
    """The bytes that `traveltimes` needs whatever part of `whole` it is asked for."""
    if isinstance(velocity, LinearVelocity):
        return 0
    columns, depths = _mesh(velocity, points, whole).shape
    return velocity.values.nbytes + _BYTES_PER_CELL * columns * depths


def _is_layered(model: VelocityModel) -> bool:
    return bool((model.values == model.values[0]).all())


def _mesh(model: VelocityModel, points: Float64, image: Grid) -> Grid:
    """Where to march: all of the model, at least as finely as the image is sampled."""
    depth = _refined(model.grid.depth, image.depth)
    if not _is_layered(model):
        return Grid(depth, _refined(model.grid.x, image.x))
    reach = max(image.x.last - points[:, 0].min(), points[:, 0].max() - image.x.origin)
    step = max(depth.step, min(image.x.step, 2 * image.depth.step))
    return Grid(depth, widened(Axis(1, 0.0, step), int(reach / step) + 3))


def _refined(model: Axis, image: Axis) -> Axis:
    """Also wider, since a station may be half a cell of the model outside it."""
    parts = max(round(model.step / image.step / 2), 1) if image.n > 1 else 1
    return widened(spanning(model.origin, model.last, model.step / parts), parts // 2 + 1)


def _mean_slowness(speed: Float64, mesh: Grid, point: Float64) -> Float64:
    """Time over straight distance from `point`. Unlike the time, it is smooth there."""
    from vsm.imaging.marching import mean_slowness

    within = point[0] - mesh.x.origin, point[1] - mesh.depth.origin
    slowness = mean_slowness(
        speed, (mesh.x.step, mesh.depth.step), within, _start(speed, mesh, point)
    )
    # Second-order differences overshoot where the velocity jumps from cell to cell.
    return np.maximum(slowness, 1 / speed.max())


def _start(speed: Float64, mesh: Grid, point: Float64) -> Float64:
    """The mean slowness, good within two long sides of a cell from `point`.

    Rays are straight there, unless the cells are oblong: then many layers may lie that near, and
    the neighbourhood is marched on squarer cells.
    """
    local = resample(speed, mesh, Grid(Axis(1, point[1]), Axis(1, point[0]))).item()
    start = (1 / local + 1 / speed) / 2
    axes = mesh.x, mesh.depth
    short, long = sorted(axis.step for axis in axes)
    if long > (2 + TOLERANCE) * short:
        near = (np.abs(a.values - at) <= 4 * long for a, at in zip(axes, point, strict=True))
        x, z = (slice(found[0], found[-1] + 1) for found in map(np.flatnonzero, near))
        across, down = (min(round(axis.step / short), 4) for axis in axes)
        patch = Grid(mesh.depth[z], mesh.x[x])
        fine = Grid(divided(patch.depth, down), divided(patch.x, across))
        finer = _mean_slowness(resample(speed[x, z], patch, fine), fine, point)
        start[x, z] = finer[::across, ::down]
    return start


def _distances(grid: Grid, point: Float64) -> Float64:
    across, down = grid.x.values - point[0], grid.depth.values - point[1]
    return np.sqrt(across[:, None] ** 2 + down**2)
