import numpy as np
import pytest

from support import assert_close, noise
from vsm.dsp.products import add_products


def stack(shape, seed):
    return noise((*shape, 2), seed).view(np.complex64)[..., 0]


@pytest.mark.parametrize(("k", "m", "n"), [(3, 2, 4), (61, 50, 47), (1, 400, 400), (700, 1, 200)])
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
