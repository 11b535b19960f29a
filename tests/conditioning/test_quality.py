import numpy as np
import pytest

import vsm
from conditioning import recordings
from conditioning.test_picking import hammer_shot, pulse
from support import noise, survey_axes
from vsm import Axes, Axis
from vsm.conditioning.quality import Fault, find_faults
from vsm.dsp.wavelet import ricker
from vsm.survey.stations import Stations

AXES = survey_axes(12, 24, 300, spacing=20)
OFFSETS = AXES.receiver.values - AXES.shot.values[:, None]
PEAKS = np.hypot(OFFSETS, 300) / 1500


def survey(delays=0.0):
    waves = ricker(AXES.time.values - (PEAKS + delays)[..., None], 25) / PEAKS[..., None]
    return (waves + 0.02 * noise(AXES.shape)).astype(np.float32)


def test_the_field_survey_has_the_faults_that_its_notes_list():
    cube, axes, geometry = recordings.soda_lakes()
    listed = np.zeros((116, 96), int)
    listed[:, [47, 58, 59]] = listed[96:, 46] = Fault.DEAD
    listed[:, 84] = Fault.NOISY
    faults = find_faults(cube, axes, geometry=geometry)
    np.testing.assert_array_equal(faults.codes[listed > 0], listed[listed > 0])
    assert np.count_nonzero(faults.codes[listed == 0]) <= 5
    assert faults.report()[0] == "dead: channels 48, 59-60; channel 47 in shots 97-116"


@pytest.mark.parametrize("located", [False, True])
def test_faults_put_into_the_field_survey(located):
    cube, axes, geometry = recordings.soda_shots(slice(5, 35))
    hiss = np.diff(cube[..., :4]).std(axis=-1, keepdims=True) / 2 * noise(cube.shape)
    cube[:, [0, 10, 20, 21, 70]] *= -1
    cube[8] = np.hstack([hiss[8, :, :15] + cube[8, :, :1], cube[8, :, :-15]])  # 30 ms late
    cube[15] = hiss[15]
    cube[22] *= 0.02
    cube[3, 8] = np.clip(cube[3, 8], -0.1, 0.1)
    cube[2, 33, 100] = 5
    faults = find_faults(cube, axes, geometry=geometry if located else None)
    assert faults.report()[1:-1] == [
        "noisy: channel 85; channel 34 in shot 3",
        "clipped: channel 9 in shot 4",
        "reversed: channels 1, 11, 21-22, 71",
        "misfired: shots 9, 16, 23",
    ]


@pytest.mark.parametrize("name", ["land/vz", "well/vz"])
def test_modelled_surveys_have_no_faults(shared, name):
    assert find_faults(*vsm.read_survey(shared / f"{name}.rsf")).mask.all()


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data,
        lambda data: data * np.sign(OFFSETS + 1)[..., None],
        lambda data: data * np.exp(0.5 * noise((12, 1, 1)) + 0.3 * noise((24, 1))),
        lambda data: np.rint(4 * data) + 1000,
        lambda data: vsm.gate(data, AXES, PEAKS),
        lambda data: data * np.float32(1e-25),
        lambda data: pulse(AXES.time.values, PEAKS, 3),
    ],
    ids=["plain", "horizontal", "uneven", "few counts", "gated", "faint", "oversampled"],
)
def test_sound_data_have_no_faults(change):
    assert find_faults(change(survey()), AXES).mask.all()


def test_traces_beside_a_hammer_are_not_noisy():
    for data, axes, _ in map(hammer_shot, range(10)):
        assert find_faults(data, axes).mask.all()


@pytest.mark.parametrize("seed", range(6))
def test_each_fault_is_found_where_it_was_put(seed):
    rng = np.random.default_rng(seed)
    dead, noisy, humming, clipped, reversed_ = rng.choice(24, 5, replace=False)
    late, blank = rng.choice(6, 2, replace=False) * 2 + seed % 2
    data = survey(rng.choice([-0.08, 0.05]) * (np.arange(12) == late)[:, None])
    data[blank] = 0.02 * noise((24, 300), 1)
    data[:, dead], data[:, noisy] = 17, noise((12, 300), 2)
    data[:, humming] += 9 * np.sin(2 * np.pi * 50 * AXES.time.values)
    data[:, clipped] = np.clip(data[:, clipped], -0.7, 0.7)
    data[:, reversed_] *= -1
    expected = np.zeros((12, 24))
    expected[:, [noisy, humming]] = Fault.NOISY
    expected[:, clipped], expected[:, reversed_] = Fault.CLIPPED, Fault.REVERSED
    expected[[late, blank]] = Fault.MISFIRED
    expected[:, dead] = Fault.DEAD
    np.testing.assert_array_equal(find_faults(data, AXES).codes, expected)


def test_the_report_gives_field_numbers():
    data = survey()
    data[:, 3], data[5] = 0, 0
    receivers = Axis(24, stations=Stations(numbers=1001 + np.arange(24)))
    report = find_faults(data, Axes(AXES.time, receivers, Axis(12, 20, 1, "Shot number"))).report()
    assert report == ["dead: channel 1004", "misfired: shot 25", "35 of 288 traces are faulty"]
