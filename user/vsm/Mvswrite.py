#!/usr/bin/env python3
"""Write a survey or virtual-source data as SEG-Y or SU.

Samples are IEEE floats, and a negative first lag is a negative delay. The trace headers get the
positions and the field numbers of the stations that the input carries: the shot or virtual
source in fldr and ep, the receiver in tracf. Without stations, positions come from axes 2 and 3
and numbers count from 1. sou= and rec= override the positions; virtual sources stand at their
receivers unless sou= is given. SEG-Y also records the axes in its text header, so that sfvsread
gives back the same file.

Main parameters: tape su
Keywords: virtual source, SEG-Y, Seismic Unix, export

Examples:
  < vs.rsf sfvswrite tape=vs.sgy
  < survey.rsf sfvswrite tape=line.sgy
  < vs.rsf sfvswrite su=y | suximage
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from vsm.cli import rsf
from vsm.cli.program import program
from vsm.errors import ParameterError, warn
from vsm.io import paths, survey, tables
from vsm.io.numbering import End
from vsm.io.staging import blaming, require_space
from vsm.io.traces.placing import fixed_receivers, with_positions
from vsm.io.traces.writing import Encoder, is_su
from vsm.runtime.resources import MB
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axes
from vsm.survey.geometry import length_unit
from vsm.survey.units import metres_per


@program("sfvswrite", names={"geometry": "rec"})
def main(par: rsf.Par) -> None:
    tape = par.string("tape")
    # output: the SEG-Y or SU file; the default is the standard output
    su = par.bool("su")
    # write SU, which has no file header; the default is y if tape= ends in .su
    endian = par.string("endian")
    # [big,little] byte order; the default is big for SEG-Y and little for SU
    par.string("sou")
    # file: positions of the shots or virtual sources, x,z or x,y,z, in place of the input's own
    par.string("rec")
    # file: positions of the receivers, x,z or x,y,z, in place of the input's own
    data = rsf.Input()
    survey.require_cube(data.header)
    axes, unit = _located(par, survey.survey_axes(data.header))
    su = is_su(tape or "") if su is None else su
    encoder = Encoder(axes, su, endian, unit)
    if survey.has_stale_offsets(data.header):
        cure = "sfput label2=Offset confirms that; after absoff=y, give label2=Receiver"
        warn(f"{data.name}: axis 2 is taken for sfkirmod's offset; {cure}")

    budget, cost = rsf.budget(), 12 * axes.time.n + 1000
    budget.require(cost, "one trace")
    size = max(min(8 * MB, budget.memory) // cost, 1)
    name = f"tape={tape}" if tape else "standard output"
    with blaming(name, "write"), _open(tape, name, encoder.size) as stream:
        rsf.begin(rsf.Estimate(memory=size * cost))
        with _spoiling(stream), rsf.progress(data.count(1), "trace") as advance:
            stream.write(encoder.front)
            for part in blocks(data.count(1), size):
                stream.write(encoder.records(part.start, data.read(part, rank=1)).data)
                advance(part.stop - part.start)


@contextmanager
def _spoiling(stream: BinaryIO) -> Iterator[None]:
    """Close `stream`. On failure leave nothing that looks whole: SEG-Y has no count of its traces.

    A file goes back to the size that it had, which keeps whatever was being appended to.
    """
    fd = os.dup(stream.fileno())
    start = os.fstat(fd).st_size if paths.is_regular(fd) else None
    try:
        with stream:
            yield
    except BaseException:
        with suppress(OSError):
            if start is None:
                os.write(fd, b"\0")
            else:
                os.ftruncate(fd, start)
                os.lseek(fd, start, os.SEEK_SET)
        raise
    finally:
        os.close(fd)


def _open(tape: str | None, name: str, size: int) -> BinaryIO:
    if rsf.session().dry:
        rsf.say(f"writes {name}: {size / MB:,.1f} MB")
    if tape is None:
        if os.isatty(1) and not rsf.session().dry:
            raise ParameterError("tape", "is needed, unless the output goes to a file or a pipe")
        return os.fdopen(os.dup(1), "wb")
    if Path(tape).exists() and not Path(tape).is_file():
        return Path(tape).open("wb")
    path = rsf.output_file("tape")
    require_space(path.parent, size, name)
    return path.open("wb")


def _located(par: rsf.Par, axes: Axes) -> tuple[Axes, str]:
    """`axes` with the positions in sou= and rec=, and the unit that those are in."""
    ends = {"rec": End("receiver", fixed_receivers(axes)), "sou": End("shot", axes.shot)}
    found = {
        tag: tables.read_positions(*rsf.session().open_named(tag), end)
        for tag, end in ends.items()
        if tag in par.given
    }
    unit = next((t.unit for t in found.values() if metres_per(t.unit)), length_unit(axes))
    shots, receivers = (found[t].in_unit(unit) if t in found else None for t in ("sou", "rec"))
    return with_positions(axes, shots, receivers, unit), unit


if __name__ == "__main__":
    main()
