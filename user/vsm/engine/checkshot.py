"""The virtual checkshot of a survey: pick and time each shot, then make the log from the times."""

from __future__ import annotations

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64, Mask, as_array
from vsm.conditioning.hum import without_hum
from vsm.conditioning.picking import Picker, Picks
from vsm.conditioning.quality import Inspector
from vsm.errors import ParameterError
from vsm.redatuming.checkshot.scatter import MOST_SHOTS
from vsm.redatuming.checkshot.strongest import strongest_arrival
from vsm.redatuming.checkshot.timing import LevelTimes, time_gather
from vsm.redatuming.checkshot.velocities import Checkshot, check_span, velocity_log
from vsm.survey.axes import Axes, Axis, as_survey
from vsm.survey.geometry import Geometry, located
from vsm.survey.well import Well

Arrival = Literal["first", "strongest"]


@checked
def checkshot(
    data: ArrayLike,
    axes: Axes,
    *,
    arrival: Arrival = "first",
    span: float | None = None,
    picks: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    geometry: Geometry | None = None,
) -> Checkshot:
    """The interval velocity at each level of a well, with no model of the overburden.

    Correlation gives each shot's delay from level to level. No wave takes longer between two levels
    than the one that runs along the well, so the greatest delay is the time through the rock.

    Args:
        data: ``(shot, receiver, time)``, on `axes`; one shot, a walkaway, or an area of shots.
        arrival: Which wave to time: the ``"first"``, for P, or the ``"strongest"``, for S.
        span: The length of hole that each velocity is the mean of. By default it holds five levels,
            or half a wavelength if that is more.
        picks: ``(shot, receiver)`` times within a period of the wave, in place of `arrival`.
        mask: ``(shot, receiver)``; traces where it is zero are left out, as broken ones always are.
        geometry: Positions, where the axes do not give them. A vertical well needs only depths
            on its axis.

    >>> import numpy as np, vsm
    >>> time, depth = vsm.Axis(250, 0, 0.002), vsm.Axis(21, 300, 10, "Depth", "m")
    >>> phase = (np.pi * 30 * (time.values - depth.values[:, None] / 2500)) ** 2
    >>> log = vsm.checkshot((1 - 2 * phase) * np.exp(-phase), vsm.Axes(time, depth))
    >>> print(f"{log.velocity[10]:.3g} m/s, {log.time[-1]:.3f} s")
    2.5e+03 m/s, 0.080 s
    """
    axes = located(axes, geometry)
    cube, well = as_survey("data", data, axes), Well.of(axes)
    check_span(well, span)
    given = [_per_trace(name, values, axes) for name, values in (("picks", picks), ("mask", mask))]
    timer = ShotTimer(well, axes, arrival, *given)
    for k in range(len(cube)):
        timer.add(slice(k, k + 1), cube[k : k + 1])
    return velocity_log(well, timer.timed, span)


def _per_trace(name: str, values: ArrayLike | None, axes: Axes) -> Float64 | None:
    if values is None:
        return None
    table = as_array(name, values, np.float64)
    if table.shape not in (axes.shape[:2], axes.shape[1:2]):
        problem = f"has shape {table.shape}, but (shot, receiver) is {axes.shape[:2]}"
        raise ParameterError(name, problem)
    return table


class ShotTimer:
    """Gathers the times of one arrival, from blocks of shots in any order and on any thread.

    `picks` and `mask` are those of the whole survey, or of one shot to serve for all.
    """

    def __init__(
        self, well: Well, axes: Axes, arrival: Arrival, picks: Float64 | None, mask: Float64 | None
    ) -> None:
        checks.one_of("arrival", arrival, get_args(Arrival))
        if picks is not None and arrival != "first":
            raise ParameterError("arrival", "cannot go with picks, which say where the wave is")
        shape = axes.shape[:2]
        self.well, self.time, self.arrival = well, axes.time, arrival
        self.picks = None if picks is None else np.broadcast_to(picks, shape)
        self.mask = np.broadcast_to(1.0 if mask is None else mask, shape)
        #: The times so far, with the levels in the well's order.
        self.timed = LevelTimes(np.zeros(shape), np.full(shape, np.inf), np.zeros(shape[0]))
        #: The memory that `add` needs, in gathers. Part of it does not depend on their length.
        self.workspace = 20 + 4000 / axes.time.n

    @staticmethod
    def held_bytes(axes: Axes) -> int:
        """The memory for the times of a whole survey, and for making a log of them."""
        return 8 * axes.receiver.n * (4 * axes.shot.n + 30 * min(axes.shot.n, MOST_SHOTS))

    def add(self, shots: slice, block: Float32) -> None:
        """Time the `shots` whose samples are `block`."""
        for shot, recorded in enumerate(block, shots.start):
            gather = without_hum(recorded[self.well.order], self.time.step)
            gather[self.mask[shot, self.well.order] == 0] = 0
            found = time_gather(gather, self.time, self.well.along, *self._picked(shot, gather))
            for column, values in zip(self.timed, found, strict=True):
                column[shot] = values

    def _picked(self, shot: int, gather: Float32) -> tuple[Float64, Mask]:
        """Where the wave is on each level, and which levels are sound."""
        axes, only = Axes(self.time, Axis(len(gather))), slice(0, 1)
        recorded = np.ones(len(gather), bool)
        if self.picks is not None:
            times = self.picks[shot, self.well.order]
            recorded = (times >= self.time.origin) & (times <= self.time.last)
            times = np.where(recorded, times, self.time.origin)
            picks = Picks(times[None], recorded[None].astype(np.float64))
        elif self.arrival == "strongest":
            times = strongest_arrival(gather, self.time, self.well.along)
            picks = Picks(times[None], np.ones((1, len(gather))))
        else:
            picks = Picker(axes)(only, gather[None])
        inspector = Inspector(axes)
        inspector.add(inspector.examine(only, gather[None], picks))
        return picks.times[0], inspector.faults().mask[0] & recorded
