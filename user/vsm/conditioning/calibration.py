"""Matching each geophone to its hydrophone, from the data alone.

The net flow of energy gives the sign, and the median rms ratio of the components the gain. A seabed
reflects each downgoing wave at once, which biases that ratio. Windows that hold only upgoing waves
have no such bias, and correct it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from vsm.annotations import checked
from vsm.arrays import Float32, Float64, ratio
from vsm.conditioning.separation import MAX_ANGLE, WATER_DENSITY, Separator
from vsm.dsp import fourier
from vsm.dsp.windows import sliding_sum
from vsm.errors import warn
from vsm.survey.axes import Axes, as_survey
from vsm.survey.geometry import Geometry

#: How many shots each receiver is calibrated on: those that send the most energy through it.
_SHOTS = 15
#: How many receivers on each side share the correction for the seabed's own reflection.
_NEIGHBOURS = 5
#: A window of so many periods holds upgoing waves alone if the components are this opposite in it.
_PERIODS, _COHERENCE = 2.0, 0.9
#: Below this amplitude of upgoing waves, relative to the direct wave, there are taken to be none.
_FAINT = 3e-3
#: Components less coherent than this do not record the same waves.
_UNRELATED = 0.2


@checked
def calibrate(
    pressure: ArrayLike,
    vertical: ArrayLike,
    axes: Axes,
    *,
    velocity: float | None = None,
    density: float = WATER_DENSITY,
    method: Literal["fk", "sum"] = "fk",
    along: Literal["receivers", "shots"] = "receivers",
    max_angle: float = MAX_ANGLE,
    geometry: Geometry | None = None,
) -> Float64:
    """The `scale` of each receiver for `separate`, whose other arguments these are.

    It is negative for a reversed geophone, and zero for a dead one. The sign makes the net flow of
    energy downward. The size makes ``P = -ρc / cos θ · scale · Vz`` wherever waves go up alone;
    the direct arrival would give the impedance under the seabed instead of the water's. Where
    no upgoing wave stands clear of noise and other waves, the two rms values are made equal.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(50, 0, 0.004), vsm.Axis(2, 0, 10))
    >>> p = np.ones((2, 1)) * np.hanning(50)
    >>> vsm.calibrate(p, p / 1.5e6 * [[0.5], [-1]], axes, method="sum").round(2).tolist()
    [2.0, -1.0]
    """
    p, vz = as_survey("pressure", pressure, axes), as_survey("vertical", vertical, axes)
    separator = Separator(axes, velocity, density, method, along, max_angle, geometry)
    calibration = Calibration(axes.receiver.n)
    calibration.rank(calibration.balance(p, vz))
    converted = separator.convert(vz, calibration.rough(separator.impedance))
    calibration.collect(calibration.measure(slice(0, len(p)), p, converted))
    return calibration.scales(separator.impedance)


class Calibration:
    """`calibrate` in two passes over blocks of shots.

    The first gives each block's `balance` to `rank`, in order. The second converts vz with the
    `rough` scales, and gives what it can `measure` to `collect`. Only `rank` and `collect` change
    the state, so the others may run on many threads.
    """

    def __init__(self, receivers: int) -> None:
        self._seen = 0
        #: Of the best shots, ``(shot, receiver)``: flux, log rms ratio, coherence and index.
        self._best = np.zeros((4, 0, receivers))
        #: For each receiver, rows of what `_measure_trace` found.
        self._found: list[list[Float64]] = [[] for _ in range(receivers)]

    @staticmethod
    def balance(pressure: Float32, vertical: Float32) -> Float64:
        """The flux Σ p·vz, the log of rms(p) / rms(vz), and the coherence, of every trace."""
        sums = np.empty((3, *pressure.shape[:2]))
        for shot, gathers in enumerate(zip(pressure, vertical, strict=True)):
            p, vz = (_centred(gather) for gather in gathers)
            sums[:, shot] = np.vecdot(p, vz), np.vecdot(p, p), np.vecdot(vz, vz)
        flux, pp, zz = sums
        level = 0.5 * np.log(np.where(flux != 0, ratio(pp, zz), 1))
        return np.array([flux, level, ratio(flux, np.sqrt(pp * zz))])

    def rank(self, balance: Float64) -> None:
        count = balance.shape[1]
        index = np.broadcast_to(self._seen + np.arange(count)[:, None], (1, *balance.shape[1:]))
        pooled = np.concatenate([self._best, np.concatenate([balance, index])], axis=1)
        # Coherence counts too, so that a burst of noise in one component does not rank high.
        order = np.argsort(-np.abs(pooled[0]) * pooled[2] ** 2, axis=0, kind="stable")[:_SHOTS]
        self._best = np.take_along_axis(pooled, order[None], axis=1)
        self._seen += count

    def rough(self, impedance: float) -> Float64:
        """Scales of the right sign that give both components the same rms."""
        flux, level, coherence, _ = self._best
        typical = _by_receiver(lambda i: _median(coherence[:, i], flux[:, i] != 0), flux.shape[1])
        size = np.exp(_by_receiver(lambda i: _median(level[:, i], flux[:, i] != 0), flux.shape[1]))
        unrelated = np.flatnonzero((typical != 0) & (np.abs(typical) < _UNRELATED))
        if len(unrelated):
            warn(
                f"pressure and vz are hardly coherent at {len(unrelated)} receivers, first at "
                f"{unrelated[0]} (counting from 0), so their calibration is not to be trusted"
            )
        return np.sign(typical) * size / impedance

    def measure(
        self, shots: slice, pressure: Float32, converted: Float32
    ) -> list[tuple[int, Float64]]:
        """What the best traces among `shots` say, each with its receiver."""
        flux, index = self._best[0], self._best[3].astype(np.intp) - shots.start
        rows, receivers = np.nonzero((flux != 0) & (index >= 0) & (index < len(pressure)))
        return [
            (int(i), _measure_trace(_centred(pressure[k, i]), _centred(converted[k, i])))
            for k, i in zip(index[rows, receivers], receivers, strict=True)
        ]

    def collect(self, measured: list[tuple[int, Float64]]) -> None:
        for receiver, row in measured:
            self._found[receiver].append(row)

    def scales(self, impedance: float) -> Float64:
        """The result of `calibrate`."""
        found = [np.reshape(rows, (-1, 3)) for rows in self._found]

        def correction(i: int) -> float:
            # The rms ratio follows each geophone's gain closely. Its bias is geology, which
            # neighbours share, and which the scarcer upgoing windows are enough to measure.
            level = found[i][:, 0]
            _, bias, weight = np.concatenate(found[max(i - _NEIGHBOURS, 0) : i + _NEIGHBOURS + 1]).T
            # A true upgoing wave is on most traces; a few windows look like one by chance.
            real = 3 * np.count_nonzero(weight) >= 2 * len(weight)
            return _median(level, np.ones_like(level)) + real * _median(bias, weight)

        return self.rough(impedance) * np.exp(_by_receiver(correction, len(found)))


def _measure_trace(p: Float64, z: Float64) -> Float64:
    """The log of rms(p) / rms(z); how far that of upgoing windows differs; and their weight."""
    level = 0.5 * np.log((p @ p) / (z @ z))
    length = min(round(_PERIODS * _period(p)), len(p))
    pp, zz, pz = (sliding_sum(product, length) for product in (p * p, z * z, p * z))
    coherence, amplitude = ratio(pz, np.sqrt(pp * zz)), np.sqrt(pp / pp.max())
    upgoing = (coherence < -_COHERENCE) & (amplitude > _FAINT)
    weights = (amplitude / (1.001 - coherence**2))[upgoing] / length
    bias = _median(0.5 * np.log(pp[upgoing] / zz[upgoing]) - level, weights)
    return np.array([level, bias, weights.sum()])


def _period(trace: Float64) -> float:
    """The dominant period in samples. Squared power outweighs a floor of noise."""
    n = fourier.fast_length(len(trace))
    weights = np.abs(fourier.rfft(trace / np.abs(trace).max(), n)) ** 4
    return float(weights.sum() / (weights @ fourier.frequencies(n, 1.0)))


def _centred(traces: Float32) -> Float64:
    return traces - traces.mean(axis=-1, keepdims=True, dtype=np.float64)


def _by_receiver(value: Callable[[int], float], count: int) -> Float64:
    return np.array([value(i) for i in range(count)])


def _median(values: Float64, weights: ArrayLike) -> float:
    """The weighted median, or zero if nothing has weight."""
    order = np.argsort(values)
    total = np.cumsum(np.asarray(weights)[order])
    if len(total) == 0 or total[-1] == 0:
        return 0.0
    return float(values[order[np.searchsorted(total, total[-1] / 2)]])
