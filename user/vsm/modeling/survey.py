"""Finite-difference surveys, in as few runs as reciprocity and flat layers allow."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vsm import checks
from vsm.annotations import check_fields
from vsm.arrays import Float32, Float64, Indices
from vsm.dsp.wavelet import Wavelet
from vsm.errors import ParameterError
from vsm.modeling.earth import Earth, divided, rounded_down
from vsm.modeling.mesh import Mesh, padded_shape
from vsm.modeling.runs import Simulation, SimulationSetup
from vsm.modeling.stability import stable_edges
from vsm.modeling.timing import Band
from vsm.survey.axes import Axis
from vsm.survey.geometry import Geometry

#: Each kind of source, and the component that is its reciprocal.
SOURCES = {"explosion": "p", "fz": "vz", "fx": "vx"}
#: A run of more steps than this comes from a mistaken unit.
_MAX_STEPS = 10_000_000

Channel = tuple[str, str]
#: Points as ``x + i z``, which sort and compare whole.
Places = NDArray[np.complex128]


@dataclass(frozen=True)
class Scheme:
    """How the finite differences are run.

    Each cell is divided `refine` times in x and in z. The absorbing layer is `edge` cells thick.
    `step` is the time step in seconds, by default just below the largest stable one. `reciprocity`
    forces, or forbids, one run for each receiver; by default it is used where that is fewer runs.
    """

    refine: int = 1
    edge: int = 16
    step: float | None = None
    reciprocity: bool | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        checks.between("refine", self.refine, 1, 100)
        checks.between("edge", self.edge, 4, 1000)
        checks.positive("step", self.step)


class Plan:
    """The runs that a survey needs, and where each trace of the survey lies in their results."""

    def __init__(
        self,
        earth: Earth,
        geometry: Geometry,
        time: Axis,
        wavelet: Wavelet | float,
        channels: Sequence[Channel],
        scheme: Scheme,
    ) -> None:
        if not channels:
            raise ParameterError("channels", "must name at least one source and component")
        for source, component in channels:
            checks.one_of("source", source, tuple(SOURCES))
            checks.one_of("component", component, tuple(SOURCES.values()))
        self._shots, self._receivers = _in_plane(geometry, earth)
        wavelet, band = _sampled(wavelet, time)
        earth.require_sampling(band.high, scheme.refine)
        self._layered = earth.layered
        pairs = sorted({(SOURCES[source], component) for source, component in channels})
        forward = len({s for s, _ in pairs}) * len(self._origins(self._shots)[0])
        backward = len({c for _, c in pairs}) * len(self._origins(self._receivers)[0])
        self.reciprocal = backward < forward if scheme.reciprocity is None else scheme.reciprocity

        depth, distance = (divided(a, scheme.refine) for a in (earth.depth, earth.distance))
        if self._layered:
            ends = [self._receivers[:, 0].max() - self._shots[:, 0].min()]
            ends += [self._shots[:, 0].max() - self._receivers[:, 0].min()]
            distance = Axis(math.ceil(max(ends) / distance.step) + 1, 0.0, distance.step)
        self._earth, self._axes, self._scheme = earth, (depth, distance), scheme
        self._signal = wavelet, band, time
        self._pairs = [pair[::-1] for pair in pairs] if self.reciprocal else pairs
        self._fired, self._heard = (self._shots, self._receivers)[:: -1 if self.reciprocal else 1]
        #: The cells of the grid, with its absorbing edges.
        self.cells = math.prod(padded_shape(distance.n, depth.n, scheme.edge, earth.free_surface))

    def job(self) -> SimulationSetup:
        """What all runs share. It is as large as the grid."""
        wavelet, band, time = self._signal
        (depth, distance), scheme = self._axes, self._scheme
        earth = self._earth.resampled(depth, distance)
        duration = max(time.last - min(wavelet.time.origin, 0), 0)
        step = scheme.step or 0.5 * min(depth.step, distance.step) / float(earth.vp.max())
        span = np.ptp([0, time.origin, time.last, wavelet.time.origin, wavelet.time.last])
        if span > _MAX_STEPS * step:
            raise ParameterError(
                "time", f"{span:g} s would take too many steps of {step:.2g} s; check the units"
            )
        edges = stable_edges(earth, band.peak, duration, scheme.edge)
        if self._layered and edges.losses[0]:  # keep the source from grazing the damped sides
            more = math.ceil(depth.n * depth.step / distance.step / 4)
            wider = Axis(distance.n + 2 * more, -more * distance.step, distance.step)
            earth = earth.resampled(depth, wider)
        return SimulationSetup(Mesh(earth, band.peak, edges, step=scheme.step), wavelet, band, time)

    def _origins(self, points: Float64) -> tuple[Float64, Indices]:
        """The distinct places that runs must start from, and which one serves each of `points`."""
        return _distinct(points * [not self._layered, 1])

    def _components(self, kind: str) -> tuple[str, ...]:
        return tuple(component for k, component in self._pairs if k == kind)

    def lay_out(self, most: int) -> list[Simulation]:
        """The runs, each of which records at `most` points or fewer. Call it before `gather`."""
        origins, self._served_by = self._origins(self._fired)
        kinds = dict.fromkeys(kind for kind, _ in self._pairs)
        self._most, self._counts = most, np.empty(len(origins), np.intp)
        self._firsts = {kind: np.empty(len(origins), np.intp) for kind in kinds}
        self._places: list[Places] = []
        runs, first = [], 0
        for number, origin in enumerate(origins):
            points = self._heard
            if self._layered:
                self._places.append(self._places_from(self._fired[self._served_by == number]))
                points = self._places[-1].view(np.float64).reshape(-1, 2)
            self._counts[number] = len(points)
            for kind in kinds:
                components = self._components(kind)
                parts = (points[i : i + most] for i in range(0, len(points), most))
                runs += [Simulation(kind, origin, components, part) for part in parts]
                self._firsts[kind][number] = first
                first += len(components) * len(points)
        return runs

    def _places_from(self, fired: Float64) -> Places:
        """The distinct places at which `fired` are heard over flat layers, in order."""
        size = max(2**16 // len(self._heard), 1)
        some = (fired[i : i + size, None] for i in range(0, len(fired), size))
        return np.unique(np.concatenate([np.unique(_seen_from(f, self._heard)) for f in some]))

    def _rows(self, pair: tuple[str, str], shot: int, receivers: slice) -> Indices:
        """Where the traces of `shot` lie in all results. A table of them could outgrow memory."""
        ends = np.broadcast_arrays(shot, np.arange(*receivers.indices(len(self._receivers))))
        order = -1 if self.reciprocal else 1
        (fired, which), (kind, component) = ends[::order], pair[::order]
        origin = self._served_by[fired]
        if self._layered:
            places, which = _seen_from(self._fired[fired], self._heard[which]), which.copy()
            for number in np.unique(origin):
                served = origin == number
                which[served] = np.searchsorted(self._places[number], places[served])
        components, ahead = self._components(kind), which - which % self._most
        size = np.minimum(self._counts[origin] - ahead, self._most)
        within = components.index(component) * size + which - ahead
        return np.asarray(self._firsts[kind][origin] + ahead * len(components) + within)

    def gather(
        self,
        channel: Channel,
        shot: int,
        fetch: Callable[[Indices], Float32],
        receivers: slice = slice(None),
    ) -> Float32:
        """One shot, ``(receiver, time)``. `fetch` copies rows of all results, end to end."""
        kind, component = SOURCES[channel[0]], channel[1]
        traces = fetch(self._rows((kind, component), shot, receivers))
        if self.reciprocal and (kind == "p") != (component == "p"):
            traces *= -1
        if self._layered and (kind == "vx") != (component == "vx"):
            offsets = self._receivers[receivers, :1] - self._shots[shot, 0]
            traces *= np.sign(-offsets if self.reciprocal else offsets)
        return traces


def _seen_from(fired: Float64, heard: Float64) -> Places:
    """The offsets and depths of `heard`. Negative offsets are mirror images of positive ones."""
    return np.round(np.abs(heard[..., 0] - fired[..., 0]), 9) + 1j * heard[..., 1]


def _in_plane(geometry: Geometry, earth: Earth) -> tuple[Float64, Float64]:
    """The shots and the receivers as rows of ``x, z``."""
    for name in ("shots", "receivers"):
        points = getattr(geometry, name)
        if np.abs(points[:, 1] - geometry.shots[0, 1]).max() > 0.1 * earth.distance.step:
            raise ParameterError(name, "the modelling is 2D, so all positions must have one y")
        earth.require_inside(name, points[:, ::2])
    return geometry.shots[:, ::2], geometry.receivers[:, ::2]


def _sampled(wavelet: Wavelet | float, time: Axis) -> tuple[Wavelet, Band]:
    """The wavelet and its band, once it is sure that `time` can hold them."""
    checks.positive("time", time.step)
    if not isinstance(wavelet, Wavelet):
        checks.positive("frequency", wavelet)
        wavelet = Wavelet.ricker(wavelet, 0.1 / wavelet)
    band = Band.of(wavelet)
    if band.high > 0.5 / time.step * (1 + 1e-6):
        raise ParameterError(
            "time",
            f"would alias the wavelet, which reaches {band.high:.3g} Hz; "
            f"use a sampling of at most {rounded_down(0.5 / band.high):g} s",
        )
    return wavelet, band


def _distinct(points: Float64) -> tuple[Float64, Indices]:
    """The rows that differ, and the one that equals each of `points`."""
    unique, which = np.unique(np.round(points[:, 0], 9) + 1j * points[:, 1], return_inverse=True)
    return np.column_stack([unique.real, unique.imag]), which
