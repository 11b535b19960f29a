#!/usr/bin/env python3
"""Keep only the traces that a monitor and a base survey both have, before making virtual sources.

Shots are paired one to one by position, nearest first, and so are receivers. Both outputs lie on
the monitor's axes, cut to the common range of shots, receivers and time. Inside that, a trace that
is missing or dead in either survey is zero in both. No sample is interpolated or scaled.

Positions are the surveys' own, unless sou=, basesou=, rec= or baserec= give others.
Lengths are in the unit of the monitor's axis 2. Without one, stations are compared in metres.

Main parameters: base baseout soutol rectol
Keywords: time-lapse, 4D

Examples:
  < monitor.rsf sfvscommon base=base.rsf baseout=b.rsf > m.rsf
  < monitor.rsf sfvscommon base=base.rsf sou=s2.rsf basesou=s1.rsf soutol=5 baseout=b.rsf > m.rsf
"""

from dataclasses import replace
from typing import Any

import numpy as np

from vsm.cli import inputs, rsf, timelapse
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.errors import ParameterError
from vsm.io import survey, tables
from vsm.survey.axes import Axes, Axis, is_located
from vsm.survey.units import length_factor
from vsm.timelapse.pairing import Pairing

NAMES = {
    "shot_tolerance": "soutol",
    "receiver_tolerance": "rectol",
    "base_geometry.shots": "basesou",
    "base_geometry.receivers": "baserec",
}


@program("sfvscommon", names=NAMES)
def main(par: rsf.Par) -> None:
    par.string("base")
    # the base survey; the input is the monitor
    par.string("baseout")
    # output: what is kept of the base
    par.string("sou")
    # file: positions of the monitor's shots
    par.string("basesou")
    # file: positions of the base's shots
    par.string("rec")
    # file: positions of the monitor's receivers
    par.string("baserec")
    # file: positions of the base's receivers
    shot_tolerance = par.float("soutol")
    # how far apart two shots may be and count as one; the default is a quarter of their spacing
    receiver_tolerance = par.float("rectol")
    # how far apart two receivers may be and count as one; by default a quarter of their spacing
    par.string("souout")
    # output: positions of the shots that are kept, the monitor's
    par.string("recout")
    # output: positions of the receivers that are kept, the monitor's
    monitor = rsf.Input()
    base = rsf.Input("base")
    timelapse.require_same_kind(base, monitor)
    for file in (monitor, base):
        survey.require_cube(file.header)
    for tag in ("sou", "rec"):
        require_both_or_neither(par, tag, monitor, base)
    inputs.locate(monitor)
    inputs.locate(base, "basesou", "baserec")
    axes, base_axes = timelapse.axes_of(monitor), timelapse.axes_of(base)
    base_axes = Axes(*(in_unit(theirs, ours) for theirs, ours in zip(base_axes, axes, strict=True)))
    pairing = Pairing(axes, base_axes, shot_tolerance, receiver_tolerance)
    unit = pairing.unit

    outputs = [rsf.Output(), rsf.Output("baseout", like=base) if "baseout" in par.given else None]
    for out in filter(None, outputs):
        out.set_axes(pairing.axes)
    kept_axes = pairing.axes
    if "souout" in par.given:
        tables.write_positions(rsf.Output("souout"), pairing.geometry.shots, unit, kept_axes.shot)
    if "recout" in par.given:
        points = pairing.geometry.receivers
        tables.write_positions(rsf.Output("recout"), points, unit, kept_axes.receiver)
    if not rsf.session().dry:
        base.make_seekable(rsf.session().scratch)
    places = np.full(axes.shot.n, -1)
    places[pairing.shots.kept] = np.arange(pairing.axes.shot.n)

    def work(part: slice, block: Any) -> tuple[Any, Any, int]:
        kept = places[part][places[part] >= 0]
        others = np.empty((len(kept), *base_axes.shape[1:]), np.float32)
        for gather, partner in zip(others, pairing.shots.partners[kept], strict=True):
            gather[:] = base.read(slice(partner, partner + 1))[0]
        late, early, live = pairing.cut(
            block[places[part] >= 0], others, pairing.shots.paired[kept]
        )
        return late, early, int(live.sum())

    live: list[int] = []
    larger = (base.size / base_axes.shot.n) / (monitor.size / axes.shot.n)
    stream([monitor], [*outputs, live.append], work, workspace=4 + 2 * larger)
    pairing.require_traces(sum(live))
    report(pairing, axes, base_axes, sum(live))


def in_unit(theirs: Axis, ours: Axis) -> Axis:
    """An axis of the base, in the monitor's unit of length."""
    scale = length_factor(theirs.unit, ours.unit)
    return replace(theirs, origin=theirs.origin * scale, step=theirs.step * scale, unit=ours.unit)


def require_both_or_neither(par: rsf.Par, tag: str, monitor: rsf.Reader, base: rsf.Reader) -> None:
    """Refuse a table of positions for one survey, where the other has only its axis."""
    files, i = {tag: monitor, f"base{tag}": base}, 3 if tag == "sou" else 2
    for name, file in files.items():
        if par.given.keys() & files and name not in par.given and not is_located(file.axis(i)):
            raise ParameterError(name, "is needed: give both surveys' positions, or neither's")


def report(pairing: Pairing, axes: Axes, base_axes: Axes, live: int) -> None:
    parts = [
        f"{stations.paired.sum():,} {kind} (of {ours.n:,} and {theirs.n:,}; "
        f"up to {f'{stations.apart:.3g} {ours.unit}'.strip()} apart)"
        for kind, stations, ours, theirs in (
            ("shots", pairing.shots, axes.shot, base_axes.shot),
            ("receivers", pairing.receivers, axes.receiver, base_axes.receiver),
        )
    ]
    rsf.say(f"in common: {', '.join(parts)}, {live:,} live traces")


if __name__ == "__main__":
    main()
