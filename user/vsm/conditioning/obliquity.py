"""The obliquity factor 1 / cos θ, as an f-k filter along a line of evenly spaced stations."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from vsm.arrays import Complex64, Float32, Float64, Indices, Mask
from vsm.dsp import fourier
from vsm.dsp.tapers import ramp
from vsm.survey.axes import Axis

#: The factor has returned to 1 at this multiple of the critical wavenumber.
_EVANESCENT = 1.5
#: How many missing traces are predicted beside a live one, and from how many on each side.
_REACH, _NEIGHBOURS = 8, 6
#: The share of the power that the prediction takes for noise.
_NOISE = 3e-3
#: Predictors are designed for this many frequencies, up to the one that aliases.
_BANDS = 64
#: Keeps a change of units from tipping a whole number into the next.
_ROUNDING = 1e-3


def obliquity(sine: Float64, angle: float) -> Float64:
    """1 / cos θ for each `sine` of θ, held from `angle` degrees on, and tapered to 1 beyond 90°.

    A taper to 1 rather than 0 leaves less to ring from the ends of the line and from its gaps.
    """
    cosine = np.sqrt(np.maximum(1 - sine**2, math.cos(math.radians(angle)) ** 2))
    return 1 + (1 / cosine - 1) * ramp(-sine, -_EVANESCENT, -1.0)


class ObliquityFilter:
    """Filters gathers of `count` traces, `spacing` apart, by ``gain / cos θ``.

    The filter reaches across many traces, so an abrupt end or a dead trace would spoil its
    neighbours. Missing traces are first predicted from the live ones beside them, at each
    frequency, as the least-squares estimate for waves that are no slower than `velocity`.
    """

    def __init__(
        self, time: Axis, count: int, spacing: float, velocity: float, angle: float, gain: float
    ) -> None:
        self._samples, self._count = time.n, count
        # The response lies along t = ±x / velocity, and fades with distance.
        crossing = math.ceil(count * spacing / velocity / time.step - _ROUNDING)
        self._length = fourier.fast_length(time.n + min(crossing, max(time.n // 7, 128)))
        self._width = fourier.fast_length(count + 2 * _REACH + max(count // 6, 16))
        frequencies = fourier.frequencies(self._length, time.step)
        wavenumbers = np.abs(np.fft.fftfreq(self._width, spacing))[:, None]
        sines = wavenumbers * velocity / np.maximum(frequencies, 1e-3 * frequencies[1])
        # Real factors are repeated, so that they multiply spectra viewed as pairs of floats.
        self._response = np.repeat(gain * obliquity(sines, angle), 2, axis=1).astype(np.float32)
        bands = np.floor(_BANDS * 2 * frequencies * spacing / velocity + _ROUNDING)
        self._bands = np.repeat(bands[bands < _BANDS].astype(np.intp), 2)
        self._weights = lru_cache(maxsize=8)(self._weights_by_frequency)

    def __call__(self, gather: Float32, live: Mask, out: Float32) -> None:
        """Write the filtered ``(trace, time)`` `gather` to `out`; only `live` traces count."""
        spectra = np.empty((self._width, self._length // 2 + 1), np.complex64)
        traces = fourier.resized(gather, self._length)
        fourier.rfft(traces, self._length, out=spectra[: self._count])
        spectra[self._count :] = 0
        spectra[: self._count][~live] = 0
        self._predict(spectra, np.flatnonzero(live))
        fourier.fft(spectra, 0, out=spectra)
        pairs = spectra.view(np.float32)
        pairs *= self._response
        fourier.ifft(spectra, 0, out=spectra)
        fourier.irfft(spectra[: self._count], self._length, out=traces)
        out[:] = traces[:, : self._samples]
        out[~live] = 0

    def _predict(self, spectra: Complex64, live: Indices) -> None:
        # Negative indices, before the line's start, wrap into the padding as the FFT does.
        unaliased = spectra.view(np.float32)[:, : len(self._bands)]
        for missing, known in _gaps(live):
            weights = self._weights(tuple(missing - known[0]), tuple(known - known[0]))
            unaliased[missing] = np.einsum("mkf,kf->mf", weights, unaliased[known])

    def _weights_by_frequency(self, missing: tuple[int, ...], known: tuple[int, ...]) -> Float32:
        return np.take(_predictors(missing, known), self._bands, axis=-1)


def _gaps(live: Indices) -> Iterator[tuple[Indices, Indices]]:
    """The missing traces to predict at each end and gap, with the live ones to predict from."""
    if len(live) == 0:
        return
    yield np.arange(live[0] - _REACH, live[0]), live[: 2 * _NEIGHBOURS]
    yield np.arange(live[-1] + 1, live[-1] + 1 + _REACH), live[-2 * _NEIGHBOURS :]
    for i in np.flatnonzero(np.diff(live) > 1) + 1:
        gap = np.arange(live[i - 1] + 1, live[i])
        missing = np.union1d(gap[:_REACH], gap[-_REACH:])
        yield missing, live[max(i - _NEIGHBOURS, 0) : i + _NEIGHBOURS]


@lru_cache(maxsize=256)
def _predictors(missing: tuple[int, ...], known: tuple[int, ...]) -> Float32:
    """Wiener weights, ``(missing, known, band)``, for a wavenumber spectrum that is flat."""
    widths = (np.arange(_BANDS)[:, None, None] + 1) / _BANDS
    among = np.sinc(widths * np.subtract.outer(known, known)) + _NOISE * np.eye(len(known))
    towards = np.sinc(widths * np.subtract.outer(known, missing))
    return np.ascontiguousarray(np.linalg.solve(among, towards).T, np.float32)
