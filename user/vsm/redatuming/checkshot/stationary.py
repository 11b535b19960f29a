"""The slowness of the rock at one level, from the slowness along the well of each shot's wave.

A wave that crosses the well at an angle θ moves along it with the slowness ``s·cos θ``. So the
rock's `s` is the greatest that any shot gives, and the shot that gives it is the stationary one.
The largest measured value would be too large by its noise, and the mean too small by the angles.
So a smooth dome is fitted, over just enough shots to show its curve.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.redatuming.checkshot.dome import Dome, fit_dome
from vsm.survey.well import Well

#: A fit is widened until slowness falls by the first share across it, but stops at the second.
_LEAST_FALL, _MOST_FALL = 0.01, 0.15
#: A feature of the fit is likely, or sure, at this many standard deviations.
_LIKELY, _SURE = 2.0, 4.0
#: No fit is trusted to less than the first share, plus the second times its fall squared.
_FLOOR, _MISSHAPE = 2e-4, 0.05
#: A maximum beyond the last shot is trusted if it adds no more than this share.
_BEYOND = 0.03
#: Straight rays are trusted to correct a slowness by this share.
_OBLIQUE = 0.05
#: The fewest shots among which one can be told to be wild.
_CROWD = 5


class Basis(IntEnum):
    """What the velocity of a level rests on."""

    STATIONARY = 0
    #: Too few shots to show a maximum: the best of them, corrected for its angle by a straight ray;
    STRAIGHT_RAY = 1
    #: or, where the shots have no positions, taken to run along the well.
    ASSUMED_AXIAL = 2
    NO_STATIONARY_SHOT = 3
    NO_ARRIVAL = 4


class Slowness(NamedTuple):
    """A level's slowness, its variance, the shot that is nearest to stationary, and its basis."""

    value: float
    variance: float
    shot: int
    basis: Basis


class ShotSearch:
    """Finds the stationary shot of each level of a `well`."""

    def __init__(self, well: Well) -> None:
        from scipy.spatial import KDTree

        self.well = well
        self.fallback = Basis.STRAIGHT_RAY if well.surveyed else Basis.ASSUMED_AXIAL
        count = min(max(_CROWD, len(well.shots) // 8), 3 * _CROWD, len(well.shots))
        plan = well.shots[:, :2]
        self.neighbours = KDTree(plan).query(plan, count)[1].reshape(-1, count)

    def slowness(self, levels: slice, apparent: Float64, variances: Float64) -> Slowness:
        """From the shots' `apparent` slowness over `levels`. Useless ones have infinite noise."""
        centre = self._leader(apparent, variances)
        if centre is None:
            return Slowness(0.0, 0.0, -1, Basis.NO_ARRIVAL)
        scale = apparent[centre]
        alike = np.abs(apparent - scale) < 0.5 * scale
        usable = np.flatnonzero(np.isfinite(variances) & alike)
        near, dome = self._widened(usable, centre, apparent / scale, variances / scale**2)
        if dome is None or max(dome.curved, dome.rising) < _LIKELY:
            return self._from_few(levels, usable, centre, apparent, variances)
        best, edge = int(near[dome.fitted.argmax()]), dome.fitted.max()
        cosine, rise = self._cosines(levels, np.array([best]))[0], dome.top / edge - 1
        sloping = dome.rising >= _SURE and np.ptp(dome.fitted) >= _LEAST_FALL
        doubt = _FLOOR + _MISSHAPE * float(np.ptp(dome.fitted)) ** 2
        if dome.inside and dome.curved >= _LIKELY:
            found = Slowness(dome.top, dome.variance + doubt**2, best, Basis.STATIONARY)
            cosine = self._out_of_plane(levels, best, dome.line)
        elif dome.curved >= _SURE and max(rise, 1 / cosine - 1) <= _BEYOND:
            # At the end of the shots the top is extrapolated; straight rays may put it further.
            doubt += max(0.3 * rise, 1 / cosine - 1 - rise)
            found = Slowness(dome.top, dome.variance + doubt**2, best, Basis.STATIONARY)
            cosine = self._out_of_plane(levels, best, dome.line)
        elif sloping or (dome.curved >= _SURE and 1 / cosine - 1 > _BEYOND):
            doubt = max(min(rise, 1.0), np.ptp(dome.fitted), _BEYOND)
            found = Slowness(edge, dome.edge_variance + doubt**2, best, Basis.NO_STATIONARY_SHOT)
        else:
            found = Slowness(edge, dome.edge_variance, best, self.fallback)
        found = found._replace(value=scale * found.value, variance=scale**2 * found.variance)
        return _corrected(found, cosine)

    def _leader(self, apparent: Float64, variances: Float64) -> int | None:
        """The shot that is surely slowest, but not by far: that would be some other wave."""
        sure = np.where(apparent > 2 * np.sqrt(variances), apparent - np.sqrt(variances), 0)
        if not sure.any():
            return None
        support = np.median(sure[self.neighbours], axis=1)
        if not support.any():  # most shots did not record these levels
            support = np.where(sure > 0, np.median(sure[sure > 0]), 0)
        group = self.neighbours[support.argmax()]
        close = group[(sure[group] > 0) & (sure[group] < 1.5 * support.max())]
        if len(apparent) <= _CROWD or not len(close):
            return int(sure.argmax())
        return int(close[sure[close].argmax()])

    def _widened(
        self, usable: Indices, centre: int, apparent: Float64, variances: Float64
    ) -> tuple[Indices, Dome | None]:
        """The fewest shots about the maximum that show it, and their fit."""
        shots, size = self.well.shots, _CROWD
        while True:
            distances = np.linalg.norm(shots[usable, :2] - shots[centre, :2], axis=1)
            near = usable[np.argsort(distances, kind="stable")[:size]]
            dome = fit_dome(shots[near], apparent[near], variances[near])
            if size >= len(usable):
                return near, dome
            if dome is not None:
                if dome.curved >= _SURE and dome.fall >= _LEAST_FALL and dome.inside:
                    return near, dome
                centre = int(near[dome.fitted.argmax()]) if dome.rising >= _LIKELY else centre
                if np.ptp(dome.fitted) >= _MOST_FALL and dome.curved >= _SURE:
                    return near, dome
            size = 2 * round(0.7 * size) + 1

    def _from_few(
        self, levels: slice, usable: Indices, centre: int, apparent: Float64, variances: Float64
    ) -> Slowness:
        """The mean of the shots that are most nearly in line with the well."""
        cosines = self._cosines(levels, usable)
        if self.well.surveyed:
            kept = cosines >= 0.99 * cosines.max()
        else:
            slack = 0.01 * apparent[centre] + 3 * np.sqrt(variances[usable] + variances[centre])
            kept = np.abs(apparent[usable] - apparent[centre]) <= slack
        shots, weights = usable[kept], 1 / variances[usable[kept]]
        mean, cosine = (np.average(v, weights=weights) for v in (apparent[shots], cosines[kept]))
        best = int(shots[weights.argmax()])
        found = Slowness(float(mean), 1 / weights.sum(), best, self.fallback)
        return _corrected(found, float(cosine))

    def _cosines(self, levels: slice, shots: Indices) -> Float64:
        if not self.well.surveyed:
            return np.ones(len(shots))
        return np.maximum(self.well.cosines(levels, self.well.shots[shots]), 0.2)

    def _out_of_plane(self, levels: slice, shot: int, line: Float64 | None) -> float:
        """The cosine between the well and the plane in which a `line` of shots lights it."""
        if line is None or not self.well.surveyed:
            return 1.0
        top, bottom = self.well.positions[levels][[0, -1]]
        normal = np.cross(line, (top + bottom) / 2 - self.well.shots[shot])
        size = np.linalg.norm(normal) * np.linalg.norm(bottom - top)
        return float(np.sqrt(max(1 - (normal @ (bottom - top) / size) ** 2, 0))) if size else 1.0


def _corrected(found: Slowness, cosine: float) -> Slowness:
    """Allow for the angle that straight rays give. Rays bend, so half of that stays in doubt."""
    cosine = max(cosine, 0.2)
    value = found.value / cosine
    variance = found.variance / cosine**2 + (0.5 * (value - found.value)) ** 2
    basis = Basis.NO_STATIONARY_SHOT if 1 / cosine > 1 + _OBLIQUE else found.basis
    return Slowness(value, variance, found.shot, basis)
