"""Taking mains hum from traces, as measured where they are quietest."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float32, ratio

_MAINS, _HARMONICS = (50.0, 60.0), (1, 2, 3)
#: Hum is fitted in blocks of this many cycles, and averaged over this many blocks on each side.
_CYCLES, _REACH = 2, 12
#: A record of fewer blocks cannot tell hum from a wave.
_FEWEST = 5


def without_hum(traces: Float32, step: float) -> Float32:
    """Subtract the hum from each of ``(trace, time)`` in whose quiet parts it is most of the power.

    It is a sum of steady tones, so the arrivals keep their own energy at those frequencies.
    """
    for mains in _MAINS:
        tones = [mains * k for k in _HARMONICS if mains * k < 0.45 / step]
        length = round(_CYCLES / mains / step)
        if tones and traces.shape[1] >= _FEWEST * length:
            traces = traces - _hum(traces, step, tones, length)
    return traces


def _hum(traces: Float32, step: float, tones: list[float], length: int) -> Float32:
    count, samples = traces.shape[1] // length, traces.shape[1]
    phases = 2 * np.pi * step * np.outer(np.arange(samples), tones)
    waves = np.hstack([np.cos(phases), np.sin(phases), np.ones((samples, 1))])
    basis = waves[: count * length].reshape(count, length, -1)
    blocks = traces[:, : count * length].reshape(-1, count, length).transpose(1, 2, 0)
    blocks = blocks.astype(np.float64)
    fits = np.linalg.pinv(basis) @ blocks  # (block, wave, trace)
    left = (blocks - basis @ fits).var(axis=1)
    weights = ratio(1.0, left + np.percentile(left, 25, axis=0))

    nearness = np.maximum(_REACH + 1 - np.abs(np.subtract.outer(*2 * [np.arange(count)])), 0)
    steady = np.tensordot(nearness, weights[:, None] * fits, 1)
    steady = ratio(steady, (nearness @ weights)[:, None])
    steady[:, -1] = 0
    before, after = blocks.var(axis=1), (blocks - basis @ steady).var(axis=1)
    loud = (weights * after).sum(axis=0) < 0.5 * (weights * before).sum(axis=0)

    hum = np.zeros_like(traces)
    centres = (np.arange(count) + 0.5) * length
    for i in np.flatnonzero(loud):
        sizes = [np.interp(np.arange(samples), centres, size) for size in steady[..., i].T]
        hum[i] = np.vecdot(waves, np.transpose(sizes))
    return hum
