"""What the programs that sum over shots share: their inputs, their setting, and the checkpoint."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from vsm.cli import rsf
from vsm.cli.cluster import task_pool
from vsm.core import checks
from vsm.core.axes import Axes
from vsm.engine.checkpoint import Checkpoint
from vsm.engine.run import Setting
from vsm.errors import FileError
from vsm.io import survey


def fixed_spread_axes(file: rsf.Reader) -> Axes:
    """The axes of a survey in which every shot has the same receivers."""
    survey.require_cube(file.header)
    axes = survey.survey_axes(file.header)
    survey.require_fixed_receivers(file.header)
    return axes


def incident_axes(file: rsf.Reader, data: Axes) -> Axes:
    """The axes of an incident field, which may be one receiver's gather as sfwindow leaves it."""
    axes = fixed_spread_axes(file)
    squeezed = axes.shot.n == 1 < data.shot.n and axes.receiver.matches(data.shot)
    if squeezed and axes.receiver.label == data.shot.label:
        axes = replace(axes, receiver=axes.shot, shot=axes.receiver)
    units = {survey.metres_per(each.receiver.unit) for each in (axes, data)} - {None}
    if len(units) > 1:
        raise FileError(file.name, f"is in {axes.receiver.unit}, the data in {data.receiver.unit}")
    return axes


@contextmanager
def setting(
    scheduler: str | None, workers: int | None, checkpoint: str | None, every: float
) -> Iterator[Setting]:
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
        yield Setting(pool, session.scratch, saved, rsf.begin, rsf.progress)
