"""3D Kirchhoff migration, against times that follow from geometry or from Snell's law."""

from dataclasses import replace

import numpy as np
import pytest

import vsm
from imaging_support import arc_time, carpet, diffraction, events, numbered
from support import assert_close, noise
from vsm import Axis, Filters, Geometry, Grid, LinearVelocity, Mutes, VelocityModel
from vsm.dsp.wavelet import ricker

TIME = Axis(200, 0, 0.004)
SHOTS = carpet(np.arange(-300, 301, 50), np.arange(-300, 301, 50), 100)
NODES = carpet([-150, 150], [-100, 200], 100)
GRID = Grid(Axis(31, 300, 5), Axis(13, -60, 10), Axis(11, -80, 10))
PLAIN = Filters(antialias=0, derivative=0)


def points(grid):
    y, x, z = np.meshgrid(grid.y.values, grid.x.values, grid.depth.values, indexing="ij")
    return np.stack([x, y, z], axis=-1)


def migrate(data, shots, receivers, velocity=2000, grid=GRID, time=TIME, **options):
    axes = numbered(time, shots, receivers)
    return vsm.kirchhoff(data, axes, velocity, grid, geometry=Geometry(shots, receivers), **options)


def brightest(image, grid=GRID):
    return points(grid).reshape(-1, 3)[np.abs(image).argmax()]


@pytest.mark.parametrize(("t0", "origin"), [(0.0, 0), (-0.1, 0), (0.102, (512345, 6543210, 0))])
def test_equals_the_direct_sum_from_stations_at_any_depths(t0, origin):
    time, rng = Axis(300, t0, 0.002), np.random.default_rng(1)
    shots, receivers = rng.uniform(-150, 150, (3, 3)), rng.uniform(-150, 150, (40, 3))
    arrivals = rng.uniform(0.3, 0.45, (3, 40))
    down = [arc_time(points(GRID), s, 2000, 0.6) for s in shots]
    up = [arc_time(points(GRID), r, 1800, 0.9) for r in receivers]
    expected = sum(ricker(down[i] + up[j] - t, 20) for (i, j), t in np.ndenumerate(arrivals))
    east, north, _ = np.broadcast_to(origin, 3)
    grid = Grid(GRID.depth, Axis(13, east - 60, 10), Axis(11, north - 80, 10))
    image = migrate(
        events(arrivals, time, 20),
        *(shots + origin, receivers + origin, LinearVelocity(2000, 0.6), grid, time),
        receiver_velocity=LinearVelocity(1800, 0.9),
        filters=PLAIN,
    )
    assert_close(image, expected, 6e-3)


@pytest.mark.parametrize("kind", ["number", "gradient", "column"])
def test_a_scatterer_images_at_its_place(kind):
    depth, point = Axis(61, 0, 10), (30, -50, 380)
    velocity, medium = {
        "number": (2000, (2000,)),
        "gradient": (LinearVelocity(1600, 1.2), (1600, 1.2)),
        "column": (VelocityModel(1600 + 1.2 * depth.values, Grid(depth)), (1600, 1.2)),
    }[kind]
    data = diffraction(SHOTS, NODES, point, TIME, medium)
    image = migrate(data, SHOTS, NODES, velocity, filters=Filters(derivative=0))
    assert tuple(brightest(image)) == point


def test_a_scatterer_below_a_jump_in_velocity_images_by_snells_law():
    point, slowness = np.array([30, -50, 380]), np.linspace(0, 0.999 / 2600, 4000)[:, None]
    speeds, thickness = np.array([1700, 2600]), np.array([150, 130])
    cosines = np.sqrt(1 - (slowness * speeds) ** 2)
    reach, time = (slowness * speeds / cosines) @ thickness, (1 / speeds / cosines) @ thickness
    down, up = (np.interp(np.hypot(*(at - point)[:, :2].T), reach, time) for at in (SHOTS, NODES))
    depth = Axis(100, 2.5, 5)
    model = VelocityModel(np.where(depth.values < 250, *speeds), Grid(depth))
    image = migrate(events(down[:, None] + up, TIME), SHOTS, NODES, model, filters=PLAIN)
    assert tuple(brightest(image)) == tuple(point)
    assert image.max() > 0.98 * len(SHOTS) * len(NODES)


def zero_offset_image(stations, depth, frequency, grid, **options):
    """The image of a flat reflector, from one trace at each of `stations`."""
    axes = vsm.Axes(Axis(350, 0, 0.002), Axis(1, 0, 20, "Offset"), Axis(len(stations)))
    data = events(np.full((len(stations), 1), depth / 1000), axes.time, frequency)
    return vsm.kirchhoff(data, axes, 2000, grid, geometry=Geometry(stations, stations), **options)


def test_a_flat_reflector_keeps_the_recorded_wavelet():
    stations = carpet(np.arange(-400, 401, 10), np.arange(-400, 401, 10))
    column = Grid(Axis(61, 290, 2), Axis(1), Axis(1))
    image = zero_offset_image(stations, 350, 25, column, filters=Filters(antialias=0))[0, 0]
    # By stationary phase, the sum of exp(iω r² / (v z)) over cells d² has the size π v z / (ω d²).
    z = column.depth.values
    assert_close(image, np.pi * 2000 * z / 10**2 * ricker((z - 350) / 1000, 25), 0.04)


def test_antialiasing_removes_the_noise_above_a_reflector_and_keeps_the_reflector():
    stations = carpet(np.arange(-600, 601, 15), np.arange(-600, 601, 40))
    grid = Grid(Axis(100, 100, 4), Axis(3, -40, 40), Axis(5, -20, 10))
    aliased, clean = (
        zero_offset_image(stations, 450, 35, grid, filters=Filters(a)) for a in (0, 1)
    )
    above = grid.depth.values < 400
    assert clean[..., above].std() < 0.2 * aliased[..., above].std()
    assert clean[2, 1].max() > 0.85 * aliased[2, 1].max()


def test_a_reflector_below_nodes_lies_flat_at_its_depth():
    mirrored = NODES * (1, 1, -1) + (0, 0, 2 * 400)
    image = migrate(events(arc_time(SHOTS[:, None], mirrored, 2000), TIME), SHOTS, NODES)
    assert np.abs(GRID.depth.values[image.argmax(axis=-1)] - 400).max() <= 5


def test_mutes_cut_where_they_say():
    shot, node = np.array([[-100.0, 50, 0]]), np.array([[200.0, -80, 30]])
    grid, time = Grid(Axis(30, 60, 20), Axis(25, -600, 50), Axis(21, -500, 50)), Axis(400, 0, 0.004)
    down, up = (points(grid) - at for at in (shot, node))
    down, up = (ray / np.linalg.norm(ray, axis=-1, keepdims=True) for ray in (down, up))

    def image(**mutes):
        return migrate(
            np.ones(400), shot, node, 2000, grid, time, filters=PLAIN, mutes=Mutes(**mutes)
        )

    for mute, limit, measure in (
        ("aperture", 300, np.linalg.norm((points(grid) - (shot + node) / 2)[..., :2], axis=-1)),
        ("angle", 50, np.degrees(np.arccos(np.minimum(down, up)[..., 2]))),
        ("incidence", 30, np.degrees(np.arccos(np.sum(down * up, axis=-1))) / 2),
    ):
        found = image(**{mute: limit}) / image()
        np.testing.assert_allclose(found[measure < 0.78 * limit], 1, atol=1e-5)
        assert not found[measure > 1.02 * limit].any()


def test_memory_and_threads_do_not_change_the_image():
    grid = Grid(Axis(40, 200, 5), Axis(60, -300, 10), Axis(60, -300, 10))
    shots, mutes = SHOTS[::20], Mutes(aperture=250, incidence=40)
    data = noise((len(shots), len(NODES), TIME.n))
    whole, strips = (
        migrate(data, shots, NODES, grid=grid, mutes=mutes, resources=resources)
        for resources in (vsm.Resources(1), vsm.Resources(3, 0.9))
    )
    assert_close(strips, whole, 1e-4)


def test_a_volume_converts_to_time_as_its_sections_do():
    image, velocity = noise(GRID.shape), LinearVelocity(1500, 0.8)
    sections = [vsm.depth_to_time(row, replace(GRID, y=None), velocity, TIME) for row in image]
    assert_close(vsm.depth_to_time(image, GRID, velocity, TIME), np.array(sections))


def test_refuses_what_it_cannot_do():
    data, section = np.zeros((len(SHOTS), len(NODES), TIME.n)), Grid(Axis(2, 0, 900), Axis(2))
    with pytest.raises(vsm.ParameterError, match="varies with x"):
        migrate(data, SHOTS, NODES, VelocityModel([[1, 1], [1, 2]], section))
    with pytest.raises(vsm.ParameterError, match="a source at z=100 is outside"):
        migrate(data, SHOTS, NODES, VelocityModel([1, 1], Grid(Axis(2, 400, 100))))
    with pytest.raises(vsm.ParameterError, match="radial"):
        migrate(data, SHOTS, NODES, mutes=Mutes(flip=True))
    with pytest.raises(vsm.ParameterError, match="give the image a y axis"):
        migrate(data, SHOTS, NODES, grid=replace(GRID, y=None))
    with pytest.raises(vsm.ParameterError, match="its grid has a y"):
        VelocityModel(np.ones(GRID.shape), GRID)
    with pytest.raises(vsm.ParameterError, match="this migration is 2D"):
        vsm.reverse_time_migrate(data[0], vsm.Axes(TIME, Axis(4, 0, 10)), 2000, GRID)
