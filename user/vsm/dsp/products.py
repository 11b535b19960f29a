"""Adding a stack of complex matrix products to a stack of sums.

NumPy can only form a product and then add it, which passes over the sums twice more. BLAS adds as
it multiplies, so the library that NumPy has loaded is called directly where it is a known one.
"""

from __future__ import annotations

import ctypes
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from vsm.arrays import Complex64

_ROW_MAJOR, _AS_IT_IS, _TRANSPOSED = 101, 111, 112
#: Below this many multiplications, a call from Python costs more than it saves.
_WORTH_A_CALL = 1 << 17
_ONE = np.ones(1, np.complex64)


@cache
def _cgemm() -> Any:
    """The product in the OpenBLAS of NumPy's wheels; its name says that integers are 64-bit."""
    for library in ThreadpoolController().lib_controllers:
        if function := getattr(library.dynlib, "scipy_cblas_cgemm64_", None):
            size, pointer = ctypes.c_int64, ctypes.c_void_p
            flags, matrix = [ctypes.c_int] * 3, [pointer, size]
            function.argtypes = [*flags, *[size] * 3, pointer, *matrix * 2, pointer, *matrix]
            function.restype = None
            return function
    return None


def add_products(sums: Complex64, left: Complex64, right: Complex64) -> None:
    """``sums[f] += left[f].T @ right[f]``, for ``(f, m, n)``, ``(f, k, m)`` and ``(f, k, n)``."""
    (count, k, m), n = left.shape, right.shape[2]
    fitting = right.shape == (count, k, n) and sums.shape == (count, m, n)
    arrays = left, right, sums
    if not (fitting and k * m * n >= _WORTH_A_CALL and all(map(_has_rows, arrays)) and _cgemm()):
        sums += left.swapaxes(1, 2) @ right
        return
    cgemm, one = _cgemm(), _ONE.ctypes.data
    starts = [array.ctypes.data for array in arrays]
    lda, ldb, ldc = (array.strides[1] // 8 for array in arrays)
    for f in range(count):
        a, b, c = (
            start + f * array.strides[0] for start, array in zip(starts, arrays, strict=True)
        )
        cgemm(_ROW_MAJOR, _TRANSPOSED, _AS_IT_IS, m, n, k, one, a, lda, b, ldb, one, c, ldc)


def _has_rows(array: Complex64) -> bool:
    """Whether each matrix is laid out as BLAS needs: whole rows that do not overlap."""
    _, between, within = array.strides
    aligned = array.dtype == np.complex64 and within == 8 and between % 8 == 0
    return aligned and between >= 8 * array.shape[2]
