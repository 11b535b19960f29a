"""Moving traces between true time and the steps of a simulation.

Leapfrog steps of length Δ answer at frequency f as the earth does at ``sin(πfΔ) / (πΔ)``, in any
medium. Warping the source's spectrum one way and the records' back therefore removes the error of
the time stepping, and the largest stable step is as accurate as a tiny one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Complex64, Float32, Float64
from vsm.dsp import fourier
from vsm.dsp.sinc import sinc_taps
from vsm.dsp.tapers import ramp
from vsm.dsp.wavelet import Wavelet
from vsm.survey.axes import Axis


@dataclass(frozen=True)
class Band:
    """Frequencies in Hz: the `peak`, where 10% of it is left (`high`), and 0.01% (`top`)."""

    peak: float
    high: float
    top: float

    @classmethod
    def of(cls, wavelet: Wavelet) -> Band:
        n = fourier.fast_length(max(64 * min(wavelet.time.n, 4096), wavelet.time.n))
        amplitude = np.abs(wavelet.spectrum(n, wavelet.time.step))
        frequencies = fourier.frequencies(n, wavelet.time.step)
        high, top = (frequencies[amplitude >= level * amplitude.max()][-1] for level in (0.1, 1e-4))
        # A pulse with a mean peaks at zero, which is no measure of its duration.
        return cls(max(float(frequencies[amplitude.argmax()]), high / 8), float(high), float(top))


def to_steps(traces: ArrayLike, time: Axis, steps: Axis) -> Float32:
    """Source functions ``(..., time)`` as they must be injected at the times `steps`."""
    n = _period(time, steps)
    stepped = fourier.frequencies(n, steps.step)
    true = np.sin(np.pi * stepped * steps.step) / (np.pi * steps.step)
    kept = (true < 0.5 / time.step) & (stepped < 0.4 / steps.step)
    return _traces(_spectra(traces, time, true[kept]), n, steps)


def from_steps(records: Float32, recorded: Axis, step: float, time: Axis) -> Float32:
    """Traces on `time`, from ``(..., recorded)`` samples of a simulation with this time `step`.

    The records must end in a taper. What `time` would alias is removed by a zero-phase filter that
    starts at 80% of its Nyquist frequency.
    """
    n, nyquist = _period(recorded, time), 0.5 / time.step
    true = fourier.frequencies(n, time.step)
    true = true[true < np.sin(np.pi * min(0.5 * step / recorded.step, 0.4)) / (np.pi * step)]
    spectra = _spectra(records, recorded, np.arcsin(np.pi * true * step) / (np.pi * step))
    spectra *= ramp(-true, -nyquist, -0.8 * nyquist).astype(np.float32)
    return _traces(spectra, n, time)


def _period(given: Axis, wanted: Axis) -> int:
    """Enough samples of `wanted` that nothing wraps around, though the warp stretches time."""
    span = max(given.last, wanted.last, 0) - min(given.origin, wanted.origin, 0)
    return fourier.fast_length(math.ceil(1.5 * span / wanted.step) + 32)


def _spectra(traces: ArrayLike, time: Axis, frequencies: Float64) -> Complex64:
    """The Fourier integral of `traces` at any `frequencies`, by interpolating an FFT."""
    n, middle = fourier.fast_length(2 * time.n), time.n // 2
    padded = fourier.resized(np.asarray(traces, np.complex64), n)
    regular = fourier.fft(np.roll(padded, -middle, axis=-1), -1)
    bins, weights = sinc_taps(frequencies * n * time.step, 8, 12.6)
    shift = time.step * np.exp(-2j * np.pi * frequencies * time.values[middle])
    taps = zip(bins.T % n, (weights.T * shift).astype(np.complex64), strict=True)
    return np.asarray(sum(regular[..., index] * weight for index, weight in taps))


def _traces(spectra: Complex64, n: int, time: Axis) -> Float32:
    frequencies = fourier.frequencies(n, time.step)[: spectra.shape[-1]]
    shift = np.exp(2j * np.pi * frequencies * time.origin) / time.step
    return fourier.irfft(spectra * shift.astype(np.complex64), n)[..., : time.n].copy()
