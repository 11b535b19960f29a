import numpy as np
import pytest

from vsm import read_rsf

PLAN = "sfvsaperture vel=2000 grad=0.5"


def test_a_vertical_flank_needs_the_ray_that_turns_at_it(sh):
    # The arc is centred where the velocity would be zero, 4000 m above the surface.
    said = sh(f"{PLAN} depth=1000 dip=90 distance=1400 crossing=z.rsf > x.rsf").stderr
    assert "shoot at 1600 m from the well" in said
    np.testing.assert_allclose([read_rsf(name)[0][0] for name in ("x.rsf", "z.rsf")], [1600, 800])


def test_the_chart_marks_what_no_shot_lights(sh):
    sh(f"{PLAN} depth=1000 ddepth=3500 ndepth=2 dip=0 ddip=90 ndip=3 > chart.rsf")
    chart, (depth, dip) = read_rsf("chart.rsf")
    assert (depth.label, dip.label) == ("Depth", "Dip")
    np.testing.assert_allclose(chart, [[0, 0], [3000, 7500], [1e30, 1e30]], rtol=1e-6)


def test_the_fan_joins_each_shot_to_its_receiver(sh):
    sh(f"{PLAN} depth=2000 dip=100 distance=900 r0=1500 dr=500 nr=4 rays=fan.rsf > x.rsf")
    fan = read_rsf("fan.rsf")[0]
    np.testing.assert_allclose(fan[:, 0, 0], read_rsf("x.rsf")[0].ravel(), rtol=1e-6)
    np.testing.assert_allclose(fan[:, -1, 1], [1500, 2000, 2500, 3000], rtol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("dip=90", "depth: is needed"),
        ("depth=-5 dip=90", "depth=-5: must not be negative"),
        ("depth=5 dip=170 ndip=20", "dip=170: must be from -180 to 180"),
        ("depth=5 dip=90 ndepth=3", "ddepth: is needed"),
        ("depth=5 dip=90 rays=fan.rsf", "rays=fan.rsf: needs"),
    ],
)
def test_bad_parameters(sh, arguments, words):
    sh.fails(f"{PLAN} {arguments} > x.rsf", words)
