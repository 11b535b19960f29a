from dataclasses import replace

import numpy as np
import pytest

from imaging_support import arc_time, diffraction, events, peak, stations
from support import assert_close, noise, survey_axes
from vsm import Axes, Axis, Geometry, ParameterError, Resources, VsmWarning
from vsm.dsp.wavelet import ricker
from vsm.engine.kirchhoff import kirchhoff
from vsm.imaging.filtering import Filters, Mutes
from vsm.imaging.time_depth import depth_to_time
from vsm.imaging.velocity import Grid, LinearVelocity, VelocityModel

AXES = survey_axes(21, 41, 301, spacing=20.0)
SHOTS, RECEIVERS = stations(AXES.shot.values, 0), stations(AXES.receiver.values, 0)
GRID = Grid(Axis(61, 200, 5), Axis(61, -150, 5))
POINT = np.array([35.0, 360.0])
PLAIN = Filters(antialias=0, derivative=0)


def flat(axes, depth, frequency=25.0):
    offsets = axes.receiver.values - axes.shot.values[:, None]
    return events(np.hypot(offsets, 2 * depth) / 2000, axes.time, frequency)


def gridded(surface, gradient, columns=161):
    grid = Grid(Axis(81, 0, 10), Axis(columns, -800, 10))
    values = np.tile(surface + gradient * grid.depth.values, (columns, 1))
    values[0, -1] *= 1.01  # far from any ray, but no longer flat layers
    return VelocityModel(values, grid)


@pytest.mark.parametrize("t0", [0.0, -0.1, 0.102])
def test_equals_the_direct_sum(t0):
    axes = survey_axes(5, 7, 250, dt=0.002, t0=t0, spacing=60.0)
    rng = np.random.default_rng(1)
    sources, receivers = rng.uniform(0, 100, (5, 2)), rng.uniform(0, 100, (7, 2))
    arrivals = rng.uniform(0.2, 0.33, (5, 7))
    points = np.stack(np.meshgrid(GRID.x.values, GRID.depth.values, indexing="ij"), axis=-1)
    expected = sum(
        ricker(arc_time(points, s, 2000, 0.6) + arc_time(points, r, 1500) - arrivals[i, j], 20)
        for i, s in enumerate(sources)
        for j, r in enumerate(receivers)
    )
    image = kirchhoff(
        events(arrivals, axes.time, 20),
        axes,
        LinearVelocity(2000, 0.6),
        GRID,
        geometry=Geometry(sources, receivers),
        receiver_velocity=1500,
        filters=PLAIN,
    )
    assert_close(image, expected, 4e-3)


@pytest.mark.parametrize(
    ("velocity", "medium"),
    [
        (2000, (2000,)),
        (LinearVelocity(1600, 1.2), (1600, 1.2)),
        (gridded(1600, 1.2), (1600, 1.2)),
        (gridded(1600, 1.2, columns=1), (1600, 1.2)),
    ],
)
@pytest.mark.parametrize("receivers", [RECEIVERS, stations(-203, 12 + 17 * np.arange(41))])
def test_a_scatterer_images_within_one_cell(velocity, medium, receivers):
    data = diffraction(SHOTS, receivers, POINT, AXES.time, medium)
    image = kirchhoff(data, AXES, velocity, GRID, geometry=Geometry(SHOTS, receivers))
    assert np.abs(peak(image, GRID.depth, GRID.x) - POINT).max() <= 5


def test_a_reflector_keeps_the_recorded_wavelet():
    axes = Axes(Axis(400, 0, 0.002), Axis(201, -500, 5), Axis(201, -500, 5))
    zero_offset = replace(axes, receiver=Axis(1, 0, 5, "Offset"))
    data = events(np.full((201, 1), 0.35), axes.time)
    column = Grid(Axis(81, 270, 2), Axis(1, 0, 5))
    image = kirchhoff(data, zero_offset, 2000, column)[0]
    # By stationary phase, the sum over dx of exp(iω x² / (v z)) has the size sqrt(π v z / ω) / dx.
    size = np.sqrt(np.pi * 2000 * column.depth.values) / 5
    assert_close(image, size * ricker((column.depth.values - 350) / 1000, 25), 0.03)
    turned = kirchhoff(data, zero_offset, 2000, column, filters=Filters(phase=180))[0]
    assert_close(turned, -image)


def test_antialiasing_removes_the_noise_above_a_reflector_and_keeps_the_reflector():
    axes = Axes(Axis(400, 0, 0.002), Axis(25, -720, 60), Axis(1))
    grid = Grid(Axis(100, 100, 4), Axis(41, -100, 5))
    aliased, clean = (
        kirchhoff(flat(axes, 450, 40), axes, 2000, grid, filters=Filters(antialias=strength))
        for strength in (0, 1)
    )
    above = grid.depth.values < 400
    assert clean[:, above].std() < 0.4 * aliased[:, above].std()
    assert clean[20].max() > 0.85 * aliased[20].max()


def test_mutes_cut_where_they_say():
    axes = Axes(Axis(400, 0, 0.004), Axis(1, 200), Axis(1, -100))
    grid = Grid(Axis(60, 10, 10), Axis(121, -600, 10))
    x, z = np.meshgrid(grid.x.values, grid.depth.values, indexing="ij")
    down, up = np.degrees(np.arctan2(x + 100, z)), np.degrees(np.arctan2(x - 200, z))

    def weights(**mutes):
        images = [
            kirchhoff(np.ones(400), axes, 2000, grid, filters=PLAIN, mutes=m)
            for m in (Mutes(**mutes), None)
        ]
        return images[0] / images[1]

    for mute, limit, measure in (
        ("aperture", 300, np.abs(x - 50)),
        ("angle", 50, np.maximum(np.abs(down), np.abs(up))),
        ("incidence", 30, np.abs(down - up) / 2),
    ):
        found = weights(**{mute: limit})
        np.testing.assert_allclose(found[measure < 0.79 * limit], 1, atol=1e-5)
        assert not found[measure > 1.01 * limit].any()


def test_converted_waves_add_up_only_when_flipped():
    data = diffraction(SHOTS, RECEIVERS, (0, 300), AXES.time, (2400,), (1200,))
    side = np.sign(RECEIVERS[:, 0] - SHOTS[:, 0, None])
    plain, flipped = (
        kirchhoff(data * side[..., None], AXES, 2400, GRID, receiver_velocity=1200, mutes=mutes)
        for mutes in (None, Mutes(flip=True))
    )
    assert np.abs(peak(flipped, GRID.depth, GRID.x) - (0, 300)).max() <= 5
    assert np.abs(plain[30]).max() < 1e-3 * flipped[30].max()


@pytest.mark.parametrize("well", [False, True])
def test_offset_and_receiver_layouts_give_one_image(well):
    axes = survey_axes(15, 15, 200, spacing=20.0)
    line = axes.receiver.values
    places = stations(-200, line + 300) if well else stations(line, 0)
    geometry = Geometry(places, places) if well else None
    by_offset = noise((15, 7, 200))
    by_receiver = np.zeros((15, 21, 200), np.float32)
    for shot in range(15):
        by_receiver[shot, shot : shot + 7] = by_offset[shot]
        by_offset[shot, : max(3 - shot, 0)] = by_offset[shot, 18 - shot :] = 7.0 * well
    moving = replace(axes, receiver=Axis(7, -60, 20, "Offset"))
    assert_close(
        kirchhoff(by_offset, moving, 2000, GRID, geometry=geometry, filters=PLAIN),
        kirchhoff(by_receiver[:, 3:-3], axes, 2000, GRID, geometry=geometry, filters=PLAIN),
    )


@pytest.mark.parametrize("velocity", [2000, gridded(2000, 0.3, columns=1)])
def test_memory_and_threads_do_not_change_the_image(velocity):
    axes = replace(AXES, shot=AXES.shot[::10])
    data, mutes = noise(axes.shape), Mutes(aperture=200, incidence=40)
    whole, strips = (
        kirchhoff(data, axes, velocity, GRID, mutes=mutes, resources=resources)
        for resources in (Resources(1), Resources(3, 1.0 if velocity == 2000 else 2.0))
    )
    assert_close(strips, whole, 1e-4)


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_is_linear_at_any_amplitude(scale):
    data = flat(AXES, 300)
    assert_close(
        kirchhoff(data * scale, AXES, 2000, GRID) / scale, kirchhoff(data, AXES, 2000, GRID)
    )


def test_dead_data_give_zeros_and_an_unreached_image_a_warning():
    assert not kirchhoff(np.zeros(AXES.shape), AXES, 2000, GRID).any()
    with pytest.warns(VsmWarning, match="empty"):
        kirchhoff(flat(AXES, 300), AXES, 2.0, GRID)


def test_refuses_what_it_cannot_do():
    data, model = np.zeros(AXES.shape), gridded(2000, 0)
    with pytest.raises(ParameterError, match="a receiver at z=900 is outside"):
        kirchhoff(data, AXES, model, GRID, geometry=Geometry.from_axes(AXES, 900))
    with pytest.raises(ParameterError, match="the image at z=990 is outside"):
        kirchhoff(data, AXES, model, Grid(Axis(100, 0, 10)))
    with pytest.raises(ParameterError, match="is 2D"):
        kirchhoff(data, AXES, 2000, GRID, geometry=Geometry(SHOTS, RECEIVERS[:, [0, 0, 1]]))
    with pytest.raises(ParameterError, match="must be positive, but is 0 at x=0, z=1"):
        VelocityModel([1.0, 0.0], Grid(Axis(2)))


@pytest.mark.parametrize("datum", [None, 0.0, 300.0])
def test_depth_to_time_follows_the_integral_of_slowness(datum):
    grid, time = Grid(Axis(121, 200, 5), Axis(2)), Axis(300, 0, 0.002)
    top = 200 if datum is None else datum
    depth = grid.depth.values
    times = np.log((1500 + 0.8 * depth) / (1500 + 0.8 * top)) / 0.8 + (depth - top) / 3000
    image = np.tile(ricker(times - times[60], 30), (2, 1))
    converted = depth_to_time(
        image, grid, LinearVelocity(1500, 0.8), time, receiver_velocity=3000, datum=datum
    )
    assert_close(converted[1], ricker(time.values - times[60], 30), 5e-3)
