"""The Hermitian solvers against NumPy's in double precision, with LAPACK direct and without."""

import numpy as np
import pytest

from support import noise
from vsm.dsp import hermitian


@pytest.fixture(params=["direct", "numpy"])
def either_way(request, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setattr(hermitian, "_routines", dict)


def complex_noise(shape, seed):
    return noise(shape, seed) + 1j * noise(shape, seed + 100)


def gram(rows, n):
    """Three matrices of rank `rows`: whole, and with rubbish below the diagonal."""
    factors = complex_noise((3, rows, n), 1).astype(complex)
    whole = factors.conj().swapaxes(1, 2) @ factors
    return whole, (np.triu(whole) + 1e4 * np.tri(n, k=-1)).astype(np.complex64)


def test_lapack_is_called_directly_with_numpys_wheel():
    if np.show_config("dicts")["Build Dependencies"]["lapack"]["name"] != "scipy-openblas":
        pytest.skip("this NumPy has another LAPACK")
    assert hermitian._routines()


@pytest.mark.parametrize("n", [1, 7, 70])
def test_eigenvectors(either_way, n):
    whole, upper = gram(40, n)
    values, vectors = hermitian.eigh(upper)
    assert np.allclose(values, np.linalg.eigvalsh(whole), atol=1e-3)
    assert np.allclose(vectors * values[:, None] @ vectors.conj().swapaxes(1, 2), whole, atol=1e-2)


@pytest.mark.parametrize("columns", [3, 70])
def test_shifted_systems_are_solved_if_they_are_definite(either_way, columns):
    (whole, upper), right = gram(40, 70), complex_noise((3, 70, columns), 2)
    shifts = np.array([2.0, -1.0, 30.0])
    solved, definite = hermitian.solve_shifted(upper, shifts, right)
    expected = np.linalg.solve(whole + shifts[:, None, None] * np.eye(70), right)
    assert definite.tolist() == [True, False, True]
    assert np.allclose(solved[definite], expected[definite], atol=1e-4)


@pytest.mark.parametrize(("rows", "n"), [(1, 40), (5, 3), (10, 200), (400, 200)])
def test_the_largest_eigenvalue(rows, n):
    whole, upper = gram(rows, n)
    expected = np.linalg.eigvalsh(whole)[:, -1]
    assert hermitian.largest_eigenvalues(upper) == pytest.approx(expected, rel=1e-4)


def test_the_largest_eigenvalue_where_the_steps_run_out_or_many_are_nearly_as_large():
    n = 300
    lowpass = np.sinc(0.3 * np.subtract.outer(np.arange(n), np.arange(n))) * 0.3
    one, slope = np.diag(np.arange(n) == 5), np.diag(np.cos(np.linspace(0, 1.5, n)))
    matrices = np.array([np.eye(n), one, np.ones((n, n)) / n, lowpass, slope], np.complex64)
    assert hermitian.largest_eigenvalues(matrices) == pytest.approx(1, rel=1e-3)
