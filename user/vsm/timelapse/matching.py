"""Short filters that make a monitor like its base, designed where nothing has changed."""

from __future__ import annotations

from typing import Literal, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64, as_array, energy, ratio
from vsm.dsp.bias import debiased
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes, Axis, as_survey, is_depth
from vsm.survey.units import metres_per
from vsm.timelapse.match import lagged_products
from vsm.timelapse.selection import Limits, samples_within

Scope = Literal["trace", "gather", "survey"]
#: By default a filter reaches this many seconds each way, but within these numbers of samples.
_LENGTH, _FEWEST, _MOST = 0.04, 3, 40
#: The default reach in depth, and the greatest of all, in samples.
_IN_DEPTH, _LONGEST = 8, 250
#: A filter that explains less than this share of the base is not applied.
_LEAST_EXPLAINED = 0.3


@checked
def matching_filters(
    monitor: ArrayLike,
    base: ArrayLike,
    axes: Axes,
    *,
    time: Limits,
    per: Scope = "gather",
    length: float | None = None,
) -> Float32:
    """The filters that turn `monitor` into `base` within `time`: ``(shot, receiver, lag)``.

    Both are ``(shot, receiver, time)``. End `time` above the reservoir, or the filters will take
    out its change. There is one filter `per` trace, gather or survey, repeated for each of its
    traces. It reaches `length` seconds to each side of zero lag, which is in the middle.

    Plain least squares would turn a noisy monitor down, and its true change with it. So each filter
    is damped towards a spike by its own misfit, and scaled to give the energy of the base.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(200, 0, 0.004), vsm.Axis(1))
    >>> def pulse(at):
    ...     return (axes.time.values - at) * np.exp(-(((axes.time.values - at) / 0.015) ** 2))
    >>> monitor, base = 2 * pulse(0.203), pulse(0.2)
    >>> filters = vsm.matching_filters(monitor, base, axes, time=(0, 0.4))
    >>> round(vsm.nrms(vsm.apply_filters(monitor, axes, filters), base, axes))
    0
    """
    ours, theirs = as_survey("monitor", monitor, axes), as_survey("base", base, axes)
    matcher = Matcher(axes, time, per, length)
    filters, fits = matcher.solve(matcher.sums(ours, theirs))
    report_fits(count_fits(fits))
    return np.broadcast_to(filters, (*axes.shape[:2], matcher.lags.n)).copy()


@checked
def apply_filters(data: ArrayLike, axes: Axes, filters: ArrayLike) -> Float32:
    """Convolve each trace of ``(shot, receiver, time)`` `data` with one of `matching_filters`.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(4, 0, 0.004), vsm.Axis(1))
    >>> print(vsm.apply_filters([1, 2, 3, 4], axes, [[[0, 0, 1]]]))
    [[[0. 1. 2. 3.]]]
    """
    cube, taps = as_survey("data", data, axes), as_array("filters", filters)
    if taps.shape[:-1] != axes.shape[:2] or taps.shape[-1] % 2 == 0:
        raise ParameterError("filters", "must hold an odd number of lags for each trace")
    reach = taps.shape[-1] // 2
    padded = np.pad(cube, ((0, 0), (0, 0), (reach, reach)))
    around = sliding_window_view(padded, 2 * reach + 1, axis=-1)
    return np.vecdot(around, np.ascontiguousarray(taps[:, :, None, ::-1]))


class Matcher:
    """The checked settings of `matching_filters`, to be applied to blocks of shots."""

    def __init__(self, axes: Axes, time: Limits, per: Scope, length: float | None) -> None:
        checks.one_of("per", per, get_args(Scope))
        if time[1] is None:
            raise ParameterError("time", "needs an end above the reservoir, or its change is lost")
        step, used = axes.time.step, samples_within(axes.time, time)
        checks.between("length", length, 0, _LONGEST * step)
        count = used.stop - used.start
        if length is None:
            in_depth = metres_per(axes.time.unit) or is_depth(axes.time)
            wanted = _IN_DEPTH if in_depth else min(max(round(_LENGTH / step), _FEWEST), _MOST)
            reach = max(min(wanted, count // 8), 1)
        else:
            reach = round(length / step)
        # No tap may reach past the end of the window, or before the record.
        self._rows = slice(max(used.start, reach), used.stop - reach)
        if self._rows.stop - self._rows.start < max(2 * (2 * reach + 1), 8):
            raise ParameterError(
                "time", f"its {count} samples are too few to fit {2 * reach + 1} taps; widen it"
            )
        self._per, self._reach = per, reach
        self.lags = Axis(2 * reach + 1, -reach * step, step, "Lag", axes.time.unit)
        #: The most memory that its methods take, in multiples of a gather.
        self.workspace = 6 + 10 * (2 * reach + 2) ** 2 / axes.time.n

    def sums(self, monitor: Float32, base: Float32) -> Float64:
        """What `solve` needs, for each filter of these shots. Those of a survey add over blocks.

        Each holds the products of the lagged monitor and the base, both of unit energy so that no
        loud trace decides a filter, and then the logarithm of the gain between them. Traces count
        by their squared correlation, so a broken one hardly does.
        """
        rows, reach, n = self._rows, self._reach, monitor.shape[-1]
        late, early = (debiased(x).reshape(-1, n) for x in (monitor, base))
        sizes = [np.sqrt(energy(x[:, rows]))[:, None] for x in (late, early)]
        around = ratio(late[:, rows.start - reach : rows.stop + reach], sizes[0])
        products = lagged_products(around, ratio(early[:, rows], sizes[1]))
        weights = np.abs(products[:, -1, :-1]).max(axis=1, keepdims=True).clip(max=1) ** 2
        gains = np.log(ratio(sizes[1], sizes[0]), out=np.zeros_like(weights), where=weights > 0)
        sums = weights * np.hstack([products.reshape(len(late), -1), gains])
        pooled = {"trace": (), "gather": (1,), "survey": (0, 1)}[self._per]
        return sums.reshape(*monitor.shape[:2], -1).sum(axis=pooled, keepdims=True)

    def solve(self, sums: Float64) -> tuple[Float32, Float64]:
        """The filters, and the share of the base that each explains: NaN where there is none."""
        taps = self.lags.n
        sums = ratio(sums, sums[..., -2:-1])  # the base's energy is the total weight
        products = sums[..., :-1].reshape(*sums.shape[:2], taps + 1, taps + 1)
        own, cross = products[..., :-1, :-1], products[..., -1, :-1]
        spike = np.eye(taps)[self._reach]

        def damped(damping: Float64) -> Float64:
            target = cross + damping[..., None] * spike
            matrix = own + damping[..., None, None] * np.eye(taps)
            return np.linalg.solve(matrix, target[..., None])[..., 0]

        least = np.full(sums.shape[:2], 1e-7)
        explained = np.vecdot(damped(least), cross)
        filters = damped(np.maximum(1 - explained, least))
        size = np.sqrt(np.einsum("...i,...ij,...j", filters, own, filters).clip(0))
        filters *= ratio(np.exp(sums[..., -1]), size)[..., None]
        filters[explained < _LEAST_EXPLAINED] = spike
        return filters.astype(np.float32), np.where(sums[..., -2] > 0, explained, np.nan)


def count_fits(fits: Float64) -> tuple[int, int]:
    """How many filters had live traces to fit, and how many of those were too poor to apply."""
    return int(np.isfinite(fits).sum()), int((fits < _LEAST_EXPLAINED).sum())


def report_fits(counts: tuple[int, int]) -> None:
    """Warn if, by `count_fits`, much of the monitor is left as it was."""
    fitted, poor = counts
    if not fitted:
        warn("no trace is live in both surveys within the design window, so nothing was matched")
    elif poor:
        warn(
            f"{poor:,} of {fitted:,} filters cannot make the monitor like the base, and are not "
            "applied; remove large shifts first with mode=static, or design where there is signal"
        )
