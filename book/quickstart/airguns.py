"""Air guns whose strength and bubble differ from shot to shot."""

import numpy as np
from scipy import fft

#: Relative standard deviations of the bubble's size, of its period, and of a shot's strength.
SPREADS = (0.1, 0.02, 0.1)


def signatures(
    rng: np.random.Generator, shots: int, frequencies: np.ndarray, bubble: float, period: float
) -> np.ndarray:
    """Spectra of a pulse and its echoes, each `bubble` times the last and `period` s after it."""
    a, delay, strength = (
        mean * (1 + spread * rng.standard_normal((shots, 1)))
        for mean, spread in zip((bubble, period, 1.0), SPREADS, strict=True)
    )
    return strength / (1 - a * np.exp(-2j * np.pi * frequencies * delay))


def apply(cube: np.ndarray, filters: np.ndarray) -> np.ndarray:
    """Filter each shot of `cube` in place, by spectra for traces of twice its length."""
    samples = cube.shape[-1]
    for gather, spectrum in zip(cube, filters.astype(np.complex64), strict=True):
        gather[:] = fft.irfft(fft.rfft(gather, 2 * samples) * spectrum)[:, :samples]
    return cube
