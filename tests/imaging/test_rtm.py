from dataclasses import replace

import numpy as np
import pytest

from imaging_support import diffraction, events, peak, stations
from support import assert_close
from vsm import Axes, Axis, Geometry, ParameterError, Resources
from vsm.dsp.tapers import edge_taper
from vsm.dsp.wavelet import ricker
from vsm.engine.rtm import reverse_time_migrate
from vsm.imaging.velocity import Grid, LinearVelocity, VelocityModel

pytest.importorskip("devito")

TIME = Axis(150, 0, 0.004)
WELL = stations(0, 100 + 15 * np.arange(41))
AXES = Axes(TIME, Axis(41), Axis(5))
GEOMETRY = Geometry(WELL[::10], WELL)
GRID = Grid(Axis(81, 0, 10), Axis(46, 0, 10))
GRADIENT = LinearVelocity(2000, 0.8)
POINT = np.array([280.0, 430.0])
DATA = diffraction(WELL[::10], WELL, POINT, TIME, (2000, 0.8))


@pytest.fixture(scope="module")
def image():
    return reverse_time_migrate(DATA, AXES, GRADIENT, GRID, geometry=GEOMETRY)


def test_a_scatterer_beside_a_well_images_within_one_cell(image):
    assert np.abs(peak(image, GRID.depth, GRID.x) - POINT).max() <= 10


def test_a_model_gives_the_image_of_the_gradient_that_it_samples(image):
    model = VelocityModel(GRADIENT.on(GRID), GRID)
    assert_close(reverse_time_migrate(DATA, AXES, model, GRID, geometry=GEOMETRY), image, 0.05)


def test_zero_offset_traces_are_found_in_any_layout():
    data = diffraction(WELL, WELL, POINT, TIME, (2000, 0.8))
    section, both = data[np.arange(41), np.arange(41)], Geometry(WELL, WELL)
    images = [
        reverse_time_migrate(
            traces, axes, GRADIENT, GRID, geometry=geometry, zero_offset=True, refine=2
        )
        for traces, axes, geometry in (
            (data, Axes(TIME, Axis(41), Axis(41)), both),
            (section[:, None], Axes(TIME, Axis(1, 0, 15, "Offset"), Axis(41)), both),
            (section, Axes(TIME, Axis(41)), Geometry(WELL[:1], WELL)),
        )
    ]
    assert np.abs(peak(images[0], GRID.depth, GRID.x) - POINT).max() <= 10
    assert_close(images[1], images[0])
    assert_close(images[2], images[0])


@pytest.mark.parametrize("zero_offset", [False, True])
@pytest.mark.parametrize("t0", [-0.1, 0.202])
def test_a_far_reflector_keeps_the_recorded_wavelet_and_amplitude(zero_offset, t0):
    axes = Axes(Axis(300, t0, 0.004), Axis(161, -1600, 20))
    grid = Grid(Axis(71, 0, 10), Axis(321, -1600, 10))
    offsets = np.zeros(161) if zero_offset else axes.receiver.values
    distance = np.hypot(offsets, 1200)
    data = events(distance / 2000, axes.time, 15) * edge_taper(161, 20)[:, None]
    image = reverse_time_migrate(data, axes, 2000, grid, zero_offset=zero_offset)[160, 50:]
    # A cylindrical wave grows as it is sent back towards the source's mirror image.
    depth = grid.depth.values[50:]
    gain = 1 if zero_offset else np.sqrt(1200 / (1200 - depth))
    assert_close(image, gain * ricker((depth - 600) / 1000, 15), 0.05)


@pytest.mark.parametrize("scale", [1e-20, 1e20, 0])
def test_is_linear_at_any_amplitude_on_any_number_of_threads(image, scale):
    scaled = reverse_time_migrate(
        DATA * scale, AXES, GRADIENT, GRID, geometry=GEOMETRY, resources=Resources(threads=3)
    )
    assert_close(scaled, image * scale)


def test_dead_shots_and_traces_add_nothing(image):
    halves = [DATA.copy(), DATA.copy()]
    halves[0][1] = halves[0][:, ::2] = 0
    halves[1] -= halves[0]
    parts = [reverse_time_migrate(half, AXES, GRADIENT, GRID, geometry=GEOMETRY) for half in halves]
    assert_close(sum(parts), image, 1e-3)


def test_a_dispersive_grid_is_refused_and_both_cures_work():
    coarse = Grid(Axis(41, 0, 20), Axis(23, 0, 20))
    with pytest.raises(ParameterError, match=r"dispersive.*refine=2"):
        reverse_time_migrate(DATA, AXES, GRADIENT, coarse, geometry=GEOMETRY)
    for cure in ({"refine": 2}, {"band": (0, 5, 25, 33)}):
        image = reverse_time_migrate(DATA, AXES, GRADIENT, coarse, geometry=GEOMETRY, **cure)
        assert np.abs(peak(image, coarse.depth, coarse.x) - POINT).max() <= 20


def test_refuses_receivers_off_the_grid_and_a_survey_without_zero_offsets():
    with pytest.raises(ParameterError, match="a receiver at x=0 is outside"):
        beside = replace(GRID, x=Axis(40, 50, 10))
        reverse_time_migrate(DATA, AXES, GRADIENT, beside, geometry=GEOMETRY)
    with pytest.raises(ParameterError, match="no trace has its source at its receiver"):
        apart = Geometry(WELL[::10] + 5, WELL)
        reverse_time_migrate(DATA, AXES, GRADIENT, GRID, geometry=apart, zero_offset=True)
