"""The inner loops of applying and checking shifts. Import this only when they are to run.

They are compiled. Offsets are unsigned where that spares Numba a test for counting from the end.
"""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float32, Float64, Indices
from vsm.runtime.compiling import compiled


@compiled
def resample(padded: Float32, lags: Float64, taps: Float32, out: Float32) -> None:
    """``out[i, t]`` is trace ``i`` at ``t + lags[i, t]``, or at ``t + lags[i, 0]`` if that is all.

    The traces are `padded` at each end with as many zeros as there are `taps`, which are given for
    each of many even steps from one sample to the next.
    """
    n, (phases, count) = out.shape[1], taps.shape
    at, firsts, steps = np.empty(n), np.empty(n, np.uint32), np.empty(n, np.uint32)
    for i in range(len(out)):
        for t in range(n):
            at[t] = t + (lags[i, t] if lags.shape[1] > 1 else lags[i, 0]) + count // 2
        for t in range(n):
            place = min(max(at[t], 0.0), n - 1.0 + count) + 0.5 / phases
            whole = np.floor(place)
            firsts[t], steps[t] = np.int32(whole) + 1, np.int32((place - whole) * phases)
        for t in range(n):
            total = np.float32(0)
            for j in range(np.uintp(count)):
                total += padded[i, firsts[t] + j] * taps[steps[t], j]
            out[i, t] = total


@compiled
def cut_stretches(
    traces: Float32, starts: Indices, length: int, out: Float32, sizes: Float64
) -> None:
    """Put `length` samples from each of `starts` in ``out[trace, stretch]``, with unit energy.

    `sizes` gets the energy that they had. Nothing is put where they lie beyond the trace.
    """
    for i in range(len(traces)):
        for k in range(len(starts)):
            samples = traces[i, max(starts[k], 0) : starts[k] + length]
            stretch, total = out[i, k, max(-starts[k], 0) :], 0.0
            for t in range(len(samples)):
                total += np.float64(samples[t]) ** 2
            sizes[i, k], gain = total, 1 / np.sqrt(max(total, 1e-200))
            for t in range(len(samples)):
                stretch[t] = gain * samples[t]


@compiled
def find_rivals(
    cross: Float32,
    late: Float32,
    width: int,
    reach: int,
    found: Float64,
    other_event: float,
    out: Float64,
) -> None:
    """Compare the fit at the shifts that were `found` with the best at any lag.

    Each row of `late` is a stretch of the monitor, and `cross` is its correlation with the `width`
    samples of the base that start `reach` later. Both had unit energy. `found` has the least and
    greatest shift there. A row of `out` gets the correlation coefficient among those, that of its
    strongest rival, and the rival's lag. Energies `other_event` times apart are no rivals.
    """
    count = 2 * reach + 1
    running, energies = np.zeros(width + count), np.empty(count)
    raw, scores = np.empty(count), np.empty(count)
    for i in range(len(late)):
        total = 0.0
        for t in range(width + 2 * reach):
            total += np.float64(late[i, t]) ** 2
            running[t + 1] = total
        for k in range(count):
            energies[k] = max(running[np.uintp(k + width)] - running[k], 1e-10)
            raw[k] = cross[i, k] / np.sqrt(energies[k])
        # A crest or trough that falls between two lags must not look the lesser for it.
        for k in range(count - 2):
            before, at, after = raw[k], raw[k + 1], raw[k + 2]
            crest = (at - before) * (at - after) > 0
            gain = (after - before) ** 2 / (8 * (2 * at - before - after if crest else 1e300))
            scores[k + 1] = min(max(at + gain, -1.0), 1.0)
        ours, level, best, rival = -1.0, energies[1], 0.0, 1
        first, last = int(np.floor(found[i, 0])), int(np.ceil(found[i, 1]))
        for k in range(max(first + reach, 1), min(last + reach + 1, count - 1)):
            if scores[k] > ours:
                ours, level = scores[k], energies[k]
        # Where the monitor fits at all, an event of quite another strength is no rival.
        low, high = (level / other_event, level * other_event) if ours >= 0.5 else (0.0, 2.0)
        for k in range(1, count - 1):
            if abs(scores[k]) > abs(best) and low < energies[k] < high:
                best, rival = scores[k], k
        out[i, 0], out[i, 1], out[i, 2] = ours, best, rival - reach
