import numpy as np
import pytest

from support import assert_close, noise, survey_axes
from vsm import Axes, Axis, Geometry, ParameterError
from vsm.dsp.windows import sliding_sum
from vsm.timelapse.repeatability import normalised_difference, nrms, repeatability
from vsm.timelapse.selection import Selection

AXES = survey_axes(4, 5, 60)
BASE = noise(AXES.shape, 1)
MONITOR = BASE + 0.3 * noise(AXES.shape, 2)


def plain_nrms(a, b):
    a, b = np.float64(a), np.float64(b)
    return 200 * np.linalg.norm(a - b) / (np.linalg.norm(a) + np.linalg.norm(b))


def plain_predictability(a, b, lags):
    def phi(x, y):
        return np.correlate(np.float64(x), np.float64(y), "full")[len(x) - 1 - lags : len(x) + lags]

    return 100 * np.sum(phi(a, b) ** 2) / np.sum(phi(a, a) * phi(b, b))


def test_textbook_values():
    a, b = noise(200_000, 1), noise(200_000, 2)
    assert nrms(a, a) == 0
    assert nrms(a, -a) == pytest.approx(200)
    assert nrms(a, 0.5 * a) == pytest.approx(200 / 3)
    assert nrms(a, b) == pytest.approx(100 * np.sqrt(2), rel=0.005)
    phase = np.linspace(0, 20 * np.pi, 1000, endpoint=False)
    assert nrms(np.sin(phase + 0.2), np.sin(phase)) == pytest.approx(200 * np.sin(0.1), rel=1e-5)


@pytest.mark.parametrize("mode", ["trace", "gather", "window", "total"])
def test_dead_traces_have_stated_values(mode):
    dead = np.zeros(AXES.shape)
    for other, expected, predictable in ((dead, 0, 100), (BASE, 200, 0)):
        np.testing.assert_allclose(repeatability(other, dead, AXES, mode=mode), expected, rtol=1e-6)
        values = repeatability(other, dead, AXES, mode=mode, measure="predictability", max_lag=0.01)
        np.testing.assert_allclose(values, predictable)


@pytest.mark.parametrize("size", [1e-20, 1, 1e20])
def test_every_mode_equals_the_direct_sum_at_any_amplitude(size):
    def ours(mode, **options):
        return repeatability(size * MONITOR, size * BASE, AXES, mode=mode, window=0.04, **options)

    windows = [slice(max(i - 5, 0), i + 6) for i in range(60)]
    m, b = MONITOR[2, 4], BASE[2, 4]
    assert_close(ours("total"), plain_nrms(MONITOR, BASE))
    assert_close(ours("gather"), [plain_nrms(*pair) for pair in zip(MONITOR, BASE, strict=True)])
    assert_close(ours("trace")[2, 4], plain_nrms(m, b))
    assert_close(ours("window")[2, 4], [plain_nrms(m[w], b[w]) for w in windows])
    for lags in (0, 3):
        options = {"measure": "predictability", "max_lag": 0.004 * lags}
        assert_close(ours("trace", **options)[2, 4], plain_predictability(m, b, lags))
        expected = [plain_predictability(m[w], b[w], lags) for w in windows]
        assert_close(ours("window", **options)[2, 4], expected)
    expected = (MONITOR - BASE) / np.sqrt(np.mean(BASE**2))
    assert_close(normalised_difference(size * MONITOR, size * BASE, AXES), expected)


def test_predictability_ignores_gain():
    values = repeatability(-1e6 * BASE, BASE, AXES, measure="predictability", max_lag=0.02)
    np.testing.assert_allclose(values, 100, rtol=1e-5)


def test_a_weak_coda_behind_a_strong_arrival_is_measured_exactly():
    base = BASE * np.where(np.arange(60) < 10, 1e10, 1e-8).astype(np.float32)
    values = repeatability(0.5 * base, base, AXES, mode="window", window=0.04)
    np.testing.assert_allclose(values, 200 / 3, rtol=1e-5)


@pytest.mark.parametrize("length", range(1, 20))
def test_sliding_sum(length):
    trace = noise(30)
    assert_close(sliding_sum(trace, length), np.convolve(trace, np.ones(length), "valid"))


def test_limits_include_their_ends():
    within = Selection(time=(0.04, 0.2), receivers=(-10, None), shots=(None, 5), offset=(5, 15))
    offsets = abs(AXES.receiver.values - AXES.shot.values[:, None])
    keep = (offsets <= 15) & (np.arange(5) >= 1) & (np.arange(4) <= 2)[:, None]
    expected = plain_nrms(MONITOR[keep, 10:51], BASE[keep, 10:51])
    assert nrms(MONITOR, BASE, AXES, within=within) == pytest.approx(expected, rel=1e-6)
    assert np.array_equal(repeatability(MONITOR, BASE, AXES, within=within) > 0, keep)
    slid = repeatability(MONITOR, BASE, AXES, within=within, mode="window", window=1)
    assert np.array_equal(slid > 0, keep[..., None] & (abs(np.arange(60) - 30) <= 20))
    assert slid[1, 1, 30] == pytest.approx(plain_nrms(MONITOR[1, 1, 10:51], BASE[1, 1, 10:51]))


def test_offsets_come_from_an_offset_axis_or_from_areal_positions():
    axes = Axes(AXES.time, Axis(5, -20, 10, "Offset"), Axis(4, 900, 10))
    near = nrms(MONITOR, BASE, axes, within=Selection(offset=(None, 10)))
    assert near == pytest.approx(plain_nrms(MONITOR[:, 1:4], BASE[:, 1:4]))
    geometry = Geometry([[0, 0, 0]] * 4, [[3, 4, 50], [0, 6, 50], [0, -5, 9], [6, 0, 0], [4, 4, 0]])
    near = nrms(MONITOR, BASE, AXES, within=Selection(offset=(None, 5), geometry=geometry))
    assert near == pytest.approx(plain_nrms(MONITOR[:, [0, 2]], BASE[:, [0, 2]]))


@pytest.mark.parametrize("shape", [AXES.shape, AXES.shape[:2]])
def test_masks(shape):
    mask = noise(shape, 3) > 0
    within = Selection(mask=mask)
    assert nrms(MONITOR, BASE, AXES, within=within) == pytest.approx(
        plain_nrms(MONITOR[mask], BASE[mask])
    )
    expected = (MONITOR - BASE) / np.sqrt(np.mean(BASE[mask] ** 2))
    assert_close(normalised_difference(MONITOR, BASE, AXES, within=within), expected)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"within": Selection(time=(1, 2))}, "time"),
        ({"within": Selection(time=(0.2, 0.1))}, "time"),
        ({"within": Selection(offset=(None, 1))}, "within"),
        ({"within": Selection(mask=np.ones((5, 4)))}, "mask"),
        ({"mode": "window", "window": 0.004}, "window"),
        ({"max_lag": 1}, "max_lag"),
        ({"measure": "significance"}, "noise"),
        ({"base_noise": BASE}, "noise"),
    ],
)
def test_senseless_arguments_are_refused(options, name):
    with pytest.raises(ParameterError) as caught:
        repeatability(MONITOR, BASE, AXES, **options)
    assert caught.value.name == name
