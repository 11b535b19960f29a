"""How much each shot counts in the sum for each pair of receivers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import check_fields
from vsm.arrays import Float64, Indices, Mask, as_array, ratio
from vsm.dsp import tapers
from vsm.errors import ParameterError, warn
from vsm.imaging.specular import SpecularRays
from vsm.imaging.velocity import Velocity, as_velocity, layered
from vsm.survey.geometry import Geometry

_NO_RAY = (
    "some pairs have no specular ray from the shots, and are zero; maxoffset= leaves out wide "
    "ones, and reflector= must lie above any step up in the velocity"
)
_HALVES = {None: (1, 1), "even": (1, 0), "odd": (0, 1), "noise": (1, -1)}


@dataclass(frozen=True, eq=False)
class Shots:
    """Which shots enter the sum, and with what weight; by default all, equally. Weights multiply.

    Attributes:
        taper: Number of shots at each end of the line under a raised-cosine ramp.
        weights: One weight for each shot.
        mask: ``(shot, receiver)``; a trace is left out, of both fields, where this is zero.
        half: ``"even"`` or ``"odd"`` keeps every second shot, counting from 0. ``"noise"`` is even
            minus odd, in which the signal cancels and the noise is that of the whole sum.
        aperture: Keep the shots within this horizontal distance of the virtual source.
        aperture_taper: Width of a raised-cosine ramp inside the edge of the aperture.
        reflector: Depth of a flat reflector. The aperture then lies about each pair's specular ray:
            the one that passes the virtual source and reflects into the receiver.
        endfire: Keep, for each pair, the shots behind the virtual source and within this many
            degrees of the line from it to the receiver. A receiver paired with itself has no such
            line, and gets no shots.
        velocity: Bends the specular ray, which is otherwise straight. It may vary with depth alone.
            A pair that no ray joins, or whose ray turns below the shots, gets no shots.
    """

    taper: int = 0
    weights: ArrayLike | None = None
    mask: ArrayLike | None = None
    half: Literal["even", "odd", "noise"] | None = None
    aperture: float | None = None
    aperture_taper: float = 0.0
    reflector: float | None = None
    endfire: float | None = None
    velocity: Velocity | float | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        checks.positive("aperture", self.aperture)
        checks.finite("reflector", self.reflector)
        checks.positive("endfire", self.endfire)
        checks.between("endfire", self.endfire, 0, 90)
        for name in ("aperture_taper", "reflector"):
            if self.aperture is None and getattr(self, name):
                raise ParameterError(name, "needs an aperture")
        if self.velocity is not None and self.reflector is None:
            raise ParameterError("velocity", "needs a reflector")
        checks.between("aperture_taper", self.aperture_taper, 0, self.aperture or 0)

    @property
    def by_pair(self) -> bool:
        """Whether a shot's weight depends on both receivers of a pair."""
        return self.endfire is not None or self.reflector is not None


class ShotWeights:
    """`Shots`, worked out for one survey. Receivers are given by their indices."""

    def __init__(self, options: Shots, geometry: Geometry) -> None:
        self.options = options
        self.geometry = geometry
        count, receivers = len(geometry.shots), len(geometry.receivers)
        if options.half == "noise" and count < 2:
            raise ParameterError("half", "is even shots minus odd ones, so it needs two at least")
        self.of_shot = tapers.edge_taper(count, options.taper)
        self.of_shot *= np.resize(_HALVES[options.half], count)
        if options.weights is not None:
            self.of_shot *= shaped("weights", options.weights, (count,))
        self.mask: Mask | None = None
        if options.mask is not None:
            self.mask = shaped("mask", options.mask, (count, receivers)) != 0
        self._rays: SpecularRays | None = None
        if options.reflector is not None:
            self._check_depths(options.reflector)
            if options.velocity is not None:
                self._rays = self._refracted(as_velocity(options.velocity), options.reflector)

    def _check_depths(self, reflector: float) -> None:
        depths = self.geometry.receivers[:, 2]
        if reflector <= depths.max():
            raise ParameterError("reflector", f"must lie below the receivers, at {depths.max():g}")
        if depths.max() <= self.geometry.shots[:, 2].min():
            raise ParameterError("reflector", "needs the receivers' depth below the shots")

    def _refracted(self, velocity: Velocity, reflector: float) -> SpecularRays:
        column = layered("velocity", velocity, "the specular ray")
        places = {
            "a shot": self.geometry.shots[:, 2],
            "a receiver": self.geometry.receivers[:, 2],
            "the reflector": np.array([reflector]),
        }
        for what, depths in places.items():
            column.require_inside("velocity", what, np.column_stack([0 * depths, depths]))
        depths = np.concatenate(list(places.values()))
        return SpecularRays(column, reflector, depths.min(), depths.max())

    def of_source(self, shots: slice, stations: Indices) -> Float64:
        """The part of the weight that the receiver does not change: ``(shot, source)``."""
        weights = np.repeat(self.of_shot[shots, None], len(stations), axis=1)
        if self.options.aperture is not None and self.options.reflector is None:
            apart = self.geometry.shots[shots, None, :2] - self.geometry.receivers[stations, :2]
            weights *= self._within_aperture(apart)
        return weights if self.mask is None else weights * self.mask[shots][:, stations]

    def of_pair(self, shots: slice | Indices, station: int, receivers: Indices) -> Float64:
        """The rest of the weight, for the virtual source at `station`: ``(shot, receiver)``."""
        source = self.geometry.receivers[station]
        incoming = source - self.geometry.shots[shots]
        outgoing = self.geometry.receivers[receivers] - source
        weights = np.ones((len(incoming), len(outgoing)))
        if self.options.endfire is not None:
            along = incoming @ outgoing.T
            lengths = np.outer(*(np.linalg.norm(v, axis=1) for v in (incoming, outgoing)))
            # A shot at the virtual source itself is not behind it, however its position is rounded.
            behind = along > 1e-4 * np.vecdot(outgoing, outgoing).clip(max=lengths.max(initial=0))
            weights *= behind & (
                along >= lengths * (np.cos(np.radians(self.options.endfire)) - 1e-9)
            )
        if self._rays is not None:
            offsets = np.hypot(outgoing[:, 0], outgoing[:, 1])
            setbacks = self._rays.setbacks(
                self.geometry.shots[shots, 2],
                source[2],
                self.geometry.receivers[receivers, 2],
                offsets,
            )
            lit = np.isfinite(setbacks)
            if not lit.all():
                warn(_NO_RAY)
            behind = np.where(lit, setbacks, 0)[..., None] * ratio(
                outgoing[:, :2], offsets[:, None]
            )
            weights *= lit * self._within_aperture(incoming[:, None, :2] - behind)
        elif self.options.reflector is not None:
            descent = 2 * (self.options.reflector - source[2]) - outgoing[:, 2]
            slope = ratio(outgoing[:, :2], descent[:, None])
            weights *= self._within_aperture(incoming[:, None, :2] - incoming[:, None, 2:] * slope)
        return weights

    def _within_aperture(self, apart: Float64) -> Float64:
        aperture = self.options.aperture or 0.0
        inside = aperture - np.hypot(apart[..., 0], apart[..., 1])
        # A shot on the edge counts in full, or under a taper not at all, however it is rounded.
        inside[np.abs(inside) <= 1e-6 * aperture] = 0
        return tapers.ramp(inside, 0, self.options.aperture_taper)


def shaped(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Float64:
    """The argument `name`, which must hold `values` of this `shape`."""
    array = as_array(name, values, getattr(values, "dtype", np.float64))
    if array.squeeze().shape != tuple(n for n in shape if n != 1):
        raise ParameterError(name, f"has shape {array.shape}, but the survey needs {shape}")
    return array.reshape(shape)
