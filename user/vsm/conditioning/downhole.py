"""Up and down along a well, from one component: the waves differ in the sign of their moveout.

A few wavelengths of the well at a time are explained as a sum of plane waves, by least squares at
each frequency. How much power each slowness has is learnt from all frequencies together. That is
sharper than a cut in f-k, and is not misled by uneven or dead levels, by the ends of the array, or
by aliasing.
"""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float32, Float64, ratio
from vsm.dsp import fourier
from vsm.dsp.tapers import edge_taper
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes
from vsm.survey.well import Well

#: The levels in a window, and the fewest that can show a moveout.
_WINDOW, _FEWEST = 20, 6
#: Dense levels are dealt into sets, in which the main wave moves by this many periods a level.
_STEP = 1 / 6
#: Levels are too sparse beyond the first moveout between two, and too few below the second in all.
_SPARSE, _SHORT = 1 / 3, 0.4
#: Waves may be this many times as slow as the main one, as shear and tube waves are.
_SLOWER = 3.0
#: The power that no plane wave need explain, as a share of a trace's: for each round of learning.
_DAMPING = (0.1, 0.03, 0.01, 1e-3)


class WellSplitter:
    """Splits the gathers of a survey into a well, on any threads."""

    def __init__(self, axes: Axes) -> None:
        self._well = Well.of(Axes(axes.time, axes.receiver))
        if axes.receiver.n < _FEWEST:
            problem = (
                f"there are {axes.receiver.n} levels, but splitting by moveout needs {_FEWEST}"
            )
            raise ParameterError("axes", problem)
        self._sparse: list[bool] = []
        self._short: list[bool] = []
        #: The memory that a call needs, in gathers.
        self.workspace = 40 + 5e6 / (axes.receiver.n * axes.time.n)

    def upgoing(self, block: Float32) -> Float32:
        """The part of ``(shot, receiver, time)`` that comes up the hole; the rest goes down.

        Dead levels stay zero. Where too few are live, each way gets half.
        """
        up, order = (block / 2).astype(np.float32), self._well.order
        for gather, result in zip(block, up, strict=True):
            live = (gather.max(axis=1) > gather.min(axis=1))[order]
            along = self._well.along[live]
            enough = len(np.unique(along)) >= _FEWEST
            if enough:
                result[order[live]], moveout = _upgoing(gather[order[live]], along)
                self._sparse.append(moveout > _SPARSE)
                enough = moveout * len(along) >= _SHORT
            if live.any():
                self._short.append(not enough)
        return up

    def warn(self) -> None:
        """Say if up and down could not be told apart in many of the gathers so far."""
        if sum(self._sparse) > 0.25 * len(self._sparse):
            warn(
                "the levels are over a third of a wavelength apart, so at some frequencies "
                "up and down look alike, and stay mixed; filter out the high frequencies first"
            )
        if sum(self._short) > 0.25 * len(self._short):
            warn(
                f"in {sum(self._short)} of {len(self._short)} gathers the main wave has too little "
                "moveout across the live levels to tell up from down, so they stay mixed"
            )


def _upgoing(gather: Float32, along: Float64) -> tuple[Float64, float]:
    """The upgoing part of live traces, and how many periods the main wave moves by each level."""
    traces = gather.astype(np.float64)
    sizes = traces.std(axis=1, keepdims=True)
    n = fourier.fast_length(2 * traces.shape[1])
    spectra, frequencies = fourier.rfft(traces / sizes, n), fourier.frequencies(n, 1.0)
    period, slowness = _main_wave(spectra, frequencies, along)
    spacing = np.ptp(along) / (len(along) - 1)
    moveout = slowness * spacing / period
    sets = max(int(min(_STEP / max(moveout, 1e-9), len(along) / _WINDOW)), 1)
    # In periods for each level of a set, the slowest wave moves by `reach`.
    reach = max(_SLOWER * moveout * sets, 0.5)
    count = min(round(4 * reach * _WINDOW), 200)
    slownesses = (np.arange(-count, count) + 0.5) / count * reach * period / (sets * spacing)

    total, weight = np.zeros_like(spectra), np.zeros((len(along), 1))
    for first in range(sets):
        for levels in _windows(np.arange(first, len(along), sets)):
            taper = edge_taper(len(levels), len(levels) // 2)[:, None]
            total[levels] += taper * _fit(spectra[levels], frequencies, along[levels], slownesses)
            weight[levels] += taper
    return fourier.irfft(total / weight, n)[:, : gather.shape[1]] * sizes, moveout


def _windows(levels: np.ndarray) -> list[np.ndarray]:
    """Runs of `levels` that overlap by half or more."""
    spare = max(len(levels) - _WINDOW, 0)
    starts = np.linspace(0, spare, 1 - (-2 * spare // _WINDOW)).round().astype(int)
    return [levels[start : start + _WINDOW] for start in starts]


def _main_wave(spectra: np.ndarray, frequencies: Float64, along: Float64) -> tuple[float, float]:
    """The dominant period in samples, and the size of the strongest moveout in samples a length."""
    power = np.median(np.abs(spectra[:, 1:]), axis=0) ** 4
    period = power.sum() / (power @ frequencies[1:])
    n, apart = 8 * (len(frequencies) - 1), 1
    while True:
        cross = (spectra[apart:, 1:] * spectra[:-apart, 1:].conj()).sum(axis=0)
        peak = fourier.irfft(np.append(0, cross), n).argmax()
        delay = min(peak, n - peak) / 4
        if delay > period / 4 or 8 * apart > len(along):
            return period, float(ratio(delay, np.mean(along[apart:] - along[:-apart])))
        apart *= 2


def _fit(
    spectra: np.ndarray, frequencies: Float64, along: Float64, slownesses: Float64
) -> np.ndarray:
    """The upgoing part of one window's ``(level, frequency)``."""
    loudness = np.square(np.abs(spectra)).mean(axis=0)
    band = np.flatnonzero(loudness > 1e-7 * loudness.max())
    # The frequencies that teach are drawn in proportion to their power.
    shares = np.cumsum(loudness[1:]) / loudness[1:].sum()
    teachers = np.unique(1 + np.searchsorted(shares, (np.arange(48) + 0.5) / 48))

    def plane_waves(chosen: np.ndarray) -> np.ndarray:
        delays = np.outer(along - along.mean(), slownesses)
        phases = (2 * np.pi * frequencies[chosen, None, None] * delays).astype(np.float32)
        return (np.cos(phases) - 1j * np.sin(phases)).astype(np.complex128)

    def covariance(waves: np.ndarray, power: Float64) -> np.ndarray:
        return (waves * power) @ waves.conj().mT

    waves, data = plane_waves(teachers), spectra.T[teachers]
    power, gains = np.full(len(slownesses), 1 / len(slownesses)), np.ones(len(along))
    noise = np.zeros(len(along))
    for damping in _DAMPING:
        inverse = np.linalg.inv(covariance(waves, power) + np.diag(noise + damping))
        even = data / gains
        solved = (inverse @ even[..., None])[..., 0]
        power = power**1.5 * np.square(np.abs((solved.conj()[:, None] @ waves)[:, 0])).sum(axis=0)
        power = power / power.sum() + 1e-4 / len(power)
        # What the other levels predict for each one shows its gain and its noise.
        expected = even - solved / np.diagonal(inverse, axis1=1, axis2=2)
        size = np.linalg.norm(expected, axis=0) + 1e-6 * np.linalg.norm(even)
        gain = np.vecdot(expected.T, even.T).real / size**2
        noise = np.linalg.norm(even - gain * expected, axis=0) ** 2 / np.median(size) ** 2
        noise = np.maximum(noise - 2 * np.median(noise), 0) + 0.3 * np.median(noise)
        gains *= np.clip(gain / max(np.median(gain), 0.1), 0.5, 2) ** 0.5

    rising = slownesses < 0
    share = power[rising].sum()
    up = share * spectra
    for part in np.array_split(band, -(-len(band) // 32)):
        waves = plane_waves(part)
        ups = covariance(waves[..., rising], power[rising])
        rest = np.diag(noise + _DAMPING[-1])
        total = ups + covariance(waves[..., ~rising], power[~rising]) + rest
        solved = np.linalg.solve(total, (spectra.T[part] / gains)[..., None])
        # What no wave explains is mostly the misfit of the stronger way, so it is shared likewise.
        up[:, part] = (((ups + share * rest) @ solved)[..., 0] * gains).T
    return up
