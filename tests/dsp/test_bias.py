"""Constant offsets are found where they are, nowhere else, and never spoil a method in silence."""

import warnings

import numpy as np
import pytest

import vsm
from direct import direct_sum
from support import assert_close, noise, survey_axes
from vsm import Shots, Spectrum, VsmWarning
from vsm.dsp.bias import debiased
from vsm.dsp.tapers import ramp
from vsm.dsp.wavelet import ricker

AXES = survey_axes(8, 4, 500)
TIME = AXES.time.values
WAVES = noise(AXES.shape) - noise(AXES.shape).mean(axis=-1, keepdims=True)
RAW = WAVES + np.float32([0.7, -3, 0, 2000])[:, None]
GATE = ramp(TIME, 0.2, 0.25) * ramp(-TIME, -0.8, -0.75)


@pytest.mark.parametrize("samples", [1, 7, 40, 100, 1000])
def test_noise_is_left_exactly_as_it_is(samples):
    traces = noise((5000, samples), samples)
    assert debiased(traces) is traces


def test_one_sided_pulses_are_not_offsets():
    widths = np.geomspace(0.004, 0.2, 30)[:, None]
    pulses = np.exp(-(((TIME - 1) / widths) ** 2)).astype(np.float32)
    for traces in (pulses, pulses + 0.01 * noise(pulses.shape)):
        assert debiased(traces) is traces


def test_a_slight_offset_shows_beside_a_transient_and_padding_stays_zero():
    wave = ricker(TIME - 0.5, 25).astype(np.float32)
    assert_close(debiased(wave + np.float32(0.01)), wave)
    assert_close(debiased((wave + np.float32(5)) * (TIME < 1.5)), wave)


@pytest.mark.parametrize(
    "options",
    [
        {"spectrum": Spectrum(band=(1, 2, 40, 60))},
        {"spectrum": Spectrum(method="deconvolution")},
        {"spectrum": Spectrum(method="coherence")},
        {"spectrum": Spectrum(wavelet=25)},
        {"spectrum": Spectrum(debias=True)},
        {"norm": "rms"},
    ],
)
def test_every_method_gives_what_centred_traces_give(options):
    with warnings.catch_warnings(action="error"):
        assert_close(
            vsm.correlate(RAW, AXES, **options), vsm.correlate(WAVES, AXES, **options), 1e-3
        )
    with pytest.warns(VsmWarning, match="sfvsgate debias=y"):
        vsm.correlate(WAVES, AXES, incident=RAW * GATE, **options)


def test_the_plain_sum_stays_a_plain_sum_and_warns():
    with pytest.warns(VsmWarning, match="constant offsets.*debias=y"):
        plain = vsm.correlate(RAW, AXES, max_lag=0.02)
    assert_close(plain, direct_sum(RAW, RAW, range(6)))
    with warnings.catch_warnings(action="error"):
        vsm.correlate(RAW, AXES, spectrum=Spectrum(debias=False))
        vsm.correlate(RAW, AXES, shots=Shots(mask=np.tile([0, 0, 1, 0], (8, 1))))


@pytest.mark.filterwarnings("ignore:over 2%")
def test_both_deconvolutions_give_what_centred_traces_give():
    mdd = vsm.deconvolve_multidimensional
    assert_close(mdd(RAW[::-1], RAW, AXES), mdd(WAVES[::-1], WAVES, AXES), 1e-3)
    assert_close(vsm.deconvolve_source(RAW, AXES), vsm.deconvolve_source(WAVES, AXES), 1e-3)
    with pytest.warns(VsmWarning, match="sfvsgate debias=y"):
        vsm.deconvolve_source(RAW * GATE, AXES)


def test_workers_do_not_swallow_the_warning(sh):
    vsm.write_rsf("raw.rsf", RAW, AXES)
    assert "constant offsets" in sh("< raw.rsf sfvscorr workers=1 > vs.rsf").stderr
