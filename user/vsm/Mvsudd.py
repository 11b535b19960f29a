#!/usr/bin/env python3
"""Virtual sources by up-down deconvolution, one receiver gather at a time, in 2D or 3D.

It divides the upgoing field, on the standard input, by the downgoing one, plane wave by plane
wave along the shots. That removes the source, the water layer and its multiples. The shots must
be on a regular line or area, where sfvsshots puts them; the receivers may be any distance apart.
It is exact for flat layers. With vz= the input is the pressure, and it separates the waves itself,
which is quicker. The output has lag, receiver and virtual source.

Main parameters: down vz freq sources maxoffset maxlag
Keywords: interferometry, redatuming, OBN, time-lapse

Examples:
  < p.rsf sfupdown vz=vz.rsf along=shots down=down.rsf | sfvsudd down=down.rsf freq=15 > vs.rsf
  < p.rsf sfvsudd vz=vz.rsf sources=grid maxoffset=500 > vs.rsf
"""

from collections.abc import Iterator
from typing import Any, cast

from vsm.arrays import Float32, Float64
from vsm.cli import inputs, rsf
from vsm.cli.cluster import task_pool
from vsm.cli.parameters import numbers
from vsm.cli.program import program
from vsm.cli.regroup import Regrouped, each_receiver, threads_for
from vsm.io import polarity, survey
from vsm.redatuming.coverage import Coverage, Flaw, VirtualSources
from vsm.redatuming.udd import Division, UpDownDeconvolution
from vsm.survey.carpet import Carpet


@program("sfvsudd", names={"shots": "data"})
def main(par: rsf.Par) -> None:
    par.string("down")
    # file: the downgoing field, on the axes of the input
    vz = par.string("vz")
    # file: vertical velocity, in place of down=; the input is then the pressure
    rho = par.float("rho", 1000.0)
    # with vz=: density of the water, in kg/m3
    where = par.string("sources", "receivers")
    # [receivers,grid] virtual sources at the receivers, or at the points of the shots' grid
    maxoffset = par.float("maxoffset")
    # traces are zero beyond this offset; the default is a quarter of the width of the shots
    jump = par.int("jump", 1)
    # with sources=grid: use every so many points, in each direction
    aperture = par.float("aperture")
    # use the shots this far each way from a receiver; the default is vel times the record's length
    vel = par.float("vel")
    # nominal velocity of the water, in the header's unit of length; the default is 1500 m/s
    par.string("sou")
    # file: shot positions, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # file: receiver positions, x,z or x,y,z; the default is the stations of the input
    scheduler = par.string("scheduler")
    # address of a Dask scheduler, or its scheduler file, to run on
    workers = par.int("workers")
    # start this many local Dask workers instead of using a scheduler
    par.exclusive("down", "vz")
    if not vz:
        par.unused("without vz=", "rho")
    if where != "grid":
        par.unused("without sources=grid", "jump")

    up = rsf.Input()
    inputs.locate(up)
    survey.require_cube(up.header)
    survey.require_fixed_receivers(up.header)
    axes = survey.survey_axes(up.header)
    down = rsf.Input("vz") if vz else rsf.Input("down")
    inputs.require_same_axes(down, up)
    if vz:
        polarity.check_positive_down(down.header)
    carpet = Carpet(axes, vel, "up-down deconvolution")
    coverage = Coverage(carpet, aperture)
    sources = VirtualSources(coverage, cast(Any, where), maxoffset, jump)
    job = UpDownDeconvolution(coverage, _division(par, axes.time.step), rho if vz else None)
    virtual = rsf.Output()
    virtual_axes = [job.lags, axes.receiver, sources.axis]
    virtual.set_axes(virtual_axes)
    receivers = range(axes.receiver.n)
    most = max(len(sources.of(i)) for i in receivers)
    cost = 8 * axes.shot.n * axes.time.n + job.workspace + 24 * most * axes.time.n
    threads = threads_for(cost)
    rsf.begin(rsf.Estimate(cost * threads, 8 * up.size + virtual.size))

    with (
        Regrouped.of(up) as ups,
        Regrouped.of(down) as downs,
        Regrouped(virtual_axes, "the output") as results,
        task_pool(scheduler, workers) as pool,
    ):
        flaws: list[Flaw] = []

        def task(i: int) -> Task:
            return i, ups[i], downs[i], sources.positions[sources.of(i)]

        def keep(result: tuple[Float32, Flaw]) -> None:
            results.put(len(flaws), sources.of(len(flaws)), result[0])
            flaws.append(result[1])

        if pool.remote:
            pool.budget.require(cost, "one receiver gather")
            done: Iterator[tuple[Float32, Flaw]] = pool.map(_run, job, map(task, receivers))
            each_receiver(receivers, lambda _: next(done), keep, threads=1)
        else:
            each_receiver(receivers, lambda i: _run(job, task(i)), keep, threads=threads)
        job.report(flaws)
        if job.chosen_frequency:
            rsf.say(f"shaped to freq={job.chosen_frequency:g}, the most that the sampling carries")
        results.write_to(virtual)


#: A receiver, its upgoing and downgoing gathers, and the positions of its virtual sources.
Task = tuple[int, Float32, Float32, Float64]


def _run(job: UpDownDeconvolution, task: Task) -> tuple[Float32, Flaw]:
    return job(*task)


def _division(par: rsf.Par, step: float) -> Division:
    # Group: The result
    maxlag = par.float("maxlag")
    # largest lag in seconds; the default is the length of the input
    band = par.string("band")
    # pass band in Hz: four corners f1,f2,f3,f4, or the two that are passed whole
    freq = par.float("freq")
    # shape the result to a Ricker wavelet of this peak frequency; by default the grid sets it
    par.string("wavelet")
    # file: one trace to shape the result to, in place of a Ricker wavelet
    angle = par.float("angle", 30.0)
    # radiate evenly up to this many degrees in the water, and fade to nothing at twice as many
    eps = par.float("eps")
    # damping as a fraction of each frequency's greatest power; by default it follows the noise
    half = par.string("half")
    # [even,odd,noise] use every second shot; noise is half of the even result minus the odd
    corners = numbers("band", band)
    wavelet = inputs.read_wavelet(freq, step)
    return Division(maxlag, corners, wavelet, angle, eps, cast(Any, half))


if __name__ == "__main__":
    main()
