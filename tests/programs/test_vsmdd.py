from dataclasses import replace

import pytest

import land
import vsm
from direct import direct_sum
from support import assert_close, noise, survey_axes
from vsm import Axis, Inversion, Shots

AXES = survey_axes(12, 5, 40)
UP, DOWN = noise(AXES.shape, 1), noise(AXES.shape, 2)


@pytest.fixture
def sh(sh):
    vsm.write_rsf("up.rsf", UP, AXES)
    vsm.write_rsf("down.rsf", DOWN, AXES)
    return sh


def test_the_land_survey_in_one_pipe(sh, shared):
    done = sh(
        f"< '{shared}/land/p.rsf' sfupdown vz='{shared}/land/vz.rsf' vel=2350 rho=2200 down=d.rsf |"
        "sfvsmdd down=d.rsf vel=2350 freq=30 taper=15 > vs.rsf"
    )
    virtual, axes = vsm.read_survey("vs.rsf")
    assert land.match(virtual) >= 0.99 and done.stderr == ""
    assert axes.shot == Axis(81, 300, 10, "Virtual source", "m")


def test_parameters_reach_the_core_and_the_point_spread_function_is_written(sh):
    sh(
        "< up.rsf sfvsmdd down=<(< down.rsf sfvsgate tmin=0 tmax=1 taper=0) vel=3000 angle=60 "
        "eps=0.01 decay=2 reciprocal=y causal=y half=even maxlag=0.08 psf=psf.rsf > vs.rsf"
    )
    inversion = Inversion(3000, 60, 0.01, 2, reciprocal=True, causal=True)
    expected = vsm.deconvolve_multidimensional(
        UP, DOWN, AXES, inversion=inversion, max_lag=0.08, shots=Shots(half="even")
    )
    assert_close(vsm.read_survey("vs.rsf")[0], expected)
    assert_close(expected, expected.swapaxes(0, 1), 1e-3)
    assert_close(vsm.read_survey("psf.rsf")[0], direct_sum(DOWN[::2], DOWN[::2], range(-20, 21)))


def test_what_the_method_cannot_use_is_refused(sh):
    vsm.write_rsf("fewer.rsf", DOWN[:, 1:], replace(AXES, receiver=AXES.receiver[1:]))
    sh.fails("< up.rsf sfvsmdd down=fewer.rsf vel=3000 > vs.rsf", "down=fewer.rsf", "axis 2")
    sh.fails("< up.rsf sfvsmdd vel=3000 > vs.rsf", "down: is needed")
    vsm.write_rsf("area.rsf", UP, replace(AXES, receiver=Axis(5, label="Receiver number")))
    sh.fails("< area.rsf sfvsmdd down=area.rsf vel=3000 > vs.rsf", "vel=3000", "2D only")
    sh.fails("< up.rsf sfvsmdd down=down.rsf vel=3000 causal=y memsize=0.1 > vs.rsf", "causal")
