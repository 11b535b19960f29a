"""Running a reverse-time migration: shots on threads or on a cluster, summed in order."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from math import prod
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vsm.annotations import checked
from vsm.arrays import Float32, Float64
from vsm.engine.arrays import context_for
from vsm.engine.run import RunContext
from vsm.engine.traces import ArrayTraces, Traces
from vsm.errors import ParameterError
from vsm.imaging.rtm import BackPropagation, ReverseTime
from vsm.imaging.spread import Spread
from vsm.imaging.velocity import Grid, Velocity, VelocityModel, as_velocity
from vsm.io.staging import blaming
from vsm.runtime.resources import MB, Budget, Estimate, Resources
from vsm.runtime.threads import blocks, run_in_order
from vsm.survey.axes import Axes, as_survey
from vsm.survey.geometry import Geometry

#: Numba, for traveltimes in a model, takes this much of the budget once Devito is loaded too.
_COMPILER_BYTES = 96 * MB


@checked
def reverse_time_migrate(
    data: ArrayLike,
    axes: Axes,
    velocity: Velocity | float,
    grid: Grid,
    *,
    geometry: Geometry | None = None,
    zero_offset: bool = False,
    band: Sequence[float] | None = None,
    phase: float = 0.0,
    refine: int = 1,
    resources: Resources | None = None,
) -> Float32:
    """Migrate ``(shot, receiver, time)`` pressure `data` to an ``(x, depth)`` image on `grid`::

        image(p) = Σ_s u_s(p, t_s(p))

    ``u_s`` is the acoustic field of shot s, sent back from the receivers, and ``t_s`` is the first
    arrival from its source. Waves travel only on `grid`, so it must hold the receivers.

    Args:
        geometry: Positions, where the axes do not give them; see `kirchhoff`.
        zero_offset: Migrate only the traces whose source is at their receiver, in one run, as an
            exploding reflector. A single gather is taken for a section of such traces.
        band: Two or four frequencies in Hz, to which the data are limited.
        phase: A rotation of the wavelet in degrees.
        refine: The finite differences divide each cell of `grid` this many times in x and depth.
        resources: Threads, working memory, or a Dask cluster.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(80, 0, 0.004), vsm.Axis(21, 0, 10))
    >>> phase = (np.pi * 12 * (axes.time.values - 0.15)) ** 2  # from 150 m down at 2000 m/s
    >>> section = np.tile((1 - 2 * phase) * np.exp(-phase), (21, 1))
    >>> grid = vsm.Grid(vsm.Axis(26, 0, 10), axes.receiver)
    >>> int(vsm.reverse_time_migrate(section, axes, 2000, grid, zero_offset=True)[10].argmax())
    15
    """
    traces = ArrayTraces(as_survey("data", data, axes))
    spread, medium = Spread.of(axes, geometry), as_velocity(velocity)
    migration = ReverseTime(axes.time, spread, grid, medium, zero_offset, band, phase, refine)
    return migrate(migration, traces, context_for(resources))


def migrate(migration: ReverseTime, traces: Traces, context: RunContext) -> Float32:
    """The image of `traces`."""
    budget = context.pool.budget
    budget.require(migration.workspace(), "one run of the finite differences")
    if migration.zero_offset:
        context.begin(Estimate(migration.workspace()))
        image = _section_image(migration, traces, context)
    else:
        threads = _shots_at_once(migration, budget, migration.workspace())
        scratch = 0 if traces.seekable else 4 * prod(traces.shape)
        context.begin(Estimate(threads * migration.workspace(), scratch, passes=2))
        with ExitStack() as cleanup:
            if context.pool.remote:
                with blaming(context.scratch, "write"):
                    folder = tempfile.TemporaryDirectory(prefix=".vsm-", dir=context.scratch)
                traces = traces.shared_in(Path(cleanup.enter_context(folder)))
            image = _prestack_image(migration, traces.seekable_in(context.scratch), context)
    if np.abs(image).max() > np.finfo(np.float32).max:
        raise ParameterError("data", "the image overflows single precision; scale the data")
    return image.astype(np.float32)


def _shots_at_once(migration: ReverseTime, budget: Budget, workspace: float) -> int:
    memory = budget.beside(_COMPILER_BYTES if isinstance(migration.velocity, VelocityModel) else 0)
    return max(min(budget.threads, int(memory // workspace)), 1)


def _section_image(migration: ReverseTime, traces: Traces, context: RunContext) -> Float64:
    spread = migration.spread
    section = np.zeros((len(spread.receivers), migration.time.n), np.float32)
    for shot in blocks(traces.shape[0], 1):
        used = migration.traces_used(shot)
        np.add.at(section, spread.channels[shot][used], traces.read(shot)[used])
    power = migration.power(section)
    if not power.any():
        return np.zeros(migration.grid.shape)
    job = BackPropagation.of(migration, power)
    with context.progress(job.section_steps, "step") as advance:
        return job.section(section, advance)


@dataclass(frozen=True, eq=False)
class _ShotMigration:
    migration: ReverseTime
    traces: Traces
    waves: BackPropagation | None = None
    threads: int = 1


def _prestack_image(migration: ReverseTime, traces: Traces, context: RunContext) -> Float64:
    pool, shots = context.pool, traces.shape[0]
    image = np.zeros(migration.grid.shape)
    power = np.sum(
        list(pool.map(_power, _ShotMigration(migration, traces), blocks(shots, 64))), axis=0
    )
    if not power.any():
        return image
    waves = BackPropagation.of(migration, power)
    workspace = migration.workspace(waves.mesh.step)
    pool.budget.require(workspace, "one run of the finite differences")
    threads = _shots_at_once(migration, pool.budget, workspace)
    groups = [slice(first, min(first + threads, shots)) for first in range(0, shots, threads)]
    with context.progress(shots, "shot") as advance:
        parts = pool.map(_images, _ShotMigration(migration, traces, waves, threads), groups)
        for group, part in zip(groups, parts, strict=True):
            image += part
            advance(group.stop - group.start)
    return image


def _power(job: _ShotMigration, shots: slice) -> Float64:
    each = blocks(shots.stop - shots.start, 1, shots.start)
    used = (job.traces.read(shot)[job.migration.traces_used(shot)] for shot in each)
    return np.sum([job.migration.power(traces) for traces in used], axis=0)


def _images(job: _ShotMigration, shots: slice) -> Float64:
    waves, total = job.waves, np.zeros(job.migration.grid.shape)
    assert waves is not None
    gathers = enumerate(job.traces.read(shots), shots.start)
    run_in_order(gathers, lambda shot: waves.shot(*shot), job.threads, total.__iadd__)
    return total
