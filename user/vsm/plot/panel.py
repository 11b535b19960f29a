"""What a panel shows, and how it should look."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from vsm import checks
from vsm.arrays import Float64
from vsm.errors import ParameterError
from vsm.survey.axes import TOLERANCE, Axis

STYLES = ("image", "wiggle", "graph", "fk", "map")
#: The styles that show values as colours.
COLORED = ("image", "fk", "map")
#: Past any value that single precision holds, and short of where doubles overflow.
_LARGEST = 1e60
Limits = tuple[float | None, float | None]


def caption(label: str, unit: str) -> str:
    """An axis title such as ``Time (s)``."""
    return f"{label} ({unit})" if label and unit else label or unit


def place(axis: Axis, coordinate: float) -> str:
    """A position on `axis` in words, such as ``Shot 900 m``."""
    rounded = 0.0 if abs(coordinate) < TOLERANCE * abs(axis.step) else coordinate
    return f"{axis.label} {rounded:.9g} {axis.unit}".strip()


@dataclass(frozen=True, eq=False)
class Section:
    """Traces, ``(across.n, along.n)``, of a `quantity` such as ``Velocity (m/s)``.

    NaN is left blank. With `places`, rows of ``x, y``, it is instead one value at each of those,
    and each axis is one cell that spans the map.
    """

    values: Float64
    along: Axis
    across: Axis
    quantity: str = ""
    places: Float64 | None = None

    def rising(self) -> Section:
        """The same traces, with coordinates that increase along both axes."""
        one, two = (
            slice(None, None, -1 if axis.step < 0 else 1) for axis in (self.along, self.across)
        )
        return Section(self.values[two, one], self.along[one], self.across[two], self.quantity)

    def window(self, along: Limits, across: Limits = (None, None), fill: bool = False) -> Section:
        """The samples that cover the limits `along` the traces. The axes must rise.

        The traces are those within the limits `across`, or those that `fill` them.
        """
        one, two = _within(self.along, along, 1, True), _within(self.across, across, 2, fill)
        return Section(self.values[two, one], self.along[one], self.across[two], self.quantity)

    def times(self, factor: float | Float64) -> Section:
        return replace(self, values=self.values * factor)


def _within(axis: Axis, limits: Limits, number: int, cover: bool) -> slice:
    low, high = limits
    slack = axis.step * (1 - TOLERANCE if cover else TOLERANCE)
    start = 0 if low is None else int(np.searchsorted(axis.values, low - slack))
    stop = axis.n if high is None else int(np.searchsorted(axis.values, high + slack, "right"))
    before = high is not None and high < axis.origin + (axis.n > 1) * cover * TOLERANCE * axis.step
    after = low is not None and low > axis.last - (axis.n > 1) * cover * TOLERANCE * axis.step
    if start >= stop or (cover and (before or after)):
        raise ParameterError(
            f"max{number}" if before else f"min{number}",
            f"leaves nothing to show: the axis runs from {axis.origin:.9g} to {axis.last:.9g} "
            f"in steps of {axis.step:.9g}",
        )
    return slice(start, stop)


def _check_order(limits: Limits, low_name: str, high_name: str) -> None:
    low, high = limits
    checks.between(low_name, low, -_LARGEST, _LARGEST)
    checks.between(high_name, high, -_LARGEST, _LARGEST)
    if low is not None and high is not None and low >= high:
        raise ParameterError(high_name, f"must be more than {low_name}")


@dataclass(frozen=True)
class Gain:
    """How amplitudes are shown.

    Traces are multiplied by ``|t| ** tpow``, divided by their `norm`, and multiplied by `scale`;
    red traces also by `overscale`, where None matches their rms to that of the black ones. Then
    `clip`, or else the percentile `pclip`, is the end of the colour scale or one trace spacing.
    `limits` fix either end of the colour scale. `panel` is ``all``, ``each`` or a panel's number.
    """

    clip: float | None = None
    pclip: float | None = None
    limits: Limits = (None, None)
    scale: float = 1.0
    tpow: float = 0.0
    norm: str | None = None
    overscale: float | None = 1.0
    panel: str = "all"

    def __post_init__(self) -> None:
        checks.positive("clip", self.clip)
        checks.between("clip", self.clip, 1 / _LARGEST, _LARGEST)
        checks.positive("pclip", self.pclip)
        checks.between("pclip", self.pclip, 0, 100)
        checks.between("tpow", self.tpow, -10, 10)
        checks.one_of("norm", self.norm, ("max", "rms"))
        _check_order(self.limits, "minval", "maxval")
        for name, factor in (("scale", self.scale), ("overscale", self.overscale)):
            if factor == 0:
                raise ParameterError(name, "must not be zero")
            checks.between(name, factor, -_LARGEST, _LARGEST)


@dataclass(frozen=True)
class Frame:
    """A panel's limits and shape. In a graph, `across` limits the values.

    `aspect` is the length on paper of a vertical unit over that of a horizontal one. Wiggles are
    drawn for every `stride`-th trace; by default, for as many as stay legible.
    """

    along: Limits = (None, None)
    across: Limits = (None, None)
    transposed: bool = False
    aspect: float | None = None
    stride: int | None = None

    def __post_init__(self) -> None:
        _check_order(self.along, "min1", "max1")
        _check_order(self.across, "min2", "max2")
        checks.between("aspect", self.aspect, 1e-9, 1e9)
        checks.positive("j2", self.stride)


@dataclass(frozen=True)
class Look:
    """A panel's style, colour map and texts. A text that is None comes from the data."""

    style: str = "image"
    color: str | None = None
    scalebar: bool = False
    symbols: bool = False
    title: str = ""
    label1: str | None = None
    label2: str | None = None
    barlabel: str | None = None

    def __post_init__(self) -> None:
        checks.one_of("style", self.style, STYLES)


@dataclass(frozen=True, eq=False)
class Marks:
    """What is drawn over a panel. Each array holds rows of ``along, across`` coordinates."""

    picks: tuple[Float64, ...] = ()
    lines: tuple[Float64, ...] = ()
    sources: Float64 | None = None
    receivers: Float64 | None = None


@dataclass(frozen=True, eq=False)
class Panel:
    """A `section`, and those drawn `over` it: red wiggles, or further curves."""

    section: Section
    over: tuple[Section, ...] = ()
    look: Look = Look()
    gain: Gain = Gain()
    frame: Frame = Frame()
    marks: Marks = field(default_factory=Marks)

    @property
    def flipped(self) -> bool:
        """Whether the traces run across the page, as they normally do only in a graph or a map."""
        return self.frame.transposed != (self.look.style in ("graph", "map"))
