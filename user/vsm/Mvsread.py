#!/usr/bin/env python3
"""Read SEG-Y, SU or SEG-2 into a survey cube, for making virtual sources.

Traces may come in any order. They are binned by their headers into time, receiver and shot;
missing and dead traces become zeros, and auxiliary ones are left out. Stations on a regular
straight line get their coordinates on axes 2 and 3. Others are numbered, and their positions
are in sou= and rec=.

Without tape=, it bins RSF from the standard input: the trace list of sfsegyread, by its tfile,
or a survey with offset on axis 2, which it gives fixed receivers.

Examples:
  sfvsread tape=line.sgy sou=sou.rsf rec=rec.rsf > survey.rsf
  sfvsread tape=obc.sgy component=vertical keys=gdepth:gwdep > vz.rsf
  sfvsread tape=raw/ stations=geometry.csv sou=sou.rsf rec=rec.rsf > survey.rsf
  < traces.rsf sfvsread tfile=headers.rsf > survey.rsf
"""

from collections.abc import Iterator
from contextlib import contextmanager

from vsm.cli import rsf
from vsm.cli.parameters import whole_numbers
from vsm.cli.program import program
from vsm.errors import FileError, ParameterError, VsmError
from vsm.io import survey, tables
from vsm.io.traces import files, madagascar
from vsm.io.traces.cube import Cube
from vsm.io.traces.headerless import parse_shape
from vsm.io.traces.listing import TraceList
from vsm.io.traces.options import Binning, Decoding
from vsm.io.traces.stations import locate, overridden, spaced


@program("sfvsread")
def main(par: rsf.Par) -> None:
    par.string("tape")
    # SEG-Y, SU or SEG-2 input: a file, a pipe, a folder, a quoted pattern, or a list with commas
    par.string("tfile")
    # trace headers from sfsegyread, for RSF input; the default is the file that its header names
    par.bool("offset")
    # whether axis 2 of RSF input is offset; the default goes by its label and history
    par.string("shape")
    # for bare samples, their order, fastest first: time:2001,receiver:80; receiver:80:1 counts down
    stations = par.string("stations")
    # file: table of positions with shot or channel numbers, or several with commas between
    dx = par.float("dx")
    # place the channels this far apart along x, with channel 1 at zero
    dz = par.float("dz")
    # place the channels this far apart down a well, with channel 1 at zero
    par.string("sou")
    # output: the positions of the shots, as x,y,z with depth positive down
    par.string("rec")
    # output: the positions of the receivers
    component = par.string("component")
    # which to read of several: pressure, vertical, inline, crossline, radial, transverse, or a code
    shots = par.string("shots")
    # the shot numbers to keep, as 3,7,9 or FIRST:LAST or FIRST:LAST:STEP, LAST included
    channels = par.string("channels")
    # the channel numbers to keep, in the same form
    repeated = par.string("repeated", "error")
    # [error,mean,sum,first,last] what to do with differing traces of one shot and receiver
    snap = par.float("snap")
    # round the x and y of receivers to multiples of this, to bin a spread that drifts
    fill = par.bool("fill", True)
    # put dead stations into the gaps of a regular line, so that it stays regular
    keys = par.string("keys")
    # where the headers keep things, by name or byte, such as shot:ep,receiver:189,gdepth:gwdep
    code = par.int("format")
    # sample format, if the header is wrong: 1 IBM float, 2 int, 3 short, 5 IEEE float, and so on
    endian = par.string("endian")
    # [big,little] byte order; the default is found from the file
    dt = par.float("dt")
    # sample interval in seconds, if the headers lack it or disagree
    t0 = par.float("t0")
    # time of the first sample in seconds, in place of the delays in the headers
    unit = par.string("unit")
    # unit of the coordinates, such as m or ft; the default is that of the file, or else m
    decoding = Decoding(code, endian, dt, t0, unit, _pairs(keys))
    chosen = whole_numbers("shots", shots), whole_numbers("channels", channels)
    binning = Binning(component, *chosen, repeated, snap, fill)
    session = rsf.session()

    table = None
    if stations is not None:
        table = files.open_stations(stations, lambda file: session.open_named("stations", file))
        if len(table.receivers):
            par.unused("where stations= places the receivers", "dx", "dz")

    with _open(par, overridden(decoding, table)) as traces:
        if dx is not None or dz is not None:
            traces = spaced(traces, dx, dz)
        if table is not None:
            traces = locate(traces, table, decoding, binning, rsf.say)
        cube = Cube(traces, decoding, binning, rsf.budget(), session.common.nonfinite)
        if not session.dry:
            cube.check_repeats()
        out = rsf.Output()
        out.set_axes(cube.axes)
        if session.stdin and "head" in session.stdin.header.keys:
            out.put("head", "")
        for tag in ("sou", "rec"):
            if tag in par.given:
                _write_positions(tag, cube, traces.name)
        rsf.begin(rsf.Estimate(memory=cube.memory, passes=2))
        if session.common.verbose:
            rsf.say(cube.summary())
        with rsf.progress(cube.axes.shot.n * cube.axes.receiver.n, "trace") as advance:
            for block in cube.blocks():
                out.write(block)
                advance(len(block))


@contextmanager
def _open(par: rsf.Par, decoding: Decoding) -> Iterator[TraceList]:
    session, tape = rsf.session(), par.string("tape")
    if tape is None:
        yield _list_standard_input(par, decoding)
        return
    par.unused("with tape=", "tfile", "offset")
    shape = par.string("shape")
    with files.open_traces(
        files.expand(tape),
        f"tape={tape}",
        decoding,
        session.scratch,
        lambda file: session.open_named("tape", file)[0],
        parse_shape(shape) if shape else None,
    ) as traces:
        yield traces


def _list_standard_input(par: rsf.Par, decoding: Decoding) -> TraceList:
    par.unused("without tape=", "format", "endian", "shape")
    par.exclusive("tfile", "offset")
    try:
        data = rsf.Input()
    except VsmError as error:
        hint = "without tape=, the input must be RSF; a field file on a pipe is tape=/dev/stdin"
        raise VsmError(f"{error}; {hint}") from None
    moving = par.bool("offset", survey.has_moving_spread(data.header))
    tfile = par.string("tfile") or (None if moving else data.header.keys.get("head"))
    if not tfile and not moving:
        problem = "needs tfile= if it is a list of traces, or offset=y if axis 2 is offset"
        raise FileError(data.name, problem)
    if not rsf.session().dry:
        data.make_seekable(rsf.session().scratch)
    if not tfile:
        par.unused("on an offset axis", "keys", "component", "shots", "channels", "stations")
        return madagascar.list_offsets(data, decoding)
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
