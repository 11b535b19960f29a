"""The steps for sparse seabed receivers, on arrays in memory, one receiver gather at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from vsm.annotations import checked
from vsm.arrays import Float32
from vsm.conditioning.evening import LENGTH, ShotFilter, SignatureEstimate
from vsm.conditioning.gridding import Gridding
from vsm.redatuming.coverage import Coverage, Flaw, VirtualSources
from vsm.redatuming.udd import Division, UpDownDeconvolution
from vsm.runtime.resources import Budget
from vsm.runtime.threads import run_in_order
from vsm.survey.axes import Axes, as_survey
from vsm.survey.carpet import Carpet
from vsm.survey.grid import ShotGrid

Item = TypeVar("Item")
Result = TypeVar("Result")


@checked
def even_shots(
    fields: Sequence[ArrayLike],
    axes: Axes,
    *,
    velocity: float | None = None,
    length: float = LENGTH,
) -> list[Float32]:
    """Give every shot the survey's mean signature, in each of the `fields`.

    They are ``(shot, receiver, time)``, with the pressure first: the signatures, `length` seconds
    long, are measured on that. `velocity` is the water's, by default 1500 m/s.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(200, 0, 0.004), vsm.Axis(9, -40, 10), vsm.Axis(41, -200, 10))
    >>> arrivals = np.hypot(vsm.Geometry.from_axes(axes).offsets(), 200) / 1500
    >>> p = np.exp(-(((axes.time.values - arrivals[..., None]) / 0.012) ** 2))
    >>> p[20] *= 1.5
    >>> (even,) = vsm.even_shots([p], axes)
    >>> print(f"{even[20, 4].max() / even[19, 3].max():.1f}")
    1.0
    """
    cubes = [as_survey("fields", field, axes).swapaxes(0, 1) for field in fields]
    estimate = SignatureEstimate(Carpet(axes, velocity, "evening shots"), length)
    signatures = estimate.run(lambda i: np.ascontiguousarray(cubes[0][i]), _each)
    evening = ShotFilter(signatures, estimate.lags, axes.time)
    return [np.stack(_results(list(cube), evening), axis=1) for cube in cubes]


@checked
def grid_shots(
    data: ArrayLike, axes: Axes, *, spacing: float | None = None, velocity: float | None = None
) -> tuple[Float32, Axes]:
    """Move the shots of ``(shot, receiver, time)`` `data` onto a regular line or area.

    Returns the data and their axes, whose shots are the grid's points, line by line. `spacing` is
    by default that of the shots along their lines. `velocity` is the water's, by default 1500 m/s.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(200, 0, 0.004), vsm.Axis(1, 0, 1), vsm.Axis(21, -200, 20))
    >>> arrivals = np.hypot(vsm.Geometry.from_axes(axes).offsets(), 200) / 1500
    >>> p = np.exp(-(((axes.time.values - arrivals[..., None]) / 0.012) ** 2))
    >>> print(vsm.grid_shots(p, axes, spacing=10)[1].shot)
    n=41 o=-200 d=10
    """
    cube, carpet = as_survey("data", data, axes), Carpet(axes, velocity, "gridding shots")
    gridding = Gridding(carpet, ShotGrid.covering(carpet.shots, spacing))
    results = _results(range(axes.receiver.n), lambda i: gridding(i, cube[:, i]))
    gridding.report([doubt for _, doubt in results])
    return np.stack([gather for gather, _ in results], axis=1), gridding.axes


@checked
def deconvolve_updown(
    up: ArrayLike,
    down: ArrayLike,
    axes: Axes,
    *,
    division: Division | None = None,
    sources: Literal["receivers", "grid"] = "receivers",
    max_offset: float | None = None,
    aperture: float | None = None,
    velocity: float | None = None,
) -> tuple[Float32, Axes]:
    """Virtual sources by ``R = U / D`` in the plane waves of each receiver gather, in 2D or 3D.

    `up` and `down` are ``(shot, receiver, time)``, with shots on a regular line or area. Returns
    ``(source, receiver, lag)`` and its axes. The `sources` stand at the receivers or on the shots'
    grid, and traces beyond `max_offset` are zero. Each receiver uses the shots within `aperture`.
    `velocity` is the water's, by default 1500 m/s.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(200, 0, 0.004), vsm.Axis(1, 0, 1), vsm.Axis(81, -400, 10))
    >>> arrivals = np.hypot(vsm.Geometry.from_axes(axes).offsets(), 200) / 1500
    >>> down = np.exp(-(((axes.time.values - arrivals[..., None]) / 0.012) ** 2))
    >>> virtual, _ = vsm.deconvolve_updown(0.3 * np.roll(down, 50, axis=-1), down, axes)
    >>> print(virtual[0, 0].argmax())
    50
    """
    rising, falling = as_survey("up", up, axes), as_survey("down", down, axes)
    coverage = Coverage(Carpet(axes, velocity, "up-down deconvolution"), aperture)
    chosen = VirtualSources(coverage, sources, max_offset)
    job = UpDownDeconvolution(coverage, division or Division())
    virtual_axes = Axes(job.lags, axes.receiver, chosen.axis)
    virtual = np.zeros(virtual_axes.shape, np.float32)

    def work(i: int) -> Flaw:
        near = chosen.of(i)
        virtual[near, i], flaw = job(i, rising[:, i], falling[:, i], chosen.positions[near])
        return flaw

    job.report(_results(range(axes.receiver.n), work))
    return virtual, virtual_axes


def _each(
    items: Sequence[Item], work: Callable[[Item], Result], deliver: Callable[[Result], object]
) -> None:
    run_in_order(items, work, Budget.of(None).threads, deliver)


def _results(items: Sequence[Item], work: Callable[[Item], Result]) -> list[Result]:
    results: list[Result] = []
    _each(items, work, results.append)
    return results
