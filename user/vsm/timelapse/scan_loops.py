"""The inner loops of `lag_scan`. They are compiled, so import this only when they are to run.

Sums and scores are ``(trace, lag, window)``, so that a loop runs through all windows at once. Its
offsets are unsigned, since Numba vectorises it only if none can count from the end.
"""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float32, Float64, Indices
from vsm.runtime.compiling import compiled

#: A window that correlates less than this, or holds less than this share of the energy of one that
#: it half overlaps (so only the flank of an event), takes its shift from its neighbours.
_LEAST_CORRELATION, _LEAST_SHARE = 0.5, 0.03
#: The correlation that is given up to avoid a jump of one sample from one window to the next.
_JUMP_COST = 0.1
#: Loops through windows are rounded up to this many, which the processor takes in one step.
_STEP = 16


@compiled
def window_sums(
    monitor: Float32,
    base: Float32,
    recorded: Float64,
    used: Float64,
    weights: Float64,
    first: int,
    hop: int,
    sums: tuple[Float64, Float64, Float64, Float64],
) -> None:
    """Fill the four `sums` of `LagScan.correlate`, for windows from sample `first` on.

    The monitor is under the taper `recorded`, the base under `used`, and a window under `weights`.
    """
    cross, of_monitor, of_base, moments = sums
    n, width, windows = monitor.shape[1], len(weights), cross.shape[2]
    margin, reach = cross.shape[1] // 2, of_base.shape[1] // 2
    hops = windows + _STEP + (width + 2 * margin) // hop + 6
    # Sample t of a trace is at t + offset in these rows, so the first window starts at `margin`.
    rows, offset = np.zeros((8, hops * hop)), margin - first
    late, early, late_power, early_power = rows[0], rows[1], rows[2], rows[3]
    slopes, taper, limits, ones = rows[4], rows[5], rows[6], rows[7]
    start, stop = max(-offset, 0), min(hops * hop - offset, n)
    for t in range(start, stop):
        taper[t + offset], limits[t + offset], ones[t + offset] = recorded[t], used[t], 1.0
    turning = weights.copy()
    for j in range(width):
        turning[j] *= j - width // 2
    work = np.zeros((2 * hop + 2, hops))
    for i in range(len(monitor)):
        for t in range(start, stop):
            at, ours, theirs = np.uintp(t + offset), monitor[i, np.uintp(t)], base[i, np.uintp(t)]
            late[at], early[at] = ours * taper[at], theirs * limits[at]
            late_power[at], early_power[at] = late[at] * ours, early[at] * theirs
        for t in range(start, stop):
            before, after = max(t - 1, 0), min(t + 1, n - 1)
            rise = np.float64(base[i, np.uintp(after)]) - base[i, np.uintp(before)]
            slopes[np.uintp(t + offset)] = (0.25 if after - before == 2 else 1) * rise**2 * used[t]
        _sum_all(early, late, weights, margin, hop, work, cross[i])
        _sum_all(limits, late_power, weights, margin, hop, work, of_monitor[i])
        _sum_all(slopes, ones, weights, margin, hop, work, moments[i, :1])
        _sum_all(slopes, ones, turning, margin, hop, work, moments[i, 1:])
        # The base's energy changes with the lag only where the monitor's record ends.
        _sum_all(early_power, taper, weights, margin, hop, work, of_base[i, reach : reach + 1])
        for lag in range(2 * reach + 1):
            for w in range(windows):
                of_base[i, lag, w] = of_base[i, reach, w]
        for w in range(windows):
            edge = margin + w * hop
            if taper[edge - reach] < 1 or taper[edge + width - 1 + reach] < 1:
                _sum_one(early_power, taper, weights, edge, of_base[i], w)


@compiled
def _sum_one(
    fixed: Float64, moving: Float64, weights: Float64, start: int, sums: Float64, w: int
) -> None:
    """Window `w`, at `start`: the sums of `weights` · `fixed` · `moving` at lags about zero."""
    for lag in range(len(sums)):
        total, a, b = 0.0, np.uintp(start), np.uintp(start + lag - len(sums) // 2)
        for j in range(np.uintp(len(weights))):
            total += weights[j] * fixed[a + j] * moving[b + j]
        sums[lag, w] = total


@compiled
def _sum_all(
    fixed: Float64,
    moving: Float64,
    weights: Float64,
    start: int,
    hop: int,
    work: Float64,
    sums: Float64,
) -> None:
    """`_sum_one` for all windows, which are `hop` apart and at most six hops long."""
    (lags, windows), hops = sums.shape, work.shape[1]
    if windows == 1:
        _sum_one(fixed, moving, weights, start, sums, 0)
        return
    # Row p holds the samples p, p + hop, p + 2 hop..., and row hop + p those of `moving`.
    for p in range(hop):
        for h in range(hops):
            at = np.uintp(p + h * hop)
            work[p, h], work[np.uintp(hop + p), h] = fixed[at], moving[at]
    taps = np.zeros((hop, 6))
    for j in range(len(weights)):
        taps[j % hop, j // hop] = weights[j]
    terms, total, rounded = work[-2], work[-1], -(-windows // _STEP) * _STEP
    for lag in range(lags):
        total[:] = 0
        for p in range(hop):
            a, row = divmod(start + p, hop)
            b, other = divmod(start + p + lag - lags // 2, hop)
            ours, theirs = work[row, a:], work[hop + other, b:]
            for w in range(windows + 5):
                terms[w] = ours[w] * theirs[w]
            c0, c1, c2, c3, c4, c5 = taps[p]
            for w in range(rounded):
                near = c0 * terms[w] + c1 * terms[w + 1] + c2 * terms[w + 2]
                total[w] += near + c3 * terms[w + 3] + c4 * terms[w + 4] + c5 * terms[w + 5]
        for w in range(windows):
            sums[lag, w] = total[w]


@compiled
def scale_sums(
    cross: Float64, monitor: Float64, base: Float64, scaled: Float32, energies: Float32
) -> None:
    """Put in `monitor` the product of both energies, each held above 1e-14 of its trace's peak.

    Relative to that product at lag zero, `cross` goes in `scaled` and the product in `energies`.
    """
    traces, lags, windows = monitor.shape
    peaks, scale, root = np.empty((2, windows)), np.empty(windows), np.empty(windows)
    for i in range(traces):
        peaks[:] = 0
        for lag in range(lags):
            for w in range(windows):
                peaks[0, w] = max(peaks[0, w], monitor[i, lag, w])
                peaks[1, w] = max(peaks[1, w], base[i, lag, w])
        ours = theirs = 1e-120
        for w in range(windows):
            ours, theirs = max(ours, 1e-14 * peaks[0, w]), max(theirs, 1e-14 * peaks[1, w])
        for lag in range(lags):
            for w in range(windows):
                monitor[i, lag, w] = (monitor[i, lag, w] + ours) * (base[i, lag, w] + theirs)
        for w in range(windows):
            scale[w] = 1 / monitor[i, lags // 2, w]
            root[w] = np.sqrt(scale[w])
        for lag in range(lags):
            for w in range(windows):
                energies[i, lag, w] = monitor[i, lag, w] * scale[w]
        for lag in range(cross.shape[1]):
            for w in range(windows):
                scaled[i, lag, w] = cross[i, lag, w] * root[w]


@compiled
def follow(scores: Float32, fine: int, path: Indices) -> None:
    """Put in `path` each window's lag on the best path through `scores` (Viterbi).

    There are `fine` lags to a sample. The first and the last are left out.
    """
    traces, lags, windows = scores.shape
    last, jump = lags - 2, _JUMP_COST / fine
    totals, reached, costs = np.empty((windows, lags)), np.empty(lags), np.arange(lags) * jump
    for i in range(traces):
        for lag in range(lags):
            for w in range(windows):
                totals[w, lag] = min(scores[i, lag, w], 1.0)
        for w in range(1, windows):
            rising = falling = -1e300
            now, before = np.uintp(w), np.uintp(w - 1)
            for step in range(last):
                k = np.uintp(step + 1)
                rising = max(rising, totals[before, k] + costs[k])
                reached[k] = rising - costs[k]
            for step in range(last):
                k = np.uintp(last - step)
                falling = max(falling, totals[before, k] - costs[k])
                totals[now, k] += max(reached[k], falling + costs[k])
        at = 1
        for w in range(windows - 1, -1, -1):
            cost, after, best = jump if w < windows - 1 else 0.0, at, -1e300
            for lag in range(1, last + 1):
                total = totals[np.uintp(w), np.uintp(lag)] - cost * abs(lag - after)
                if total > best:
                    best, at = total, lag
            path[i, w] = at


@compiled
def climb(scores: Float32, path: Indices) -> None:
    """Move each lag of `path` to the nearest peak, since the cost of jumps has flattened it."""
    last = scores.shape[1] - 2
    for i in range(len(scores)):
        for w in range(scores.shape[2]):
            for step in range(1, 2 * last + 1):
                lag = min(max(path[i, w] + (step // 2 if step % 2 else -(step // 2)), 1), last)
                sides = scores[i, max(lag - 1, 1), w], scores[i, min(lag + 1, last), w]
                if scores[i, lag, w] >= max(sides[0], sides[1]):
                    path[i, w] = lag
                    break


@compiled
def refine(
    scores: Float32, fine: int, cross: Float64, energies: Float64, best: Indices, out: Float64
) -> None:
    """Put in ``out[0]`` the lag in samples of the peak at each `best`, in ``out[1]`` its score."""
    for i in range(len(scores)):
        for w in range(scores.shape[2]):
            k = best[i, w]
            before, after = np.float64(scores[i, k - 1, w]), np.float64(scores[i, k + 1, w])
            peak = np.float64(scores[i, k, w])
            between = (after - before) / (2 * max(2 * peak - before - after, 1e-12))
            lag = (k - scores.shape[1] // 2 + min(max(between, -1.0), 1.0)) / fine
            # Whole lags need no interpolation, so a perfect match at one of them is the answer.
            whole = int(np.rint(lag))
            most = np.sqrt(energies[i, whole + energies.shape[1] // 2, w])
            perfect = cross[i, whole + cross.shape[1] // 2, w] > (1 - 1e-7) * most
            out[0, i, w], out[1, i, w] = whole if perfect else lag, peak


@compiled
def spread(lags: Float64, peaks: Float64, energy: Float64, places: Float64, out: Float64) -> None:
    """Join the `lags` of trusted windows, at their `places`, by straight lines through `out`.

    A trace without any is left as it is.
    """
    windows, n = lags.shape[1], out.shape[1]
    for i in range(len(lags)):
        least = 0.0
        for w in range(windows):
            least = max(least, 1e-10 * energy[i, w])
        done, place, lag, found = 0, 0.0, 0.0, False
        for w in range(windows):
            nearby = 0.0
            for other in range(max(w - 2, 0), min(w + 3, windows)):
                nearby = max(nearby, energy[i, other])
            strong = energy[i, w] > least and energy[i, w] >= _LEAST_SHARE * nearby
            if not (strong and peaks[i, w] >= _LEAST_CORRELATION):
                continue
            apart = places[i, w] - place
            slope = (lags[i, w] - lag) / apart if found and apart > 0 else 0.0
            place, lag, found = places[i, w], lags[i, w], True
            while done < n and done < place:
                out[i, done] = lag + slope * (done - place)
                done += 1
        if found:
            out[i, done:] = lag
