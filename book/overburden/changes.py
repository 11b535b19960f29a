"""A plain difference, to draw at the gain of the data; sfnrms normalises its own."""

from __future__ import annotations

from pathlib import Path

from overburden.earth import Cube

import vsm


def difference(monitor: Path, base: Path) -> Cube:
    (ours, axes), (theirs, _) = vsm.read_rsf(monitor), vsm.read_rsf(base)
    return ours - theirs, axes
