"""The wavelet that data are modelled with or shaped to."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm import checks
from vsm.arrays import Float64, as_array
from vsm.dsp import fourier
from vsm.errors import ParameterError
from vsm.survey.axes import Axis


def ricker(times: ArrayLike, frequency: float) -> Float64:
    """The Ricker wavelet of peak `frequency` (Hz), 1 at time zero, at `times` (s)."""
    phase = (np.pi * frequency * np.asarray(times, dtype=np.float64)) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


@dataclass(frozen=True, eq=False, init=False)
class Wavelet:
    """`samples` along a `time` axis, whose origin says where time zero is."""

    samples: Float64
    time: Axis

    def __init__(self, samples: ArrayLike, time: Axis) -> None:
        trace = as_array("wavelet", samples, np.float64)
        if trace.size != time.n:
            raise ParameterError("wavelet", f"must be one trace of {time.n} samples")
        if not trace.any():
            raise ParameterError("wavelet", "is all zeros")
        object.__setattr__(self, "samples", trace.ravel())
        object.__setattr__(self, "time", time)

    @classmethod
    def ricker(cls, frequency: float, step: float) -> Wavelet:
        """The zero-phase Ricker wavelet of peak `frequency` (Hz), sampled every `step` seconds."""
        checks.positive("frequency", frequency)
        if frequency * step > 0.25:
            raise ParameterError(
                "frequency", f"would be aliased; at this sampling use at most {0.25 / step:g} Hz"
            )
        if frequency * step < 1e-6:
            raise ParameterError("frequency", "is too low for this sampling; it is in Hz")
        half = math.ceil(1.5 / (frequency * step))
        time = Axis(2 * half + 1, -half * step, step, "Time", "s")
        return cls(ricker(time.values, frequency), time)

    @property
    def reach(self) -> int:
        """How many samples it extends from time zero, on its longer side."""
        return math.ceil(max(abs(self.time.origin), abs(self.time.last)) / self.time.step)

    def spectrum(self, n: int, step: float) -> NDArray[np.complex128]:
        """Its discrete spectrum at ``fourier.frequencies(n, step)``, referred to time zero."""
        if self.time.n > 1 and not math.isclose(self.time.step, step, rel_tol=1e-4):
            raise ParameterError(
                "wavelet", f"is sampled every {self.time.step:g} s, but the data every {step:g} s"
            )
        wrapped = np.bincount(np.arange(self.time.n) % n, self.samples, minlength=n)
        delay = np.exp(-2j * np.pi * fourier.frequencies(n, step) * self.time.origin)
        return fourier.rfft(wrapped, n) * delay


def as_wavelet(wavelet: Wavelet | float, step: float) -> Wavelet:
    """Return `wavelet`, or the Ricker wavelet of that peak frequency."""
    return wavelet if isinstance(wavelet, Wavelet) else Wavelet.ricker(wavelet, step)
