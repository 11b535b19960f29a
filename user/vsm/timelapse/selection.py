"""The part of two surveys over which they are compared."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import check_fields
from vsm.arrays import Float32, Float64, Indices, Mask, as_array
from vsm.errors import ParameterError
from vsm.survey.axes import TOLERANCE, Axes, Axis, holds_virtual_sources, is_depth, is_offset
from vsm.survey.geometry import Geometry, gather_geometry, geometry_for, stations_at
from vsm.survey.kinds import Kind
from vsm.survey.requirements import require_positions

Limits = tuple[float | None, float | None]
_ALL: Limits = (None, None)


@dataclass(frozen=True, eq=False)
class Selection:
    """Limits, each ``(lowest, highest)`` with the ends included and None for no limit.

    `time` limits axis 1 (seconds, or depth in an image); `receivers` and `shots` limit the
    coordinates on axes 2 and 3. `offset` limits the horizontal distance from a shot to a receiver,
    or the straight one from a virtual source; it comes from `geometry`, or else from the axes.
    `mask` keeps what is not zero in it; it is ``(shot, receiver)`` or ``(shot, receiver, time)``.
    `live` leaves out the traces that are dead in either survey.
    """

    time: Limits = _ALL
    receivers: Limits = _ALL
    shots: Limits = _ALL
    offset: Limits = _ALL
    mask: ArrayLike | None = None
    geometry: Geometry | None = None
    live: bool = False

    def __post_init__(self) -> None:
        check_fields(self)


class Region:
    """A `selection` laid on `axes`: the `samples` of axis 1, and the traces of any shots."""

    def __init__(self, selection: Selection | None, axes: Axes) -> None:
        selection = selection or Selection()
        self.axes, self._live = axes, selection.live
        self.samples = samples_within(axes.time, selection.time)
        self._receivers = _on_axis("receivers", axes.receiver, selection.receivers)
        self._shots = _on_axis("shots", axes.shot, selection.shots)
        self._offset = _checked("offset", selection.offset)
        for limit in selection.offset:
            checks.non_negative("offset", limit)
        self._geometry = selection.geometry and geometry_for(axes, selection.geometry)
        if self._geometry is None and selection.offset != _ALL:
            # Virtual sources in a well are as far from its receivers as the axes say.
            if not (holds_virtual_sources(axes) and is_depth(axes.receiver)):
                require_positions(axes, "offsets")
            self._geometry = gather_geometry(axes)
        self._mask = None if selection.mask is None else _as_mask(selection.mask, axes)

    def kept(self, shots: slice) -> Mask:
        """What is kept of `shots`: ``(shot, receiver, 1)``, or with every sample of axis 1."""
        keep = self._shots[shots, None] & self._receivers
        if self._geometry is not None and self._offset != (-math.inf, math.inf):
            offsets = self._geometry.offsets(shots)
            if holds_virtual_sources(self.axes):
                offsets = np.hypot(offsets, self._geometry.depths(shots))
            keep &= _inside(offsets, self._offset, self.axes.receiver)
        return keep[..., None] if self._mask is None else keep[..., None] & self._mask[shots]

    def kept_of(
        self, shots: slice, monitor: Float32, base: Float32, mask: Float32 | None = None
    ) -> Mask:
        """`kept`, given the data of `shots` and any further `mask`, and cut to `samples`."""
        keep = self.kept(shots) if mask is None else self.kept(shots) & (mask != 0)
        if self._live:
            for cube in (monitor, base):
                keep = keep & cube[..., self.samples].any(axis=-1, keepdims=True)
        return keep[..., self.samples] if keep.shape[-1] > 1 else keep


def pairs_within(pairs: Indices, receivers: Float64, limits: Limits) -> Mask:
    """Which ``(..., 2)`` `pairs` of indices into `receivers` lie within `limits` of each other."""
    if pairs.max() >= len(receivers):
        raise ParameterError("pairs", f"names receiver {pairs.max()}, of only {len(receivers)}")
    apart = np.linalg.norm(receivers[pairs[..., 0]] - receivers[pairs[..., 1]], axis=-1)
    low, high = _checked("offset", limits)
    return (pairs.min(axis=-1) >= 0) & (apart >= low * (1 - 1e-4)) & (apart <= high * (1 + 1e-4))


def pairs_left_by(mask: Mask, receivers: Axis, virtual: Axes) -> Mask:
    """Which ``(source, trace)`` of virtual-source data the `mask` of their survey leaves live.

    `mask` is ``(shot, receiver)``, on the axis `receivers`. A pair needs one shot that has both.
    """
    sources, traces = virtual.shot, virtual.receiver
    partners = sources.stations and sources.stations.partners
    if Kind.CHOSEN in sources.kind or (Kind.NEIGHBOUR in traces.kind and not partners):
        raise ParameterError(
            "mask", "the axes do not say which receivers each trace joins; give live=y instead"
        )
    own = stations_at("mask", sources.values, receivers)[:, None]
    if partners and traces.stations and traces.stations.slots is not None:
        others = partners.table[:, traces.stations.slots]
    elif is_offset(traces):
        others = own + np.rint(traces.values / receivers.step).astype(np.intp)
    else:
        others = stations_at("mask", traces.values, receivers)[None]
    present = (others >= 0) & (others < receivers.n)
    shared = mask[:, own[:, 0]].T.astype(np.float32) @ mask > 0
    return present & np.take_along_axis(shared, np.where(present, others, 0), axis=1)


def samples_within(axis: Axis, limits: Limits) -> slice:
    """The samples of axis 1 that lie within `limits`."""
    kept = np.flatnonzero(_on_axis("time", axis, limits))
    return slice(int(kept[0]), int(kept[-1]) + 1)


def _checked(name: str, limits: Limits) -> tuple[float, float]:
    low, high = limits
    checks.finite(name, low)
    checks.finite(name, high)
    low, high = -math.inf if low is None else low, math.inf if high is None else high
    if low > high:
        raise ParameterError(name, f"the lower limit, {low:g}, is above the upper one, {high:g}")
    return low, high


def _inside(values: ArrayLike, limits: tuple[float, float], axis: Axis) -> Mask:
    slack = TOLERANCE * abs(axis.step)
    return np.greater_equal(values, limits[0] - slack) & np.less_equal(values, limits[1] + slack)


def _on_axis(name: str, axis: Axis, limits: Limits) -> Mask:
    keep = _inside(axis.values, _checked(name, limits), axis)
    if not keep.any():
        span = f"{axis.origin:g} to {axis.last:g} {axis.unit}".rstrip()
        raise ParameterError(name, f"the limits keep nothing of an axis that runs from {span}")
    return keep


def _as_mask(mask: ArrayLike, axes: Axes) -> Mask:
    ready = isinstance(mask, np.ndarray) and mask.dtype == bool  # which needs no copy
    keep = np.asarray(mask) if ready else as_array("mask", mask) != 0
    held = [n for n in keep.shape if n != 1]
    for shape in (axes.shape, (*axes.shape[:2], 1)):
        if held == [n for n in shape if n != 1]:
            return keep.reshape(shape)
    raise ParameterError(
        "mask", f"must hold one value for each trace or each sample of {axes.shape[::-1]}"
    )
