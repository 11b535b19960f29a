"""Cutting a section out of an RSF file, reading no more of it than that."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from vsm.arrays import Float64
from vsm.errors import FileError, ParameterError
from vsm.io.header import MAX_AXES
from vsm.io.reader import Reader
from vsm.plot.panel import Section, caption, place
from vsm.survey.axes import Axis
from vsm.survey.units import metres_per, seconds_per


@dataclass(frozen=True)
class Cut:
    """A plane in a file of `axes`: two of them are `shown`, and the rest are `fixed` at an index.

    Axes are numbered from 1.
    """

    axes: Mapping[int, Axis]
    shown: tuple[int, int]
    fixed: Mapping[int, int]

    @classmethod
    def of(cls, file: Reader, chosen: Mapping[int, int]) -> Cut:
        """Show the first two long axes that are not `chosen`; cut any others in the middle."""
        axes = {i: file.axis(i) for i in range(1, MAX_AXES + 1)}
        free = [i for i in axes if i not in chosen]
        first, second, *_ = sorted(free, key=lambda i: axes[i].n == 1)
        fixed = {i: chosen.get(i, axes[i].n // 2) for i in axes if i not in (first, second)}
        return cls(axes, (first, second), fixed)

    @property
    def size(self) -> int:
        return math.prod(self.axes[i].n for i in self.shown)

    def coordinate(self, i: int) -> float:
        return self.axes[i].origin + self.axes[i].step * self.fixed[i]

    def position(self) -> str:
        """Where the plane lies, in words."""
        return ", ".join(
            place(replace(axis, label=axis.label or f"Axis {i} at"), self.coordinate(i))
            for i, axis in self.axes.items()
            if i in self.fixed and axis.n > 1
        )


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
    if along.n * strides[first] == strides[second] and strides[first] == 1:
        values = _read(file, start, cut.size, 1)
    else:
        starts = (start + j * strides[second] for j in range(across.n))
        values = np.array([_read(file, begin, along.n, strides[first]) for begin in starts])
    keys = file.header.keys
    return Section(
        values.reshape(across.n, along.n),
        replace(along, step=along.step or 1.0),
        replace(across, step=across.step or 1.0),
        caption(keys.get("label", ""), keys.get("unit", "")),
    )


def _read(file: Reader, start: int, count: int, stride: int) -> Float64:
    complex_ = file.dtype.kind == "c"
    dtype = np.complex128 if complex_ else np.float64
    if stride == 1:
        samples = file.read(slice(start, start + count), 0, dtype)
    else:
        places = range(start, start + count * stride, stride)
        samples = np.concatenate([file.read(slice(i, i + 1), 0, dtype) for i in places])
    return np.abs(samples) if complex_ else samples
