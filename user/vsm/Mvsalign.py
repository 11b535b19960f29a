#!/usr/bin/env python3
"""Align a monitor survey, virtual-source data set or image in time with its base.

Measures how late the monitor is, to a small fraction of a sample, and removes that by sinc
interpolation. mode=local finds shifts that vary along each trace, from normalised correlation in a
sliding window; mode=static finds one for each trace. A difference in gain does not affect them.
For an image in depth, read lengths for seconds.

A short window also takes out real changes and fits noise, so keep it several periods long and keep
maxshift= small. mode=match applies a short matching filter, which evens out gain, phase, spectrum
and small shifts. It is designed between tmin= and tmax=, which must lie above the reservoir.
With apply=, shifts or filters that were measured before are applied to other data.

Main parameters: base mode maxshift tmin tmax
Keywords: time-lapse, 4D, matching filter, cross-equalisation

Examples:
  < monitor.rsf sfvsalign base=base.rsf maxshift=0.004 shifts=dt.rsf > aligned.rsf
  < monitor.rsf sfvsalign base=base.rsf mode=static maxshift=0.02 tmax=0.7 > aligned.rsf
  < aligned.rsf sfvsalign base=base.rsf mode=match tmin=0.2 tmax=0.7 > matched.rsf
  < monitor-vx.rsf sfvsalign apply=dt.rsf > aligned-vx.rsf
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from vsm import checks
from vsm.cli import inputs, rsf, timelapse
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.errors import FileError
from vsm.io.pieces import require_whole
from vsm.survey.axes import Axes, Axis
from vsm.survey.units import metres_per, seconds_per
from vsm.timelapse.alignment import USUAL_SHIFT, USUAL_WINDOW, ShiftFinder, align
from vsm.timelapse.matching import Matcher, apply_filters, count_fits, report_fits
from vsm.timelapse.selection import Limits
from vsm.timelapse.shift_checks import Doubts

#: The label by which apply= knows a file of filters from one of shifts.
FILTER = "Matching filter"


@program("sfvsalign", names={"max_shift": "maxshift", "time": "tmin, tmax"})
def main(par: rsf.Par) -> None:
    par.string("base")
    # file: the base survey, with the axes of the input, which is the monitor
    mode = par.string("mode", "local")
    # [local,static,match] shifts that vary along each trace, one for each, or a matching filter
    tmin = par.float("tmin")
    # start of the part of the base that shifts or filters are measured on (s)
    tmax = par.float("tmax")
    # end of the part of the base that shifts or filters are measured on (s)
    par.string("apply")
    # file: shifts or filters to apply, as shifts= or filters= wrote them, without measuring any
    checks.one_of("mode", mode, ("local", "static", "match"))
    shifting, matching = ("maxshift", "window", "traces", "shifts"), ("per", "length", "filters")
    if "apply" in par.given:
        par.unused("with apply=", "base", "mode", "tmin", "tmax", *shifting, *matching)
    par.unused(f"with mode={mode}", *(shifting if mode == "match" else matching))

    monitor = rsf.Input()
    axes = timelapse.axes_of(monitor)
    require_whole(monitor.header, [1], "data", "split the shots, on axis 3")
    if "apply" in par.given:
        file = rsf.Input("apply")
        (refilter if file.header.keys.get("label") == FILTER else apply_shifts)(file, monitor, axes)
    elif mode == "match":
        match(par, [monitor, timelapse.read_twin("base", monitor)], axes, (tmin, tmax))
    else:
        shift(par, [monitor, timelapse.read_twin("base", monitor)], axes, (tmin, tmax), mode)


def shift(par: rsf.Par, files: list[rsf.Reader], axes: Axes, time: Limits, mode: str) -> None:
    # Group: Time shifts
    max_shift = par.float("maxshift")
    # largest shift either way; the default is 0.01 s, or 3 samples in depth or if one is longer
    window = par.float("window")
    # length of the sliding Hann window; the default is 0.1 s, or 25 samples if that holds under 8
    traces = par.int("traces", 1)
    # odd number of neighbouring traces on axis 2 to sum correlations over, against noise
    par.string("shifts")
    # output: the shifts (s), positive where the monitor is late; one per trace with mode=static
    monitor, in_depth = files[0], timelapse.is_image(files[0])
    if traces > 1:
        require_whole(monitor.header, [2], "traces", "do not split that axis")
    if max_shift is None:
        max_shift = 3 * axes.time.step if in_depth else USUAL_SHIFT
    if mode == "static":
        par.unused("with mode=static", "window")
        window = None
    elif window is None:
        window = timelapse.default_window(monitor) if in_depth else USUAL_WINDOW
    finder = ShiftFinder(axes, max_shift, window, time, traces)
    out, side = rsf.Output(), None
    if "shifts" in par.given:
        side = rsf.Output("shifts")
        if mode == "static":
            side.set_axes(timelapse.per_trace_axes(monitor))
        side.put("label", "Shift")
        side.put("unit", axes.time.unit)

    def work(shots: slice, late: Any, early: Any) -> tuple[Any, Any, Doubts]:
        shifts, doubts = finder(late, early)
        unknown = np.isnan(shifts)
        shifts[unknown] = 0
        aligned = align(late, replace(axes, shot=axes.shot[shots]), shifts)
        shifts[unknown] = out.blank
        return aligned, shifts, doubts

    doubts = Doubts()
    stream(files, [out, side, doubts.add], work, workspace=5 + finder.workspace)
    doubts.report(finder.max_shift, axes.time.step)


def match(par: rsf.Par, files: list[rsf.Reader], axes: Axes, time: Limits) -> None:
    # Group: Matching filters
    per: Any = par.string("per", "gather")
    # [trace,gather,survey] what each matching filter serves
    length = par.float("length")
    # seconds that a matching filter reaches each way; the default is 0.04, or less if it must be
    par.string("filters")
    # output: the matching filter of each trace
    matcher, monitor = Matcher(axes, time, per, length), files[0]
    pooled = {"survey": range(1, 10), "gather": [2]}.get(per, [])
    require_whole(monitor.header, pooled, "per", "do not split that axis")
    out, side = rsf.Output(), None
    if "filters" in par.given:
        side = rsf.Output("filters")
        side.set_axes([matcher.lags, *monitor.axes[1:]])
        side.put("label", FILTER)
    common = matcher.solve(survey_sums(files, matcher)) if per == "survey" else None
    counts = [count_fits(common[1])] if common else []

    def work(shots: slice, late: Any, early: Any = None) -> tuple[Any, Any, tuple[int, int]]:
        filters, fits = common or matcher.solve(matcher.sums(late, early))
        filters = np.broadcast_to(filters, (*late.shape[:2], matcher.lags.n))
        matched = apply_filters(late, replace(axes, shot=axes.shot[shots]), filters)
        return matched, filters, count_fits(fits)

    outputs = [out, side, None if common else counts.append]
    stream(files[:1] if common else files, outputs, work, workspace=matcher.workspace)
    report_fits(tuple(np.sum(counts, axis=0)))


def survey_sums(files: list[rsf.Reader], matcher: Matcher) -> Any:
    """A first pass, for the one filter of a whole survey."""
    if not rsf.session().dry:
        files[0].make_seekable(rsf.session().scratch)
    total = np.zeros((1, 1, (matcher.lags.n + 1) ** 2 + 1))

    def work(shots: slice, late: Any, early: Any) -> list[Any]:
        return [matcher.sums(late, early)]

    stream(files, [total.__iadd__], work, workspace=matcher.workspace, passes=2)
    return total


def refilter(file: rsf.Reader, monitor: rsf.Reader, axes: Axes) -> None:
    inputs.require_same_axes(file, monitor, ignore=[1])
    lags = timelapse.axes_of(file).time
    centred = Axis(lags.n, -(lags.n // 2) * axes.time.step, axes.time.step)
    if not lags.matches(centred) or lags.n % 2 == 0:
        raise FileError(file.name, f"its lags ({lags}) must lie evenly about zero, as {centred}")

    def work(shots: slice, traces: Any, filters: Any) -> list[Any]:
        return [apply_filters(traces, replace(axes, shot=axes.shot[shots]), filters)]

    stream([monitor, file], [rsf.Output()], work, workspace=3)


class Statics:
    """Reads one shift for each trace, in step with the gathers of an input of many cubes."""

    def __init__(self, file: rsf.Reader) -> None:
        self._file, self.axes = file, (Axis(1), *file.axes)

    def read(self, records: slice, rank: int) -> Any:
        return self._file.read(records, rank - 1)


def _same(theirs: Sequence[Axis], ours: Sequence[Axis]) -> bool:
    return len(theirs) == len(ours) and all(map(Axis.matches, theirs, ours))


def apply_shifts(file: rsf.Reader, monitor: rsf.Reader, axes: Axes) -> None:
    size = metres_per if timelapse.is_image(monitor) else seconds_per
    unit = file.header.keys.get("unit") or axes.time.unit
    scale = 1.0 if unit == axes.time.unit else (size(unit) or 0.0) / (size(axes.time.unit) or 1.0)
    if not scale:
        raise FileError(file.name, f"holds values in {unit}, not shifts in {axes.time.unit}")
    files, statics = [monitor], None
    if timelapse.is_per_sample(file, monitor):
        inputs.require_same_axes(file, monitor)
        files.append(file)
    elif len(monitor.axes) > 3 and _same(file.axes, timelapse.per_trace_axes(monitor)):
        files.append(cast(rsf.Reader, Statics(file)))
    else:
        statics = timelapse.read_per_trace(file, monitor, "shift", np.float32)

    def work(shots: slice, traces: Any, *local: Any) -> list[Any]:
        shifts = local[0] if statics is None else statics[shots]
        return [align(traces, replace(axes, shot=axes.shot[shots]), scale * shifts)]

    stream(files, [rsf.Output()], work, workspace=3)


if __name__ == "__main__":
    main()
