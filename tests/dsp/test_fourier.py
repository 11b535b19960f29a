"""Both libraries give the transforms' definitions, in single precision."""

import numpy as np
import pytest

import vsm
from direct import direct_sum
from support import assert_close, noise, survey_axes
from vsm.dsp import fourier


@pytest.fixture(autouse=True, params=["ducc0", "scipy"])
def library(request, monkeypatch):
    if request.param == "ducc0":
        pytest.importorskip("ducc0")
    else:
        monkeypatch.setattr(fourier, "_ducc", None)


@pytest.mark.parametrize("n", [15, 24])
def test_the_transforms_are_their_sums(n):
    traces = noise((3, 11))
    exact = traces @ np.exp(-2j * np.pi * np.outer(np.arange(11), np.arange(n)) / n)
    across = np.empty((n // 2 + 1, 3), np.complex64)
    fourier.rfft(traces, n, conjugate=True, out=across.T)
    assert_close(across.T, exact[:, : n // 2 + 1].conj())
    spectra = fourier.rfft(traces, n)
    back = fourier.irfft(spectra, n)
    assert (spectra.dtype, back.dtype) == (np.complex64, np.float32)
    assert_close(back, fourier.resized(traces, n))
    whole = back.T.astype(np.complex64)
    fourier.fft(whole, 0, out=whole)
    assert_close(whole.T, exact)
    assert_close(fourier.ifft(whole, -2).T, back)


def test_the_lengths_are_the_same_so_checkpoints_serve_both():
    assert [fourier.fast_length(n) for n in (1, 13, 97, 1001, 2049)] == [2, 16, 100, 1080, 2160]


def test_a_correlation():
    axes = survey_axes(4, 3, 21)
    cube = noise(axes.shape)
    assert_close(vsm.correlate(cube, axes), direct_sum(cube, cube, range(21)))
