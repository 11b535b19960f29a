import numpy as np
import pytest
from matplotlib.transforms import Affine2D

from vsm import Axis
from vsm.plot.wiggles import Wiggles


def outlines(trace, points_per_sample):
    """The line and the lobes in points, for a swing of 10 points about 100."""
    artist = Wiggles(trace[None], Axis(len(trace)), np.array([100.0]), 10.0, False)
    artist.set_transform(Affine2D().scale(1, points_per_sample))
    return [path.vertices for path in next(artist._outlines(0.1))]


@pytest.mark.parametrize("period", [5, 12, 80])
def test_the_line_follows_the_wave_between_samples(period):
    line, lobes = outlines(np.cos(2 * np.pi * np.arange(241) / period), 2.0)
    fine = np.linspace(0, 480, 4000)
    error = np.interp(fine, line[:, 1], line[:, 0]) - 100 - 10 * np.cos(np.pi * fine / period)
    slope = 10 * np.pi / period * np.sin(np.pi * fine / period)
    assert np.abs(error / np.hypot(1, slope)).max() < 0.2
    assert lobes[:, 0].min() == 100
    assert np.trapezoid(lobes[:, 0] - 100, lobes[:, 1]) == pytest.approx(4800 / np.pi, rel=0.03)


def test_a_spike_keeps_its_height_and_does_not_ring():
    line, _ = outlines(np.eye(101)[50], 3.0)
    assert (line[:, 0].min(), line[:, 0].max()) == (100, 110)
    assert len(line) < 10
