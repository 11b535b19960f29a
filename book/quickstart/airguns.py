"""Air guns whose strength and bubble differ from shot to shot."""

import numpy as np

from vsm.core import fourier


def signatures(
    rng: np.random.Generator, shots: int, frequencies: np.ndarray, bubble: float, period: float
) -> np.ndarray:
    """Spectra of a pulse and its echoes, each `bubble` times the last and `period` s after it."""
    a, delay, strength = (
        mean * (1 + spread * rng.standard_normal((shots, 1)))
        for mean, spread in ((bubble, 0.1), (period, 0.02), (1.0, 0.1))
    )
    return strength / (1 - a * np.exp(-2j * np.pi * frequencies * delay))


def apply(cube: np.ndarray, filters: np.ndarray) -> np.ndarray:
    """Filter each shot of `cube` in place, by spectra for traces of twice its length."""
    samples = cube.shape[-1]
    for gather, spectrum in zip(cube, filters.astype(np.complex64), strict=True):
        spectra = fourier.rfft(gather, 2 * samples) * spectrum
        gather[:] = fourier.irfft(spectra, 2 * samples)[:, :samples]
    return cube
