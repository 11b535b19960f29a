"""The finite differences against exact solutions, and against another modeller."""

import numpy as np
import pytest

import exact_waves as exact
import vsm
from vsm import Axis, Earth, Geometry, Scheme, Wavelet, model_survey
from vsm.dsp.wavelet import ricker

pytest.importorskip("devito")

TIME, FREQUENCY = Axis(110, -0.06, 0.004), 25.0
SHOT = np.array([[102.3, 51.7]])
RECEIVERS = np.array([[290.1, 71.7], [250.0, 180.9], [13.0, 190.0], [299.0, 11.0]])
DEPTH, DISTANCE = Axis(41, 0, 5), Axis(61, 0, 5)
CHANNELS = [(s, c) for s in ("explosion", "fz", "fx") for c in ("p", "vz", "vx")]


def gather(earth, shot, receivers, channel=("explosion", "p"), time=TIME, **options):
    wavelet = options.pop("wavelet", FREQUENCY)
    geometry, scheme = Geometry(shot, receivers), Scheme(**options)
    return model_survey(earth, geometry, time, wavelet, channels=[channel], scheme=scheme)[channel][
        0
    ]


def direct(offsets, channel=("explosion", "p"), medium=(2000, 0, 1000), time=TIME):
    return exact.in_time(lambda w: exact.full_space(w, offsets, *channel, *medium), time, FREQUENCY)


def error(ours, true):
    """The largest error of any trace, over that trace's peak. Nothing is scaled or shifted."""
    return (np.abs(ours - true).max(axis=-1) / np.abs(true).max(axis=-1)).max()


@pytest.mark.parametrize(("vs", "tolerance"), [(0, 0.003), (1100, 0.008)])
def test_every_source_and_component_in_a_full_space(vs, tolerance):
    earth = Earth(2000, DEPTH, DISTANCE, vs=vs, density=2000, free_surface=False)
    data = model_survey(earth, Geometry(SHOT, RECEIVERS), TIME, FREQUENCY, channels=CHANNELS)
    for channel in CHANNELS:
        true = direct(RECEIVERS - SHOT, channel, (2000, vs, 2000))
        assert error(data[channel][0], true) < tolerance, channel


@pytest.mark.parametrize("component", ["p", "vz", "vx"])
@pytest.mark.parametrize("rock_below", [False, True])
def test_the_surface_of_a_fluid_makes_an_exact_ghost(component, rock_below):
    depth, channel = Axis(140, 0, 5), ("explosion", component)
    earth = Earth(2000, depth, DISTANCE, vs=1100.0 * rock_below * (depth.values > 690))
    shot, receivers = np.array([[100.0, 6.3]]), np.array([[131.0, 2.2], [160.0, 90.0]])
    true = direct(receivers - shot, channel) - direct(receivers - shot * [1, -1], channel)
    assert error(gather(earth, shot, receivers, channel), true) < 0.005


def test_lambs_problem_converges_at_second_order():
    offsets = np.array([100.0, 200.0])
    true = exact.in_time(lambda w: exact.lamb(w, offsets, 12, 2000, 1100, 2000), TIME, FREQUENCY)
    earth = Earth(2000, Axis(21, 0, 3), Axis(1, 0, 3), vs=1100, density=2000)
    surface = np.column_stack([offsets, 0 * offsets])
    coarse, fine = (
        error(gather(earth, [0, 12], surface, ("fz", "vz"), refine=n), true) for n in (1, 2)
    )
    assert coarse < 0.18
    assert fine < 0.06


def test_reflection_from_a_solid_seabed():
    depth = Axis(50, 1.5, 3)
    solid = depth.values > 120
    vp, density = np.where(solid, 2400, 1500), np.where(solid, 2000, 1000)
    earth = Earth(vp, depth, Axis(1, 0, 3), vs=1100 * solid, density=density, free_surface=False)
    offsets = np.array([0.0, 100.0, 200.0])  # the last is beyond the critical angle
    total = gather(earth, [0, 20], np.column_stack([offsets, np.full(3, 70)]))
    reflected = total - direct(np.column_stack([offsets, np.full(3, 50)]), medium=(1500, 0, 1000))
    true = exact.in_time(
        lambda w: exact.seabed_reflection(w, offsets, 150, (1500, 1000), (2400, 1100, 2000)),
        TIME,
        FREQUENCY,
    )
    for ours, theirs, tolerance in zip(reflected, true, (0.005, 0.02, 0.05), strict=True):
        assert error(ours, theirs) < tolerance


@pytest.mark.parametrize(("vs", "free"), [(0, False), (1100, False), (1100, True)])
def test_edges_reflect_less_than_a_thousandth(vs, free):
    """Against a model so large that its edges are not heard. One receiver grazes the bottom."""
    time, receivers = Axis(95, -0.06, 0.004), [[300, 100], [300, 0], [0, 50], [150, 100]]

    def record(margin):
        depth = Axis(21 + margin * (2 - free), -5 * margin * (not free), 5)
        density = np.full((61 + 2 * margin, depth.n), 2000.0)
        density[0, -1] += 0.01  # not flat, so the model is run as it stands
        distance = Axis(len(density), -5 * margin, 5)
        earth = Earth(2000, depth, distance, vs=vs, density=density, free_surface=free)
        return gather(earth, [20, 90], receivers, ("fz", "vz" if vs else "p"), time, step=1e-3)

    assert error(record(0), record(75)) < 1e-3


def test_the_time_step_does_not_matter():
    earth = Earth(2000, Axis(11, 0, 10), Axis(1, 0, 10), free_surface=False)
    time, far = Axis(60, 0.38, 0.004), [[1000, 50]]
    large, small = (gather(earth, [0, 50], far, time=time, step=step) for step in (None, 5e-4))
    assert error(large, small) < 1e-3


def test_unequal_steps_in_kilometres():
    earth = Earth(2.0, Axis(67, 0, 0.003), Axis(51, 0, 0.006), density=1.0, free_surface=False)
    ours = gather(earth, SHOT / 1000, RECEIVERS / 1000)
    assert error(ours, direct(RECEIVERS - SHOT) / 1000) < 0.003


@pytest.mark.parametrize(("delay", "size"), [(0.0, 1e-20), (0.1, 1e20), (-0.02, 1.0)])
def test_a_users_wavelet_keeps_its_time_and_size(delay, size):
    axis = Axis(101, delay - 0.1, 0.003)
    wavelet = Wavelet(size * ricker(axis.values - delay, FREQUENCY), axis)
    earth = Earth(2000, DEPTH, DISTANCE, free_surface=False)
    later = Axis(TIME.n, TIME.origin + delay, TIME.step)
    ours = gather(earth, SHOT, RECEIVERS, time=later, wavelet=wavelet)
    assert error(ours / size, direct(RECEIVERS - SHOT)) < 0.003


def test_a_record_that_ends_in_an_arrival_is_right_to_its_last_sample():
    earth = Earth(2000, DEPTH, DISTANCE, free_surface=False)
    time = Axis(40, 0.06, 0.001)
    true = direct(RECEIVERS[:1] - SHOT, time=Axis(400, 0.06, 0.001))[:, :40]
    assert error(gather(earth, SHOT, RECEIVERS[:1], time=time), true) < 0.005


def test_coarse_sampling_is_filtered_and_not_aliased():
    earth = Earth(2000, DEPTH, DISTANCE, free_surface=False)
    ours = gather(earth, SHOT, RECEIVERS[:1], time=Axis(125, -0.4, 0.008))
    true = direct(RECEIVERS[:1] - SHOT, time=Axis(500, -0.4, 0.002))
    below_50_hz = np.s_[:, :50]
    assert error(np.fft.rfft(ours)[below_50_hz], np.fft.rfft(true)[below_50_hz] / 4) < 0.005


@pytest.mark.parametrize(("name", "water", "tide"), [("base", 1500, 0), ("repeat", 1488, 2)])
def test_seabed_gathers_of_another_modeller(shared, name, water, tide):
    depth = Axis(215, 0, 5)
    tops = np.array([[300], [480], [720], [960], [1020]]) + tide
    below = np.clip((depth.values - tops) / depth.step + 0.5, 0, 1)
    vp = np.array([water, 1650, 1900, 2200, 2050, 2600])
    density = np.array([1000, 1600, 1900, 2150, 2000, 2350])
    # A cell that an interface crosses gets the mean density and the mean compliance.
    density, compliance = (v[0] + np.diff(v) @ below for v in (density, 1 / (density * vp**2.0)))
    vp = (density * compliance) ** -0.5
    theirs = {c: vsm.read_survey(shared / "obc" / f"{name}-{c}.rsf") for c in ("p", "vz")}
    time, offsets, _ = theirs["p"][1]
    geometry = Geometry([0, 6], [[x, 296 + tide] for x in offsets.values])
    earth = Earth(vp, depth, Axis(1, 0, 5), density=density)
    ours = model_survey(earth, geometry, time, 25, channels=[("explosion", c) for c in theirs])
    for component, (true, _) in theirs.items():
        assert vsm.match(ours["explosion", component], true) >= 0.95
