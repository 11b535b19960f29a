from dataclasses import replace

import numpy as np
import pytest

import seabed
import vsm
from support import assert_close, noise, survey_axes
from vsm.dsp.wavelet import ricker

AXES = survey_axes(6, 5, 200)


@pytest.fixture
def direct(sh):
    gated = np.zeros(AXES.shape, np.float32)
    gated[..., 20:60] = noise((6, 5, 40))
    vsm.write_rsf("direct.rsf", gated, AXES)
    vsm.write_rsf("up.rsf", noise(AXES.shape, 1), AXES)
    return gated


def read(name):
    return vsm.read_rsf(name)[0]


def test_the_two_pipes_meet_the_seabed_targets(sh, shared):
    for name in ("base", "repeat"):
        seabed.write(name)
        separate = f"< {name}-p.rsf sfupdown vz={name}-vz.rsf"
        correlate = "sfvscorr taper=30 maxlag=1"
        done = sh(f"{separate} wave=down | sfvsgate | sfspecdecon freq=25 > incident.rsf")
        assert not done.stderr
        sh(f"{separate} | {correlate} incident=incident.rsf > {name}.rsf")
        sh(f"< {name}-p.rsf {correlate} > {name}-total.rsf")
    window = "mode=total tmin=0.19 tmax=0.95 maxoffset=200 min3=-400 max3=400"
    sh(f"< repeat.rsf sfnrms base=base.rsf {window} > nrms.rsf")
    assert seabed.match(read("base.rsf")) >= 0.89
    assert read("nrms.rsf")[0] <= 0.45 * seabed.nrms(
        read("base-total.rsf"), read("repeat-total.rsf")
    )


@pytest.mark.filterwarnings("ignore:over 2%")
def test_is_the_core_and_keeps_the_unit_of_time(sh, direct):
    vsm.write_rsf("ms.rsf", direct, [vsm.Axis(200, 0, 4, "Time", "ms"), AXES.receiver, AXES.shot])
    sh("cat ms.rsf | sfspecdecon freq=25 > kept.rsf")
    assert vsm.read_survey("kept.rsf")[1] == AXES
    assert_close(read("kept.rsf"), vsm.deconvolve_source(direct, AXES, wavelet=25))
    sh("< ms.rsf sfspecdecon freq=25 pad=0.5 > padded.rsf")
    padded, axes = vsm.read_rsf("padded.rsf")
    assert axes[0] == vsm.Axis(325, -500, 4, "Time", "ms")
    assert_close(padded[..., 125:], read("kept.rsf"))


@pytest.mark.parametrize("estimate", ["near", "receiver"])
def test_gathers_give_the_same_stack(sh, direct, estimate):
    decon = f"sfspecdecon freq=25 estimate={estimate}"
    correlate = "< up.rsf sfvscorr sources=1,3 lags=both"
    sh(f"{correlate} incident=<(< direct.rsf {decon} pad=0.5) > stack.rsf")
    sh(f"{correlate} incident=direct.rsf stack=n | {decon} source=<(cat direct.rsf) > gathers.rsf")
    assert_close(read("gathers.rsf").sum(axis=1), read("stack.rsf"))


def test_writes_autocorrelations_and_self_decons(sh, direct):
    t = AXES.time.values - 0.1
    bubbly = np.broadcast_to(ricker(t, 30) + 0.3 * ricker(t - 0.12, 30), AXES.shape)
    vsm.write_rsf("direct.rsf", bubbly, AXES)
    reports = "autocorr=a.rsf selfdecon=s.rsf"
    sh(f"< up.rsf sfspecdecon source=direct.rsf freq=20 eps=1e-4 {reports} > out.rsf")
    autocorrelations, axes = vsm.read_survey("a.rsf")
    full = np.correlate(bubbly[0, 0], bubbly[0, 0], "full")[199 - 125 : 199 + 126]
    assert_close(autocorrelations[3, 2], full / full.max())
    assert_close(read("s.rsf")[3, 2], ricker(axes.time.values, 20), 0.02)


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("< direct.rsf sfspecdecon eps=0", "eps=0"),
        ("< direct.rsf sfspecdecon freq=200", "aliased"),
        ("< direct.rsf sfspecdecon length=1e9", "length=1e9"),
        ("< direct.rsf sfspecdecon estimate=receiver near=3", "no effect"),
        ("< direct.rsf sfspecdecon source=few.rsf", "its shots"),
        ("< gathers.rsf sfspecdecon", "source: is needed"),
        ("< gathers.rsf sfspecdecon source=direct.rsf estimate=receiver", "axis 4"),
    ],
)
def test_refusals(sh, direct, command, expected):
    vsm.write_rsf("few.rsf", direct[:2], replace(AXES, shot=AXES.shot[:2]))
    axes = [vsm.Axis(200, -0.4, 0.004, "Lag", "s"), AXES.receiver, AXES.shot]
    vsm.write_rsf("gathers.rsf", [direct] * 3, [*axes, vsm.Axis(3, label="Chosen source number")])
    sh.fails(f"{command} > out.rsf", expected)


def test_virtual_sources_on_unlabelled_axes_find_their_own_traces(sh, direct):
    vsm.write_rsf("bare.rsf", direct, [AXES.time, vsm.Axis(5), vsm.Axis(6)])
    decon = "sfspecdecon source=bare.rsf estimate=receiver"
    sh(f"< bare.rsf sfvscorr sources=0:3 stack=n lags=both | {decon} > gathers.rsf")
    sh(f"< bare.rsf {decon} selfdecon=self.rsf > out.rsf")
    assert_close(read("gathers.rsf")[2, :, 2, 199 - 125 : 199 + 126], read("self.rsf")[:, 2])


def test_stacks_are_refused_and_short_gathers_reported(sh):
    axes = survey_axes(5, 5, 200)
    vsm.write_rsf("in.rsf", noise(axes.shape), axes)
    decon = "sfspecdecon < vs.rsf source=in.rsf > out.rsf"
    sh.fails(f"sfvscorr < in.rsf lags=both > vs.rsf; {decon}", "vs.rsf", "stack=n")
    for lags, short in (("both", False), ("both maxlag=0.1", True), ("acausal", True)):
        done = sh(f"sfvscorr < in.rsf sources=2 stack=n lags={lags} > vs.rsf; {decon}")
        assert ("make them longer" in done.stderr) == short
