#!/usr/bin/env python3
"""Make marine shots alike, and move them onto a regular line or area.

Evening measures each shot's strength and bubble against its neighbours, over all receivers, and
leaves every shot with the survey's mean signature. Measure on the pressure, and give the same
signatures to the other components. Gridding interpolates each receiver gather across wandering
lines and lost shots; the grid's points are listed on axis 3, line by line.

Main parameters: estimated signatures spacing
Keywords: virtual source, OBN, regularisation, signature, bubble

Examples:
  < p.rsf sfvsshots estimated=guns.rsf > p-grid.rsf
  < vz.rsf sfvsshots signatures=guns.rsf > vz-grid.rsf
"""

from contextlib import ExitStack
from functools import partial

from vsm.cli import inputs, rsf
from vsm.cli.program import program
from vsm.cli.regroup import Regrouped, each_receiver, threads_for
from vsm.conditioning.evening import ShotFilter, SignatureEstimate
from vsm.conditioning.gridding import Gridding
from vsm.errors import FileError, ParameterError
from vsm.io import survey
from vsm.survey.axes import Axes, is_lag
from vsm.survey.carpet import Carpet
from vsm.survey.geometry import positions_of
from vsm.survey.grid import ShotGrid
from vsm.survey.requirements import other_stations

#: The memory that the work on a receiver takes, in its gathers, and that all receivers share.
WORKSPACE, SHARED = 7, 9


@program("sfvsshots", names={"shots": "data"})
def main(par: rsf.Par) -> None:
    even = par.bool("even", True)
    # take out the differences between the shots' signatures
    length = par.float("length", 0.5)
    # length in seconds of the signatures that are estimated; it must hold the bubble
    estimated = par.string("estimated")
    # output: each shot's signature, relative to the mean one
    signatures = par.string("signatures")
    # file: signatures to take out, as estimated= wrote them for another component
    grid = par.bool("grid", True)
    # move the shots onto a regular grid
    spacing = par.float("spacing")
    # distance between the grid's points; the default is that between shots along their lines
    like = par.string("like")
    # file: a gridded survey, whose grid to use
    vel = par.float("vel")
    # nominal velocity of the water, in the header's unit of length; the default is 1500 m/s
    par.string("sou")
    # file: shot positions, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # file: receiver positions, x,z or x,y,z; the default is the stations of the input
    _check_choices(par, even, grid)

    data = rsf.Input()
    inputs.locate(data)
    survey.require_cube(data.header)
    survey.require_fixed_receivers(data.header)
    axes = survey.survey_axes(data.header)
    carpet = Carpet(axes, vel, "evening and gridding shots")
    estimate = SignatureEstimate(carpet, length) if even and not signatures else None
    evening = _given_signatures(axes) if signatures else None
    gridding = None
    if grid:
        target = _grid_like(carpet) if like else ShotGrid.covering(carpet.shots, spacing)
        gridding = Gridding(carpet, target)
    shots = gridding.axes.shot if gridding else axes.shot
    output = rsf.Output()
    if gridding:
        output.set_axes([data.axis(1), axes.receiver, shots])
    found = rsf.Output("estimated") if estimated else None
    if found is not None and estimate is not None:
        found.set_axes([estimate.lags, axes.shot])

    gather, gridded = (4 * axes.time.n * n for n in (axes.shot.n, shots.n))
    cost = WORKSPACE * gather + 3 * gridded
    if estimate is not None:
        cost = max(cost, WORKSPACE * gather * max(g.stop - g.start for g in estimate.groups))
    held = SHARED * gather * even + 400 * shots.n * grid
    threads = threads_for(cost, held)
    scratch = (gather + gridded * grid) * axes.receiver.n
    rsf.begin(rsf.Estimate(held + cost * threads, scratch))

    with ExitStack() as files:
        gathers = results = files.enter_context(Regrouped.of(data))
        if estimate is not None:
            measured = estimate.run(gathers.__getitem__, partial(each_receiver, threads=threads))
            evening = ShotFilter(measured, estimate.lags, axes.time)
            if found is not None:
                found.write(measured)
        if shots.n != axes.shot.n:
            results = files.enter_context(
                Regrouped([axes.time, axes.receiver, shots], "the output")
            )
        doubts: list[bool] = []

        def work(receiver: int) -> bool:
            gather = gathers[receiver] if evening is None else evening(gathers[receiver])
            results[receiver], doubt = gridding(receiver, gather) if gridding else (gather, False)
            return doubt

        each_receiver(range(axes.receiver.n), work, doubts.append, threads=threads)
        if gridding:
            gridding.report(doubts)
        results.write_to(output)


def _check_choices(par: rsf.Par, even: bool, grid: bool) -> None:
    par.exclusive("spacing", "like")
    if not even:
        par.unused("with even=n", "length", "estimated", "signatures")
    if "signatures" in par.given:
        par.unused("with signatures=", "length", "estimated")
    if not grid:
        par.unused("with grid=n", "spacing", "like")
    if not (even or grid):
        raise ParameterError("grid", "leaves nothing to do, since even=n too")


def _given_signatures(axes: Axes) -> ShotFilter:
    file = rsf.Input("signatures")
    if not is_lag(file.axis(1)) or file.count(1) != axes.shot.n or file.count(2) != 1:
        problem = f"must be what estimated= wrote: a trace for each of the {axes.shot.n} shots"
        raise FileError(file.name, problem)
    if difference := other_stations(file.axis(2), axes.shot):
        raise FileError(file.name, f"is from other shots: they and the input's are {difference}")
    signatures = file.read_all().reshape(axes.shot.n, -1)
    return ShotFilter(signatures, survey.time_axis(file.header), axes.time)


def _grid_like(carpet: Carpet) -> ShotGrid:
    file = rsf.Input("like")
    shots = file.axis(3)
    grid = ShotGrid.of(positions_of(shots, carpet.unit)) if shots.n > 12 else None
    if grid is None:
        raise FileError(file.name, "its shots are not on a regular grid")
    return grid


if __name__ == "__main__":
    main()
