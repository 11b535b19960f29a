"""The tilts and responses of geophones, for ``sfupdown``: measured and written, or read."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from vsm.arrays import Float32, Float64
from vsm.cli import inputs, rsf
from vsm.cli.regroup import Regrouped, each_receiver, threads_for
from vsm.conditioning.geophones import GeophoneMatch, filter_lags, match_geophone
from vsm.conditioning.sensors import Sensors, collect_angles, collect_filters, turned
from vsm.conditioning.tilt import UPRIGHT, find_angles, rotation
from vsm.errors import FileError, ParameterError
from vsm.io import survey
from vsm.survey.axes import Axes, Axis, is_lag
from vsm.survey.carpet import Carpet
from vsm.survey.requirements import other_stations

#: The memory that the work on a receiver takes, in its gathers.
WORKSPACE = 9


class Geophones:
    """Reads ``orientation=`` and ``filters=``, and opens ``oriented=`` and ``matched=``.

    With `three` components and no ``orientation=``, or with `match`, there is something to measure.
    """

    def __init__(
        self, axes: Axes, three: bool, match: bool, velocity: float | None, density: float
    ) -> None:
        given = rsf.session().par.given
        self._axes, self._match, self._density = axes, match, density
        self._angles: Float64 | None = None
        self._filters: Float32 | None = None
        self._lags: Axis | None = None
        if "orientation" in given:
            self._angles = inputs.read_values("orientation", (axes.receiver.n, 4))
        if "filters" in given:
            self._read_filters()
        self._orient = three and self._angles is None
        self.measures = match or self._orient
        if self.measures:
            self._carpet = Carpet(axes, velocity, "measuring the geophones")
            if self._orient and not self._carpet.areal:
                raise ParameterError("vx", "tilt needs shots over an area, but these are on a line")
        self._outputs = {tag: rsf.Output(tag) for tag in ("oriented", "matched") if tag in given}
        for tag, output in self._outputs.items():
            first = Axis(4, label="Angle number") if tag == "oriented" else filter_lags(axes.time)
            output.set_axes([first, axes.receiver])

    def _read_filters(self) -> None:
        file, receivers = rsf.Input("filters"), self._axes.receiver
        if not is_lag(file.axis(1)) or file.count(1) != receivers.n or file.count(2) != 1:
            problem = f"must be what matched= wrote: a trace for each of {receivers.n} receivers"
            raise FileError(file.name, problem)
        if difference := other_stations(file.axis(2), receivers):
            raise FileError(file.name, f"its receivers and the input's are {difference}")
        self._filters = file.read_all().reshape(receivers.n, -1)
        self._lags = survey.time_axis(file.header)

    def measure(self, pressure: rsf.Reader, velocities: Sequence[rsf.Reader]) -> None:
        """Find what was not given, from seekable files; `velocities` ends with vz."""
        carpet, axes = self._carpet, self._axes
        with ExitStack() as scratch:
            files = [*velocities, pressure] if self._match else velocities
            gathers = [scratch.enter_context(Regrouped.of(file)) for file in files]

            def work(i: int) -> tuple[Float64 | None, GeophoneMatch | None]:
                recorded = [each[i] for each in gathers[: len(velocities)]]
                angles = None if self._angles is None else self._angles[i]
                if self._orient:
                    angles = find_angles(carpet, i, recorded)
                if not self._match:
                    return angles, None
                down = rotation(np.array(UPRIGHT) if angles is None else angles)[2]
                vertical = turned(recorded, down[-len(recorded) :].astype(np.float32))
                return angles, match_geophone(carpet, i, gathers[-1][i], vertical, self._density)

            found: list[tuple[Float64 | None, GeophoneMatch | None]] = []
            threads = threads_for(4 * WORKSPACE * axes.shot.n * axes.time.n)
            each_receiver(range(axes.receiver.n), work, found.append, threads=threads)
        if self._match:
            self._filters, summary = collect_filters(carpet, [match for _, match in found])
            self._lags = filter_lags(axes.time)
            rsf.say(summary)
        if self._orient:
            self._angles = collect_angles([angles for angles, _ in found])
        for tag, output in self._outputs.items():
            output.write(np.asarray(self._angles if tag == "oriented" else self._filters))

    def sensors(self, component: int) -> Sensors:
        return Sensors(self._axes.time, component, self._angles, self._filters, self._lags)
