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
    sh.fails("< area.rsf sfvsmdd down=area.rsf vel=3000 > vs.rsf", "vel=3000", "give rec=")
    sh.fails("< up.rsf sfvsmdd down=down.rsf vel=3000 causal=y memsize=0.1 > vs.rsf", "causal")


@pytest.mark.parametrize("causal", [False, True])
@pytest.mark.parametrize(("up", "down"), [(1e20, 1), (1e-20, 1), (1e-15, 1e15), (1e12, 1e-12)])
def test_the_two_fields_may_differ_by_any_factor(up, down, causal):
    options = {"inversion": Inversion(causal=causal), "wavelet": 30}
    expected = vsm.deconvolve_multidimensional(UP, DOWN, AXES, **options).astype(float)
    scaled = vsm.deconvolve_multidimensional(up * UP, down * DOWN, AXES, **options)
    assert_close(scaled, expected * up / down, 1e-3)


def test_a_downgoing_field_whose_products_vanish_is_refused():
    with pytest.raises(vsm.ParameterError, match="beyond single precision"):
        vsm.deconvolve_multidimensional(UP, 1e-23 * DOWN, AXES)


def test_offsets_a_mask_and_positions_reach_the_core(sh):
    numbered = replace(AXES, receiver=Axis(5, label="Receiver number"))
    vsm.write_rsf("up.rsf", UP, numbered)
    vsm.write_rsf("down.rsf", DOWN, numbered)
    vsm.write_rsf("rec.rsf", [[500_000 + 6 * i, 8 * i, 90] for i in range(5)])
    mask = noise((12, 5), 3) > -1.5
    vsm.write_rsf("mask.rsf", mask * 1.0)
    command = "< up.rsf sfvsmdd down=down.rsf"
    done = sh(f"{command} vel=3000 rec=rec.rsf mask=mask.rsf maxoffset=10 psf=psf.rsf > vs.rsf")
    options = {"inversion": Inversion(3000), "shots": Shots(mask=mask)}
    pairs = vsm.Pairs(max_offset=10)
    expected = vsm.deconvolve_multidimensional(UP, DOWN, AXES, pairs=pairs, **options)
    assert_close(vsm.read_survey("vs.rsf")[0], expected, 1e-4)
    assert vsm.read_survey("psf.rsf")[0].shape == (5, 3, 79) and not done.stderr
    assert "sfvsudd" in sh(f"{command} > vs.rsf").stderr


@pytest.mark.parametrize(
    "command",
    [
        "sfvsmdd down=km.rsf vel=1500",
        "sfupdown vz=km.rsf",
        "sfvsgate vel=1500",
        "sfvscorr lags=both | sfvsradiation down=km.rsf vel=1500",
    ],
)
def test_kilometres_without_a_unit_are_reported(sh, command):
    vsm.write_rsf("km.rsf", DOWN, [AXES.time, Axis(5, 0, 0.0125), Axis(12, 0, 0.025)])
    assert "0.0125 apart have no unit" in sh(f"< km.rsf {command} > out.rsf").stderr
