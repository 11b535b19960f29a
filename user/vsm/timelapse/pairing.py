"""The shots, receivers and samples that two surveys both have."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64, Indices, Mask
from vsm.errors import ParameterError
from vsm.survey.axes import TOLERANCE, Axes, Axis, as_survey, is_located, is_numbered
from vsm.survey.geometry import Geometry, located, positions_of


@dataclass(frozen=True, eq=False)
class CommonTraces:
    """Two ``(shot, receiver, time)`` cubes on the same `axes`, at the monitor's `geometry`.

    Both are zero outside the traces that are `live`, ``(shot, receiver)``.
    """

    monitor: Float32
    base: Float32
    axes: Axes
    geometry: Geometry
    live: Mask


@checked
def common_traces(
    monitor: ArrayLike,
    axes: Axes,
    base: ArrayLike,
    base_axes: Axes,
    *,
    geometry: Geometry | None = None,
    base_geometry: Geometry | None = None,
    shot_tolerance: float | None = None,
    receiver_tolerance: float | None = None,
) -> CommonTraces:
    """Keep only what `monitor` and `base`, both ``(shot, receiver, time)``, have in common.

    Shots are paired one to one, nearest first, up to `shot_tolerance` apart, and so are receivers.
    Each tolerance is by default a quarter of the closer of the surveys' usual spacings. Positions
    come from the geometries, or else from the axes and their stations.

    The result lies on the monitor's axes, cut to the common range. Inside that, a trace that is
    missing or dead in either survey is zero in both. No sample is interpolated or scaled.

    >>> import numpy as np, vsm
    >>> time, receivers = vsm.Axis(10, 0, 0.004), vsm.Axis(3, 0, 10)
    >>> ours, theirs = (vsm.Axes(time, receivers, vsm.Axis(5, x, 10)) for x in (0, 20))
    >>> common = vsm.common_traces(np.ones(ours.shape), ours, np.ones(theirs.shape), theirs)
    >>> print(common.axes.shot)
    n=3 o=20 d=10
    """
    ours, theirs = as_survey("monitor", monitor, axes), as_survey("base", base, base_axes)
    if (geometry is None) != (base_geometry is None):
        raise ParameterError("geometry", "must be given for both surveys, or for neither")
    axes, base_axes = located(axes, geometry), located(base_axes, base_geometry)
    pairing = Pairing(axes, base_axes, shot_tolerance, receiver_tolerance)
    shots = pairing.shots
    *cubes, live = pairing.cut(ours[shots.kept], theirs[shots.partners], shots.paired)
    pairing.require_traces(int(live.sum()))
    return CommonTraces(cubes[0], cubes[1], pairing.axes, pairing.geometry, live)


class PairedStations:
    """The shots or the receivers of the monitor, paired with those of the base.

    `kept` is the shortest regular run of the monitor's that holds all the pairs. For each in it,
    `paired` says whether it is in one, and `partners` with which of the base's (else 0). `apart` is
    the greatest distance within a pair.
    """

    def __init__(self, kind: str, ours: Float64, theirs: Float64, tolerance: float | None) -> None:
        from scipy.spatial import KDTree

        name = f"{kind}_tolerance"
        checks.non_negative(name, tolerance)
        if tolerance is None:
            distinct = [np.unique(points, axis=0) for points in (ours, theirs)]
            gaps = [KDTree(p).query(p, k=2)[0][:, 1] for p in distinct if len(p) > 1]
            tolerance = 0.25 * min((float(np.median(gap)) for gap in gaps), default=0.0)
        nearest = range(1, min(len(theirs), 16) + 1)
        distances, candidates = KDTree(theirs).query(ours, k=list(nearest))
        rows, columns = np.nonzero(
            distances <= tolerance * (1 + TOLERANCE) + 1e-12 * abs(ours).max()
        )
        if not rows.size:
            raise ParameterError(
                name,
                f"no {kind} of the monitor is within {tolerance:g} of one of the base; "
                f"the nearest are {distances.min():.6g} apart",
            )
        partners = _nearest_first(
            rows, candidates[rows, columns], distances[rows, columns], len(ours)
        )
        found = np.flatnonzero(partners >= 0)
        self.kept = slice(
            int(found[0]), int(found[-1]) + 1, max(int(np.gcd.reduce(np.diff(found))), 1)
        )
        self.paired: Mask = partners[self.kept] >= 0
        self.partners: Indices = np.maximum(partners[self.kept], 0)
        self.apart = float(np.linalg.norm(ours[found] - theirs[partners[found]], axis=1).max())


def _nearest_first(ours: Indices, theirs: Indices, distances: Float64, count: int) -> Indices:
    """Each of `count` stations' partner, or -1. Repeats at one place are paired in their order."""
    partners, taken = np.full(count, -1, np.intp), set()
    for i in np.lexsort((theirs, ours, distances)):
        if partners[ours[i]] < 0 and theirs[i] not in taken:
            partners[ours[i]] = theirs[i]
            taken.add(theirs[i])
    return partners


class Pairing:
    """What `common_traces` keeps, ready to be applied to one block of shots after another."""

    def __init__(
        self,
        axes: Axes,
        base_axes: Axes,
        shot_tolerance: float | None = None,
        receiver_tolerance: float | None = None,
    ) -> None:
        # Without a unit on the axes, stations in feet and in metres must still be comparable.
        self.unit = axes.receiver.unit or "m"
        ends = [_comparable(end, axes, base_axes, self.unit) for end in ("shot", "receiver")]
        ours, theirs = (Geometry(*each) for each in zip(*ends, strict=True))
        self._samples, self._base_samples = _overlap(axes.time, base_axes.time)
        self.shots = PairedStations("shot", ours.shots, theirs.shots, shot_tolerance)
        self.receivers = PairedStations(
            "receiver", ours.receivers, theirs.receivers, receiver_tolerance
        )
        shots, receivers = self.shots.kept, self.receivers.kept
        self.axes = Axes(axes.time[self._samples], axes.receiver[receivers], axes.shot[shots])
        self.geometry = Geometry(ours.shots[shots], ours.receivers[receivers])

    def cut(self, monitor: Float32, base: Float32, paired: Mask) -> tuple[Float32, Float32, Mask]:
        """The common part of whole gathers, and its live traces, if the gathers are `paired`."""
        ours = monitor[:, self.receivers.kept, self._samples]
        theirs = base[:, self.receivers.partners, self._base_samples]
        live = paired[:, None] & self.receivers.paired & ours.any(axis=-1) & theirs.any(axis=-1)
        return ours * live[..., None], theirs * live[..., None], live

    @staticmethod
    def require_traces(live: int) -> None:
        if not live:
            raise ParameterError("base", "has no live trace in common with the monitor")


def _comparable(end: str, axes: Axes, base_axes: Axes, unit: str) -> list[Float64]:
    """Where both surveys' shots or receivers are: by their stations, if both have them."""
    both: list[Axis] = [getattr(each, end) for each in (axes, base_axes)]
    if all(map(is_located, both)):
        return [positions_of(axis, unit) for axis in both]
    for name, axis in zip(("geometry", "base_geometry"), both, strict=True):
        if is_numbered(axis) and not is_located(axis):
            cause = axis.stations.lost if axis.stations else ""
            problem = f"is needed: {cause or 'the axis only numbers the stations'}"
            raise ParameterError(f"{name}.{end}s", problem)
    return [positions_of(replace(axis, stations=None), both[0].unit) for axis in both]


def _overlap(ours: Axis, theirs: Axis) -> tuple[slice, slice]:
    if abs(ours.step - theirs.step) * min(ours.n, theirs.n) > 0.02 * ours.step:
        raise ParameterError(
            "base",
            f"is sampled every {theirs.step:g}, but the monitor every {ours.step:g}; resample one",
        )
    lead = (theirs.origin - ours.origin) / ours.step
    if abs(lead - round(lead)) > 0.01:
        raise ParameterError(
            "base", f"starts {lead:.4g} samples after the monitor, not a whole number; resample one"
        )
    start, stop = max(round(lead), 0), min(round(lead) + theirs.n, ours.n)
    if start >= stop:
        raise ParameterError("base", "does not overlap the monitor on axis 1")
    return slice(start, stop), slice(start - round(lead), stop - round(lead))
