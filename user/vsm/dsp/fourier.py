"""Fourier transforms that keep single precision and can write into any strided array.

ducc0 does the work where it is installed: it imports in a tenth of SciPy's time, and transposes for
free when `out` is a transposed view. It is under the GPL, so SciPy's FFT serves without it. All of
these release the GIL. The forward kernel is ``exp(-iωt)``; inverses divide by the length.
"""

from __future__ import annotations

import math
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float64

try:
    from ducc0 import fft as _ducc
except ImportError:
    _ducc = None

_KEPT_BYTES = 4 << 20
_kept = threading.local()


def _scipy() -> Any:
    import scipy.fft

    return scipy.fft


def _into(out: NDArray[Any] | None, result: NDArray[Any]) -> NDArray[Any]:
    if out is None:
        return result
    out[...] = result
    return out


def fast_length(n: int) -> int:
    """An even length of `n` or a little more that transforms quickly."""
    good_size = _ducc.good_size if _ducc else _scipy().next_fast_len
    length = 2 * int(good_size((n + 1) // 2, True))
    # Rows that are a multiple of 4 kB apart evict each other from the cache, at twice the time.
    return fast_length(length + 1) if length % 1024 == 0 else length


def frequencies(n: int, step: float) -> Float64:
    """The frequencies of `rfft`, in cycles per unit of `step`."""
    return np.arange(n // 2 + 1, dtype=np.float64) / (n * step)


def resized(array: NDArray[Any], n: int, axis: int = -1) -> NDArray[Any]:
    """Return `array` cut or padded with zeros to `n` samples along `axis`."""
    moved = array.swapaxes(0, axis)
    if len(moved) >= n:
        return moved[:n].swapaxes(0, axis)
    shape = list(array.shape)
    shape[axis] = n
    padded = np.empty(shape, array.dtype)
    padded.swapaxes(0, axis)[: len(moved)] = moved
    padded.swapaxes(0, axis)[len(moved) :] = 0
    return padded


def _padded(traces: NDArray[Any], n: int) -> NDArray[Any]:
    """`resized`, valid until this thread's next call: traces of one length reuse the same zeros."""
    length, count = traces.shape[-1], math.prod(traces.shape[:-1])
    if length >= n or traces.nbytes * n > _KEPT_BYTES * length:
        return resized(traces, n)
    kind = length, traces.dtype, n
    if getattr(_kept, "kind", None) != kind or len(_kept.array) < count:
        _kept.kind, _kept.array = kind, np.zeros((count, n), traces.dtype)
    padded = _kept.array[:count].reshape(*traces.shape[:-1], n)
    padded[..., :length] = traces
    return padded


def rfft(
    traces: NDArray[Any],
    n: int,
    *,
    conjugate: bool = False,
    out: NDArray[Any] | None = None,
) -> NDArray[Any]:
    """The spectra, or their conjugates, of real traces padded to `n` samples on the last axis."""
    if _ducc is None:
        spectra = _scipy().rfft(_padded(traces, n))
        return _into(out, np.conjugate(spectra, out=spectra) if conjugate else spectra)
    return _ducc.r2c(_padded(traces, n), axes=(traces.ndim - 1,), forward=not conjugate, out=out)


def irfft(spectra: NDArray[Any], n: int, *, out: NDArray[Any] | None = None) -> NDArray[Any]:
    """The `n` real samples of each spectrum on the last axis. Missing frequencies are zero."""
    whole = resized(spectra, n // 2 + 1)
    if _ducc is None:
        return _into(out, _scipy().irfft(whole, n))
    return _ducc.c2r(whole, axes=(whole.ndim - 1,), lastsize=n, forward=False, inorm=2, out=out)


def fft(array: NDArray[Any], axis: int, *, out: NDArray[Any] | None = None) -> NDArray[Any]:
    """The complex transform along `axis`; `out` may be `array` itself."""
    if _ducc is None:
        return _into(out, _scipy().fft(array, axis=axis))
    return _ducc.c2c(array, axes=(axis % array.ndim,), out=out)


def ifft(array: NDArray[Any], axis: int, *, out: NDArray[Any] | None = None) -> NDArray[Any]:
    """The inverse of `fft`."""
    if _ducc is None:
        return _into(out, _scipy().ifft(array, axis=axis))
    return _ducc.c2c(array, axes=(axis % array.ndim,), forward=False, inorm=2, out=out)
