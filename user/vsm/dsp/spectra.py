"""The band and the noise of a gather, and spectra at complex frequencies."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vsm.arrays import Complex64, Float32, Float64, energy
from vsm.dsp import fourier
from vsm.dsp.tapers import ramp
from vsm.survey.axes import Axis

#: How many traces stand for a gather's band.
_STRONGEST = 32
#: The share of a gather's windows that are taken to hold noise alone.
_QUIET = 0.15


@dataclass(frozen=True)
class SignalBand:
    """The frequencies, in Hz, below which lie half and 99% of the energy."""

    middle: float
    top: float

    @classmethod
    def of(cls, gather: Float32, step: float) -> SignalBand:
        """The band of the strongest traces of a ``(trace, time)`` gather that is not dead."""
        traces = gather[np.argsort(energy(gather))[-_STRONGEST:]].astype(np.float64)
        n = fourier.fast_length(max(gather.shape[-1], 256))
        power = np.abs(fourier.rfft(traces - traces.mean(axis=1, keepdims=True), n)) ** 2
        total = np.cumsum(power.sum(axis=0))
        found = np.searchsorted(total, [0.5 * total[-1], 0.99 * total[-1]]).clip(2)
        return cls(*(float(f) for f in found / (n * step)))


def noise_power(traces: Float32, step: float, period: float, frequencies: Float64) -> Float64:
    """The power of steady noise in one sample, at `frequencies`, from the quietest windows.

    The windows are four of the signal's `period` long. Muted ones do not count.
    """
    length = min(2 * max(round(2 * period / step), 4), traces.shape[-1] // 2 * 2)
    windows = traces[:, : traces.shape[1] // length * length].reshape(-1, length)
    windows = windows[windows.all(axis=1)].astype(np.float64)
    if len(windows) == 0:
        return np.zeros(len(frequencies))
    taper = np.hanning(length + 2)[1:-1]
    power = np.abs(fourier.rfft(windows * taper, length)) ** 2 / (taper @ taper)
    # The power of Gaussian noise is distributed exponentially.
    level = np.quantile(power, _QUIET, axis=0) / -np.log1p(-_QUIET)
    return np.interp(frequencies, fourier.frequencies(length, step), level)


class DampedTransform:
    """Spectra of traces weighted by ``exp(-rate · t)``, which are those at ``ω - i · rate``.

    Convolution is still a product. What wraps around the `length` samples is damped, and so is the
    end of the record, where events are cut short. The last share `taper` of it fades out too.
    """

    def __init__(self, time: Axis, length: int, rate: float, taper: float = 0.0) -> None:
        self.length, self.rate = length, rate
        self.frequencies = fourier.frequencies(length, time.step)
        self.omega = 2 * np.pi * self.frequencies - 1j * rate
        samples = np.arange(time.n)
        end = ramp(-samples, -time.n, (taper - 1) * time.n)
        self.weights = (np.exp(-rate * time.step * samples) * end).astype(np.float32)

    def forward(self, traces: Float32) -> Complex64:
        return fourier.rfft(traces * self.weights, self.length)

    def inverse(self, spectra: Complex64) -> Float32:
        return fourier.irfft(spectra, self.length)[..., : len(self.weights)] / self.weights


def vertical_wavenumber(omega: np.ndarray, wavenumber: np.ndarray, velocity: float) -> np.ndarray:
    """kz at complex `omega`, on the branch where ``exp(-i · kz · z)`` fades as it travels."""
    return -1j * np.sqrt(wavenumber**2 - (omega / velocity) ** 2 + 0j)


def obliquity_factor(omega: np.ndarray, wavenumbers: Float64, velocity: float) -> Complex64:
    """1 / cos θ for `wavenumbers`, with `omega` on a last axis.

    At a complex frequency it is causal and has no pole, so it needs no limit at grazing angles.
    """
    omega = omega.astype(np.complex64)
    kz = vertical_wavenumber(omega, wavenumbers.astype(np.float32)[..., None], float(velocity))
    return omega / (float(velocity) * kz)


def delays(times: Float64, frequencies: Float64) -> Complex64:
    """The factors, ``(time, frequency)``, that delay spectra by each of `times`."""
    phases = (-2 * np.pi * np.outer(times, frequencies)).astype(np.float32)
    return np.cos(phases) + np.complex64(1j) * np.sin(phases)
