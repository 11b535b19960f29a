"""Monitors are evaluated analytically at shifted times, so no interpolation makes the truth."""

import numpy as np
import pytest

from support import assert_close, noise, survey_axes
from vsm import ParameterError, VsmWarning, align, nrms, time_shifts
from vsm.dsp.tapers import edge_taper
from vsm.dsp.wavelet import ricker
from vsm.timelapse.lag_scan import LagScan

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")


def reflections(axes, delay=0.0, *, events=120, frequency=25):
    """Random Ricker events, read `delay` seconds later: a base for which the monitor is late."""
    rng = np.random.default_rng(0)
    shape = (*axes.shape[:2], 1, events)
    times = rng.uniform(-0.1, axes.time.last + 0.1, shape)
    at = np.broadcast_to(axes.time.values + delay, axes.shape)[..., None]
    return (rng.standard_normal(shape) * ricker(at - times, frequency)).sum(axis=-1)


@pytest.mark.parametrize(("dt", "frequency"), [(0.004, 25), (0.001, 25), (0.004, 45)])
def test_local_shifts_to_a_tenth_of_a_sample(dt, frequency):
    axes = survey_axes(2, 3, round(1 / dt) + 1, dt=dt)
    true = 0.002 * np.sin(2 * np.pi * 0.7 * axes.time.values + np.arange(3)[:, None])
    monitor, base = (reflections(axes, d, frequency=frequency) for d in (0, true))
    shifts = time_shifts(1.7 * monitor, base, axes, max_shift=0.004)
    inner = slice(round(0.05 / dt), -round(0.05 / dt))
    assert abs(shifts - true)[..., inner].max() < 0.1 * dt
    assert nrms(monitor, base) > 20
    assert nrms(align(monitor, axes, shifts)[..., inner], base[..., inner]) < 1.5


@pytest.mark.parametrize("size", [1e-20, 1, 1e20])
@pytest.mark.parametrize("window", [None, 0.1])
def test_statics_of_several_periods_at_any_amplitude(size, window):
    axes = survey_axes(2, 4, 250)
    true = np.random.default_rng(1).uniform(-0.09, 0.09, (2, 4, 1))
    monitor, base = size * reflections(axes), size * reflections(axes, true)
    shifts = time_shifts(monitor, base, axes, max_shift=0.1, window=window)
    found = shifts[..., None] if window is None else shifts[..., 40:-40]
    assert abs(found - true).max() < 0.05 * 0.004


def test_shifts_are_carried_across_silence_and_ignore_what_is_outside_the_limits():
    axes = survey_axes(1, 1, 300)
    t = axes.time.values
    base = ricker(t - 0.3, 25) + 1e-3 * ricker(t - 0.9, 25)
    monitor = ricker(t - 0.301, 25) + 1e-3 * ricker(t - 0.903, 25)
    expected = np.interp(t, [0.3, 0.9], [0.001, 0.003])
    assert abs(time_shifts(monitor, base, axes) - expected).max() < 0.1 * 0.004
    late = time_shifts(monitor, base, axes, window=None, time=(0.6, None))
    assert late[0, 0] == pytest.approx(0.003, abs=2e-5)


def test_pooling_traces_beats_noise_and_a_wide_limit_skips_no_cycle():
    axes = survey_axes(2, 40, 250)
    true = np.array([0.003, -0.005])[:, None, None]
    monitor, base = reflections(axes), reflections(axes, true)
    monitor += 0.25 * base.std() * noise(axes.shape, 1)
    base += 0.25 * base.std() * noise(axes.shape, 2)
    alone, pooled = (
        (time_shifts(monitor, base, axes, max_shift=0.06, traces=n) - true)[..., 25:-25] / 0.004
        for n in (1, 9)
    )
    assert abs(alone).max() < 4  # a period is 10 samples
    assert np.sqrt(np.mean(pooled**2)) < 0.1


def test_shifts_keep_to_the_limit():
    axes = survey_axes(1, 3, 200)
    with pytest.warns(VsmWarning, match="at the limit"):
        shifts = time_shifts(reflections(axes), reflections(axes, 0.004), axes, max_shift=0.0025)
    np.testing.assert_allclose(shifts[..., 20:-20], 0.0025, rtol=1e-6)


@pytest.mark.parametrize("window", [None, 0.1])
def test_equal_and_dead_traces_stay_as_they_are(window):
    axes = survey_axes(1, 4, 101)
    monitor = noise(axes.shape)
    base = monitor.copy()
    monitor[0, :2] = base[0, 1:3] = 0
    shifts = time_shifts(monitor, base, axes, window=window)
    assert not shifts.any()
    assert np.array_equal(align(monitor, axes, shifts), monitor)


def test_align_is_band_limited_interpolation_with_zeros_beyond_the_ends():
    axes = survey_axes(1, 3, 200)
    statics = np.array([[0.0013, -0.0301, 5.0]])
    aligned = align(reflections(axes), axes, statics)
    assert_close(aligned[..., 20:-20], reflections(axes, statics[..., None])[..., 20:-20], 1e-3)
    assert not aligned[0, 2].any()


@pytest.mark.parametrize(
    "options",
    [{"max_shift": 0}, {"max_shift": 2}, {"window": 0.01}, {"window": 100}, {"traces": 2}],
)
def test_senseless_arguments_are_refused(options):
    axes = survey_axes(1, 2, 100)
    with pytest.raises(ParameterError) as caught:
        time_shifts(noise(axes.shape), noise(axes.shape), axes, **options)
    assert caught.value.name in options


@pytest.mark.parametrize("window", [None, 0.1])
@pytest.mark.parametrize("offset", [0.1, 30])
def test_constant_offsets_do_not_bias_shifts(offset, window):
    axes = survey_axes(1, 3, 400, dt=0.003)
    t = np.broadcast_to(axes.time.values, axes.shape)
    monitor, base = ricker(t - 0.5014, 22) + offset, ricker(t - 0.5, 22) - offset / 2
    assert abs(time_shifts(monitor, base, axes, window=window) - 0.0014).max() < 0.05 * 0.003


@pytest.mark.parametrize("window", [None, 0.1])
@pytest.mark.parametrize("level", [0, 0.4])
@pytest.mark.parametrize("late", [0.02, 0.035, -0.045, 0.15])
def test_a_shift_beyond_reach_is_reported_and_found_with_a_wider_limit(late, level, window):
    axes = survey_axes(1, 6, 400)
    monitor, base = reflections(axes), reflections(axes, late)
    monitor += level * base.std() * noise(axes.shape)
    with pytest.warns(VsmWarning, match="raise maxshift=0.01") as caught:
        time_shifts(monitor, base, axes, window=window)
    said = float(str(caught[0].message).split("about ")[1].split(",")[0])
    assert said == pytest.approx(abs(late), abs=0.005)
    found = time_shifts(monitor, base, axes, max_shift=1.2 * said, window=window)
    assert np.median(found) == pytest.approx(late, abs=5e-4)


def test_a_shift_that_outgrows_its_limit_or_is_on_one_trace_is_reported():
    axes = survey_axes(1, 30, 500)
    growing, single = 0.04 * (axes.time.values > 1.5), 0.04 * (np.arange(30) == 4)[:, None]
    for late, window in ((growing, 0.1), (single, None)):
        with pytest.warns(VsmWarning, match="raise maxshift"):
            time_shifts(reflections(axes), reflections(axes, late), axes, window=window)


def test_reversed_and_unrelated_surveys_are_reported():
    axes = survey_axes(1, 6, 400)
    with pytest.warns(VsmWarning, match="polarity"):
        time_shifts(-reflections(axes), reflections(axes), axes, max_shift=0.03, window=None)
    with pytest.warns(VsmWarning, match="chance"):
        time_shifts(noise(axes.shape, 1), noise(axes.shape, 2), axes, window=None)


@pytest.mark.parametrize("dt", [1e-6, 0.016, 0.5])
@pytest.mark.parametrize("options", [{}, {"window": None}])
def test_the_defaults_suit_any_sampling(dt, options):
    axes = survey_axes(1, 2, 200)
    monitor, base = reflections(axes), reflections(axes, 0.006)
    shifts = time_shifts(monitor, base, survey_axes(1, 2, 200, dt=dt), **options)
    assert np.median(shifts) == pytest.approx(1.5 * dt, rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_the_sums_of_each_window_are_those_of_their_definition(seed):
    rng = np.random.default_rng(seed)
    n, first = int(rng.integers(41, 200)), int(rng.integers(0, 2) * rng.integers(0, 20))
    last, half = n - 1 - int(rng.integers(0, 12)), [None, 4, 5, 7, 13, 75][seed % 6]
    axes = survey_axes(1, 3, n, dt=1.0)
    monitor, base = noise((3, n), seed), noise((3, n), seed + 50)
    monitor[1] = 0
    scan = LagScan(axes, rng.uniform(0.5, 9), half and 2.0 * half, (first, last))
    sums = scan.correlate(monitor, base)

    samples, recorded, used = np.arange(n), edge_taper(n, 8), np.zeros(n)
    used[first : last + 1] = edge_taper(last + 1 - first, min(8, (last + 1 - first) // 4))
    away, hann = samples[None] - (first + (last + 1 - first) // 2), np.ones((1, n))
    if half:
        away = samples - np.arange(first, last + 1, half // 2)[:, None]
        hann = np.cos(np.pi / 2 * away / (half + 1)) ** 2 * (abs(away) <= half)
    monitor, base = monitor.astype(float), base.astype(float)
    for got, fixed, moving in zip(
        sums, (base, 1, base**2), (monitor, monitor**2, np.ones((3, n))), strict=False
    ):
        reach = got.shape[1] // 2
        padded = np.pad(moving * recorded, ((0, 0), (reach, reach)))
        lagged = [(fixed * used * padded[:, k : k + n]) @ hann.T for k in range(2 * reach + 1)]
        assert_close(got, np.stack(lagged, axis=1), 1e-6)
    slopes = np.gradient(base, axis=1) ** 2 * used
    assert_close(sums[3], np.stack([slopes @ hann.T, slopes @ (hann * away).T], axis=1), 1e-6)
