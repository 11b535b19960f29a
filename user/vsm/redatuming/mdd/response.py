"""Multidimensional deconvolution of the upgoing field by the downgoing one.

At each frequency ``U = D·R``, with ``U`` and ``D`` as shot × receiver matrices. The response ``R``
solves ``(DᴴD + εI)·R = DᴴU``. Both products are correlations: those of ``D`` with the two fields
side by side.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vsm import checks
from vsm.annotations import check_fields
from vsm.arrays import Complex64, Float32, Float64, Indices, Mask, ratio
from vsm.dsp import fourier, tapers
from vsm.dsp.wavelet import Wavelet, as_wavelet
from vsm.errors import ParameterError, warn
from vsm.redatuming.correlation import Correlation, CorrelationParameters, check_level
from vsm.redatuming.mdd import solver
from vsm.redatuming.mdd.gaps import Gaps
from vsm.redatuming.mdd.modes import Modes
from vsm.redatuming.mdd.normal import NormalEquations
from vsm.redatuming.mdd.sampling import ReceiverArray, distinct_shots
from vsm.redatuming.pairs import Pairs, PairTable
from vsm.redatuming.shots import Shots, shaped
from vsm.redatuming.spectrum import Spectrum
from vsm.redatuming.stacking import CrossSpectra, as_slice
from vsm.survey.axes import Axes, Axis, is_depth
from vsm.survey.geometry import Geometry, geometry_of
from vsm.survey.requirements import check_survey_velocity, require_positions

#: ε is at least this fraction of the downgoing power of a receiver at its strongest frequency.
_FLOOR = 1e-6


@dataclass(frozen=True)
class Inversion:
    """How multidimensional deconvolution is stabilised and constrained.

    Attributes:
        velocity: The velocity at the receivers. Waves that do not propagate there are removed; the
            data say nothing of them. This needs an evenly spaced line of receivers; on any
            other array it only serves to check their spacing.
        angle: With `velocity`: the virtual source radiates evenly up to this many degrees from the
            line's normal, and fades to nothing at 90.
        eps: ε, as a fraction of the largest eigenvalue of ``DᴴD`` at each frequency. By default
            it follows, from frequency to frequency, how well the upgoing field can be explained.
        decay: The fit weights the record by ``exp(-decay · t / length)``, because its end cuts
            events short. The weight cancels in ``U = D·R``, so amplitudes do not change.
        reciprocal: Require ``R[a, b] = R[b, a]``.
        causal: Require ``R`` to be zero at negative lags. This couples all frequencies, which
            must then fit in memory together.
    """

    velocity: float | None = None
    angle: float = 45.0
    eps: float | None = None
    decay: float = 1.0
    reciprocal: bool = False
    causal: bool = False

    def __post_init__(self) -> None:
        check_fields(self)
        checks.positive("velocity", self.velocity)
        checks.between("angle", self.angle, 0, 90)
        checks.positive("eps", self.eps)
        checks.between("decay", self.decay, 0, 10)


@dataclass(frozen=True)
class MddParameters:
    """All that decides a deconvolution's result, apart from the samples."""

    axes: Axes
    inversion: Inversion
    shots: Shots
    max_lag: float | None = None
    band: Sequence[float] | None = None
    wavelet: Wavelet | float | None = None
    pairs: Pairs | None = None


@dataclass(frozen=True, eq=False)
class UsableData:
    """The `live` receivers, the frequencies that are `heard`, the least ε, and how many `shots`.

    Shots count by their weights.
    """

    live: Mask
    heard: Mask
    floor: float
    shots: float

    def equations(self, sums: CrossSpectra, heard: Indices) -> NormalEquations:
        """Those of the live receivers, at the frequencies `heard` of all sources' `sums`."""
        both, live = sums.spectra.transpose(1, 0, 2)[as_slice(heard)], self.live
        if not live.all():
            both = both.compress(live, axis=1).compress(np.tile(live, 2), axis=2)
        correlation, psf = np.split(both, 2, axis=2)
        power = sums.power[live][:, heard, 0].sum(axis=0)
        return NormalEquations.scaled(psf, correlation, power, self.shots, self.floor)


class MddEquations:
    """`MddParameters`, checked and worked out."""

    def __init__(self, problem: MddParameters) -> None:
        self.problem = problem
        axes, self.inversion = problem.axes, problem.inversion
        self.size = axes.receiver.n
        for name in ("aperture", "endfire"):
            if getattr(problem.shots, name) is not None:
                raise ParameterError(name, "deconvolution needs the same shots for all receivers")
        if problem.shots.weights is not None and np.min(np.asarray(problem.shots.weights)) < 0:
            raise ParameterError("weights", "must not be negative")
        if self.size < 2 or axes.shot.n < 2:
            raise ParameterError("data", "needs many shots and receivers; correlate one gather")
        check_survey_velocity(self.inversion.velocity, axes)
        self._array = ReceiverArray.of(axes)
        self._array.check_velocity(self.inversion.velocity)
        pairs, receivers = problem.pairs or Pairs(), axes.receiver
        if pairs.max_offset and not is_depth(receivers):
            require_positions(axes, "maxoffset=", ["receivers"])
        #: The pairs that are written. All are solved for, since each depends on the others.
        self.pairs = PairTable.of(pairs, receivers, receivers, geometry_of(axes).receivers)
        self.gaps = self._gaps()
        self._rate = self.inversion.decay / axes.time.n
        self.correlation = self._correlation()
        self._shape = self._weighted_filter()

    def _gaps(self) -> Gaps | None:
        axes, velocity, step = self.problem.axes, self.inversion.velocity, self._array.step
        if self.problem.shots.mask is None:
            return None
        mask = shaped("mask", self.problem.shots.mask, axes.shape[:2]) != 0
        gaps = Gaps.of(mask, step / velocity / axes.time.step if step and velocity else None)
        if not gaps.kept.any():
            raise ParameterError("mask", "leaves no shot with all of its receivers")
        shots = np.count_nonzero(mask.any(axis=1) & ~gaps.kept.any(axis=1))
        receivers = np.count_nonzero(mask.any(axis=0) & ~gaps.kept.any(axis=0))
        if np.count_nonzero(gaps.kept) < 0.9 * np.count_nonzero(mask):
            cure = "" if gaps.crossing else "; on an even line, vel= lets them be predicted"
            warn(f"the mask's gaps cost {shots} whole shots and {receivers} whole receivers{cure}")
        return gaps

    def _weighted_filter(self) -> Complex64:
        """The band and the wavelet, weighted in time as the fields are."""
        n, step = self._length, self.problem.axes.time.step
        spectrum = np.zeros(n // 2 + 1, complex)
        spectrum[self.correlation.band] = self.correlation.response
        if self.problem.wavelet is not None:
            spectrum *= as_wavelet(self.problem.wavelet, step).spectrum(n, step)
        lags = np.fft.fftfreq(n, 1 / n).clip(-self.problem.axes.time.n)
        weighted = fourier.irfft(spectrum, n) * np.exp(-self._rate * lags)
        return fourier.rfft(weighted, n)[self.correlation.band].astype(np.complex64)

    def _correlation(self) -> Correlation:
        problem, axes, n = self.problem, self.problem.axes, self.size
        both = replace(axes, receiver=Axis(2 * n))
        down = replace(axes, receiver=Axis(n, n))
        recipe = CorrelationParameters(
            both,
            down,
            Geometry.from_axes(both),
            problem.max_lag,
            shots=replace(problem.shots, mask=None),
            spectrum=Spectrum(band=problem.band, debias=False),
        )
        return Correlation(recipe, for_inverse=True)

    @property
    def _length(self) -> int:
        return self.correlation.transform.length

    @property
    def axes(self) -> Axes:
        """The axes of the result."""
        return Axes(self.correlation.lags.axis, self.pairs.receiver_axis, self.pairs.source_axis)

    @property
    def time_weights(self) -> Float32:
        """What both fields are multiplied by before they are correlated."""
        return np.exp(-self._rate * np.arange(self.problem.axes.time.n)).astype(np.float32)

    def survey(self, power: Float64, fold: Float64) -> UsableData:
        """Look over both fields' ``(receiver, frequency, field)`` `power`, and their `fold`."""
        live = power.max(axis=1).min(axis=1) > 0
        if not live.any():
            raise ParameterError("data", "no receiver has both an upgoing and a downgoing field")
        pairs = fold[np.ix_(live, np.tile(live, 2))]
        if pairs.min() < (1 - 1e-9) * pairs.max():
            warn(
                "some live receivers lack traces, which the fit takes for silence; "
                "name them in mask=, or give their shots no weight"
            )
        down = power[live].mean(axis=0)[:, 1]
        check_level(min(float(down.max()), 1))  # a strong upgoing field hides a faint one's terms
        self._check_sampling(live, down, float(pairs.max()))
        floor, weights = _FLOOR * float(down.max()), self.correlation.weights.of_shot
        # Far below the floor, the answer is zero.
        heard = (power[..., 1].max(axis=0) > 1e-3 * floor) | self.inversion.causal
        shots = float(fold.max() * ratio(weights.sum(), weights @ weights))
        return UsableData(live, heard, floor, shots)

    def _check_sampling(self, live: Mask, down: Float64, fold: float) -> None:
        energy = np.abs(self._shape) ** 2 * (down if self.problem.wavelet is None else 1.0)
        spectrum = live, self.inversion.velocity, self.correlation.frequencies, energy
        self._array.check_density(*spectrum)
        weights = self.correlation.weights.of_shot
        used = weights > 0
        shots = min(round(fold / weights[used].mean()), distinct_shots(self.problem.axes, used))
        if shots < (needed := self._array.shots_needed(*spectrum)):
            warn(
                f"{shots} shot{'s' * (shots != 1)} cannot determine the response of {live.sum()} "
                f"receivers: that takes {needed} shots at different places, and the damping "
                "decides the rest; use fewer receivers, or sfvscorr"
            )

    @property
    def _needs_modes(self) -> bool:
        return (
            self.inversion.causal or self.inversion.reciprocal or self.size < solver.FEW_RECEIVERS
        )

    def damping_samples(self, usable: UsableData) -> Indices:
        """The frequencies at which `solve` needs its curve of the damping, if it needs one."""
        wanted = self.inversion.eps is None and not self._needs_modes
        return solver.DampingCurve.sampled(np.flatnonzero(usable.heard & wanted))

    def solve(
        self, sums: CrossSpectra, band: slice, usable: UsableData, curve: solver.DampingCurve | None
    ) -> Complex64:
        """``(source, frequency, receiver)`` responses, from all sources' `sums` at `band`."""
        heard, live = np.flatnonzero(usable.heard[band]), usable.live
        response = np.zeros((band.stop - band.start, self.size, self.size), np.complex64)
        if heard.size:
            equations, indices = usable.equations(sums, heard), band.start + heard
            solved = self._solved(equations, indices, curve)
            if not live.all():
                solved, some = response[heard], solved
                solved[:, np.outer(live, live)] = some.reshape(len(heard), -1)
            hertz = self.correlation.frequencies[indices]
            solved = self._propagating(solved, hertz)
            if self.inversion.reciprocal:  # the same on the receivers' side keeps it symmetric
                solved = self._propagating(solved.swapaxes(1, 2), hertz)
            solved *= equations.size * self._shape[indices, None, None]
            solved[:, ~live] = solved[:, :, ~live] = 0
            response[heard] = solved
        return response.transpose(1, 0, 2)

    def _solved(
        self, equations: NormalEquations, indices: Indices, curve: solver.DampingCurve | None
    ) -> Complex64:
        eps, reciprocal = self.inversion.eps, self.inversion.reciprocal
        if curve is not None:
            return solver.solve_interpolated(equations, curve, indices)
        if eps is not None and not self._needs_modes:
            return solver.solve_fixed(equations, eps)
        if self.inversion.causal:
            return Modes(equations, eps).solve_causal(reciprocal, self.correlation.band.start)
        return Modes(equations, eps).solve(reciprocal)

    def _propagating(self, response: Complex64, hertz: Float64) -> Complex64:
        """Keep what ``D`` can have lit, along the sources. Dead receivers' columns stay zero."""
        if self.inversion.velocity is None or self._array.step is None:
            return response
        n = fourier.fast_length(2 * self.size)
        wavenumbers = np.abs(np.fft.fftfreq(n, self._array.step))
        sines = wavenumbers * self.inversion.velocity / np.maximum(hertz, 1e-9)[:, None]
        passed = tapers.ramp(-sines, -1, -np.sin(np.radians(self.inversion.angle)))
        spectrum = fourier.fft(fourier.resized(response, n, axis=1), 1)
        spectrum *= passed[..., None].astype(np.float32)
        return fourier.ifft(spectrum, 1, out=spectrum)[:, : self.size]

    def traces(self, response: Complex64, sources: slice) -> Float32:
        """Turn what `solve` gives for `sources`, at all frequencies, into their gathers."""
        spectra = response.transpose(0, 2, 1)
        if self.pairs.near is not None:
            table = self.pairs.receivers(sources)
            spectra = spectra[np.arange(len(table))[:, None], table] * (table >= 0)[..., None]
        traces = self.correlation.transformed_back(spectra)
        lags = np.minimum(np.arange(traces.shape[-1]), self.problem.axes.time.n)
        traces *= np.exp(self._rate * lags).astype(np.float32)
        return traces
