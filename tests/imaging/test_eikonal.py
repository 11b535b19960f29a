import sys

import numpy as np
import pytest

import vsm
from imaging_support import arc_time
from vsm import Axis
from vsm.imaging.eikonal import traveltimes
from vsm.imaging.velocity import Grid, VelocityModel

GRID = Grid(Axis(101, 0, 10), Axis(151, 0, 10))
POINTS = np.stack(np.meshgrid(GRID.x.values, GRID.depth.values, indexing="ij"), axis=-1)
SOURCES = np.array([[700.0, 0.0], [703.0, 0.0], [412.0, 236.0], [800.0, 500.0]])


@pytest.mark.parametrize("tilt", [0.0, 0.3])
def test_marching_is_within_a_third_of_a_cell_in_a_tilted_gradient(tilt):
    turn = np.array([[np.cos(tilt), np.sin(tilt)], [-np.sin(tilt), np.cos(tilt)]])
    model = VelocityModel(1500 + 0.5 * (POINTS @ turn)[..., 1], GRID)
    for source, times in zip(SOURCES, traveltimes(model, SOURCES, GRID), strict=True):
        error = times - arc_time(POINTS @ turn, source @ turn, 1500, 0.5)
        assert np.abs(error).max() < 10 / 3 / 1500


def test_finds_the_head_wave():
    layers = Grid(Axis(201, 0.5, 1))
    model = VelocityModel(np.where(layers.depth.values < 100, 1000, 3000), layers)
    (times,) = traveltimes(model, np.zeros((1, 2)), Grid(Axis(1, 0, 1), Axis(2, 100, 800)))
    np.testing.assert_allclose(times[:, 0], [0.1, 0.3 + 0.2 * np.sqrt(8 / 9)], atol=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_times_in_a_rough_model_lie_between_the_fastest_and_the_slowest(seed):
    rng = np.random.default_rng(seed)
    model = VelocityModel(rng.choice([300.0, 1000.0, 4000.0], GRID.shape), GRID)
    source = rng.uniform(0, 1000, (1, 2))
    (times,) = traveltimes(model, source, GRID)
    assert (times >= 0.9 * arc_time(POINTS, source, 4000)).all()
    assert (times <= 1.1 * arc_time(POINTS, source, 300)).all()


def test_without_scikit_fmm_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "skfmm", None)
    grid = vsm.Grid(vsm.Axis(20, 0, 10), vsm.Axis(20, 0, 10))
    model = vsm.VelocityModel(np.full(grid.shape, 2000.0), grid)
    with pytest.raises(vsm.VsmError, match="eikonal extra"):
        next(traveltimes(model, np.array([[50.0, 50.0]]), grid))
