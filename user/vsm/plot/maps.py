"""Maps of one value at each station, and stations marked on maps."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from vsm.arrays import Float64
from vsm.errors import ParameterError
from vsm.plot.panel import Frame, Marks, Section
from vsm.survey.axes import Axis

#: The view is this much wider than the stations, and at least this part as high as it is wide.
_ROOM, _FLATTEST = 1.2, 0.3
#: The least and the largest diameter of a station's disc, in cm.
_DISCS = (0.03, 0.45)


def at_stations(section: Section, places: Float64, unit: str, marks: Marks) -> Section:
    """The one trace of `section` as values at `places`, rows of ``x, y``, in view with `marks`.

    A zero is a dead or missing trace, and no measurement: it becomes NaN.
    """
    present = ~np.isnan(places[:, 0])
    places, values = places[present], section.values[:, present]
    points = np.vstack([places, *(p for p in (marks.sources, marks.receivers) if p is not None)])
    centre, spans = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    spans = _ROOM * np.maximum(spans, _FLATTEST * spans.max() or 1.0)
    x, y = (Axis(1, centre[i], spans[i], label, unit) for i, label in enumerate("XY"))
    return Section(np.where(values == 0, np.nan, values), x, y, section.quantity, places)


def in_view(section: Section, frame: Frame) -> Section:
    """`section` with only the stations within the limits of `frame`."""
    assert section.places is not None
    kept = np.ones(len(section.places), bool)
    for number, (low, high) in enumerate((frame.along, frame.across), start=1):
        at = section.places[:, number - 1]
        for name, inside in (
            ("min", low is None or at >= low),
            ("max", high is None or at <= high),
        ):
            kept &= inside
            if not kept.any():
                span = f"{at.min():.9g} to {at.max():.9g}"
                raise ParameterError(f"{name}{number}", f"leaves no station: they lie from {span}")
    return replace(section, values=section.values[:, kept], places=section.places[kept])


def disc_size(cm: Float64) -> float:
    """The diameter in cm at which discs at the places `cm` on paper about touch a third neighbour.

    So those on a grid touch, and those on lines far apart overlap along them.
    """
    from scipy.spatial import KDTree

    places = np.unique(cm, axis=0)
    gap = np.median(KDTree(places).query(places, k=[4])[0]) if len(places) > 3 else math.inf
    return float(np.clip(0.95 * gap, *_DISCS))
