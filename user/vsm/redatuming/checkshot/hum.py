"""Taking mains hum from traces, as measured ahead of their arrivals."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float64

_MAINS, _HARMONICS = (50.0, 60.0), (1, 2, 3)
#: Hum is measured over at least the first of these times, in seconds, and at most the second.
_SHORTEST, _LONGEST = 0.12, 0.4


def without_hum(traces: Float64, step: float, arrivals: Float64) -> Float64:
    """Subtract hum from each trace in which it is most of what precedes the sample `arrivals`."""
    ahead = step * (arrivals[:, None] - np.arange(traces.shape[1]))
    quiet = ((ahead > 0) & (ahead <= _LONGEST)).astype(np.float64)
    count = quiet.sum(axis=1, keepdims=True)
    for mains in _MAINS:
        tones = [mains * k for k in _HARMONICS if mains * k < 0.45 / step]
        phases = 2 * np.pi * step * np.outer(np.arange(traces.shape[1]), tones)
        waves = np.hstack([np.cos(phases), np.sin(phases)])
        noise = quiet * (traces - (quiet * traces).sum(axis=1, keepdims=True) / (count + 1e-9))
        # Over so many cycles the waves are nearly orthogonal; fitting twice mends the rest.
        hum = np.zeros_like(traces)
        for _ in range(2):
            hum += 2 * ((noise - quiet * hum) @ waves) / (count + 1e-9) @ waves.T
        left = np.square(noise - quiet * hum).sum(axis=1, keepdims=True)
        loud = left < 0.5 * np.square(noise).sum(axis=1, keepdims=True)
        traces = traces - hum * (loud & (count * step >= _SHORTEST))
    return traces
