"""Converting an image from depth to vertical two-way time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64, as_array
from vsm.dsp import fourier
from vsm.errors import ParameterError
from vsm.imaging.velocity import Grid, Velocity, as_velocity, layered, spanning
from vsm.survey.axes import Axis

#: Columns are resampled this much finer before they are interpolated linearly.
_OVERSAMPLING = 8


@checked
def depth_to_time(
    image: ArrayLike,
    grid: Grid,
    velocity: Velocity | float,
    time: Axis,
    *,
    receiver_velocity: Velocity | float | None = None,
    datum: float | None = None,
) -> Float32:
    """Resample an ``(x, depth)`` `image` on `grid` to ``(x, time)``, with `time` in seconds::

        t(x, z) = ∫ from datum to z of (1 / velocity + 1 / receiver_velocity) dz

    `datum` is the top of the image by default, and `receiver_velocity` is `velocity`. Times that
    the image does not reach are zero. A volume, ``(y, x, depth)``, becomes ``(y, x, time)``.

    >>> import numpy as np, vsm
    >>> image = 1.0 * (np.arange(50) == 30)  # a reflector at 300 m
    >>> grid, time = vsm.Grid(vsm.Axis(50, 0, 10)), vsm.Axis(100, 0, 0.004)
    >>> print(time.values[vsm.depth_to_time(image, grid, 2000, time).argmax()])
    0.3
    """
    section = np.atleast_2d(as_array("image", image))
    if section.shape != grid.shape:
        raise ParameterError("image", f"has shape {section.shape}, but its grid {grid.shape}")
    down = as_velocity(velocity)
    up = down if receiver_velocity is None else as_velocity(receiver_velocity)
    if grid.y is not None:
        down, up = layered("velocity", down), layered("receiver_velocity", up)
    fine = _finer(grid.depth)
    rows = section.reshape(-1, grid.x.n, grid.depth.n)
    converted = np.empty((len(rows), grid.x.n, time.n), np.float32)
    for i in range(grid.x.n):
        times = _column_times(Grid(grid.depth, grid.x[i : i + 1]), (down, up), datum)
        for column, out in zip(rows[:, i], converted[:, i], strict=True):
            # With its mirror image the column has no jump at its ends, which would ring.
            mirrored = np.concatenate([column, column[::-1]])
            spectrum = fourier.rfft(mirrored.astype(np.float64), len(mirrored))
            samples = _OVERSAMPLING * fourier.irfft(spectrum, _OVERSAMPLING * len(mirrored))
            out[:] = np.interp(time.values, times, samples[: fine.n], left=0, right=0)
    return converted.reshape(*grid.shape[:-1], time.n)


def longest_time(grid: Grid, velocities: tuple[Velocity, Velocity], datum: float | None) -> float:
    """The largest two-way time from `datum` to the bottom of `grid`."""
    columns = (Grid(grid.depth, grid.x[i : i + 1]) for i in range(grid.x.n))
    return max(_column_times(column, velocities, datum)[-1] for column in columns)


def _finer(depth: Axis) -> Axis:
    return replace(depth, n=_OVERSAMPLING * (depth.n - 1) + 1, step=depth.step / _OVERSAMPLING)


def _column_times(
    column: Grid, velocities: tuple[Velocity, Velocity], datum: float | None
) -> Float64:
    """The two-way time at each of the finer depths of one `column`."""
    checks.finite("datum", datum)
    fine = _finer(column.depth)
    datum = fine.origin if datum is None else datum
    path = spanning(min(datum, fine.origin), max(datum, fine.last), fine.step)
    slowness = np.zeros(path.n)
    for velocity in velocities:
        velocity.require_inside("velocity", "the datum", np.array([[column.x.origin, datum]]))
        slowness += 1 / velocity.on(Grid(path, column.x))[0]
    times = path.step * (np.cumsum(slowness) - slowness / 2)
    return np.interp(fine.values, path.values, times) - np.interp(datum, path.values, times)
