"""Half-stacks from sfvscorr, judged by sfnrms, on surveys whose noise is known."""

import numpy as np
import pytest

import vsm
from support import noise, survey_axes
from vsm.dsp.wavelet import ricker


def fields(spacing, reflectivity=0.3):
    """The direct wave and one reflection, at receivers 300 m below shots `spacing` apart."""
    axes = survey_axes(round(1600 / spacing), 12, 250, spacing=spacing)
    axes = vsm.Axes(axes.time, vsm.Axis(12, -110, 20, "Receiver", "m"), axes.shot)
    offsets = (axes.receiver.values - axes.shot.values[:, None])[..., None]
    down, up = (ricker(axes.time.values - np.hypot(offsets, z) / 2000, 25) for z in (300, 900))
    return down, reflectivity * up, axes


def stacks(spacing, seed, level=0.1, reflectivity=0.3):
    """The stack and even minus odd, with noise in both fields; and the stack without noise."""
    down, up, axes = fields(spacing, reflectivity)
    noisy = [x + level * noise(axes.shape, [seed, i]) for i, x in enumerate((down, up))]
    options = {"max_lag": 0.5, "spectrum": vsm.Spectrum(band=(10, 50))}
    cubes = [
        vsm.correlate(u, axes, incident=d, shots=vsm.Shots(taper=6, half=half), **options)
        for (d, u), half in ((noisy, None), (noisy, "noise"), ((down, up), None))
    ]
    return *cubes, vsm.virtual_axes(axes, max_lag=0.5)


def total(measure, monitor, base, **options):
    options = {"noise": monitor[1], "base_noise": base[1]} | options
    return vsm.repeatability(monitor[0], base[0], base[3], measure=measure, mode="total", **options)


@pytest.mark.parametrize("spacing", [10, 40])
@pytest.mark.parametrize("level", [0.002, 0.1])
def test_the_estimate_is_the_true_noise_even_where_a_half_stack_is_aliased(spacing, level):
    monitor, base = stacks(spacing, 1, level), stacks(spacing, 2, level)
    true = np.linalg.norm((monitor[0] - monitor[2]) - (base[0] - base[2]))
    expected = 200 * true / (np.linalg.norm(monitor[0]) + np.linalg.norm(base[0]))
    assert total("noise", monitor, base) == pytest.approx(expected, rel=0.1)
    assert total("significance", monitor, base) == pytest.approx(1, abs=0.1)


def test_one_half_stack_alone_is_right_only_without_aliasing():
    dense, coarse = (
        total("significance", stacks(s, 1, 0.002), stacks(s, 2, 0.002), base_noise=None)
        for s in (10, 40)
    )
    assert dense == pytest.approx(1, abs=0.1)
    assert coarse < 0.5  # the aliased signal passes for noise


def test_a_real_change_stands_out_in_its_own_window_only(sh):
    for name, seed, reflectivity in (("base", 1, 0.3), ("monitor", 2, 0.36)):
        down, up, axes = fields(20, reflectivity)
        vsm.write_rsf("down.rsf", down, axes)
        vsm.write_rsf("up.rsf", up + 0.01 * noise(axes.shape, seed), axes)
        correlate = "< up.rsf sfvscorr incident=down.rsf taper=10 maxlag=0.5"
        sh(f"{correlate} > {name}.rsf; {correlate} half=noise > {name}-noise.rsf")
    compare = (
        "< monitor.rsf sfnrms base=base.rsf noise=monitor-noise.rsf basenoise=base-noise.rsf"
        " measure=significance"
    )
    done = sh(f"{compare} mode=total tmax=0.1 > quiet.rsf; {compare} mode=window > window.rsf")
    assert "times the noise" in done.stderr
    assert vsm.read_rsf("quiet.rsf")[0][0] == pytest.approx(1, abs=0.15)
    section = np.median(vsm.read_rsf("window.rsf")[0], axis=(0, 1))
    assert section[75] > 2  # the reflection is at 0.3 s
    assert max(section[20], section[110]) < 1.3


@pytest.mark.parametrize("length", [0.2, 0.5])
def test_a_single_trace_scatters_as_its_bandwidth_and_length_say(length):
    monitor, base = stacks(20, 1), stacks(20, 2)
    options = {"noise": monitor[1], "base_noise": base[1], "within": vsm.Selection((0, length))}
    values = vsm.repeatability(monitor[0], base[0], base[3], measure="significance", **options)
    assert np.log(values).std() == pytest.approx(1 / np.sqrt(2 * 40 * length), rel=0.25)
