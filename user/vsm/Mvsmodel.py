#!/usr/bin/env python3
"""Model a 2D acoustic or elastic survey by finite differences, to test virtual sources on.

The input is the P velocity, with depth on axis 1 and x on axis 2. Absorbing edges are added around
it. Shots and receivers may lie anywhere inside it, on or off the grid. The output has the axes
time, receiver and shot. Depth, vertical force and vertical velocity are positive down.

Where it takes fewer runs, the receivers are fired in place of the shots; all kinds of source then
come from the same runs. Over flat layers, one run serves every shot at one depth, and one column is
model enough. The grid needs 3 points in the shortest wavelength, which for a Ricker wavelet means
a step of at most vmin / (6.7 freq). It needs Devito and a C compiler.

Main parameters: freq nt dt sou rec vs den
Keywords: modelling, synthetic, finite differences

Example:
  < vp.rsf sfvsmodel vs=vs.rsf den=rho.rsf freq=25 nt=500 dt=0.002
      ns=161 s0=0 ds=10 sz=15 nr=41 r0=600 dr=10 rz=430 vz=vz.rsf > p.rsf
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from vsm import checks
from vsm.arrays import Float64
from vsm.cli import inputs, rsf
from vsm.cli.cluster import task_pool
from vsm.cli.program import program
from vsm.engine.modeling import Campaign
from vsm.errors import FileError, ParameterError
from vsm.modeling.earth import Earth
from vsm.modeling.survey import SOURCES, Plan, Scheme
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axis, is_time
from vsm.survey.geometry import Geometry, line, placed
from vsm.survey.requirements import check_velocity
from vsm.survey.units import metres_per

NAMES = {"vp": "data", "time": "dt", "component": "record", "edge": "nb"}
#: More shots or receivers than this are a slip of the keyboard.
MAX_STATIONS = 1_000_000


@program("sfvsmodel", names=NAMES)
def main(par: rsf.Par) -> None:
    par.string("vs")
    # file: S velocity, on the axes of the input; 0 is fluid; without it the model is acoustic
    par.string("den")
    # file: density, on the axes of the input
    rho = par.float("rho", 1000.0)
    # a constant density, in place of den
    free = par.bool("free", True)
    # y: the first row of the model is a free surface; n: the top absorbs
    nt = par.int("nt")
    # number of time samples
    dt = par.float("dt")
    # interval of the time samples in seconds; it is independent of the time step
    t0 = par.float("t0", 0.0)
    # time of the first sample; the wavelet is centred on zero
    freq = par.float("freq")
    # peak frequency of a zero-phase Ricker wavelet, in Hz
    par.string("wavelet")
    # file: one trace to use as the wavelet, at any sampling
    par.string("sou")
    # file: shot positions, x,z; in place of ns, s0, ds and sz
    # Group: Level lines of stations
    ns = par.int("ns", 1)
    # number of shots on a level line
    s0 = par.float("s0")
    # x of the first shot
    ds = par.float("ds")
    # shot spacing
    sz = par.float("sz")
    # depth of the shots
    par.string("rec")
    # file: receiver positions, x,z; in place of nr, r0, dr and rz
    nr = par.int("nr", 1)
    # number of receivers on a level line
    r0 = par.float("r0")
    # x of the first receiver
    dr = par.float("dr")
    # receiver spacing
    rz = par.float("rz")
    # depth of the receivers
    # Group: Sources and components
    source = par.string("source", "explosion")
    # [explosion,fz,fx] the wavelet is a rate of injected volume, a vertical or a horizontal force
    record = par.string("record", "p")
    # [p,vz,vx] what the standard output holds: pressure, vertical or horizontal velocity
    par.string("p")
    # output: the pressure, from the kind of source in source=
    par.string("vz")
    # output: the vertical velocity from the kind of source in source=
    par.string("vx")
    # output: the horizontal velocity from the kind of source in source=
    par.string("fz_p")
    # output: the pressure from vertical forces
    par.string("fz_vz")
    # output: the vertical velocity from vertical forces
    par.string("fz_vx")
    # output: the horizontal velocity from vertical forces
    par.string("fx_p")
    # output: the pressure from horizontal forces
    par.string("fx_vz")
    # output: the vertical velocity from horizontal forces
    par.string("fx_vx")
    # output: the horizontal velocity from horizontal forces
    # Group: The finite differences
    refine = par.int("refine", 1)
    # divide each cell this many times in x and z, at a cost of its cube
    nb = par.int("nb", 16)
    # cells in the absorbing layer
    step = par.float("step")
    # time step of the finite differences; the default is just below the largest stable one
    reciprocity = par.bool("reciprocity")
    # fire the receivers instead of the shots; the default is y where that is fewer runs
    scheduler = par.string("scheduler")
    # address of a Dask scheduler, or its scheduler file, to spread the runs over
    workers = par.int("workers")
    # start this many local Dask workers instead of using a scheduler

    scheme = Scheme(refine, nb, step, reciprocity)
    time = time_axis(nt, t0, dt)
    earth = read_earth(par, rho, free)
    unit = earth.distance.unit
    shots, shot_axis = stations(par, "sou", "Shot", (ns, s0, ds, sz), unit)
    receivers, receiver_axis = stations(par, "rec", "Receiver", (nr, r0, dr, rz), unit)
    par.exclusive("freq", "wavelet")
    wavelet = inputs.read_wavelet(None, time.step) or needed("freq", freq, "or wavelet=")

    tags = {None: (source, record)} | {c: (source, c) for c in SOURCES.values()}
    tags |= {f"{s}_{c}": (s, c) for s in ("fz", "fx") for c in SOURCES.values()}
    channels = {tag: channel for tag, channel in tags.items() if tag is None or tag in par.given}
    geometry = Geometry(shots, receivers)
    axes = time, placed(receiver_axis, receivers, unit), placed(shot_axis, shots, unit)
    plan = Plan(earth, geometry, time, wavelet, list(channels.values()), scheme)
    outputs = {tag: rsf.Output(tag) for tag in channels}
    for tag, out in outputs.items():
        out.set_axes(axes)
        out.put("label", "Pressure" if channels[tag][1] == "p" else "Particle velocity")
        out.put("unit", "")

    with task_pool(scheduler, workers) as pool:
        campaign = Campaign(plan, pool)
        runs, steps = len(campaign.runs), campaign.job.steps
        cells = math.prod(campaign.job.mesh.shape)
        if rsf.session().dry or rsf.session().common.verbose:
            rsf.say(
                f"{runs} {'reciprocal ' * plan.reciprocal}runs of {steps.n:,} steps of "
                f"{steps.step:.3g} s on {cells:,} cells: "
                f"{runs * steps.n * cells / 1e9:,.1f} billion updates"
            )
        rsf.begin(rsf.Estimate(memory=campaign.memory, scratch=campaign.size))
        with (
            rsf.progress(runs, "run") as advance,
            campaign.spilled(rsf.session().scratch, advance) as fetch,
        ):
            parts = blocks(len(receivers), 2**20 // time.n)
            for shot in range(len(shots)):
                for (tag, out), part in product(outputs.items(), parts):
                    out.write(plan.gather(channels[tag], shot, fetch, part))


def needed(name: str, value: float | None, otherwise: str = "") -> float:
    if value is None:
        raise ParameterError(name, f"is needed, {otherwise}".rstrip(", "))
    return value


def time_axis(nt: int | None, t0: float, dt: float | None) -> Axis:
    checks.between("nt", nt, 1, 1_000_000)
    checks.positive("dt", dt)
    return Axis(int(needed("nt", nt)), t0, needed("dt", dt), "Time", "s")


def read_earth(par: rsf.Par, rho: float, free: bool) -> Earth:
    par.exclusive("den", "rho")
    checks.positive("rho", rho)
    vp = rsf.Input()
    depth, distance = vp.axis(1), vp.axis(2)
    if len(vp.axes) > 2 or is_time(depth) or not vp.header.keys.get("d1"):
        raise FileError(
            vp.name, "must be a 2D model: depth on axis 1, with its step d1=, and x on 2"
        )
    if metres_per(distance.unit) not in (None, metres_per(depth.unit)) and depth.unit:
        raise FileError(vp.name, f"has depth in {depth.unit}, but x in {distance.unit}")
    if distance.n == 1:
        distance = replace(distance, step=depth.step)
    elif not vp.header.keys.get("d2"):
        raise FileError(vp.name, "needs its step in x, d2=")
    rsf.budget().require(3 * 4 * vp.size, "the model")
    sides = {tag: rsf.Input(tag) for tag in ("vs", "den") if tag in par.given}
    for side in sides.values():
        inputs.require_same_axes(side, vp)
    velocity, values = vp.read_all(), {tag: side.read_all() for tag, side in sides.items()}
    check_velocity("vp", float(velocity.max()), distance.unit or depth.unit)
    try:
        return Earth(
            velocity,
            depth,
            replace(distance, unit=distance.unit or depth.unit),
            vs=values.get("vs", 0.0),
            density=values.get("den", rho),
            free_surface=free,
        )
    except ParameterError as error:
        raise ParameterError(error.name.replace("density", "den"), error.problem) from None


def stations(
    par: rsf.Par,
    tag: str,
    label: str,
    level: tuple[int, float | None, float | None, float | None],
    unit: str,
) -> tuple[Float64, Axis]:
    """The positions in the file `tag`, or on a `level` line, and the axis that describes them."""
    keys = [key.replace("_", tag[0]) for key in ("n_", "_0", "d_", "_z")]
    if tag in par.given:
        par.unused(f"with {tag}=", *keys)
        points = inputs.read_positions(tag, unit=unit)
        count, x = len(points), points[:, 0]
        axis = Axis(count, x[0], (x[-1] - x[0]) / max(count - 1, 1) or 1.0, label, unit)
        regular = np.abs(line(axis, points[0, 2]) - points)[:, ::2].max() <= 1e-3 * abs(axis.step)
        return points, axis if regular else Axis(count, 1.0, label=f"{label} number")
    count, first, spacing, depth = level
    checks.between(keys[0], count, 1, MAX_STATIONS)
    origin = needed(keys[1], first, f"or {tag}=")
    axis = Axis(count, origin, needed(keys[2], spacing) if count > 1 else 1.0, label, unit)
    if axis.step == 0:
        raise ParameterError(keys[2], "must not be zero")
    return line(axis, needed(keys[3], depth)), axis


if __name__ == "__main__":
    main()
