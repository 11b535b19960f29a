from dataclasses import replace

import numpy as np
import pytest

import vsm
from support import assert_close, noise, survey_axes
from vsm.dsp.wavelet import ricker

AXES = survey_axes(5, 4, 500)
SKEWED = vsm.Wavelet(
    np.gradient(ricker(np.arange(-20, 21) * 0.004, 20)), vsm.Axis(41, -0.06, 0.004)
)


def arrivals(time=0.9):
    """Pulses whose strength and bubble differ from shot to shot, in a gate of 0.24 s."""
    shot = np.arange(5)[:, None, None]
    t = AXES.time.values - time - 0.008 * np.arange(4)[:, None]
    pulses = (1 + shot) * (ricker(t, 30) + (0.1 + 0.05 * shot) * ricker(t - 0.1 - 0.005 * shot, 30))
    return np.where((t > -0.06) & (t < 0.18), pulses, 0).astype(np.float32)


@pytest.mark.parametrize("estimate", ["near", "receiver"])
@pytest.mark.parametrize("wavelet", [vsm.Wavelet.ricker(20, 0.004), SKEWED])
def test_every_shot_correlates_to_the_wavelet(estimate, wavelet):
    direct = arrivals()
    design = vsm.SourceFilter(estimate, eps=1e-5, length=0.8)
    shaped = vsm.deconvolve_source(direct, AXES, wavelet=wavelet, design=design)
    lags = 0.004 * np.arange(-499, 500)
    expected = np.interp(lags, wavelet.time.values, wavelet.samples, 0, 0)
    for shot in range(5):
        assert_close(np.correlate(direct[shot, 2], shaped[shot, 2], "full"), expected, 0.01)


@pytest.mark.parametrize("estimate", ["near", "receiver"])
def test_gathers_and_incident_field_give_the_same_stack(estimate):
    direct, up = arrivals(), noise(AXES.shape)
    options = {"wavelet": SKEWED, "design": vsm.SourceFilter(estimate)}
    shaped = vsm.deconvolve_source(direct, AXES, **options)
    stack = vsm.correlate(up, AXES, incident=shaped, lags="both")[1]
    gathers = vsm.correlation_gathers(up, AXES, 1, incident=direct, lags="both")
    own = slice(1, 2) if estimate == "receiver" else slice(None)
    lag_axes = replace(AXES, time=vsm.virtual_axes(AXES, lags="both").time)
    source_axes = replace(AXES, receiver=AXES.receiver[own])
    filtered = vsm.deconvolve_source(
        gathers, lag_axes, source=direct[:, own], source_axes=source_axes, **options
    )
    assert_close(filtered.sum(axis=0), stack)


def test_a_gated_field_stays_compact_without_changing_the_answer():
    direct, design = arrivals(), vsm.SourceFilter(length=0.3)
    compact = vsm.deconvolve_source(direct, AXES, wavelet=20, design=design)
    assert not compact[..., :134].any()
    assert not compact[..., 352:].any()
    spread = vsm.deconvolve_source(direct + 1e-12, AXES, wavelet=20, design=design)
    assert_close(compact, spread)


def test_near_offsets_are_the_nearest_live_receivers_on_an_area():
    direct = arrivals()
    spoilt = direct.copy()
    spoilt[:, 0], spoilt[:, 2] = noise((5, 500)), 0
    geometry = vsm.Geometry(np.zeros((5, 3)), [[0, 90, 9], [20, 0, 9], [1, 1, 9], [0, -30, 9]])
    options = {"design": vsm.SourceFilter(near=2), "geometry": geometry}
    ours = vsm.deconvolve_source(direct, AXES, source=spoilt, **options)
    assert_close(ours, vsm.deconvolve_source(direct, AXES), 1e-3)


@pytest.mark.parametrize("estimate", ["near", "receiver"])
@pytest.mark.parametrize("amplitude", [1e-20, 1e20])
def test_dead_traces_and_any_amplitude(estimate, amplitude):
    direct, design = arrivals(), vsm.SourceFilter(estimate)
    direct[1] = direct[:, 3] = 0
    ours = vsm.deconvolve_source(direct * amplitude, AXES, wavelet=20, design=design)
    expected = vsm.deconvolve_source(direct, AXES, wavelet=20, design=design)
    assert_close(ours * amplitude, expected, 1e-4)
    assert not ours[1].any()
    assert not ours[:, 3].any()


def test_correlations_need_a_source_and_negative_lags():
    lag_axes = replace(AXES, time=replace(AXES.time, label="Lag"))
    with pytest.raises(vsm.ParameterError, match="source"):
        vsm.deconvolve_source(arrivals(), lag_axes)
    with pytest.warns(vsm.VsmWarning, match="lags=both"):
        vsm.deconvolve_source(arrivals(), lag_axes, source=arrivals(), source_axes=AXES)


def test_warns_when_much_falls_before_the_record():
    t = AXES.time.values - 0.05
    direct = np.broadcast_to(ricker(t, 30) + 0.5 * ricker(t - 0.12, 30), AXES.shape)
    with pytest.warns(vsm.VsmWarning, match="pad its start by 0.5 s"):
        vsm.deconvolve_source(direct, AXES, wavelet=25)


@pytest.mark.parametrize("estimate", ["near", "receiver"])
def test_live_traces_without_a_direct_arrival_are_reported(estimate):
    source, design = arrivals(), vsm.SourceFilter(estimate)
    source[2] = 0
    with pytest.warns(vsm.VsmWarning, match="no direct arrival"):
        shaped = vsm.deconvolve_source(arrivals(), AXES, source=source, design=design)
    assert not shaped[2].any()


def test_a_constant_offset_in_the_gate_is_removed():
    raw = vsm.deconvolve_source(arrivals() + (arrivals() != 0), AXES, wavelet=25)
    assert_close(raw, vsm.deconvolve_source(arrivals(), AXES, wavelet=25), 0.01)
