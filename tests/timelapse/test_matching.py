"""Matching filters undo a known distortion, and keep a known change below their window."""

from itertools import product

import numpy as np
import pytest

import seabed
import vsm
from support import assert_close, noise, survey_axes
from vsm.dsp.wavelet import ricker
from vsm.timelapse.matching import apply_filters, matching_filters

AXES = survey_axes(2, 20, 400)
TIME = AXES.time.values
ABOVE, BELOW = (0.1, 0.9), slice(250, 350)
pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")


def earth():
    spectra = np.fft.rfft(noise(AXES.shape)) * np.fft.rfft(ricker(TIME - 0.1, 25))
    return np.fft.irfft(spectra)


def recorded_otherwise(cube):
    """With another gain, 3 ms late, turned by 30° and with a duller spectrum."""
    hertz = np.fft.rfftfreq(1024, 0.004)
    response = 1.6 * np.exp(-2j * np.pi * hertz * 0.003 + 1j * np.radians(30) - hertz / 80)
    return np.fft.irfft(np.fft.rfft(cube, 1024) * response)[..., : cube.shape[-1]]


def matched(monitor, base, **options):
    return apply_filters(monitor, AXES, matching_filters(monitor, base, AXES, **options))


@pytest.mark.parametrize("per", ["trace", "gather", "survey"])
@pytest.mark.parametrize(
    ("levels", "frequency"),
    [((0, 0), 35), *product([(0, 0), (0.2, 0.2), (0.3, 0)], [18, 25])],
)
def test_a_true_change_below_the_window_is_kept(per, levels, frequency):
    base = earth()
    change = np.broadcast_to(base.std() * ricker(TIME - 1.2, frequency), AXES.shape)
    errors = [level * base.std() * noise(AXES.shape, i + 1) for i, level in enumerate(levels)]
    monitor = recorded_otherwise(base + change) + errors[0]
    filters = matching_filters(monitor, base + errors[1], AXES, time=ABOVE, per=per)
    kept = apply_filters(recorded_otherwise(change), AXES, filters)
    assert 0.95 < np.vdot(kept, change) / np.vdot(change, change) < 1.05
    clean = apply_filters(recorded_otherwise(base), AXES, filters)
    assert vsm.nrms(clean[..., BELOW], base[..., BELOW]) < (15 if any(levels) else 1.5)


def test_nothing_below_the_window_reaches_the_design():
    base = earth()
    monitor = recorded_otherwise(base)
    other = np.where(TIME > 0.901, noise(AXES.shape), monitor)
    designs = [matching_filters(x, base, AXES, time=ABOVE) for x in (monitor, other)]
    assert_close(*designs)


def test_a_broken_trace_does_not_decide_a_gathers_filter_and_dead_ones_stay_dead():
    base = earth()
    monitor = recorded_otherwise(base)
    monitor[:, 3], monitor[:, 4] = 1000 * noise((2, 400)), 0
    result = matched(monitor, base, time=ABOVE)
    assert vsm.nrms(result[:, 5:, BELOW], base[:, 5:, BELOW]) < 3 and not result[:, 4].any()


def test_unrelated_surveys_are_left_alone_with_a_warning():
    monitor = noise(AXES.shape, 1)
    with pytest.warns(vsm.VsmWarning, match="2 of 2 filters"):
        assert_close(matched(monitor, noise(AXES.shape, 2), time=ABOVE), monitor)


def test_the_seabed_reservoirs_change_is_kept(shared):
    base, monitor = (seabed.gather(f"truth-{name}")[None, 160:201] for name in ("base", "monitor"))
    axes = survey_axes(1, 41, base.shape[-1])
    other = recorded_otherwise(monitor)
    filters = matching_filters(other, base, axes, time=(0.15, 0.6))
    found, true = (
        (x - base)[..., seabed.WINDOW] for x in (apply_filters(other, axes, filters), monitor)
    )
    assert np.vdot(found, true) / np.vdot(true, true) > 0.95 and vsm.nrms(found, true) < 10
