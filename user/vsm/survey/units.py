"""Units of length."""

from __future__ import annotations

_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), 1e3),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    "kft": 304.8,
    "cm": 1e-2,
    "mm": 1e-3,
}


def metres_per(unit: str) -> float | None:
    """The size of a unit of length, or None if `unit` is not one."""
    return _METRES.get(unit.strip().lower())
