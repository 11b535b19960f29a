#!/usr/bin/env python3
"""Rotate geophone components, to orient a well or to steer a virtual source.

The input is the x component, with y=, z= or both; z is positive down. The axes
are turned by an azimuth, from x toward y, and then by a dip, from the new x
toward z. The output is the new x, and yout= and zout= are the other two.

The angles are azimuth= and dip=, added to any that aim= estimates from the
motion of the direct P wave, which must come from above:

  aim=survey  one azimuth for each geophone, from all shots and their positions,
              that turns x and y into those of the survey; z must be vertical
  aim=radial  for each trace, x becomes radial and y transverse
  aim=ray     for each trace, x becomes P, y SH and z SV

Without z=, an estimated azimuth is known only to within 180 degrees. A virtual
source is a force along the component that sfvscorr gets as incident=.

Examples:
  < h1.rsf sfvsrotate y=h2.rsf z=vz.rsf aim=survey sou=sou.rsf rec=well.rsf
      yout=vy.rsf azout=turns.rsf > vx.rsf
  < h1.rsf sfvsrotate y=h2.rsf azimuth=turns.rsf yout=vy.rsf > vx.rsf
  < vx.rsf sfvsrotate z=vz.rsf dip=30 | sfvsgate picks=s.rsf > incident.rsf
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Float64, without_offsets
from vsm.cli import inputs, rsf
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.conditioning import rotation
from vsm.conditioning.gating import check_gate, gate
from vsm.conditioning.picking import first_breaks
from vsm.errors import ParameterError, warn
from vsm.io import survey
from vsm.io.header import parse_number
from vsm.survey.axes import Axes, Axis
from vsm.survey.geometry import geometry_of
from vsm.survey.requirements import require_positions

#: Gives x, y and z in the gate of the direct P wave, from a slice of shots and their blocks.
DirectWave = Callable[..., tuple[Float32, Float32 | None, Float32 | None]]
_WORKSPACE = 16


@program("sfvsrotate")
def main(par: rsf.Par) -> None:
    par.string("y")
    # the second horizontal component
    par.string("z")
    # the vertical component, positive down
    azimuth = par.string("azimuth")
    # degrees from x toward y: a number, or a file of one for each receiver or each trace
    dip = par.string("dip")
    # degrees from the turned x toward z: a number or a file, likewise
    aim = par.string("aim")
    # [survey,radial,ray] estimate angles from the direct P wave
    par.string("picks")
    # times of the direct P wave, one for each trace; the default is to pick first breaks
    before = par.float("before", 0.01)
    # seconds of the P wave ahead of those times
    after = par.float("after", 0.06)
    # seconds of the P wave behind them; end it before the S wave comes
    par.string("sou")
    # shot positions for aim=survey, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # receiver positions for aim=survey; the default is the stations of the input
    par.string("yout")
    # output: the new y
    par.string("zout")
    # output: the new z
    par.string("azout")
    # output: the azimuths used, one for each trace, or each receiver where they share one
    par.string("dipout")
    # output: the dips used, likewise
    check_parameters(par, aim)
    check_gate(before, after, 0.0)

    data = rsf.Input()
    inputs.locate(data)
    survey.require_cube(data.header)
    axes = survey.survey_axes(data.header)
    names = [name for name in "yz" if name in par.given]
    files = [data, *(rsf.Input(name) for name in names)]
    for file in files[1:]:
        inputs.require_same_axes(file, data)
    azimuths, dips = read_angles("azimuth", azimuth, axes), read_angles("dip", dip, axes)
    direct = direct_wave(par, axes, names, before, after)
    outputs = [rsf.Output(), *(optional_output(par, f"{name}out") for name in names)]
    per_trace = (aim in ("radial", "ray") or azimuths.ndim > 1, aim == "ray" or dips.ndim > 1)
    tables = [
        angle_table(par, tag, data.axis(2), data.axis(3) if varies else None)
        for tag, varies in zip(("azout", "dipout"), per_trace, strict=True)
    ]
    if aim == "survey":
        azimuths = azimuths + orient(files, axes, direct)

    def work(shots: slice, *blocks: Float32) -> list[Float32 | Float64]:
        angles = [given[shots] if given.ndim > 1 else given for given in (azimuths, dips)]
        if aim in ("radial", "ray"):
            found = rotation.polarisation(*direct(shots, *blocks))
            angles = [angles[0] + found[0], angles[1] + found[1] if aim == "ray" else angles[1]]
        turned = list(blocks)
        for i, name in enumerate(names, start=1):
            turned[0], turned[i] = rotation.rotate(turned[0], turned[i], angles["yz".index(name)])
        # Angles that all shots share are written with the first block only.
        return [*turned, *(a if a.ndim > 1 or shots.start == 0 else a[:0] for a in angles)]

    stream(files, [*outputs, *tables], work, workspace=_WORKSPACE)


def check_parameters(par: rsf.Par, aim: str | None) -> None:
    checks.one_of("aim", aim, ("survey", "radial", "ray"))
    if not par.given.keys() & {"y", "z"}:
        raise ParameterError("y", "or z= is needed: a rotation takes two or three components")
    if "y" not in par.given:
        par.unused("without y=", "azimuth", "yout", "azout")
        if aim in ("survey", "radial"):
            raise ParameterError("aim", "needs y=; in the plane of x and z use aim=ray")
    if "z" not in par.given:
        par.unused("without z=", "dip", "zout", "dipout")
    if not par.given.keys() & {"azimuth", "dip", "aim"}:
        raise ParameterError("azimuth", "or dip= or aim= is needed, to say how far to turn")
    if aim is None:
        par.unused("without aim=", "picks", "before", "after")
    if aim != "survey":
        par.unused("without aim=survey", "sou", "rec")


def read_angles(tag: str, text: str | None, axes: Axes) -> Float64:
    """Degrees, ``(receiver,)`` or ``(shot, receiver)``."""
    number = parse_number(text or "0")
    if number is not None:
        return np.full(axes.receiver.n, number)
    return inputs.read_values(tag, axes.shape[1:2], axes.shape[:2])


def optional_output(par: rsf.Par, tag: str) -> rsf.Writer | None:
    return rsf.Output(tag) if tag in par.given else None


def angle_table(par: rsf.Par, tag: str, receivers: Axis, shots: Axis | None) -> rsf.Writer | None:
    table = optional_output(par, tag)
    if table is not None:
        table.set_axes([receivers] if shots is None else [receivers, shots])
        table.put("label", "Angle")
        table.put("unit", "degrees")
    return table


def direct_wave(
    par: rsf.Par, axes: Axes, names: list[str], before: float, after: float
) -> DirectWave:
    picks = inputs.read_values("picks", axes.shape[:2]) if "picks" in par.given else None

    def direct(shots: slice, *blocks: Float32) -> tuple[Float32, Float32 | None, Float32 | None]:
        part = replace(axes, shot=axes.shot[shots])
        motion = [without_offsets(block) for block in blocks]
        live = np.array([traces.any(axis=-1) for traces in motion])
        if (live != live[0]).any():
            warn("some traces are dead in only some components; if those failed, angles are wrong")
        times = first_breaks(rotation.modulus(motion), part) if picks is None else picks[shots]
        x, *others = (gate(traces, part, times, before=before, after=after) for traces in motion)
        named = dict(zip(names, others, strict=True))
        return x, named.get("y"), named.get("z")

    return direct


def orient(files: list[rsf.Reader], axes: Axes, direct: DirectWave) -> Float64:
    """Each geophone's turn, from a first pass over all the shots."""
    survey.require_fixed_receivers(files[0].header)
    require_positions(axes, "aim=survey")
    geometry = geometry_of(axes)
    votes = np.zeros((2, axes.receiver.n), np.complex128)

    def work(shots: slice, *blocks: Float32) -> list[rotation.Votes]:
        x, y, z = direct(shots, *blocks)
        return [rotation.orientation_votes(x, y, z, geometry.of_shots(shots))]

    if not rsf.session().dry:
        for file in files:
            file.make_seekable(rsf.session().scratch)
    stream(
        files, [lambda more: np.add(votes, more, out=votes)], work, workspace=_WORKSPACE, passes=2
    )
    if silent := np.count_nonzero(votes[0] == 0):
        warn(f"{silent} geophones show no horizontal P motion from a shot at an offset: not turned")
    if len(files) < 3:
        warn("without z=, each geophone's azimuth may be off by 180 degrees")
    return rotation.count_votes(votes)


if __name__ == "__main__":
    main()
