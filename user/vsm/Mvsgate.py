#!/usr/bin/env python3
"""Pick, check and gate an arrival, to make the incident field of a virtual source.

Each trace is kept from before= seconds ahead of its arrival to after= seconds
behind it, and is zero elsewhere. The arrivals come from one of:

  picks=          a time for each trace; one that has none is left empty
  vel=            the direct wave: a hyperbola, or turning rays with grad=
  tmin= tmax=     no arrival, but the same gate on every trace
  none of these   first breaks, each with a quality from 0 to 1

A first break is the onset of the arrival, which for a zero-phase wavelet is
about one period ahead of its peak. Make the gate long enough to hold the bubble
if sfspecdecon is to remove it. Axes beyond the third share picks= and geometry.

maskout= finds dead, noisy, clipped and reversed channels and misfired shots,
reports them, and writes the mask= of sfvscorr, sfvsmdd and sfnrms. With
keep=all nothing is gated, and the program only picks or checks.

Main parameters: before after taper picks vel keep maskout
Keywords: first breaks, picking, mute, quality control, QC, trace editing

Examples:
  < down.rsf sfvsgate picked=picks.rsf quality=trust.rsf > direct.rsf
  < down.rsf sfvsgate vel=1500 depth=290 taper=0.01 > direct.rsf
  < shots.rsf sfvsgate keep=all maskout=good.rsf | sfvscorr mask=good.rsf > vs.rsf
  < vs.rsf sfvsgate vel=2000 before=10 after=0.04 keep=outside > muted.rsf
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Float64
from vsm.cli import inputs, rsf
from vsm.cli.picks import BOUNDS, as_written, trace_table
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.conditioning.gating import Gate
from vsm.conditioning.picking import Bounds, Picker, Picks
from vsm.conditioning.quality import Findings, Inspector
from vsm.dsp.bias import debiased
from vsm.errors import ParameterError
from vsm.io import survey
from vsm.runtime.resources import MB
from vsm.survey.axes import Axes, Axis, is_depth, is_offset
from vsm.survey.geometry import gather_geometry
from vsm.survey.requirements import check_survey_velocity, require_positions
from vsm.survey.traveltimes import direct_times

#: Gives the arrival times of the shots in a slice of axis 3.
Arrivals = Callable[[slice], Float64]


@program("sfvsgate", names={"gradient": "grad", **BOUNDS})
def main(par: rsf.Par) -> None:
    before = par.float("before", 0.05)
    # seconds kept ahead of the arrival; if negative, the gate opens behind it
    after = par.float("after", 0.2)
    # seconds kept behind the arrival
    taper = par.float("taper", 0.0)
    # seconds of raised cosine inside each end of the gate
    keep = par.string("keep", "inside")
    # [inside,outside,all] write the gate, all that it removes, or the whole of each trace
    debias = par.bool("debias", False)
    # take its constant offset from each trace that has one, before the gate
    par.string("picks")
    # file: arrival times, one for each trace, as RSF with receivers on axis 1 or as a text table
    # Group: The direct wave
    vel = par.float("vel")
    # velocity of the direct wave; with grad=, the velocity at depth zero
    grad = par.float("grad", 0.0)
    # increase of vel= with depth, in 1/s
    depth = par.float("depth")
    # depth of the receivers below the shots, for vel=; the default is that of the stations, or 0
    delay = par.float("delay", 0.0)
    # seconds added to the times from vel=, for a delayed wavelet or a refractor's intercept
    # Group: A fixed gate
    tmin = par.float("tmin")
    # start of a fixed gate, in seconds; the default is the start of the trace
    tmax = par.float("tmax")
    # end of a fixed gate, in seconds; the default is the end of the trace
    # Group: Bounds on first breaks
    pickmin = par.float("pickmin")
    # earliest first break, in seconds; without it none is ahead of the shot
    pickmax = par.float("pickmax")
    # latest first break, in seconds
    vmin = par.float("vmin")
    # least velocity of a first break, along the straight line from its shot
    vmax = par.float("vmax")
    # greatest velocity of a first break, along the straight line from its shot
    par.string("sou")
    # file: shot positions, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # file: receiver positions, x,z or x,y,z; the default is the stations of the input
    par.string("picked")
    # output: the arrival time of each trace, in seconds, with receivers on axis 1
    par.string("quality")
    # output: the quality of each first break, from 0 to 1; below 0.5 it is poor
    par.string("maskout")
    # output: 1 for each sound trace and 0 for each faulty one, with receivers on axis 1
    check_parameters(par, keep, debias)

    data = rsf.Input()
    inputs.locate(data)
    axes = survey.survey_axes(data.header)
    arrivals: Arrivals | None = None
    if tmin is not None or tmax is not None:
        before, after = fixed_gate(axes.time, tmin, tmax, taper)
        arrivals = np.broadcast_to(0.0, axes.shape[:2]).__getitem__
    elif "picks" in par.given:
        arrivals = inputs.read_values("picks", axes.shape[:2], unpicked=True).__getitem__
    elif vel is not None:
        arrivals = direct_wave(axes, vel, grad, depth, delay)
    gate = Gate(before, after, taper, complement=keep == "outside")

    out = rsf.Output()
    times_out = trace_table("picked", data, "Time", "s")
    quality_out = trace_table("quality", data, "Quality")
    mask_out = trace_table("maskout", data, "Mask")
    uses_picks = arrivals is None and bool(keep != "all" or times_out or quality_out)
    bounds = Bounds(pickmin, pickmax, vmin, vmax)
    picker = Picker(axes, bounds=bounds) if uses_picks or mask_out else None
    control = Control(axes, mask_out, data.count(3)) if mask_out else None

    def work(shots: slice, block: Float32) -> list[Any]:
        picks = picker(shots, block) if picker else Picks(*np.zeros((2, *block.shape[:2])))
        findings = control.inspector.examine(shots, block, picks) if control else None
        times = arrivals(shots) if arrivals else picks.times
        block = debiased(block) if debias else block
        if keep != "all":
            block = gate(block, replace(axes, shot=axes.shot[shots]), times)
        return [block, as_written(times), picks.quality, findings]

    outputs = [out, times_out, quality_out, control.add if control else None]
    size = 4 * axes.time.n * axes.receiver.n * picker.run if picker else MB
    stream([data], outputs, work, workspace=10, block_bytes=size)
    if picker and uses_picks:
        picker.warn()
    gate.warn(axes.time)
    for line in control.report if control else []:
        rsf.say(line)


def check_parameters(par: rsf.Par, keep: str, debias: bool) -> None:
    checks.one_of("keep", keep, ("inside", "outside", "all"))
    if keep == "all":
        par.unused("with keep=all", "before", "after", "taper", "tmin", "tmax")
        if "picked" not in par.given:
            par.unused("with keep=all and no picked=", "picks", "vel")
        if not (debias or par.given.keys() & {"picked", "quality", "maskout"}):
            raise ParameterError("keep", "does nothing without picked=, quality= or maskout=")
    for end in ("tmin", "tmax"):
        par.exclusive("picks", "vel", end)
    if "vel" not in par.given:
        par.unused("without vel=", "grad", "depth", "delay")
    if par.given.keys() & {"tmin", "tmax"}:
        par.unused("on a fixed gate", "before", "after", "picked")
    if par.given.keys() & {"picks", "vel", "tmin", "tmax"}:
        par.unused("where no first breaks are picked", "quality")
        if "maskout" not in par.given:
            par.unused("where no first breaks are picked", *BOUNDS.values())


def fixed_gate(
    time: Axis, tmin: float | None, tmax: float | None, taper: float
) -> tuple[float, float]:
    """`before` and `after` about time zero. An end that is not given is not tapered."""
    if tmin is not None and tmin > time.last:
        raise ParameterError("tmin", f"is after the record, which ends at {time.last:g} s")
    if tmax is not None and tmax < time.origin:
        raise ParameterError("tmax", f"is before the record, which starts at {time.origin:g} s")
    if tmin is not None and tmax is not None and tmax <= tmin:
        raise ParameterError("tmax", "must be later than tmin=")
    beyond = 2 * abs(taper) + time.step
    return (
        beyond - time.origin if tmin is None else -tmin,
        time.last + beyond if tmax is None else tmax,
    )


def direct_wave(
    axes: Axes, velocity: float, gradient: float, depth: float | None, delay: float
) -> Arrivals:
    # Between receivers in a well, the offset is the distance; only a gradient needs depths.
    if not (is_offset(axes.receiver) and is_depth(axes.receiver)):
        require_positions(axes, "vel=")
    elif gradient:
        raise ParameterError("grad", "needs depths, not offsets; correlate with layout=receiver")
    check_survey_velocity(velocity, axes)
    checks.positive("velocity", velocity)
    geometry = inputs.buried(gather_geometry(axes), depth)
    return lambda shots: delay + direct_times(geometry.of_shots(shots), velocity, gradient=gradient)


class Control:
    """The quality control of each of a file's `cubes`: it writes the masks and keeps a report."""

    def __init__(self, axes: Axes, out: rsf.Writer, cubes: int) -> None:
        rsf.session().reserve(16 * axes.shot.n * axes.receiver.n, "maskout=")
        self.inspector = Inspector(axes)
        self.report: list[str] = []
        self._shots, self._out, self._cubes, self._done = axes.shot.n, out, cubes, 0

    def add(self, findings: Findings) -> None:
        self.inspector.add(findings)
        if findings.shots.stop >= self._shots:
            faults = self.inspector.faults()
            self._out.write(faults.mask.astype(np.float32))
            self._done += 1
            which = f"cube {self._done}: " if self._cubes > 1 else ""
            self.report += [which + line for line in faults.report()]


if __name__ == "__main__":
    main()
