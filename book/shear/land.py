"""What the land survey adds to the earth of book/overburden."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
from overburden import earth
from overburden.earth import SHOTS, Cube, Size

import vsm

#: The three groups of `sources`.
BURIED, SURFACE, WELL = slice(SHOTS.n), slice(SHOTS.n, 2 * SHOTS.n), slice(2 * SHOTS.n, None)


def sources(*, size: Size) -> Cube:
    """The buried shot line, the same line on the surface, and real sources in the well."""
    buried, surface = (earth.table(SHOTS.values, depth) for depth in (earth.SHOT_DEPTH, 0))
    return earth.joined(buried, surface, earth.table(size.receivers.values, earth.WELL_DEPTH))


def cut(*records: Path, groups: list[slice]) -> list[Cube]:
    """One group of sources from each of the `records`."""
    surveys = []
    for path, group in zip(records, groups, strict=True):
        data, (time, receivers, fired) = vsm.read_survey(path)
        line = receivers if group == WELL else SHOTS
        shots = replace(line, label="Shot", stations=fired[group].stations)
        surveys.append((data[group], (time, receivers, shots)))
    return surveys


def sparse(survey: Path, *, target: Path) -> None:
    """Every second geophone."""
    vsm.read(survey).thin(receiver=2).vsm.write(target)


def whole_space(*, size: Size) -> list[Cube]:
    """The layer of the well alone, as one column: it has only the direct waves."""
    depth = size.axes[0]
    return [(np.full(depth.n, value), (depth,)) for value in earth.LAYERS[1, 1:]]


def differences(*paths: Path) -> list[Cube]:
    """The first of each pair of files minus the second."""
    cubes = [vsm.read_rsf(path) for path in paths]
    return [(a - b, axes) for (a, axes), (b, _) in zip(cubes[::2], cubes[1::2], strict=True)]
