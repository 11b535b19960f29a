import numpy as np
import pytest

import seabed
import vsm
from conditioning.recordings import soda_shots
from support import noise, survey_axes
from vsm import Axes, Axis
from vsm.arrays import ratio
from vsm.dsp.wavelet import ricker

TROUBLES = ["hum", "offset", "crosstalk", "air", "clipping", "bad channels", "early noise"]


def pulse(times, onsets, frequency, cycles=0.7):
    """A causal wavelet that is largest `cycles` after its onset."""
    phase = np.maximum(times - onsets[..., None], 0) * frequency
    return np.sin(2 * np.pi * phase) * phase / cycles * np.exp(1 - phase / cycles)


def hammer_shot(seed, troubles=(), step=0.001):
    """60 geophones 1 m apart over three layers. At the far end the surface waves are about 30
    times the head wave, and that is 5 to 30 times the noise."""
    rng = np.random.default_rng(seed)
    start = -0.1 if "early noise" in troubles else 0.0
    axes = Axes(Axis(round((0.5 - start) / step), start, step), Axis(60))
    t, offset = axes.time.values, np.abs(np.arange(60) - rng.uniform(0, 60))
    soil, frequency = rng.uniform(250, 500), rng.uniform(50, 110)
    onsets = np.min([offset / soil, 0.008 + offset / 900, 0.02 + offset / 2000], axis=0)
    onsets += rng.uniform(0, 0.001, 60)
    fading = (1 + offset[:, None] / 2) ** -1.0
    data = fading**1.6 * (pulse(t, onsets, frequency) + pulse(t, 1.2 * onsets + 0.03, 45, 1.5))
    data += 3 * fading**0.8 * pulse(t, 0.004 + 2 * offset / soil, rng.uniform(20, 40), 1.5)
    level = fading.min() ** 1.6 / rng.uniform(5, 30)
    spectra = np.fft.rfft(rng.standard_normal(data.shape))
    ground = np.fft.irfft(spectra / np.hypot(1, np.fft.rfftfreq(len(t), step) / 100), len(t))
    data += level * ground / ground.std()
    channels = rng.uniform(0.5, 1.5, (60, 1))
    additions = {
        "hum": 2 * level * channels * np.sin(2 * np.pi * 50 * t),
        "offset": 100 * level * (channels - 1),
        "crosstalk": 20 * level * channels * np.exp(-np.abs(t) / 0.0015),
        "air": 0.02 * fading * pulse(t, offset / 340, 250),
        "early noise": 30 * level * pulse(t, offset / 300 - 0.3, 40) * (t < -0.04),
    }
    data += sum(additions.get(trouble, 0) for trouble in troubles)
    if "clipping" in troubles:
        data = np.clip(data, -0.2, 0.2)
    if "bad channels" in troubles:
        dead, noisy, reversed_ = rng.choice(60, (3, 2), replace=False)
        data[dead], data[noisy] = 0, rng.standard_normal((2, len(t)))
        data[reversed_] *= -1
    return data.astype(np.float32), axes, onsets


def errors(seeds, *arguments):
    shots = (hammer_shot(seed, *arguments) for seed in seeds)
    return np.abs([vsm.first_breaks(data, axes)[0] - onsets for data, axes, onsets in shots])


@pytest.mark.parametrize("troubles", [[], *([trouble] for trouble in TROUBLES)], ids=str)
def test_hammer_shots_with_known_onsets(troubles):
    missed = errors(range(12), troubles)
    assert np.mean(missed <= 0.005) >= 0.95
    assert np.median(missed) <= 0.002


def test_every_trouble_at_once():
    assert np.mean(errors(range(20), TROUBLES) <= 0.005) >= 0.9


@pytest.mark.parametrize("step", [0.000125, 0.0005, 0.002])
def test_any_sampling(step):
    assert np.mean(errors(range(4), (), step) <= 0.005) >= 0.95


@pytest.mark.parametrize("scale", [1e-20, -1.0, 1e20])
def test_amplitude_and_polarity_do_not_matter(scale):
    data, axes, _ = hammer_shot(0)
    scaled = vsm.first_breaks(data * np.float32(scale), axes)
    np.testing.assert_allclose(scaled, vsm.first_breaks(data, axes), atol=1e-9)


def test_a_gather_is_picked_the_same_alone_and_in_a_survey():
    shots = [hammer_shot(seed, ["bad channels"] * (seed % 2)) for seed in range(8)]
    axes = shots[0][1]
    cube = np.stack([data for data, *_ in shots])
    together = vsm.first_breaks(cube, Axes(axes.time, axes.receiver, Axis(8)))
    np.testing.assert_array_equal(together, [vsm.first_breaks(data, axes)[0] for data in cube])


def test_dead_traces_take_their_time_from_live_ones():
    axes = survey_axes(2, 20, 200, dt=0.001, t0=-0.01)
    onsets = 0.03 + 0.002 * np.arange(20)
    cube = np.zeros(axes.shape)
    cube[0] = pulse(axes.time.values, onsets, 60)
    cube[0, 5:9], cube[0, 12] = 0, 7
    picks = vsm.first_breaks(cube, axes)
    np.testing.assert_allclose(picks[0], onsets, atol=0.002)
    assert (picks[1] == -0.01).all()


def test_clear_traces_keep_their_statics():
    axes = survey_axes(1, 48, 600, dt=0.001)
    onsets = 0.1 + 0.003 * np.arange(48) + np.random.default_rng(0).uniform(-0.01, 0.01, 48)
    data = pulse(axes.time.values, onsets, 40) + 0.003 * noise(axes.shape)
    np.testing.assert_allclose(vsm.first_breaks(data, axes)[0], onsets, atol=0.003)


@pytest.mark.parametrize("scattered", [False, True])
def test_receivers_over_an_area(scattered):
    x, y = (25.0 * grid.ravel() for grid in np.meshgrid(range(20), range(6)))
    order = np.random.default_rng(0).permutation(120) if scattered else np.arange(120)
    geometry = vsm.Geometry([[60, 40, 0]], np.column_stack([x, y, 0 * x + 50])[order])
    axes = survey_axes(1, 120, 400, dt=0.002)
    onsets = np.linalg.norm(geometry.receivers - geometry.shots, axis=1) / 1500
    data = pulse(axes.time.values, onsets, 30) + 0.03 * noise(axes.shape)
    assert np.mean(np.abs(vsm.first_breaks(data, axes, geometry=geometry) - onsets) < 0.008) > 0.95


@pytest.mark.parametrize(("step", "start"), [(0.002, 0.0), (0.004, 0.0), (0.004, -6.0)])
def test_a_short_wavelet_late_in_a_long_noisy_record(step, start):
    axes = survey_axes(1, 60, 2001, dt=step, t0=start, spacing=70)
    peaks = start + np.hypot(axes.receiver.values, 1000) / 1500
    data = ricker(axes.time.values - peaks[:, None], 25) + 0.1 * noise(axes.shape)
    lead = peaks - vsm.first_breaks(data, axes)[0]
    assert np.mean((lead > 0.005) & (lead < 0.045)) >= 0.95


@pytest.mark.filterwarnings("ignore:.*first breaks are poor")
@pytest.mark.parametrize("receivers", [1, 2, 3, 9])
@pytest.mark.parametrize("samples", [1, 2, 3, 7, 30])
@pytest.mark.parametrize("start", [0.0, -0.02, -9.0, 9.0])
def test_tiny_gathers_get_times_on_the_record(receivers, samples, start):
    axes = survey_axes(2, receivers, samples, t0=start)
    data = noise(axes.shape)
    data[1] = np.arange(samples)
    picks = vsm.first_breaks(data, axes)
    assert ((picks >= start) & (picks <= axes.time.last + 1e-9)).all()


def test_the_seabed_direct_wave_is_picked_a_period_ahead_of_its_peak(shared):
    pressure, vertical = (part[::20] for part in seabed.survey("base"))
    axes = Axes(seabed.AXES.time, seabed.AXES.receiver, seabed.AXES.shot[::20])
    _, down = vsm.separate(pressure, vertical, axes, velocity=1500, density=1000)
    lead = (seabed.ARRIVALS[::20] - vsm.first_breaks(down, axes))[abs(seabed.OFFSETS[::20]) < 1400]
    assert np.mean((lead > 0.02) & (lead < 0.045)) > 0.995


def test_field_picks_are_reciprocal():
    """Each shot is picked on its own."""
    picks = vsm.first_breaks(*soda_shots(slice(96))[:2])
    pairs = np.triu_indices(96, 1)
    assert np.mean(np.abs(picks - picks.T)[pairs] <= 0.005) >= 0.89
    assert np.median(np.abs(picks.diagonal())) <= 0.004
    # 40 m from the shot the surface waves come after 0.15 s, and the head wave by 0.05 s.
    assert 0.02 < np.percentile(picks.diagonal(20)[:27], 5) < picks.diagonal(20)[:27].max() < 0.05


def test_field_picks_do_not_depend_on_the_gain_of_each_channel():
    cube, axes, _ = soda_shots(slice(96))
    balanced = ratio(cube, np.abs(cube).max(axis=-1, keepdims=True))
    moved = np.abs(vsm.first_breaks(balanced, axes) - vsm.first_breaks(cube, axes))
    assert np.mean(moved <= 0.005) > 0.995
