"""Recognising one piece of a job that Madagascar has split, from its header's history."""

from __future__ import annotations

from collections.abc import Collection

from vsm.errors import FileError, ParameterError
from vsm.io.header import MAX_AXES, Header, parse_number
from vsm.io.history import steps
from vsm.survey.kinds import Kind, kind_of


def split_axis(header: Header) -> int | None:
    """The axis along which this file was cut from a larger one, to be worked on alone.

    A flow's ``split=`` cuts with ``sfwindow icpu= ncpu=``; sfomp and sfmpi set the length
    themselves. Joined pieces keep that history, but their axis has grown or has another meaning.
    """
    keys: dict[str, str] = {}
    axis = None
    try:
        for program, changes in steps(header.text, header.name):
            before, keys = keys, keys | changes
            if program in ("sfomp", "sfmpi") or {"icpu", "ncpu"} <= changes.keys():
                cut = (i for i in range(MAX_AXES, 0, -1) if _length(keys, i) < _length(before, i))
                # A header that has lost its earlier history no longer shows which axis was cut.
                axis = next(cut, axis if before or changes.get("ncpu") == "1" else 3)
            elif axis and _is_whole_again(before, keys, axis):
                axis = None
    except FileError:  # a malformed line, which a later one has mended
        return None
    return axis


def _length(keys: dict[str, str], i: int) -> float:
    return parse_number(keys.get(f"n{i}", "1")) or 1


def _is_whole_again(before: dict[str, str], after: dict[str, str], i: int) -> bool:
    old, new = _length(before, i), _length(after, i)
    was, now = (kind_of(keys.get(f"label{i}", ""), "", 1.0) for keys in (before, after))
    return new > old or new == 1 < old or Kind.VIRTUAL in now & ~was


def require_whole(header: Header, axes: Collection[int], name: str, cure: str) -> None:
    """Refuse a piece of a split along any of `axes`, which the parameter `name` needs whole."""
    axis = split_axis(header)
    if axis in axes:
        raise ParameterError(
            name,
            f"is one piece of a split along axis {axis}, but all of it is needed; {cure}"
            if name == "data"
            else f"needs all of axis {axis}, but the input is one piece of a split; {cure}",
        )
