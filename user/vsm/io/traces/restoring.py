"""Giving a file from sfvswrite the axes and the stations that it had."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vsm.arrays import Float64, Indices
from vsm.io.traces.listing import XYZ, Rows, TraceList
from vsm.io.traces.stamp import Stamp, checksum
from vsm.survey.axes import Axes, Axis, is_rolling
from vsm.survey.stations import ABSENT, Partners, Stations
from vsm.survey.units import length_factor, metres_per


def restore(traces: TraceList, time: Axis) -> tuple[Axes, Indices] | None:
    """The axes and each trace's place in the cube, unless another program changed the headers."""
    stamp = traces.axes
    if stamp is None:
        return None
    shot_axis, receiver_axis = stamp.header.axis(3), stamp.header.axis(2)
    rolling, paired = is_rolling(receiver_axis), stamp.says("paired", 2)
    shots, receivers = (
        rows.mapped(rows.values[:, 0], *rows.values[:, XYZ].T)
        for rows in (traces.shots, traces.receivers)
    )
    shot, channel = np.divmod(stamp.sequence - 1, receiver_axis.n)
    if not stamp.says("named", 3):
        shot = shots.column(0).astype(np.intp) - 1
    if not (paired or stamp.says("named", 2)):
        channel = receivers.column(0).astype(np.intp) - 1
    if shot.min() < 0 or shot.max() >= shot_axis.n:
        return None
    if channel.min() < 0 or channel.max() >= receiver_axis.n:
        return None
    cells = shot * receiver_axis.n + channel
    unit = receiver_axis.unit if metres_per(receiver_axis.unit) else traces.unit
    sources = _stations(traces, stamp, 3, _one_each(shots, shot, shot_axis.n), unit)
    if sources is None:
        return None
    spread: Stations | None = Stations()
    if paired:
        rows = _one_each(receivers, cells, shot_axis.n * receiver_axis.n)
        if rows is None or checksum(rows) != stamp.says("sum", 2):
            return None
        sources = replace(sources, partners=_partners(traces, stamp, rows, cells, unit))
        spread = Stations(slots=np.arange(receiver_axis.n))
    elif not rolling:
        spread = _stations(traces, stamp, 2, _one_each(receivers, channel, receiver_axis.n), unit)
    elif len(np.unique(channel)) != receiver_axis.n:
        return None
    if spread is None:
        return None
    ends = _holding(receiver_axis, spread), _holding(shot_axis, sources)
    return Axes(_time(stamp.header.axis(1), time), *ends), cells


def _one_each(rows: Rows, places: Indices, count: int) -> Float64 | None:
    """The row at each of `count` places, if every place has one and no more."""
    if count > len(places):
        return None
    held = np.full(count, -1)
    held[places] = rows.index
    return None if held.min() < 0 or (held[places] != rows.index).any() else rows.values[held]


def _stations(
    traces: TraceList, stamp: Stamp, i: int, rows: Float64 | None, unit: str
) -> Stations | None:
    """The stations of axis `i` from their `rows` of number, x, y and z, if those are unchanged."""
    if rows is None or stamp.says("sum", i) not in ("", checksum(rows)):
        return None
    axis, others = stamp.header.axis(i), stamp.header.axis(5 - i)
    if stamp.says("x", i) == "axis":
        x = axis.values * length_factor(axis.unit or others.unit, traces.unit)
        if np.abs(x - rows[:, 1]).max() > 0.02:
            return None
    located = bool(stamp.says("x", i) or rows[:, XYZ].any())
    return _decoded(rows, located, bool(stamp.says("named", i)), traces.unit, unit)


def _decoded(rows: Float64, located: bool, named: bool, stored: str, unit: str) -> Stations:
    numbers = rows[:, 0].copy()
    # Gaps that were filled are written as 0, which may also be the first of the true numbers.
    zeros = numbers == 0
    if zeros.sum() > 1 or (zeros.any() and not (numbers == 1).any()) or zeros[1:-1].any():
        numbers[zeros] = np.nan
    positions = rows[:, XYZ] * length_factor(stored, unit)
    return Stations(positions if located else None, numbers if named else None, unit)


def _partners(
    traces: TraceList, stamp: Stamp, rows: Float64, cells: Indices, unit: str
) -> Partners:
    """The receivers of an offset or list layout, from the `rows` of all the cube's traces."""
    located = stamp.says("x", 2) == "stations"
    exists = np.zeros(len(rows), bool)
    exists[cells] = traces.kinds.column(0) == 1
    exists |= rows[:, 0] != 0
    table = np.full(len(rows), ABSENT)
    distinct = Rows.of(rows[exists, 0], *(rows[exists][:, XYZ] * located).T)
    table[exists] = distinct.index
    receivers = _decoded(distinct.values, located, bool(stamp.says("named", 2)), traces.unit, unit)
    return Partners(receivers, table.reshape(stamp.header.axis(3).n, -1))


def _holding(axis: Axis, stations: Stations) -> Axis:
    known = (stations.positions, stations.numbers, stations.partners, stations.slots)
    return axis if all(part is None for part in known) else replace(axis, stations=stations)


def _time(lag: Axis, time: Axis) -> Axis:
    same = lag.n == time.n and abs(lag.step - time.step) < 1e-6 * time.step
    # The delay field has four or five digits.
    same &= abs(lag.origin - time.origin) <= 2e-4 * abs(lag.origin) + 1e-7
    return lag if same else replace(time, label=lag.label)
