"""Up and down along a well, against waves that were made apart."""

import tracemalloc

import numpy as np
import pytest

from support import noise
from vsm import Axes, Axis, Geometry, VsmWarning
from vsm.conditioning.downhole import WellSplitter
from vsm.survey.geometry import located
from wells import ray_times, ricker

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")

TIME = Axis(400, 0, 0.002, "Time", "s")
DEPTHS = 280 + 10.0 * np.arange(41)
RNG = np.random.default_rng(0)


def waves(depths, reflection=0.25):
    """Two reflections, which go up; and a spreading wave, its multiple and a slow wave."""
    times = ray_times(Geometry([[0, 0]], np.column_stack([0 * depths, depths])))[0]
    down = ricker(times, TIME) - 0.4 * ricker(times + 0.11, TIME)
    down += 0.4 * ricker(0.1 + depths / 1200, TIME, 25)
    back = 2 * times.max() + 0.02 - times
    up = reflection * (ricker(back, TIME) - 0.7 * ricker(back + 0.11, TIME))
    return (900 / (1600 - depths))[:, None] * up, (300 / depths)[:, None] * down


def split(gather, depths):
    geometry = Geometry([[0, 0]], np.column_stack([0 * depths, depths]))
    splitter = WellSplitter(located(Axes(TIME, Axis(len(depths))), geometry))
    up = splitter.upgoing(gather[None].astype(np.float32))[0]
    splitter.warn()
    return up


def decibels(found, true):
    return 20 * np.log10(np.linalg.norm(found - true) / np.linalg.norm(true))


@pytest.mark.parametrize(
    ("depths", "gains", "reflection", "error"),
    [
        pytest.param(DEPTHS, 1, 0.25, -24, id="even"),
        pytest.param(DEPTHS, 1, 3, -30, id="mostly up"),
        pytest.param(DEPTHS[::-1], 1, 0.25, -24, id="deepest first"),
        pytest.param(DEPTHS + RNG.uniform(-4, 4, 41), 1, 0.25, -22, id="uneven"),
        pytest.param(DEPTHS, RNG.uniform(0.7, 1.3, (41, 1)), 0.25, -22, id="coupling"),
        pytest.param(DEPTHS, np.arange(41)[:, None] % 7 > 0, 0.25, -20, id="dead"),
        pytest.param(280 + 2.0 * np.arange(200), 1, 0.25, -22, id="fibre"),
    ],
)
def test_the_upgoing_waves_come_out(depths, gains, reflection, error):
    up, down = (gains * wave for wave in waves(depths, reflection))
    found = split(up + down, depths)
    assert decibels(found, up) < error
    assert not found[~up.any(axis=1)].any()


def test_nothing_comes_up_of_waves_that_go_down():
    _, down = waves(DEPTHS)
    assert np.linalg.norm(split(down, DEPTHS)) < 0.003 * np.linalg.norm(down)


def test_a_broken_level_does_not_spread():
    up, down = waves(DEPTHS)
    data, others = up + down, np.arange(41) != 17
    data[17] = 50 * noise(TIME.n)
    assert decibels(split(data, DEPTHS)[others], up[others]) < -15


@pytest.mark.parametrize(
    ("depths", "words"), [(280 + 30.0 * np.arange(15), "wavelength"), (DEPTHS[:8] / 5, "moveout")]
)
def test_it_says_when_they_cannot_be_told_apart(depths, words):
    with pytest.warns(VsmWarning, match=words):
        split(sum(waves(depths)), depths)


@pytest.mark.parametrize("step", [2, 30])
def test_it_takes_no_more_memory_than_is_planned(step):
    depths = Axis(400 // step, 280, step, "Depth", "m")
    splitter, data = WellSplitter(Axes(TIME, depths)), np.float32(sum(waves(depths.values)))
    tracemalloc.start()
    splitter.upgoing(data[None])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < splitter.workspace * data.nbytes
