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


def are_swapped(words: NDArray[np.uint32]) -> bool:
    """Whether neighbouring floats are alike in size only in the other byte order."""
    words = words[(words << 1 != 0) & (words != 0x80)]
    if len(words) < 16:
        return False

    def sensible(exponents: NDArray[np.uint32]) -> float:
        usual = (exponents > 0x10) & (exponents < 0x70)
        steps = np.abs(np.diff(exponents.astype(np.int32)))
        # The tails of a synthetic wavelet fall steeply, and out of range.
        return float(np.mean(usual[1:] & (steps <= 3)))

    # The last bytes of integers that change slowly would pass for exponents too.
    slow = np.mean(words[1:] >> 8 == words[:-1] >> 8) > 0.5 and len(np.unique(words & 0xFF)) > 8
    return not slow and sensible(words & 0x7F) > max(0.4, 3 * sensible(words >> 24 & 0x7F))


def contradiction(words: NDArray[np.uint32], code: int) -> int | None:
    """The format that four-byte `words` are in, if they show beyond doubt that it is not `code`."""
    counted = words[words << 1 != 0]
    words = np.unique(counted)
    if len(counted) >= 100 and len(words) >= 10 and np.isin(words >> 24, (0, 0xFF)).mean() > 0.9:
        return INTEGER if code in FLOATS else None  # as floats, these would be below 1e-37 or NaN
    likely = _float_format(words)
    if code in FLOATS or code == GAINED:
        return likely if likely != code else None
    # Integers that swing both ways pass through small values; the bits of floats never do.
    large = np.abs(words.view(np.int32).astype(np.int64)) > 1 << 28
    return likely if len(words) >= 100 and large.mean() > 0.8 and code == INTEGER else None


def may_be_ieee(words: NDArray[np.uint32]) -> bool:
    """Whether `words` that are too few to be sure of look more like IEEE floats than IBM's."""
    counts, evidence, _ = _digits(np.unique(words[words << 1 != 0]))
    return bool(counts.sum() >= 12 and counts[0] > 0.01 * counts.sum() and evidence > 0)


def _float_format(words: NDArray[np.uint32]) -> int | None:
    counts, evidence, exponents = _digits(words)
    if exponents < 2:
        return None
    if counts[0] == 0:
        return IBM if counts.sum() >= 100 and counts[1:].all() and evidence < 0 else None
    return IEEE if evidence > 10 and counts[0] > 0.01 * counts.sum() else None


def _digits(words: NDArray[np.uint32]) -> tuple[NDArray[np.intp], float, int]:
    """Count the hexadecimal digit that follows the first byte, which tells IBM from IEEE.

    In IBM floats it leads the fraction, so it follows Benford's law, and is 0 only if they are not
    normalised. In IEEE floats 0 and 8 each begin an octave. Returns the counts, the logarithm of
    the odds on IEEE, and how many values of the first byte are common.
    """
    words = words[words >> 24 & 0x7F != 0]  # IEEE's smallest numbers follow neither law
    counts = np.bincount(words >> 20 & 0xF, minlength=16)
    zeros = (counts[0] + 1) / (len(words) + 16)
    ibm = np.append(zeros, (1 - zeros) * np.log2(1 + 1 / np.arange(1, 16)) / 4)
    ieee = np.tile(np.log2(1 + 1 / np.arange(8, 16)) / 2, 2)
    common = np.bincount(words >> 24 & 0x7F) >= max(0.01 * len(words), 3)
    return counts, float(counts @ np.log(ieee / ibm)), int(common.sum())
