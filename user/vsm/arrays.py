"""Array types, and the one way that a user's data become an array."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm.errors import ParameterError

Float32: TypeAlias = NDArray[np.float32]
Float64: TypeAlias = NDArray[np.float64]
Complex64: TypeAlias = NDArray[np.complex64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def as_array(name: str, data: ArrayLike, dtype: Any = np.float32) -> NDArray[Any]:
    """Return real, finite `data` as an array. It may be an ``rsf.api`` file object."""
    try:
        array = np.asarray(_samples_of(data))
        if np.iscomplexobj(array):
            raise TypeError("they are complex")
        with np.errstate(over="ignore"):
            array = array.astype(dtype, copy=False)
    except (TypeError, ValueError) as error:
        raise ParameterError(name, f"must hold real numbers: {error}") from None
    bad = first_nonfinite(array)
    if bad is not None:
        raise ParameterError(name, f"holds {array[bad]} at index {bad}")
    return array


def _samples_of(data: Any) -> Any:
    # rsf.api's own __array__ does not work with NumPy 2, and its files are no class of ours.
    if not (hasattr(data, "tag") and callable(getattr(data, "shape", None))):
        return data
    if not hasattr(data, "read"):
        from importlib import import_module

        data = import_module(type(data).__module__).Input(str(data))
    if not hasattr(data, "vsm_samples"):  # reading consumes the file, so keep what it gave
        data.vsm_samples = data.read()
    return data.vsm_samples


def first_nonfinite(array: NDArray[Any]) -> tuple[int, ...] | None:
    """Return the index of the first NaN or infinity, or None."""
    if array.dtype.kind not in "fc" or array.size == 0:
        return None
    with np.errstate(all="ignore"):
        # One quick pass clears nearly all data; only an overflow needs the slow one.
        if array.ndim and np.isfinite(np.vecdot(array, array)).all():
            return None
    finite = np.isfinite(array)
    if finite.all():
        return None
    return tuple(int(i) for i in np.unravel_index(np.argmin(finite), array.shape))


def energy(traces: Float32) -> Float64:
    """Return each trace's sum of squares, right at any amplitude that single precision holds."""
    with np.errstate(all="ignore"):
        total = np.array(np.vecdot(traces, traces), dtype=np.float64)
    extreme = ~((total > 1e-25) & (total < 1e35))
    if extreme.any():
        exact = traces[extreme].astype(np.float64)
        total[extreme] = np.vecdot(exact, exact)
    return total


def without_offsets(traces: Float32) -> Float32:
    """Take the constant offset from each trace that has one.

    That is its median, which unlike the mean stays zero in a mute, if it is over half the median
    distance from it. Waves alone do not move it so far, and are left exactly as they are.
    """
    some, n = traces, traces.shape[-1]
    if n > 256:  # at uneven steps, so that no hum aliases to a constant
        some = traces.take((np.arange(255) * 0.618034 % 1 * n).astype(np.intp), axis=-1)
    middle = [some.shape[-1] // 2]  # sorting is several times as fast as np.median
    level = np.sort(some)[..., middle]
    offset = np.abs(level) > 0.5 * np.sort(np.abs(some - level))[..., middle]
    return traces - level * offset if offset.any() else traces


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> NDArray[Any]:
    """Divide, giving zero where the denominator is zero: a dead trace never makes a NaN."""
    top, bottom = np.broadcast_arrays(numerator, denominator)
    out = np.zeros(top.shape, np.result_type(top, bottom, np.float32))
    return np.divide(top, bottom, out=out, where=bottom != 0)
