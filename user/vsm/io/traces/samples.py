"""SEG-Y's sample formats, and telling them apart by the samples."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float32

IBM, INTEGER, GAINED, IEEE = 1, 2, 4, 5
#: The bytes of one sample, for each format code.
WIDTHS = {1: 4, 2: 4, 3: 2, 4: 4, 5: 4, 6: 8, 7: 3, 8: 1, 9: 8, 10: 4, 11: 2, 12: 8, 15: 3, 16: 1}
FLOATS = (IBM, IEEE, 6)
NAMES = {IBM: "IBM floats", INTEGER: "integers", GAINED: "fixed point", IEEE: "IEEE floats"}
_UNSIGNED = (10, 11, 12, 15, 16)

#: What the first byte of an IBM float, a sign and a power of 16, makes of its 24-bit fraction.
_IBM_SCALES = np.outer([1, -1], 16.0 ** (np.arange(128) - 70)).ravel()


def decode(raw: NDArray[np.uint8], code: int, order: str) -> Float32:
    """The samples in the last axis of `raw`. Those too large for single precision are infinite."""
    with np.errstate(over="ignore", invalid="ignore"):
        if code == IBM:
            words = raw.view(order + "u4")
            return ((words & 0xFFFFFF) * _IBM_SCALES[words >> 24]).astype(np.float32)
        if code == GAINED:
            words = raw.view(order + "u4")
            signed = np.where(words & 0x8000, -1.0, 1.0) * (words & 0x7FFF)
            return np.ldexp(signed, -(words >> 16 & 0xFF).astype(np.int32)).astype(np.float32)
        kind = "f" if code in FLOATS else "u" if code in _UNSIGNED else "i"
        if WIDTHS[code] == 3:
            triples = raw.reshape(*raw.shape[:-1], -1, 3)[..., :: 1 if order == ">" else -1]
            padded = np.zeros((*triples.shape[:-1], 4), np.uint8)
            padded[..., :3] = triples
            return (padded.view(f">{kind}4")[..., 0] >> 8).astype(np.float32)
        return raw.view(f"{order}{kind}{WIDTHS[code]}").astype(np.float32)


def contradiction(words: NDArray[np.uint32], code: int) -> int | None:
    """The format that four-byte `words` are in, if they show beyond doubt that it is not `code`."""
    words = np.unique(words[words << 1 != 0])
    if len(words) < 100:
        return None
    first = words >> 24
    if np.isin(first, (0, 0xFF)).mean() > 0.9:  # as floats, these would be below 1e-37 or NaN
        return INTEGER if code in FLOATS else None
    likely = _float_format(words)
    if code in FLOATS or code == GAINED:
        return likely if likely != code else None
    # Integers that swing both ways pass through small values; the bits of floats never do.
    large = np.abs(words.view(np.int32).astype(np.int64)) > 1 << 28
    return likely if large.all() and code == INTEGER else None


def _float_format(words: NDArray[np.uint32]) -> int | None:
    """Tell IBM from IEEE by the hexadecimal digit that follows the first byte.

    In IBM floats it leads the fraction: it is 0 only if they are not normalised, and 8 is no
    commoner than 7. In IEEE floats 0 and 8 each begin an octave, so both are nearly twice as common
    as the digits before them.
    """
    counts = np.bincount(words >> 20 & 0xF, minlength=16)
    exponents = np.bincount(words >> 24 & 0x7F)
    if counts[0] == 0 and counts[1:].all() and (exponents >= 20).sum() > 1:
        return IBM
    jumps = [(counts[i], counts[i - 1]) for i in (0, 8)]
    excess = sum(after - before for after, before in jumps)
    if all(1.3 * before < after < 3 * before for after, before in jumps):
        return IEEE if excess > 4 * np.sqrt(np.sum(jumps)) else None
    return None
