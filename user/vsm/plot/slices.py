"""Cutting a section out of an RSF file, reading no more of it than that."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from vsm import checks
from vsm.arrays import Float64
from vsm.errors import FileError, ParameterError
from vsm.io.header import MAX_AXES
from vsm.io.reader import Reader
from vsm.plot.panel import Limits, Section, caption, place
from vsm.runtime.threads import blocks
from vsm.survey.axes import TOLERANCE, Axis
from vsm.survey.kinds import Kind
from vsm.survey.units import metres_per, seconds_per

#: What a window of each trace can be reduced to, and its name on a scale bar.
ATTRIBUTES = {"rms": "RMS", "peak": "Peak", "mean": "Mean"}
#: The samples that are read at once, and the longest trace that is read whole for one of them.
_BLOCK, _SHORT = 2**18, 4096


@dataclass(frozen=True)
class DepthWindow:
    """The samples of axis 1, in depth or time, from `start` to before `stop`, and their use."""

    start: int
    stop: int
    attribute: str

    @classmethod
    def of(cls, file: Reader, limits: Limits, attribute: str) -> DepthWindow:
        """The window of `file` between the coordinates `limits`."""
        checks.one_of("attribute", attribute, tuple(ATTRIBUTES))
        axis, (top, bottom) = file.axis(1), limits
        slack = TOLERANCE * abs(axis.step)
        top, bottom = -math.inf if top is None else top, math.inf if bottom is None else bottom
        inside = np.flatnonzero((axis.values >= top - slack) & (axis.values <= bottom + slack))
        if not len(inside):
            raise ParameterError(
                "bottom" if limits[0] is None or bottom < top else "top",
                f"leaves no sample: axis 1 of {file.name} runs from {axis.origin:.9g} to "
                f"{axis.last:.9g} in steps of {axis.step:.9g}",
            )
        return cls(int(inside[0]), int(inside[-1]) + 1, attribute)

    def reduced(self, traces: Float64) -> Float64:
        """The attribute of each of the whole `traces`, from those samples that are not NaN."""
        window = np.ma.masked_invalid(traces[:, self.start : self.stop])
        if self.attribute == "peak":
            values = window[np.arange(len(window)), abs(window).argmax(axis=1)]
        else:
            values = (window**2).mean(axis=1) ** 0.5 if self.attribute == "rms" else window.mean(1)
        return np.ma.filled(values, np.nan)


@dataclass(frozen=True)
class Cut:
    """A plane in a file of `axes`: two of them are `shown`, and the rest are `fixed` at an index.

    Axes are numbered from 1. With a `window`, axis 1 is reduced to one of the `ATTRIBUTES`.
    """

    axes: Mapping[int, Axis]
    shown: tuple[int, int]
    fixed: Mapping[int, int]
    window: DepthWindow | None = None

    @classmethod
    def of(cls, file: Reader, chosen: Mapping[int, int], window: DepthWindow | None = None) -> Cut:
        """Show the first two long axes that are not `chosen`; cut any others in the middle."""
        axes = {i: file.axis(i) for i in range(1, MAX_AXES + 1)}
        chosen = {**chosen, 1: window.start} if window else chosen
        free = [i for i in axes if i not in chosen]
        first, second, *_ = sorted(free, key=lambda i: axes[i].n == 1)
        fixed = {i: chosen.get(i, axes[i].n // 2) for i in axes if i not in (first, second)}
        return cls(axes, (first, second), fixed, window)

    @property
    def size(self) -> int:
        return math.prod(self.axes[i].n for i in self.shown)

    def coordinate(self, i: int) -> float:
        return self.axes[i].origin + self.axes[i].step * self.fixed[i]

    def position(self) -> str:
        """Where the plane lies, in words."""
        words = {
            i: place(replace(axis, label=axis.label or f"Axis {i} at"), self.coordinate(i))
            for i, axis in self.axes.items()
            if i in self.fixed and axis.n > 1
        }
        if self.window:
            axis = self.axes[1][self.window.start : self.window.stop]
            last = place(replace(axis, label="to"), axis.last)
            words[1] = f"{place(replace(axis, unit=''), axis.origin)} {last}"
        return ", ".join(words.values())

    @property
    def is_map(self) -> bool:
        """Whether the axes shown are x and y."""
        along, across = (self.axes[i] for i in self.shown)
        return Kind.EAST in along.kind and Kind.NORTH in across.kind and across.n > 1


def nearest(file: Reader, i: int, coordinate: float, name: str) -> int:
    """The index on axis `i` that is nearest to the `coordinate` in the parameter `name`."""
    axis = file.axis(i)
    index = (coordinate - axis.origin) / (axis.step or 1.0)
    if not -0.5 <= index < axis.n - 0.5:
        raise ParameterError(
            name,
            f"{coordinate:.9g} is outside axis {i} of {file.name}, "
            f"which runs from {axis.origin:.9g} to {axis.last:.9g}",
        )
    return math.floor(index + 0.5)


def conversion(unit: str, wanted: str) -> float:
    """How many of `wanted` make one `unit`; 1 unless both are times or both are lengths."""
    for size in (seconds_per, metres_per):
        if (ours := size(unit)) and (theirs := size(wanted)):
            return ours / theirs
    return 1.0


def read_section(file: Reader, cut: Cut) -> Section:
    """The plane `cut` of a seekable `file`. Complex samples give their magnitude."""
    first, second = cut.shown
    along, across = (cut.axes[i] for i in cut.shown)
    for i in cut.shown:
        if cut.axes[i].step == 0 and cut.axes[i].n > 1:
            raise FileError(file.name, f"d{i}=0 puts all of axis {i} in one place")
    strides = {i: math.prod(cut.axes[j].n for j in range(1, i)) for i in cut.axes}
    start = sum(strides[i] * index for i, index in cut.fixed.items())
    window = cut.window
    if window is None and 1 in cut.fixed and 1 < strides[first] == cut.axes[1].n <= _SHORT:
        window = DepthWindow(cut.fixed[1], cut.fixed[1] + 1, "mean")
    if window:
        starts = (start - window.start + j * strides[second] for j in range(across.n))
        values = np.array(
            [_reduced(file, begin, along.n, strides[first], window) for begin in starts]
        )
    elif along.n * strides[first] == strides[second] and strides[first] == 1:
        values = _read(file, start, cut.size, 1)
    else:
        starts = (start + j * strides[second] for j in range(across.n))
        values = np.array([_read(file, begin, along.n, strides[first]) for begin in starts])
    keys = file.header.keys
    quantity = caption(keys.get("label", ""), keys.get("unit", ""))
    if cut.window:
        quantity = f"{ATTRIBUTES[cut.window.attribute]} of {quantity or 'the amplitude'}"
    return Section(
        values.reshape(across.n, along.n),
        replace(along, step=along.step or 1.0),
        replace(across, step=across.step or 1.0),
        quantity,
    )


def _reduced(file: Reader, start: int, count: int, stride: int, window: DepthWindow) -> Float64:
    """The attribute of `count` traces, which begin `stride` samples apart from `start` on."""
    n = file.axis(1).n
    parts = blocks(count, _BLOCK // n if stride == n else 1)
    reads = (_read(file, start + p.start * stride, (p.stop - p.start) * n, 1) for p in parts)
    return np.concatenate([window.reduced(samples.reshape(-1, n)) for samples in reads])


def _read(file: Reader, start: int, count: int, stride: int) -> Float64:
    complex_ = file.dtype.kind == "c"
    dtype = np.complex128 if complex_ else np.float64
    if stride == 1:
        samples = file.read(slice(start, start + count), 0, dtype)
    else:
        places = range(start, start + count * stride, stride)
        samples = np.concatenate([file.read(slice(i, i + 1), 0, dtype) for i in places])
    return np.abs(samples) if complex_ else samples
