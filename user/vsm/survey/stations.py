"""The shots or the receivers that lie along an axis: where they are, and what they are called."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.errors import ParameterError
from vsm.survey.units import length_factor

#: In `Partners.table`, a trace that has no receiver.
ABSENT = -1


@dataclass(frozen=True, eq=False)
class Stations:
    """The stations of an `Axis`, one for each of its samples.

    Attributes:
        positions: Rows of ``x, y, z`` with depth positive down, if they are known.
        numbers: The numbers that they had in the field, if any; NaN for a gap that was filled.
        unit: The unit of `positions`.
        partners: For virtual sources that each have their own receivers: which those are.
        slots: For the offsets or neighbours of such sources: their columns of `partners`.
        lost: Why the axis no longer has the stations that it had. All else is then unknown.
    """

    positions: Float64 | None = None
    numbers: Float64 | None = None
    unit: str = ""
    partners: Partners | None = None
    slots: Indices | None = None
    lost: str = ""

    def __post_init__(self) -> None:
        for name in ("positions", "numbers"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, np.asarray(getattr(self, name), np.float64))
        if self.positions is not None:
            if self.positions.ndim != 2 or self.positions.shape[1] != 3:
                raise ParameterError("positions", "must be rows of x, y, z")
            if not np.isfinite(self.positions).all():
                raise ParameterError("positions", "must be finite")

    def fits(self, count: int) -> bool:
        """Whether all that is known is known for `count` stations."""
        table = self.partners.table if self.partners else None
        known = (self.positions, self.numbers, self.slots, table)
        return all(len(column) == count for column in known if column is not None)

    def __getitem__(self, chosen: slice | Indices) -> Stations:
        """Some of the stations."""
        names = [n for n in ("positions", "numbers", "slots") if getattr(self, n) is not None]
        partners = self.partners and Partners(self.partners.receivers, self.partners.table[chosen])
        return replace(self, partners=partners, **{n: getattr(self, n)[chosen] for n in names})

    def in_unit(self, unit: str) -> Float64 | None:
        """The positions in `unit`, or as they are unless both units are known."""
        return None if self.positions is None else self.positions * length_factor(self.unit, unit)


@dataclass(frozen=True, eq=False)
class Partners:
    """Trace ``j`` of source ``a`` was recorded at ``receivers[table[a, j]]``, or is `ABSENT`."""

    receivers: Stations
    table: Indices
