"""Damping for the division by a source's spectrum, from the noise that its records show."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float32, Float64, energy, ratio
from vsm.dsp import fourier

#: A trace's live part is cut into this many stretches, and a spectrum into this many bands.
_STRETCHES, _BANDS = 16, 8
#: The division levels the spectrum only where the source has this many times the noise's power.
_MARGIN = 100.0


def quiet_power(traces: Float32, n: int) -> Float32:
    """The power spectrum that each trace would have if it were all like its quietest stretch.

    Only the samples between its mutes count. The spectra are of `n` samples, as `fourier.rfft`'s.
    """
    flat = traces.reshape(-1, traces.shape[-1])
    live = flat != 0
    starts = live.argmax(axis=1)
    counts = flat.shape[1] - live[:, ::-1].argmax(axis=1) - starts
    lengths = counts // _STRETCHES
    quiet = np.zeros((len(flat), max(lengths.max(), 1)), np.float32)
    for length in np.unique(lengths[lengths > 0]).tolist():
        rows = np.flatnonzero(lengths == length)
        samples = starts[rows, None] + np.arange(_STRETCHES * length)
        stretches = flat[rows[:, None], samples].reshape(len(rows), _STRETCHES, length)
        least = stretches[np.arange(len(rows)), energy(stretches).argmin(axis=1)]
        window = np.hanning(length + 2)[1:-1]
        quiet[rows, :length] = least * window * np.sqrt(counts[rows, None] / (window @ window))
    spectra = fourier.rfft(quiet, n).reshape(*traces.shape[:-1], -1)
    return spectra.real**2 + spectra.imag**2


def damped_power(power: Float64, quiet: Float64, least: Float64) -> Float64:
    """What to divide by in place of each ``(..., frequency)`` `power`, damped by `least` or more.

    The noise is the `quiet_power` where the source is strong, or the floor of the spectrum if that
    is higher, since a gate fades its quietest part. The result is scaled so that damping changes
    the shape of the divided wavelet, but not its size: two surveys seldom have the same noise.
    """
    total = power.sum(axis=-1, keepdims=True)
    bands = np.array_split(power, min(_BANDS, power.shape[-1]), axis=-1)
    floor = np.sort(np.stack([band.mean(axis=-1) for band in bands], axis=-1))[..., 1:2]
    noise = np.maximum(ratio(np.vecdot(quiet, power)[..., None], total), floor)
    damped = power + _MARGIN * noise + least
    return damped * ratio(np.vecdot(power, ratio(power, damped))[..., None], total)
