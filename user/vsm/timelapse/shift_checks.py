"""A second opinion on time shifts: do the traces fit much better at some other lag?"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields

import numpy as np

from vsm.arrays import Float32, Float64, energy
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
                warn(f"{part} on another cycle; lengthen window=, or pool neighbours with traces=")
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
    doubts = Doubts(shifts=shifts.size, stuck=int(np.count_nonzero(abs(shifts) >= 0.999 * limit)))
    count = used.stop - used.start
    pieces = 1 if window is None else max(round(count / (4 * window)), 1)
    reach = max((monitor.shape[1] if pieces == 1 else count // pieces) // 2, math.ceil(limit) + 2)
    padded, whole = np.pad(monitor, ((0, 0), (reach, reach))), energy(base[:, used])
    for i in range(pieces):
        part = slice(used.start + count * i // pieces, used.start + count * (i + 1) // pieces)
        around = padded[:, part.start : part.stop + 2 * reach]
        live = (energy(base[:, part]) > 1e-6 * whole) & around.any(axis=1)
        if live.any():
            found = shifts[live] if window is None else shifts[live, part]
            doubts.add(_compare(*_correlations(around[live], base[live, part]), found, limit))
    return doubts


def _correlations(around: Float32, base: Float32) -> tuple[Float64, Float64]:
    """At each lag, the correlation coefficient and the monitor's energy: ``(trace, lag)``."""
    late, early = (x / np.sqrt(energy(x))[:, None] for x in (around, base))
    width, n = base.shape[1], fourier.fast_length(around.shape[1])
    cross = fourier.irfft(fourier.rfft(late, n) * fourier.rfft(early, n, conjugate=True), n)
    running = np.pad(np.cumsum(late**2, axis=1), ((0, 0), (1, 0)))
    energies = np.maximum(running[:, width:] - running[:, :-width], 1e-10)
    scores = cross[:, : energies.shape[1]] / np.sqrt(energies)
    # A crest or trough that falls between two lags must not look the lesser for it.
    before, at, after = scores[:, :-2], scores[:, 1:-1], scores[:, 2:]
    crest = (at - before) * (at - after) > 0
    bend = np.where(crest, 2 * at - before - after, np.inf)
    return np.clip(at + (after - before) ** 2 / (8 * bend), -1, 1), energies[:, 1:-1]


def _compare(scores: Float64, energies: Float64, found: Float64, limit: float) -> Doubts:
    lags, rows = np.arange(scores.shape[1]) - scores.shape[1] // 2, np.arange(len(scores))
    near = (lags > found.min(axis=1)[:, None] - 1) & (lags < found.max(axis=1)[:, None] + 1)
    chosen = np.where(near, scores, -1).argmax(axis=1)
    ours, level = scores[rows, chosen], energies[rows, chosen, None]
    # Where the monitor fits at all, an event of quite another strength is no rival.
    alike = (energies < _OTHER_EVENT * level) & (level < _OTHER_EVENT * energies)
    rivals = np.abs(scores) * (alike | (ours < 0.5)[:, None])
    other = rivals.argmax(axis=1)
    best, upright, far = rivals[rows, other], scores[rows, other] > 0, np.abs(lags[other])
    better = (1 - best < _LEFT * (1 - ours)) & (best - ours > 0.05)
    better |= (best - ours > _GAINED) & (best > 0.6)
    beyond = better & upright & (far > limit)
    return Doubts(
        checked=len(scores),
        beyond=int(beyond.sum()),
        skipped=int((better & upright & ~beyond).sum()),
        reversed=int((better & ~upright).sum()),
        unrelated=int((ours < _UNRELATED).sum()),
        sure=int((better & (best > _SURE) & (best - ours > 0.2)).sum()),
        lags=float(far[beyond].sum()),
    )
