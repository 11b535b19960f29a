"""Running totals of a comparison, and the reasons that they may mean little."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import warn
from vsm.survey.axes import Axes

#: "A few" traces are at most this share of all, of which there must be this many.
_FEW, _ENOUGH = 0.1, 6
#: They stand out with a difference 2**this times the median's energy, or a strength 2**this times
#: that of all others.
_DIFFERENT, _LOUD = 4, 7
#: They decide an NRMS that is this many times, and this many points, from that of the others.
_FACTOR, _POINTS = 1.5, 2.0
#: Traces that repeat worse than this NRMS have more wrong with them than the earth's change.
_BROKEN = 60.0


@dataclass
class Ranking:
    """Traces sorted into octaves of some size, in memory that does not grow with their number.

    Each octave has its count of traces, and their energy in the monitor, base and difference.
    `top` is the greatest size, and the gather and trace that have it.
    """

    octaves: dict[int, Float64] = field(default_factory=dict)
    top: tuple[float, int, int] = (0.0, 0, 0)

    @classmethod
    def of(cls, sizes: Float64, energies: Float64, places: Indices) -> Ranking:
        if not len(sizes):
            return cls()
        octaves, members = np.unique(np.frexp(sizes + 1e-300)[1], return_inverse=True)
        sums = np.column_stack([np.bincount(members, each) for each in (None, *energies.T)])
        gather, trace = places[sizes.argmax()].tolist()
        return cls(dict(zip(octaves.tolist(), sums, strict=True)), (sizes.max(), gather, trace))

    def add(self, other: Ranking) -> None:
        for octave, sums in other.octaves.items():
            self.octaves[octave] = self.octaves.get(octave, 0.0) + sums
        self.top = max(self.top, other.top)

    def cuts(self) -> list[tuple[int, int, Float64, Float64]]:
        """Each way to set a few top traces apart.

        It gives their octaves above the median and above the next trace, their sums, and the rest.
        """
        octaves = sorted(self.octaves, reverse=True)
        sums = np.array([self.octaves[octave] for octave in octaves]).reshape(-1, 4)
        above, below = sums.cumsum(axis=0), sums[::-1].cumsum(axis=0)[::-1]
        count = sums[:, 0].sum()
        if count < _ENOUGH:
            return []
        median = octaves[np.searchsorted(above[:, 0], count / 2)]
        return [
            (octaves[i] - median, octaves[i] - octaves[i + 1], above[i], below[i + 1])
            for i in np.flatnonzero(above[:, 0] <= max(_FEW * count, 1))
        ]


@dataclass
class Tally:
    """Sums over the selected part of some shots, which can be added to those of other shots."""

    sums: dict[tuple[str, str, int], float] = field(default_factory=dict)
    samples: int = 0
    traces: int = 0
    #: How many of the traces are live in either survey, and how many in only one.
    live: int = 0
    unpaired: int = 0
    #: The energy of both surveys, and the part of it that is constant offsets.
    energy: float = 0.0
    offsets: float = 0.0
    #: The normal equations of a match, if that is measured.
    products: Float64 | float = 0.0
    by_difference: Ranking = field(default_factory=Ranking)
    by_strength: Ranking = field(default_factory=Ranking)

    def count(self, energies: Float64, places: Indices) -> None:
        """Take in the traces at `places`, from their `energies` in monitor, base and difference."""
        surveys = np.count_nonzero(energies[:, :2], axis=1)
        self.traces, self.energy = len(energies), float(energies[:, :2].sum())
        self.live, self.unpaired = int((surveys > 0).sum()), int((surveys == 1).sum())
        energies, places = energies[surveys == 2], places[surveys == 2]
        self.by_difference = Ranking.of(energies[:, 2], energies, places)
        self.by_strength = Ranking.of(energies[:, 0] + energies[:, 1], energies, places)

    def add(self, other: Tally) -> None:
        self.sums = {key: self.sums.get(key, 0.0) + value for key, value in other.sums.items()}
        for name in ("samples", "traces", "live", "unpaired", "energy", "offsets", "products"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.by_difference.add(other.by_difference)
        self.by_strength.add(other.by_strength)

    def warn_if_misleading(self, axes: Axes) -> None:
        """Say why the totals do not describe the traces on `axes` as a whole, if they do not."""
        if not self.live:
            warn("both surveys are all zeros where they are compared, so nothing was measured")
        if self.unpaired:
            warn(f"traces dead in only one survey: {self.unpaired:,}; live=y leaves them out")
        if self.offsets > 0.25 * self.energy:
            warn(
                f"constant offsets hold {self.offsets / self.energy:.0%} of the energy that is "
                "compared; remove them first, with sfvsgate keep=all debias=y"
            )
        if found := self._spoilers() or self._flatterers():
            ranking, few, rest = found
            count, (_, gather, trace) = int(few[0]), ranking.top
            place = f"{axes.receiver.label or 'axis 2'} {axes.receiver.values[trace]:.10g}"
            if axes.shot.n > 1:
                place += f", {axes.shot.label or 'axis 3'} {axes.shot.values[gather]:.10g}"
            warn(
                f"{count:,} of {count + int(rest[0]):,} traces decide{'s' * (count == 1)} the "
                f"total, most of all the one at {place}; the others have an NRMS of "
                f"{_nrms(rest):.1f}%, and mask= leaves broken ones out"
            )

    def _spoilers(self) -> tuple[Ranking, Float64, Float64] | None:
        """The fewest traces that do not repeat, and make the total much worse than the rest."""
        cuts = [
            (few, rest)
            for above, _, few, rest in self.by_difference.cuts()
            if above >= _DIFFERENT and _nrms(few) > _BROKEN and _exceeds(few + rest, rest)
        ]
        best = min((_nrms(rest) for _, rest in cuts), default=0.0)
        return next(((self.by_difference, *c) for c in cuts if _nrms(c[1]) <= 1.1 * best), None)

    def _flatterers(self) -> tuple[Ranking, Float64, Float64] | None:
        """Traces far louder than any other, which hide how the rest repeat."""
        for _, gap, few, rest in self.by_strength.cuts():
            if gap >= _LOUD and (_exceeds(rest, few + rest) or _exceeds(few + rest, rest)):
                return self.by_strength, few, rest
        return None


def _nrms(sums: Float64) -> float:
    monitor, base, difference = map(math.sqrt, sums[1:])
    return 200 * difference / (monitor + base)


def _exceeds(worse: Float64, better: Float64) -> bool:
    return _nrms(worse) > max(_FACTOR * _nrms(better), _nrms(better) + _POINTS)
