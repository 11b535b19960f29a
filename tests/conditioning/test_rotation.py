import numpy as np
import pytest

import vsm
from support import assert_close, noise
from vsm.conditioning.rotation import orientation, polarisation, rotate


def test_a_vector_in_turned_axes():
    along, across = rotate([[3.0]], [[4.0]], np.degrees(np.arctan2(4, 3)))
    assert (along.item(), across.item()) == pytest.approx((5, 0), abs=1e-6)


def test_a_right_angle_exchanges_the_components_exactly():
    x, y = 1e20 * noise((2, 3, 9)), noise((2, 3, 9), 1)
    np.testing.assert_array_equal(rotate(x, y, 90), [y, -x])


def test_turning_back_restores_the_components():
    x, y = noise((2, 2, 3, 9))
    angles = 200 * noise((2, 3), 1)
    assert_close(np.array(rotate(*rotate(x, y, angles), -angles)), np.array([x, y]))


@pytest.mark.parametrize("scale", [1e-20, -1, 1e20])
def test_polarisation_points_down_whatever_the_amplitude(scale):
    rng = np.random.default_rng(0)
    azimuth, dip = rng.uniform(-180, 180, 50), rng.uniform(1, 89, 50)
    a, d = np.radians([azimuth, dip])[..., None]
    wave = scale * noise((50, 40))
    found = polarisation(
        wave * np.cos(d) * np.cos(a), wave * np.cos(d) * np.sin(a), wave * np.sin(d)
    )
    np.testing.assert_allclose(found, [azimuth, dip], atol=1e-3)


def test_polarisation_of_two_components_and_of_dead_traces():
    wave = noise(30) * [[1], [0]]
    np.testing.assert_allclose(polarisation(-wave, None, wave), [[0, 0], [135, 0]], atol=1e-6)
    np.testing.assert_allclose(polarisation(-wave, wave, None), [[-45, 0], [0, 0]], atol=1e-6)


def test_orientation_from_one_shot_and_without_a_vertical_component():
    geometry = vsm.Geometry([[-300, -300, 0]], [[0, 0, 400]] * 2)
    # The wave travels at 45°, which geophones turned by 25° and -125° see at 20° and 170°.
    seen, wave = np.radians([[[20], [170]]]), noise(30)
    x, y, z = np.cos(seen) * wave, np.sin(seen) * wave, np.ones_like(seen) * wave
    np.testing.assert_allclose(orientation(x, y, z, geometry), [-25, 125], atol=1e-4)
    np.testing.assert_allclose(orientation(x, y, None, geometry), [-25, -55], atol=1e-4)


def test_mismatches_are_refused():
    with pytest.raises(vsm.ParameterError, match=r"^y"):
        rotate(np.ones((2, 5)), np.ones((3, 5)), 0)
    with pytest.raises(vsm.ParameterError, match=r"^angle"):
        rotate(np.ones((2, 5)), np.ones((2, 5)), [1, 2, 3])
