"""What the programs that pick first breaks share: their side outputs, and tables of picks."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64
from vsm.cli import rsf

#: The parameters that bound the search, and the names of the same things in `Bounds`.
BOUNDS = {"earliest": "pickmin", "latest": "pickmax", "slowest": "vmin", "fastest": "vmax"}
#: The time that is written for a trace with no pick. ``picks=`` reads it back as none.
UNPICKED = -999.0


def trace_table(tag: str, data: rsf.Reader, label: str, unit: str = "") -> rsf.Writer | None:
    """The side output `tag`, if it is asked for, with one value for each trace of `data`."""
    if tag not in rsf.session().par.given:
        return None
    table = rsf.Output(tag)
    table.set_axes(data.axes[1:] or [data.axis(2)])
    table.put("label", label)
    table.put("unit", unit)
    return table


def as_written(times: Float64) -> Float64:
    """`times` with `UNPICKED` for NaN, which a file may not hold."""
    return np.where(np.isnan(times), UNPICKED, times)
