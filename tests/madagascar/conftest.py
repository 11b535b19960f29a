import pytest

import vsm
from support import noise, survey_axes


@pytest.fixture
def shots(sh):
    """Noise in ``shots.rsf``, and other noise in ``direct.rsf``: 7 shots and 4 receivers."""
    axes = survey_axes(7, 4, 48)
    cubes = noise(axes.shape, 1), noise(axes.shape, 2)
    for name, cube in zip(("shots.rsf", "direct.rsf"), cubes, strict=True):
        vsm.write_rsf(name, cube, axes)
    return *cubes, axes
