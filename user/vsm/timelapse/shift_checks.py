"""A second opinion on time shifts: do the traces fit much better at some other lag?"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields

import numpy as np

from vsm.arrays import Float32, Float64
from vsm.dsp import fourier
from vsm.errors import warn

#: Another lag is better if it leaves this share of the misfit, or gains this much correlation.
_LEFT, _GAINED = 0.4, 0.3
#: It is surely better if it also correlates this well. Below the second, traces are unrelated.
_SURE, _UNRELATED = 0.9, 0.3
#: It is another event, and no rival, if its energy differs by more than this factor.
_OTHER_EVENT = 4.0
#: Short of certainty, a fault is reported once it touches this share of what was checked.
_MANY = 0.1


@dataclass
class Doubts:
    """Counts of the stretches of trace whose shifts are in doubt, to be added over blocks."""

    checked: int = 0
    #: They fit better beyond the limit; elsewhere within it; upside down; or not at all.
    beyond: int = 0
    skipped: int = 0
    reversed: int = 0
    unrelated: int = 0
    #: How many of the first three are beyond chance.
    sure: int = 0
    #: The sum of the sizes, in samples, of the better lags that are beyond the limit.
    lags: float = 0.0
    #: How many shifts there are, and how many of them lie at the limit.
    shifts: int = 0
    stuck: int = 0

    def add(self, other: Doubts) -> None:
        for each in fields(self):
            setattr(self, each.name, getattr(self, each.name) + getattr(other, each.name))

    def report(self, max_shift: float, step: float) -> None:
        """Warn of the likeliest reason, if any, that the shifts mean nothing."""
        worst = max(self.beyond, self.skipped, self.reversed)
        limit = f"maxshift={max_shift:g}"
        if self.sure or worst > _MANY * self.checked:
            part = f"{100 * worst / self.checked:.3g}% of the monitor fits the base much better"
            if worst == self.beyond:
                warn(
                    f"{part} at shifts of about {self.lags / worst * step:.2g}, so its shifts stop "
                    f"at the limit or on a wrong cycle; raise {limit}"
                )
            elif worst == self.skipped:
                warn(
                    f"{part} on another cycle; against noise raise traces=, or a local window=, "
                    "and where neighbours differ lower traces="
                )
            else:
                warn(f"{part} with its polarity reversed; mode=match per=trace mends that")
        elif self.stuck > _MANY * self.shifts:
            share = self.stuck / self.shifts
            warn(f"{share:.0%} of the shifts are at the limit; is {limit} too small?")
        elif self.unrelated > 0.5 * self.checked:
            warn(
                f"{self.unrelated / self.checked:.0%} of the monitor is unlike the base within "
                f"{limit}, so its shifts are chance; raise that, or leave noise out by tmin=, tmax="
            )


def doubts_about(
    shifts: Float64,
    monitor: Float32,
    base: Float32,
    used: slice,
    limit: float,
    window: float | None,
) -> Doubts:
    """Check ``(trace, 1 or sample)`` `shifts` over the `used` samples; all lengths are in samples.

    Statics are checked on the whole of those, and local shifts on stretches of four windows.
    """
    from vsm.timelapse.loops import cut_stretches, find_rivals

    count = used.stop - used.start
    pieces = 1 if window is None else max(round(count / (4 * window)), 1)
    starts, width = count * np.arange(pieces) // pieces, count // pieces
    reach = max((monitor.shape[1] if pieces == 1 else width) // 2, math.ceil(limit) + 2)
    n, shape = fourier.fast_length(width + 2 * reach), (len(base), pieces)
    (late, early), sizes = np.zeros((2, *shape, n), np.float32), np.empty((2, *shape))
    cut_stretches(monitor, used.start + starts - reach, width + 2 * reach, late, sizes[0])
    cut_stretches(base, used.start + starts, width, early, sizes[1])
    live = (sizes[0] > 0) & (sizes[1] > 1e-6 * sizes[1].sum(axis=1, keepdims=True))

    late, early = late.reshape(-1, n), early.reshape(-1, n)
    cross = fourier.irfft(fourier.rfft(late, n) * fourier.rfft(early, n, conjugate=True), n)
    within = shifts if window is None else shifts[:, used]
    found = [each.reduceat(within, starts, axis=1).ravel() for each in (np.minimum, np.maximum)]
    verdicts = np.empty((len(late), 3))
    find_rivals(cross, late, width, reach, np.column_stack(found), _OTHER_EVENT, verdicts)
    doubts = _counted(verdicts[live.ravel()], limit)
    doubts.shifts, doubts.stuck = shifts.size, int(np.count_nonzero(abs(shifts) >= 0.999 * limit))
    return doubts


def _counted(verdicts: Float64, limit: float) -> Doubts:
    ours, rival, lag = verdicts.T
    best, upright, far = np.abs(rival), rival > 0, np.abs(lag)
    better = (1 - best < _LEFT * (1 - ours)) & (best - ours > 0.05)
    better |= (best - ours > _GAINED) & (best > 0.6)
    beyond = better & upright & (far > limit)
    return Doubts(
        checked=len(ours),
        beyond=int(beyond.sum()),
        skipped=int((better & upright & ~beyond).sum()),
        reversed=int((better & ~upright).sum()),
        unrelated=int((ours < _UNRELATED).sum()),
        sure=int((better & (best > _SURE) & (best - ours > 0.2)).sum()),
        lags=float(far[beyond].sum()),
    )
