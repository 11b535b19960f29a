"""The arithmetic of virtual-source correlation, before and after the sum over shots.

At each frequency ``D[a, b] = Σ_k w · conj(I[k, a]) · U[k, b]``, for the incident field ``I`` and
the data ``U``. Deconvolution and cross-coherence only change what ``I`` and ``U`` stand for, so all
three methods share the sum, which is in `vsm.redatuming.stacking`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from vsm import checks
from vsm.arrays import Complex64, Float32, Float64, Indices, Mask, energy, ratio
from vsm.dsp import fourier, tapers
from vsm.dsp.bias import screened
from vsm.dsp.noise import damped_power, quiet_power
from vsm.dsp.wavelet import as_wavelet
from vsm.errors import ParameterError
from vsm.redatuming.lags import Lags, Transform, windows
from vsm.redatuming.pairs import Pairs, PairTable
from vsm.redatuming.shots import Shots, ShotWeights
from vsm.redatuming.spectrum import Spectrum
from vsm.survey.axes import Axes, is_depth
from vsm.survey.geometry import Geometry
from vsm.survey.requirements import require_positions

Norm = Literal["rms", "fold", "rms,fold", "fold,rms"]
_DEFAULT_EPS, _LEAST_EPS = 0.01, 0.003


@dataclass(frozen=True)
class CorrelationParameters:
    """All that decides a correlation's result, apart from the samples."""

    axes: Axes
    incident_axes: Axes
    geometry: Geometry
    max_lag: float | None = None
    lags: str = "causal"
    norm: str | None = None
    pairs: Pairs = field(default_factory=Pairs)
    shots: Shots = field(default_factory=Shots)
    spectrum: Spectrum = field(default_factory=Spectrum)


class Correlation:
    """A `CorrelationParameters`, checked and worked out.

    `for_inverse` says that the data are two fields side by side, whose sums will be inverted. The
    transform is then of full length, and the sums include each field's power.
    """

    def __init__(self, recipe: CorrelationParameters, for_inverse: bool = False) -> None:
        data, incident = recipe.axes, recipe.incident_axes
        _check_incident(incident, data)
        _require_positions(recipe)
        self.recipe = recipe
        self.powers = 2 if for_inverse else 0
        self._inverts = for_inverse or recipe.spectrum.whitens
        self.norms = set(recipe.norm.split(",")) if recipe.norm else set()
        for norm in self.norms:
            checks.one_of("norm", norm, ("rms", "fold"))
        if recipe.shots.endfire is not None and recipe.pairs.max_offset == 0:
            raise ParameterError("endfire", "needs two receivers apart, so not zero offset")
        delay = data.time.origin - incident.time.origin
        self.lags = Lags.of(data.time, recipe.max_lag, recipe.lags, delay)
        positions = recipe.geometry.receivers
        self.pairs = PairTable.of(recipe.pairs, data.receiver, incident.receiver, positions)
        self.weights = ShotWeights(recipe.shots, recipe.geometry)
        spectrum, step = recipe.spectrum, data.time.step
        self._corners = None if spectrum.band is None else tapers.band_corners(spectrum.band, step)
        self._wavelet = None if spectrum.wavelet is None else as_wavelet(spectrum.wavelet, step)
        self._margin = self._filter_reach()
        self._divisors: tuple[Float64, Float32] | None = None
        self.fit(None)

    def _filter_reach(self) -> int:
        """How many lags beyond those kept can leak into them through the filters."""
        time, lags = self.recipe.axes.time, self.lags
        reach = 0 if self._wavelet is None else self._wavelet.reach
        if self._inverts:
            # An inverse filter has no end: transform at the full length, whatever lags are kept.
            return reach + max(time.n - 1 - max(lags.last, -lags.first), 0)
        if self._corners is not None:
            low, rise, fall, high = self._corners
            ramp = min(rise - low if rise else math.inf, high - fall) * time.step
            reach += math.ceil(3 / max(ramp, 3 / time.n))
        return reach

    @property
    def gains_from_gate(self) -> bool:
        """Whether `fit` could shorten the transform."""
        return not (self._margin or self.transform.fraction or self._inverts)

    @property
    def treats_fields_alike(self) -> bool:
        """Whether a trace has one spectrum as incident field and as data, but for its weight."""
        return not self._inverts and self.transform.incident_starts is None

    def fit(self, support: Indices | None) -> None:
        """Choose the transform, given each shot's live samples of the incident field if known."""
        time = self.recipe.axes.time
        self.transform = Transform.of(
            self.lags, self.recipe.incident_axes.time, time, self._margin, support
        )
        hertz = fourier.frequencies(self.transform.length, time.step)
        response = np.exp(-2j * np.pi * hertz * time.step * self.transform.fraction)
        if self._corners is not None:
            response *= tapers.band_pass(hertz, self._corners)
        passed = np.flatnonzero(response)
        if not passed.size:
            raise ParameterError("band", f"is narrower than the frequency step, {hertz[1]:g} Hz")
        if self._wavelet is not None:
            response *= self._wavelet.spectrum(self.transform.length, time.step)
        #: The frequencies that are summed, as indices and in Hz.
        self.band = slice(int(passed[0]), int(passed[-1]) + 1)
        self.frequencies = hertz[self.band]
        self.response = response[self.band].astype(np.complex64)
        self._filters = not (self.response == 1).all()

    @property
    def axes(self) -> Axes:
        """The axes of the stacked result."""
        return Axes(self.lags.axis, self.pairs.receiver_axis, self.pairs.source_axis)

    def incident_spectra(
        self, traces: Float32, shots: slice, stations: Indices, out: Complex64
    ) -> tuple[Float64, Float64]:
        """Put ``w · conj(I)`` in `out`, which is ``(shot, source, frequency)``.

        Returns the weights ``w``, zero for dead traces, and the sizes of the weighted traces.
        """
        weights = self.weights.of_source(shots, stations)
        traces, size = self.centred(traces, weights != 0)
        weights *= size > 0
        starts = self.transform.incident_starts
        gain = weights * self._normaliser(size, traces.shape[-1])
        if not self.recipe.spectrum.whitens:
            self._spectra(traces, gain, None if starts is None else starts[shots], out, True)
            return weights, size * np.abs(gain)
        self._spectra(traces, ratio(1, size), None, out, True)
        if self._divisors is not None:
            levels, shapes = (each[stations] for each in self._divisors)
            gain = ratio(gain * size, levels)
            out *= gain[..., None].astype(np.float32) / shapes
            return weights, np.abs(gain)
        if self.recipe.spectrum.method == "coherence":
            gain, power = weights, 0.5
        else:  # as if the trace had been normalised, and then inverted
            gain, power = ratio(weights, size * self._normaliser(size, traces.shape[-1])), 1.0
        self._whiten(out, power, gain)
        return weights, np.abs(gain)

    def incident_power(self, traces: Float32, shots: slice) -> tuple[Float64, Float64, Float64]:
        """For each virtual source, sums over `shots` of its power, its quiet power and the weights.

        Added up over the survey, they are what `divide_by` needs.
        """
        weights = np.abs(self.weights.of_source(shots, self.pairs.stations))
        traces, size = self.centred(traces, weights != 0)
        energies = weights * (size * self._normaliser(size, traces.shape[-1])) ** 2
        units = ratio(traces, size[..., None]).astype(np.float32)
        spectra = fourier.rfft(units, self.transform.length)
        powers = spectra.real**2 + spectra.imag**2, quiet_power(units, self.transform.length)
        power, quiet = (np.einsum("ka,kaf->af", energies, each) for each in powers)
        return power, quiet, (weights * (size > 0)).sum(axis=0)

    def divide_by(self, power: Float64, quiet: Float64, weights: Float64) -> None:
        """Divide all shots of each virtual source by their mean power, damped by the noise."""
        totals = power.mean(axis=1, keepdims=True)
        power, quiet = ratio(power, totals), ratio(quiet, totals)
        typical = (power**2).mean(axis=1, keepdims=True)
        damped = damped_power(power, quiet, (self.recipe.spectrum.eps or _LEAST_EPS) * typical)
        count, stations = self.recipe.axes.receiver.n, self.pairs.stations
        levels, shapes = np.zeros(count), np.ones((count, len(self.frequencies)), np.float32)
        levels[stations] = ratio(totals[:, 0], weights)
        shapes[stations] = np.where(totals > 0, damped[:, self.band], 1)
        self._divisors = levels, shapes

    def data_spectra(
        self, traces: Float32, shots: slice, receivers: Indices, out: Complex64
    ) -> Float64:
        """Put ``U`` in `out`, which is ``(shot, receiver, frequency)``; return their sizes."""
        used = None if self.weights.mask is None else self.weights.mask[shots][:, receivers]
        traces, size = self.centred(traces, used)
        coherence = self.recipe.spectrum.method == "coherence"
        gain = ratio(1, size) if coherence else self._normaliser(size, traces.shape[-1])
        if used is not None:
            gain = gain * used
        starts = self.transform.incident_starts
        starts = None if starts is None else starts[shots] + self.transform.data_lead
        self._spectra(traces, gain, starts, out, False)
        if coherence:
            self._whiten(out, 0.5, np.ones_like(size))
        return size * gain

    def centred(self, traces: Float32, used: Mask | None = None) -> tuple[Float32, Float64]:
        """`traces` with their constant offsets removed or reported, and the norm of each."""
        spectrum = self.recipe.spectrum
        if spectrum.debias is not None and not spectrum.debias:
            return traces, np.sqrt(energy(traces))
        # Only the plain sum promises to take every sample as it is.
        plain = not (spectrum.whitens or self._corners or "rms" in self.norms)
        traces, energies = screened(traces, bool(spectrum.debias) or not plain, used)
        return traces, np.sqrt(energies)

    def _normaliser(self, size: Float64, samples: int) -> Float64:
        return ratio(math.sqrt(samples), size) if "rms" in self.norms else np.ones_like(size)

    def _whiten(self, spectra: Complex64, power: float, gain: Float64) -> None:
        """Divide the spectra of unit-energy traces, whose mean power is 1, by ``|·|^(2·power)``."""
        level = spectra.real**2 + spectra.imag**2 + (self.recipe.spectrum.eps or _DEFAULT_EPS)
        spectra *= gain[..., None].astype(np.float32) / level**power

    def _spectra(
        self,
        traces: Float32,
        gain: Float64,
        starts: Indices | None,
        out: Complex64,
        conjugate: bool,
    ) -> None:
        n = self.transform.length
        if gain.max() > 1e30:  # so faint a trace that its gain is beyond single precision
            traces = (traces * gain[..., None]).astype(np.float32)
        elif not ((gain == 1) | (gain == 0)).all() or traces[gain == 0].any():
            traces = traces * gain[..., None].astype(np.float32)
        if starts is not None:
            traces = windows(traces, starts, n)
        if out.shape[-1] == n // 2 + 1:
            # Transposing within the cache and then copying is quicker than scattering into `out`.
            out[...] = fourier.rfft(traces, n, conjugate=conjugate, out=np.empty_like(out))
        else:
            out[...] = fourier.rfft(traces, n, conjugate=conjugate)[..., self.band]

    def traces(self, spectra: Complex64, fold: Float64 | None = None) -> Float32:
        """Turn ``(..., frequency)`` sums into ``(..., lag)``; `fold` is each one's total weight."""
        with np.errstate(all="ignore"):
            traces = self.transformed_back(spectra * self.response if self._filters else spectra)
            if fold is not None and "fold" in self.norms:
                traces *= ratio(1, fold[..., None]).astype(np.float32)
        return traces

    def transformed_back(self, spectra: Complex64) -> Float32:
        """`traces`, without its filters and normalisation."""
        n = self.transform.length
        if self.band.start:
            spectra = np.pad(spectra, [(0, 0)] * (spectra.ndim - 1) + [(self.band.start, 0)])
        circular = fourier.irfft(spectra, n, out=np.empty((*spectra.shape[:-1], n), np.float32))
        return np.ascontiguousarray(self.lags.cut(circular, self.transform.first_lag))


def check_level(level: float) -> None:
    """Refuse a correlation whose largest term, `level`, is outside what single precision holds."""
    if 0 < level < 1e-30 or level > 1e33:
        raise ParameterError(
            "data",
            f"its correlations, of about {level:.0e}, are beyond single precision; scale the input",
        )


def _require_positions(recipe: CorrelationParameters) -> None:
    if recipe.shots.aperture is not None or recipe.shots.endfire is not None:
        require_positions(recipe.axes, "aperture=" if recipe.shots.endfire is None else "endfire=")
    elif recipe.pairs.max_offset and not is_depth(recipe.axes.receiver):
        require_positions(recipe.axes, "maxoffset=", ["receivers"])


def _check_incident(incident: Axes, data: Axes) -> None:
    ours, theirs = data.time.step, incident.time.step
    if not math.isclose(ours, theirs, rel_tol=1e-5):
        raise ParameterError(
            "incident", f"is sampled every {theirs:g} s, the data every {ours:g} s"
        )
    if not (incident.shot.matches(data.shot) or incident.shot.n == data.shot.n == 1):
        raise ParameterError(
            "incident", f"its shots on axis 3 ({incident.shot}) are not the data's ({data.shot})"
        )
