"""A header's axes as those of a survey: time on axis 1, in seconds, then receivers and shots."""

from __future__ import annotations

import re
from dataclasses import replace

from vsm.errors import FileError, warn
from vsm.io import history
from vsm.io.header import Header
from vsm.survey import requirements
from vsm.survey.axes import Axes, Axis, is_depth, is_numbered, is_offset, is_time
from vsm.survey.kinds import Kind
from vsm.survey.units import length_factor, metres_per, seconds_per

#: sfkirmod's header is the same for both of its spreads.
ABSOFF = "if it is from sfkirmod absoff=y, sfput label2=Receiver says so"


def time_axis(header: Header) -> Axis:
    """Axis 1 in seconds, once it is sure to be time."""
    axis = header.axis(1)
    for i in (2, 3):
        other = header.axis(i)
        # sfawefd2d relabels axis 1 but leaves it the unit of its wavelet, so labels come first.
        relabelled = axis.label and Kind.TIME in other.kind and Kind.TIME not in axis.kind
        if other.n > 1 and (relabelled or (is_time(other) and not is_time(axis))):
            raise FileError(header.name, f"has time on axis {i}; use sftransp plane=1{i} first")
    bracketed = re.search(r"[(\[]\s*(\w+)\s*[)\]]\s*$", axis.label)
    unit = axis.unit or (bracketed[1] if bracketed and seconds_per(bracketed[1]) else "")
    scale = seconds_per(unit) if unit else 1.0
    if scale is None or (not unit and (is_depth(axis) or is_numbered(axis))):
        found = f"unit1={unit}" if unit else f"label1={axis.label}"
        raise FileError(header.name, f"axis 1 must be time in s or ms, but {found}")
    if not unit and axis.step > 1:
        warn(f"{header.name}: d1={axis.step:g} has no unit, and is taken as seconds")
    if not header.keys.get("d1") or axis.step <= 0:
        raise FileError(header.name, "needs a positive time step, d1=")
    return replace(axis, origin=axis.origin * scale, step=axis.step * scale, unit="s")


def survey_axes(header: Header) -> Axes:
    """Axes 1 to 3, with time in seconds and the shots in the receivers' unit of length.

    Where one of Madagascar's programs has left a label that misleads, the true one takes its place.
    """
    receiver, shot = _relabelled(header)
    if (scale := length_factor(shot.unit, receiver.unit)) != 1:
        shot = replace(shot, origin=shot.origin * scale, step=shot.step * scale, unit=receiver.unit)
    return Axes(time_axis(header), receiver, shot)


def _relabelled(header: Header) -> tuple[Axis, Axis]:
    receiver, shot = header.axis(2), header.axis(3)
    if has_stale_offsets(header):
        receiver = replace(receiver, label="Offset")
        if "label3" not in (_set_since(header, "sfkirmod") or ()):
            shot = replace(shot, label="Shot")
    if "CDPtype" in header.keys and is_offset(receiver) and shot.label in ("", "Shot"):
        shot = replace(shot, label="Midpoint")  # sfkirmod cmp=y says so only by this key
    if (changed := _set_since(header, "sfintbin")) is not None:
        receiver, shot = _binned(receiver, 2, changed), _binned(shot, 3, changed)
    return receiver, shot


def _binned(axis: Axis, i: int, changed: set[str]) -> Axis:
    """An axis that sfintbin filled with header values, which are no lengths until sfput says so."""
    plain = axis.step == 1 and not axis.label  # which `require_positions` knows by itself
    if plain or is_numbered(axis) or metres_per(axis.unit) or f"d{i}" in changed:
        return axis
    return replace(axis, label=f"{axis.label or ('Shot' if i == 3 else 'Trace')} number")


def _set_since(header: Header, program: str) -> set[str] | None:
    """The keys that were set on purpose since `program` last ran, or None if it never did."""
    if program not in header.text:
        return None
    changed = None
    for name, keys in history.steps(header.text, header.name):
        if name == program:
            changed = {key for key in keys if key.startswith("label")}
        elif changed is not None and name not in ("sfwindow", "sftransp", "sfreverse"):
            changed |= keys.keys()
    return changed


def has_stale_offsets(header: Header) -> bool:
    """Whether axis 2 is sfkirmod's offset, for which it leaves a stale label or none."""
    changed = _set_since(header, "sfkirmod")
    return changed is not None and "label2" not in changed and not is_offset(header.axis(2))


def has_moving_spread(header: Header) -> bool:
    """Whether axis 2 is offset."""
    return has_stale_offsets(header) or is_offset(header.axis(2))


def require_cube(header: Header) -> None:
    """Refuse a file with more than three axes."""
    if (count := len(header.axes())) > 3:
        raise FileError(
            header.name,
            f"has {count} axes, but a survey has three; list all shots on axis 3 (sfput), "
            "or take one component or survey (sfwindow)",
        )


def require_fixed_receivers(header: Header) -> None:
    """Refuse a file in which an index on axis 2 is not the same receiver for every shot."""
    axes = survey_axes(header)
    if has_stale_offsets(header) and axes.shot.n > 1:
        problem = (
            "axis 2 is offset, so its receivers move with the shot; bin it with sfvsread first"
        )
        raise FileError(header.name, f"{problem} (or, {ABSOFF})")
    requirements.require_fixed_receivers(header.name, axes)
    listed = Kind.TRACE in axes.receiver.kind or header.keys.get("head")
    if axes.shot.n == 1 and listed and axes.receiver.stations is None:
        raise FileError(
            header.name, "is a list of traces; bin it by shot and receiver with sfvsread tfile="
        )


def check_receivers_on_axis_2(header: Header) -> None:
    """Warn if axis 2 seems to hold the shots. By reciprocity that may be meant."""
    receiver = header.axis(2)
    if receiver.n > 1 and receiver.kind & (Kind.SOURCE | Kind.MIDPOINT):
        warn(f"{header.name}: axis 2 is {receiver.label}, but is taken for the receivers")
