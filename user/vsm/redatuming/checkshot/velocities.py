"""From the times of each shot at each level, to the velocity log and the time-depth curve."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass, fields, replace

import numpy as np

from vsm import checks
from vsm.arrays import Float64, Indices, Mask, ratio
from vsm.errors import ParameterError, warn
from vsm.redatuming.checkshot.slopes import NO_ARRIVAL, Intervals
from vsm.redatuming.checkshot.stationary import Basis, ShotSearch, Slowness
from vsm.redatuming.checkshot.timing import LevelTimes
from vsm.survey.units import metres_per
from vsm.survey.well import Well

#: A 95% interval reaches this many standard deviations each way.
_REACH = 1.96
#: The velocities of soil and rock, in m/s.
_SLOWEST, _FASTEST = 20.0, 9000.0


@dataclass(frozen=True, eq=False)
class Checkshot:
    """A velocity log. Each array has one value for each receiver, in the survey's order.

    Attributes:
        depth: The vertical depth, in `unit`.
        velocity: The interval velocity about the level; 0 if there is none.
        uncertainty: Half the width of the velocity's 95% interval.
        time: The vertical one-way time from the top level, in seconds.
        span: The length of hole that the velocity is the mean of.
        shot: The index of the shot that is nearest to stationary; -1 if there is none.
        basis: What the velocity rests on: ``"stationary"``, ``"straight ray"``,
            ``"assumed axial"``, ``"no stationary shot"`` or ``"no arrival"``.
        heard: Whether the level itself has the arrival. If not, its neighbours give its velocity.
    """

    depth: Float64
    velocity: Float64
    uncertainty: Float64
    time: Float64
    span: Float64
    shot: Indices
    basis: np.ndarray
    heard: Mask
    unit: str

    def to_csv(self) -> str:
        """The log as a table, with a row for each level. What is unknown is left blank."""
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        table.writerow(field.name for field in fields(self) if field.name != "unit")
        for i, depth in enumerate(self.depth):
            row = [f"{self.velocity[i]:.6g}", f"{self.uncertainty[i]:.3g}", f"{self.time[i]:.6f}"]
            known = [*row, f"{self.span[i]:.5g}", self.shot[i]] if self.velocity[i] else 5 * [""]
            table.writerow([f"{depth:.10g}", *known, self.basis[i], "yn"[not self.heard[i]]])
        return text.getvalue()

    def summary(self) -> str:
        """One line on what was found."""
        known = self.velocity[self.velocity > 0]
        speed = f"{self.unit}/s" if self.unit else "per second"
        doubt = np.median(self.uncertainty[self.velocity > 0] / known)
        names, counts = np.unique(self.basis, return_counts=True)
        bases = ", ".join(f"{count} {name}" for name, count in zip(names, counts, strict=True))
        unheard = f"; {np.sum(~self.heard)} unheard" if not self.heard.all() else ""
        unplaced = "; a source that is not in line with the well makes the velocities too high"
        return (
            f"{known.min():.4g} to {known.max():.4g} {speed} over spans of "
            f"{f'{np.median(self.span):.4g} {self.unit}'.strip()}, typically ±{doubt:.1%}; "
            f"levels: {bases}{unheard}{unplaced * ('assumed axial' in names)}"
        )


def check_span(well: Well, span: float | None) -> None:
    checks.positive("span", span)
    if span is not None and span < 1.9 * well.spacing:
        problem = f"must hold three levels, which are {well.spacing:.4g} apart"
        raise ParameterError("span", problem)


def velocity_log(well: Well, timed: LevelTimes, span: float | None = None) -> Checkshot:
    """The log of a `well`, from the ``(shot, level)`` times of one arrival."""
    along, intervals = well.along, Intervals(well, timed, span)
    if intervals.sign < 0 and well.shots[:, 2].max() < well.positions[:, 2].mean():
        well = replace(well, surveyed=False)  # a wave from below took no straight ray from above
    search = ShotSearch(well)
    found, spans = [], np.zeros(len(along))
    for i, here in enumerate(along):
        if (slopes := intervals.about(here)) is None:
            found.append(Slowness(0.0, 0.0, -1, Basis.NO_ARRIVAL))
            continue
        best = search.slowness(slopes.levels, slopes.slowness, slopes.own)
        found.append(best._replace(variance=best.variance + slopes.common[best.shot]))
        spans[i] = np.ptp(along[slopes.levels])
    slowness, variance, shot, basis = (np.array(column) for column in zip(*found, strict=True))
    significant = _REACH * np.sqrt(variance) < 0.5 * slowness
    if not (significant | (basis == Basis.NO_STATIONARY_SHOT)).any():
        raise ParameterError("data", NO_ARRIVAL)
    depth, velocity = well.positions[:, 2], ratio(1.0, slowness)
    _warn_of_doubts(well, velocity, basis)
    filled = np.interp(along, along[slowness > 0], slowness[slowness > 0])
    time = np.concatenate([[0], np.cumsum(np.diff(depth) * (filled[1:] + filled[:-1]) / 2)])
    names = np.array([kind.name.lower().replace("_", " ") for kind in Basis])
    uncertainty = _REACH * np.sqrt(variance) * velocity**2
    back = np.argsort(well.order)
    return Checkshot(
        depth=depth[back],
        velocity=velocity[back],
        uncertainty=uncertainty[back],
        time=time[back],
        span=spans[back],
        shot=shot[back],
        basis=names[basis][back],
        heard=intervals.heard[back],
        unit=well.unit,
    )


def _warn_of_doubts(well: Well, velocity: Float64, basis: np.ndarray) -> None:
    def which(levels: Mask) -> str:
        top, bottom = well.positions[levels, 2][[0, -1]]
        depths = f"{top:.5g} to {bottom:.5g}" if top != bottom else f"{top:.5g}"
        return f"{levels.sum()} of {len(levels)} levels, at {depths} {well.unit}".strip()

    if (oblique := basis == Basis.NO_STATIONARY_SHOT).any():
        warn(
            f"no stationary shot for {which(oblique)}: no wave runs along the well there, "
            "so their velocities are rough, and may be too high"
        )
    if (silent := basis == Basis.NO_ARRIVAL).any():
        first, last = np.flatnonzero(~silent)[[0, -1]]
        broken = ", and the levels on either side may follow different waves"
        warn(
            f"no coherent arrival at {which(silent)}: their velocities are zero"
            + (broken if silent[first:last].any() else "")
        )
    metres = metres_per(well.unit)  # an unknown unit may be anything from feet to kilometres
    slow = (velocity > 0) & (velocity * (metres or 1000) < _SLOWEST)
    odd = slow | (velocity * (metres or 0.3) > _FASTEST)
    if odd.sum() > 0.1 * len(odd):
        warn(
            f"no rock has the velocities of {which(odd)}; "
            "check the units, and whether the wave crosses the well instead of running along it"
        )
