"""Giving a file from sfvswrite the axes that it had."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vsm.io.traces.binning import StationBins, by_number
from vsm.io.traces.lines import Placement
from vsm.io.traces.listing import XYZ, Rows, TraceList
from vsm.survey.axes import Axis, is_offset
from vsm.survey.units import metres_per


def restore(
    traces: TraceList, shots: Rows, receivers: Rows, time: Axis
) -> tuple[Axis, tuple[StationBins, StationBins], list[Placement]] | None:
    """The time axis, stations and placements, unless another program has changed the headers."""
    if traces.axes is None:
        return None
    moving = is_offset(traces.axes.axis(2))
    if moving:  # its receivers have no one position, only a number
        receivers = receivers.mapped(receivers.values[:, 0], 0, 0, 0)
    ends, placements, unit = [], [], traces.axes.axis(2).unit or traces.axes.axis(3).unit
    for i, rows in ((3, shots), (2, receivers)):
        axis, rows = traces.axes.axis(i), rows.mapped(rows.values[:, 0], *rows.values[:, XYZ].T)
        if len(rows.values) != axis.n or (rows.values[:, 0] != np.arange(axis.n) + 1).any():
            return None
        on_axis = f"x{i}" in traces.axes.keys and not (moving and i == 2)
        scale = (metres_per(axis.unit or unit) or 1.0) / (metres_per(traces.unit) or 1.0)
        if on_axis and np.abs(axis.values * scale - rows.values[:, 1]).max() > 0.02:
            return None
        ends.append(end := by_number(traces.name, "station", rows))
        known = on_axis or end.positions.any()
        placements.append(Placement(axis, np.arange(axis.n), end.positions if known else None))
    lag = traces.axes.axis(1)
    same = lag.n == time.n and abs(lag.step - time.step) < 1e-6 * time.step
    # The delay field has four or five digits.
    same &= abs(lag.origin - time.origin) <= 2e-4 * abs(lag.origin) + 1e-7
    return lag if same else replace(time, label=lag.label), (ends[0], ends[1]), placements
