"""What a header's axes mean: time on axis 1, in seconds, then receivers and shots."""

from __future__ import annotations

import re
from dataclasses import replace

from vsm.errors import FileError, warn
from vsm.io.header import Header, parse_words
from vsm.survey.axes import Axes, Axis, is_depth, is_offset
from vsm.survey.units import metres_per

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanosecond", "nanoseconds"), 1e-9),
}
_TIME_LABEL = re.compile(r"^t$|\b(time|lag|twt)\b", re.I)


def seconds_per(unit: str) -> float | None:
    """The size of a unit of time, or None if `unit` is not one."""
    return _SECONDS.get(unit.strip().lower())


def is_time(axis: Axis) -> bool:
    return seconds_per(axis.unit) is not None or _says_time(axis)


def _says_time(axis: Axis) -> bool:
    return bool(_TIME_LABEL.search(axis.label))


def set_key(axis: Axis) -> str:
    """The header key that identifies the stations on an axis of sequence numbers; else ""."""
    found = re.fullmatch(r"(Shot|Receiver) sequence number", axis.label)
    return f"{found[1].lower()}set" if found else ""


def time_axis(header: Header) -> Axis:
    """Axis 1 in seconds, once it is sure to be time."""
    axis = header.axis(1)
    for i in (2, 3):
        other = header.axis(i)
        # sfawefd2d relabels axis 1 but leaves it the unit of its wavelet, so labels come first.
        relabelled = axis.label and _says_time(other) and not _says_time(axis)
        if other.n > 1 and (relabelled or (is_time(other) and not is_time(axis))):
            raise FileError(header.name, f"has time on axis {i}; use sftransp plane=1{i} first")
    bracketed = re.search(r"[(\[]\s*(\w+)\s*[)\]]\s*$", axis.label)
    unit = axis.unit or (bracketed[1] if bracketed and seconds_per(bracketed[1]) else "")
    scale = seconds_per(unit) if unit else 1.0
    if scale is None or (not unit and is_depth(axis)):
        found = f"unit1={unit}" if unit else f"label1={axis.label}"
        raise FileError(header.name, f"axis 1 must be time in s or ms, but {found}")
    if not unit and axis.step > 1:
        warn(f"{header.name}: d1={axis.step:g} has no unit, and is taken as seconds")
    if not header.keys.get("d1") or axis.step <= 0:
        raise FileError(header.name, "needs a positive time step, d1=")
    return replace(axis, origin=axis.origin * scale, step=axis.step * scale, unit="s")


def survey_axes(header: Header) -> Axes:
    """Axes 1 to 3, with time in seconds and the shots in the receivers' unit of length."""
    receiver, shot = header.axis(2), header.axis(3)
    along, across = metres_per(receiver.unit), metres_per(shot.unit)
    if along and across and along != across:
        scale = across / along
        shot = replace(shot, origin=shot.origin * scale, step=shot.step * scale, unit=receiver.unit)
    return Axes(time_axis(header), receiver, shot)


def require_cube(header: Header) -> None:
    """Refuse a file with more than three axes."""
    if (count := len(header.axes())) > 3:
        raise FileError(
            header.name,
            f"has {count} axes, but a survey has three; list all shots on axis 3 (sfput), "
            "or take one component or survey (sfwindow)",
        )


def has_moving_spread(header: Header) -> bool:
    """Whether axis 2 is offset. sfkirmod's is, though it leaves a stale label or none."""
    _, modelled, since = header.text.rpartition("\tsfkirmod")
    if modelled and "label2" not in parse_words(since, header.name):
        return True
    return is_offset(header.axis(2))


def require_full_offsets(header: Header) -> None:
    """Refuse half-offsets, which would pass for offsets."""
    if "half" in header.axis(2).label.lower():
        raise FileError(header.name, "axis 2 is half-offset; bin it with sfvsread first")


def require_fixed_receivers(header: Header) -> None:
    """Refuse a file in which an index on axis 2 is not the same receiver for every shot."""
    receiver, shot = header.axis(2), header.axis(3)
    if is_offset(shot) and shot.n > 1:
        raise FileError(header.name, "axis 3 is offset; use sftransp plane=23, then sfvsread")
    if has_moving_spread(header):
        problem = "axis 2 is offset, so its receivers move with the shot"
        if shot.n > 1:
            raise FileError(header.name, f"{problem}; bin it with sfvsread first")
        require_full_offsets(header)
        warn(f"{header.name}: {problem}; taking it as one shot at position 0")
    if shot.n == 1 and (receiver.label.lower() in ("trace", "traces") or header.keys.get("head")):
        raise FileError(
            header.name, "is a list of traces; bin it by shot and receiver with sfvsread tfile="
        )


def check_receivers_on_axis_2(header: Header) -> None:
    """Warn if axis 2 seems to hold the shots. By reciprocity that may be meant."""
    receiver = header.axis(2)
    if receiver.n > 1 and re.search(r"shot|source|midpoint|cmp|cdp", receiver.label, re.I):
        warn(f"{header.name}: axis 2 is {receiver.label}, but is taken for the receivers")
