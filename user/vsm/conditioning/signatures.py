"""Removing each shot's power spectrum from correlations (Mehta et al., 2008)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import check_fields, checked
from vsm.arrays import Float32, Float64, energy, ratio
from vsm.dsp import fourier
from vsm.dsp.bias import debiased, screened
from vsm.dsp.noise import damped_power, quiet_power
from vsm.dsp.tapers import ramp
from vsm.dsp.wavelet import Wavelet, as_wavelet
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes, Axis, as_survey, is_lag
from vsm.survey.geometry import Geometry, gather_geometry, located
from vsm.survey.requirements import require_positions

#: Seconds to each side of zero lag: several periods of an air gun's bubble.
_LENGTH = 0.5
#: The share of that length that is not tapered.
_FLAT = 0.6
#: The share of a gather's energy that may fall before the record without a warning.
_MAX_LOSS = 0.02
#: The most samples that a filter may reach to each side, or that may be added to a trace.
_MAX_REACH = 2**17


@dataclass(frozen=True)
class SourceFilter:
    """How the filter ``wavelet / (|S|² + eps · max |S|²)`` is designed.

    With `estimate` "near", |S|² is the mean over each shot's `near` nearest live receivers. With
    "receiver", each virtual source takes it from its own trace. The filter reaches `length` seconds
    to each side of zero lag: by default 0.5, or the record's length if that is less.

    With `damping` "fixed", every shot ends up equally strong. With "noise", the divisor is halfway
    between a shot's |S|² and the mean of all, so that weak shots stay weak, and is damped further
    as the records' noise demands.
    """

    estimate: Literal["near", "receiver"] = "near"
    near: int = 11
    eps: float = 1e-3
    length: float | None = None
    damping: Literal["fixed", "noise"] = "fixed"

    def __post_init__(self) -> None:
        check_fields(self)
        checks.positive("near", self.near)
        checks.between("eps", self.eps, 1e-10, 1e3)
        checks.positive("length", self.length)


@checked
def deconvolve_source(
    data: ArrayLike,
    axes: Axes,
    *,
    wavelet: Wavelet | float | None = None,
    source: ArrayLike | None = None,
    source_axes: Axes | None = None,
    design: SourceFilter | None = None,
    geometry: Geometry | None = None,
) -> Float32:
    """Filter `data` so that correlations carry `wavelet`, instead of each shot's |S|².

    `data` is ``(shot, receiver, time)``: an incident field, or one virtual source's correlation
    gathers, which are known by the label "Lag" on their time axis. Both give the same stack.
    `wavelet` may be a Ricker's peak frequency in Hz; without one, it is a band-limited spike.

    |S|² comes from `source`, the gated downgoing direct arrival, which is `data` by default. Give
    `source_axes` if they are not `axes`; `geometry` goes with them. For correlation gathers with
    ``estimate="receiver"``, `source` is the one receiver that is the virtual source.

    The result has the axes of `data`, and is exactly zero further than the filter's length from
    each trace's gate. The filter is not causal: to lose none of an incident field that begins
    sooner than that after the start of the record, first put zeros ahead of it.

    A spike and its bubble, whose correlation has the bubble's echo at 0.1 s until it is filtered:

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(400, 0, 0.004), vsm.Axis(1))
    >>> direct = np.zeros(axes.shape)
    >>> direct[..., 150], direct[..., 175] = 1, 0.3
    >>> incident = vsm.deconvolve_source(direct, axes, wavelet=25)
    >>> virtual = vsm.correlate(direct, axes, incident=incident)
    >>> print(abs(virtual[0, 0, [0, 25]]).round(1))
    [1. 0.]
    """
    cube = as_survey("data", data, axes)
    if source is None and is_lag(axes.time):
        raise ParameterError("source", "is needed for correlation gathers")
    source_axes, design = source_axes or axes, design or SourceFilter()
    direct = cube if source is None else as_survey("source", source, source_axes)
    if design.estimate == "receiver" and source_axes.receiver.n not in (1, axes.receiver.n):
        raise ParameterError("source", "must hold one receiver, or those of the data")
    deconvolver = SourceDeconvolver(axes, source_axes, wavelet, design, geometry)
    if design.damping == "noise":
        for shot, arrival in enumerate(direct):
            deconvolver.add_to_mean(deconvolver.spectra_for_mean(shot, arrival))
    out = np.empty(deconvolver.axes.shape, np.float32)
    for shot in range(len(cube)):
        deconvolver.apply(cube[shot], deconvolver.filters(shot, direct[shot]), out[shot])
    return out


class SourceDeconvolver:
    """The checked settings of `deconvolve_source`, to apply one ``(receiver, time)`` at a time.

    Filters have a finite length and depend on the source alone. So the same filter meets an
    incident field and a correlation gather, and only the live part of a trace needs transforming.
    The result begins `pad` seconds earlier than the data.
    """

    def __init__(
        self,
        axes: Axes,
        source_axes: Axes,
        wavelet: Wavelet | float | None,
        design: SourceFilter,
        geometry: Geometry | None,
        pad: float = 0.0,
    ) -> None:
        time = source_axes.time
        if abs(time.step - axes.time.step) > 1e-4 * time.step:
            raise ParameterError(
                "source", f"is sampled every {time.step:g} s, but the data every {axes.time.step:g}"
            )
        if source_axes.shot.n != axes.shot.n:
            raise ParameterError(
                "source", f"has {source_axes.shot.n} shots, but the data have {axes.shot.n}"
            )
        checks.between("length", design.length, 2 * time.step, _MAX_REACH * time.step)
        checks.between("pad", pad, 0, _MAX_REACH * time.step)
        shape = None if wavelet is None else as_wavelet(wavelet, time.step)
        reach = round((design.length or min(_LENGTH, time.n * time.step)) / time.step)
        if shape is not None and design.length is None:
            reach = max(reach, shape.reach)
        self._design, self._reach = design, max(reach, 2)
        source_axes = located(source_axes, geometry)
        if design.estimate == "near" and source_axes.receiver.n > design.near:
            require_positions(source_axes, "estimate=near, though not for estimate=receiver")
        self._geometry = geometry or gather_geometry(source_axes)
        # Inverse filters ring, so they are designed on a period several times their length.
        self._period = fourier.fast_length(max(time.n + self._reach, 6 * self._reach))
        spectrum = 1 if shape is None else shape.spectrum(self._period, time.step)
        self._wavelet = np.asarray(spectrum, np.complex64)
        self._steps = np.arange(-self._reach, self._reach + 1)
        self._taper = ramp(-np.abs(self._steps), -self._reach - 1, -_FLAT * self._reach)
        self._correlated = is_lag(axes.time)
        if self._correlated and axes.time.origin > -time.step / 2:
            warn(
                f"the gathers lack negative lags, which their first {self._reach * time.step:g} s "
                "need; make them with lags=both"
            )
        elif self._correlated and min(-axes.time.origin, axes.time.last) < reach * time.step / 2:
            warn(
                f"the gathers' lags run from {axes.time.origin:g} to {axes.time.last:g} s, but the "
                f"filter reaches {reach * time.step:g} s each way; make them longer, with lags=both"
            )
        self._sums, self._count = np.zeros((2, 1, self._period // 2 + 1)), 0
        self._pad = round(pad / time.step)
        origin = axes.time.origin - self._pad * axes.time.step
        #: The axes of the result, and the lags of the filters.
        self.axes = replace(axes, time=replace(axes.time, n=axes.time.n + self._pad, origin=origin))
        self.lags = Axis(len(self._steps), -self._reach * time.step, time.step, "Lag", "s")
        #: The most memory that its methods take, in multiples of a gather.
        self.workspace = 12 * (self._period + self._pad) / min(time.n, axes.time.n) + 12

    def spectra_for_mean(self, shot: int, direct: Float32) -> tuple[Float64, int]:
        """The sum of a shot's estimates of |S|² and of the noise, and how many those are."""
        spectra, level = self._spectra(shot, direct)
        return (spectra * level).sum(axis=1, keepdims=True), int(np.count_nonzero(level))

    def add_to_mean(self, spectra: tuple[Float64, int]) -> None:
        """Take in a shot's `spectra_for_mean`. Damping by the noise first needs those of all."""
        self._sums += spectra[0]
        self._count += spectra[1]

    def _spectra(self, shot: int, direct: Float32) -> tuple[Float32, Float64]:
        """|S|², then any quiet power, as ``(1 or receiver, frequency)``; and the unit of each row.

        That unit, the traces' energy, keeps them in single precision.
        """
        direct, energies = screened(direct, True)
        own, level = self._design.estimate == "receiver", energies[:, None]
        if not own:
            one = slice(shot, shot + 1)
            apart = np.hypot(self._geometry.offsets(one), self._geometry.depths(one))[0]
            order = np.argsort(apart.astype(np.float32), kind="stable")
            near = order[np.argsort(energies[order] == 0, kind="stable")][: self._design.near]
            near = near[: max(np.count_nonzero(energies), 1)]
            direct, level = direct[near], energies[near].mean().reshape(1, 1)
        traces = direct * ratio(1, np.sqrt(level)).astype(np.float32)
        transformed = fourier.rfft(traces, self._period)
        spectra = (transformed.real**2 + transformed.imag**2)[None]
        if self._design.damping == "noise":
            spectra = np.stack([spectra[0], quiet_power(traces, self._period)])
        return spectra if own else spectra.mean(axis=1, keepdims=True), level

    def filters(self, shot: int, direct: Float32) -> Float64:
        """The filters for a correlation, ``(1 or receiver, lag)``, from a shot's direct arrival."""
        spectra, level = self._spectra(shot, direct)
        mean = spectra[0].mean(axis=0)
        if mean.argmax() == 0 and mean[0] > 10 * np.median(mean):
            warn("a source's power peaks at 0 Hz; remove constant offsets with sfvsgate debias=y")
        if self._design.damping == "noise":
            power, quiet = (spectra + ratio(self._sums, self._count * level)) / 2
            power = damped_power(power, quiet, self._design.eps * power.max(axis=1, keepdims=True))
        else:
            power = spectra[0] + self._design.eps * spectra[0].max(axis=1, keepdims=True)
        inverse = fourier.irfft(ratio(np.float32(1), power) * self._wavelet, self._period)
        return inverse[:, self._steps] * (self._taper * ratio(1, level))

    def apply(self, gather: Float32, filters: Float64, out: Float32) -> None:
        """Write the filtered `gather` to `out`, which is on `axes`."""
        silent = ~filters.any(axis=1)
        if silent.any() and (silent & gather.any(axis=1)).any():
            warn("some live traces have no direct arrival in the source, and are left zero")
        if not self._correlated:
            gather = screened(gather, True)[0]
        # Correlation reverses an incident field in time, and its filter with it.
        lost = _convolve(gather, filters if self._correlated else filters[:, ::-1], out)
        if lost > _MAX_LOSS and not self._correlated:
            warn(
                f"over {_MAX_LOSS:.0%} of a filtered shot's energy falls before the record and is "
                f"lost; pad its start by {-self.lags.origin:g} s"
            )

    def diagnose(self, direct: Float32, filters: Float64) -> tuple[Float64, Float32]:
        """Each trace's autocorrelation, 1 at zero lag, and its self-decon: ``(receiver, lag)``."""
        n = fourier.fast_length(direct.shape[-1] + 3 * self._reach)
        power = np.abs(fourier.rfft(debiased(direct).astype(np.float64), n)) ** 2
        autocorrelations = fourier.irfft(power.astype(complex), n)
        self_decons = fourier.irfft(power * fourier.rfft(filters, n), n)[:, : self.lags.n]
        normalised = ratio(autocorrelations[:, self._steps], autocorrelations[:, :1])
        return normalised, self_decons.astype(np.float32)


def _convolve(gather: Float32, filters: Float64, out: Float32) -> float:
    """Convolve with `filters`, whose middle is zero lag. `out` may start earlier than `gather`.

    Returns the share of the energy that falls before the start of `out`.
    """
    count, samples = gather.shape
    pad = out.shape[1] - samples
    reach, rows = filters.shape[-1] // 2, np.arange(count)
    nonzero = gather != 0
    first, end = nonzero.argmax(axis=1), samples - nonzero[:, ::-1].copy().argmax(axis=1)
    live = nonzero[rows, first]
    width = int((end - first).max(where=live, initial=1))
    starts = np.minimum(first, samples - width)
    n = fourier.fast_length(width + 2 * reach)

    # The filters go as 1 / amplitude², beyond single precision: half of that goes to the data.
    root = np.sqrt(np.abs(filters).max(axis=1, keepdims=True))
    windows = np.zeros((count, n), np.float32)
    gates = sliding_window_view(gather, width, axis=1)[rows, starts]
    np.multiply(gates, root.astype(np.float32), out=windows[:, :width])
    spectra = fourier.rfft(windows, n)
    spectra *= fourier.rfft(ratio(filters, root).astype(np.float32), n)
    fourier.irfft(spectra, n, out=windows)

    out[:] = 0
    shifts = starts + pad - reach
    begins, ends = np.maximum(first + pad - reach, 0), np.minimum(end + reach, samples) + pad
    for i, shift, begin, stop in np.column_stack([rows, shifts, begins, ends])[live].tolist():
        out[i, begin:stop] = windows[i, begin - shift : stop - shift]
    early = windows[:, :reach] * (np.arange(reach) < -shifts[:, None])
    return float(ratio(energy(early).sum(), energy(windows).sum()))
