"""Deconvolution on arrays large enough to be solved without eigenvectors."""

import numpy as np
import pytest

import vsm
from support import assert_close, noise, survey_axes
from vsm import Inversion, Resources, Shots
from vsm.dsp import hermitian
from vsm.redatuming.mdd import solver

mdd = vsm.deconvolve_multidimensional
N = solver.FEW_RECEIVERS + 4
AXES = survey_axes(60, N, 64)


def known(level=0.0):
    """Both fields, with this `level` of noise in the upgoing one, and the true response."""
    down, response = noise(AXES.shape, 1), noise((N, N, 64), 2)
    down[..., 32:] = response[..., 32:] = 0
    up = np.fft.irfft(np.einsum("kaf,abf->kbf", np.fft.rfft(down), np.fft.rfft(response)))
    return up + level * up.std() * noise(AXES.shape, 3), down, response


@pytest.fixture
def decomposed(monkeypatch):
    """How many matrices each eigendecomposition was given."""
    counts, eigh = [], hermitian.eigh
    monkeypatch.setattr(hermitian, "eigh", lambda p: counts.append(len(p)) or eigh(p))
    return counts


@pytest.mark.parametrize("megabytes", [0.8, 100])
def test_a_fixed_damping_solves_the_weighted_equations(megabytes, decomposed, tmp_path):
    up, down, weights = noise(AXES.shape, 1), noise(AXES.shape, 2), np.arange(60) % 4
    up[:, 3] = down[:, 3] = 0
    u, d = (np.fft.rfft(x.astype(float), 128).transpose(2, 0, 1) for x in (up, down))
    psf, correlation = (d.conj().swapaxes(1, 2) * weights @ x for x in (d, u))
    eps = 0.05 * np.linalg.eigvalsh(psf)[:, -1, None, None]
    expected = np.fft.irfft(np.linalg.solve(psf + eps * np.eye(N), correlation), axis=0)[:64]
    options = {"inversion": Inversion(eps=0.05, decay=0), "shots": Shots(weights=weights)}
    got = mdd(up, down, AXES, resources=Resources(megabytes=megabytes, scratch=tmp_path), **options)
    assert_close(got, expected.transpose(1, 2, 0), 1e-4)
    assert not decomposed


@pytest.mark.parametrize(("up_by", "down_by"), [(1, 1), (1e18, 1), (1e-15, 1e14), (1e-13, 1e-13)])
def test_recovers_a_known_response_at_any_amplitude(up_by, down_by):
    up, down, response = known()
    got = mdd(up_by * up, down_by * down, AXES).astype(float)
    assert_close(got * down_by / up_by, response, 1e-3)


@pytest.mark.parametrize("level", [0.01, 0.3, 1.5])
@pytest.mark.parametrize("hum", [0, 3])
def test_damping_from_few_frequencies_is_as_good_as_from_all(level, hum, decomposed, monkeypatch):
    up, down, response = known(level)
    phases = 10 * noise((60, N, 1), 4)
    up += hum * up.std() * np.hanning(64) * np.sin(2 * np.pi * 50 * AXES.time.values + phases)
    few = np.linalg.norm(mdd(up, down, AXES) - response)
    assert sum(decomposed) <= (32 if hum else 8)  # of 65
    monkeypatch.setattr(solver, "FEW_RECEIVERS", N + 1)
    assert few < 1.03 * np.linalg.norm(mdd(up, down, AXES) - response)


def test_a_small_memory_does_not_change_the_damping(tmp_path):
    up, down, _ = known(0.3)
    small = mdd(up, down, AXES, resources=Resources(megabytes=0.8, scratch=tmp_path))
    assert_close(small, mdd(up, down, AXES), 1e-4)


def test_equations_that_rounding_leaves_indefinite_are_still_solved(decomposed):
    down = np.repeat(noise((60, 1, 64)), N, axis=1)
    got = mdd(down, down, AXES, inversion=Inversion(eps=1e-12))
    assert decomposed
    assert_close(got.sum(axis=0), np.eye(1, 64).repeat(N, axis=0), 1e-3)
