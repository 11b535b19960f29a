"""Telling a recording delay from a pre-trigger, which some recorders write with the same sign."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64
from vsm.io.traces.listing import CODE, DEAD, START, STEP, TraceList

#: How many samples are looked at, from the first traces.
_SAMPLES = 1 << 19


def positive_delay(traces: TraceList) -> float:
    """The delay of the traces, if they agree on one that could be a pre-trigger, or else 0."""
    kinds = traces.kinds.values
    kinds = kinds[~np.isin(kinds[:, CODE], DEAD) & (kinds[:, STEP] > 0)]
    if not len(kinds) or np.ptp(kinds[:, START]):
        return 0.0
    delay = float(kinds[0, START])
    return delay if 0 < delay < traces.length * kinds[:, STEP].max() else 0.0


def first_arrival(traces: TraceList) -> float | None:
    """How long after their first sample the first traces come alive, if they clearly do."""
    some = np.arange(min(len(traces), max(_SAMPLES // traces.length, 1)))
    samples: Float64 = np.nan_to_num(traces.read(some), posinf=0, neginf=0).astype(np.float64)
    sizes = np.abs(samples - np.median(samples, axis=1, keepdims=True))
    peaks = sizes.max(axis=1)
    clear = peaks > 25 * np.quantile(sizes, 0.25, axis=1)  # eight deviations of the noise
    if not clear.any():
        return None
    onsets = (sizes[clear] > 0.4 * peaks[clear, None]).argmax(axis=1)
    return float((onsets * traces.kinds.column(STEP)[some][clear]).min())
