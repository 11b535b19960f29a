"""A paper's named numbers, and its claims about them."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vsm.errors import FileError, VsmError

#: The lowest and highest value allowed. None leaves that end open.
Range = tuple[float | None, float | None]


def read_numbers(files: Iterable[Path]) -> dict[str, Any]:
    """All the named numbers in JSON `files`."""
    numbers: dict[str, Any] = {}
    origin: dict[str, Path] = {}
    for file in files:
        try:
            found = dict(json.loads(file.read_bytes()))
        except (OSError, ValueError, TypeError) as error:
            raise FileError(file, f"holds no named numbers: {error}") from None
        for name in found:
            if origin.setdefault(name, file) != file:
                raise FileError(file, f"the number {name} is also in {origin[name]}")
        numbers |= found
    return numbers


@dataclass(frozen=True)
class Verdict:
    """How a claim fared: its `value`, the range that it was held to, and the finding in words."""

    value: float
    required: Range
    passed: bool
    finding: str


@dataclass(frozen=True)
class Claim:
    """See `vsm.proj.Claim`."""

    number: str
    statement: str
    within: Range
    quick: Range | None = None
    original: str = ""
    unit: str = ""
    digits: int | None = None
    instead: Range | None = None
    why: str = ""

    def __post_init__(self) -> None:
        ranges = {"within": self.within, "quick": self.quick, "instead": self.instead}
        for name, limits in ranges.items():
            if (limits is not None or name == "within") and not _is_range(limits):
                raise VsmError(
                    f"claim {self.number}: {name}={limits} must be (low, high), "
                    "in order, with None for one end at most"
                )
        if (self.instead is None) != (not self.why):
            raise VsmError(f"claim {self.number}: instead= and why= go together")

    def judge(self, numbers: Mapping[str, Any], *, quick: bool) -> Verdict:
        """Hold the claim to what was measured, at quick or full size."""
        if self.number not in numbers:
            raise VsmError(f"claim {self.number}: no step computes that number")
        value = numbers[self.number]
        if not (isinstance(value, int | float) and math.isfinite(value)):
            raise VsmError(f"claim {self.number}: {value!r} is not one finite number")
        required = (quick and self.quick) or self.instead or self.within
        holds = _contains(self.within, value)
        if holds and self.instead and not quick:
            return Verdict(value, required, False, "Holds, though the paper says otherwise")
        if not _contains(required, value):
            return Verdict(value, required, False, "Fails")
        if holds:
            finding = "Reproduced" if self.original else "Holds"
        else:
            finding = "Not reproduced" if self.instead else "Within the quick tolerance"
        return Verdict(value, required, True, finding)


def _is_range(limits: Any) -> bool:
    if not (isinstance(limits, tuple | list) and len(limits) == 2):
        return False
    ends = [end for end in limits if end is not None]
    return bool(ends) and all(map(math.isfinite, ends)) and ends == sorted(ends)


def _contains(limits: Range, value: float) -> bool:
    low, high = limits
    return (low is None or low <= value) and (high is None or value <= high)


def check(claims: list[Claim], numbers: Mapping[str, Any], *, quick: bool) -> None:
    """Print a line for each of `claims`, and raise an error unless all pass."""
    if not claims:
        raise VsmError("there is no Claim to check")
    failed = []
    for claim in claims:
        try:
            verdict = claim.judge(numbers, quick=quick)
        except VsmError as error:
            passed, line = False, str(error)
        else:
            low, high = ("" if end is None else f"{end:g}" for end in verdict.required)
            passed = verdict.passed
            line = f"{claim.number} = {verdict.value:.4g} [{low}, {high}]  {verdict.finding}"
        print(f"{'ok  ' if passed else 'FAIL'}  {line}", flush=True)
        if not passed:
            failed.append(claim.number)
    if failed:
        raise VsmError(f"{len(failed)} of {len(claims)} claims fail: {', '.join(failed)}")
