#!/usr/bin/env python3
"""Remove each shot's power spectrum from virtual-source data.

A correlation carries |S|^2 of its shot, bubble and strength included. This
estimates |S|^2 from the gated downgoing direct arrival, and multiplies by
wavelet / (|S|^2 + eps * max |S|^2). The correlations then all carry the wavelet;
a filtered incident field does not itself look like it.

The input is an incident field, or correlation gathers (axis 1 labelled Lag, from
sfvscorr stack=n lags=both) with source=. Both give the same stack. The gate must
be long enough to hold the bubble. The filter is not causal: if a gate opens less
than length= after the start of the record, a little of the filtered field falls
off it. pad= keeps that, on a time axis that starts earlier; sfvscorr accepts it.

Main parameters: freq source estimate damping eps
Keywords: deconvolution, signature, bubble

Examples:
  < down.rsf sfvsgate | sfspecdecon freq=25 > incident.rsf
  < down.rsf sfspecdecon source=direct.rsf pad=0.5 selfdecon=check.rsf > incident.rsf
  < gathers.rsf sfspecdecon source=direct.rsf freq=25 > even-gathers.rsf
"""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from vsm.arrays import Float32, Indices
from vsm.cli import inputs, rsf, summing
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.conditioning.signatures import SourceDeconvolver, SourceFilter
from vsm.errors import FileError, ParameterError
from vsm.io import survey
from vsm.io.pieces import require_whole
from vsm.survey.axes import Axes, Axis, holds_virtual_sources, is_lag
from vsm.survey.geometry import stations_at
from vsm.survey.kinds import Kind


@program("sfspecdecon")
def main(par: rsf.Par) -> None:
    separate = par.string("source")
    # file: the gated downgoing direct arrival, which gives the spectra; the default is the input
    freq = par.float("freq")
    # peak frequency of the zero-phase Ricker wavelet that the correlations end up with
    par.string("wavelet")
    # file: one trace for the correlations to end up with; the default is a band-limited spike
    eps = par.float("eps", 0.001)
    # stabiliser, as a fraction of the peak power
    damping: Any = par.string("damping", "fixed")
    # [fixed,noise] noise damps by the mean of all shots and by the noise, so weak ones stay weak
    estimate: Any = par.string("estimate", "near")
    # [near,receiver] average over near offsets, or use the own trace of each virtual source
    near = par.int("near", 11)
    # how many of the nearest live receivers to average for each shot
    length = par.float("length")
    # seconds that the filter reaches each way, several bubble periods; the default is 0.5
    pad = par.float("pad", 0.0)
    # seconds added before the record; as much as length= loses nothing
    autocorr = par.string("autocorr")
    # output: the autocorrelation of each direct arrival, 1 at zero lag
    selfdecon = par.string("selfdecon")
    # output: the autocorrelation of each direct arrival, through its filter
    par.string("sou")
    # file: shot positions, x,z or x,y,z; the default is the stations of the input
    par.string("rec")
    # file: positions of the receivers of the direct arrival; the default is its own stations
    design = SourceFilter(estimate, near, eps, length, damping)
    if estimate == "receiver":
        par.unused("with estimate=receiver", "near", "sou", "rec")

    data = source = rsf.Input()
    require_whole(data.header, (1, 2) if estimate == "near" else (1,), "data", "split the shots")
    if damping == "noise":
        require_whole(data.header, (2, 3), "damping", "do not split")
    if separate:
        source = rsf.Input("source")
    inputs.locate(source)
    axes = source_axes = survey.survey_axes(data.header)
    if separate:
        source_axes = axes_of_source(source, data, axes)
    elif is_lag(axes.time):
        raise ParameterError("source", "is needed, because the input holds correlations")
    wavelet = inputs.read_wavelet(freq, axes.time.step)
    deconvolver = SourceDeconvolver(axes, source_axes, wavelet, design, None, pad)
    own = own_receivers(data, source_axes) if separate and estimate == "receiver" else None

    out = rsf.Output()
    out.set_axes([like(data.axis(1), deconvolver.axes.time), *data.axes[1:]])
    reports = [
        rsf.Output("autocorr", source) if autocorr else None,
        rsf.Output("selfdecon", source) if selfdecon else None,
    ]
    for report in filter(None, reports):
        report.set_axes([deconvolver.lags, *source.axes[1:]])
    look_ahead(source, reports, deconvolver, damping == "noise", source.count() < data.count())

    def work(shots: slice, gathers: Float32, direct: Float32 | None = None) -> list[Float32]:
        pairs = enumerate(zip(gathers, gathers if direct is None else direct, strict=True))
        filtered = np.empty((len(gathers), *deconvolver.axes.shape[1:]), np.float32)
        for i, (gather, arrival) in pairs:
            deconvolver.apply(gather, deconvolver.filters(shots.start + i, arrival), filtered[i])
        return [filtered]

    files = [data, cast(rsf.Reader, Alongside(source, own))] if separate else [data]
    stream(files, [out], work, workspace=deconvolver.workspace)


class Alongside:
    """Reads `source` in step with the input, starting again for each index of its axis 4.

    `own` lists, for each such index, the receivers to keep.
    """

    def __init__(self, source: rsf.Reader, own: Indices | None) -> None:
        self._source, self._own, self.axes = source, own, source.axes

    def read(self, records: slice, rank: int) -> Float32:
        cube, first = divmod(records.start, self._source.count())
        block = self._source.read(slice(first, first + records.stop - records.start), rank)
        return block if self._own is None else block[:, self._own[cube % len(self._own)]]


def axes_of_source(source: rsf.Reader, data: rsf.Reader, axes: Axes) -> Axes:
    survey.require_cube(source.header)
    if survey.has_moving_spread(source.header):
        found = survey.survey_axes(source.header)
    else:
        found = summing.incident_axes(source, data, axes)
    if holds_virtual_sources(axes) and not holds_virtual_sources(found):
        raise FileError(data.name, "is summed over the shots already; correlate with stack=n")
    if not (found.shot.matches(axes.shot) or found.shot.n == axes.shot.n == 1):
        raise FileError(
            source.name, f"its shots ({found.shot}) are not those of {data.name} ({axes.shot})"
        )
    if found.shot.n != source.count():
        raise FileError(source.name, "has its shots on axis 2; use sftransp plane=23 first")
    return found


def own_receivers(data: rsf.Reader, source: Axes) -> Indices:
    """The receivers of the direct arrival that the input's traces belong to: ``(cube, trace)``."""
    if not is_lag(data.axis(1)):
        return stations_at("source", data.axis(2).values, source.receiver, data.axis(2))[None]
    virtual = data.axis(4)
    if source.receiver.n > 1 and virtual.kind & (Kind.VIRTUAL | Kind.CHOSEN) != Kind.VIRTUAL:
        raise ParameterError("estimate", "axis 4 does not say which receivers are virtual sources")
    return stations_at("source", virtual.values, source.receiver, virtual)[:, None]


def like(stored: Axis, time: Axis) -> Axis:
    """`time`, which is in seconds, in the unit of the `stored` axis that it extends."""
    return replace(stored, n=time.n, origin=stored.origin - (time.n - stored.n) * stored.step)


def look_ahead(
    source: rsf.Reader,
    reports: list[rsf.Writer | None],
    deconvolver: SourceDeconvolver,
    weighs: bool,
    repeats: bool,
) -> None:
    """The passes over `source` before the filtering: one that `weighs` its shots, and `reports`."""
    passes = 1 + weighs + any(reports)
    if passes > 1 or repeats:
        scratch = 0 if source.seekable else source.size * source.dtype.itemsize
        rsf.begin(rsf.Estimate(64 * source.size / source.count(), scratch, passes))
        source.make_seekable(rsf.session().scratch)

    def weigh(shots: slice, direct: Float32) -> list[Any]:
        each = [deconvolver.spectra_for_mean(*shot) for shot in enumerate(direct, shots.start)]
        return [tuple(map(sum, zip(*each, strict=True)))]

    if weighs:
        stream([source], [deconvolver.add_to_mean], weigh, workspace=deconvolver.workspace)
    if any(reports):
        diagnose(source, reports, deconvolver)


def diagnose(
    source: rsf.Reader, reports: list[rsf.Writer | None], deconvolver: SourceDeconvolver
) -> None:
    def work(shots: slice, direct: Float32) -> list[Float32]:
        found = [
            deconvolver.diagnose(arrival, deconvolver.filters(shot, arrival))
            for shot, arrival in enumerate(direct, shots.start)
        ]
        return [np.array(kind, np.float32) for kind in zip(*found, strict=True)]

    stream([source], reports, work, workspace=deconvolver.workspace)


if __name__ == "__main__":
    main()
