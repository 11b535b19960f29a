"""What a user can say about a field file."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from vsm import checks
from vsm.annotations import check_fields
from vsm.errors import ParameterError
from vsm.io.traces.samples import WIDTHS
from vsm.survey.units import metres_per


@dataclass(frozen=True)
class Decoding:
    """Corrections to a file's headers. Each is read from the file unless it is given.

    `format` is SEG-Y's sample format code, and `endian` is ``"big"`` or ``"little"``. `dt` is the
    sample interval and `t0` the time of the first sample, in seconds. `unit` is the unit of the
    coordinates. `keys` says where the trace headers keep things, by field name or first byte:
    ``{"shot": "ep", "gx": 181}``.
    """

    format: int | None = None
    endian: Literal["big", "little"] | None = None
    dt: float | None = None
    t0: float | None = None
    unit: str | None = None
    keys: Mapping[str, str | int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_fields(self)
        if self.format is not None and self.format not in WIDTHS:
            raise ParameterError("format", f"must be one of {', '.join(map(str, WIDTHS))}")
        checks.positive("dt", self.dt)
        if self.dt is not None and self.dt > 10:
            raise ParameterError("dt", "must be in seconds, and at most 10")
        checks.finite("t0", self.t0)
        if self.unit is not None and metres_per(self.unit) is None:
            raise ParameterError("unit", "must be a unit of length, such as m or ft")


@dataclass(frozen=True)
class Binning:
    """Which traces to take, and how to put them into a cube.

    `component` is a name such as ``"vertical"``, or a trace identification code. `shots` and
    `channels` hold the numbers to keep. Traces of one shot and receiver that differ are an
    ``"error"``, or `repeated` takes their ``"mean"`` or ``"sum"``, or the ``"first"`` or
    ``"last"``. `snap` rounds the receivers' x and y to its multiples. With `fill`, stations
    missing from a regular line become dead ones, so that the line stays regular.
    """

    component: str | int | None = None
    shots: Collection[int] | None = None
    channels: Collection[int] | None = None
    repeated: Literal["error", "mean", "sum", "first", "last"] = "error"
    snap: float | None = None
    fill: bool = True

    def __post_init__(self) -> None:
        check_fields(self)
        checks.positive("snap", self.snap)
