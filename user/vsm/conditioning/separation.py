"""Upgoing and downgoing waves from pressure and vertical particle velocity."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from vsm import checks
from vsm.annotations import checked
from vsm.arrays import Float32, Float64, Mask, as_array, energy
from vsm.conditioning.areal import ArealObliquity
from vsm.conditioning.obliquity import ObliquityFilter
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes, as_survey
from vsm.survey.carpet import WATER_VELOCITY
from vsm.survey.geometry import Geometry, geometry_of, length_unit, located
from vsm.survey.grid import FEWEST, ShotGrid, regular_grid, shot_pattern
from vsm.survey.requirements import (
    check_survey_velocity,
    require_fixed_receivers,
    require_positions,
)
from vsm.survey.units import metres_per

WATER_DENSITY = 1000.0
MAX_ANGLE = 70.0

#: The largest dip of a line, as a slope, and how far off it a station may be, in spacings.
_MAX_SLOPE, _MAX_MISPLACEMENT = 0.2, 0.25
#: Components whose energies differ by more than this factor cannot be in matching units.
_MISMATCH = 1e3


@checked
def separate(
    pressure: ArrayLike,
    vertical: ArrayLike,
    axes: Axes,
    *,
    velocity: float | None = None,
    density: float = WATER_DENSITY,
    scale: ArrayLike = 1.0,
    method: Literal["fk", "sum"] = "fk",
    along: Literal["receivers", "shots"] = "receivers",
    max_angle: float = MAX_ANGLE,
    geometry: Geometry | None = None,
) -> tuple[Float32, Float32]:
    """Split pressure into its upgoing and downgoing parts, which add up to it::

        up, down = (P ∓ scale · ρc / cos θ · Vz) / 2,    sin θ = c · kx / ω

    `pressure` and `vertical` (particle velocity, positive down) are ``(shot, receiver, time)``, as
    are both results. A trace that is dead in either is zero in both results.

    `velocity` is c at the receivers, in the receiver axis's unit of length per second; the default
    is 1500 m/s. `density` is in kg/m³, and ρc is formed in SI units, for data in Pa and m/s.
    `scale` is one number or one for each receiver, such as `calibrate` gives.

    `method` "sum" takes cos θ as 1, and suits any geometry. "fk" needs a straight, level line of
    even spacing `along` the "receivers", or along the "shots" if the earth is flat-layered. Shots
    may also cover a regular area, and kx is then the whole horizontal wavenumber.
    On a line, 1 / cos θ grows no more beyond `max_angle` degrees. `geometry` replaces the axes'
    positions.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(50, 0, 0.004), vsm.Axis(3, 0, 10))
    >>> p = np.ones((3, 1)) * np.hanning(50)
    >>> up, down = vsm.separate(p, p / 1.5e6, axes, method="sum")  # a wave that goes straight down
    >>> print(f"{abs(up).max():.2f} {down.max():.2f}")
    0.00 1.00
    """
    p, vz = as_survey("pressure", pressure, axes), as_survey("vertical", vertical, axes)
    separator = Separator(axes, velocity, density, method, along, max_angle, geometry)
    converted = separator.convert(vz, as_scales(scale, axes.receiver.n))
    up, down = split(p, converted, ("up", "down"))
    return up, down


class Separator:
    """The checked settings of `separate`, and its filter, to apply block by block."""

    def __init__(
        self,
        axes: Axes,
        velocity: float | None,
        density: float,
        method: str,
        along: str,
        max_angle: float,
        geometry: Geometry | None,
    ) -> None:
        checks.positive("velocity", velocity)
        checks.positive("density", density)
        checks.one_of("method", method, ("fk", "sum"))
        checks.one_of("along", along, ("receivers", "shots"))
        checks.between("max_angle", max_angle, 0, 89)
        axes, unit = located(axes, geometry), length_unit(axes)
        # The default velocity follows the survey's unit; without one it is in m/s.
        check_survey_velocity(
            velocity or (None if unit or method == "sum" else WATER_VELOCITY), axes
        )
        metres = metres_per(unit) or 1.0
        velocity = velocity or WATER_VELOCITY / metres
        self.impedance = density * velocity * metres
        #: Whether `convert` needs every shot of a receiver, rather than every receiver of a shot.
        self.along_shots = method == "fk" and along == "shots"
        self._filter: ObliquityFilter | ArealObliquity | None = None
        if method == "fk":
            if self.along_shots:
                require_fixed_receivers("axes", axes)
            require_positions(axes, "method=fk, though not for method=sum", [along])
            stations = getattr(geometry_of(axes), along)
            grid = _areal_grid(stations) if self.along_shots else None
            spacing = min(grid.steps) if grid else _spacing(stations, along)
            if velocity / (2 * spacing) < 1 / (axes.time.n * axes.time.step):
                warn(
                    f"{along} {spacing:g} {unit or 'm'} apart alias all frequencies, "
                    "so the f-k filter does next to nothing; check the unit of length"
                )
            medium = velocity, max_angle, self.impedance
            if grid and max_angle != MAX_ANGLE:
                raise ParameterError("max_angle", "has no effect where the shots cover an area")
            if grid:
                self._filter = ArealObliquity(axes.time, grid, stations, velocity, self.impedance)
            else:
                self._filter = ObliquityFilter(axes.time, len(stations), spacing, *medium)

    def convert(self, vertical: Float32, scales: Float64) -> Float32:
        """``scale · ρc / cos θ · Vz``, which is down minus up, for a block of whole gathers."""
        if self._filter is None:
            return vertical * (self.impedance * scales[:, None]).astype(np.float32)
        if (scales != 1).any():
            vertical = vertical * scales[:, None].astype(np.float32)
        converted = np.empty_like(vertical)
        arrays = (vertical, is_live(vertical), converted)
        for gather, live, out in zip(
            *(array.swapaxes(0, 1) if self.along_shots else array for array in arrays), strict=True
        ):
            self._filter(gather, live, out)
        return converted


def split(pressure: Float32, converted: Float32, waves: Sequence[str]) -> list[Float32]:
    """Each of `waves`, "up" or "down", from the pressure and what `Separator.convert` gave."""
    energies = energy(pressure), energy(converted)
    lonely = (energies[0] > 0) != (energies[1] > 0)
    if lonely.any():
        warn("traces that are dead in only one component cannot be separated, and are left zero")
    of_pressure, of_converted = (part[~lonely].sum() for part in energies)
    if max(of_pressure, of_converted) > _MISMATCH * min(of_pressure, of_converted):
        warn(
            f"ρc·vz is far {'weaker' if of_converted < of_pressure else 'stronger'} than the "
            "pressure; check the units (Pa, m/s, kg/m³), give a scale, or calibrate"
        )
    fields = [pressure - converted if wave == "up" else pressure + converted for wave in waves]
    for field in fields:
        field *= 0.5
        field[lonely] = 0
    return fields


def is_live(traces: Float32) -> Mask:
    return energy(traces) > 0


def as_scales(scale: ArrayLike, receivers: int) -> Float64:
    """Return one factor for each receiver."""
    scales = as_array("scale", scale, np.float64).ravel()
    if scales.size not in (1, receivers):
        raise ParameterError("scale", f"must be one number or {receivers}, one for each receiver")
    if not scales.any():
        raise ParameterError("scale", "must not be zero")
    return np.broadcast_to(scales, receivers)


def _areal_grid(shots: Float64) -> ShotGrid | None:
    """The grid of `shots` that cover an area, or None for a line."""
    if len(np.unique(shots[:, :2], axis=0)) < FEWEST or not shot_pattern(shots)[2]:
        return None
    return regular_grid(shots, "method=fk")


def _spacing(stations: Float64, name: str) -> float:
    """The distance between `stations`, once they are sure to suit an f-k filter."""
    if len(stations) < 2:
        raise ParameterError("method", f"fk needs a line of {name}, but there is one; use sum")
    index = np.arange(len(stations)) - (len(stations) - 1) / 2
    centred = stations - stations.mean(axis=0)
    step = index @ centred / (index @ index)
    spacing = float(np.hypot(*step[:2]))
    misplacement = np.linalg.norm((centred - index[:, None] * step)[:, :2], axis=1).max()
    if misplacement >= _MAX_MISPLACEMENT * spacing or abs(step[2]) > _MAX_SLOPE * spacing:
        cure = "grid them with sfvsshots" if name == "shots" else "under dense shots, along=shots"
        raise ParameterError(
            "method",
            f"fk is 2D only, for {name} evenly spaced on a straight, level line; "
            f"use sum, or {cure}",
        )
    return spacing
