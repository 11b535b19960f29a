"""One time step of the velocity-stress equations, generated and compiled by Devito.

The grid is staggered: ``sxx`` and ``szz`` lie at (i, j), ``vx`` at (i+½, j), ``vz`` at (i, j+½) and
``sxz`` at (i+½, j+½). An acoustic medium has only ``szz``, which is minus the pressure. The whole
grid is updated as if it had no edges; thin strips then add the terms of a convolutional PML.
"""

from __future__ import annotations

import functools
import gc
import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from vsm.arrays import Float32
from vsm.errors import VsmError
from vsm.runtime.process import FloatModeKept, environment_kept

#: Weights of the staggered derivative, fitted by least squares down to 3 points per wavelength.
STENCIL = (1.2263383, -0.09971435, 0.01775, -0.0022779)
#: Zeros around each field. This many keep every column on a 64-byte boundary.
HALO = 16
#: Which fields lie half a cell further on, in x and in z.
STAGGER = {"vx": (1, 0), "vz": (0, 1), "sxx": (0, 0), "szz": (0, 0), "sxz": (1, 1)}

#: Devito's symbolic layer is not safe for threads; the code that it compiles is.
_SYMBOLIC = threading.Lock()
#: From this many cells on, a search for garbage takes little time beside the simulation.
_LARGE = 2**18

Derivative = Callable[[str, int], Any]


class Kernel:
    """The wavefields of one simulation, and the function that advances them by one step.

    `medium` holds ``(x, z)`` coefficients, in units of the time step and the step in x: ``bx``,
    ``bz``, ``c11`` and, if elastic, ``c13`` and ``c55``. `edges` holds the PML's recursion for x
    and for z, each as `Mesh.edges` gives it. `aspect` is dx / dz.
    """

    def __init__(
        self,
        medium: Mapping[str, Float32],
        edges: tuple[Float32, Float32],
        aspect: float,
        free_surface: bool,
    ) -> None:
        shape, width = medium["c11"].shape, edges[0].shape[-1]
        if medium["c11"].size >= _LARGE:
            gc.collect()  # cycles hold the arrays of earlier kernels, which would pile up
        self._float_mode_kept = FloatModeKept()
        with _SYMBOLIC, self._float_mode_kept, _devito_quiet():
            self._symbols = _Symbols(shape, width)
            operator, names = _operator("c55" in medium, free_surface)
            functions = {name: self._symbols[name] for name in names}
            for name, values in (*medium.items(), ("edge_0", edges[0]), ("edge_1", edges[1])):
                functions[name].data[:] = values
            # Operator.apply would check all this again at every step, at many times a step's cost.
            arguments = operator.arguments(
                **functions,
                aspect=aspect,
                far_0=shape[0] - width,
                far_1=shape[1] - width,
                side_1_m=int(free_surface),
            )
            self._arguments = {p.name: arguments[p.name] for p in operator.parameters}
            self._step = operator.cfunction
            self.medium = {name: np.asarray(functions[name].data) for name in medium}
            self._state = {
                name: np.asarray(function.data_with_halo)
                for name, function in functions.items()
                if name in STAGGER or name.startswith("memory")
            }
        #: Each is ``(x, z)``, with its `HALO`.
        self.fields = {name: array for name, array in self._state.items() if name in STAGGER}

    def advance(self, first: int, last: int) -> None:
        """Take one step in the columns from `first` to `last`. It releases the GIL."""
        self._arguments.update(x_m=first, x_M=last)
        with self._float_mode_kept:
            self._step(*self._arguments.values())

    def clear(self) -> None:
        """Bring the medium to rest."""
        for array in self._state.values():
            array.fill(0)


def _velocity_rates(d: Derivative, u: _Symbols, at: Any, elastic: bool) -> dict[str, Any]:
    if not elastic:
        return {"vx": u["bx"][at] * d("szz", 0), "vz": u["bz"][at] * d("szz", 1)}
    return {
        "vx": u["bx"][at] * (d("sxx", 0) + d("sxz", 1)),
        "vz": u["bz"][at] * (d("sxz", 0) + d("szz", 1)),
    }


def _stress_rates(d: Derivative, u: _Symbols, at: Any, elastic: bool) -> dict[str, Any]:
    if not elastic:
        return {"szz": u["c11"][at] * (d("vx", 0) + d("vz", 1))}
    return {
        "sxx": u["c11"][at] * d("vx", 0) + u["c13"][at] * d("vz", 1),
        "szz": u["c13"][at] * d("vx", 0) + u["c11"][at] * d("vz", 1),
        "sxz": u["c55"][at] * (d("vz", 0) + d("vx", 1)),
    }


class _Symbols(dict[str, Any]):
    """Devito's functions by name, on a grid of `shape`. Each is made when it is first asked for."""

    def __init__(self, shape: tuple[int, ...], width: int) -> None:
        self.shape, self.width = shape, width

    def __missing__(self, name: str) -> Any:
        x, z, *sides, across, stagger, term = _dimensions()
        sizes = {x: self.shape[0], z: self.shape[1], across: self.width, term: 3}
        dimensions = {
            "edge_0": (stagger, term, sides[0], across),
            "edge_1": (stagger, term, sides[1], across),
            "memory_0": (sides[0], across, z),
            "memory_1": (x, sides[1], across),
        }.get("_".join(name.split("_")[:2]), (x, z))
        self[name] = _devito().Function(
            name=name,
            dimensions=dimensions,
            shape=tuple(sizes.get(dimension, 2) for dimension in dimensions),
            space_order=(2, HALO, HALO) if name in STAGGER else 0,
            padding=0,
            dtype=np.float32,
        )
        return self[name]


@functools.cache
def _dimensions() -> tuple[Any, ...]:
    devito = _devito()
    others = (devito.Dimension(name) for name in ("side_0", "side_1", "across", "stagger", "term"))
    return devito.SpaceDimension("x"), devito.SpaceDimension("z"), *others


@functools.cache
def _constant(name: str, dtype: type) -> Any:
    return _devito().Constant(name=name, dtype=dtype)


def _update(rates: Callable[..., Any], u: _Symbols, elastic: bool, strip: int | None) -> list[Any]:
    """The equations that add `rates` everywhere, or the PML's part of them across axis `strip`."""
    devito = _devito()
    x, z, *sides, across, _, _ = _dimensions()
    at = [x, z]
    if strip is not None:
        at[strip] = across + sides[strip] * _constant(f"far_{strip}", np.int32)
    equations: list[Any] = []

    @functools.cache
    def derivative(name: str, axis: int) -> Any:
        if strip not in (None, axis):
            return 0
        ahead = 1 - STAGGER[name][axis]

        def shifted(cells: int) -> Any:
            return u[name][at[0] + cells * (1 - axis), at[1] + cells * axis]

        value = sum(
            c * (shifted(k + ahead) - shifted(ahead - 1 - k)) for k, c in enumerate(STENCIL)
        )
        value *= _constant("aspect", np.float32) if axis else 1
        if strip is None:
            return value
        memory = u[f"memory_{axis}_{name}"].indexify()
        decay, gain = (u[f"edge_{axis}"][ahead, term, sides[axis], across] for term in (0, 1))
        equations.append(devito.Eq(memory, decay * memory + gain * value))
        return memory

    for name, rate in rates(derivative, u, tuple(at), elastic).items():
        field = u[name][tuple(at)]
        if strip is not None and elastic:
            kept = u[f"edge_{strip}"][STAGGER[name][strip], 2, sides[strip], across]
            equations.append(devito.Eq(field, kept * (field + rate)))
        elif rate != 0:
            equations.append(devito.Eq(field, field + rate))
    return equations


def _mirror(u: _Symbols, name: str, sign: int) -> list[Any]:
    """The image of a field above the free surface, which is row 0."""
    x, half = _dimensions()[0], STAGGER[name][1]
    rows = range(1 - half, len(STENCIL))
    return [_devito().Eq(u[name][x, -half - j], sign * u[name][x, j]) for j in rows]


@functools.cache
def _operator(elastic: bool, free_surface: bool) -> tuple[Any, list[str]]:
    """The compiled step, which serves grids of any size, and the names of its functions.

    Odd images of the tractions with even images of the velocities keep the two updates adjoint to
    each other, so energy is conserved and reciprocity is exact.
    """
    devito = _devito()
    u = _Symbols((HALO, HALO), HALO)
    equations = []
    for rates, imaged, sign in (
        (_velocity_rates, ("szz", "sxz"), -1),
        (_stress_rates, ("vz", "vx"), 1),
    ):
        for name in imaged[: 1 + elastic] if free_surface else ():
            equations += _mirror(u, name, sign)
        for strip in (None, 0, 1):
            equations += _update(rates, u, elastic, strip)
    # Devito's other passes take longer than the compiler, and gain nothing on a 2D grid.
    operator = devito.Operator(equations, name="advance", opt=("simd", "denormals"), language="C")
    try:
        operator.cfunction  # noqa: B018
    except Exception as error:  # Devito and its helpers raise many kinds
        raise VsmError(f"finite differences need a working C compiler: {_gist(error)}") from None
    return operator, list(u)


@contextmanager
def _devito_quiet() -> Iterator[None]:
    _devito()  # importing it sets the level
    logger = logging.getLogger("Devito")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


@functools.cache
def _devito() -> Any:
    try:
        with environment_kept():
            import devito
    except ModuleNotFoundError:
        raise VsmError("finite differences need Devito: pip install 'vsm[book]'") from None
    except Exception as error:  # it looks for the compiler as it is imported
        raise VsmError(f"finite differences need a working C compiler: {_gist(error)}") from None
    return devito


def _gist(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:200]
