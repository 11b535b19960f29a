"""Up-down deconvolution: virtual sources from one receiver gather at a time.

Over flat layers the multidimensional deconvolution is diagonal in plane waves, ``R = U / D``, and
plane waves can be formed along the shots. So no neighbouring receiver is needed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vsm import checks
from vsm.annotations import check_fields
from vsm.arrays import Complex64, Float32, Float64, Indices, energy
from vsm.dsp import fourier
from vsm.dsp.offset_fit import OffsetFit
from vsm.dsp.spectra import DampedTransform, SignalBand, noise_power, obliquity_factor
from vsm.dsp.tapers import band_corners, band_pass, ramp
from vsm.dsp.wavelet import Wavelet, as_wavelet
from vsm.errors import ParameterError
from vsm.redatuming.coverage import Coverage, Flaw, ShotView
from vsm.redatuming.lags import Lags
from vsm.survey.grid import spread_over

#: The damping over the length of the record, and the share of it that is tapered at its end.
_DECAY, _END = 3.0, 0.1
#: The power that a reflection response is expected to have, which weighs it against the noise.
_RESPONSE = 0.05
#: The least damping: beside the greatest power at its frequency, and at any.
_FLOORS = 1e-5, 1e-7
#: The share of the result's energy that may lie at frequencies that the shots alias.
_ALIASED = 0.1
#: No earth sends back this share of the energy of a vertical wave.
_ECHO = 0.8
#: How many traces the noise is measured on.
_SAMPLE = 256


@dataclass(frozen=True)
class Division:
    """How the upgoing plane waves are divided by the downgoing ones.

    Attributes:
        max_lag: The largest lag in seconds; by default the length of the record.
        band: Two or four corners of a pass band, in Hz.
        wavelet: What the result is shaped to, or a Ricker wavelet's peak frequency. With no band
            either, that is the highest which the grid of shots and the time step carry.
        angle: Virtual sources radiate evenly up to so many degrees, and not beyond twice as many.
        eps: Damping, as a share of each frequency's greatest power; by default from the noise.
        half: "even" or "odd" is the result of every second shot, and "noise" half their difference.
    """

    max_lag: float | None = None
    band: Sequence[float] | None = None
    wavelet: Wavelet | float | None = None
    angle: float = 30.0
    eps: float | None = None
    half: Literal["even", "odd", "noise"] | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        checks.between("angle", self.angle, 1, 89)
        checks.positive("eps", self.eps)


class UpDownDeconvolution:
    """The checked settings of a `Division` under a `Coverage`, to apply to each receiver.

    With the water's `density`, it is given pressure and vz in place of the upgoing and downgoing
    waves, and separates their plane waves itself.
    """

    def __init__(
        self, coverage: Coverage, division: Division, density: float | None = None
    ) -> None:
        checks.positive("density", density)
        carpet, time, grid = coverage.carpet, coverage.carpet.time, coverage.grid
        self.carpet, self.coverage, self.division = carpet, coverage, division
        self.lags = Lags.of(time, division.max_lag, "causal").axis
        if self.lags.n > time.n:
            raise ParameterError("max_lag", f"is beyond the records' {time.n * time.step:g} s")
        length = fourier.fast_length(time.n + time.n // 4)
        self._transform = DampedTransform(time, length, _DECAY / (time.n * time.step), _END)
        frequencies = self._transform.frequencies

        #: The peak frequency of the wavelet, if it was left to the grid.
        self.chosen_frequency = None
        wavelet = division.wavelet
        if wavelet is None and division.band is None:
            peak = min(carpet.velocity / (4 * max(grid.steps)), 1 / (8 * time.step))
            self.chosen_frequency = float(f"{peak:.3g}")
            wavelet = self.chosen_frequency
        self._shaping = np.ones(len(frequencies), complex)
        if wavelet is not None:
            wavelet = as_wavelet(wavelet, time.step)
            damped = wavelet.samples * np.exp(-self._transform.rate * wavelet.time.values)
            self._shaping = Wavelet(damped, wavelet.time).spectrum(length, time.step)
        self._corners = None if division.band is None else band_corners(division.band, time.step)
        self._wanted = np.abs(self._shaping)
        self._count = int(np.flatnonzero(self._wanted > 1e-3 * self._wanted.max())[-1]) + 1
        if self._corners is not None:
            self._wanted = self._wanted * band_pass(frequencies, self._corners)

        self._shape = [fourier.fast_length(n + n // 16) if n > 1 else 1 for n in coverage.shape]
        self._ky, self._kx = map(np.fft.fftfreq, self._shape, grid.steps[::-1])
        self._sines = [math.sin(math.radians(min(k * division.angle, 90))) for k in (1, 2)]
        #: Above this frequency, grazing waves fold onto the angles that are kept.
        self.alias_frequency = carpet.velocity / (max(grid.steps) * (1 + np.mean(self._sines)))
        if division.half and not grid.areal:
            self.alias_frequency /= 2
        self._impedance = density and float(density * carpet.velocity * carpet.metres)
        if self._impedance:
            wavenumbers = 2 * np.pi * np.hypot(self._ky[: len(self._ky) // 2 + 1, None], self._kx)
            omega = self._transform.omega[: self._count]
            self._obliquity = obliquity_factor(omega, wavenumbers, carpet.velocity)

    @property
    def workspace(self) -> int:
        """The bytes that one call needs, beside its gathers."""
        planes = 8 * math.prod(self._shape) * self._count
        gather = 4 * math.prod(self.coverage.shape) * self.carpet.time.n
        return int(4 * planes + (2 * planes + 3 * gather if self.division.half else 0))

    def __call__(
        self, receiver: int, up: Float32, down: Float32, sources: Float64
    ) -> tuple[Float32, Flaw]:
        """The ``(source, lag)`` traces of `receiver` from its ``(shot, time)`` gathers.

        They are a response to unit area of virtual source, or on a line to unit length.
        """
        energies, strong = (energy(up), energy(down)), up if self._impedance else down
        view = self.coverage.seen_from(receiver, (energies[0] > 0) & (energies[1] > 0), strong)
        if view.flaw & Flaw.FATAL:
            return np.zeros((len(sources), self.lags.n), np.float32), view.flaw
        # Spectra of order one neither overflow nor underflow when squared.
        gain = 1 / math.sqrt(
            max(energies[0].max(), energies[1].max() * (self._impedance or 1) ** 2)
        )
        weights = (gain * view.weights).astype(np.float32)
        rising, falling = self._waves(up, down, view.shots, view.cells, weights)
        power = np.square(falling.real) + np.square(falling.imag)
        band = SignalBand.of(strong, self.carpet.time.step)
        sample = view.shots[spread_over(len(view.shots), _SAMPLE)]
        some_up = up[sample] - (self._impedance or 0) * down[sample]
        damping = self._damping(power, some_up, band, weights)
        flaw = view.flaw | self._aliasing(power[0, 0] / (power[0, 0] + damping), band)
        if np.sum(np.abs(rising[0, 0]) ** 2) > _ECHO * power[0, 0].sum():
            flaw |= Flaw.UNSEPARATED

        power += damping
        inverse = np.conjugate(falling, out=falling)
        inverse *= np.reciprocal(power, out=power)
        response = np.multiply(rising, inverse, out=rising)
        if half := self.division.half:
            signs = weights * (1 - 2 * (view.cells[1] % 2)).astype(np.float32)
            rests = self._unpredictable(receiver, up[view.shots], down[view.shots], view, band)
            noise, echo = self._waves(*rests, np.arange(len(signs)), view.cells, signs)
            noise -= np.multiply(echo, response, out=echo)
            noise *= inverse
            response *= half != "noise"
            response += noise if half != "odd" else -noise
        traces = self._traces(response, sources - self.carpet.receivers[receiver])
        # Later reflections of the direct wave fell in the record's taper, or after its end.
        time = self.carpet.time
        latest = time.last - view.height / self.carpet.velocity - 0.8 * _END * time.n * time.step
        traces *= ramp(-self.lags.values, -latest, -0.9 * latest)
        return traces, flaw

    def report(self, flaws: Sequence[Flaw]) -> None:
        """Warn of the `flaws` of all receivers, or refuse a result that has nothing in it."""
        self.coverage.report(flaws, self.alias_frequency)

    def _waves(
        self, first: Float32, second: Float32, shots: Indices, cells: Indices, weights: Float32
    ) -> tuple[Complex64, Complex64]:
        """The upgoing and downgoing `_planes` of the two gathers, but for a common factor."""
        rising = self._planes(first, shots, cells, weights)
        falling = self._planes(second, shots, cells, weights * (self._impedance or 1))
        if self._impedance:
            for i, (pressure, vertical) in enumerate(zip(rising, falling, strict=True)):
                converted = vertical * self._obliquity[min(i, len(rising) - i)]
                np.add(pressure, converted, out=vertical)
                pressure -= converted
        return rising, falling

    def _planes(
        self, gather: Float32, shots: Indices, cells: Indices, weights: Float32
    ) -> Complex64:
        """The ``(ky, kx, frequency)`` spectrum of the weighted `shots`, which lie at `cells`."""
        planes = np.zeros((*self._shape, self._count), np.complex64)
        for start in range(0, len(shots), 512):  # in pieces that stay in the processor's cache
            part = slice(start, start + 512)
            spectra = self._transform.forward(gather[shots[part]] * weights[part, None])
            planes[cells[0, part], cells[1, part]] = spectra[:, : self._count]
        return fourier.fft(fourier.fft(planes, 1, out=planes), 0, out=planes)

    def _damping(self, power: Float32, up: Float32, band: SignalBand, weights: Float32) -> Float32:
        peak, transform = power.max(axis=(0, 1)), self._transform
        if self.division.eps is not None:
            return self.division.eps * peak + _FLOORS[1] * peak.max()
        frequencies = transform.frequencies[: self._count]
        noise = noise_power(up, self.carpet.time.step, 1 / band.middle, frequencies)
        noise *= energy(weights) * energy(transform.weights)
        # Low frequencies, which those windows blur, leave most wavenumbers to the noise alone.
        low = frequencies < 0.2 * self.carpet.velocity / max(self.coverage.grid.steps)
        noise[low] = np.maximum(noise[low], np.median(power[::3, :, low], axis=(0, 1)) / np.log(2))
        return (noise / _RESPONSE + _FLOORS[0] * peak + _FLOORS[1] * peak.max()).astype(np.float32)

    def _aliasing(self, passed: Float32, band: SignalBand) -> Flaw:
        """Whether the grid is too coarse for the result, of which `passed` survives the damping."""
        power = (passed * self._wanted[: self._count]) ** 2
        aliased = power[self._transform.frequencies[: self._count] > self.alias_frequency].sum()
        narrowed = self.chosen_frequency is not None and self.alias_frequency < 1.2 * band.middle
        return Flaw.ALIASED if aliased > _ALIASED * power.sum() or narrowed else Flaw.NONE

    def _unpredictable(
        self, receiver: int, first: Float32, second: Float32, view: ShotView, band: SignalBand
    ) -> tuple[Float32, Float32]:
        """The traces in `view`, less the strong waves that every second one would alias."""
        carpet = self.carpet
        if carpet.areal:
            offsets = carpet.offsets(receiver)[view.shots]
            fit = OffsetFit(offsets, view.height, carpet.velocity / band.top)
            for traces in (first, second):
                traces -= fit.evaluate(fit.fit(traces))
        return first, second

    def _traces(self, response: Complex64, offsets: Float64) -> Float32:
        """The plane waves of `response` within the angles kept, summed at each of `offsets`."""
        grid, transform = self.coverage.grid, self._transform
        frequencies = np.maximum(transform.frequencies[: self._count], 1e-3).astype(np.float32)
        # The fan narrows where grazing waves would fold into it.
        unfolded = self.carpet.velocity / (frequencies * max(grid.steps)) - 1
        frequencies *= np.clip(unfolded / self._sines[1], 1e-3, 1)
        along, across = grid.local(offsets[:, :2] + grid.origin).T
        # Sources on a grid share their columns, so the sum along each line is made once for each.
        columns, column = np.unique(np.round(along / grid.steps[0], 4), return_inverse=True)
        by_kx = np.exp(2j * np.pi * np.outer(columns * grid.steps[0], self._kx)).astype(
            np.complex64
        )
        summed = np.empty((len(columns), len(self._ky), self._count), np.complex64)
        for i, ky in enumerate(self._ky):
            speeds = (np.hypot(ky, self._kx) * self.carpet.velocity).astype(np.float32)
            fan = ramp(speeds[:, None] / -frequencies, -self._sines[1], -self._sines[0])
            summed[:, i] = by_kx @ (response[i] * fan)
        spectra = np.empty((len(offsets), self._count), np.complex64)
        for i, plane in enumerate(summed):
            by_ky = np.exp(2j * np.pi * np.outer(across[column == i], self._ky))
            spectra[column == i] = by_ky.astype(np.complex64) @ plane
        # The plane waves belong at the receiver's depth; a deeper source is earlier.
        spectra *= np.exp(
            1j * np.outer(offsets[:, 2] / self.carpet.velocity, transform.omega[: self._count])
        )
        cell = math.prod(grid.steps[: 1 + grid.areal])
        spectra *= self._shaping[: self._count] / (cell * math.prod(self._shape))
        return self._lagged(fourier.irfft(spectra, transform.length))

    def _lagged(self, circular: Float32) -> Float32:
        """The lags that are kept of damped traces, undamped and in the pass band."""
        time, length = self.carpet.time, self._transform.length
        lead = (length - time.n) // 2  # the seabed's own reflection straddles lag zero
        lags = np.arange(-lead, time.n)
        traces = circular[:, lags] * np.exp(self._transform.rate * time.step * lags, dtype="f4")
        if self._corners is not None:
            n = fourier.fast_length(2 * len(lags))
            passed = band_pass(fourier.frequencies(n, time.step), self._corners)
            traces = fourier.irfft(fourier.rfft(traces, n) * passed.astype(np.float32), n)
        return traces[:, lead : lead + self.lags.n]
