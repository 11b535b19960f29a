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

Main parameters: y z aim azimuth dip yout azout
Keywords: orientation, heading, polarisation, multicomponent

Examples:
  < h1.rsf sfvsrotate y=h2.rsf z=vz.rsf aim=survey sou=sou.rsf rec=well.rsf
      yout=vy.rsf azout=turns.rsf > vx.rsf
  < h1.rsf sfvsrotate y=h2.rsf azimuth=turns.rsf yout=vy.rsf > vx.rsf
  < vx.rsf sfvsrotate z=vz.rsf dip=30 | sfvsgate picks=s.rsf > incident.rsf
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Float64, without_offsets
from vsm.cli import inputs, rsf
from vsm.cli.picks import BOUNDS, as_written, trace_table
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.conditioning import rotation
from vsm.conditioning.gating import Gate
from vsm.conditioning.picking import POOR, Bounds, Picker, Picks
from vsm.errors import ParameterError, warn
from vsm.io import polarity, survey
from vsm.io.header import parse_number
from vsm.runtime.resources import MB
from vsm.survey.axes import Axes, Axis
from vsm.survey.geometry import geometry_of
from vsm.survey.requirements import require_positions

#: x, and y and z if they are given.
Motion = tuple[Float32, Float32 | None, Float32 | None]
_WORKSPACE = 16


@program("sfvsrotate", names=BOUNDS)
def main(par: rsf.Par) -> None:
    par.string("y")
    # file: the second horizontal component
    par.string("z")
    # file: the vertical component, positive down
    azimuth = par.string("azimuth")
    # file: degrees from x toward y, one for each receiver or each trace; or one number
    dip = par.string("dip")
    # file: degrees from the turned x toward z, for each receiver or each trace; or one number
    aim = par.string("aim")
    # [survey,radial,ray] estimate angles from the direct P wave
    # Group: The direct P wave
    par.string("picks")
    # file: times of the direct P wave, one for each trace; without it first breaks are picked
    before = par.float("before", 0.01)
    # seconds of the P wave kept ahead of its time, for aim=
    after = par.float("after", 0.06)
    # seconds of the P wave kept behind its time, for aim=; end it before the S wave comes
    pickmin = par.float("pickmin")
    # earliest first break, in seconds; without it none is ahead of the shot
    pickmax = par.float("pickmax")
    # latest first break, in seconds
    vmin = par.float("vmin")
    # least velocity of a first break, along the straight line from its shot
    vmax = par.float("vmax")
    # greatest velocity of a first break, along the straight line from its shot
    par.string("sou")
    # file: shot positions for aim=survey, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # file: receiver positions for aim=survey; the default is the stations of the input
    par.string("yout")
    # output: the new y
    par.string("zout")
    # output: the new z
    par.string("azout")
    # output: the azimuths used, one for each trace, or each receiver where they share one
    par.string("dipout")
    # output: the dips used, one for each trace, or each receiver where they share one
    par.string("picked")
    # output: the time of the direct P wave on each trace, in seconds, with receivers on axis 1
    par.string("quality")
    # output: the quality of each first break, from 0 to 1; below 0.5 it is poor
    check_parameters(par, aim)
    gate = Gate(before, after)

    data = rsf.Input()
    inputs.locate(data)
    survey.require_cube(data.header)
    axes = survey.survey_axes(data.header)
    names = [name for name in "yz" if name in par.given]
    files = [data, *(rsf.Input(name) for name in names)]
    for file in files[1:]:
        inputs.require_same_axes(file, data)
    if "z" in names:
        polarity.check_positive_down(files[-1].header)
    azimuths, dips = read_angles("azimuth", azimuth, axes), read_angles("dip", dip, axes)
    direct = DirectWave(par, axes, names, gate, Bounds(pickmin, pickmax, vmin, vmax))
    outputs = [rsf.Output(), *(optional_output(par, f"{name}out") for name in names)]
    per_trace = (aim in ("radial", "ray") or azimuths.ndim > 1, aim == "ray" or dips.ndim > 1)
    tables = [
        angle_table(par, tag, data.axis(2), data.axis(3) if varies else None)
        for tag, varies in zip(("azout", "dipout"), per_trace, strict=True)
    ]
    of_picks = [trace_table("picked", data, "Time", "s"), trace_table("quality", data, "Quality")]
    if aim == "survey":
        azimuths = azimuths + orient(files, axes, direct, of_picks)
        of_picks = [None, None]

    def work(shots: slice, *blocks: Float32) -> list[Any]:
        angles = [given[shots] if given.ndim > 1 else given for given in (azimuths, dips)]
        picks: Sequence[Any] = None, None
        if aim in ("radial", "ray"):
            motion, picks = direct(shots, *blocks)
            found = rotation.polarisation(*motion)
            angles = [angles[0] + found[0], angles[1] + found[1] if aim == "ray" else angles[1]]
        turned = list(blocks)
        for i, name in enumerate(names, start=1):
            turned[0], turned[i] = rotation.rotate(turned[0], turned[i], angles["yz".index(name)])
        # Angles that all shots share are written with the first block only.
        return [*turned, *(a if a.ndim > 1 or shots.start == 0 else a[:0] for a in angles), *picks]

    size = direct.block_bytes if aim in ("radial", "ray") else MB
    stream(files, [*outputs, *tables, *of_picks], work, workspace=_WORKSPACE, block_bytes=size)
    direct.warn()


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
        par.unused(
            "without aim=", "picks", "before", "after", "picked", "quality", *BOUNDS.values()
        )
    if "picks" in par.given:
        par.unused("with picks=", "quality", *BOUNDS.values())
    if aim != "survey" and not par.given.keys() & {"vmin", "vmax"}:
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


class DirectWave:
    """Finds the direct P wave, in ``picks=`` or by picking, and gates the components about it."""

    def __init__(
        self, par: rsf.Par, axes: Axes, names: list[str], gate: Gate, bounds: Bounds
    ) -> None:
        self._axes, self._names, self._gate = axes, names, gate
        self._picker = Picker(axes, bounds=bounds)
        self._times = None
        if "picks" in par.given:
            self._times = inputs.read_values("picks", axes.shape[:2], unpicked=True)
        self.block_bytes = 4 * axes.time.n * axes.receiver.n * self._picker.run

    def __call__(self, shots: slice, *blocks: Float32) -> tuple[Motion, Picks]:
        """x, y and z in the gate, and the picks as they are written."""
        motion = [without_offsets(block) for block in blocks]
        live = np.array([traces.any(axis=-1) for traces in motion])
        if (live != live[0]).any():
            warn("some traces are dead in only some components; if those failed, angles are wrong")
        if self._times is None:
            times, quality = self._picker(shots, *motion)
        else:
            times, quality = self._times[shots], np.ones(live.shape[1:])
        part = replace(self._axes, shot=self._axes.shot[shots])
        # Only x is counted for the warnings, so that they count each trace once.
        x = self._gate(motion[0], part, times)
        others = (replace(self._gate)(traces, part, times) for traces in motion[1:])
        named = dict(zip(self._names, others, strict=True))
        return (x, named.get("y"), named.get("z")), Picks(as_written(times), quality)

    def warn(self) -> None:
        self._picker.warn()
        self._gate.warn(self._axes.time)


def orient(
    files: list[rsf.Reader], axes: Axes, direct: DirectWave, of_picks: list[rsf.Writer | None]
) -> Float64:
    """Each geophone's turn, from a first pass over all the shots, which also writes the picks."""
    survey.require_fixed_receivers(files[0].header)
    require_positions(axes, "aim=survey")
    geometry = geometry_of(axes)
    votes = np.zeros((2, axes.receiver.n), np.complex128)

    def work(shots: slice, *blocks: Float32) -> list[Any]:
        (x, y, z), picks = direct(shots, *blocks)
        trust = np.where(picks.quality < POOR, 0.01, 1.0)
        return [rotation.orientation_votes(x, y, z, geometry.of_shots(shots), trust), *picks]

    if not rsf.session().dry:
        for file in files:
            file.make_seekable(rsf.session().scratch)
    outputs = [lambda more: np.add(votes, more, out=votes), *of_picks]
    stream(files, outputs, work, workspace=_WORKSPACE, passes=2, block_bytes=direct.block_bytes)
    if silent := np.count_nonzero(votes[0] == 0):
        warn(f"{silent} geophones show no horizontal P motion from a shot at an offset: not turned")
    if len(files) < 3:
        warn("without z=, each geophone's azimuth may be off by 180 degrees")
    return rotation.count_votes(votes)


if __name__ == "__main__":
    main()
