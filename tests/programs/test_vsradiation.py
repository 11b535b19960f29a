from dataclasses import replace

import numpy as np
import pytest

from support import assert_close, noise, survey_axes
from vsm import Axis, read_rsf, read_survey, write_rsf
from vsm.dsp.tapers import edge_taper
from vsm.redatuming.radiation import Correction, Radiation, combine_spectra, correct_radiation

AXES = survey_axes(40, 6, 50)
DOWN = noise(AXES.shape) * np.exp(-np.arange(50) / 4) * (np.arange(50) < 30)
GATED = DOWN * (np.arange(50) < 5)


@pytest.fixture
def survey(sh):
    """The upgoing field is the downgoing one, half as strong and ten samples later."""
    write_rsf("down.rsf", DOWN, AXES)
    write_rsf("gated.rsf", GATED, AXES)
    write_rsf("up.rsf", 0.5 * np.roll(DOWN, 10, axis=-1), AXES)
    sh("< up.rsf sfvscorr incident=gated.rsf lags=both taper=5 > vs.rsf")
    return read_survey("vs.rsf")


def test_each_virtual_sources_own_pattern_leaves_the_reflection(sh, survey):
    psf = "<(< down.rsf sfvscorr incident=gated.rsf lags=both taper=5)"
    options = "method=complex vel=20 eps=1e-5 freq=40 pattern=fk.rsf corrected=flat.rsf"
    sh(f"cat vs.rsf | sfvsradiation psf={psf} {options} memsize=0.3 | cat > out.rsf")
    corrected, axes = read_survey("out.rsf")
    assert axes == survey[1]
    phase = (np.pi * 40 * (axes.time.values - 0.04)) ** 2
    assert_close(corrected, 0.5 * np.eye(6)[..., None] * (1 - 2 * phase) * np.exp(-phase), 0.01)
    flat, (frequency, wavenumber, source) = read_rsf("flat.rsf")
    assert (frequency.unit, wavenumber.unit, source) == ("Hz", "1/m", axes.shot)
    at_peak = flat[..., round(40 / frequency.step)]
    assert np.ptp(at_peak) < 0.01 * at_peak.max()
    assert read_rsf("fk.rsf")[0].shape == flat.shape


def test_one_pattern_from_the_survey_with_the_phase_of_other_data(sh, survey):
    gathers, axes = survey
    other = noise(gathers.shape, 1)
    write_rsf("other.rsf", other, axes)
    sh("< vs.rsf sfvsradiation phase=other.rsf > hybrid.rsf")
    hybrid = combine_spectra(gathers, other, axes)
    assert_close(read_rsf("hybrid.rsf")[0], hybrid)
    options = "down=down.rsf incident=gated.rsf taper=5 pattern=fk.rsf memsize=0.3"
    sh(f"< vs.rsf sfvsradiation phase=other.rsf freq=30 {options} > out.rsf")
    radiation = Radiation.from_downgoing(DOWN, AXES, incident=GATED, taper=5)
    expected = correct_radiation(hybrid, axes, radiation, Correction(wavelet=30))
    assert_close(read_rsf("out.rsf")[0], expected)
    pattern, (frequency, wavenumber) = read_rsf("fk.rsf")
    along = np.exp(2j * np.pi * wavenumber.values[3] * AXES.receiver.values)
    wave = along[:, None] * np.exp(-2j * np.pi * frequency.values[9] * AXES.time.values)
    first, second = (np.sum(x * wave, axis=(1, 2)) for x in (GATED, DOWN))
    expected = abs(np.sum(edge_taper(40, 5) * first.conj() * second)) / 6
    assert pattern[3, 9] == pytest.approx(expected, rel=1e-5)


def test_bad_input(sh, survey):
    write_rsf("coarse.rsf", DOWN, replace(AXES, receiver=Axis(6, 0, 20)))
    write_rsf("areal.rsf", DOWN, replace(AXES, receiver=Axis(6, label="Receiver number")))
    for options, *words in [
        ("freq=30", "down", "is needed"),
        ("down=coarse.rsf", "down=coarse.rsf", "sampled every 20"),
        ("down=areal.rsf", "down=areal.rsf", "2D only"),
        ("down=vs.rsf", "down=vs.rsf", "psf="),
        ("psf=down.rsf", "psf=down.rsf", "lags=both"),
        ("psf=vs.rsf method=complex", "vel", "is needed"),
    ]:
        sh.fails(f"< vs.rsf sfvsradiation {options} > out.rsf", *words)


def test_the_complex_method_needs_the_positions_of_the_virtual_sources(sh, survey):
    def command(sources):
        correlate = f"sfvscorr incident=gated.rsf lags=both {sources}"
        sh(f"< up.rsf {correlate} > vs.rsf; < down.rsf {correlate} > psf.rsf")
        return "< vs.rsf sfvsradiation psf=psf.rsf method=complex vel=20 freq=40 > out.rsf"

    sh(command(""))
    every = read_rsf("out.rsf")[0]
    sh(command("sources=1:5:2"))
    assert_close(read_rsf("out.rsf")[0], every[1::2], 1e-4)
    sh.fails(command("sources=1,2,5"), "method=complex", "evenly spaced")
