"""What a Kirchhoff migration leaves out, and what it does to the traces before it sums them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vsm import checks
from vsm.annotations import check_fields
from vsm.arrays import Complex64, Float32, Float64
from vsm.dsp import fourier
from vsm.dsp.tapers import ramp
from vsm.survey.axes import Axis

#: Traces are resampled this much finer before they are interpolated linearly.
OVERSAMPLING = 2
#: Low-passed copies of a trace, half an octave apart, to choose from against aliasing.
BANDS = 12


@dataclass(frozen=True)
class Mutes:
    """What a migration leaves out. Each limit is tapered over its last fifth.

    `aperture` is the horizontal distance from a trace's midpoint to the image point. `angle` is
    that of either ray from the vertical there, and `incidence` is half the angle between the two
    rays; both are in degrees. `flip` reverses the polarity where the source's ray comes from
    larger x than the receiver's, so that converted waves add up in 2D.
    """

    aperture: float | None = None
    angle: float | None = None
    incidence: float | None = None
    flip: bool = False

    def __post_init__(self) -> None:
        check_fields(self)
        for name in ("aperture", "angle", "incidence"):
            checks.positive(name, getattr(self, name))
        checks.between("angle", self.angle, 0, 180)
        checks.between("incidence", self.incidence, 0, 90)


@dataclass(frozen=True)
class Filters:
    """What is done to the traces before they are summed.

    They are multiplied by ``(−iω)^derivative · exp(i · phase)``, with `phase` in degrees. The half
    derivative undoes what summing along a line does, so a reflector's image has the recorded
    wavelet; a 3D migration takes it twice, once for each direction. Where the summation curve
    moves by Δt from trace to trace, frequencies above ``1 / (2 · antialias · Δt)`` are faded out;
    0 keeps them all.
    """

    antialias: float = 1.0
    derivative: float = 0.5
    phase: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        checks.non_negative("antialias", self.antialias)
        checks.between("derivative", self.derivative, 0, 2)
        checks.finite("phase", self.phase)

    def response(self, frequencies: Float64) -> NDArray[np.complex128]:
        turn = np.radians(self.phase - 90 * self.derivative)
        return (2 * np.pi * frequencies) ** self.derivative * np.exp(1j * turn)


class BandFilter:
    """Makes the copies of traces on `time` that are summed along a line, or over an area.

    `directions` is 1 or 2 accordingly.
    """

    def __init__(self, time: Axis, filters: Filters, directions: int = 1) -> None:
        self._time, self._directions, self._filters = time, directions, filters
        self._length = fourier.fast_length(time.n + time.n // 4 + 32)

    @property
    def trace_bytes(self) -> int:
        """The memory for each trace that is filtered."""
        bands = BANDS if self._filters.antialias else 1
        return 4 * OVERSAMPLING * (bands * self._time.n + 4 * self._length)

    def responses(self, count: int) -> Complex64:
        """The filters of the `count` widest bands."""
        frequencies = fourier.frequencies(self._length, self._time.step)
        cuts = frequencies[-1] * 2 ** (-np.arange(count) / 2)
        # A flat event is aliased from twice the cut on, so the fade can be gentle.
        passed = np.array([1 - ramp(frequencies, cut, 1.6 * cut) for cut in cuts])
        passed[:, -1] /= 2  # the Nyquist frequency becomes a pair
        filters = replace(self._filters, phase=0.0).response(frequencies) ** (self._directions - 1)
        return (OVERSAMPLING * passed * filters * self._filters.response(frequencies)).astype("c8")

    def room_for(self, count: int, responses: Complex64) -> Float32:
        """An array for `count` filtered traces: ``(trace, band, sample)``."""
        samples = OVERSAMPLING * (self._time.n - 1) + 1
        return np.empty((count, len(responses), samples + 3), np.float32)

    def apply(self, traces: Float32, responses: Complex64, out: Float32) -> None:
        """Put `traces` in `out`: resampled, in each band, with one zero before and two after."""
        out[..., 0] = out[..., -2:] = 0
        spectra = fourier.rfft(traces, self._length)
        for band, response in enumerate(responses):
            with np.errstate(over="ignore", invalid="ignore"):  # the image is checked
                fine = fourier.irfft(spectra * response, OVERSAMPLING * self._length)
            out[:, band, 1:-2] = fine[:, : out.shape[-1] - 3]
