"""The land survey of the outside data, and its score, as that folder's README defines them."""

from functools import cache

import vsm
from support import shared_data

VELOCITY, DENSITY, TAPER = 2350.0, 2200.0, 15


@cache
def separated():
    """The upgoing and downgoing fields, and their axes."""
    pressure, axes = vsm.read_survey(shared_data() / "land" / "p.rsf")
    vertical, _ = vsm.read_survey(shared_data() / "land" / "vz.rsf")
    return *vsm.separate(pressure, vertical, axes, velocity=VELOCITY, density=DENSITY), axes


def match(virtual):
    """The match of the central gather in 0.08-0.4 s, at offsets up to 150 m."""
    truth, _ = vsm.read_rsf(shared_data() / "land" / "truth.rsf")
    return vsm.match(virtual[40, 25:56, 20:101], truth[25:56, 20:101])
