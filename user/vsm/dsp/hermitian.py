"""Stacks of Hermitian matrices, of which only the upper triangles are read.

NumPy's solvers work in double precision and have no Cholesky solve, and SciPy's hold the GIL. So
the LAPACK that NumPy has loaded is called directly where it is a known one. It takes our rows for
columns, and so sees each matrix transposed.
"""

from __future__ import annotations

import ctypes
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from vsm.arrays import Complex64, Float32, Float64, Mask, ratio

_COLUMN_MAJOR, _AS_IT_IS, _ADJOINT, _LOWER, _NOT_UNIT, _RIGHT = 102, 111, 113, 122, 131, 142
_LANCZOS_STEPS = 32
_ONE = np.ones(1, np.complex64)
_FLAG, _LETTER, _SIZE, _ARRAY = ctypes.c_int, ctypes.c_char, ctypes.c_int64, ctypes.c_void_p
_ARGUMENTS = {
    "LAPACKE_cheevd": [_FLAG, _LETTER, _LETTER, _SIZE, _ARRAY, _SIZE, _ARRAY],
    "LAPACKE_cpotrf_work": [_FLAG, _LETTER, _SIZE, _ARRAY, _SIZE],
    "cblas_ctrsm": [*[_FLAG] * 5, _SIZE, _SIZE, _ARRAY, _ARRAY, _SIZE, _ARRAY, _SIZE],
}


@cache
def _routines() -> dict[str, Any]:
    """Those of the OpenBLAS of NumPy's wheels, whose names say that integers are 64-bit."""
    for library in ThreadpoolController().lib_controllers:
        found = {name: getattr(library.dynlib, f"scipy_{name}64_", None) for name in _ARGUMENTS}
        if all(found.values()):
            routines: dict[str, Any] = found
            for name, routine in routines.items():
                routine.argtypes, routine.restype = _ARGUMENTS[name], _SIZE
            return routines
    return {}


def eigh(matrices: Complex64) -> tuple[Float32, Complex64]:
    """The eigenvalues in rising order, and the eigenvectors in columns."""
    if heevd := _routines().get("LAPACKE_cheevd"):
        count, n, _ = matrices.shape
        values, rows = np.empty((count, n), np.float32), np.array(matrices, np.complex64, order="C")
        if not any(
            heevd(_COLUMN_MAJOR, b"V", b"L", n, matrix.ctypes.data, n, own.ctypes.data)
            for matrix, own in zip(rows, values, strict=True)
        ):
            return values, np.conjugate(rows, out=rows).swapaxes(1, 2)
    return np.linalg.eigh(matrices, "U")


def solve_shifted(matrices: Complex64, shifts: Float64, right: Complex64) -> tuple[Complex64, Mask]:
    """Solve ``(matrix + shift · I) · x = right`` for each, by Cholesky's method.

    Also returns which are positive definite within rounding; only those are solved.
    """
    count, n, columns = right.shape
    shifted, solved = (np.array(each, np.complex64, order="C") for each in (matrices, right))
    shifted.reshape(count, n * n)[:, :: n + 1] += shifts[:, None]
    definite, routines = np.zeros(count, bool), _routines()
    for i, (matrix, x) in enumerate(zip(shifted, solved, strict=True)):
        if not routines:
            definite[i] = _solve_by_numpy(matrix, x)
        elif not routines["LAPACKE_cpotrf_work"](_COLUMN_MAJOR, b"L", n, matrix.ctypes.data, n):
            definite[i] = True
            arrays = _ONE.ctypes.data, matrix.ctypes.data, n, x.ctypes.data, columns
            for form in (_ADJOINT, _AS_IT_IS):
                flags = _COLUMN_MAJOR, _RIGHT, _LOWER, form, _NOT_UNIT
                routines["cblas_ctrsm"](*flags, columns, n, *arrays)
    return solved, definite


def _solve_by_numpy(matrix: Complex64, x: Complex64) -> bool:
    try:
        inverse = np.linalg.inv(np.linalg.cholesky(matrix, upper=True))
    except np.linalg.LinAlgError:
        return False
    x[...] = inverse @ (inverse.conj().T @ x)
    return True


def largest_eigenvalues(matrices: Complex64) -> Float64:
    """That of each matrix, by Lanczos's method. Among many nearly as large it may be 0.1% low."""
    count, n, _ = matrices.shape
    whole = np.where(np.tri(n, k=-1, dtype=bool), matrices.conj().swapaxes(1, 2), matrices)
    steps = min(_LANCZOS_STEPS, n)
    basis, images = np.zeros((2, count, steps, n), np.complex64)
    # A chirp has a share of every plane wave, and of every receiver.
    vector = np.tile(np.exp(2.4j * np.arange(n) ** 2).astype(np.complex64), (count, 1, 1))
    for step in range(steps):
        for _ in range(2):
            vector = ratio(vector, np.linalg.norm(vector, axis=2, keepdims=True))
            vector -= (vector.conj() @ basis.swapaxes(1, 2)).conj() @ basis
        # What shrinks the second time too was only rounding: the basis is already complete.
        length = np.linalg.norm(vector, axis=2, keepdims=True)
        vector = ratio(vector, length * (length > 0.7))
        basis[:, step] = vector[:, 0]
        vector = vector @ whole.swapaxes(1, 2)
        images[:, step] = vector[:, 0]
    return np.linalg.eigvalsh(basis.conj() @ images.swapaxes(1, 2))[:, -1].astype(np.float64)
