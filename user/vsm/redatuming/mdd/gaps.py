"""Traces that a mask takes from a deconvolution, whose fit would take them for silence."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vsm.arrays import Float32, Float64, Mask
from vsm.dsp import fourier

#: A trace is predicted from this many live ones, taking this share of their power for noise.
_NEIGHBOURS, _NOISE = 10, 3e-3
#: The most neighbouring traces that are predicted; a shot with a wider gap is left out.
_WIDEST = 3


@dataclass(frozen=True, eq=False)
class Gaps:
    """What becomes of the ``(shot, receiver)`` traces: those `kept`, and those `predicted`.

    `crossing` is the time, in samples, that the slowest wave takes from one receiver to the next.
    """

    kept: Mask
    predicted: Mask
    crossing: float

    @classmethod
    def of(cls, mask: Mask, crossing: float | None) -> Gaps:
        """Leave out whole receivers and shots, until the other gaps in `mask` can be predicted.

        Without `crossing` none can be, and a receiver goes if that costs less than its shots would.
        """
        fired = mask.any(axis=1)
        lacking = (~mask[fired]).sum(axis=0) / max(fired.sum(), 1)
        receivers = lacking <= (0.5 if crossing else 0.05)
        gaps = ~mask & receivers
        if crossing:
            padded = np.pad(~(mask & receivers), ((0, 0), (0, _WIDEST)))
            runs = np.lib.stride_tricks.sliding_window_view(padded, _WIDEST + 1, axis=1)
            shots = fired & ~(runs.all(axis=2) & gaps).any(axis=1)
        else:
            shots = ~gaps.any(axis=1)
        return cls(mask & receivers & shots[:, None], gaps & shots[:, None], crossing or 0.0)

    def mend(self, gathers: Float32, shots: slice) -> None:
        """Zero what is not kept of the `gathers` of `shots`, and fill in what is predicted."""
        gathers[~self.kept[shots]] = 0
        samples = gathers.shape[-1]
        n = fourier.fast_length(samples + min(round(_NEIGHBOURS * self.crossing), samples))
        for gather, predicted in zip(gathers, self.predicted[shots], strict=True):
            if not predicted.any() or not (live := np.flatnonzero(gather.any(axis=1))).size:
                continue
            for trace in np.flatnonzero(predicted):
                near = np.sort(live[np.argsort(np.abs(live - trace), kind="stable")[:_NEIGHBOURS]])
                weights = _predictor(tuple(near - trace), n, self.crossing)
                spectrum = (weights * fourier.rfft(gather[near], n)).sum(axis=0)
                gather[trace] = fourier.irfft(spectrum, n)[:samples]


@lru_cache(maxsize=64)
def _predictor(steps: tuple[int, ...], n: int, crossing: float) -> Float64:
    """Least-squares weights, ``(neighbour, frequency)``, for waves of every angle alike."""
    widths = np.minimum(2 * crossing * fourier.frequencies(n, 1.0), 1)[:, None, None]
    among = np.sinc(widths * np.subtract.outer(steps, steps)) + _NOISE * np.eye(len(steps))
    return np.linalg.solve(among, np.sinc(widths * np.array(steps)[:, None]))[..., 0].T
