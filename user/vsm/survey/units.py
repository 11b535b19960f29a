"""Units of length and of time."""

from __future__ import annotations

_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), 1e3),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    "kft": 304.8,
    "cm": 1e-2,
    "mm": 1e-3,
}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanosecond", "nanoseconds"), 1e-9),
}


def metres_per(unit: str) -> float | None:
    """The size of a unit of length, or None if `unit` is not one."""
    return _METRES.get(unit.strip().lower())


def seconds_per(unit: str) -> float | None:
    """The size of a unit of time, or None if `unit` is not one."""
    return _SECONDS.get(unit.strip().lower())


def length_factor(unit: str, wanted: str) -> float:
    """How many of `wanted` make one `unit`; 1 unless both are lengths."""
    theirs, ours = metres_per(unit), metres_per(wanted)
    return theirs / ours if theirs and ours else 1.0
