#!/usr/bin/env python3
"""Estimate the radiation pattern of virtual sources in f-k, and correct for it.

The input is virtual-source data, best with lags=both, from receivers evenly along a line (2D only).
The pattern comes from one of:

  down=  the downgoing survey D. The pattern is |D|^2, or |D0| |D| with the gated field D0 as
         incident=, summed over the shots. All virtual sources share it, which suits flat layers.
  psf=   D correlated just as the input was, with lags=both. Each virtual source has its own
         pattern. With method=complex, that also corrects for an overburden that varies sideways.

The source wavelet is divided out with the pattern, so give freq= or wavelet=. With phase=, the
input keeps its f-k amplitudes and takes its phases from that file, before any correction.

Main parameters: down psf vel freq
Keywords: interferometry, point-spread function

Examples:
  < vs.rsf sfvsradiation down=down.rsf taper=30 vel=2000 freq=30 pattern=fk.rsf > corrected.rsf
  < down.rsf sfvscorr taper=30 lags=both > psf.rsf
  < vs.rsf sfvsradiation psf=psf.rsf method=complex vel=2000 freq=30 > corrected.rsf
  < gated-vs.rsf sfvsradiation phase=ungated-vs.rsf > hybrid.rsf
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from vsm.cli import inputs, rsf
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.errors import FileError, ParameterError, warn
from vsm.io import survey
from vsm.redatuming.radiation import (
    Correction,
    Corrector,
    SpreadStack,
    combine_spectra,
    require_line,
)
from vsm.survey.axes import Axes, is_lag

#: How many f-k spectra the work on one gather holds at once.
SPECTRA = 8


@program("sfvsradiation")
def main(par: rsf.Par) -> None:
    par.string("down")
    # the downgoing survey, ungated
    par.string("incident")
    # the gated downgoing survey, if the virtual sources were made with it
    taper = par.int("taper", 0)
    # the shot taper that the virtual sources were made with
    par.string("psf")
    # in place of down=: the downgoing field, correlated as the input was, with lags=both
    par.string("phase")
    # virtual-source data whose f-k phase replaces that of the input, usually from ungated fields
    par.string("pattern")
    # output: the radiation pattern, by frequency and wavenumber
    par.string("corrected")
    # output: the radiation pattern after the correction
    par.exclusive("down", "psf")
    if "down" not in par.given:
        par.unused("without down=", "incident", "taper")
    data = rsf.Input()
    axes = cube_axes(data)
    require_line("data", axes.receiver)
    files = [data]
    if "phase" in par.given:
        files.append(rsf.Input("phase"))
        inputs.require_same_axes(files[1], data)
    if "down" in par.given or "psf" in par.given:
        correct(par, files, axes, taper)
        return
    if len(files) == 1:
        raise ParameterError("down", "is needed, or psf=, or phase=")
    unused = "eps", "freq", "wavelet", "vel", "obliquity", "method", "pattern", "corrected"
    par.unused("without down= or psf=", *unused)
    stream(files, [rsf.Output()], lambda part, *b: [gathers(axes, part, b)], workspace=8 * SPECTRA)


def cube_axes(file: rsf.Reader) -> Axes:
    survey.require_cube(file.header)
    return survey.survey_axes(file.header)


def gathers(axes: Axes, sources: slice, blocks: tuple[Any, ...]) -> Any:
    """A block of the input, with the phase of the second block if there is one."""
    if len(blocks) == 1:
        return blocks[0]
    return combine_spectra(blocks[0], blocks[1], replace(axes, shot=axes.shot[sources]))


def read_correction(par: rsf.Par, axes: Axes) -> Correction:
    eps = par.float("eps", 0.03)
    # stabiliser, as a fraction of the pattern's peak at each frequency
    frequency = par.float("freq")
    # peak frequency of the zero-phase Ricker wavelet that the result is to have
    par.string("wavelet")
    # file: one trace to shape the result to, in place of freq=
    velocity = par.float("vel")
    # velocity at the receivers; wavenumbers that do not propagate are removed
    obliquity = par.float("obliquity", 0.0)
    # leave a pattern of cos(angle) to this power; 1 is the vertical velocity from a vertical force
    method: Any = par.string("method", "amplitude")
    # [amplitude,complex] complex removes the phase of the pattern too, and needs vel=
    wavelet = inputs.read_wavelet(frequency, axes.time.step)
    return Correction(eps, wavelet, velocity, obliquity, method)


def correct(par: rsf.Par, files: list[rsf.Reader], axes: Axes, taper: int) -> None:
    correction = read_correction(par, axes)
    if "down" in par.given:
        spread_axes, read_spread = open_downgoing(par, taper)
        corrector = Corrector(axes, spread_axes, correction, "down")
    else:
        psf = rsf.Input("psf")
        corrector = Corrector(axes, cube_axes(psf), correction)
        read_spread = psf.read_all
    if axes.time.origin >= 0 and correction.method == "complex":
        warn("the complex correction needs negative lags too; make the input with lags=both")
    grid, out = corrector.grid, rsf.Output()
    sides = [
        rsf.Output("pattern") if "pattern" in par.given else None,
        rsf.Output("corrected") if "corrected" in par.given else None,
    ]
    for side in filter(None, sides):
        side.set_axes(grid.axes if corrector.shared else (*grid.axes, axes.shot))
        side.put("label", "Amplitude")
    workspace = SPECTRA * grid.size / (4 * axes.receiver.n * axes.time.n)

    def own(sources: slice, *blocks: Any) -> list[list[Any]]:
        filters = [corrector.design(x, sources.start + i) for i, x in enumerate(blocks[-1])]
        block = gathers(axes, sources, blocks[:-1])
        done = [corrector.apply(gather, f) for gather, f in zip(block, filters, strict=True)]
        return [done, [f.pattern for f in filters], [f.corrected for f in filters]]

    if not corrector.shared:
        stream([*files, psf], [out, *sides], own, workspace=workspace)
        return
    shared = corrector.design(read_spread(), 0)
    for writer, pattern in zip(sides, (shared.pattern, shared.corrected), strict=True):
        if writer is not None:
            writer.write(pattern)

    def alike(sources: slice, *blocks: Any) -> list[list[Any]]:
        return [[corrector.apply(gather, shared) for gather in gathers(axes, sources, blocks)]]

    stream(files, [out], alike, workspace=workspace)


def open_downgoing(par: rsf.Par, taper: int) -> tuple[Axes, Callable[[], Any]]:
    """The axes of the mean point-spread function, and a function that sums it over the shots."""
    files = [rsf.Input("down")]
    axes = cube_axes(files[0])
    if is_lag(axes.time):
        raise FileError(files[0].name, "is correlated already; give it as psf=")
    if "incident" in par.given:
        files.append(rsf.Input("incident"))
        inputs.require_same_axes(files[1], files[0])
    stack = SpreadStack(axes, taper)

    def summed() -> Any:
        workspace = SPECTRA * stack.grid.size / (4 * axes.receiver.n * axes.time.n)
        stream(files, [stack.add], lambda *block: [stack.products(*block)], workspace=workspace)
        return stack.radiation().spread[0]

    return stack.axes, summed


if __name__ == "__main__":
    main()
