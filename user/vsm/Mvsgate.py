#!/usr/bin/env python3
"""Gate an arrival, to make the incident field of a virtual source.

Each trace is kept from before= seconds ahead of its arrival to after= seconds
behind it, and is zero elsewhere. The arrivals come from one of:

  picks=          a time for each trace
  vel=            the direct wave: a hyperbola, or turning rays with grad=
  tmin= tmax=     no arrival, but the same gate on every trace
  none of these   first breaks, picked on each gather

A first break is the onset of the arrival, which for a zero-phase wavelet is
about one period ahead of its peak. Make the gate long enough to hold the bubble
if sfspecdecon is to remove it. Axes beyond the third share picks= and geometry.

Examples:
  < down.rsf sfvsgate picked=picks.rsf > direct.rsf
  < down.rsf sfvsgate vel=1500 depth=290 taper=0.01 > direct.rsf
  < vs.rsf sfvsgate vel=2000 before=10 after=0.04 keep=outside > muted.rsf
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Float64
from vsm.cli import inputs, rsf
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.conditioning.gating import check_gate, gate
from vsm.conditioning.picking import first_breaks
from vsm.errors import ParameterError, warn
from vsm.io import survey
from vsm.runtime.resources import MB
from vsm.survey.axes import Axes, Axis, is_depth, is_offset
from vsm.survey.geometry import Geometry, gather_geometry
from vsm.survey.requirements import check_survey_velocity, require_positions
from vsm.survey.traveltimes import direct_times

#: Gives the arrival times of some shots, from their slice of axis 3 and their samples.
Arrivals = Callable[[slice, Float32], Float64]


@program("sfvsgate", names={"gradient": "grad"})
def main(par: rsf.Par) -> None:
    before = par.float("before", 0.05)
    # seconds kept ahead of the arrival; if negative, the gate opens behind it
    after = par.float("after", 0.2)
    # seconds kept behind the arrival
    taper = par.float("taper", 0.0)
    # seconds of raised cosine inside each end of the gate
    keep = par.string("keep", "inside")
    # [inside,outside] write the gate, or all that it removes
    par.string("picks")
    # arrival times, one for each trace: RSF with receivers on axis 1, or a text table
    vel = par.float("vel")
    # velocity of the direct wave; with grad=, the velocity at depth zero
    grad = par.float("grad", 0.0)
    # increase of vel= with depth, in 1/s
    depth = par.float("depth")
    # depth of the receivers below the shots, for vel=; the default is that of the stations, or 0
    delay = par.float("delay", 0.0)
    # seconds added to the times from vel=, for a delayed wavelet or a refractor's intercept
    tmin = par.float("tmin")
    # start of a fixed gate, in seconds; the default is the start of the trace
    tmax = par.float("tmax")
    # end of a fixed gate, in seconds; the default is the end of the trace
    par.string("sou")
    # shot positions, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # receiver positions, x,z or x,y,z; the default is the stations of the input
    picked = par.string("picked")
    # output: the arrival time of each trace, in seconds, with receivers on axis 1
    checks.one_of("keep", keep, ("inside", "outside"))
    for end in ("tmin", "tmax"):
        par.exclusive("picks", "vel", end)
    if vel is None:
        par.unused("without vel=", "grad", "depth", "delay")

    data = rsf.Input()
    inputs.locate(data)
    axes = survey.survey_axes(data.header)
    block_bytes = MB
    if tmin is not None or tmax is not None:
        par.unused("on a fixed gate", "before", "after", "picked")
        before, after = fixed_gate(axes.time, tmin, tmax, taper)
        arrivals = known(np.broadcast_to(0.0, axes.shape[:2]))
    elif "picks" in par.given:
        arrivals = known(inputs.read_values("picks", axes.shape[:2]))
    elif vel is not None:
        # Between receivers in a well, the offset is the distance; only a gradient needs depths.
        if not (is_offset(axes.receiver) and is_depth(axes.receiver)):
            require_positions(axes, "vel=")
        elif grad:
            raise ParameterError(
                "grad", "needs depths, not offsets; correlate with layout=receiver"
            )
        check_survey_velocity(vel, axes)
        arrivals = direct(inputs.buried(gather_geometry(axes), depth), vel, grad, delay)
    else:
        arrivals = picker(axes)
        block_bytes = 8 * MB  # the picker is quicker on several gathers at once
    check_gate(before, after, taper)

    out = rsf.Output()
    times_out = rsf.Output("picked") if picked else None
    if times_out is not None:
        times_out.set_axes(data.axes[1:] or [data.axis(2)])
        times_out.put("label", "Time")
        times_out.put("unit", "s")
    missed = []

    def work(shots: slice, block: Float32) -> tuple[Float32, Float64]:
        times = arrivals(shots, block)
        missed.append(
            np.sum((times + after < axes.time.origin) | (times - before > axes.time.last))
        )
        part = replace(axes, shot=axes.shot[shots])
        outside = keep == "outside"
        gated = gate(
            block, part, times, before=before, after=after, taper=taper, complement=outside
        )
        return gated, times

    stream([data], [out, times_out], work, workspace=10, block_bytes=block_bytes)
    if (share := sum(missed) / data.count(1)) > 0.5:
        warn(
            f"{share:.0%} of the gates miss the record, which ends at {axes.time.last:g} s; "
            "check the units of the times, lengths and velocity"
        )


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


def known(times: Float64) -> Arrivals:
    return lambda shots, _: times[shots]


def direct(geometry: Geometry, velocity: float, gradient: float, delay: float) -> Arrivals:
    def times(shots: slice, _: Float32) -> Float64:
        return delay + direct_times(geometry.of_shots(shots), velocity, gradient=gradient)

    checks.positive("velocity", velocity)
    return times


def picker(axes: Axes) -> Arrivals:
    geometry = gather_geometry(axes)

    def times(shots: slice, block: Float32) -> Float64:
        part = geometry.of_shots(shots)
        return first_breaks(block, replace(axes, shot=axes.shot[shots]), geometry=part)

    return times


if __name__ == "__main__":
    main()
