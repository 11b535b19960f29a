"""The obliquity factor 1 / cos θ, as an f-kx-ky filter over a grid of shots."""

from __future__ import annotations

import numpy as np

from vsm.arrays import Float32, Float64, Mask
from vsm.dsp import fourier
from vsm.dsp.spectra import DampedTransform, obliquity_factor
from vsm.survey.axes import Axis
from vsm.survey.grid import ShotGrid

#: The damping over the length of the record.
_DECAY = 3.0


class ArealObliquity:
    """Filters receiver gathers of `shots`, which lie on `grid`, by ``gain / cos θ``."""

    def __init__(
        self, time: Axis, grid: ShotGrid, shots: Float64, velocity: float, gain: float
    ) -> None:
        length = fourier.fast_length(time.n + time.n // 4)
        self._transform = DampedTransform(time, length, _DECAY / (time.n * time.step))
        # The filter carries waves sideways, and those that wrap around must come late.
        reach = [round(velocity * time.n * time.step / step) for step in grid.steps[::-1]]
        self._shape = tuple(
            fourier.fast_length(min(max(far + n // 6, n + n // 12), 2 * n))
            for n, far in zip(grid.shape, reach, strict=True)
        )
        line, column = np.divmod(grid.cells(shots), grid.shape[1])
        self._cells = line * self._shape[1] + column
        ky, kx = (
            2 * np.pi * np.fft.rfftfreq(n, step)
            for n, step in zip(self._shape, grid.steps[::-1], strict=True)
        )
        wavenumbers = np.hypot(ky[:, None], kx)
        factor = gain * obliquity_factor(self._transform.omega, wavenumbers, velocity)
        rows, columns = (np.minimum(np.arange(n), n - np.arange(n)) for n in self._shape)
        self._response, self._rows = factor[:, columns].astype(np.complex64), rows

    def __call__(self, gather: Float32, live: Mask, out: Float32) -> None:
        """Write the filtered ``(shot, time)`` `gather` to `out`; only `live` traces count."""
        spectra = np.zeros((*self._shape, len(self._transform.omega)), np.complex64)
        traces = spectra.reshape(-1, spectra.shape[-1])
        parts = [slice(start, start + 512) for start in range(0, len(gather), 512)]
        for part in parts:  # in pieces that stay in the processor's cache
            traces[self._cells[part]] = self._transform.forward(gather[part])
        fourier.fft(spectra, 0, out=spectra)
        for plane, row in zip(spectra, self._rows, strict=True):
            fourier.fft(plane, 0, out=plane)
            plane *= self._response[row]
            fourier.ifft(plane, 0, out=plane)
        fourier.ifft(spectra, 0, out=spectra)
        for part in parts:
            out[part] = self._transform.inverse(traces[self._cells[part]])
        out[~live] = 0
