"""What the programs that sum over shots share: their inputs, their context, and the checkpoint."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from vsm import checks
from vsm.cli import inputs, rsf
from vsm.cli.cluster import task_pool
from vsm.engine.checkpoint import Checkpoint
from vsm.engine.run import RunContext
from vsm.errors import FileError
from vsm.io import survey
from vsm.survey.axes import Axes, Axis, field_numbers, is_offset
from vsm.survey.geometry import stations_at
from vsm.survey.kinds import Kind
from vsm.survey.units import metres_per


def fixed_spread_axes(file: rsf.Reader) -> Axes:
    """The axes of a survey in which every shot has the same receivers."""
    survey.check_receivers_on_axis_2(file.header)
    return _fixed(file)


def _fixed(file: rsf.Reader) -> Axes:
    survey.require_cube(file.header)
    axes = survey.survey_axes(file.header)
    survey.require_fixed_receivers(file.header)
    if is_offset(axes.receiver):  # one gather, whose shot becomes the origin
        receiver = replace(axes.receiver, label="Receiver", stations=None)
        return Axes(axes.time, receiver, replace(axes.shot, origin=0, stations=None))
    return axes


def incident_axes(file: rsf.Reader, main: rsf.Reader, data: Axes) -> Axes:
    """The axes of an incident field, which may be one receiver's gather as sfwindow leaves it."""
    axes = _fixed(file)
    inputs.require_same_order(file, main)
    squeezed = axes.shot.n == 1 < data.shot.n and axes.receiver.matches(data.shot)
    if squeezed and axes.receiver.label == data.shot.label:
        axes = replace(axes, receiver=axes.shot, shot=axes.receiver)
    inputs.check_same_station(file.name, axes.shot, data.shot)
    unsure = Kind.SEQUENCE in axes.receiver.kind | data.receiver.kind
    if unsure and axes.receiver != data.receiver and not _is_part(axes.receiver, data.receiver):
        raise FileError(file.name, "axis 2 does not say which of the data's receivers it holds")
    for i in (2, 3):
        inputs.check_same_stations(file, main, i)
    units = {metres_per(each.receiver.unit) for each in (axes, data)} - {None}
    if len(units) > 1:
        raise FileError(file.name, f"is in {axes.receiver.unit}, the data in {data.receiver.unit}")
    return axes


def _is_part(some: Axis, whole: Axis) -> bool:
    """Whether the field numbers of `some` are those of `whole` at the same coordinates."""
    theirs, ours = field_numbers(some), field_numbers(whole)
    if theirs is None or ours is None or not np.isin(some.values, whole.values).all():
        return False
    return np.array_equal(theirs, ours[stations_at("incident", some.values, whole)])


@contextmanager
def context(
    scheduler: str | None, workers: int | None, checkpoint: str | None, every: float
) -> Iterator[RunContext]:
    """The surroundings of a run. Its checkpoint is removed once the outputs are in place."""
    session = rsf.session()
    checks.non_negative("every", every)
    saved = None
    if checkpoint is None:
        session.par.unused("without checkpoint=", "every")
    else:
        saved = Checkpoint(Path(checkpoint), session.program, every)
        session.after_commit.append(saved.remove)
    with task_pool(scheduler, workers) as pool:
        yield RunContext(pool, session.scratch, saved, rsf.begin, rsf.progress)
