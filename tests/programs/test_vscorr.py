from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vsm
from direct import direct_sum, direct_terms
from support import assert_close, noise, survey_axes
from vsm import Axis, Geometry, Pairs, Shots, Spectrum

AXES = survey_axes(8, 6, 40)
DATA, INCIDENT = noise(AXES.shape, 1), noise(AXES.shape, 2)


@pytest.fixture
def sh(sh):
    vsm.write_rsf("data.rsf", DATA, AXES)
    vsm.write_rsf("incident.rsf", INCIDENT, AXES)
    return sh


def virtual(sh, parameters):
    sh(f"< data.rsf sfvscorr {parameters} > vs.rsf")
    return vsm.read_survey("vs.rsf")


def test_the_direct_sum_on_labelled_axes(sh):
    got, axes = virtual(sh, "incident=incident.rsf lags=both maxlag=0.04")
    assert_close(got, direct_sum(INCIDENT, DATA, range(-10, 11)))
    source = replace(AXES.receiver, label="Virtual source")
    assert axes == vsm.Axes(Axis(21, -0.04, 0.004, "Lag", "s"), AXES.receiver, source)


@pytest.mark.parametrize(
    ("parameters", "options"),
    [
        ("at=-5,15 taper=2 half=odd", {"pairs": Pairs([2, 4]), "shots": Shots(2, half="odd")}),
        ("sources=1:5:2 maxoffset=10", {"pairs": Pairs([1, 3, 5], 10)}),
        (
            "band=10,20,50,60 freq=25 eps=0.1",
            {"spectrum": Spectrum((10, 20, 50, 60), None, 0.1, 25)},
        ),
        ("method=coherence norm=fold", {"spectrum": Spectrum(method="coherence"), "norm": "fold"}),
        (
            "aperture=20 aptaper=10 reflector=200 depth=100",
            {
                "shots": Shots(aperture=20, aperture_taper=10, reflector=200),
                "geometry": Geometry.from_axes(AXES, 100),
            },
        ),
        (
            "weights=w.rsf mask=m.rsf",
            {"shots": Shots(weights=DATA[:, 0, 0], mask=DATA[..., 0] > 0)},
        ),
    ],
)
def test_parameters_reach_the_core(sh, parameters, options):
    vsm.write_rsf("w.rsf", DATA[:, 0, 0])
    vsm.write_rsf("m.rsf", DATA[..., 0] > 0)
    assert_close(virtual(sh, parameters)[0], vsm.correlate(DATA, AXES, **options))


def test_the_pairs_of_an_uneven_choice_are_written(sh):
    _, axes = virtual(sh, "sources=0,1,4 maxoffset=10 pairs=pairs.rsf")
    assert (axes.receiver.label, axes.shot.label) == ("Offset", "Chosen source number")
    pairs, _ = vsm.read_rsf("pairs.rsf")
    np.testing.assert_array_equal(pairs[:, 0, 0], [0, 1, 4])
    np.testing.assert_array_equal(pairs[..., 1], [[-1, 0, 1], [0, 1, 2], [3, 4, 5]])


def test_correlation_gathers_from_a_pipe(sh):
    sh("< data.rsf sfvsgate tmin=0 tmax=1 taper=0 | sfvscorr stack=n sources=2,4 > g.rsf")
    gathers, axes = vsm.read_rsf("g.rsf")
    assert_close(gathers, direct_terms(DATA, DATA, range(40))[[2, 4]])
    assert axes[1:] == (AXES.receiver, AXES.shot, Axis(2, -5, 20, "Virtual source", "m"))


def test_one_receivers_gather_as_the_incident_field(sh):
    vsm.write_rsf("one.rsf", INCIDENT[:, 3], (AXES.time, AXES.shot, AXES.receiver[3:4]))
    assert_close(virtual(sh, "incident=one.rsf")[0], direct_sum(INCIDENT[:, 3:4], DATA, range(40)))


def test_milliseconds_and_reversed_axes(sh):
    axes = vsm.Axes(Axis(40, 0, 4, "Time", "ms"), AXES.receiver[::-1], AXES.shot[::-1])
    vsm.write_rsf("data.rsf", DATA[::-1, ::-1], axes)
    got, _ = virtual(sh, "maxlag=0.02 endfire=10")
    assert_close(got[::-1, ::-1], vsm.correlate(DATA, AXES, max_lag=0.02, shots=Shots(endfire=10)))


def test_several_passes_over_pipes_leave_no_scratch(sh):
    feed = "sfvsgate tmin=0 tmax=1 taper=0"
    command = f"< data.rsf {feed} | sfvscorr incident=<(< incident.rsf {feed}) memsize=0.02"
    assert "passes 1," not in sh.run(f"{command} --dryrun=y > /dev/null").stderr
    sh(f"{command} > vs.rsf")
    assert_close(vsm.read_survey("vs.rsf")[0], direct_sum(INCIDENT, DATA, range(40)))
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ("maxlag=-1", "maxlag=-1: must not be negative"),
        ("endfir=15", "did you mean endfire"),
        ("endfire=120", "endfire=120"),
        ("at=7", "at=7: the data have no receiver at 7"),
        ("aptaper=5", "aptaper=5: needs an aperture"),
        ("freq=100", "freq=100: would be aliased"),
        ("incident=other.rsf", "incident=other.rsf: its shots"),
        ("rec=two.rsf", "rec=two.rsf: holds 2 positions"),
        ("maxoffset=1e300", "maxoffset=1e300"),
        ("freq=0.001", "freq=0.001"),
        ("depth=100", "depth=100: has no effect"),
        ("stack=n norm=fold", "norm=fold"),
    ],
)
def test_senseless_parameters(sh, parameters, words):
    vsm.write_rsf("other.rsf", INCIDENT, replace(AXES, shot=Axis(8, 0, 10)))
    vsm.write_rsf("two.rsf", np.eye(2))
    sh.fails(f"< data.rsf sfvscorr {parameters} > vs.rsf", words)
    assert Path("vs.rsf").stat().st_size == 0


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("awefd2d-time-on-axis2", "sftransp"),
        ("kirmod-offset", "axis 2 is offset"),
        ("segyread", "list of traces"),
        ("complex", "is complex"),
    ],
)
def test_what_is_not_a_survey_is_never_correlated(sh, shared, name, words):
    sh.fails(f"< '{shared}/rsf/{name}.rsf' sfvscorr > vs.rsf", name, words)


def test_four_axes_and_offset_axes_are_refused(sh):
    vsm.write_rsf("four.rsf", np.stack([DATA, DATA]), (*AXES, Axis(2)))
    sh.fails("< four.rsf sfvscorr > vs.rsf", "four.rsf", "4 axes")
    vsm.write_rsf("off.rsf", DATA, replace(AXES, receiver=Axis(6, label="Offset")))
    sh.fails("< off.rsf sfvscorr > vs.rsf", "off.rsf", "sfvsread")


def test_sfkirmods_offsets_are_known_under_a_stale_label_until_it_is_replaced(sh):
    with Path("data.rsf").open("a") as header:
        header.write("4.3\tsfkirmod\there:\tuser@host\tMon\n\tn2=6\n")
    sh.fails("< data.rsf sfvscorr > vs.rsf", "axis 2 is offset")
    sh("echo label2=Receiver >> data.rsf; < data.rsf sfvscorr > vs.rsf")


def test_one_gather_of_offsets_has_its_shot_at_zero(sh):
    offsets = Axis(6, 100, 10, "Offset", "m")
    vsm.write_rsf("data.rsf", DATA[0], (AXES.time, offsets, Axis(1, 5000, 1, "Shot", "m")))
    got, axes = virtual(sh, "endfire=10")
    beyond = np.triu(np.ones((6, 6)), 1)[:, None]
    assert_close(got, direct_sum(DATA[:1], DATA[:1], range(40), beyond))
    assert axes.receiver == replace(offsets, label="Receiver")


def test_axes_that_may_be_misread_are_named(sh):
    vsm.write_rsf("a.rsf", DATA, replace(AXES, shot=Axis(8, label="Offset")))
    sh.fails("< a.rsf sfvscorr > vs.rsf", "axis 3 is offset")
    vsm.write_rsf("a.rsf", DATA, (Axis(40, label="Depth"), AXES.receiver, AXES.shot))
    sh.fails("< a.rsf sfvscorr > vs.rsf", "must be time")
    vsm.write_rsf("a.rsf", DATA, (Axis(40, 0, 4, "Time (ms)"), Axis(6, label="Shot"), Axis(8)))
    assert "axis 2 is Shot" in sh("< a.rsf sfvscorr maxlag=0.02 > vs.rsf").stderr
    assert vsm.read_survey("vs.rsf")[1].time == Axis(6, 0, 0.004, "Lag", "s")
    for shot in (0, 1):
        vsm.write_rsf(f"{shot}.rsf", DATA[shot], replace(AXES, shot=AXES.shot[shot : shot + 1]))
    assert "its shot is -25" in sh("< 0.rsf sfvscorr incident=1.rsf > vs.rsf").stderr


def test_the_offset_axis_says_what_it_measures(sh):
    vsm.write_rsf("rec.rsf", [[30.0 * i, 0] for i in range(6)])
    assert virtual(sh, "rec=rec.rsf maxoffset=30")[1].receiver.label == "Offset number"
    vsm.write_rsf("data.rsf", DATA, replace(AXES, receiver=Axis(6, 100, 10, "Receiver depth")))
    _, axes = virtual(sh, "maxoffset=10")
    assert (axes.receiver.label, axes.shot.label) == ("Offset depth", "Virtual source depth")


def test_virtual_sources_stand_at_their_receivers_for_later_programs(sh):
    vsm.write_rsf("rec.rsf", [[x, 5000, 300] for x in AXES.receiver.values])
    sh("< data.rsf sfvscorr | sfvsgate vel=1000 rec=rec.rsf picked=times.rsf > gated.rsf")
    apart = np.abs(AXES.receiver.values - AXES.receiver.values[:, None])
    assert_close(vsm.read_rsf("times.rsf")[0], apart / 1000)


def test_a_table_of_other_stations_is_refused(sh):
    vsm.write_rsf("w.rsf", np.arange(8.0), [AXES.shot[::-1]])
    sh.fails("< data.rsf sfvscorr weights=w.rsf > vs.rsf", "weights=w.rsf", "Shot axis")


def test_a_late_failure_leaves_the_pipe_short(sh):
    vsm.write_rsf("faint.rsf", DATA * 1e-20, AXES)
    done = sh.run("< faint.rsf sfvscorr stack=n sources=1 | sfvsgate tmin=0 > out.rsf")
    assert "single precision" in done.stderr and Path("out.rsf").stat().st_size == 0


def test_soda_lakes_virtual_shots_match_the_real_ones(sh, shared):
    sh(
        f"sfvsread tape='{shared}/field/sodalakes.sgy' sou=sou.rsf rec=rec.rsf | tee real.rsf |"
        "sfvsgate tmin=-1 | sfvscorr norm=rms endfire=15 > vs.rsf"
    )
    sh("< real.rsf sfvscorr sou=sou.rsf rec=rec.rsf norm=rms endfire=15 > told.rsf")
    assert_close(vsm.read_rsf("vs.rsf")[0], vsm.read_rsf("told.rsf")[0])

    def prepared(name):
        cube, axes = vsm.read_survey(name)
        response = np.interp(np.fft.rfftfreq(1024, 0.002), [10, 15, 50, 60], [0, 1, 1, 0])
        passed = np.fft.irfft(np.fft.rfft(cube[:48, :48], 1024) * response)
        kept = passed[..., round(-axes.time.origin / 0.002) :][..., :200:2]
        return kept / np.maximum(np.linalg.norm(kept, axis=2, keepdims=True), 1e-30)

    ours, real = prepared("vs.rsf"), prepared("real.rsf")
    spreads = [(a, slice(a + 2, a + 21)) for a in range(10, 26)]
    spreads += [(a, slice(a - 20, a - 1)) for a in range(22, 38)]
    score = np.median([vsm.match(ours[a, near], real[a, near]) for a, near in spreads])
    print(f"median match {score:.3f}")
    assert score >= 0.78
