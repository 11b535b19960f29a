#!/usr/bin/env python3
"""Reverse-time migration of virtual-source or real data, prestack or zero-offset, in 2D.

Pressure traces are sent back from the receivers, which may be in a well, by acoustic finite
differences. Each image point takes that field at the traveltime from the source, which is exact in
a linear gradient and solves the eikonal equation in a model, so no wavefield is stored. Waves
travel on the grid of the image, which must hold the receivers. Mute the direct wave first.

Main parameters: vel grad zerooffset nz dz nx dx
Keywords: RTM, VSP, salt flank

Examples:
  < vs.rsf sfvsrtm vel=2200 grad=0.4 rec=well.rsf ox=-2000 dx=15 nx=140 dz=15 > image.rsf
  < vs.rsf sfvsrtm vel=vp.rsf rec=well.rsf zerooffset=y refine=2 > quick-look.rsf
"""

from vsm.cli import migration, rsf
from vsm.cli.cluster import task_pool
from vsm.cli.parameters import numbers
from vsm.cli.program import program
from vsm.engine.rtm import migrate
from vsm.engine.run import RunContext
from vsm.engine.traces import FileTraces
from vsm.imaging.rtm import ReverseTime
from vsm.io import survey


@program("sfvsrtm", names=migration.NAMES | {"zero_offset": "zerooffset"})
def main(par: rsf.Par) -> None:
    par.string("vel")
    # file: velocity; a number, or an RSF model with depth on axis 1 and x, if it varies, on axis 2
    par.float("grad", 0.0)
    # with a number for vel, the velocity at depth z is vel + grad z; in 1/s
    zerooffset = par.bool("zerooffset", False)
    # migrate only traces with the source at the receiver, in one run; one gather is a section
    depth = par.float("depth")
    # depth of the receivers; the default is that of their stations, or 0
    soudepth = par.float("soudepth")
    # depth of the sources; by default their stations', but with depth= 0, or that for virtual ones
    par.string("sou")
    # file: source positions, x,z; virtual sources take theirs from rec by default
    par.string("rec")
    # file: receiver positions, x,z; with offset on axis 2, all that the spread moves over
    # Group: The image
    nz = par.int("nz")
    # number of depths; the default grid is that of the model, or covers stations and record
    oz = par.float("oz")
    # first depth of the image
    dz = par.float("dz")
    # depth step of the image
    nx = par.int("nx")
    # number of columns of the image
    ox = par.float("ox")
    # x of the first column
    dx = par.float("dx")
    # step between columns
    # Group: The waves
    refine = par.int("refine", 1)
    # the finite differences divide each cell of the image this many times in x and depth
    band = par.string("band")
    # pass band in Hz: four corners f1,f2,f3,f4, or the two that are passed whole
    phase = par.float("phase", 0.0)
    # rotation of the wavelet in degrees; without it, reflectors have the recorded wavelet
    scheduler = par.string("scheduler")
    # address of a Dask scheduler, or its scheduler file, to spread the shots over
    workers = par.int("workers")
    # start this many local Dask workers, in place of a scheduler
    if zerooffset:
        par.unused("with zerooffset=y, which is one run", "scheduler", "workers")

    data = rsf.Input()
    axes = survey.survey_axes(data.header)
    velocity = migration.read_velocity("vel", "grad", axes)
    spread = migration.read_spread(data, depth, soudepth, section=zerooffset and axes.shot.n == 1)
    grid = migration.image_grid((nz, oz, dz), (nx, ox, dx), axes, spread, (velocity, velocity))
    job = ReverseTime(
        axes.time, spread, grid, velocity, zerooffset, numbers("band", band), phase, refine
    )
    out = rsf.Output()
    out.set_axes([grid.depth, grid.x])
    with task_pool(scheduler, workers) as pool:
        context = RunContext(pool, rsf.session().scratch, None, rsf.begin, rsf.progress)
        image = migrate(job, FileTraces(data), context)
    out.write(image)


if __name__ == "__main__":
    main()
