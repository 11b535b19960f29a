"""What the names of dimensions mean, and the names that axes get."""

from __future__ import annotations

import re
from dataclasses import dataclass

from vsm.survey.axes import Axis
from vsm.survey.kinds import Kind


@dataclass(frozen=True)
class Role:
    """A dimension's usual `name`, its `label` in RSF, and its `rank`: low ones vary fastest."""

    name: str
    label: str
    rank: int
    has_stations: bool = False


TIME, LAG = Role("time", "Time", 0), Role("lag", "Lag", 0)
DEPTH = Role("depth", "Depth", 1)
RECEIVER, LEVEL = Role("receiver", "Receiver", 2, True), Role("receiver", "Receiver depth", 2, True)
OFFSET, NEIGHBOUR = Role("offset", "Offset", 2), Role("neighbour", "Neighbour number", 2)
SHOT, SOURCE = Role("shot", "Shot", 4, True), Role("source", "Virtual source", 5, True)

_ROLES = {
    **dict.fromkeys(("time", "t", "twt"), TIME),
    **dict.fromkeys(("lag", "tau"), LAG),
    "frequency": Role("frequency", "Frequency", 0),
    **dict.fromkeys(("depth", "z"), DEPTH),
    **dict.fromkeys(("receiver", "rec", "channel", "trace", "station", "node"), RECEIVER),
    **dict.fromkeys(("geophone", "sensor", "level", "r"), RECEIVER),
    "offset": OFFSET,
    **dict.fromkeys(("neighbour", "neighbor"), NEIGHBOUR),
    **dict.fromkeys(("x", "distance"), Role("x", "Distance", 2)),
    "wavenumber": Role("wavenumber", "Wavenumber", 2),
    "y": Role("y", "y", 3),
    **dict.fromkeys(("shot", "sou", "src", "record", "ffid", "event"), SHOT),
    **dict.fromkeys(("midpoint", "cmp", "cdp"), Role("midpoint", "Midpoint", 4)),
    **dict.fromkeys(("source", "virtual_source"), SOURCE),
}
_BY_KIND = {
    Kind.LAG: LAG,
    Kind.TIME: TIME,
    Kind.VIRTUAL: SOURCE,
    Kind.NEIGHBOUR: NEIGHBOUR,
    Kind.OFFSET: OFFSET,
    Kind.SOURCE: SHOT,
    Kind.RECEIVER: RECEIVER,
    Kind.DEPTH: DEPTH,
}


def role_of(name: object) -> Role | None:
    """What a dimension of this `name` is, if the name says."""
    word = str(name).lower()
    return _ROLES.get(word) or _ROLES.get(word.removesuffix("s"))


def name_of(axis: Axis, i: int, timed: bool) -> str:
    """The dimension for axis `i` of a file, which is `timed` if its first axis is time."""
    if not axis.label:
        return ("time", "receiver", "shot")[i - 1] if timed and i <= 3 else f"axis{i}"
    word = re.sub(r"\W+", "_", axis.label.lower()).strip("_") or f"axis{i}"
    listed = "," in axis.label  # such as the columns of a table: "Source, receiver"
    role = role_of(word) or next((r for k, r in _BY_KIND.items() if k in axis.kind), None)
    return word if listed or role is None else role.name
