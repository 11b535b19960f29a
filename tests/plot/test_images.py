import numpy as np

from vsm.plot.images import color_map, resampled


def test_shrinking_averages_instead_of_aliasing():
    rows = np.tile([[1.0], [-1.0]], (500, 1)) + np.arange(1000)[:, None]
    np.testing.assert_allclose(resampled(rows, 0, 0, 100)[:, 0], 4.5 + 10 * np.arange(100))


def test_magnifying_keeps_samples_at_their_coordinates():
    fine = resampled(np.arange(20.0)[None], 1, 60, 200)[0]
    np.testing.assert_allclose(fine[1::3], np.arange(20), atol=1e-12)


def test_angles_are_never_mixed():
    angles = np.tile([180.0, -180.0], (1, 50))
    assert set(resampled(angles, 1, 0, 33, mix=False).flat) == {180, -180}


def test_zero_is_white_in_a_diverging_map():
    np.testing.assert_allclose(color_map("seismic")(0.5), 1)
