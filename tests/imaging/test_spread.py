import tracemalloc

import numpy as np

from vsm import Axis
from vsm.imaging.rtm import ReverseTime
from vsm.imaging.spread import Spread
from vsm.imaging.velocity import Grid, LinearVelocity
from vsm.survey.geometry import line


def test_a_long_moving_spread_takes_little_memory_beside_its_table():
    shots, offset = Axis(3000, 500_000, -15), Axis(1000, -5000, 10)
    grid = Grid(Axis(2, 0, 10), Axis(2, 400_000, 200_000))
    tracemalloc.start()
    spread = Spread.moving(line(shots), offset, 0.0)
    ReverseTime(Axis(10, 0, 0.004), spread, grid, LinearVelocity(2000), zero_offset=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * spread.channels.nbytes
    x = shots.values[:, None] + offset.values
    np.testing.assert_array_equal(spread.receivers[spread.channels, 0], x)
    assert len(spread.receivers) == len(np.unique(x))
