#!/usr/bin/env python3
"""Read field files into a survey cube, for making virtual sources.

It reads SEG-Y, SU, SEG-2, miniSEED, SAC, fibre formats and bare samples. Traces may come in any
order. They are binned into time, receiver and shot; missing and dead traces become zeros, and
auxiliary ones are left out. Continuous records are first cut into shots. Stations on a regular
straight line get their coordinates on axes 2 and 3, and others are numbered. Their positions and
field numbers travel with the survey.

Without tape=, it bins RSF from the standard input: the trace list of sfsegyread, by its tfile,
or a survey with offset on axis 2, which it gives fixed receivers.

Main parameters: tape stations component times length
Keywords: SEG-Y, miniSEED, DAS, SPS

Examples:
  sfvsread tape=line.sgy > survey.rsf
  sfvsread tape=obc.sgy component=vertical keys=gdepth:gwdep > vz.rsf
  sfvsread tape=raw/ stations=geometry.csv > survey.rsf
  sfvsread tape=nodes/ component=down times=shots.csv length=4 stations=nodes.csv > vz.rsf
  sfvsread tape=fibre.bin shape=receiver:800,time dt=0.004 dz=1 > well.rsf
  < traces.rsf sfvsread tfile=headers.rsf > survey.rsf
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, cast

from vsm.cli import rsf
from vsm.cli.parameters import whole_numbers
from vsm.cli.program import program
from vsm.errors import FileError, ParameterError, VsmError
from vsm.io import survey, tables
from vsm.io.traces import madagascar, reading
from vsm.io.traces.cube import Cube
from vsm.io.traces.cutting import Cutting
from vsm.io.traces.files import Access
from vsm.io.traces.firing import read_firings
from vsm.io.traces.headerless import parse_shape
from vsm.io.traces.listing import TraceList
from vsm.io.traces.options import Binning, Decoding
from vsm.io.traces.station_files import read_stations


@program("sfvsread")
def main(par: rsf.Par) -> None:
    par.string("tape")
    # file: the field data: a file, a pipe, a folder, a quoted pattern, or a list with commas
    stations = par.string("stations")
    # file: positions with shot or channel numbers: a table or SPS, or several with commas between
    component = par.string("component")
    # which to read: pressure, vertical, inline, radial and so on, a code such as Z, or down for -Z
    times = par.string("times")
    # file: a table of the times at which shots were fired, for cutting continuous records
    length = par.float("length")
    # seconds in each shot of a continuous record; without times=, it is cut into equal windows
    par.string("sou")
    # output: the positions of the shots, as x,y,z with depth positive down
    par.string("rec")
    # output: the positions of the receivers

    # Group: Choosing and placing traces
    shots = par.string("shots")
    # the shot numbers to keep, as 3,7,9 or FIRST:LAST or FIRST:LAST:STEP, LAST included
    channels = par.string("channels")
    # the channel numbers to keep, as 3,7,9 or FIRST:LAST or FIRST:LAST:STEP, LAST included
    repeated = par.string("repeated", "error")
    # [error,mean,sum,first,last] what to do with differing traces of one shot and receiver
    snap = par.float("snap")
    # round the x and y of receivers to multiples of this, to bin a spread that drifts
    fill = par.bool("fill", True)
    # put dead stations into the gaps of a regular line, so that it stays regular
    dx = par.float("dx")
    # place the channels this far apart along x, with channel 1 at zero
    dz = par.float("dz")
    # place the channels this far apart down a well, with channel 1 at zero

    # Group: Headers that are wrong or absent
    shape = par.string("shape")
    # for bare samples, their order, fastest first: time:2001,receiver:80; receiver:80:1 counts down
    keys = par.string("keys")
    # where the headers keep things, by name or byte, such as shot:ep,receiver:189,gdepth:gwdep
    code = par.int("format")
    # sample format, if the header is wrong: 1 IBM float, 2 int, 3 short, 5 IEEE float, and so on
    endian = par.string("endian")
    # [big,little] byte order; the default is found from the file
    dt = par.float("dt")
    # sample interval in seconds, if the headers lack it or disagree
    t0 = par.float("t0")
    # time of the first sample in seconds, in place of the headers' delays, or after each of times=
    unit = par.string("unit")
    # unit of the coordinates, such as m or ft; the default is that of the file, or else m

    # Group: RSF input
    par.string("tfile")
    # file: trace headers from sfsegyread; the default is the file that the input's header names
    par.bool("offset")
    # whether axis 2 of RSF input is offset; the default goes by its label and history

    session = rsf.session()
    decoding = Decoding(code, cast(Any, endian), dt, t0, unit, _pairs(keys))
    chosen = whole_numbers("shots", shots), whole_numbers("channels", channels)
    binning = Binning(component, *chosen, cast(Any, repeated), snap, fill)
    table = read_stations(_tables("stations", stations)) if stations else None
    if table and len(table.receivers):
        par.unused("where stations= places the receivers", "dx", "dz")
    firings = [read_firings(*each) for each in _tables("times", times)] if times else []
    if len(firings) > 1:
        raise ParameterError("times", "must be one table")
    request = reading.Request(
        decoding,
        binning,
        table,
        spacing=(dx, dz),
        shape=parse_shape(shape) if shape else None,
        cutting=Cutting(firings[0] if firings else None, length),
        nonfinite=session.common.nonfinite,
    )

    with _open(par, request) as (cube, name):
        if not session.dry:
            cube.check_repeats()
        out = rsf.Output()
        out.set_axes(cube.axes)
        if cube.label:
            out.put("label", cube.label)
        if session.stdin and "head" in session.stdin.header.keys:
            out.put("head", "")
        for tag in ("sou", "rec"):
            if tag in par.given:
                _write_positions(tag, cube, name)
        rsf.begin(rsf.Estimate(memory=cube.memory, passes=2))
        if session.common.verbose:
            rsf.say(cube.summary())
        with rsf.progress(cube.axes.shot.n * cube.axes.receiver.n, "trace") as advance:
            for block in cube.blocks():
                out.write(block)
                advance(len(block))


def _tables(tag: str, text: str) -> list[tuple[bytes, str]]:
    return reading.read_tables(text, partial(rsf.session().open_named, tag))


@contextmanager
def _open(par: rsf.Par, request: reading.Request) -> Iterator[tuple[Cube, str]]:
    """The cube, and what to call its source in messages."""
    session, source = rsf.session(), par.held("tape")
    if source is not None:
        name = reading.name_of(source, "tape")
    elif (source := par.string("tape")) is not None:
        name = f"tape={source}"
    else:
        traces = _list_standard_input(par, request.listing)
        yield reading.cube_of(traces, request, rsf.budget(), rsf.say), traces.name
        return
    par.unused("with tape=", "tfile", "offset")
    access = Access(lambda file: session.open_named("tape", file)[0], session.scratch, rsf.say)
    with reading.open_cube(source, name, request, rsf.budget(), access) as cube:
        yield cube, name


def _list_standard_input(par: rsf.Par, decoding: Decoding) -> TraceList:
    par.unused("without tape=", "format", "endian", "shape", "times", "length")
    par.exclusive("tfile", "offset")
    try:
        data = rsf.Input()
    except VsmError as error:
        hint = "without tape=, the input must be RSF; a field file on a pipe is tape=/dev/stdin"
        raise VsmError(f"{error}; {hint}") from None
    moving = par.bool("offset", survey.has_moving_spread(data.header))
    tfile = par.string("tfile") or (None if moving else data.header.keys.get("head"))
    declared = "offset" in par.given
    if not tfile and not moving and not declared:
        problem = "needs tfile= if it is a list of traces, or offset=y if axis 2 is offset"
        raise FileError(data.name, problem)
    if not rsf.session().dry:
        data.make_seekable(rsf.session().scratch)
    if not tfile:
        par.unused("on a cube without tfile=", "keys", "component", "shots", "channels", "stations")
        if not moving:
            return madagascar.list_fixed(data, decoding)
        return madagascar.list_offsets(data, decoding, declared)
    if "tfile" not in par.given and data.path and (data.path.parent / tfile).exists():
        tfile = str(data.path.parent / tfile)
    return madagascar.list_headed(data, rsf.Input("tfile", tfile), decoding)


def _write_positions(tag: str, cube: Cube, name: str) -> None:
    positions, what = (cube.shots, "shots") if tag == "sou" else (cube.receivers, "receivers")
    if positions is None:
        cure = "give keys= if they are at other bytes, or a table as stations="
        raise ParameterError(tag, f"{name} has no fixed positions for its {what}; {cure}")
    out = rsf.Output("sou") if tag == "sou" else rsf.Output("rec")
    along = cube.axes.shot if tag == "sou" else cube.axes.receiver
    tables.write_positions(out, positions, cube.unit, along)


def _pairs(text: str | None) -> dict[str, str]:
    pairs = [word.strip().partition(":") for word in text.split(",")] if text else []
    if not all(role and field for role, _, field in pairs):
        raise ParameterError("keys", "must be ROLE:FIELD pairs, such as shot:ep,receiver:189")
    return {role.lower(): field for role, _, field in pairs}


if __name__ == "__main__":
    main()
