#!/usr/bin/env python3
"""Prestack Kirchhoff depth migration of a survey or of virtual-source data, in 2D or 3D.

Axis 2 is the receiver, the offset or a list of neighbours. Stations may be anywhere, also in a
well. The two legs may have different velocities, for converted waves. Traveltimes are exact for a
constant velocity or gradient, and solve the eikonal equation in a model. The output has depth, or
vertical two-way time, on axis 1 and x on axis 2.

Where the stations cover an area, or with ny, oy or dy, the image is 3D and has y on axis 3. The
velocity may then vary with depth alone.

Main parameters: vel oz dz nz aperture incidence
Keywords: imaging, migration, PSDM

Examples:
  < vs.rsf sfvskirch vel=2000 depth=430 oz=430 dz=2 nz=200 incidence=45 > image.rsf
  < shots.rsf sfvskirch vel=vp.rsf recvel=vs.rsf flip=y rec=well.rsf > ps.rsf
  < nodes.rsf sfvskirch vel=1600 grad=0.7 oz=600 dz=10 nz=100 dx=25 angle=35 > cube.rsf
"""

from dataclasses import replace
from functools import partial

from vsm.cli import migration, rsf
from vsm.cli.program import program
from vsm.engine.kirchhoff import Strips
from vsm.imaging.areal import ArealKirchhoff
from vsm.imaging.filtering import Filters, Mutes
from vsm.imaging.kirchhoff import Kirchhoff
from vsm.imaging.time_depth import depth_to_time, longest_time
from vsm.io import survey
from vsm.runtime.threads import blocks


@program("sfvskirch", names=migration.NAMES)
def main(par: rsf.Par) -> None:
    par.string("vel")
    # file: velocity; a number, or an RSF model with depth on axis 1 and x, if it varies, on axis 2
    par.float("grad", 0.0)
    # with a number for vel, the velocity at depth z is vel + grad z; in 1/s
    recvel = par.string("recvel")
    # file: velocity from the reflector to the receiver, if it is not vel: a number or a model
    par.float("recgrad", 0.0)
    # with a number for recvel, its rise with depth; in 1/s
    depth = par.float("depth")
    # depth of the receivers; the default is that of their stations, or 0
    soudepth = par.float("soudepth")
    # depth of the sources; by default their stations', but with depth= 0, or that for virtual ones
    par.string("sou")
    # file: source positions, x,z or x,y,z; virtual sources take theirs from rec by default
    par.string("rec")
    # file: receiver positions, x,z or x,y,z; with offset on axis 2, all that the spread moves over
    # Group: The image
    nz = par.int("nz")
    # number of depths; the default grid is that of the model, or covers stations and record
    oz = par.float("oz")
    # first depth of the image
    dz = par.float("dz")
    # depth step of the image
    nx = par.int("nx")
    # number of columns of the image in x
    ox = par.float("ox")
    # x of the first column
    dx = par.float("dx")
    # step between columns in x
    ny = par.int("ny")
    # number of columns of a 3D image in y
    oy = par.float("oy")
    # y of the first column of a 3D image
    dy = par.float("dy")
    # step between columns in y; the default is the step in x
    # Group: Mutes and filters
    aperture = par.float("aperture")
    # largest horizontal distance from the midpoint of a trace to an image point
    angle = par.float("angle")
    # largest angle of either ray from the vertical at an image point, in degrees
    incidence = par.float("incidence")
    # largest reflection angle in degrees, which mutes direct waves and stretch
    flip = par.bool("flip", False)
    # reverse the polarity on one side of normal incidence, for converted waves in 2D
    antialias = par.float("antialias", 1.0)
    # strength of the operator anti-aliasing; 0 turns it off
    derivative = par.float("derivative", 0.5)
    # order of the time derivative, taken twice in 3D; 0.5 keeps the wavelet, 0 is a plain sum
    phase = par.float("phase", 0.0)
    # further rotation of the wavelet, in degrees
    # Group: An image in time
    time = par.bool("time", False)
    # convert the image to vertical two-way time
    datum = par.float("datum")
    # depth of time zero; the default is the top of the image
    nt = par.int("nt")
    # number of times; the default reaches the bottom of the image
    dt = par.float("dt")
    # time step of the image in seconds; the default is that of the data
    mutes, filters = Mutes(aperture, angle, incidence, flip), Filters(antialias, derivative, phase)
    if not time:
        par.unused("without time=y", "datum", "nt", "dt")
    if recvel is None:
        par.unused("without recvel=", "recgrad")

    data = rsf.Input()
    axes = survey.survey_axes(data.header)
    down = migration.read_velocity("vel", "grad", axes)
    up = down if recvel is None else migration.read_velocity("recvel", "recgrad", axes)
    asked = (nz, oz, dz), (nx, ox, dx), (ny, oy, dy)
    volume = None if (ny, oy, dy) == (None, None, None) else True
    spread = migration.read_spread(data, depth, soudepth, volume=volume)
    if spread.in_space:
        grid = migration.volume_grid(asked, axes, spread, (down, up))
    else:
        grid = migration.image_grid(*asked[:2], axes, spread, (down, up))
    method = ArealKirchhoff if spread.in_space else Kirchhoff
    strips = Strips(method(axes.time, spread, grid, (down, up), mutes, filters), rsf.budget())
    vertical = grid.depth
    if time:
        last = longest_time(grid, (down, up), datum)
        vertical = migration.chosen_axis("t", (nt, None, dt), 0.0, last, axes.time.step)
        vertical = replace(vertical, label="Time", unit="s")

    to_time = partial(
        depth_to_time, velocity=down, time=vertical, receiver_velocity=up, datum=datum
    )

    out = rsf.Output()
    out.set_axes([vertical, grid.x, *([grid.y] if grid.y else [])])
    spill = strips.passes > 1 and not data.seekable
    rsf.begin(rsf.Estimate(strips.memory, 4 * data.size if spill else 0, strips.passes))
    if spill:
        data.make_seekable(rsf.session().scratch)
    with rsf.progress(strips.passes * axes.shot.n) as advance:
        for strip, image in strips.images(data.read, advance):
            for part in blocks(len(image), 2**18 * grid.depth.n // (vertical.n * image[0].size)):
                out.write(to_time(image[part], strip.columns(part)) if time else image[part])
            del image


if __name__ == "__main__":
    main()
