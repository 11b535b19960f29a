#!/usr/bin/env python3
"""Plan a walkaway VSP for virtual sources: how far must the shots go to light a reflector?

Rays turn in the velocity vel + grad z. The well is vertical at x=0, the reflector is at
x=-distance, and the shots walk towards positive x. The dip is 0 for a flat bed, 90 for a vertical
flank that faces the well, and more for an overhang.

The output is the x of the shot, with depth on axis 1, dip on axis 2 and receiver on axis 3. Without
receivers it is for normal incidence. Where no shot will do, all outputs hold 1e30. For one
reflector the answer is also printed, and at a terminal no output file is needed.

Main parameters: vel grad depth dip distance
Keywords: survey design, salt flank

Examples:
  sfvsaperture vel=2200 grad=0.4 depth=2500 dip=110 distance=1000
  sfvsaperture vel=2200 grad=0.4 depth=100 ddepth=100 ndepth=50 dip=0 ndip=150 > chart.rsf
  sfvsaperture vel=2200 grad=0.4 depth=2500 dip=110 distance=1000 r0=500 dr=250 nr=17
      maxoffset=10000 rays=fan.rsf
"""

from functools import partial

import numpy as np

from vsm import checks
from vsm.arrays import Float64
from vsm.cli import rsf
from vsm.cli.program import program
from vsm.errors import ParameterError
from vsm.imaging.aperture import Walkaway, ray_fan, walkaway
from vsm.imaging.velocity import LinearVelocity
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axis
from vsm.survey.requirements import check_velocity

#: Stands for infinity, which RSF programs do not take.
NEVER = 1e30


@program("sfvsaperture", names={"gradient": "grad", "receiver": "r0"})
def main(par: rsf.Par) -> None:
    vel = par.float("vel")
    # velocity at the surface
    grad = par.float("grad")
    # increase of the velocity with depth, in 1/s
    distance = par.float("distance", 0.0)
    # horizontal distance from the well to the reflector
    depth = par.float("depth")
    # depth of the reflector, or the first of several
    ndepth = par.int("ndepth", 1)
    # number of depths
    ddepth = par.float("ddepth")
    # step between the depths
    dip = par.float("dip")
    # dip of the reflector in degrees, or the first of several
    ndip = par.int("ndip", 1)
    # number of dips
    ddip = par.float("ddip", 1.0)
    # step between the dips, in degrees
    r0 = par.float("r0")
    # depth of the first receiver in the well; without it, the reflection is at normal incidence
    nr = par.int("nr", 1)
    # number of receivers
    dr = par.float("dr")
    # step between the receivers in depth
    maxoffset = par.float("maxoffset")
    # leave out shots that are further than this from the well
    unit = par.string("unit", "m")
    # unit of length, for the labels
    time = par.string("time")
    # output: the time of the reflection, which the record must reach
    crossing = par.string("crossing")
    # output: the depth at which the ray from the shot passes the well: the virtual source
    rays = par.string("rays")
    # output: the ray paths for one reflector: x,z on axis 1, points on 2, rays on 3
    if vel is None or grad is None:
        raise ParameterError("vel" if vel is None else "grad", "is needed")
    check_velocity("vel", vel, unit)
    velocity = LinearVelocity(vel, grad)
    plan = partial(walkaway, velocity, max_offset=maxoffset)
    axes = [
        _axis(("ndepth", "depth", "ddepth"), ndepth, depth, ddepth, "Depth", unit),
        _axis(("ndip", "dip", "ddip"), ndip, dip, ddip, "Dip", "degrees"),
    ]
    single = ndepth == ndip == 1
    receivers = None
    if r0 is None:
        par.unused("without r0=", "nr", "dr")
    else:
        axes.append(_axis(("nr", "r0", "dr"), nr, r0, dr, "Receiver depth", unit))
        receivers = axes[2].values
    ends = [np.array([axis.origin, axis.last]) for axis in axes]
    plan(ends[0], ends[1], distance, None if receivers is None else ends[2])

    quiet = single and not rsf.session().has_output
    outputs = {
        "offset": None if quiet else _described(rsf.Output(), axes, "Shot offset", unit),
        "time": _described(rsf.Output("time"), axes, "Time", "s") if time else None,
        "crossing": _described(rsf.Output("crossing"), axes, "Depth", unit) if crossing else None,
    }
    if rays:
        if not single or receivers is None:
            raise ParameterError("rays", "needs one depth, one dip, and receivers (r0=)")
        rsf.budget().require(2**15 * nr, "the fan of rays")
        point = axes[0].origin, axes[1].origin, distance
        _write_fan(ray_fan(velocity, *point, receivers, max_offset=maxoffset), unit)
    rsf.begin()

    for rows in blocks(ndip * nr, 2**16 // ndepth):
        receiver, column = np.divmod(np.arange(rows.start, rows.stop)[:, None], ndip)
        well = None if receivers is None else receivers[receiver]
        shots = plan(axes[0].values, axes[1].values[column], distance, well)
        for name, output in outputs.items():
            if output is not None:
                values = getattr(shots, name)
                output.write(np.where(np.isinf(values), output.blank or NEVER, values))
    if single:
        _report(plan(axes[0].origin, axes[1].origin, distance, receivers), unit)


def _axis(
    names: tuple[str, str, str],
    n: int,
    origin: float | None,
    step: float | None,
    label: str,
    unit: str,
) -> Axis:
    checks.between(names[0], n, 1, 100_000)
    checks.positive(names[2], step)
    if origin is None:
        raise ParameterError(names[1], "is needed")
    if n == 1:
        rsf.session().par.unused(f"without {names[0]}=", names[2])
    elif step is None:
        raise ParameterError(names[2], f"is needed with {names[0]}=")
    return Axis(n, origin, step or 1.0, label, unit)


def _described(output: rsf.Writer, axes: list[Axis], label: str, unit: str) -> rsf.Writer:
    output.set_axes(axes)
    output.put("label", label)
    output.put("unit", unit)
    return output


def _write_fan(paths: Float64, unit: str) -> None:
    if not len(paths):
        raise ParameterError("rays", "there are none: no shot's reflection reaches these receivers")
    axes = [
        Axis(2, label="x, z"),
        Axis(paths.shape[1], label="Point"),
        Axis(len(paths), label="Ray"),
    ]
    _described(rsf.Output("rays"), axes, "Position", unit).write(paths)


def _report(shots: Walkaway, unit: str) -> None:
    def span(values: Float64) -> str:
        ends = (f"{end:.6g}" for end in (values.min(), values.max()))
        return f"{' to '.join(dict.fromkeys(ends))} {unit}"

    lit, crosses = np.isfinite(shots.offset), np.isfinite(shots.crossing)
    if not lit.any():
        rsf.say("no shot within reach lights this reflector")
        return
    served = f" for {lit.sum()} of {lit.size} receivers" if lit.size > 1 else ""
    rsf.say(f"shoot at {span(shots.offset[lit])} from the well{served}")
    if lit.sum() > 2:
        rsf.say(f"half of them need no more than {np.median(np.abs(shots.offset[lit])):.5g} {unit}")
    rsf.say(f"record for {shots.time[lit].max():.3g} s")
    if crosses.any():
        rsf.say(f"the shots' rays pass the well at depth {span(shots.crossing[crosses])}")


if __name__ == "__main__":
    main()
