"""What an axis means. RSF says so only in labels, and this is the one place that reads them."""

from __future__ import annotations

import re
from enum import Flag, auto
from functools import lru_cache

from vsm.survey.units import metres_per, seconds_per


class Kind(Flag):
    """The marks of an axis, which combine: ``VIRTUAL | NUMBER``. With none, it is a position."""

    POSITION = 0
    #: Its label says time; or its unit does.
    TIME = auto()
    TIME_UNIT = auto()
    #: The time of a correlation.
    LAG = auto()
    #: It runs down, as in a well.
    DEPTH = auto()
    #: It is the x or the y of a map.
    EAST = auto()
    NORTH = auto()
    #: It measures from the source, rather than along the ground; or half of that.
    OFFSET = auto()
    HALF = auto()
    #: It only counts stations, and does not say where they are.
    NUMBER = auto()
    #: It counts from 1, because the stations' own numbers are uneven.
    SEQUENCE = auto()
    #: It counts traces, as sfsegyread leaves it.
    TRACE = auto()
    #: It counts the neighbours that each virtual source has.
    NEIGHBOUR = auto()
    #: It holds virtual sources; an uneven choice of them.
    VIRTUAL = auto()
    CHOSEN = auto()
    #: It holds sources of any kind; receivers; midpoints.
    SOURCE = auto()
    RECEIVER = auto()
    MIDPOINT = auto()


_LABELS = {
    Kind.TIME: r"^t$|\b(time|lag|twt)\b",
    Kind.LAG: r"\blag\b",
    Kind.DEPTH: r"depth|^z$",
    Kind.EAST: r"^(x|easting)$",
    Kind.NORTH: r"^(y|northing)$",
    Kind.OFFSET: r"offset|^h$",
    Kind.HALF: r"half",
    Kind.NUMBER: r"number$",
    Kind.SEQUENCE: r"sequence number$",
    Kind.TRACE: r"^traces?( number)?$",
    Kind.NEIGHBOUR: r"^neighbour",
    Kind.VIRTUAL: r"^(virtual|chosen source)",
    Kind.CHOSEN: r"^chosen",
    Kind.SOURCE: r"shot|source",
    Kind.RECEIVER: r"receiver|channel|geophone|node|station|^traces?\b",
    Kind.MIDPOINT: r"mid-?point|cmp|cdp",
}
#: Labels that people give to counts, and the header fields by which traces are binned.
_COUNTS = (
    r"(\b(traces?|chan|channels?|index|id|no\.?|nr\.?|ffid|fldr|tracf|tracl|tracr|ep|iline|xline)"
    r"|#)$"
)


@lru_cache(maxsize=256)
def kind_of(label: str, unit: str, step: float) -> Kind:
    """The kind of an axis. One that is called a count holds lengths if its unit or step says so."""
    label, kind = label.strip(), Kind.POSITION
    for mark, pattern in _LABELS.items():
        if re.search(pattern, label, re.I):
            kind |= mark
    if seconds_per(unit):
        kind |= Kind.TIME_UNIT
    if abs(step) == 1 and not metres_per(unit) and re.search(_COUNTS, label, re.I):
        kind |= Kind.NUMBER
    return kind
