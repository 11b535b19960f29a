"""Conventional depulsing, from a window that is too short for the last echo of the bubble."""

from pathlib import Path

import numpy as np
from quickstart import airguns

import vsm
from vsm.dsp import fourier
from vsm.dsp.tapers import ramp
from vsm.dsp.wavelet import ricker

#: The window about the direct arrival's peak, and the largest offset that counts as small.
BEFORE, AFTER, NEAR = 0.09, 0.31, 150.0


def depulse(p: Path, vz: Path, *, frequency: float) -> list[tuple[np.ndarray, vsm.Axes]]:
    """Shape each shot's pulse to a Ricker. Shots beyond the cable take the survey's mean pulse."""
    (pressure, axes), (vertical, _) = vsm.read_survey(p), vsm.read_survey(vz)
    n, step = 2 * axes.time.n, axes.time.step
    down = vsm.separate(pressure, vertical, axes, method="sum")[1]
    near = (vsm.Geometry.from_axes(axes).offsets() <= NEAR) & down.any(axis=-1)
    measured = near.any(axis=1)
    pulses = np.empty((axes.shot.n, n // 2 + 1), complex)
    pulses[measured] = [_pulse(down[k, near[k]], n, step) for k in np.flatnonzero(measured)]
    pulses[~measured] = pulses[measured].mean(axis=0)
    power = np.abs(pulses) ** 2
    inverses = pulses.conj() / (power + 1e-4 * power.max(axis=1, keepdims=True))
    filters = vsm.Wavelet.ricker(frequency, step).spectrum(n, step) * inverses
    return [(airguns.apply(field, filters), axes) for field in (pressure, vertical)]


def _pulse(traces: np.ndarray, n: int, step: float) -> np.ndarray:
    """The spectrum of the windowed mean of `traces`, once each one's peak is at time zero."""
    spectra, finer = fourier.rfft(traces, n), 32
    peaks = fourier.irfft(spectra, finer * n).argmax(axis=1) * step / finer
    aligned = spectra * np.exp(2j * np.pi * np.outer(peaks, fourier.frequencies(n, step)))
    times = np.fft.fftfreq(n) * n * step
    window = ramp(times, -BEFORE, 0.02 - BEFORE) * ramp(-times, -AFTER, 0.02 - AFTER)
    return fourier.rfft(fourier.irfft(aligned.mean(axis=0), n) * window, n)


def correlated_pulse(*, frequency: float, step: float) -> tuple[np.ndarray, list[vsm.Axis]]:
    """The autocorrelation of the depulsed wavelet, so that all recipes share one band."""
    time = vsm.Wavelet.ricker(frequency, step).time
    pulse = ricker(time.values, frequency)
    lags = vsm.Axis(2 * time.n - 1, 2 * time.origin, step, "Time", "s")
    return np.correlate(pulse, pulse, "full") / (pulse @ pulse), [lags]
