import numpy as np
import pytest

from imaging_support import arc_time
from vsm import Axis
from vsm.imaging.eikonal import traveltimes
from vsm.imaging.velocity import Grid, VelocityModel


def nodes(grid):
    return np.stack(np.meshgrid(grid.x.values, grid.depth.values, indexing="ij"), axis=-1)


GRID = Grid(Axis(101, 0, 10), Axis(151, 0, 10))
POINTS = nodes(GRID)
SOURCES = np.array([[700.0, 0.0], [703.0, 0.0], [412.0, 236.0], [800.0, 500.0]])


@pytest.mark.parametrize(("dz", "dx"), [(10, 10), (5, 25), (20, 10)])
@pytest.mark.parametrize(("tilt", "within"), [(0, 1e-4), (0.3, 3e-4)])
def test_marching_follows_arcs_in_a_tilted_gradient(dz, dx, tilt, within):
    grid = Grid(Axis(1000 // dz + 1, 0, dz), Axis(1500 // dx + 1, 0, dx))
    turn = np.array([[np.cos(tilt), np.sin(tilt)], [-np.sin(tilt), np.cos(tilt)]])
    turned = nodes(grid) @ turn
    model = VelocityModel(1500 + 0.5 * turned[..., 1], grid)
    for source, times in zip(SOURCES, traveltimes(model, SOURCES, grid), strict=True):
        assert np.abs(times - arc_time(turned, source @ turn, 1500, 0.5)).max() < within


def test_a_uniform_model_is_exact_even_for_a_station_just_outside_it():
    coarse = Grid(Axis(6, 0, 200), Axis(7, 0, 250))
    speed = np.full(coarse.shape, 2000.0)
    speed[-1, -1] = 2100  # so that it is not flat layers, nor uniformly the fastest
    sources = np.array([[-120.0, -95.0], [333.3, 47.1]])
    found = traveltimes(VelocityModel(speed, coarse), sources, GRID)
    for source, times in zip(sources, found, strict=True):
        np.testing.assert_allclose(times[:100], arc_time(POINTS, source, 2000)[:100], atol=1e-6)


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


@pytest.mark.parametrize(("dz", "dx"), [(5, 25), (5, 100), (1, 250)])
def test_wide_cells_see_the_thin_slow_layer_at_the_source(dz, dx):
    grid = Grid(Axis(400 // dz + 1, 0, dz), Axis(1000 // dx + 1, 0, dx))
    column = np.interp(grid.depth.values, [10, 20], [600, 2000])
    model = VelocityModel(column + 1e-3 * grid.x.values[:, None], grid)
    (times,) = traveltimes(model, np.array([[500.0, 0.0]]), grid)
    deep = grid.depth.values >= 20
    vertical = 10 / 600 + np.log(2000 / 600) / 140 + (grid.depth.values[deep] - 20) / 2000
    np.testing.assert_allclose(times[500 // dx, deep], vertical, atol=1.5e-3)
