from dataclasses import replace

import numpy as np
import pytest

import seabed
import vsm
from support import assert_close, noise, survey_axes
from vsm import Axes, Axis, ParameterError
from vsm.dsp.wavelet import ricker
from vsm.redatuming.radiation import Correction, Radiation, combine_spectra, correct_radiation


def spectrum_on(gather, axes, grid):
    """The f-k transform as a direct sum; a wave that moves along axis 2 has k > 0."""
    frequency, wavenumber = grid
    along = np.exp(2j * np.pi * np.outer(wavenumber.values, axes.receiver.values))
    return along @ gather @ np.exp(-2j * np.pi * np.outer(axes.time.values, frequency.values))


@pytest.mark.parametrize(("receivers", "samples"), [(8, 21), (9, 20)])
@pytest.mark.parametrize("size", [1e-20, 1e20])
def test_the_patterns_of_one_shot_are_those_of_the_paper(receivers, samples, size):
    axes = survey_axes(1, receivers, samples)
    down = size * noise(axes.shape[1:])
    gated = down * (np.arange(samples) < 8)
    for incident in (None, gated):
        pattern, grid = Radiation.from_downgoing(down, axes, incident=incident).pattern()
        first = down if incident is None else gated
        expected = abs(spectrum_on(first, axes, grid)) * abs(spectrum_on(down, axes, grid))
        assert_close(pattern, expected / receivers)


def test_the_mean_spread_is_the_mean_of_the_virtual_sources_own():
    axes = survey_axes(6, 5, 20)
    down, gated = noise(axes.shape, 1), noise(axes.shape, 2)
    options = {"lags": "both", "pairs": vsm.Pairs(max_offset=40), "shots": vsm.Shots(taper=2)}
    own = vsm.correlate(down, axes, incident=gated, **options)
    mean = Radiation.from_downgoing(down, axes, incident=gated, taper=2)
    assert_close(mean.spread[0], own.mean(axis=0))


AXES = Axes(Axis(101, -0.1, 0.004, "Lag"), Axis(31, 100, 10), Axis(2, 220, 50))


def event(position, time, wavelet=True):
    """A blob for each virtual source, `position` from it; without a `wavelet`, a spike."""
    x = (AXES.receiver.values - AXES.shot.values[:, None] - position)[..., None]
    t = AXES.time.values - time
    return np.exp(-((x / 30) ** 2)) * ricker(t, 30) if wavelet else (x == 0) * (abs(t) < 1e-6) * 1.0


def test_a_known_pattern_is_divided_out_with_its_scale():
    ghosts = [(0, 0, 4), (20, 0.04, 1), (-20, -0.04, 1)]
    spread = sum(a * event(x, t, wavelet=False) for x, t, a in ghosts)
    gathers = sum(a * event(x, 0.1 + t) for x, t, a in ghosts)
    gathers[1, 0] = 0
    corrected = correct_radiation(gathers, AXES, Radiation(spread, AXES), Correction(eps=1e-5))
    assert_close(corrected, event(0, 0.1), 1e-3)
    assert not corrected[1, 0].any()


def test_only_the_complex_method_removes_a_one_sided_ghost():
    ghosts = [(0, 0, 2), (20, 0.04, 1)]
    spread = Radiation(sum(a * event(x, t, wavelet=False) for x, t, a in ghosts), AXES)
    gathers = sum(a * event(x, 0.1 + t) for x, t, a in ghosts)
    options = Correction(eps=1e-5, velocity=100)
    assert vsm.nrms(correct_radiation(gathers, AXES, spread, options), event(0, 0.1)) > 20
    corrected = correct_radiation(gathers, AXES, spread, replace(options, method="complex"))
    assert vsm.nrms(corrected, event(0, 0.1)) < 1


@pytest.mark.parametrize(("sine", "kept"), [(0, 1), (0.6, 0.8), (-0.6, 0.8), (1.5, 0)])
def test_plane_waves_are_left_with_the_wavelet_and_the_obliquity(sine, kept):
    axes = Axes(Axis(301, -0.6, 0.004), Axis(121, -600, 10, "Offset"))
    x, t = axes.receiver.values[:, None], axes.time.values
    wave = (
        np.hanning(121)[:, None] * np.cos(2 * np.pi * 30 * (t - sine * x / 2000)) * np.hanning(301)
    )
    spike = Radiation((x == 0) * (abs(t) < 1e-6), axes)
    options = Correction(eps=1e-6, wavelet=30, velocity=2000, obliquity=1)
    gain = 2 / (np.sqrt(np.pi) * 30 * np.e) / 0.004  # of a Ricker wavelet at its peak frequency
    corrected = correct_radiation(wave, axes, spike, options)
    assert corrected[0, 60, 150] / gain == pytest.approx(kept, abs=0.01)


def test_the_hybrid_has_the_strength_of_one_and_the_place_of_the_other():
    combined = combine_spectra(3 * event(-20, 0.05), -event(20, 0.12), AXES)
    assert_close(combined, -3 * event(20, 0.12), 1e-3)


def central_gathers(up, down, axes, source, taper):
    options = {
        "lags": "both",
        "pairs": vsm.Pairs(sources=[source]),
        "shots": vsm.Shots(taper=taper),
    }
    gather, spread = (vsm.correlate(field, axes, incident=down, **options) for field in (up, down))
    return gather, Radiation(spread, vsm.virtual_axes(axes, lags="both", pairs=options["pairs"]))


def test_seabed_set_of_flat_layers_needs_only_one_pattern(shared):
    up, down = vsm.separate(*seabed.survey("base"), seabed.AXES)
    gather, own = central_gathers(up, down, seabed.AXES, seabed.CENTRE, seabed.TAPER)
    mean = Radiation.from_downgoing(down, seabed.AXES, taper=seabed.TAPER)
    options = Correction(wavelet=25, velocity=seabed.VELOCITY)
    shared_pattern = correct_radiation(gather, own.axes, mean, options)
    own_pattern = correct_radiation(gather, own.axes, own, replace(options, method="complex"))
    before, after, best = (
        vsm.match(x[0, 40:81, 449:][:, seabed.WINDOW], seabed.truth())
        for x in (gather, shared_pattern, own_pattern)
    )
    assert before < 0.87
    assert after > 0.98
    assert best > 0.99


def test_land_set_needs_each_virtual_sources_own_complex_pattern(shared):
    (p, axes), (vz, _) = (vsm.read_survey(shared / "land" / f"{x}.rsf") for x in ("p", "vz"))
    truth = vsm.read_rsf(shared / "land" / "truth.rsf")[0][25:56, 20:101]
    up, down = vsm.separate(p, vz, axes, velocity=2350, density=2200)
    gather, own = central_gathers(up, down, axes, 40, 15)
    scores = {}
    for method in ("amplitude", "complex"):
        options = Correction(wavelet=25, velocity=2350, method=method)
        corrected = correct_radiation(gather, own.axes, own, options)
        scores[method] = vsm.match(corrected[0, 25:56, 244:325], truth)
    assert scores["amplitude"] < 0.9
    assert scores["complex"] > 0.95


@pytest.mark.parametrize(
    ("axes", "words"),
    [
        (replace(AXES, time=Axis(101, 0, 0.004)), "both signs"),
        (replace(AXES, time=Axis(101, -0.1, 0.002)), "sampled every 0.002"),
        (replace(AXES, receiver=Axis(31, label="Receiver number")), "2D only"),
        (replace(AXES, shot=Axis(2, 200, 50)), "other virtual sources"),
    ],
)
def test_a_spread_that_does_not_fit_is_refused(axes, words):
    with pytest.raises(ParameterError, match=words):
        correct_radiation(event(0, 0), AXES, Radiation(event(0, 0), axes))
