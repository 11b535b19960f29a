"""Adding a stack of complex matrix products to a stack of sums.

NumPy can only form a product and then add it, which passes over the sums twice more. BLAS adds as
it multiplies, so the library that NumPy has loaded is called directly where it is a known one.
"""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from vsm.arrays import Complex64
from vsm.runtime.threads import blocks

_ROW_MAJOR, _AS_IT_IS, _TRANSPOSED, _ADJOINT, _UPPER = 101, 111, 112, 113, 121
#: Below this many multiplications, a call from Python costs more than it saves.
_WORTH_A_CALL = 1 << 15
#: From this many rows and columns on, three real products are quicker than four.
_WORTH_THREE = 64
#: The products of a few frequencies are added to the sums while they are still in the cache.
_CHUNK_BYTES = 1 << 20
_ONE = np.ones(1, np.complex64)


@dataclass(frozen=True)
class _Blas:
    """The general product, the quickest one for large matrices, and the Hermitian one."""

    cgemm: Any
    large_cgemm: Any
    cherk: Any


@cache
def _blas() -> _Blas | None:
    """The OpenBLAS of NumPy's wheels; its names say that integers are 64-bit."""
    flag, size, real, pointer = ctypes.c_int, ctypes.c_int64, ctypes.c_float, ctypes.c_void_p
    matrix = [pointer, size]
    for library in ThreadpoolController().lib_controllers:
        cgemm, cgemm3m, cherk = (
            getattr(library.dynlib, f"scipy_cblas_{name}64_", None)
            for name in ("cgemm", "cgemm3m", "cherk")
        )
        if not (cgemm and cherk):
            continue
        # On other processors its kernel is missing, or narrower than that of cgemm.
        tuned = getattr(library, "architecture", None) in ("Haswell", "Zen")
        large = cgemm3m if cgemm3m and tuned else cgemm
        for each in (cgemm, large):
            each.argtypes = [*[flag] * 3, *[size] * 3, pointer, *matrix * 2, pointer, *matrix]
        cherk.argtypes = [*[flag] * 3, size, size, real, *matrix, real, *matrix]
        cgemm.restype = large.restype = cherk.restype = None
        return _Blas(cgemm, large, cherk)
    return None


def chunks(band: slice, size: int) -> list[slice]:
    """`band`, in pieces that stay in the cache if each frequency has `size` numbers."""
    return blocks(band.stop - band.start, _CHUNK_BYTES // (8 * size), band.start)


def add_products(
    sums: Complex64, left: Complex64, right: Complex64, conjugate: bool = False
) -> None:
    """``sums[f] += left[f].T @ right[f]``, for ``(f, m, n)``, ``(f, k, m)`` and ``(f, k, n)``.

    With `conjugate`, the conjugate of `left` stands in its place.
    """
    (_, k, m), n = left.shape, right.shape[2]
    if not (blas := _blas_for(sums, left, right)):
        for chunk in chunks(slice(0, len(sums)), n * max(k, m)):
            some = left[chunk].conj() if conjugate else left[chunk]
            sums[chunk] += some.swapaxes(1, 2) @ right[chunk]
        return
    cgemm = blas.large_cgemm if min(m, n) >= _WORTH_THREE else blas.cgemm
    turned, one = _ADJOINT if conjugate else _TRANSPOSED, _ONE.ctypes.data
    lda, ldb, ldc = (array.strides[1] // 8 for array in (left, right, sums))
    for a, b, c in _addresses(left, right, sums):
        cgemm(_ROW_MAJOR, turned, _AS_IT_IS, m, n, k, one, a, lda, b, ldb, one, c, ldc)


def add_gram(sums: Complex64, spectra: Complex64) -> None:
    """``sums[f] += spectra[f].conj().T @ spectra[f]``, in half the time of `add_products`.

    That holds on and above the diagonal. What is left below it means nothing.
    """
    _, k, n = spectra.shape
    if not (blas := _blas_for(sums, spectra, spectra)):
        add_products(sums, spectra, spectra, conjugate=True)
        return
    lda, ldc = (array.strides[1] // 8 for array in (spectra, sums))
    for a, c in _addresses(spectra, sums):
        blas.cherk(_ROW_MAJOR, _UPPER, _ADJOINT, n, k, 1.0, a, lda, 1.0, c, ldc)


def _blas_for(sums: Complex64, left: Complex64, right: Complex64) -> _Blas | None:
    """BLAS, if it can take these arrays as they lie and they are large enough to gain by it."""
    (count, k, m), n = left.shape, right.shape[2]
    fitting = right.shape == (count, k, n) and sums.shape == (count, m, n)
    if fitting and k * m * n >= _WORTH_A_CALL and all(map(_has_rows, (sums, left, right))):
        return _blas()
    return None


def _addresses(*arrays: Complex64) -> Iterator[tuple[int, ...]]:
    """Where each frequency's matrices begin."""
    steps = np.arange(len(arrays[0]))
    starts = ((array.ctypes.data + steps * array.strides[0]).tolist() for array in arrays)
    return zip(*starts, strict=True)


def _has_rows(array: Complex64) -> bool:
    """Whether each matrix is laid out as BLAS needs: whole rows that do not overlap."""
    _, between, within = array.strides
    aligned = array.dtype == np.complex64 and within == 8 and between % 8 == 0
    return aligned and between >= 8 * array.shape[2]
