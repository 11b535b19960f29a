"""Choosing the traces of one component, and putting them on one time axis."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from vsm.arrays import Float64, Indices, Mask
from vsm.errors import FileError, ParameterError, warn
from vsm.io.traces import blanks, listing
from vsm.io.traces.components import is_placed, merge, separation
from vsm.io.traces.listing import CHANNEL, CODE, COMPONENT, Rows, TraceList, shot_column
from vsm.io.traces.options import Binning, Decoding
from vsm.survey.axes import Axis

#: SEG-Y's trace identification codes for what a sensor measures.
COMPONENTS = {
    **{"seismic": 1, "pressure": 11, "vertical": 12, "crossline": 13, "inline": 14},
    **{"rotated-vertical": 15, "transverse": 16, "radial": 17},
}


@dataclass(frozen=True, eq=False)
class Chosen:
    """Which traces are `live` ones of the wanted component, and which are `marking` a station.

    Dead traces and other components mark stations too. `shots` and `receivers` are the rows of all
    that do. `partial` has "Shot" or "Receiver" if the user left some of those out.
    """

    live: Mask
    marking: Mask
    shots: Rows
    receivers: Rows
    partial: Collection[str]


def select(traces: TraceList, decoding: Decoding, binning: Binning) -> Chosen:
    """The traces to read, and those that say where the stations are."""
    kinds = traces.kinds.values
    components = kinds[:, COMPONENT]
    if "component" not in decoding.keys:
        components = np.where(components == 0, 1, components)
    dead = np.isin(kinds[:, CODE], listing.DEAD)
    seismic = ~dead & ~np.isin(kinds[:, CODE], listing.AUXILIARY)
    kept = {
        "Receiver": _chosen(traces.receivers, CHANNEL, binning.channels, "channels"),
        "Shot": _chosen(traces.shots, shot_column(traces.shots), binning.shots, "shots"),
    }
    ranged = kept["Receiver"] & kept["Shot"]
    occurs = np.bincount(traces.kinds.index[ranged], minlength=len(kinds)) > 0
    present = np.unique(components[seismic & occurs])
    if binning.component is not None:
        wanted = ~dead & (components == _code(binning.component))
        if not (wanted & occurs).any():
            listed = _listed(components[~dead & occurs])
            raise ParameterError("component", f"{traces.name} has only {listed}")
    elif len(present) > 1:
        problem = f"holds several components; choose one with component=: {_listed(present)}"
        raise FileError(traces.name, problem)
    elif not len(present):
        problem = f"holds only dead or auxiliary traces, of code {_listed(kinds[occurs, CODE])}"
        raise FileError(traces.name, f"{problem}; keys=trid:none reads them all the same")
    else:
        wanted = seismic
    live = wanted[traces.kinds.index] & ranged
    local = traces.axes is None and not {"receiver", "gx"} & decoding.keys.keys()
    live = blanks.leave_out(traces, live, local and seismic[wanted].any())
    marking, marks, apart = live, dead[traces.kinds.index] & ranged, None
    if len(present) > 1:
        others = [seismic & ~wanted & (components == code) for code in present]
        marking, marks, apart = _with_components(traces, live, marks, ranged, others)
    if marks.any():
        marking = marking | marks & ~blanks.meaningless(traces, marking)
    shots, receivers = traces.shots[marking], traces.receivers[marking]
    if apart is not None:
        receivers = merge(shots, receivers, apart)
    stations = (dead | seismic)[traces.kinds.index]
    partial = [title for title, mask in kept.items() if (stations & ~mask).any()]
    return Chosen(live, marking, shots, receivers, partial)


def _with_components(
    traces: TraceList, live: Mask, dead: Mask, ranged: Mask, others: list[Mask]
) -> tuple[Mask, Mask, float | None]:
    """Bring in the components that stand with the `live` traces; `others` has the kinds of each.

    Returns the traces of them all, the `dead` ones that are sure to be theirs, and how far apart
    the sensors of a station are, or None if no other component shares these stations.
    """
    ours, family, distances = traces.receivers[live], live.copy(), []
    for kinds in others:
        theirs = kinds[traces.kinds.index] & ranged
        if not theirs.any():
            continue
        theirs &= ~blanks.unsurveyed(traces, theirs)
        if (apart := separation(ours, traces.receivers[theirs])) is not None:
            family |= theirs
            distances.append(apart)
            continue
        if dead.any() and not is_placed(ours):
            warn(
                f"{traces.name}: with no positions, its dead traces cannot be given to a "
                "component, so components may differ in their stations; give stations="
            )
        dead = np.zeros_like(dead)  # a dead trace does not say which component it is
    return family, dead, max(distances, default=None)


def among(numbers: Float64, wanted: Collection[int] | None) -> Mask:
    """Which `numbers` are `wanted`; None wants them all."""
    values, index = np.unique(numbers, return_inverse=True)
    return np.array([wanted is None or int(value) in wanted for value in values])[index]


def _chosen(rows: Rows, column: int, wanted: Collection[int] | None, tag: str) -> Mask:
    numbers = rows.values[:, column]
    kept = among(numbers, wanted)
    if not kept.any():
        span = f"{numbers.min():.0f} to {numbers.max():.0f}"
        raise ParameterError(tag, f"selects nothing: the numbers run from {span}")
    return kept[rows.index]


def _code(component: str | int) -> int:
    try:
        return COMPONENTS.get(str(component).lower()) or int(component)
    except ValueError:
        problem = f"must be a number, or one of {', '.join(COMPONENTS)}"
        raise ParameterError("component", problem) from None


def _listed(codes: Float64) -> str:
    names = {float(code): f" ({name})" for name, code in COMPONENTS.items() if code > 1}
    return ", ".join(f"{code:.0f}{names.get(code, '')}" for code in np.unique(codes)[:12])


def time_axis(traces: TraceList, live: Mask, decoding: Decoding) -> tuple[Axis, Indices]:
    """The time axis that holds all `live` traces, and the sample at which each kind starts."""
    kinds, used = traces.kinds.values, traces.kinds[live].values
    steps = np.unique(used[:, listing.STEP])
    steps = steps[steps > 0] if decoding.dt is None else np.array([decoding.dt])
    if not len(steps):
        raise FileError(traces.name, "states no sample interval; give it in seconds, as dt=")
    step = float(steps[0])
    if steps[-1] > step * (1 + 1e-6):
        problem = f"has traces sampled at {step:g} s and at {steps[-1]:g} s"
        raise FileError(traces.name, f"{problem}; read them apart, or give dt= if one is a slip")
    if decoding.t0 is not None:
        length = int(used[:, listing.LENGTH].max())
        return Axis(length, decoding.t0, step, "Time", "s"), np.zeros(len(kinds), np.intp)
    start = float(used[:, listing.START].min())
    shifts = (used[:, listing.START] - start) / step
    longest = used[:, listing.LENGTH].max()
    if np.abs(shifts - np.rint(shifts)).max() > 0.01 or shifts.max() > 10 * longest:
        raise FileError(
            traces.name,
            f"its traces start from {start:g} s to {used[:, listing.START].max():g} s, and fit no "
            "one time axis; read them apart, or give t0= to ignore their delays",
        )
    length = int((np.rint(shifts) + used[:, listing.LENGTH]).max())
    first = np.rint((kinds[:, listing.START] - start) / step).astype(np.intp)
    return Axis(length, start + 0.0, step, "Time", "s"), first
