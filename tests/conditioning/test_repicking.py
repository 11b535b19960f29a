"""Picks on records that mislead a picker: right, or said not to be."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import vsm
from conditioning import recordings
from conditioning.test_picking import hammer_shot, pulse
from support import noise, survey_axes
from vsm import Axes, Axis
from vsm.conditioning.picking import POOR, Bounds, pick_arrivals
from vsm.dsp.wavelet import ricker
from vsm.errors import VsmWarning

weak = pytest.mark.filterwarnings("ignore:.*first breaks are poor")
silent = pytest.mark.filterwarnings("error::vsm.errors.VsmWarning")
SAMPLES = np.arange(1250)


@silent
@pytest.mark.parametrize("component", ["Z", "H1", "H2"])
@pytest.mark.parametrize("as_one_gather", [False, True])
def test_the_direct_wave_behind_a_filters_transient(component, as_one_gather):
    cube, axes, offsets = recordings.seabed_receiver(component)
    if as_one_gather:
        cube, axes = cube[:, 0], Axes(axes.time, Axis(176))
    missed = vsm.first_breaks(cube, axes).ravel() - np.hypot(offsets - 136, 1189) / 1474
    assert np.abs(missed[np.abs(offsets - 136) < 1000]).max() < 0.06


@cache
def p_wave():
    """Where the P wave of the unweakened earthquake first stands out on twenty channels."""
    record, _, axes = recordings.earthquake()
    levels = np.abs(record / record[:, :360].std(axis=1, keepdims=True)).reshape(40, 20, -1)
    firsts = axes.time.values[(np.median(levels, axis=1) > 2.5).argmax(axis=1)]
    return np.polyval(np.polyfit(20 * np.arange(40) + 9.5, firsts, 2), np.arange(800))


SPOILERS = {
    "nothing": lambda data, size: data,
    "a taper": lambda data, size: data * np.sin(np.pi / 2 * np.minimum(SAMPLES / 62, 1)) ** 2,
    "zeros ahead": lambda data, size: data * (SAMPLES >= 50),
    "zeros behind": lambda data, size: data * (SAMPLES < 950),
    "common noise": lambda data, size: data + 3 * size * noise(1250),
    "a common burst": lambda data, size: data + 20 * size * noise(1250) * (abs(SAMPLES - 150) < 3),
    "ringing": lambda data, size: (
        data + 10 * size * noise((800, 1)) * np.exp(-SAMPLES / 12) * np.sin(SAMPLES / 2)
    ),
}


@weak
@pytest.mark.parametrize("spoiler", SPOILERS)
def test_a_weak_earthquake_on_a_fibre(spoiler):
    record, hiss, axes = recordings.earthquake()
    data = SPOILERS[spoiler](0.15 * record + hiss, hiss.std())
    assert np.mean(np.abs(vsm.first_breaks(data, axes)[0] - p_wave()) < 0.05) > 0.9


@weak
def test_an_earthquake_below_the_noise_of_each_channel():
    record, hiss, axes = recordings.earthquake()
    picks = vsm.first_breaks(0.08 * record + hiss, axes)[0]
    assert np.mean(np.abs(picks - p_wave()) < 0.05) > 0.9


def test_noise_in_the_band_of_the_wavelet_is_not_picked_where_the_record_starts():
    axes = survey_axes(40, 41, 300, dt=0.002)
    peaks = np.linspace(0.14, 0.3, 41)
    wavelet = np.fft.rfft(np.fft.ifftshift(ricker(axes.time.values - 0.3, 35)))
    hiss = np.fft.irfft(np.fft.rfft(noise(axes.shape)) * wavelet)
    data = ricker(axes.time.values - peaks[:, None], 35) + 0.03 * hiss / hiss.std()
    lead = peaks - vsm.first_breaks(data, Axes(axes.time, Axis(41), Axis(40)))
    assert np.mean((lead > 0) & (lead < 0.05)) > 0.99


def test_noise_alone_is_said_to_be_poor():
    _, hiss, axes = recordings.earthquake()
    for data in (hiss, noise(hiss.shape)):
        with pytest.warns(VsmWarning, match="first breaks are poor"):
            assert np.mean(pick_arrivals(data, axes).quality < POOR) > 0.85


def with_footsteps(seed):
    """A hammer shot whose record starts 0.2 s ahead, when someone walks by the line."""
    data, axes, onsets = hammer_shot(seed)
    time = Axis(700, -0.2, 0.001)
    level = np.median(data[:, :2].std(axis=1)) * 3
    ahead = level * noise((60, 200), seed)
    away = np.abs(np.arange(60) - np.random.default_rng(seed + 99).uniform(0, 60))
    step = np.exp(-away / 4)[:, None] * pulse(time.values, away / 300 - 0.17, 45)
    return np.hstack([ahead, data]) + 100 * level * step, replace(axes, time=time), onsets


@pytest.mark.parametrize("origin", [-0.2, 0.0], ids=["stated", "not stated"])
def test_nothing_is_picked_ahead_of_the_blow(origin):
    early = []
    for data, axes, _ in map(with_footsteps, range(10)):
        axes = replace(axes, time=replace(axes.time, origin=origin))
        early.append(origin + 0.2 - vsm.first_breaks(data, axes))
    assert np.mean(np.array(early) > (1e-9 if origin else 0.005)) <= (0 if origin else 0.05)


@silent
def test_quality_tells_which_field_picks_are_reciprocal():
    cube, axes, _ = recordings.soda_shots(slice(96))
    times, quality = pick_arrivals(cube, axes)
    agree, worse = np.abs(times - times.T) <= 0.005, np.minimum(quality, quality.T)
    assert times.min() > -1e-9
    assert agree[worse > 0.85].mean() > 0.94
    sound = np.isin(np.arange(96), [47, 58, 59, 84], invert=True)
    assert agree[np.outer(sound, sound) & (worse < POOR)].mean() < 0.6
    assert not quality[:, [47, 58, 59]].any()


@weak
def test_distances_keep_picks_off_the_surface_waves():
    cube, axes, geometry = recordings.soda_shots(slice(0, 96, 8))
    clean = vsm.first_breaks(cube, axes)
    level = np.median(np.diff(cube[..., :5]).std(axis=-1))
    cube += 20 * level * noise(cube.shape)
    late = [vsm.first_breaks(cube, axes, geometry=g) - clean > 0.05 for g in (None, geometry)]
    assert late[1].mean() < 0.6 * late[0].mean()


@silent
def test_a_delay_that_the_header_does_not_state_moves_no_pick():
    axes = Axes(Axis(600, 0, 0.004), Axis(60, 3000, 50, "Offset", "m"))
    onsets = axes.receiver.values / 1500 - 1.9
    data = pulse(axes.time.values, onsets, 20) + 0.01 * noise(axes.shape)
    np.testing.assert_allclose(vsm.first_breaks(data, axes)[0], onsets, atol=0.01)


@weak
@pytest.mark.parametrize("nodes", [1, 3, 12])
def test_few_or_distant_receivers_are_picked_along_the_shots(nodes):
    axes = Axes(Axis(400, 0, 0.004), Axis(nodes, 0, 300, "", "m"), Axis(120, 0, 25, "", "m"))
    onsets = np.hypot(axes.receiver.values - axes.shot.values[:, None], 600) / 3000
    data = pulse(axes.time.values, onsets, 20) + 0.15 * noise(axes.shape)
    data[::7, :, 20:26] += 2 * noise((18, nodes, 6), 1)
    assert np.mean(np.abs(vsm.first_breaks(data, axes) - onsets) < 0.02) > 0.95


def test_unrelated_events_on_a_few_receivers_are_picked_one_by_one():
    axes = Axes(Axis(600, 0, 0.004), Axis(4), Axis(30))
    onsets = np.random.default_rng(0).uniform(0.3, 2, (30, 1)) + 0.01 * np.arange(4)
    data = pulse(axes.time.values, onsets, 20) + 0.05 * noise(axes.shape)
    assert np.mean(np.abs(vsm.first_breaks(data, axes) - onsets) < 0.02) > 0.95


@silent
@pytest.mark.parametrize("depth", [0, 20, 300])
def test_a_true_arrival_at_the_start_or_a_flat_one_is_kept(depth):
    axes = survey_axes(1, 24, 400, dt=0.002, spacing=2)
    peaks = np.hypot(axes.receiver.values, depth) / 2000
    echo = np.hypot(axes.receiver.values, depth + 600) / 2000
    data = sum(a * ricker(axes.time.values - t[:, None], 25) for a, t in ((1, peaks), (0.3, echo)))
    assert (vsm.first_breaks(data + 1e-3 * noise(data.shape), axes) <= peaks + 0.005).all()


@pytest.mark.parametrize(
    ("bounds", "wave"),
    [
        (Bounds(), 0),
        (Bounds(earliest=0.45), 1),
        (Bounds(fastest=1500), 1),
        (Bounds(slowest=2000), 0),
        (Bounds(earliest=0.1, latest=0.45), 0),
    ],
)
def test_bounds_choose_the_wave(bounds, wave):
    axes = Axes(Axis(600, 0, 0.002), Axis(30, 600, 10, "Offset", "m"))
    onsets = axes.receiver.values / np.array([[3000], [1100]])
    data = pulse(axes.time.values, onsets, 30).sum(axis=0) + 0.02 * noise(axes.shape)
    times, quality = pick_arrivals(data, axes, bounds=bounds)
    np.testing.assert_allclose(times[0], onsets[wave], atol=0.008)
    assert quality.min() > 0.8


@pytest.mark.parametrize("bounds", [Bounds(latest=0.15), Bounds(0.33, 0.4), Bounds(0.9, 0.901)])
def test_picks_keep_within_bounds_that_hold_no_onset_and_are_poor(bounds):
    axes = Axes(Axis(600, 0, 0.002), Axis(30))
    data = pulse(axes.time.values, np.full(30, 0.3), 30, 2) + 0.02 * noise(axes.shape)
    with pytest.warns(VsmWarning, match="poor"):
        times = pick_arrivals(data, axes, bounds=bounds).times
    assert (bounds.earliest or 0) - 1e-9 <= times.min() <= times.max() <= bounds.latest + 1e-9


def test_the_offsets_of_raw_counts_move_no_pick():
    data, axes, _ = hammer_shot(3)
    counts = np.rint(data * 1e6)
    shifted = counts + np.rint(2e5 * noise((60, 1)))
    np.testing.assert_allclose(pick_arrivals(shifted, axes), pick_arrivals(counts, axes), atol=1e-4)


@weak
@pytest.mark.parametrize("seed", range(60))
def test_any_record_gets_picks_within_its_bounds(seed):
    rng = np.random.default_rng(seed)
    shape = [rng.choice(sizes) for sizes in ([1, 2, 9], [1, 4, 8, 17, 40], [1, 5, 40, 130, 700])]
    axes = survey_axes(*shape, t0=rng.choice([0, -0.05, 0.3]))
    data = noise(axes.shape, seed) * np.exp(rng.choice([0, 3, -9]) * np.linspace(0, 1, shape[2]))
    data = np.cumsum(data, axis=-1) if seed % 3 == 0 else data
    data *= (rng.random((*shape[:2], 1)) > 0.2) * (np.arange(shape[2]) >= rng.choice([0, 20]))
    bounds = Bounds(slowest=rng.choice([None, 300]), fastest=rng.choice([None, 2000]))
    times, quality = pick_arrivals(data, axes, bounds=bounds)
    assert axes.time.origin - 1e-9 <= times.min() <= times.max() <= axes.time.last + 1e-9
    assert 0 <= quality.min() <= quality.max() <= 1
    assert vsm.find_faults(data, axes).report()
