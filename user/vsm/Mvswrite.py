#!/usr/bin/env python3
"""Write a survey or virtual-source data as SEG-Y or SU.

Samples are IEEE floats, and a negative first lag is a negative delay. Bytes 9 and 13 of each
trace header number the shot (or virtual source) and the receiver. Positions come from axes 2
and 3, or from sou= and rec=; virtual sources stand at their receivers unless sou= is given.
SEG-Y also records the axes in its text header, so that sfvsread gives back the same file.

Examples:
  < survey.rsf sfvswrite tape=line.sgy sou=sou.rsf rec=rec.rsf
  < vs.rsf sfvswrite tape=vs.sgy rec=rec.rsf
  < vs.rsf sfvswrite su=y | suximage
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from vsm.arrays import Float64
from vsm.cli import rsf
from vsm.cli.program import program
from vsm.errors import ParameterError, warn
from vsm.io import paths, survey, tables
from vsm.io.staging import blaming, require_space
from vsm.io.traces.writing import Encoder, Positions, is_su
from vsm.runtime.resources import MB
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axes, Axis, holds_virtual_sources, is_numbered, is_offset
from vsm.survey.geometry import source_receivers
from vsm.survey.kinds import Kind
from vsm.survey.units import metres_per


@program("sfvswrite", names={"geometry": "rec"})
def main(par: rsf.Par) -> None:
    tape = par.string("tape")
    # the file to write; the default is the standard output
    su = par.bool("su")
    # write SU, which has no file header; the default is y if tape= ends in .su
    endian = par.string("endian")
    # [big,little] byte order; the default is big for SEG-Y and little for SU
    par.string("sou")
    # positions of the shots, or of the virtual sources: x,z or x,y,z
    par.string("rec")
    # positions of the receivers
    data = rsf.Input()
    survey.require_cube(data.header)
    axes = survey.survey_axes(data.header)
    su = is_su(tape or "") if su is None else su
    encoder = Encoder(axes, _positions(par, axes), su, endian)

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


def _positions(par: rsf.Par, axes: Axes) -> Positions:
    found = {
        tag: tables.read_positions(*rsf.session().open_named(tag))
        for tag in ("rec", "sou")
        if tag in par.given
    }
    unit = next((t.unit for t in found.values() if metres_per(t.unit)), axes.receiver.unit)
    shots, receivers = (found[t].in_unit(unit) if t in found else None for t in ("sou", "rec"))
    moving, virtual = is_offset(axes.receiver), holds_virtual_sources(axes)
    in_order = virtual and Kind.CHOSEN not in axes.shot.kind
    if receivers is not None and moving and not (in_order and len(receivers) == axes.shot.n):
        problem = "goes with an offset axis only if every receiver is a virtual source"
        raise ParameterError("rec", f"{problem}; correlate with layout=receiver")
    _check_count("sou", shots, axes.shot)
    _check_count("rec", receivers, axes.shot if moving else axes.receiver)
    if shots is None and receivers is not None and virtual:
        sources = slice(None) if moving else source_receivers(axes)
        if sources is None:
            raise ParameterError("sou", "is needed: axis 3 does not say where the sources are")
        shots = receivers[sources]
    for tag, axis, given in (("sou", axes.shot, shots), ("rec", axes.receiver, receivers)):
        if given is None and is_numbered(axis):
            warn(f"the axis is {axis.label} and there is no {tag}=, so it has no coordinates")
    return Positions(shots, receivers, unit)


def _check_count(tag: str, positions: Float64 | None, axis: Axis) -> None:
    if positions is not None and len(positions) != axis.n:
        raise ParameterError(tag, f"holds {len(positions)} positions, but the data have {axis.n}")


if __name__ == "__main__":
    main()
