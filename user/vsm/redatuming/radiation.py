"""The radiation pattern of a virtual source, and its correction in f-k.

After van der Neut and Bakulin (2008). Over flat layers the upgoing field is ``U = R·D`` at each
frequency and wavenumber, so correlating it with an incident field ``D₀`` gives ``conj(D₀)·D·R``.
The pattern is what multiplies the reflection response ``R``: ``|D|²``, or ``|D₀|·|D|`` with a gate.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm import checks
from vsm.annotations import check_fields, checked
from vsm.arrays import Float32, Float64, as_array, ratio
from vsm.dsp import fourier, tapers
from vsm.dsp.wavelet import Wavelet, as_wavelet
from vsm.errors import ParameterError
from vsm.survey.axes import Axes, Axis, as_survey, is_numbered, is_offset
from vsm.survey.requirements import check_survey_velocity

#: The stabiliser at any frequency is at least that of a peak this far below the greatest.
_FLOOR = 1e-2
#: Waves fade out between these fractions of the largest wavenumber that propagates.
_FADE = (0.85, 1.0)


@dataclass(frozen=True, eq=False, init=False)
class Radiation:
    """What virtual sources send down, as the receivers around them record it.

    `spread` is this point-spread function, ``(source, receiver, lag)`` on `axes`: the downgoing
    field correlated exactly as the upgoing one was, with lags of both signs. It holds a gather for
    each virtual source, or one on an offset axis that serves for all.
    """

    spread: Float64
    axes: Axes

    def __init__(self, spread: ArrayLike, axes: Axes) -> None:
        cube = as_array("psf", spread, np.float64)
        if (1,) * (3 - cube.ndim) + cube.shape != axes.shape:
            raise ParameterError("psf", f"has shape {cube.shape}, but the axes say {axes.shape}")
        require_spread(axes)
        object.__setattr__(self, "spread", cube.reshape(axes.shape))
        object.__setattr__(self, "axes", axes)

    @classmethod
    def from_downgoing(
        cls, down: ArrayLike, axes: Axes, *, incident: ArrayLike | None = None, taper: int = 0
    ) -> Radiation:
        """The mean over all virtual sources, from the ``(shot, receiver, time)`` field `down`.

        `incident` is the gated field, if one was correlated, and `taper` the shot taper. The
        pattern is ``|Σ conj(D₀)·D|`` over the shots, divided by the number of receivers.
        """
        cubes = [as_survey("down", down, axes)]
        if incident is not None:
            cubes.append(as_survey("incident", incident, axes))
        stack = SpreadStack(axes, taper)
        stack.add(stack.products(slice(None), *cubes))
        return stack.radiation()

    def pattern(self, source: int = 0) -> tuple[Float64, tuple[Axis, Axis]]:
        """The amplitude of one `source`, ``(wavenumber, frequency)``, and those axes, reversed."""
        grid = FkGrid(self.axes, self.axes)
        return grid.centred(abs(grid.forward(self.spread[source]))), grid.axes


@dataclass(frozen=True)
class Correction:
    """How a radiation pattern ``P`` is replaced with a target ``T``: by ``T / (|P| + ε)``.

    Attributes:
        eps: ``ε`` as a fraction of the pattern's peak at each frequency.
        wavelet: The spectrum of ``T``: a wavelet, or a Ricker's peak frequency. None is flat.
        velocity: The velocity at the receivers. Wavenumbers that do not propagate are removed.
        obliquity: ``T`` falls as this power of the cosine of the angle from the vertical; 1 is the
            vertical velocity from a vertical force. It needs `velocity`.
        method: "amplitude" leaves the phase alone. "complex" also removes the phase that a gate or
            a laterally varying overburden gives ``P``. It needs `velocity`.
    """

    eps: float = 0.03
    wavelet: Wavelet | float | None = None
    velocity: float | None = None
    obliquity: float = 0.0
    method: Literal["amplitude", "complex"] = "amplitude"

    def __post_init__(self) -> None:
        check_fields(self)
        checks.positive("eps", self.eps)
        checks.positive("velocity", self.velocity)
        checks.non_negative("obliquity", self.obliquity)
        # Where no wave propagates, the phase of the pattern is only that of the array's ends.
        if self.velocity is None and (self.obliquity or self.method == "complex"):
            raise ParameterError("velocity", "is needed for an obliquity or the complex method")


@checked
def correct_radiation(
    gathers: ArrayLike, axes: Axes, radiation: Radiation, correction: Correction | None = None
) -> Float32:
    """Divide the `radiation` pattern out of virtual-source `gathers`, ``(source, receiver, lag)``.

    The receivers must lie evenly along a line. Dead traces stay dead.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(9, -0.016, 0.004), vsm.Axis(5, -20, 10, "Offset", "m"))
    >>> spike = np.zeros(axes.shape)
    >>> spike[0, 2, 4] = 1
    >>> radiation = vsm.Radiation(2 * spike, axes)
    >>> print(vsm.correct_radiation(spike, axes, radiation).max().round(1))
    0.5
    """
    cube = as_survey("gathers", gathers, axes)
    corrector = Corrector(axes, radiation.axes, correction or Correction())
    corrected, design = np.empty_like(cube), None
    for i, gather in enumerate(cube):
        if design is None or not corrector.shared:
            design = corrector.design(radiation.spread[i], i)
        corrected[i] = corrector.apply(gather, design)
    return corrected


@checked
def combine_spectra(amplitude: ArrayLike, phase: ArrayLike, axes: Axes) -> Float32:
    """Gathers with the f-k amplitude spectra of `amplitude`, and the phase spectra of `phase`.

    All are ``(source, receiver, lag)``. Usually the first come from a gated incident field, and
    the second from an ungated one. Traces that are dead in either are dead in the result.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(9, -0.016, 0.004), vsm.Axis(5, -20, 10, "Offset", "m"))
    >>> spike = np.zeros(axes.shape)
    >>> spike[0, 2, 4] = 1
    >>> print(vsm.combine_spectra(3 * spike, -spike, axes).min().round(3))
    -3.0
    """
    pairs = as_survey("amplitude", amplitude, axes), as_survey("phase", phase, axes)
    grid, combined = FkGrid(axes, axes), np.empty(axes.shape, np.float32)
    for out, first, second in zip(combined, *pairs, strict=True):
        spectrum = grid.forward(second)
        spectrum *= ratio(abs(grid.forward(first)), abs(spectrum))
        out[:] = grid.back(spectrum, first.any(axis=-1) & second.any(axis=-1))
    return combined


def require_line(name: str, receiver: Axis) -> None:
    """Refuse receivers that have no wavenumbers."""
    if is_numbered(receiver) or receiver.n < 4 or not receiver.step:
        raise ParameterError(
            name, "f-k is 2D only: axis 2 must hold four or more receivers evenly along a line"
        )


def require_spread(axes: Axes) -> None:
    """Refuse axes that cannot be those of a point-spread function."""
    require_line("psf", axes.receiver)
    if not axes.time.origin < 0 < axes.time.last:
        raise ParameterError("psf", "must have lags of both signs, from lags=both")


class FkGrid:
    """Frequencies and wavenumbers on which gathers of two sizes are convolved without wrapping."""

    def __init__(self, axes: Axes, other: Axes) -> None:
        require_line("axes", axes.receiver)
        self._samples = axes.time.n
        self.length = fourier.fast_length(axes.time.n + other.time.n)
        self.width = fourier.fast_length(axes.receiver.n + other.receiver.n)
        self.frequencies = fourier.frequencies(self.length, axes.time.step)
        self.wavenumbers = np.fft.fftfreq(self.width, axes.receiver.step)[:, None]
        step, unit = 1 / (self.width * axes.receiver.step), axes.receiver.unit
        self.axes = (
            Axis(len(self.frequencies), 0.0, self.frequencies[1], "Frequency", "Hz"),
            Axis(self.width, -step * (self.width // 2), step, "Wavenumber", unit and f"1/{unit}"),
        )
        #: The bytes of one spectrum.
        self.size = 16 * self.width * len(self.frequencies)

    def forward(self, gather: NDArray[Any]) -> NDArray[np.complex128]:
        spectra = fourier.rfft(gather.astype(np.float64), self.length)
        return fourier.fft(fourier.resized(spectra, self.width, axis=0), axis=0)

    def back(self, spectrum: NDArray[np.complex128], live: ArrayLike) -> Float64:
        """The gather of a `spectrum`, with only the traces that are `live`."""
        keep = np.asarray(live)[:, None]
        spectra = fourier.ifft(spectrum, axis=0)[: len(keep)] * keep
        return fourier.irfft(spectra, self.length)[:, : self._samples]

    def centred(self, values: NDArray[Any]) -> Float64:
        """`values` in the order of `axes`, where a wave that moves along axis 2 has k > 0."""
        return np.roll(values[::-1], self.width // 2 + 1, axis=0)


class SpreadStack:
    """The sum over shots behind `Radiation.from_downgoing`, to be fed one block after another."""

    def __init__(self, axes: Axes, taper: int) -> None:
        require_line("down", axes.receiver)
        self.grid = FkGrid(axes, axes)
        self._weights = tapers.edge_taper(axes.shot.n, taper) / axes.receiver.n
        self._total: Any = 0.0
        time, receiver = (
            replace(axis, n=2 * axis.n - 1, origin=-(axis.n - 1) * axis.step, label=label)
            for axis, label in ((axes.time, "Lag"), (axes.receiver, "Offset"))
        )
        self.axes = Axes(time, receiver)

    def products(self, shots: slice, down: Float32, incident: Float32 | None = None) -> Any:
        total: Any = 0.0
        for i, weight in enumerate(self._weights[shots]):
            spectrum = self.grid.forward(down[i])
            first = spectrum if incident is None else self.grid.forward(incident[i])
            total += weight * first.conj() * spectrum
        return total

    def add(self, products: Any) -> None:
        self._total += products

    def radiation(self) -> Radiation:
        if not self._total.any():
            raise ParameterError("down", "is all zeros, or the incident field is")
        wrapped = fourier.irfft(fourier.ifft(self._total, axis=0), self.grid.length)
        _, offsets, lags = self.axes.shape
        spread = np.roll(wrapped, (offsets // 2, lags // 2), axis=(0, 1))[:offsets, :lags]
        return Radiation(spread, self.axes)


@dataclass(frozen=True, eq=False)
class Filter:
    """A `response` on a `FkGrid`, and the centred pattern before and after it is applied."""

    response: NDArray[Any]
    pattern: Float64
    corrected: Float64


class Corrector:
    """The filters that correct gathers on `axes` for point-spread functions on `spread_axes`.

    Errors blame the argument called `name` for the latter.
    """

    def __init__(
        self, axes: Axes, spread_axes: Axes, correction: Correction, name: str = "psf"
    ) -> None:
        check_survey_velocity(correction.velocity, axes)
        self.grid = FkGrid(axes, spread_axes)
        require_spread(spread_axes)
        for ours, theirs in ((axes.time, spread_axes.time), (axes.receiver, spread_axes.receiver)):
            if not math.isclose(ours.step, theirs.step, rel_tol=1e-4):
                steps = f"{theirs.step:g}, but the virtual-source data every {ours.step:g}"
                raise ParameterError(name, f"is sampled every {steps}")
        #: Whether one point-spread function serves all virtual sources.
        self.shared = spread_axes.shot.n == 1 and is_offset(spread_axes.receiver)
        if not (self.shared or spread_axes.shot.matches(axes.shot)):
            raise ParameterError("psf", f"has other virtual sources than the data ({axes.shot})")
        unplaced = is_numbered(spread_axes.shot) and not is_offset(spread_axes.receiver)
        if unplaced and correction.method == "complex":
            raise ParameterError(
                "method", "needs to know where the virtual sources are; choose evenly spaced ones"
            )
        self._axes, self._correction = spread_axes, correction
        self._target = self._make_target(axes.time.step)

    def _make_target(self, step: float) -> NDArray[Any]:
        grid, options = self.grid, self._correction
        target: NDArray[Any] = np.ones((grid.width, len(grid.frequencies)))
        if options.velocity is not None:
            sine = abs(grid.wavenumbers) * options.velocity / np.maximum(grid.frequencies, 1e-9)
            sine = np.minimum(sine, 1)
            target = (1 - tapers.ramp(sine, *_FADE)) * (1 - sine**2) ** (options.obliquity / 2)
        if options.wavelet is not None:
            target = target * as_wavelet(options.wavelet, step).spectrum(grid.length, step)
        return target

    def design(self, spread: NDArray[Any], source: int) -> Filter:
        """The filter for the gather `spread` of one `source`."""
        grid, options = self.grid, self._correction
        spectrum = grid.forward(spread)
        pattern = abs(spectrum)
        peaks = pattern.max(axis=0)
        response = self._target * ratio(1.0, pattern + options.eps * (peaks + _FLOOR * peaks.max()))
        if options.method == "complex":
            start = self._axes.receiver.origin
            if not is_offset(self._axes.receiver):
                start -= self._axes.shot.values[source]
            cycles = grid.wavenumbers * start + grid.frequencies * self._axes.time.origin
            response = response * ratio(spectrum.conj(), pattern) * np.exp(2j * np.pi * cycles)
        return Filter(response, grid.centred(pattern), grid.centred(pattern * abs(response)))

    def apply(self, gather: Float32, design: Filter) -> Float64:
        return self.grid.back(self.grid.forward(gather) * design.response, gather.any(axis=-1))
