"""Seabed surveys over flat layers, by the reflectivity method: no grid, and no compiler."""

from __future__ import annotations

import numpy as np

from vsm.annotations import checked
from vsm.arrays import Complex64, Float32, Float64
from vsm.dsp import fourier
from vsm.dsp.wavelet import Wavelet, as_wavelet
from vsm.errors import ParameterError
from vsm.modeling.reflectivity import Layers, WaterLayer
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axis
from vsm.survey.geometry import Geometry

#: What arrives after the FFT's period wraps round, weakened by this factor.
_WRAP = 1e-4
#: Frequencies at which the wavelet is weaker than this, relative to its peak, are left out.
_WEAK = 1e-5
#: How many traces are worked on at a time.
_TRACES = 1024
#: A 3D gather is interpolated from this many offsets in its shortest wavelength.
_OFFSETS_PER_WAVELENGTH = 6
_MAX_TERMS = 1e8


@checked
def layered_survey(
    layers: Layers,
    geometry: Geometry,
    time: Axis,
    wavelet: Wavelet | float,
    *,
    free_surface: bool = True,
    direct: bool = True,
) -> tuple[Float32, Float32]:
    """Model pressure and vertical velocity (positive down), each ``(shot, receiver, time)``.

    The shots are at one depth and the receivers at another, both in the water or on the seabed.
    They are line sources that inject volume at the rate `wavelet`, which may be a Ricker's peak
    frequency; in water alone that gives ``P = ρω/4 · W · H0⁽²⁾(ωr/c)``. Without a `free_surface`
    the water goes up for ever. With ``direct=False`` the direct wave is left out.

    >>> import vsm
    >>> layers = vsm.Layers([0, 300], [1500, 2000], [1000, 2000])
    >>> geometry = vsm.Geometry([[0, 10], [25, 10]], [[0, 300]])
    >>> p, vz = vsm.layered_survey(layers, geometry, vsm.Axis(100, 0, 0.004), 25)
    >>> p.shape
    (2, 1, 100)
    """
    waves = _PlaneWaves(layers, geometry, time, wavelet, free_surface, direct)
    offsets, traces = np.unique(geometry.offsets(), return_inverse=True)

    # A sum over wavenumbers repeats the source, so its copies must be too far away to be heard.
    period = offsets[-1] + waves.reach
    k = 2 * np.pi / period * np.arange(waves.terms(period))
    responses = waves.responses(k, np.where(k > 0, 2, 1) / period)[:2]
    fields = np.empty((2, len(offsets), time.n), np.float32)
    for part in blocks(len(offsets), _TRACES):
        turns = np.outer(offsets[part], k / (2 * np.pi))
        cosines = np.cos(2 * np.pi * (turns - np.rint(turns)).astype(np.float32))
        fields[:, part] = waves.summed(cosines, responses)
    return fields[0][traces], fields[1][traces]


@checked
def layered_survey_3d(
    layers: Layers,
    geometry: Geometry,
    time: Axis,
    wavelet: Wavelet | float,
    *,
    free_surface: bool = True,
    direct: bool = True,
) -> tuple[Float32, Float32, Float32, Float32]:
    """Model pressure, vx, vy and vz (positive down), each ``(shot, receiver, time)``.

    As `layered_survey`, but the shots are points, and the stations lie anywhere in x and y. In
    water alone a source that injects volume at the rate q gives ``p = ρ q′(t − r/c) / 4πr``.
    Receivers on a solid seabed move with the ground.

    >>> import vsm
    >>> layers = vsm.Layers([0, 300], [1500, 2000], [1000, 2000])
    >>> geometry = vsm.Geometry([[0, 0, 10]], [[50, 100, 300]])
    >>> p, vx, vy, vz = vsm.layered_survey_3d(layers, geometry, vsm.Axis(100, 0, 0.004), 25)
    >>> print(f"{vy.max() / vx.max():.1f}")  # the node moves along the line from the shot
    2.0
    """
    waves = _PlaneWaves(layers, geometry, time, wavelet, free_surface, direct)
    toward = (geometry.receivers[:, :2] - geometry.shots[:, None, :2]).reshape(-1, 2)
    offsets = np.hypot(*toward.T)
    step = 2 * np.pi / waves.highest / _OFFSETS_PER_WAVELENGTH
    # No wave gets beyond its reach within the record, so one silent stretch stands for all of it.
    places = np.minimum(offsets, 1.2 * waves.reach) / step + 1
    gather = _point_source_gather(waves, Axis(int(places.max()) + 3, -step, step).values)

    fields = np.empty((4, len(offsets), time.n), np.float32)
    for part in blocks(len(offsets), _TRACES):
        p, vz, radial = _cubic(gather, places[part])
        east, north = (toward[part] / np.maximum(offsets[part, None], 1e-9)).astype(np.float32).T
        for field, traces in zip(
            fields, (p, radial * east[:, None], radial * north[:, None], vz), strict=True
        ):
            field[part] = traces
    p, vx, vy, vz = fields.reshape(4, len(geometry.shots), -1, time.n)
    return p, vx, vy, vz


def _point_source_gather(waves: _PlaneWaves, offsets: Float64) -> Float32:
    """Pressure, vz and radial velocity: ``(3, offset, time)``."""
    from scipy.special import j0, j1, jn_zeros

    # A Fourier-Bessel series is exact inside a cylinder whose wall is too far away to be heard.
    radius = max((offsets[-1] + waves.reach) / 2, 1.2 * offsets[-1])
    zeros = jn_zeros(0, waves.terms(2 * radius))
    k = zeros / radius
    responses = waves.responses(k, 1 / (np.pi * (radius * j1(zeros)) ** 2))
    responses[2] *= -1j
    gather = np.empty((3, len(offsets), waves.time.n), np.float32)
    for part in blocks(len(offsets), _TRACES):
        phases = np.outer(offsets[part], k)
        gather[:2, part] = waves.summed(j0(phases).astype(np.float32), responses[:2])
        gather[2:, part] = waves.summed(j1(phases).astype(np.float32), responses[2:])
    return gather


def _cubic(gather: Float32, places: Float64) -> Float32:
    """The traces of `gather` at fractional indices, by the cubic through the four nearest."""
    index = places.astype(np.intp)
    u = (places - index).astype(np.float32)[:, None]
    traces = gather[:, index - 1] * (-u * (u - 1) * (u - 2) / 6)
    traces += gather[:, index] * ((u + 1) * (u - 1) * (u - 2) / 2)
    traces += gather[:, index + 1] * (-(u + 1) * u * (u - 2) / 2)
    traces += gather[:, index + 2] * ((u + 1) * u * (u - 1) / 6)
    return traces.astype(np.float32, copy=False)


class _PlaneWaves:
    """The plane waves of a survey, up to the `highest` wavenumber; none outruns `reach`."""

    def __init__(
        self,
        layers: Layers,
        geometry: Geometry,
        time: Axis,
        wavelet: Wavelet | float,
        free_surface: bool,
        direct: bool,
    ) -> None:
        seabed = layers.tops[1] if len(layers.tops) > 1 else np.inf
        source = _depth("shots", geometry.shots, seabed)
        receiver = _depth("receivers", geometry.receivers, seabed)
        self.time, self._water = time, WaterLayer(layers, source, receiver, free_surface, direct)
        pulse = as_wavelet(wavelet, time.step)

        # A complex frequency damps what wraps round in time, and keeps poles off the real k axis.
        lead = pulse.reach + max(int(np.ceil(time.origin / time.step)), 0)
        self._n = n = fourier.fast_length(3 * (lead + time.n + pulse.reach) // 2)
        damping = -np.log(_WRAP) / (n * time.step)
        damped = Wavelet(pulse.samples * np.exp(-damping * pulse.time.values), pulse.time)
        spectrum = damped.spectrum(n, time.step)
        count = np.flatnonzero(np.abs(spectrum) > _WEAK * np.abs(spectrum).max())[-1] + 1
        self._omega = 2 * np.pi * fourier.frequencies(n, time.step)[:count] - 1j * damping
        self._spectrum = spectrum[:count] * np.exp(1j * self._omega * time.origin)
        self._gain = np.exp(damping * time.step * np.arange(time.n)).astype(np.float32)
        self.reach = layers.velocity.max() * (max(time.last, 0) + pulse.reach * time.step)
        self.highest = self._water.highest_wavenumber(self._omega[-1].real)
        self.terms(self.reach)

    def terms(self, period: float) -> int:
        """How many wavenumbers, 2π / `period` apart, are needed."""
        terms = self.highest * period / (2 * np.pi)
        if terms * len(self._omega) > _MAX_TERMS:
            raise ParameterError(
                "geometry", "the receivers are too near the shots, or their images"
            )
        return int(terms) + 1

    def responses(self, k: Float64, weights: Float64) -> Complex64:
        """Pressure, vz and vx for the wavelet, times `weights`: ``(3, wavenumber, frequency)``."""
        responses = self._water.responses(k, self._omega)
        responses *= weights[:, None] * self._spectrum
        return responses.astype(np.complex64)

    def summed(self, kernel: Float32, responses: Complex64) -> Float32:
        """Sum `responses` with ``(offset, wavenumber)`` weights, into ``(field, offset, time)``."""
        spectra = (kernel @ responses.view(np.float32)).view(np.complex64)
        return fourier.irfft(spectra, self._n)[..., : self.time.n] * self._gain


def _depth(name: str, stations: Float64, seabed: float) -> float:
    if np.ptp(stations[:, 2]) > 0 or not 0 <= stations[0, 2] <= seabed:
        raise ParameterError("geometry", f"the {name} must be at one depth, from 0 to {seabed:g}")
    return float(stations[0, 2])
