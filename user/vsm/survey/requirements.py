"""What a method may require of a survey's axes. Programs and Python both come through here."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes, Axis, is_depth, is_located, is_numbered, is_offset, is_rolling
from vsm.survey.geometry import (
    geometry_of,
    length_unit,
    positions_of,
    rolling_geometry,
    source_receivers,
)
from vsm.survey.kinds import Kind
from vsm.survey.units import metres_per

BOTH = ("shots", "receivers")


def require_positions(axes: Axes, purpose: str, ends: Collection[str] = BOTH) -> None:
    """Refuse to take station numbers, or depths, for the positions of `ends` along a line.

    The error names ``geometry.shots`` or ``geometry.receivers``: a program's ``sou=`` or ``rec=``.
    """
    if is_rolling(axes.receiver):
        _require_offsets(axes, purpose)
        return
    at_receivers = source_receivers(axes) is not None and not is_located(axes.shot)
    if "shots" in ends and not at_receivers:
        _require_lengths(axes, 3, purpose)
    if "receivers" in ends or (at_receivers and "shots" in ends):
        _require_lengths(axes, 2, purpose)
    if set(BOTH) <= set(ends):
        _require_one_frame(axes, at_receivers)


def _require_offsets(axes: Axes, purpose: str) -> None:
    require_full_offsets("axes", axes)
    if is_numbered(axes.receiver) and rolling_geometry(axes) is None:
        problem = f"axis 2 is {axes.receiver.label}, which {purpose} cannot use"
        raise ParameterError("axes", f"{problem}; correlate with layout=receiver")


def _require_lengths(axes: Axes, i: int, purpose: str) -> None:
    axis, name = (axes.shot, "shots") if i == 3 else (axes.receiver, "receivers")
    if is_located(axis):
        return
    lost = axis.stations.lost if axis.stations else ""
    bare = axis.n > 1 and axis.step == 1 and not (axis.label or axis.unit)
    if is_numbered(axis) or is_depth(axis) or (bare and Kind.TRACE in axes.receiver.kind):
        cause = lost or f"the axis is {axis.label or 'a header value'}"
        if Kind.TRACE in axes.receiver.kind:
            cause += f"; on an even line, sfput o{i}= d{i}= unit{i}=m will do instead"
        raise ParameterError(f"geometry.{name}", f"is needed for {purpose}: {cause}")
    if lost:
        warn(f"the {name}' positions are no longer known ({lost}), so axis {i} stands for them")
    elif bare:
        warn(f"axis {i} has a step of 1 and no unit, but is taken for the positions of the {name}")


def _require_one_frame(axes: Axes, at_receivers: bool) -> None:
    """Refuse positions on a map for one end, beside coordinates on a line for the other."""
    geometry = geometry_of(axes)
    shots, receivers = geometry.shots[:, :2], geometry.receivers[:, :2]
    for name, axis, others in (
        ("shots", axes.shot, receivers),
        ("receivers", axes.receiver, shots),
    ):
        if not (is_located(axis) or at_receivers) and others[:, 1].any():
            problem = "is needed too: the other positions are not on y=0"
            raise ParameterError(f"geometry.{name}", problem)
    gap = float(np.linalg.norm(shots.mean(axis=0) - receivers.mean(axis=0)))
    size = max(np.ptp(shots, axis=0).max(), np.ptp(receivers, axis=0).max())
    unit = length_unit(axes)
    if gap > 100 * size and gap * (metres_per(unit) or 1.0) > 50_000:
        warn(f"the shots are {gap:,.0f} {unit or 'm'} from the receivers; are both on one map?")


def require_full_offsets(name: str, axes: Axes) -> None:
    """Refuse half-offsets, which would pass for offsets."""
    if is_offset(axes.receiver) and Kind.HALF in axes.receiver.kind:
        raise ParameterError(name, "axis 2 is half-offset; bin it with sfvsread first")


def require_fixed_receivers(name: str, axes: Axes) -> None:
    """Refuse a survey in which an index on axis 2 is not the same receiver for every shot."""
    if is_offset(axes.shot) and axes.shot.n > 1:
        raise ParameterError(name, "axis 3 is offset; use sftransp plane=23, then sfvsread")
    if is_rolling(axes.receiver):
        problem = "axis 2 is offset, so its receivers move with the shot"
        if axes.shot.n > 1:
            raise ParameterError(name, f"{problem}; bin it with sfvsread first")
        require_full_offsets(name, axes)
        warn(f"{name}: {problem}; taking it as one shot at position 0")


def check_velocity(name: str, velocity: float | None, unit: str) -> None:
    """Warn of a velocity that seems to be in another unit of length than the survey's `unit`."""
    metres = metres_per(unit)
    if velocity is not None and velocity > 0 and metres and not 20 <= velocity * metres <= 20_000:
        warn(
            f"{name}={velocity:g} is taken as {unit}/s, because the survey's lengths are in {unit}"
        )


def check_survey_velocity(velocity: float | None, axes: Axes) -> None:
    """`check_velocity`; and warn if a line has no unit, and seems in km beside one in m/s."""
    unit, line = length_unit(axes), axes.receiver
    check_velocity("vel", velocity, unit)
    if not unit and line.n > 1 and 0 < abs(line.step) < 0.25 and (velocity or 0) >= 100:
        warn(
            f"stations {abs(line.step):g} apart have no unit, and vel is {velocity:g}; "
            "if those are km and m/s, give the velocity in km/s and the header its unit"
        )


def other_stations(theirs: Axis, ours: Axis) -> str:
    """How two axes of one length show that they hold different stations; "" if they do not."""
    if theirs.n != ours.n or theirs.stations is None or ours.stations is None:
        return ""
    if is_located(theirs) and is_located(ours):
        unit = ours.stations.unit
        here, there = positions_of(ours, unit), positions_of(theirs, unit)
        steps = np.linalg.norm(np.diff(here, axis=0), axis=1)
        apart = np.linalg.norm(here - there, axis=1)
        # A repeated survey is never exact, but stays nearer than its next station.
        if steps.any() and apart.max() > 0.75 * np.median(steps[steps > 0]):
            return f"up to {f'{apart.max():.4g} {unit}'.strip()} apart"
        return ""
    numbers = theirs.stations.numbers, ours.stations.numbers
    if numbers[0] is None or numbers[1] is None or not is_numbered(ours):
        return ""
    return "" if np.array_equal(numbers[0], numbers[1], equal_nan=True) else "differently numbered"
