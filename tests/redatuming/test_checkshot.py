"""The virtual checkshot, against exact rays, a modelled walkaway and a real well."""

import numpy as np
import pytest

import vsm
from support import noise
from vsm import Axes, Axis, Geometry, ParameterError, VsmWarning, checkshot
from wells import TOPS, VELOCITIES, hole, on_line, ray_times, ricker, truth, vsp

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")

ONE = on_line([15.0])
WALKAWAY = on_line(np.linspace(-320, 320, 17))


def errors(log, **layers):
    """In percent, at the levels that are clear of the interfaces."""
    true, clear = truth(log.depth, **layers)
    return 100 * (log.velocity / true - 1)[clear]


def test_every_layer_under_a_fast_wedge(shared):
    data, axes = vsm.read_survey(shared / "well" / "vz.rsf")
    tops, velocities = np.loadtxt(shared / "well" / "layers.csv", delimiter=",", skiprows=1).T
    log = checkshot(data, axes)
    true, clear = truth(log.depth, tops, velocities)
    found = [np.median(log.velocity[clear & (true == velocity)]) for velocity in velocities]
    np.testing.assert_allclose(found, velocities, rtol=0.005)
    assert set(log.basis) == {"stationary"}


@pytest.mark.parametrize("shots", [[1], [2], [1, 2]])
def test_safod_in_spite_of_its_broken_channels(shared, shots):
    folder = shared / "safod"
    data = [np.fromfile(folder / f"geo_surv_shot_{i}", "<f4").reshape(80, -1)[::-1] for i in shots]
    levels = np.loadtxt(folder / "PGSIarray_rec_coords_pos1.txt", skiprows=1)[:, [3, 4, 2]]
    geometry = Geometry(len(shots) * [[*(levels[0, :2] + 28), 3]], levels)
    axes = Axes(Axis(2001, 0, 0.00025), Axis(80, unit="m"), Axis(len(shots)))
    with pytest.warns(VsmWarning, match="no stationary shot for . of 80 levels, at 46.677 to 1"):
        log = checkshot(data, axes, geometry=geometry)
    listed = {(100, 300): 2730, (300, 500): 3110, (500, 750): 3610, (750, 1000): 5150}
    for (top, bottom), velocity in (listed | {(1000, 1200): 5300}).items():
        within = (log.depth >= top) & (log.depth <= bottom)
        found = np.polyfit(log.time[within], log.depth[within], 1)[0]
        assert found == pytest.approx(velocity, rel=0.03)
    assert not log.heard[40]
    assert log.velocity.all()


def test_an_earthquake_on_fibre_comes_from_below(shared):
    data = np.fromfile(shared / "safod" / "M2p46", "<f4").reshape(1250, 800).T
    log = checkshot(data, Axes(Axis(1250, 0, 0.004), Axis(800, 0, 1, "Depth", "m")))
    ends = [100, 300, 500, 750]
    np.testing.assert_allclose(np.diff(ends) / np.diff(log.time[ends]), [2760, 3030, 3730], 0.02)


@pytest.mark.parametrize(
    ("shots", "level", "seeds"), [(ONE, 0.03, 25), (ONE, 0.15, 25), (WALKAWAY, 0.04, 20)]
)
def test_the_intervals_hold_the_truth_95_times_in_100(shots, level, seeds):
    data, axes, geometry = vsp(shots, hole(), length=0.45)
    true, clear = truth(geometry.receivers[:, 2])
    held = []
    for seed in range(seeds):
        log = checkshot(data + level * noise(data.shape, seed), axes, geometry=geometry)
        held.append((np.abs(log.velocity - true) <= log.uncertainty)[clear])
    assert 0.90 <= np.mean(held) <= 0.98


GRID = np.array([[x, y, 0] for x in range(-320, 100, 80) for y in range(-320, 100, 80)])


@pytest.mark.parametrize(
    ("shots", "levels", "basis"),
    [
        pytest.param(ONE, hole(), "straight ray", id="one shot"),
        pytest.param(on_line([600.0, 20, -500]), hole(), "straight ray", id="three shots"),
        pytest.param(on_line(np.arange(0, 500, 40)), hole(), "stationary", id="one side"),
        pytest.param(WALKAWAY - [80, 0, 0], hole(tilt=12, build=18), "stationary", id="deviated"),
        pytest.param(GRID, hole(tilt=15, azimuth=50), "stationary", id="area"),
        pytest.param(ONE, hole(401, step=1), "straight ray", id="fibre"),
    ],
)
def test_layers_from_exact_rays(shots, levels, basis):
    data, axes, geometry = vsp(shots, levels)
    log = checkshot(data + 0.002 * noise(data.shape), axes, geometry=geometry)
    assert np.abs(errors(log)).max() < 1
    assert set(log.basis) == {basis}
    vertical = ray_times(Geometry([[0, 0]], levels * [0, 0, 1]))[0]
    np.testing.assert_allclose(log.time, vertical - vertical[0], atol=5e-4)


def test_it_needs_to_know_nothing_of_the_shots():
    """They are late, reversed, have their own echoes, and are not where they are said to be."""
    data, axes, geometry = vsp(WALKAWAY, hole())
    rng = np.random.default_rng(1)
    for gather in data:
        echo = np.roll(gather, rng.integers(5, 30), axis=1)
        gather[:] = np.roll(gather + 0.6 * echo, rng.integers(40), axis=1) * rng.uniform(-9, 9)
    log = checkshot(
        data, axes, geometry=Geometry(on_line(WALKAWAY[:, 0] + 150), geometry.receivers)
    )
    assert np.abs(errors(log)).max() < 0.3
    assert set(log.shot) == {8}


def test_shear_waves_behind_the_first_arrival():
    p, axes, geometry = vsp(WALKAWAY, hole(), length=0.8)
    times = ray_times(geometry, TOPS, VELOCITIES / 2)
    data = 0.3 * p + ricker(times, axes.time, 25) + 0.005 * noise(p.shape)
    assert np.abs(errors(checkshot(data, axes, geometry=geometry))).max() < 1.5
    for how in ({"arrival": "strongest"}, {"picks": times - 0.02}):
        log = checkshot(data, axes, geometry=geometry, **how)
        assert np.abs(errors(log, velocities=VELOCITIES / 2)).max() < 0.5


def test_broken_levels_take_their_velocity_from_their_neighbours():
    data, axes, geometry = vsp(ONE, hole(), length=0.7)
    data += 0.003 * noise(data.shape)
    data[:, [0, 6, 7]] = 0
    data[:, 20] *= -1
    data[:, 34] = 5 * noise(axes.time.n)
    mask = np.arange(41) != 37
    log = checkshot(data, axes, geometry=geometry, mask=mask)
    assert np.flatnonzero(~log.heard).tolist() == [0, 6, 7, 20, 34, 37]
    assert np.abs(errors(log)).max() < 1


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_on_every_level(mains):
    data, axes, geometry = vsp(ONE, hole())
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (41, 1))
    data += 0.1 * np.sin(2 * np.pi * mains * axes.time.values + phases)
    assert np.abs(errors(checkshot(data, axes, geometry=geometry))).max() < 0.7


def test_picks_that_go_astray_are_mended():
    data, axes, geometry = vsp(ONE, hole())
    picks = ray_times(geometry) - 0.02
    picks[:, 12:17] = picks[:, 33:] = 0.03
    log = checkshot(data + 0.003 * noise(data.shape), axes, geometry=geometry, picks=picks)
    assert log.heard.all()
    assert np.abs(errors(log)).max() < 1


def test_a_tool_that_is_moved_between_shots():
    data, axes, geometry = vsp(on_line(np.full(4, 10.0)), hole())
    for shot, gather in enumerate(data):
        held = np.abs(np.arange(41) - 5 - 10 * shot) <= 6
        gather[:] = np.roll(gather, 7 * shot, axis=1) * held[:, None]
    assert np.abs(errors(checkshot(data, axes, geometry=geometry))).max() < 0.3


def test_the_order_of_the_receivers_does_not_matter():
    data, axes, geometry = vsp(ONE, hole(tilt=3))
    data += 0.02 * noise(data.shape)
    log = checkshot(data, axes, geometry=geometry)
    for order in (np.arange(41)[::-1], np.random.default_rng(0).permutation(41)):
        other = checkshot(data[:, order], axes, geometry=Geometry(ONE, geometry.receivers[order]))
        np.testing.assert_allclose(other.velocity, log.velocity[order])
        np.testing.assert_allclose(other.time, log.time[order])


def test_a_longer_span_is_surer():
    data, axes, geometry = vsp(ONE, hole(), tops=TOPS[:1], velocities=VELOCITIES[:1])
    data += 0.03 * noise(data.shape)
    short, long = (checkshot(data, axes, geometry=geometry, span=span) for span in (20, 200))
    assert (set(short.span), set(long.span)) == ({20}, {200})
    assert np.median(long.uncertainty) < np.median(short.uncertainty) / 5
    with pytest.raises(ParameterError, match="span: must hold three levels"):
        checkshot(data, axes, geometry=geometry, span=10)


@pytest.mark.parametrize(
    ("shots", "levels"),
    [
        pytest.param(on_line([500.0]), hole(), id="one far shot"),
        pytest.param(on_line(np.linspace(350, 700, 11)), hole(), id="all far"),
        pytest.param(on_line(np.linspace(0, 400, 11)), hole(tilt=35), id="over the toe"),
        pytest.param(on_line(WALKAWAY[:, 0], 400), hole(), id="line aside"),
    ],
)
def test_it_says_when_no_shot_is_stationary(shots, levels):
    data, axes, geometry = vsp(shots, levels)
    with pytest.warns(VsmWarning, match="no stationary shot for 41 of 41"):
        log = checkshot(data, axes, geometry=geometry)
    true, clear = truth(log.depth)
    assert np.mean((np.abs(log.velocity - true) < log.uncertainty)[clear]) > 0.5


def test_the_data_alone_show_that_no_shot_is_stationary():
    data, axes, _ = vsp(on_line(np.linspace(350, 700, 11)), hole())
    with pytest.warns(VsmWarning, match="no stationary shot"):
        checkshot(data, Axes(axes.time, Axis(41, 280, 10, "Depth", "m"), axes.shot))


@pytest.mark.parametrize("arrival", ["first", "strongest"])
def test_noise_has_no_velocity(arrival):
    data, axes, geometry = vsp(on_line([0.0, 10]), hole())
    for junk in (noise(data.shape), 0 * data, np.broadcast_to(data[:, :1], data.shape)):
        with pytest.raises(ParameterError, match="no arrival is coherent"):
            checkshot(junk, axes, geometry=geometry, arrival=arrival)


def test_levels_beyond_the_arrival_get_none():
    data, axes, geometry = vsp(ONE, hole())
    data[:, 28:] = 0
    with pytest.warns(VsmWarning, match="no coherent arrival at 9 of 41 levels, at 600 to 680"):
        log = checkshot(data, axes, geometry=geometry)
    assert not log.velocity[32:].any()
    assert log.to_csv().splitlines()[-1] == "680,,,,,,no arrival,n"


def test_a_record_that_ends_too_soon():
    data, axes, geometry = vsp(ONE, hole(), length=0.24)
    with pytest.warns(VsmWarning, match="no coherent arrival"):
        log = checkshot(data, axes, geometry=geometry, arrival="strongest")
    assert log.velocity[:15].all()
    assert np.abs(errors(log)[errors(log) > -100]).max() < 1


def test_depths_in_the_wrong_unit():
    data, axes, _ = vsp(ONE, hole())
    with pytest.warns(VsmWarning, match="no rock has the velocities of 41 of 41"):
        checkshot(data, Axes(axes.time, Axis(41, 280, 10, "Depth", "km")))


@pytest.mark.parametrize(
    "levels",
    [
        hole(tilt=90),
        np.vstack([hole(21), np.add(hole(20), [500, 0, 5])]),
    ],
    ids=["cable", "two wells"],
)
def test_receivers_must_be_in_a_well(levels):
    data, axes, geometry = vsp(ONE, levels)
    with pytest.raises(ParameterError, match="not in one well"):
        checkshot(data, axes, geometry=geometry)
    with pytest.raises(ParameterError, match="needed for the depths"):
        checkshot(data, axes)
