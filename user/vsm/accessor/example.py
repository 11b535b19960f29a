"""A small survey to try things on."""

from __future__ import annotations

import numpy as np
from xarray import DataArray

from vsm.accessor.labelling import labelled
from vsm.annotations import checked
from vsm.modeling.layered import Layers, layered_survey
from vsm.survey.axes import Axes, Axis
from vsm.survey.geometry import Geometry, line, located


@checked
def example_survey(*, monitor: bool = False) -> tuple[DataArray, DataArray]:
    """Pressure and vertical velocity of a synthetic seabed line: ``(shot, receiver, time)``.

    81 shots fire over 41 receivers, 150 m down, which lie 300 m above a reservoir. In the `monitor`
    survey the water is 0.8% slower, and the reservoir 8%.

    >>> import vsm
    >>> p, vz = vsm.example_survey()
    >>> dict(p.sizes)
    {'shot': 81, 'receiver': 41, 'time': 250}
    """
    velocity = np.array([1500, 1800, 2200, 2500]) * ([0.992, 1, 0.92, 1] if monitor else 1)
    layers = Layers([0, 150, 450, 500], velocity, [1000, 1800, 2000, 2300])
    axes = Axes(
        Axis(250, 0.0, 0.004, "Time", "s"),
        Axis(41, -200.0, 10.0, "Receiver", "m"),
        Axis(81, -400.0, 10.0, "Shot", "m"),
    )
    geometry = Geometry(line(axes.shot, 6.0), line(axes.receiver, 150.0))
    p, vz = layered_survey(layers, geometry, axes.time, 25.0)
    placed = list(located(axes, geometry))
    return (
        labelled(p, placed, 3, {"long_name": "Pressure", "units": "Pa"}),
        labelled(vz, placed, 3, {"long_name": "Vertical velocity", "units": "m/s"}),
    )
