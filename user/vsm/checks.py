"""Checks of scalar arguments. Each passes None, which stands for "not given"."""

from __future__ import annotations

import math
from collections.abc import Sequence

from vsm.errors import ParameterError


def finite(name: str, value: float | None) -> None:
    if value is not None and not math.isfinite(value):
        raise ParameterError(name, f"must be a finite number, not {value}")


def positive(name: str, value: float | None) -> None:
    finite(name, value)
    if value is not None and value <= 0:
        raise ParameterError(name, "must be positive")


def non_negative(name: str, value: float | None) -> None:
    finite(name, value)
    if value is not None and value < 0:
        raise ParameterError(name, "must not be negative")


def between(name: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise ParameterError(name, f"must be from {low:g} to {high:g}")


def one_of(name: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise ParameterError(name, f"must be one of {', '.join(choices)}")
