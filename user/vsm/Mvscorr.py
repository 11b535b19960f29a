#!/usr/bin/env python3
"""Virtual sources: correlate receivers with each other and sum over the shots.

The input has time, receiver and shot on axes 1 to 3. The output has lag, receiver and virtual
source: D[a,b,lag] is the sum over shots and times t of incident[a,t] * data[b,t+lag].
Nothing is weighted, tapered or normalised unless you ask.

Main parameters: incident maxlag taper maxoffset norm band freq
Keywords: interferometry, redatuming, correlation

Examples:
  < up.rsf sfvscorr incident=direct.rsf taper=30 maxlag=1.5 > vs.rsf
  < vsp.rsf sfvscorr rec=well.rsf maxoffset=0 > zero-offset.rsf
  < land.rsf sfvscorr norm=rms endfire=15 > surface-waves.rsf
  < blows.rsf sfvscorr freq=40 damping=noise > shaped.rsf
  < up.rsf sfvscorr incident=direct.rsf at=900 lags=both stack=n > gathers.rsf
"""

from dataclasses import replace
from typing import Any

import numpy as np

from vsm.cli import inputs, rsf, summing
from vsm.cli.parameters import numbers, whole_numbers
from vsm.cli.program import program
from vsm.engine.correlation import stack, unstacked
from vsm.engine.traces import Fields, FileTraces
from vsm.io.pieces import require_whole
from vsm.redatuming.correlation import Correlation, CorrelationParameters
from vsm.redatuming.pairs import Pairs
from vsm.redatuming.shots import Shots
from vsm.redatuming.spectrum import Spectrum
from vsm.survey.axes import Axes, Axis
from vsm.survey.geometry import geometry_of, stations_at


@program("sfvscorr", names={"aperture_taper": "aptaper", "velocity": "vel", "gradient": "grad"})
def main(par: rsf.Par) -> None:
    separate = par.string("incident")
    # file: the field at the virtual sources, if not the input; may have fewer receivers or times
    maxlag = par.float("maxlag")
    # largest lag in seconds; the default is the length of the input
    lags = par.string("lags", "causal")
    # [causal,acausal,both,sum] which lags to write; sum adds the negative ones to the positive
    norm = par.string("norm")
    # [rms,fold] scale input traces to unit rms, or divide by the weight of live shots; or rms,fold
    stacked = par.bool("stack", True)
    # n writes correlation gathers: lag, receiver, shot, and virtual source on axis 4
    par.string("sou")
    # file: shot positions, x,z or x,y,z, in place of the stations of the input
    par.string("rec")
    # file: receiver positions, x,z or x,y,z, in place of the stations of the input
    depth = par.float("depth")
    # depth of the receivers below the shots, in place of their own
    scheduler = par.string("scheduler")
    # address of a Dask scheduler, or its scheduler file, to run on
    workers = par.int("workers")
    # number of local Dask workers to start and run on
    checkpoint = par.string("checkpoint")
    # folder in which to save the sums; the same command resumes from it
    every = par.float("every", 5.0)
    # least time between saves to the checkpoint, in seconds

    data = rsf.Input()
    inputs.locate(data)
    axes = incident_axes = summing.fixed_spread_axes(data)
    fields = Fields(FileTraces(data))
    if separate:
        incident = rsf.Input("incident")
        incident_axes = summing.incident_axes(incident, data, axes)
        fields = replace(fields, incident=FileTraces(incident, incident_axes.receiver.n))
    options = _pairs(par, axes), _shots(par, axes), _spectrum(par, axes)
    geometry = inputs.buried(geometry_of(axes), depth)
    correlation = Correlation(
        CorrelationParameters(axes, incident_axes, geometry, maxlag, lags, norm, *options)
    )
    _check_split(data, correlation)

    virtual = rsf.Output()
    lag, receiver, source = correlation.axes
    virtual.set_axes((lag, receiver, source) if stacked else (lag, receiver, axes.shot, source))
    _write_pairs(par, correlation)
    if not stacked:
        par.unused("with stack=n", "scheduler", "workers", "checkpoint")
    with summing.context(scheduler, workers, checkpoint, every) as context:
        (stack if stacked else unstacked)(correlation, fields, context, virtual)


def _check_split(data: rsf.Reader, correlation: Correlation) -> None:
    """Refuse a piece of a split, unless the pieces' results add up to that of the whole."""
    recipe, header = correlation.recipe, data.header
    across = (1,) if recipe.pairs.max_offset == 0 else (1, 2)
    require_whole(header, across, "data", "split the shots, on axis 3")
    for name, used in (("taper", recipe.shots.taper), ("half", recipe.shots.half)):
        if used:
            require_whole(header, [3], name, "put it in weights=, or use workers= and do not split")
    pooled = {"norm": "fold" in correlation.norms, "damping": recipe.spectrum.damping == "noise"}
    for name in filter(pooled.get, pooled):
        require_whole(header, [3], name, "use workers= and do not split")


def _pairs(par: rsf.Par, axes: Axes) -> Pairs:
    # Group: Choosing pairs
    listed = par.string("sources")
    # receivers that become virtual sources, by index from 0: 3,7,12 or FIRST:LAST:STEP
    at = par.string("at")
    # receivers that become virtual sources, by their coordinates on axis 2: 900,1100
    maxoffset = par.float("maxoffset")
    # keep receivers within this distance of the virtual source; 0 gives zero-offset data
    layout: Any = par.string("layout")
    # [offset,list,receiver] axis 2 under maxoffset; the default is offset on a line, else list
    par.exclusive("sources", "at")
    sources = whole_numbers("sources", listed)
    if at is not None:
        sources = stations_at("at", np.array(numbers("at", at)), axes.receiver).tolist()
    return Pairs(sources, maxoffset, layout)


def _shots(par: rsf.Par, axes: Axes) -> Shots:
    # Group: Choosing shots
    taper = par.int("taper", 0)
    # number of shots at each end of the line under a cosine ramp
    weights = par.string("weights")
    # file: one weight for each shot
    mask = par.string("mask")
    # file: one value for each trace, receiver by shot; 0 leaves the trace out
    half: Any = par.string("half")
    # [even,odd,noise] sum every second shot; noise is the even half minus the odd
    aperture = par.float("aperture")
    # keep shots within this horizontal distance of the virtual source, or of the specular ray
    aptaper = par.float("aptaper", 0.0)
    # width of a cosine ramp inside the edge of the aperture
    reflector = par.float("reflector")
    # depth of a flat reflector, to centre the aperture on the specular ray of each pair
    vel = par.string("vel")
    # file: velocity that bends the specular ray; a number with grad=, or one column in depth
    par.float("grad", 0.0)
    # with a number for vel, the velocity at depth z is vel + grad z; in 1/s
    endfire = par.float("endfire")
    # keep shots behind the virtual source, within this many degrees of its line to the receiver
    if reflector is None and endfire is None:
        par.unused("without reflector= or endfire=", "depth")
    if reflector is None:
        par.unused("without reflector=", "vel")
    velocity = None
    if vel is None:
        par.unused("without vel=", "grad")
    else:
        from vsm.cli.migration import read_velocity  # few runs need it, and all pay for start-up

        velocity = read_velocity("vel", "grad", axes)
    return Shots(
        taper=taper,
        weights=inputs.read_values("weights", axes.shape[:1]) if weights else None,
        mask=inputs.read_values("mask", axes.shape[:2]) != 0 if mask else None,
        half=half,
        aperture=aperture,
        aperture_taper=aptaper,
        reflector=reflector,
        endfire=endfire,
        velocity=velocity,
    )


def _spectrum(par: rsf.Par, axes: Axes) -> Spectrum:
    # Group: Filtering
    band = par.string("band")
    # pass band in Hz: four corners f1,f2,f3,f4, or the two that are passed whole
    method: Any = par.string("method")
    # [correlation,deconvolution,coherence] the default is the first, or with a wavelet the second
    eps = par.float("eps")
    # stabiliser of a division, as a fraction of the mean power of each trace; the default is 0.01
    damping: Any = par.string("damping", "fixed")
    # [fixed,noise] noise divides all shots by their mean spectrum, as far as the noise allows
    freq = par.float("freq")
    # shape the result to a zero-phase Ricker wavelet of this peak frequency
    par.string("wavelet")
    # file: one trace to shape the result to, in place of a Ricker wavelet
    debias = par.bool("debias")
    # remove the constant offsets of raw counts; by default under band=, a division or norm=rms
    wavelet = inputs.read_wavelet(freq, axes.time.step)
    return Spectrum(numbers("band", band), method, eps, wavelet, debias, damping)


def _write_pairs(par: rsf.Par, correlation: Correlation) -> None:
    wanted = par.string("pairs")
    # output: the indices of the virtual source and the receiver of each trace; -1 if none
    if wanted:
        table = rsf.Output("pairs")
        pairs = correlation.pairs
        table.set_axes((Axis(2, label="Source, receiver"), *list(correlation.axes)[1:]), np.int32)
        for a, station in enumerate([] if rsf.session().dry else pairs.stations):
            receivers = pairs.receivers(slice(a, a + 1))[0]
            table.write(np.column_stack([np.full_like(receivers, station), receivers]))


if __name__ == "__main__":
    main()
