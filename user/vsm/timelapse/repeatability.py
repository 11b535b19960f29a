"""How alike two surveys are: NRMS, predictability, and their difference against the noise."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64, Mask, as_array, energy, ratio
from vsm.dsp.bias import find_offsets
from vsm.errors import ParameterError
from vsm.survey.axes import TOLERANCE, Axes, Axis, as_survey
from vsm.timelapse.measures import (
    BASE,
    DIFFERENCE,
    MONITOR,
    Dot,
    evaluate,
    fields_of,
    trace_products,
    window_products,
)
from vsm.timelapse.selection import Region, Selection
from vsm.timelapse.tally import Tally

Measure = Literal["nrms", "predictability", "noise", "significance"]
Coverage = Literal["trace", "gather", "window", "total"]
MEASURES, MODES = get_args(Measure), get_args(Coverage)
#: Sliding windows work on this many samples at a time, which stay in the processor's cache.
_PIECE = 1 << 16


@checked
def nrms(
    monitor: ArrayLike,
    base: ArrayLike,
    axes: Axes | None = None,
    *,
    within: Selection | None = None,
) -> float:
    """``200 · rms(monitor − base) / (rms(monitor) + rms(base))``, in percent.

    It is 0 for equal data, and for two that are all zeros; 141 for unrelated data of equal
    strength; 200 for opposite data, or if only one is all zeros. Without `axes` the two may have
    any one shape. With them they are ``(shot, receiver, time)``, and `within` selects a part.

    >>> import numpy as np, vsm
    >>> round(vsm.nrms([1.1, -1.1], [0.9, -0.9]), 3)
    20.0
    """
    if axes is None:
        if within is not None:
            raise ParameterError("axes", "are needed to select a part")
        monitor, base = as_array("monitor", monitor), as_array("base", base)
        if monitor.shape != base.shape or not base.size:
            raise ParameterError("base", f"has shape {base.shape}, and monitor {monitor.shape}")
        monitor, base = (x.reshape(-1, (x.shape or (1,))[-1]) for x in (monitor, base))
        axes = Axes(Axis(base.shape[1]), Axis(len(base)))
    return float(repeatability(monitor, base, axes, mode="total", within=within))


@checked
def repeatability(
    monitor: ArrayLike,
    base: ArrayLike,
    axes: Axes,
    *,
    measure: Measure = "nrms",
    mode: Coverage = "trace",
    within: Selection | None = None,
    window: float = 0.1,
    max_lag: float = 0.0,
    noise: ArrayLike | None = None,
    base_noise: ArrayLike | None = None,
) -> Float64:
    """A `measure` of how `monitor` repeats `base`; both are ``(shot, receiver, time)``.

    With ``Φ`` for a correlation and ``n`` for the noise in the difference, the measures are

    - "nrms": as in `nrms`.
    - "predictability": ``100 · Σ Φmb² / Σ Φmm·Φbb``, summed over lags up to `max_lag` seconds.
      It ignores a change of gain. Two dead traces give 100, and one gives 0.
    - "noise": ``200 · rms(n) / (rms(monitor) + rms(base))``, the NRMS that noise alone would give.
    - "significance": ``rms(monitor − base) / rms(n)``, near 1 where nothing but noise differs.

    `noise` and `base_noise` are each survey's even shots minus its odd ones, stacked. Given both,
    ``n`` is their difference, in which the aliased signal that they share cancels. Given only
    `noise`, ``n`` is √2 times that.

    `mode` gives one value for each "trace", ``(shot, receiver)``; for each "gather", ``(shot,)``;
    for a "window" of `window` seconds about each sample, ``(shot, receiver, time)``; or in "total",
    ``()``. Only what is `within` the selection counts, and the result is zero outside it.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(2, 0, 0.004), vsm.Axis(2))
    >>> print(vsm.repeatability([[1, -1], [3, -3]], [[1, -1], [1, -1]], axes).round(3))
    [[  0. 100.]]
    """
    noises = {"noise": noise, "base_noise": base_noise}
    if noise is None and base_noise is not None:
        raise ParameterError("noise", "is needed with the noise of the base")
    given = {"monitor": monitor, "base": base} | {k: v for k, v in noises.items() if v is not None}
    cubes = [as_survey(name, cube, axes) for name, cube in given.items()]
    comparison = Comparison(Region(within, axes), measure, mode, window, max_lag, noise is not None)
    values, tally = comparison(slice(None), cubes)
    comparison.require_samples(tally)
    if mode in ("gather", "total"):
        tally.warn_if_misleading(axes)
    return np.asarray(values, dtype=np.float64)


@checked
def normalised_difference(
    monitor: ArrayLike, base: ArrayLike, axes: Axes, *, within: Selection | None = None
) -> Float32:
    """``(monitor − base) / rms(base)``, ``(shot, receiver, time)``.

    The rms is taken `within` the selection; the difference is given everywhere.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(2, 0, 0.004), vsm.Axis(2))
    >>> print(vsm.normalised_difference([[2, -2], [3, -2]], [[2, -2], [2, -2]], axes)[0, 1])
    [0.5 0. ]
    """
    ours, theirs = as_survey("monitor", monitor, axes), as_survey("base", base, axes)
    comparison = Comparison(Region(within, axes), mode="total")
    return comparison.difference(ours, theirs, comparison(slice(None), [theirs, theirs])[1])


class Comparison:
    """What `repeatability` computes, ready to be applied to one block of shots after another.

    Set `blank` to NaN to have that, instead of zero, wherever nothing was compared: outside the
    region, and where both surveys are dead.
    """

    blank = 0.0

    def __init__(
        self,
        region: Region,
        measure: str = "nrms",
        mode: str = "trace",
        window: float = 0.1,
        max_lag: float = 0.0,
        noisy: bool = False,
    ) -> None:
        checks.one_of("measure", measure, MEASURES)
        checks.one_of("mode", mode, MODES)
        checks.positive("window", window)
        checks.non_negative("max_lag", max_lag)
        if measure in ("noise", "significance") and not noisy:
            raise ParameterError("noise", f"is needed to measure the {measure}")
        self._region, self._measure, self._mode = region, measure, mode
        self._measures = MEASURES if noisy else MEASURES[:2]
        time = region.axes.time[region.samples]
        self._half = int(min(0.5 * window / time.step + TOLERANCE, time.n))
        if mode == "window" and self._half < 1:
            raise ParameterError("window", f"must span three samples, {2 * time.step:g} or more")
        longest = min(self._half, time.n // 2) if mode == "window" else time.n // 2
        self._lags = int(min(max_lag / time.step + TOLERANCE, time.n))
        if self._lags > longest:
            # Over all lags the predictability of any two traces is 100%.
            raise ParameterError(
                "max_lag", f"must be at most half the window, which is {longest * time.step:g}"
            )

    def __call__(
        self, shots: slice, cubes: Sequence[Float32], mask: Float32 | None = None
    ) -> tuple[NDArray[Any], Tally]:
        """The measure and the tally of `shots`, from their monitor, base and any noise `cubes`."""
        samples = self._region.samples
        keep = self._region.kept_of(shots, cubes[0], cubes[1], mask)
        chosen = np.asarray(keep.any(axis=-1))
        rows = ... if chosen.all() else chosen
        keep = keep[rows].reshape(-1, keep.shape[-1])
        traces = [c[..., samples][rows].reshape(-1, samples.stop - samples.start) for c in cubes]
        fields = fields_of(*(x * keep if keep.shape[-1] > 1 else x for x in traces))

        dot, sums = trace_products(fields)
        for measure in self._measures:
            evaluate(measure, dot, self._lags)  # notes in `sums` all that a summary will need
        count = np.count_nonzero(keep) * (traces[0].shape[-1] // keep.shape[-1])
        tally = Tally({key: float(value.sum()) for key, value in sums.items()}, int(count))
        energies = np.column_stack([dot(x, x, 0) for x in (MONITOR, BASE, DIFFERENCE)])
        tally.count(energies, np.argwhere(chosen) + np.array([shots.start or 0, 0]))
        if keep.shape[-1] == 1 and len(keep):
            tally.offsets = sum(_offset_energy(fields[x]) for x in (MONITOR, BASE))

        if self._mode == "total":
            return np.asarray(self.summary(tally)[self._measure]), tally
        if self._mode == "window":
            values = np.full(cubes[0].shape, self.blank, np.float32)
            level = np.sqrt(dot(MONITOR, MONITOR, 0) + dot(BASE, BASE, 0))
            slid = self._slide(fields, level)
            slid = np.where(keep, slid, np.float32(self.blank)) if keep.shape[-1] > 1 else slid
            values[..., samples][rows] = slid.reshape(values[..., samples][rows].shape)
            return values, tally
        return self._per_trace_or_gather(dot, chosen), tally

    def _per_trace_or_gather(self, dot: Dot, chosen: Mask) -> NDArray[Any]:
        def placed(x: str, y: str, lag: int) -> Float64:
            sums = np.zeros(chosen.shape)
            sums[chosen] = dot(x, y, lag)
            return sums if self._mode == "trace" else sums.sum(axis=-1)

        counted = chosen if self._mode == "trace" else chosen.any(axis=-1)
        return self._measured(self._measure, placed) * counted

    def _measured(self, measure: str, dot: Dot) -> NDArray[Any]:
        values = evaluate(measure, dot, self._lags)
        if not math.isnan(self.blank):
            return values
        return np.where(dot(MONITOR, MONITOR, 0) + dot(BASE, BASE, 0) > 0, values, self.blank)

    def _slide(self, fields: dict[str, Float32], level: Float64) -> Float32:
        values = np.empty_like(fields[MONITOR])
        # Squares of this size leave the most room below them in single precision.
        scale = np.minimum(ratio(1e12, level), 1e38).astype(np.float32)[:, None]
        n, rows = values.shape[1], max(_PIECE // values.shape[1], 1)
        for start in range(0, len(values), rows):
            part = slice(start, start + rows)
            piece = {name: traces[part] for name, traces in fields.items()}
            dot = window_products(piece, scale[part], self._half)
            slid = self._measured(self._measure, dot)
            values[part] = slid.reshape(-1, n + self._half)[:, :n]
        return values

    def summary(self, tally: Tally) -> dict[str, float]:
        """Every measure that the inputs allow, in total."""

        def dot(x: str, y: str, lag: int) -> Float64:
            return np.asarray(tally.sums[x, y, lag])

        return {name: float(self._measured(name, dot)) for name in self._measures}

    @staticmethod
    def require_samples(tally: Tally) -> None:
        if not tally.samples:
            raise ParameterError("within", "no trace is left to compare; widen the limits")

    def difference(self, monitor: Float32, base: Float32, whole: Tally) -> Float32:
        """The normalised difference of some shots, given the tally of the `whole` base."""
        self.require_samples(whole)
        level = np.sqrt(whole.sums[BASE, BASE, 0] / whole.samples)
        if np.float32(level) == 0:
            raise ParameterError("base", "is all zeros where selected, so it gives no scale")
        change = monitor - base
        with np.errstate(over="ignore"):
            return np.divide(change, np.float32(level), out=change)


def _offset_energy(traces: Float32) -> float:
    return float(find_offsets(traces, energy(traces)).energies.sum())
