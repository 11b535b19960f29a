#!/usr/bin/env python3
"""Measure the interval velocities of a well by the virtual checkshot.

The input is one shot, a walkaway or an area of shots into the levels of a well,
which may be deviated. Correlation gives each shot's delay from level to level.
The delay is greatest for the stationary shot, whose wave runs along the well,
and is then the time through the rock, whatever lies above. Where the shots are
too few to show that maximum, straight rays correct for their offset.

The output has one velocity for each receiver, or 0 where no arrival is heard.
Broken channels are left out, and their neighbours give their velocities. For S
waves, give the component that holds them, and arrival=strongest or picks=.

Main parameters: rec arrival span uncertainty timedepth table
Keywords: VSP, borehole, checkshot, interval velocity, DAS

Examples:
  < vsp.rsf sfvscheckshot rec=levels.csv table=log.csv > velocity.rsf
  < radial.rsf sfvscheckshot arrival=strongest uncertainty=error.rsf > vs.rsf
"""

from typing import cast

from vsm.arrays import Float32
from vsm.cli import inputs, rsf
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.engine.checkshot import Arrival, ShotTimer
from vsm.io import survey
from vsm.redatuming.checkshot.velocities import check_span, velocity_log
from vsm.survey.well import Well


@program("sfvscheckshot")
def main(par: rsf.Par) -> None:
    arrival = par.string("arrival", "first")
    # [first,strongest] the wave to time: the first, for P, or the strongest, for S
    span = par.float("span")
    # length of hole for each velocity; the default is five levels, or more if dense or noisy
    par.string("picks")
    # file: times within a period of the wave to time, one for each trace
    par.string("mask")
    # file: 0 for each trace to leave out, with receivers on axis 1
    par.string("sou")
    # file: shot positions, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # file: receiver positions, x,z or x,y,z; the default is the stations or depths of the input
    par.string("uncertainty")
    # output: half the width of each velocity's 95% interval
    par.string("timedepth")
    # output: the vertical one-way time from the top level to each level, in seconds
    par.string("table")
    # output: CSV with each level's depth, velocity, uncertainty and time, and what they rest on
    par.exclusive("picks", "arrival")

    data = rsf.Input()
    survey.require_cube(data.header)
    inputs.locate(data)
    axes = survey.survey_axes(data.header)
    well = Well.of(axes)
    check_span(well, span)
    picks, mask = (
        inputs.read_values(tag, axes.shape[:2], axes.shape[1:2], unpicked=tag == "picks")
        if tag in par.given
        else None
        for tag in ("picks", "mask")
    )
    rsf.session().reserve(ShotTimer.held_bytes(axes), "holding the time of every trace")
    timer = ShotTimer(well, axes, cast(Arrival, arrival), picks, mask)

    speed = f"{well.unit}/s" if well.unit else ""
    outputs = {"velocity": curve(None, data, "Interval velocity", speed)}
    if "uncertainty" in par.given:
        outputs["uncertainty"] = curve("uncertainty", data, "Uncertainty", speed)
    if "timedepth" in par.given:
        outputs["time"] = curve("timedepth", data, "Time", "s")
    table = rsf.output_file("table") if "table" in par.given else None

    def work(shots: slice, block: Float32) -> tuple[()]:
        timer.add(shots, block)
        return ()

    stream([data], [], work, workspace=timer.workspace)
    log = velocity_log(well, timer.timed, span)
    for name, output in outputs.items():
        output.write(getattr(log, name))
    if table is not None:
        table.write_text(log.to_csv())
    rsf.say(log.summary())


def curve(tag: str | None, data: rsf.Reader, label: str, unit: str) -> rsf.Writer:
    """An output with one value for each receiver of `data`."""
    output = rsf.Output(tag)
    output.set_axes([data.axis(2)])
    output.put("label", label)
    output.put("unit", unit)
    return output


if __name__ == "__main__":
    main()
