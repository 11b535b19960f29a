import numpy as np
import pytest

import vsm
from vsm.survey.traveltimes import direct_times


def test_straight_rays_over_an_area():
    geometry = vsm.Geometry([[0, 0, 0], [30, 0, 120]], [[30, 40, 120]])
    np.testing.assert_allclose(direct_times(geometry, 10), [[13], [4]])


@pytest.mark.parametrize("gradient", [0.4, 1.6, -0.3])
def test_turning_rays_match_a_ray_traced_in_small_steps(gradient):
    x, z, angle, step = 0.0, 100.0, np.radians(50), 1e-4
    for _ in range(15_000):
        speed = 1800 + gradient * z
        x, z = x + step * speed * np.sin(angle), z + step * speed * np.cos(angle)
        angle += step * gradient * np.sin(angle)
    times = direct_times(vsm.Geometry([0, 100], [x, z]), 1800, gradient=gradient)
    assert times.item() == pytest.approx(1.5, rel=2e-4)


def test_a_velocity_that_runs_out_is_refused():
    with pytest.raises(vsm.ParameterError, match="gradient"):
        direct_times(vsm.Geometry([0, 0], [0, 1000]), 1500, gradient=-2)
