import json

import numpy as np
import pytest
from scipy.special import hankel2

import seabed
import vsm
from support import assert_close
from vsm import Layers, layered_survey

TIME = vsm.Axis(200, -0.06, 0.004)
OFFSETS = np.array([0.0, 37.5, 200.0, 410.0])


def model(layers, source, receiver, offsets=OFFSETS, time=TIME, **options):
    geometry = vsm.Geometry([[0, source]], [[x, receiver] for x in offsets])
    return np.array(layered_survey(layers, geometry, time, 25, **options))[:, 0]


def line_sources(images, time=TIME):
    """Pressure and vz in water, from each (strength, height above the receivers)."""
    n = 8192
    omega = 2 * np.pi * np.fft.rfftfreq(n, time.step)[1:]
    pulse = vsm.Wavelet.ricker(25, time.step).spectrum(n, time.step)[1:]
    spectra = np.zeros((2, len(OFFSETS), n // 2 + 1), complex)
    for strength, height in images:
        r = np.hypot(OFFSETS, height)[:, None]
        source = strength * omega / 4 * pulse * np.exp(1j * omega * time.origin)
        spectra[0, :, 1:] += 1000 * source * hankel2(0, omega * r / 1500)
        spectra[1, :, 1:] -= 1j / 1500 * source * hankel2(1, omega * r / 1500) * height / r
    return np.fft.irfft(spectra)[..., : time.n]


def assert_fields(actual, expected, tolerance=3e-4):
    for ours, theirs in zip(actual, expected, strict=True):
        assert_close(ours, theirs, tolerance)


@pytest.mark.parametrize("time", [TIME, vsm.Axis(101, 0.15, 0.002)])
@pytest.mark.parametrize("receiver", [10, 300])
def test_water_alone_gives_the_line_source(time, receiver):
    fields = model(Layers([0], [1500], [1000]), 100, receiver, time=time, free_surface=False)
    assert_fields(fields, line_sources([(1, receiver - 100)], time), 2e-3)


def test_a_change_of_density_alone_gives_a_series_of_images():
    r, depth = 1 / 3, 100
    images = [
        (strength * (-r) ** bounce, height + np.sign(height) * 2 * depth * bounce)
        for bounce in range(8)
        for strength, height in [(1, 70), (-1, 90), (r, -110), (-r, -130)]
    ]
    layers = Layers([0, depth], [1500, 1500], [1000, 2000])
    assert_fields(model(layers, 10, 80), line_sources(images))
    assert_fields(model(layers, 10, 80, direct=False), line_sources(images[1:]))


def test_matches_the_outside_finite_difference_gathers(shared):
    layers = Layers(
        [0, 300, 480, 720, 960, 1020],
        [1500, 1650, 1900, 2200, 2050, 2600],
        [1000, 1600, 1900, 2150, 2000, 2350],
    )
    offsets = np.arange(-600, 601, 50)
    for ours, name in zip(
        model(layers, 6, 296, offsets, seabed.AXES.time), ("p", "vz"), strict=True
    ):
        assert vsm.match(ours, seabed.gather(f"base-{name}")[120:241:5]) > 0.98


def test_a_solid_of_almost_no_rigidity_is_a_fluid():
    stack = [0, 100, 180, 300], [1500, 1700, 2100, 1900], [1000, 1600, 2000, 1800]
    solid = model(Layers(*stack, [0, 2, 2, 2]), 10, 100)
    assert_fields(solid, model(Layers(*stack), 10, 100), 5e-3)


def test_an_elastic_seabed_reflects_plane_waves_by_the_textbook():
    # Summing a gather along t = p·x picks out one plane wave. The extra interface has no contrast.
    layers = Layers([0, 100, 150], [1500, 1800, 1800], [1000, 1900, 1900], [0, 900, 900])
    offsets, time = np.arange(-1500, 1501, 10.0), vsm.Axis(400, -0.1, 0.004)
    p, vz = np.fft.rfft(model(layers, 10, 100, offsets, time, free_surface=False))[..., 40]
    for slowness in (0, 2e-4, 4e-4):
        cosines = np.sqrt(1 - (slowness * np.array([1500, 1800, 900])) ** 2)
        double = 2 * np.arccos(cosines[2])
        expected = 1900 * (
            1800 / cosines[1] * np.cos(double) ** 2 + 900 / cosines[2] * np.sin(double) ** 2
        )
        stack = np.hanning(len(offsets)) * np.exp(2j * np.pi * 25 * slowness * offsets)
        assert (p @ stack) / (vz @ stack) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (([10, 20], [1, 1], [1, 1]), "tops"),
        (([0, 20], [1], [1, 1]), "velocity"),
        (([0, 20], [1, 1], [1, 0]), "density"),
        (([0, 20], [2, 2], [1, 1], [1, 1]), "shear"),
    ],
)
def test_refuses_senseless_layers(arguments, name):
    with pytest.raises(vsm.ParameterError, match=name):
        Layers(*arguments)


@pytest.mark.parametrize(("receiver", "problem"), [(120, "one depth"), (10, "too near")])
def test_refuses_receivers_that_it_cannot_model(receiver, problem):
    with pytest.raises(vsm.ParameterError, match=problem):
        model(Layers([0, 100], [1500, 2000], [1000, 2000]), 10, receiver)


SHOTS = np.array([[0.0, 0.0], [130.0, -75.0], [-310.0, 222.0], [9000.0, 0.0]])
NODES = np.array([[0.0, 0.0], [40.0, 170.0]])


def model_3d(
    layers, source, receiver, shots=SHOTS, nodes=NODES, time=TIME, frequency=25, **options
):
    geometry = vsm.Geometry(
        np.insert(shots, 2, source, axis=1), np.insert(nodes, 2, receiver, axis=1)
    )
    return vsm.layered_survey_3d(layers, geometry, time, frequency, **options)


def point_sources(images, time=TIME):
    """Pressure, vx, vy and vz in water, from each (strength, height above the receivers)."""
    fields = np.zeros((4, len(SHOTS), len(NODES), time.n))
    for strength, height in images:
        apart = np.insert(NODES - SHOTS[:, None], 2, height, axis=2)
        r = np.linalg.norm(apart, axis=2, keepdims=True)
        u = np.pi * 25 * (time.values - r / 1500)
        q = strength * (1 - 2 * u**2) * np.exp(-(u**2))
        rate = strength * np.pi * 25 * (4 * u**3 - 6 * u) * np.exp(-(u**2))
        fields[0] += 1000 * rate / (4 * np.pi * r)
        outward = (rate / 1500 + q / r) / (4 * np.pi * r)
        fields[1:] += np.moveaxis(apart / r, 2, 0)[..., None] * outward
    return fields


@pytest.mark.parametrize("time", [TIME, vsm.Axis(101, 0.15, 0.002)])
def test_water_alone_gives_the_point_source_and_its_ghost(time):
    water = Layers([0], [1500], [1000])
    assert_fields(
        model_3d(water, 8, 300, time=time), point_sources([(1, 292), (-1, 308)], time), 5e-4
    )
    alone = model_3d(water, 300, 80, time=time, free_surface=False)
    assert_fields(alone, point_sources([(1, -220)], time), 5e-4)


def test_a_point_source_over_a_change_of_density_gives_a_series_of_images():
    r, depth = 1 / 3, 100
    images = [
        (strength * (-r) ** bounce, height + np.sign(height) * 2 * depth * bounce)
        for bounce in range(8)
        for strength, height in [(1, 70), (-1, 90), (r, -110), (-r, -130)]
    ]
    fields = model_3d(Layers([0, depth], [1500, 1500], [1000, 2000]), 10, 80)
    assert_fields(fields, point_sources(images), 5e-4)


def test_a_node_on_a_solid_seabed_moves_with_the_ground():
    # Summing a carpet along t = p·x picks out one plane wave.
    layers, time = (
        Layers([0, 100], [1500, 1800], [1000, 1900], [0, 900]),
        vsm.Axis(160, -0.1, 0.008),
    )
    x = np.arange(-1000, 1001, 25.0)
    shots = np.stack(np.meshgrid(x, x), axis=-1).reshape(-1, 2)
    fields = model_3d(layers, 10, 100, shots, NODES[:1], time, 15, free_surface=False)
    p, vx, vy, vz = (field[:, 0] @ np.exp(-2j * np.pi * 20 * time.values) for field in fields)
    taper, slowness = np.outer(np.hanning(len(x)), np.hanning(len(x))).ravel(), 3e-4
    stack = taper * np.exp(-2j * np.pi * 20 * slowness * (shots @ [0.6, 0.8]))
    # With no shear stress on top, the ground's motion has these ratios to the pressure.
    qp, qs = np.sqrt(1 / np.array([1800, 900]) ** 2 - slowness**2)
    bent = qs**2 - slowness**2
    rayleigh = 1900 * 900**2 * (bent**2 + 4 * slowness**2 * qp * qs)
    along, down = slowness * (bent - 2 * qp * qs) / rayleigh, qp / 900**2 / rayleigh
    found = np.array([vx, vy, vz]) @ stack / (p @ stack)
    np.testing.assert_allclose(found, [0.6 * along, 0.8 * along, down], atol=0.01 * down)


def test_matches_the_outside_node_gathers(shared):
    earth = json.loads((shared / "nodes/earth.json").read_text())
    thickness, vp, vs, rho = np.array(earth["thickness, vp, vs, rho"]).T
    tops = earth["depth"] + np.cumsum(thickness) - thickness
    layers = Layers([0, *tops], [1500, *vp], [1000, *rho], [0, *vs])
    shots = np.column_stack([-np.arange(0, 801, 50.0), np.zeros(17)])
    # Their earth attenuates, which matters once the S waves arrive, after a second.
    fields = model_3d(layers, 8, tops[0], shots, NODES[:1], vsm.Axis(120, 0, 0.008), 15)
    for ours, name in zip(fields[:2] + fields[3:], ("p", "vr", "vz"), strict=True):
        theirs = vsm.read_rsf(shared / f"nodes/base-{name}.rsf")[0][:161:10, :120]
        assert vsm.match(ours[:, 0], theirs) > 0.999
