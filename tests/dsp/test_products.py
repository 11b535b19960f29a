import numpy as np
import pytest

from support import assert_close, noise
from vsm.dsp import products
from vsm.dsp.products import add_gram, add_products


def stack(shape, seed):
    return noise((*shape, 2), seed).view(np.complex64)[..., 0]


@pytest.mark.parametrize(
    ("k", "m", "n"), [(3, 2, 4), (61, 50, 47), (1, 400, 400), (700, 1, 200), (9, 263, 257)]
)
@pytest.mark.parametrize("layout", ["whole", "shots first", "cut", "columns"])
def test_products_are_added_in_any_layout(k, m, n, layout):
    def laid(rows, columns, seed):
        return {
            "whole": stack((3, rows, columns), seed),
            "shots first": stack((rows, 3, columns), seed).swapaxes(0, 1),
            "cut": stack((5, rows + 2, columns + 3), seed)[::-2, 1:-1, 2:-1],
            "columns": stack((3, columns, rows), seed).swapaxes(1, 2),
        }[layout]

    left, right, sums = laid(k, m, 1), laid(k, n, 2), laid(m, n, 3)
    expected = sums + np.einsum("fkm,fkn->fmn", left.astype(complex), right)
    add_products(sums, left, right)
    assert_close(sums, expected)
    expected = sums + np.einsum("fkm,fkn->fmn", left.astype(complex).conj(), right)
    add_products(sums, left, right, conjugate=True)
    assert_close(sums, expected)

    sums = laid(m, m, 4)
    diagonal = np.arange(m)
    sums.imag[:, diagonal, diagonal] = 0
    expected = sums + np.einsum("fkm,fkn->fmn", left.astype(complex).conj(), left)
    add_gram(sums, left)
    assert_close(np.triu(sums), np.triu(expected))


class NoProducts(np.ndarray):
    def __matmul__(self, other):
        raise AssertionError("NumPy formed the product")


@pytest.mark.skipif(
    np.show_config("dicts")["Build Dependencies"]["blas"]["name"] != "scipy-openblas",
    reason="this NumPy is not a wheel with OpenBLAS",
)
@pytest.mark.parametrize("n", [60, 300])
def test_blas_is_called_directly_with_numpys_wheel(n, monkeypatch):
    spectra = stack((40, 2, n), 1).swapaxes(0, 1).view(NoProducts)
    sums = np.zeros((2, n, n), np.complex64)
    add_products(sums, spectra, spectra, conjugate=True)
    add_gram(sums, spectra)
    plain = np.asarray(spectra)
    assert_close(np.triu(sums), np.triu(2 * plain.conj().swapaxes(1, 2) @ plain))
    monkeypatch.setattr(products, "_blas", lambda: None)
    with pytest.raises(AssertionError, match="NumPy formed"):
        add_gram(sums, spectra)
