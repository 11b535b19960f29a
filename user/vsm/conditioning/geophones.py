"""Matching a geophone to its hydrophone at every frequency, from the steep waves of its shots.

The shape of the response G comes from ``Vz / P``. That ratio knows nothing of the shots or of the
water. It is G over the seabed's impedance, followed by echoes from below, so G is its early part.

The size of G comes from the sea surface. Whatever comes down is the direct wave, or the echo of
what went up. For each plane wave, with ``E = exp(-2i · kz · depth)``::

    G · P · (1 + E) + ρω / kz · Vz · (1 - E) = the direct wave

The direct wave's signature is unknown, but it is the same at all steep angles, and E is not. The
tide and the water's velocity are fitted with it. As far as this equation is met, it also corrects
the shape, for layers just under the seabed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vsm.arrays import Float32, Float64, energy
from vsm.dsp import fourier
from vsm.dsp.offset_fit import OffsetFit
from vsm.dsp.spectra import DampedTransform, SignalBand, vertical_wavenumber
from vsm.dsp.tapers import ramp
from vsm.survey.axes import Axis
from vsm.survey.carpet import Carpet
from vsm.survey.grid import FEWEST

#: Plane waves count in full up to the first sine of their angle, and not beyond the second.
_SINES = 0.4, 0.65
#: How many plane waves are formed at each frequency.
_WAVES = 24
#: The damping over the length of the record.
_DECAY = 4.0
#: The inverse filter raises no frequency more than it would a response of this share of the peak.
_WEAKEST = 0.03
#: The expected size of the echoes in Vz / P, and of what shallow layers add to each tap.
_ECHOES, _LAYERS = 0.1, 0.02
#: Neighbouring frequencies share their errors, so each counts this many times less.
_CAUTION = 4.0
#: The expected error of the nominal velocity, and how many independent errors a misfit holds.
_VELOCITY, _FREEDOM = 0.01, 20
#: Components less coherent than this do not record the same waves.
_COHERENT = 0.6


@dataclass(frozen=True)
class GeophoneMatch:
    """The `filter` that turns a geophone's samples into m/s, and what was fitted with it.

    `misfit` is the share of the geophone's part in the equation that stays unexplained.
    """

    filter: Float32
    depth: float
    velocity: float
    misfit: float


def _bessel(x: Float32) -> Float32:
    """J0, to 1e-3: Hankel's form, and a series near zero. SciPy's would take longer to load."""
    far = np.maximum(x, 3)
    phase = far - np.pi / 4 - (0.125 - 0.05 / far**2) / far
    bessel = np.sqrt(2 / np.pi / far) * (1 - 0.05 / far**2) * np.cos(phase)
    series = [(-0.25) ** k / math.factorial(k) ** 2 for k in range(7)]
    bessel[x < 3] = np.polynomial.polynomial.polyval(x[x < 3] ** 2, series)
    return bessel


def filter_lags(time: Axis) -> Axis:
    """The axis of the filters for data on `time`: half a record each way."""
    half = time.n // 2
    return Axis(2 * half + 1, -half * time.step, time.step, "Lag", "s")


def match_geophone(
    carpet: Carpet, receiver: int, pressure: Float32, vertical: Float32, density: float
) -> GeophoneMatch | None:
    """The match of `receiver` from its ``(shot, time)`` gathers; or None.

    There is none if a component is dead or mere noise, or if no shots are above the receiver.
    """
    live = (energy(pressure) > 0) & (energy(vertical) > 0)
    if np.count_nonzero(live) < FEWEST:
        return None
    height, distances = carpet.height(receiver, pressure), np.abs(carpet.offsets(receiver))
    nearest = distances[live].min()
    if nearest > max(0.25 * height, *carpet.steps) or not carpet.is_above(receiver, height):
        return None
    waves = _SteepWaves(carpet, receiver, pressure, vertical, live)
    if waves.fit_shape() < _COHERENT:
        return None
    depth, velocity = waves.fit_water()
    correction, misfit = waves.correction(depth, velocity)
    lags = filter_lags(carpet.time)
    n = fourier.fast_length(4 * lags.n)
    spectrum = np.exp(-2j * np.pi * np.outer(fourier.frequencies(n, lags.step), waves.taps))
    spectrum = (spectrum @ waves.shape) * (spectrum @ correction)
    power = np.abs(spectrum) ** 2
    inverse = spectrum.conj() * power / (power**2 + (_WEAKEST**2 * power.max()) ** 2)
    inverse *= waves.gain / (density * velocity * carpet.metres)
    index = np.arange(lags.n) - lags.n // 2
    window = ramp(-np.abs(index), -index[-1] - 1, -index[-1] / 2)
    taps = (fourier.irfft(inverse, n)[index] * window).astype(np.float32)
    return GeophoneMatch(taps, depth, velocity, misfit)


class _SteepWaves:
    """Pressure and vz of one receiver as ``(frequency, angle)``, averaged over azimuth."""

    def __init__(
        self, carpet: Carpet, receiver: int, pressure: Float32, vertical: Float32, live: np.ndarray
    ) -> None:
        time, self._nominal = carpet.time, carpet.velocity
        self._shot_depth = max(carpet.shot_depth, 0.0)
        self._band = band = SignalBand.of(pressure, time.step)
        height, wavelength = carpet.height(receiver, pressure), carpet.velocity / band.top
        self._depth = height + self._shot_depth
        offsets, echo = carpet.offsets(receiver), 2 * self._depth / carpet.velocity
        time = time[
            : max(math.ceil((max(4 * echo, 30 / band.middle) - time.origin) / time.step), 8)
        ]
        # Waves from farther away come too late at these angles.
        live = live & (np.abs(offsets) < _SINES[1] * carpet.velocity * time.last + height)
        fit = OffsetFit(offsets[live], height, wavelength)
        step = wavelength / 6
        radii = np.arange(step / 2, fit.span[1], step)
        weights = ramp(-radii, -radii[-1], -0.6 * radii[-1]) * (radii if carpet.areal else 1)

        rate = _DECAY / (time.n * time.step)
        transform = DampedTransform(time, fourier.fast_length(time.n), rate, taper=0.2)
        kept = np.flatnonzero(transform.frequencies < 1.3 * band.top)[1:]
        self._omega = transform.omega[kept, None]
        # The direct wave's own errors would outweigh the echo, so its time is left out.
        lags = transform.length * time.step * np.arange(len(kept)) / len(kept)
        end = time.last - echo / 2
        start = 0.6 * min(echo, end)
        gate = ramp(lags, start / 2, start) * ramp(-lags, -end, -0.9 * end)
        self._gate = gate[:, None] if start * band.middle > 2 else None
        sines = _SINES[1] * (np.arange(_WAVES) + 0.5) / _WAVES
        self._sines, self._weights = sines, np.sqrt(ramp(-sines, -_SINES[1], -_SINES[0]))
        self._wavenumbers = self._omega.real / carpet.velocity * sines
        phases = (self._wavenumbers[..., None] * radii).astype(np.float32)
        kernel = (_bessel(phases) if carpet.areal else np.cos(phases)) * weights.astype(np.float32)
        fields = []
        for gather in (pressure, vertical):
            profile = fit.evaluate(fit.fit(gather[live, : time.n]), radii.astype(offsets.dtype))
            spectra = transform.forward(profile)[:, kept].T[..., None].view(np.float32)
            waves = (kernel @ spectra).view(np.complex64)[..., 0]
            fields.append(waves * np.exp(-1j * self._omega * time.origin))
        sizes = [np.linalg.norm(field) for field in fields]
        self._p, self._vz = (field / size for field, size in zip(fields, sizes, strict=True))
        #: What makes vz as strong as the pressure.
        self.gain = sizes[0] / sizes[1]
        #: The lags, in seconds, of the response.
        spacing = time.step * max(math.floor(0.3 / (band.top * time.step)), 1)
        period = math.ceil(1 / (band.middle * spacing))
        self.taps = spacing * np.arange(-period, 5 * period + 1)
        self._waves = np.exp(-1j * self._omega * self.taps)

    def fit_shape(self) -> float:
        """Set `shape` to the early part of Vz / P. Returns how coherent the two are."""
        p, vz = self._p * self._weights, self._vz * self._weights / np.sqrt(1 - self._sines**2)
        power, cross = np.vecdot(p, p).real, np.vecdot(p, vz)
        ratios, own = cross / power, np.vecdot(vz, vz).real
        left = _smooth((own - np.abs(cross) ** 2 / power) / power)
        doubt = left + _ECHOES**2 * _smooth(np.abs(ratios) ** 2) + 1e-5 * power.max() / power
        self.shape = self._short_filter(ratios, doubt, 0.1, 10.0)
        fitted = p * (self._waves @ self.shape)[:, None]
        self._p = self._p * (self._waves @ self.shape)[:, None]
        return float(np.vdot(fitted, vz).real / np.linalg.norm(fitted) / np.linalg.norm(vz))

    def _short_filter(
        self, spectrum: np.ndarray, doubt: Float64, tail: float, spike: float
    ) -> Float64:
        """The `taps` that best give a `spectrum` whose variance is `doubt`.

        They are expected to be a `spike`, and a `tail` that dies within a few periods, of these
        variances.
        """
        periods, waves = self.taps * self._band.middle, self._waves
        expected = tail * np.exp(-np.where(periods < 0, -6 * periods, 2 * periods))
        normal = (waves.conj().T / doubt @ waves).real + np.diag(
            1 / (expected + spike * (periods == 0))
        )
        return np.linalg.solve(normal, (waves.conj().T @ (spectrum / doubt)).real)

    def _terms(self, depth: float, velocity: float) -> tuple[np.ndarray, np.ndarray]:
        """The terms of P and of vz, less all that could be a direct wave."""
        kz = vertical_wavenumber(self._omega, self._wavenumbers, velocity)
        down = np.exp(-1j * kz * depth)
        terms = self._weights * np.stack(
            [self._p * (1 + down**2), self._vz * (1 - down**2) * self._omega / (velocity * kz)]
        )
        direct = down * np.sinc(kz * self._shot_depth / np.pi) * self._weights  # with its ghost
        direct /= np.linalg.norm(direct, axis=1, keepdims=True)
        terms -= direct * np.vecdot(direct, terms)[..., None]
        if self._gate is not None:
            timing = down / np.abs(down)
            terms = np.fft.fft(np.fft.ifft(terms / timing, axis=1) * self._gate, axis=1)
        return terms[0], terms[1]

    def _misfit(self, water: Float64) -> Float64:
        """What the best size leaves, for a change of the `water`."""
        p, vz = self._terms(*self._water(water))
        return (p / np.linalg.norm(p) + vz / np.linalg.norm(vz)).ravel().view(np.float64)

    def fit_water(self) -> tuple[float, float]:
        """The depth of the receiver and the velocity of the water, by Gauss-Newton steps."""
        reach = 0.25 + 0.03 * self._depth / self._nominal * self._band.top
        trials = [np.array([shift, 0]) for shift in np.arange(-reach, reach, 0.125)]
        water = min(trials, key=lambda trial: float(np.linalg.norm(self._misfit(trial))))
        for _ in range(3):
            left = self._misfit(water)
            slopes = (
                np.array([self._misfit(water + step) - left for step in 1e-4 * np.eye(2)]) / 1e-4
            )
            # The poorer the fit, the less it may move the velocity.
            prior = np.diag([1e-9, (left @ left) / (_FREEDOM * _VELOCITY**2)])
            change = np.linalg.solve(slopes @ slopes.T + prior, -slopes @ left - prior @ water)
            water = water + change.clip([-0.06, -0.015], [0.06, 0.015])
        return self._water(water)

    def _water(self, change: Float64) -> tuple[float, float]:
        """Depth and velocity, from a `change` of the time in periods, and of the velocity."""
        velocity = float(self._nominal * (1 + change[1]))
        return float(self._depth / self._nominal + change[0] / self._band.top) * velocity, velocity

    def correction(self, depth: float, velocity: float) -> tuple[Float64, float]:
        """The `taps` that make the `shape` the whole response, and the misfit that they leave."""
        p, vz = self._terms(depth, velocity)
        size = np.linalg.norm(vz) / np.linalg.norm(p)
        left = vz / size + p
        power, cross = np.vecdot(p, p).real, -np.vecdot(p, left)
        doubt = _smooth((np.vecdot(left, left).real - np.abs(cross) ** 2 / power) / power)
        doubt = _CAUTION * doubt + 1e-5 * power.max() / power
        taps = self._short_filter(cross / power, doubt, _LAYERS**2, 0.0)
        misfit = np.linalg.norm(left + p * (self._waves @ taps)[:, None]) / np.linalg.norm(p)
        return size * (taps + (self.taps == 0)), float(misfit)


def _smooth(values: Float64) -> Float64:
    return np.convolve(np.pad(values, 2, "edge"), np.ones(5) / 5, "valid")
