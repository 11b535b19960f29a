#!/usr/bin/env python3
"""Separate upgoing from downgoing waves, for the virtual source method.

From pressure P on the standard input and vertical velocity Vz (positive down):

  up, down = (P -+ scale * rho * vel / cos(angle) * Vz) / 2

Both are pressures, and they add up to P. method=fk takes each wave's angle from
its wavenumber, on a straight, level, evenly spaced line. method=sum takes all
waves as vertical, and suits any geometry. rho * vel is formed in SI units, for
data in Pa and m/s; for any others give scale=, or calibrate=y. A trace that is
dead in either component is zero in the output.

Examples:
  < p.rsf sfupdown vz=vz.rsf down=down.rsf > up.rsf
  < p.rsf sfupdown vz=vz.rsf wave=down vel=2350 rho=2200 > down.rsf
  < base-p.rsf sfupdown vz=base-vz.rsf calibrate=y calibration=gains.rsf > base.rsf
  < monitor-p.rsf sfupdown vz=monitor-vz.rsf scale=gains.rsf > monitor.rsf
"""

from collections.abc import Callable

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Float64
from vsm.cli import inputs, rsf
from vsm.cli.program import program
from vsm.cli.regroup import by_receiver
from vsm.cli.stream import stream
from vsm.conditioning.calibration import Calibration
from vsm.conditioning.separation import Separator, as_scales, split
from vsm.errors import ParameterError, warn
from vsm.io import survey
from vsm.io.header import parse_number

#: Turns a block of a file, with a scale for each receiver, into down minus up.
Convert = Callable[[Float32, Float64], Float32]
#: The memory that the work on a block takes, in blocks.
WORKSPACE = 10


@program("sfupdown", names={"max_angle": "angle"})
def main(par: rsf.Par) -> None:
    par.string("vz")
    # vertical particle velocity, positive down, with the axes of the pressure
    wave = par.string("wave", "up")
    # [up,down] which wave goes to the standard output
    down = par.string("down")
    # output: the downgoing wave, as well
    method = par.string("method", "fk")
    # [fk,sum] with the obliquity factor, in f-k, or by plain dual-sensor summation
    along = par.string("along", "receivers")
    # [receivers,shots] the line to filter along; shots suits sparse receivers over flat layers
    angle = par.float("angle", 70.0)
    # degrees from the vertical beyond which the obliquity factor grows no more
    vel = par.float("vel")
    # velocity at the receivers, in the header's unit of length; the default is 1500 m/s
    rho = par.float("rho", 1000.0)
    # density at the receivers, in kg/m3
    scale = par.string("scale", "1")
    # factor for vz, negative if it is positive up; or a file of one for each receiver
    calibrate = par.bool("calibrate", False)
    # estimate each receiver's scale and polarity from the data
    calibration = par.string("calibration")
    # output: the scale of each receiver, from calibrate=y
    par.string("sou")
    # shot positions, x,z or x,y,z, for along=shots; the default is the stations of the input
    par.string("rec")
    # receiver positions, x,z or x,y,z; the default is the stations of the input
    checks.one_of("wave", wave, ("up", "down"))
    if method == "sum":
        par.unused("with method=sum", "along", "angle", "sou", "rec")
    if calibrate:
        par.unused("with calibrate=y", "scale")
    else:
        par.unused("without calibrate=y", "calibration")
    if 0 < rho < 20:
        warn(f"rho={rho:g} is taken as kg/m3, in which water's is 1000")

    pressure = rsf.Input()
    inputs.locate(pressure)
    axes = survey.survey_axes(pressure.header)
    vertical = rsf.Input("vz")
    inputs.require_same_axes(vertical, pressure)
    separator = Separator(axes, vel, rho, method, along, angle, None)
    number = parse_number(scale)
    given = inputs.read_values("scale", axes.shape[1:2]) if number is None else number
    scales = as_scales(given, axes.receiver.n)

    outputs = [rsf.Output(), rsf.Output("down")] if down else [rsf.Output()]
    scales_out = rsf.Output("calibration") if calibration else None
    if scales_out is not None:
        scales_out.set_axes([pressure.axis(2)])
        scales_out.put("label", "Scale")
        scales_out.put("unit", "")
    if calibrate:
        survey.require_cube(pressure.header)
    if calibrate or separator.along_shots:
        plan_passes(pressure, vertical, calibrate, separator.along_shots)
    file, convert = converter(vertical, separator)
    if calibrate:
        scales = calibrated(pressure, vertical, file, convert, separator.impedance)
    if scales_out is not None:
        scales_out.write(scales)
    waves = [wave, "down"][: len(outputs)]
    stream(
        [pressure, file],
        outputs,
        lambda _, p, vz: split(p, convert(vz, scales), waves),
        workspace=WORKSPACE,
    )


def plan_passes(pressure: rsf.Reader, vertical: rsf.Reader, calibrate: bool, regroup: bool) -> None:
    """Begin a job that reads its inputs more than once, or out of order."""
    files = [pressure, vertical] if calibrate else [vertical]
    copies = regroup + sum(not file.seekable for file in files)
    gather = pressure.axis(1).n * pressure.axis(3 if regroup else 2).n
    memory = min(4 * gather * (2 + WORKSPACE) * rsf.budget().threads, rsf.budget().memory)
    rsf.begin(rsf.Estimate(memory, copies * 4 * pressure.size, 1 + 2 * calibrate + regroup))
    for file in files:
        file.make_seekable(rsf.session().scratch)


def converter(vertical: rsf.Reader, separator: Separator) -> tuple[rsf.Reader, Convert]:
    """A file to read shot by shot, and what remains to be done to it."""
    if not separator.along_shots:
        return vertical, separator.convert
    # A receiver's scale can wait, because it is the same all along that receiver's gather.
    filtered = by_receiver(vertical, lambda vz: separator.convert(vz, np.ones(1)), workspace=7)
    return filtered, lambda block, scales: block * scales[:, None].astype(np.float32)


def calibrated(
    pressure: rsf.Reader, vertical: rsf.Reader, file: rsf.Reader, convert: Convert, impedance: float
) -> Float64:
    """The scale of each receiver. `file` and `convert` are what `converter` gave."""
    state = Calibration(pressure.axis(2).n)
    stream([pressure, vertical], [state.rank], lambda _, p, vz: [state.balance(p, vz)], workspace=6)
    rough = state.rough(impedance)
    stream(
        [pressure, file],
        [state.collect],
        lambda shots, p, vz: [state.measure(shots, p, convert(vz, rough))],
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
