#!/usr/bin/env python3
"""Align a monitor survey, virtual-source data set or image in time with its base.

Measures how late the monitor is, to a small fraction of a sample, and removes that by sinc
interpolation. mode=local finds shifts that vary along each trace, from normalised correlation in a
sliding window; mode=static finds one for each trace. A difference in gain does not affect them.
For an image in depth, read lengths for seconds.

A short window also takes out real changes and fits noise, so keep it several periods long and keep
maxshift= small. With apply=, shifts measured before are applied to other data.

Examples:
  < monitor.rsf sfvsalign base=base.rsf maxshift=0.004 shifts=dt.rsf > aligned.rsf
  < monitor.rsf sfvsalign base=base.rsf mode=static maxshift=0.02 tmax=0.7 > aligned.rsf
  < monitor-vx.rsf sfvsalign apply=dt.rsf > aligned-vx.rsf
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from vsm import checks
from vsm.cli import inputs, rsf, timelapse
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.errors import FileError, warn
from vsm.survey.axes import Axes, Axis
from vsm.survey.units import metres_per, seconds_per
from vsm.timelapse.alignment import align, time_shifts, workspace


@program("sfvsalign", names={"max_shift": "maxshift", "time": "tmin, tmax"})
def main(par: rsf.Par) -> None:
    par.string("base")
    # the base survey, with the axes of the input, which is the monitor
    mode = par.string("mode", "local")
    # [local,static] shifts that vary along each trace, or one for each trace
    max_shift = par.float("maxshift")
    # largest shift either way; the default is 0.01 s, or 3 samples in depth
    window = par.float("window")
    # length of the sliding Hann window; the default is 0.1 s, or 25 samples in depth
    tmin = par.float("tmin")
    # start of the part of the base that shifts are measured on (s)
    tmax = par.float("tmax")
    # end of that part (s)
    traces = par.int("traces", 1)
    # odd number of neighbouring traces on axis 2 to sum correlations over, against noise
    par.string("shifts")
    # output: the shifts (s), positive where the monitor is late; one per trace with mode=static
    par.string("apply")
    # shifts to apply, as shifts= wrote them, instead of measuring any
    checks.one_of("mode", mode, ("local", "static"))
    if mode == "static":
        par.unused("with mode=static", "window")
    monitor = rsf.Input()
    axes = timelapse.axes_of(monitor)
    if "apply" in par.given:
        measuring = "base", "mode", "maxshift", "window", "tmin", "tmax", "traces", "shifts"
        par.unused("with apply=", *measuring)
        apply_shifts(rsf.Input("apply"), monitor, axes)
        return

    base = timelapse.read_twin("base", monitor)
    if max_shift is None:
        max_shift = 3 * axes.time.step if timelapse.is_image(monitor) else 0.01
    if window is None and mode == "local":
        window = timelapse.default_window(monitor)
    measure = partial(
        time_shifts, max_shift=max_shift, window=window, time=(tmin, tmax), traces=traces
    )
    out, side = rsf.Output(), None
    if "shifts" in par.given:
        side = rsf.Output("shifts")
        if mode == "static":
            side.set_axes(timelapse.per_trace_axes(monitor))
        side.put("label", "Shift")
        side.put("unit", axes.time.unit)

    def work(shots: slice, late: Any, early: Any) -> tuple[Any, Any, int]:
        block = replace(axes, shot=axes.shot[shots])
        shifts = measure(late, early, block)
        stuck = np.count_nonzero(abs(shifts) >= 0.999 * max_shift)
        return align(late, block, shifts), shifts, int(stuck)

    stuck: list[int] = []
    gathers = workspace(axes, max_shift, window, traces) / (4 * axes.receiver.n * axes.time.n)
    stream([monitor, base], [out, side, stuck.append], work, workspace=4 + gathers)
    share = sum(stuck) / (monitor.size if mode == "local" else monitor.count(1))
    if share > 0.1:
        warn(f"{share:.0%} of the shifts are at the limit; is maxshift={max_shift:g} too small?")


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
