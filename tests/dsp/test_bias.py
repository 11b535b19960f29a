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


@pytest.mark.parametrize("ramp_length", [0, 0.02])
def test_an_offset_in_a_short_gate_is_known_by_its_record(ramp_length):
    waves = np.broadcast_to(ricker(TIME - 0.5, 25), AXES.shape)
    gate = ramp(TIME, 0.45, 0.45 + ramp_length) * ramp(-TIME, -0.55, -0.55 + ramp_length)
    band = Spectrum(band=(5, 60))
    with pytest.warns(VsmWarning, match="sfvsgate debias=y"):
        vsm.correlate(waves + 0.3, AXES, incident=(waves + 0.3) * gate, spectrum=band)
    with warnings.catch_warnings(action="error"):
        vsm.correlate(waves + 0.3, AXES, incident=waves * gate, spectrum=band)


def test_the_cures_work(sh):
    gate = "sfvsgate tmin=0.2 tmax=0.8 taper=0.05 debias=y"
    for name, cube in (("raw", RAW), ("waves", WAVES)):
        vsm.write_rsf(f"{name}.rsf", cube, AXES)
        done = sh(f"< {name}.rsf sfvscorr debias=y incident=<(< {name}.rsf {gate}) > {name}-vs.rsf")
        assert not done.stderr
    assert_close(vsm.read_rsf("raw-vs.rsf")[0], vsm.read_rsf("waves-vs.rsf")[0], 1e-3)
    done = sh("< raw.rsf sfvsgate keep=all debias=y | sfnrms base=waves.rsf > n.rsf")
    assert "NRMS 0.00%" in done.stderr and "warning" not in done.stderr
