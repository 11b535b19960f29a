"""Making all shots alike: each one's strength and bubble, measured against its neighbours."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from vsm import checks
from vsm.arrays import Complex64, Float32, Float64, Indices, as_array, energy, ratio
from vsm.dsp import fourier
from vsm.dsp.offset_fit import OffsetFit, supported_order
from vsm.dsp.spectra import SignalBand, delays
from vsm.dsp.tapers import ramp
from vsm.errors import ParameterError, warn
from vsm.runtime.threads import blocks
from vsm.survey.axes import Axis
from vsm.survey.carpet import Carpet

#: The default length of a signature, in seconds.
LENGTH = 0.5
#: How many neighbours on a line share one reference, at most and at least.
_POOLED, _FEWEST = 32, 4
#: The share of a signature's length that lies before its time zero.
_LEAD = 0.25
#: How far a signature is expected to stray from a spike, as a share of its strength.
_SPREAD = 0.3
#: A shot that is weaker than this, beside the mean, did not fire.
_MISFIRE = 0.2
#: How many near shots show whether a gather is one-sided, and how alike their misfits then are.
_NEAR, _ALIKE = 400, 0.25


@dataclass(frozen=True)
class ShotSums:
    """Over some receivers, ``(shot, frequency)``: reference* · data, and the reference's power."""

    cross: Complex64
    power: Float32
    misfit: Float64


class SignatureEstimate:
    """Each shot's signature, relative to the survey's mean one, in passes over the receivers.

    A trace's reference is what the other shots recorded at its offset. On an area those are the
    shots around its own receiver. On a line they are those of its neighbours in one of `groups`.
    """

    def __init__(self, carpet: Carpet, length: float) -> None:
        checks.positive("length", length)
        time, count = carpet.time, len(carpet.receivers)
        if not carpet.areal and count < _FEWEST:
            raise ParameterError(
                "even", f"on a line, needs {_FEWEST} receivers to tell shots from the earth; use n"
            )
        last = min(math.ceil(length / time.step), time.n - 1)
        lead = math.ceil(_LEAD * last)
        self.lags = Axis(lead + last + 1, -lead * time.step, time.step, "Lag", "s")
        self.groups = blocks(count, 1 if carpet.areal else _POOLED)
        self._passes = 2 if carpet.areal else 4
        self._carpet, self._lead = carpet, lead
        turned = (carpet.shots[:, 0] + 1j * carpet.shots[:, 1]) * np.exp(-1j * carpet.azimuth)
        lines = np.rint((turned.imag - turned.imag[0]) / carpet.steps[1])
        #: Where each shot comes, line by line.
        self._places = np.argsort(np.lexsort((turned.real, lines)))
        self._n = fourier.fast_length(time.n + last)
        self._frequencies = fourier.frequencies(self._n, time.step)
        self._filter: ShotFilter | None = None

    def run(self, gather: Callable[[int], Float32], each: Callable[..., object]) -> Float32:
        """The ``(shot, lag)`` signatures; that of a lost shot is zero.

        `gather` gives a receiver's ``(shot, time)`` traces. ``each(items, work, deliver)`` must
        deliver the work on every item in order, and may use threads.
        """
        for _ in range(self._passes):
            self._start()
            each(
                self.groups,
                lambda group: self._measure(group, map(gather, range(group.start, group.stop))),
                self._add,
            )
            signatures, misfires = self._solve()
            self._filter = ShotFilter(signatures, self.lags, self._carpet.time)
        if len(misfires):
            warn(
                f"{len(misfires)} shots, first shot {misfires[0]} (counting from 0), are far "
                "weaker than their neighbours or unlike them, and are taken as lost"
            )
        return signatures

    def _start(self) -> None:
        shape = len(self._carpet.shots), len(self._frequencies)
        self._cross, self._power = np.zeros(shape, np.complex64), np.zeros(shape, np.float32)
        self._misfits: list[Float64] = []

    def _measure(self, group: slice, gathers: Iterable[Float32]) -> ShotSums | None:
        """What the ``(shot, time)`` `gathers` of the receivers in `group` say, unless dead."""
        carpet = self._carpet
        alive = [(i, g) for i, g in enumerate(gathers, group.start) if g.any()]
        if not alive:
            return None
        top = SignalBand.of(alive[len(alive) // 2][1], carpet.time.step).top
        count = int(np.searchsorted(self._frequencies, 1.3 * top))
        shots, offsets, heights, spectra = zip(
            *(self._prepared(i, gather, count) for i, gather in alive), strict=True
        )
        evened = [
            each if self._filter is None else each * self._filter.inverses[rows, :count]
            for rows, each in zip(shots, spectra, strict=True)
        ]
        pooled, height, wavelength = np.concatenate(offsets), min(heights), carpet.velocity / top
        stacked = (evened[0] if len(evened) == 1 else np.concatenate(evened)).view(np.float32)
        fit = OffsetFit(pooled, height, wavelength)
        fitted = fit.evaluate(fit.fit(stacked))
        if carpet.areal and self._is_one_sided(shots[0], np.abs(pooled), stacked, fitted):
            fit = OffsetFit(pooled, height, wavelength, supported_order(pooled, height, wavelength))
            fitted = fit.evaluate(fit.fit(stacked))
        references = fitted.view(np.complex64)

        shape = len(carpet.shots), count
        cross, power = np.zeros(shape, np.complex64), np.zeros(shape, np.float32)
        misfit = np.zeros(len(self._frequencies))
        parts = np.split(references, np.cumsum([len(rows) for rows in shots])[:-1])
        for rows, data, even, reference in zip(shots, spectra, evened, parts, strict=True):
            if len(alive) > 1:  # each hydrophone has its own gain
                reference *= ratio(
                    np.vdot(reference, even).real, np.vdot(reference, reference).real
                )
            residual = (even - reference).view(np.float32)
            errors = energy(residual)
            floor = np.median(errors) + 1e-6 * energy(reference.view(np.float32)).mean()
            weights = ratio(1, errors + floor).astype(np.float32)
            weighted = reference.conj() * weights[:, None]
            where = rows if len(rows) < len(cross) else slice(None)
            power[where] += np.multiply(weighted, reference, out=reference).real
            cross[where] += np.multiply(weighted, data, out=weighted)
            spectrum = (weights @ np.square(residual, out=residual)).reshape(-1, 2).sum(axis=1)
            misfit[:count] += spectrum / (len(rows) * len(alive))
        return ShotSums(cross, power, misfit)

    def _is_one_sided(
        self, shots: Indices, distances: Float64, traces: Float32, fitted: Float32
    ) -> bool:
        """Whether near neighbours differ alike from `fitted`: the earth does that, not guns.

        Only then may the reference vary with azimuth, for that also takes in some of the guns.
        """
        near = np.argsort(distances)[:_NEAR]
        near = near[np.argsort(self._places[shots[near]])]
        rest = (traces[near] - fitted[near]).astype(np.float64)
        return bool(np.sum(rest[1:] * rest[:-1]) > _ALIKE * np.sum(rest**2))

    def _prepared(
        self, receiver: int, gather: Float32, count: int
    ) -> tuple[np.ndarray, np.ndarray, float, Complex64]:
        """The live shots of a gather, their offsets and height, and `count` frequencies of each."""
        carpet, energies = self._carpet, energy(gather)
        shots = np.flatnonzero(energies)
        offsets, height = carpet.offsets(receiver)[shots], carpet.height(receiver, gather)
        spectra = fourier.rfft(gather, self._n)[shots, :count]
        spectra *= np.float32(1 / math.sqrt(np.quantile(energies[shots], 0.9)))
        spectra[:, 0] = 0
        if not carpet.areal and carpet.receivers[receiver, 2] > carpet.shot_depth:
            # Direct waves line up, although the receivers lie at different depths.
            times = np.hypot(offsets, height) / carpet.velocity
            spectra *= delays(-times, self._frequencies[:count])
        return shots, offsets, height, spectra

    def _add(self, sums: ShotSums | None) -> None:
        if sums is not None:
            count = sums.cross.shape[1]
            self._cross[:, :count] += sums.cross
            self._power[:, :count] += sums.power
            self._misfits.append(sums.misfit)

    def _solve(self) -> tuple[Float32, Indices]:
        """The signatures after a pass, and the shots that are given up."""
        if not self._misfits:
            raise ParameterError("data", "all traces are dead")
        cross, power = self._cross, self._power
        strengths = ratio(cross.real.sum(axis=1), power.sum(axis=1))[:, None]
        prior = np.mean(self._misfits, axis=0).astype(np.float32) / _SPREAD**2
        prior = prior + 1e-4 * power.max(axis=1, keepdims=True)
        rest = fourier.irfft(ratio(cross - strengths * power, power + prior), self._n)
        lags = np.arange(self.lags.n) - self._lead
        window = ramp(lags, lags[0] - 1, lags[0] / 2) * ramp(-lags, -lags[-1] - 1, -0.8 * lags[-1])
        signatures = rest[:, lags] * window.astype(np.float32)
        fired = strengths[:, 0] > _MISFIRE * np.median(strengths[strengths != 0])
        signatures[:, self._lead] += strengths[:, 0]
        signatures[~fired] = 0
        return signatures, np.flatnonzero(~fired & (strengths[:, 0] != 0))


class ShotFilter:
    """Takes ``(shot, lag)`` `signatures`, on the axis `lags`, out of traces on the axis `time`."""

    def __init__(self, signatures: Float32, lags: Axis, time: Axis) -> None:
        signatures = as_array("signatures", signatures)
        if not math.isclose(lags.step, time.step, rel_tol=1e-4):
            raise ParameterError(
                "signatures",
                f"are sampled every {lags.step:g} s, but the data every {time.step:g} s",
            )
        self._samples = time.n
        self._n = fourier.fast_length(max(time.n + round(lags.last / time.step), lags.n))
        delay = delays(np.array([lags.origin]), fourier.frequencies(self._n, time.step))
        spectra = fourier.rfft(signatures, self._n) * delay
        power = np.abs(spectra) ** 2
        # Exact, unless a notch would be raised more than fivefold.
        floor = np.maximum(0.04 * power.mean(axis=1, keepdims=True), np.float32(1e-30))
        self.inverses = spectra.conj() / np.maximum(power, floor)

    def __call__(self, gather: Float32) -> Float32:
        """The evened ``(shot, time)`` `gather`."""
        spectra = fourier.rfft(gather, self._n)
        spectra *= self.inverses
        return fourier.irfft(spectra, self._n)[:, : self._samples]
