"""The lags to keep, and the shortest transform that has them without wrap-around."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from vsm import checks
from vsm.arrays import Float32, Indices
from vsm.dsp import fourier
from vsm.errors import ParameterError
from vsm.survey.axes import TOLERANCE, Axis

LagSide = Literal["causal", "acausal", "both", "sum"]
LAGS = get_args(LagSide)
#: A largest lag of more than this many record lengths is taken for a mistake of units.
MAX_RECORDS = 10


@dataclass(frozen=True)
class Lags:
    """Lags from `first` to `last` samples of `step` seconds; `folded` adds those at -τ to +τ."""

    first: int
    last: int
    step: float
    folded: bool = False

    @classmethod
    def of(cls, time: Axis, max_lag: float | None, lags: str, delay: float = 0.0) -> Lags:
        """The `lags` up to `max_lag` seconds, for data that start `delay` after the incident."""
        checks.one_of("lags", lags, LAGS)
        checks.non_negative("max_lag", max_lag)
        record = time.n * time.step
        if max_lag is not None and max_lag > MAX_RECORDS * record + abs(delay):
            raise ParameterError(
                "max_lag", f"is in seconds, and the records are only {record:g} s long"
            )
        reach = time.n - 1 if max_lag is None else math.floor(max_lag / time.step + TOLERANCE)
        first, last = (0 if lags == "causal" else -reach), (0 if lags == "acausal" else reach)
        return cls(first, last, time.step, lags == "sum")

    @property
    def axis(self) -> Axis:
        first = 0 if self.folded else self.first
        return Axis(self.last - first + 1, first * self.step, self.step, "Lag", "s")

    def cut(self, circular: Float32, start: int) -> Float32:
        """These lags of `circular` correlations, in which the first is at index `start`."""
        n, count = circular.shape[-1], self.last - self.first + 1
        start %= n
        if start + count <= n:
            kept = circular[..., start : start + count]
        else:
            kept = circular.take(np.arange(start, start + count), axis=-1, mode="wrap")
        return kept[..., self.last :] + kept[..., self.last :: -1] if self.folded else kept


@dataclass(frozen=True, eq=False)
class Transform:
    """How traces are cut before a transform of `length` samples, and where the lags then lie.

    Where `incident_starts` is given, shot ``k``'s incident field is taken from that sample on, and
    its data from `data_lead` samples later. The first lag is at index `first_lag` of the circular
    result, once that is delayed by `fraction` of a sample.
    """

    length: int
    first_lag: int
    fraction: float
    incident_starts: Indices | None = None
    data_lead: int = 0

    @classmethod
    def of(
        cls, lags: Lags, incident: Axis, data: Axis, margin: int, support: Indices | None = None
    ) -> Transform:
        """The shortest transform that keeps `lags` clean, and `margin` samples either side.

        `support` has each shot's first and past-the-last live sample of the incident field.
        """
        delay = (data.origin - incident.origin) / data.step
        fraction = delay - round(delay) if abs(delay - round(delay)) > TOLERANCE else 0.0
        first, last = lags.first - round(delay), lags.last - round(delay)
        if first >= data.n or last <= -incident.n:
            raise ParameterError(
                "incident",
                f"starts at {incident.origin:g} s and the data at {data.origin:g} s, "
                "so they do not overlap at these lags",
            )
        margin += 64 if fraction else 0  # for the tails of the interpolation
        whole = fourier.fast_length(max(last + incident.n, data.n - first) + margin)
        if support is not None and not margin:
            width = int(np.max(support[:, 1] - support[:, 0], initial=1))
            gated = fourier.fast_length(width + last - first)
            if gated < whole:
                return cls(gated, 0, 0.0, support[:, 0], first)
        return cls(whole, first, fraction)


def live_samples(traces: Float32) -> Indices:
    """For each shot of ``(shot, receiver, time)``, the first and past-the-last nonzero sample."""
    live = np.bitwise_or.reduce(traces.view(np.uint32), axis=1) << 1 != 0  # -0.0 is zero too
    first, past = live.argmax(axis=1), live.shape[1] - live[:, ::-1].argmax(axis=1)
    return np.column_stack([first, np.where(live.any(axis=1), past, first)])


def windows(traces: Float32, starts: Indices, n: int) -> Float32:
    """`n` samples of each shot's traces from its own start on, with zeros outside the record."""
    cut = np.zeros((*traces.shape[:2], n), np.float32)
    for window, gather, start in zip(cut, traces, starts.tolist(), strict=True):
        part = gather[:, max(start, 0) : max(start + n, 0)]
        window[:, max(-start, 0) :][:, : part.shape[1]] = part
    return cut
