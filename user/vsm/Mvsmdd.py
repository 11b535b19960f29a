#!/usr/bin/env python3
"""Virtual sources by multidimensional deconvolution of the upgoing field by the downgoing one.

With U and D as shot by receiver matrices at each frequency, it solves (D*D + eps I) R = D*U.
R is the response from below the receivers alone: the source signatures, the overburden and its
multiples are gone. Give the whole downgoing field, not a gated one. The receivers must sample
the waves, about two to the shortest wavelength (for a sparse array, see sfvsudd), and there must
be about as many shots as receivers. The output has lag, receiver and virtual source.

Main parameters: down vel freq taper maxlag maxoffset
Keywords: interferometry, redatuming, MDD

Example:
  < p.rsf sfupdown vz=vz.rsf down=down.rsf |
    sfvsmdd down=down.rsf vel=1500 freq=25 taper=30 > vs.rsf
"""

from dataclasses import replace
from typing import Any

from vsm.cli import inputs, rsf, summing
from vsm.cli.parameters import numbers
from vsm.cli.program import program
from vsm.engine.correlation import stack
from vsm.engine.mdd import deconvolve, point_spread
from vsm.engine.traces import Fields, FileTraces
from vsm.errors import warn
from vsm.io.pieces import require_whole
from vsm.redatuming.mdd.response import Inversion, MddEquations, MddParameters
from vsm.redatuming.mdd.sampling import ReceiverArray
from vsm.redatuming.pairs import Pairs
from vsm.redatuming.shots import Shots
from vsm.survey.axes import Axes


@program("sfvsmdd")
def main(par: rsf.Par) -> None:
    par.string("down")
    # file: the downgoing field, on the axes of the input
    psf = par.string("psf")
    # output: the point-spread function D*D, at lags of both signs
    par.string("sou")
    # file: shot positions, x,z or x,y,z, in place of the stations of the input
    par.string("rec")
    # file: receiver positions, x,z or x,y,z, in place of the stations of the input
    scheduler = par.string("scheduler")
    # address of a Dask scheduler, or its scheduler file, to run on
    workers = par.int("workers")
    # number of local Dask workers to start and run on
    checkpoint = par.string("checkpoint")
    # folder in which to save the sums; the same command resumes from it
    every = par.float("every", 5.0)
    # least time between saves to the checkpoint, in seconds

    up = rsf.Input()
    require_whole(up.header, (1, 2, 3), "data", "use workers= and do not split")
    inputs.locate(up)
    down = rsf.Input("down")
    axes = summing.fixed_spread_axes(up)
    inputs.require_same_axes(down, up)
    problem = _problem(par, axes)
    virtual = rsf.Output()
    virtual.set_axes(MddEquations(problem).axes)
    with summing.context(scheduler, workers, checkpoint, every) as context:
        if psf:
            spread = rsf.Output("psf")
            spread.set_axes(point_spread(problem).axes)
            if not rsf.session().dry:
                down.make_seekable(context.scratch)
        deconvolve(problem, FileTraces(up), FileTraces(down), context, virtual)
        if psf:
            plain = replace(context, checkpoint=None)
            stack(point_spread(problem), Fields(FileTraces(down)), plain, spread)


def _problem(par: rsf.Par, axes: Axes) -> MddParameters:
    maxlag = par.float("maxlag")
    # largest lag in seconds; the default is the length of the input
    band = par.string("band")
    # pass band in Hz: four corners f1,f2,f3,f4, or the two that are passed whole
    freq = par.float("freq")
    # shape the result to a zero-phase Ricker wavelet of this peak frequency
    par.string("wavelet")
    # file: one trace to shape the result to, in place of a Ricker wavelet
    maxoffset = par.float("maxoffset")
    # write the receivers within this distance of the virtual source; all are still solved for
    layout: Any = par.string("layout")
    # [offset,list,receiver] axis 2 under maxoffset; the default is offset on a line, else list
    # Group: Choosing shots
    taper = par.int("taper", 0)
    # number of shots at each end of the line under a cosine ramp
    weights = par.string("weights")
    # file: one weight for each shot
    mask = par.string("mask")
    # file: one value for each trace, receiver by shot; 0 leaves the trace out
    half: Any = par.string("half")
    # [even,odd,noise] use every second shot; noise is half of the even result minus the odd
    each = inputs.read_values("weights", axes.shape[:1]) if weights else None
    kept = inputs.read_values("mask", axes.shape[:2]) != 0 if mask else None
    shots = Shots(taper=taper, weights=each, mask=kept, half=half)
    pairs = None if maxoffset is None and layout is None else Pairs(None, maxoffset, layout)
    spectrum = numbers("band", band), inputs.read_wavelet(freq, axes.time.step)
    return MddParameters(axes, _inversion(par, axes), shots, maxlag, *spectrum, pairs)


def _inversion(par: rsf.Par, axes: Axes) -> Inversion:
    # Group: Solving
    vel = par.float("vel")
    # velocity at the receivers, to check their spacing and, on a line, remove what cannot propagate
    angle = par.float("angle", 45.0)
    # with vel: radiate evenly up to this many degrees, and fade to nothing at 90
    eps = par.float("eps")
    # damping as a fraction of the largest eigenvalue; by default it is estimated at each frequency
    decay = par.float("decay", 1.0)
    # the fit trusts the end of the record less by exp(-decay); amplitudes do not change
    reciprocal = par.bool("reciprocal", False)
    # require the same response with source and receiver exchanged
    causal = par.bool("causal", False)
    # require no response at negative lags; slower, and all frequencies must fit in memory
    inversion = Inversion(vel, angle, eps, decay, reciprocal, causal)
    if vel is None:
        par.unused("without vel=", "angle")
        array = ReceiverArray.of(axes)
        if array.step:
            warn("without vel=, noise in waves that do not propagate stays in the result")
        elif array.positions is None:
            warn(
                "without rec=, nothing shows that the receivers are dense enough for this method; "
                "a sparse array needs sfvsudd"
            )
    return inversion


if __name__ == "__main__":
    main()
