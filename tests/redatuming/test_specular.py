"""The aperture about a refracted specular ray, against Snell's law worked by other means."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, minimize

import vsm
from direct import direct_sum
from support import assert_close, noise, survey_axes
from vsm import Axis, Geometry, Grid, LinearVelocity, Shots, VelocityModel
from vsm.redatuming.shots import ShotWeights

AXES = survey_axes(8, 6, 40)
DATA = noise(AXES.shape, 1)
DEPTH = Axis(6001, 0.0, 0.1, "Depth", "m")
LINE = np.arange(-3000, 3000, 0.25)


def column(tops, speeds):
    layer = np.searchsorted(tops, DEPTH.values, "right") - 1
    return VelocityModel(np.take(speeds, layer), Grid(DEPTH))


def centres(velocity, receivers, reflector, shot_depth=0.0):
    """The middle of the shots kept for the first receiver with each; NaN if there are none."""
    geometry = Geometry(np.column_stack([LINE, 0 * LINE + shot_depth]), receivers)
    shots = Shots(aperture=20, aperture_taper=20, reflector=reflector, velocity=velocity)
    weights = ShotWeights(shots, geometry).of_pair(slice(None), 0, np.arange(len(receivers)))
    return [np.average(LINE, weights=w) if w.any() else np.nan for w in weights.T]


@pytest.mark.parametrize("offset", [-500, 60, 300, 790])
def test_the_ray_from_the_middle_shot_is_the_quickest_path_and_passes_the_virtual_source(offset):
    velocity = column([0, 240, 520], [1500, 2200, 2500])
    shot = centres(velocity, [(0, 430), (offset, 450)], 590, shot_depth=15)[1]
    depths = np.array([15, 240, 430, 520, 590, 520, 450])
    speeds = np.array([1500, 2200, 2200, 2500, 2500, 2200])

    def time(x):
        return 1e3 * np.sum(np.hypot(np.diff([shot, *x, offset]), np.diff(depths)) / speeds)

    quickest = minimize(time, np.linspace(shot, offset, 7)[1:-1], tol=1e-10).x
    assert abs(quickest[1]) < 0.3


@pytest.mark.parametrize("gradient", [1.2, -0.3])
@pytest.mark.parametrize("sampled", [False, True])
def test_a_gradient_against_the_integral_of_the_tangent(gradient, sampled):
    def across(p, top, bottom):
        return quad(lambda z: np.tan(np.arcsin(p * (1600 + gradient * z))), top, bottom)[0]

    receivers = [(0, 300), (0, 400), (150, 300), (-400, 200), (350, 480)]
    expected = []
    for x, z in receivers:
        limit = 0.999 / max(1600 + gradient * 200, 1600 + gradient * 500)
        p = brentq(lambda p, x=x, z=z: across(p, 300, 500) + across(p, z, 500) - abs(x), 0, limit)
        expected.append(-np.sign(x) * across(p, 10, 300))
    velocity = LinearVelocity(1600, gradient)
    if sampled:
        grid = Grid(Axis(7, 0.0, 100.0))
        velocity = VelocityModel(velocity.on(grid), grid)
    np.testing.assert_allclose(centres(velocity, receivers, 500, 10), expected, atol=0.01)


def test_one_velocity_gives_the_straight_ray_for_stations_anywhere():
    random = np.random.default_rng(0)
    shots = random.uniform((-300, -300, 0), (300, 300, 120), (400, 3))
    geometry = Geometry(shots, random.uniform((-50, -50, 90), (50, 50, 150), (7, 3)))
    straight, bent = (
        ShotWeights(Shots(aperture=150, aperture_taper=150, reflector=200, velocity=v), geometry)
        for v in (None, 2000)
    )
    for a in range(7):
        expected = straight.of_pair(slice(None), a, np.arange(7))
        np.testing.assert_allclose(bent.of_pair(slice(None), a, np.arange(7)), expected, atol=1e-7)


@pytest.mark.filterwarnings("ignore:some pairs have no specular ray")
def test_a_pair_without_a_ray_gets_no_shots():
    # A lid twice as fast turns back rays beyond 30°, which is an offset of 115 m.
    lid = column([0, 50, 60], [2000, 4000, 2000])
    found = centres(lid, [(0, 200), (110, 200), (120, 200)], 300)
    assert np.isfinite(found).tolist() == [True, True, False]
    # The arc that grazes the reflector has a radius of 1300 m, and joins receivers 1000 m apart.
    found = centres(LinearVelocity(1000, 1), [(0, 200), (999, 200), (1001, 200)], 300)
    assert np.isfinite(found).tolist() == [True, True, False]


@pytest.fixture
def sh(sh):
    vsm.write_rsf("data.rsf", DATA, AXES)
    vsm.write_rsf("v.rsf", column([0, 99.95], [1000, 2000]).values[0], [DEPTH])
    return sh


def test_the_program_and_the_method_sum_the_shots_about_the_ray(sh):
    a, b = AXES.receiver.values[:, None, None], AXES.receiver.values
    upper = np.arcsin(np.sin(np.arctan((b - a) / 100)) / 2)
    weights = np.abs(AXES.shot.values[:, None] - (a - 100 * np.tan(upper))) <= 13
    expected = direct_sum(DATA, DATA, range(40), weights)
    sh("< data.rsf sfvscorr aperture=13 reflector=150 depth=100 vel=v.rsf > vs.rsf")
    assert_close(vsm.read_rsf("vs.rsf")[0], expected)
    options = {"aperture": 13, "reflector": 150, "depth": 100, "vel": vsm.read("v.rsf")}
    assert_close(vsm.read("data.rsf").vsm.correlate(**options).values, expected)


def test_the_program_takes_a_gradient_and_checkpoints_it(sh):
    job = "< data.rsf sfvscorr aperture=13 reflector=150 depth=100 checkpoint=saved"
    sh(f"{job} vel=500 grad=20 > vs.rsf")
    shots = Shots(aperture=13, reflector=150, velocity=LinearVelocity(500, 20))
    expected = vsm.correlate(DATA, AXES, shots=shots, geometry=Geometry.from_axes(AXES, 100))
    assert_close(vsm.read_rsf("vs.rsf")[0], expected)
    sh(f"{job}-too vel=v.rsf > vs.rsf")


def test_pairs_without_a_ray_are_reported_and_the_cure_works(sh):
    vsm.write_rsf("lid.rsf", column([0, 50, 60], [2000, 12000, 2000]).values[0], [DEPTH])
    job = "< data.rsf sfvscorr aperture=13 reflector=150 depth=100 vel=lid.rsf"
    assert "no specular ray" in sh(f"{job} > vs.rsf").stderr
    assert not sh(f"{job} maxoffset=15 > vs.rsf").stderr


def test_a_shared_parameter_file_may_hold_a_velocity_for_other_programs(sh):
    sh("echo vel=1500 grad=0.5 > job.par; < data.rsf sfvscorr par=job.par > vs.rsf")
    assert_close(vsm.read_rsf("vs.rsf")[0], direct_sum(DATA, DATA, range(40)))


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ("endfire=9 vel=2000", ["vel=2000", "without reflector="]),
        ("reflector=150 grad=1", ["grad=1", "without vel="]),
        ("reflector=150 vel=-5", ["vel=-5", "positive"]),
        ("reflector=150 vel=1000 grad=-8", ["vel=1000", "falls to -200 for the reflector"]),
        ("reflector=700 vel=v.rsf", ["vel=v.rsf", "the reflector at z=700 is outside"]),
        ("reflector=150 vel=section.rsf", ["vel=section.rsf", "varies with x"]),
        ("reflector=150 vel=missing.rsf", ["missing.rsf"]),
    ],
)
def test_bad_velocities_are_refused(sh, parameters, words):
    vsm.write_rsf("section.rsf", 2000 + noise((3, DEPTH.n), 2), [DEPTH, Axis(3)])
    sh.fails(f"< data.rsf sfvscorr aperture=13 depth=100 {parameters} > vs.rsf", *words)
