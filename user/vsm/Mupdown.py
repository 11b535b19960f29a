#!/usr/bin/env python3
"""Separate upgoing from downgoing waves, for the virtual source method.

From pressure P on the standard input and vertical velocity Vz (positive down):

  up, down = (P -+ scale * rho * vel / cos(angle) * Vz) / 2

Both are pressures, and they add up to P. method=fk takes each wave's angle from
its wavenumber, on a straight, level, evenly spaced line or, along=shots, a grid.
method=sum takes all waves as vertical, and suits any geometry. rho * vel is
formed in SI units, for data in Pa and m/s; for any others give scale=, or
calibrate=y. Under the sea, match=y finds each geophone's whole response, and
vx= and vy= its tilt. A trace that is dead in either component is zero.

Without vz=, the input is one component in a well, and its waves are split by
their moveout along the hole. The levels may be uneven, or dead.

Main parameters: vz down wave along calibrate match
Keywords: OBC, OBN, PZ, tilt, VSP

Examples:
  < p.rsf sfupdown vz=vz.rsf down=down.rsf > up.rsf
  < p.rsf sfupdown vz=vz.rsf wave=down vel=2350 rho=2200 > down.rsf
  < base-p.rsf sfupdown vz=base-vz.rsf calibrate=y calibration=gains.rsf > base.rsf
  < monitor-p.rsf sfupdown vz=monitor-vz.rsf scale=gains.rsf > monitor.rsf
  < p.rsf sfupdown vz=vz.rsf vx=vx.rsf vy=vy.rsf match=y wave=vz > matched-vz.rsf
  < vsp.rsf sfupdown rec=levels.csv down=down.rsf > up.rsf
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Float64
from vsm.cli import inputs, rsf
from vsm.cli.downhole import split_along_well
from vsm.cli.geophones import Geophones
from vsm.cli.program import program
from vsm.cli.regroup import Regrouped, each_receiver, threads_for
from vsm.cli.stream import stream
from vsm.conditioning.calibration import Calibration
from vsm.conditioning.sensors import Sensors
from vsm.conditioning.separation import Separator, as_scales, split
from vsm.errors import ParameterError, warn
from vsm.io import polarity, survey
from vsm.io.header import parse_number

#: Turns blocks of the velocities, with a scale for each receiver, into down minus up.
Convert = Callable[[Sequence[Float32], Float64], Float32]
#: The memory that the work on a block takes, in blocks.
WORKSPACE = 10
VELOCITIES = ("vx", "vy", "vz")


@program("sfupdown", names={"max_angle": "angle", "shots": "data"})
def main(par: rsf.Par) -> None:
    par.string("vz")
    # file: vertical particle velocity, positive down, with the axes of the pressure; not for a VSP
    wave = par.string("wave", "up")
    # [up,down,vx,vy,vz] what to write: a wave, or a velocity of the upright, matched geophones
    down = par.string("down")
    # output: the downgoing wave
    method = par.string("method", "fk")
    # [fk,sum] with the obliquity factor, in f-k, or by plain dual-sensor summation
    along = par.string("along", "receivers")
    # [receivers,shots] what to filter along; shots, on a line or an area, suits sparse receivers
    angle = par.float("angle", 70.0)
    # on a line: degrees from the vertical beyond which the obliquity factor grows no more
    vel = par.float("vel")
    # velocity at the receivers, in the header's unit of length; the default is 1500 m/s
    rho = par.float("rho", 1000.0)
    # density at the receivers, in kg/m3
    scale = par.string("scale", "1")
    # file: a factor for vz at each receiver, or one number; negative if vz is positive up
    calibrate = par.bool("calibrate", False)
    # estimate each receiver's scale and polarity from the data
    calibration = par.string("calibration")
    # output: the scale of each receiver, from calibrate=y
    par.string("sou")
    # file: shot positions, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # file: receiver positions, x,z or x,y,z; the default is the stations of the input
    # Group: The geophones of seabed nodes
    vx = par.string("vx")
    # file: first horizontal velocity, with which to turn each node upright
    vy = par.string("vy")
    # file: second horizontal velocity, with which to turn each node upright
    par.string("oriented")
    # output: each node's heading, tilt, direction of tilt and handedness
    par.string("orientation")
    # file: the nodes' angles, as oriented= wrote them; the default is to measure them
    match = par.bool("match", False)
    # estimate the filter that matches each geophone to its hydrophone, at every frequency
    par.string("matched")
    # output: the filter of each geophone, from match=y
    par.string("filters")
    # file: the geophones' filters, as matched= wrote them
    checks.one_of("wave", wave, ("up", "down", *VELOCITIES))
    if "vz" not in par.given:
        split_along_well(par, wave)
        return
    _check_choices(par, wave, method, calibrate, match)
    if 0 < rho < 20:
        warn(f"rho={rho:g} is taken as kg/m3, in which water's is 1000")

    pressure = rsf.Input()
    inputs.locate(pressure)
    axes = survey.survey_axes(pressure.header)
    velocities = [rsf.Input(tag) for tag in (VELOCITIES if vx or vy else ["vz"])]
    for file in velocities:
        inputs.require_same_axes(file, pressure)
    polarity.check_positive_down(velocities[-1].header)
    separator = (
        None if wave in VELOCITIES else Separator(axes, vel, rho, method, along, angle, None)
    )
    number = parse_number(scale)
    given = inputs.read_values("scale", axes.shape[1:2]) if number is None else number
    scales = as_scales(given, axes.receiver.n)

    outputs = [rsf.Output(), rsf.Output("down")] if down else [rsf.Output()]
    scales_out = rsf.Output("calibration") if calibration else None
    if scales_out is not None:
        scales_out.set_axes([pressure.axis(2)])
        scales_out.put("label", "Scale")
        scales_out.put("unit", "")
    geophones = Geophones(axes, len(velocities) == 3, match, vel, rho)
    regroup = separator is not None and separator.along_shots
    if calibrate or geophones.measures:
        survey.require_cube(pressure.header)
    if calibrate or geophones.measures or regroup:
        _plan_passes([pressure, *velocities], calibrate, geophones.measures, regroup)
    if geophones.measures:
        geophones.measure(pressure, velocities)
    sensors = geophones.sensors(VELOCITIES.index(wave) if separator is None else 2)
    if separator is None:
        files = [pressure, *velocities]  # the pressure is read too, for it may be a pipe
        stream(files, outputs, lambda _, p, *v: [sensors(v)], workspace=WORKSPACE)
        return

    with _converter(velocities, sensors, separator) as (files, convert):
        if calibrate:
            scales = _calibrated([pressure, *velocities], sensors, files, convert, separator)
        if scales_out is not None:
            scales_out.write(scales)
        waves = [wave, "down"][: len(outputs)]
        stream(
            [pressure, *files],
            outputs,
            lambda _, p, *v: split(p, convert(v, scales), waves),
            workspace=WORKSPACE,
        )


def _check_choices(par: rsf.Par, wave: str, method: str, calibrate: bool, match: bool) -> None:
    three = par.given.keys() & {"vx", "vy"}
    if len(three) == 1 or (wave in ("vx", "vy") and not three):
        raise ParameterError("vy" if "vx" in three else "vx", "is needed too, to turn the nodes")
    if wave in VELOCITIES:
        par.unused(f"with wave={wave}", "down", "method", "along", "angle", "scale", "calibrate")
        if not (three or match or "filters" in par.given):
            raise ParameterError("wave", "needs match=y, filters=, or vx= and vy=")
    if method == "sum":
        par.unused("with method=sum", "along", "angle", *(() if three or match else ("sou", "rec")))
    if calibrate:
        par.unused("with calibrate=y", "scale")
    else:
        par.unused("without calibrate=y", "calibration")
    if match:
        par.unused("with match=y", "scale", "filters", *["calibrate"] * calibrate)
    else:
        par.unused("without match=y", "matched")
    if not three:
        par.unused("without vx= and vy=", "oriented", "orientation")
    par.exclusive("oriented", "orientation")


def _plan_passes(files: list[rsf.Reader], calibrate: bool, measure: bool, regroup: bool) -> None:
    """Begin a job that reads its `files`, pressure first, more than once or out of order."""
    pressure, reread = files[0], files if calibrate or measure else []
    copies = max(regroup, measure * len(files)) + sum(not file.seekable for file in reread)
    gather = pressure.axis(1).n * pressure.axis(3 if regroup or measure else 2).n
    memory = min(4 * gather * (2 + WORKSPACE) * rsf.budget().threads, rsf.budget().memory)
    passes = 1 + 2 * calibrate + measure + regroup
    rsf.begin(rsf.Estimate(memory, copies * 4 * pressure.size, passes))
    for file in reread:
        file.make_seekable(rsf.session().scratch)


@contextmanager
def _converter(
    velocities: list[rsf.Reader], sensors: Sensors, separator: Separator
) -> Iterator[tuple[list[rsf.Reader], Convert]]:
    """The files to read shot by shot, and what remains to be done to them."""
    if not separator.along_shots:
        yield velocities, lambda blocks, scales: separator.convert(sensors(blocks), scales)
        return
    vertical = velocities[-1]
    threads = threads_for(4 * 12 * vertical.axis(1).n * vertical.axis(3).n)
    with Regrouped.of(vertical, lambda part: sensors([v.read(part) for v in velocities])) as copy:

        def work(receiver: int) -> None:
            copy[receiver] = separator.convert(copy[receiver][:, None], np.ones(1))[:, 0]

        each_receiver(range(len(copy)), work, threads=threads)
        # A receiver's scale can wait, because it is the same all along that receiver's gather.
        yield [copy], lambda blocks, scales: blocks[0] * scales[:, None].astype(np.float32)


def _calibrated(
    recorded: list[rsf.Reader],
    sensors: Sensors,
    files: list[rsf.Reader],
    convert: Convert,
    separator: Separator,
) -> Float64:
    """The scale of each receiver. `files` and `convert` are what `_converter` gave."""
    pressure, impedance = recorded[0], separator.impedance
    state = Calibration(pressure.axis(2).n)
    stream(recorded, [state.rank], lambda _, p, *v: [state.balance(p, sensors(v))], workspace=6)
    rough = state.rough(impedance)
    stream(
        [pressure, *files],
        [state.collect],
        lambda shots, p, *v: [state.measure(shots, p, convert(v, rough))],
        workspace=WORKSPACE,
    )
    scales = state.scales(impedance)
    if not scales.any():
        raise ParameterError("calibrate", "no trace is live in both components")
    rsf.say(
        f"median scale {np.median(np.abs(scales[scales != 0])):.4g}; of {len(scales)} receivers, "
        f"{np.sum(scales < 0)} reversed and {np.sum(scales == 0)} dead"
    )
    return scales


if __name__ == "__main__":
    main()
