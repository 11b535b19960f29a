from dataclasses import replace

import numpy as np
import pytest

import vsm
from conditioning import recordings
from support import noise, survey_axes
from vsm import Axis
from vsm.dsp.wavelet import ricker

AXES = survey_axes(4, 12, 200, spacing=40)
OFFSETS = AXES.receiver.values - AXES.shot.values[:, None]
PEAKS = np.hypot(OFFSETS, 300) / 1500
DATA = (ricker(AXES.time.values - PEAKS[..., None], 25) + 1e-3 * noise(AXES.shape)).astype("f4")


@pytest.fixture(autouse=True)
def survey(sh):
    vsm.write_rsf("in.rsf", DATA, AXES)


def read(name):
    return vsm.read_rsf(name)[0]


def test_first_breaks_are_written_and_read_back(sh):
    sh("sfvsgate < in.rsf picked=t.rsf > a.rsf; sfvsgate < in.rsf picks=t.rsf > b.rsf")
    times, axes = vsm.read_rsf("t.rsf")
    assert axes == (AXES.receiver, AXES.shot)
    np.testing.assert_allclose(times, PEAKS - 0.032, atol=0.01)
    assert vsm.read_survey("a.rsf")[1] == AXES
    np.testing.assert_array_equal(read("a.rsf"), vsm.gate(DATA, AXES, vsm.first_breaks(DATA, AXES)))
    np.testing.assert_array_equal(read("b.rsf"), read("a.rsf"))


def test_a_hyperbola_and_its_complement(sh):
    sh("sfvsgate < in.rsf vel=1500 depth=300 delay=0.01 taper=0.02 keep=outside > out.rsf")
    expected = vsm.gate(DATA, AXES, PEAKS + 0.01, taper=0.02, complement=True)
    np.testing.assert_allclose(read("out.rsf"), expected, atol=1e-6)


def test_turning_rays_from_an_area_into_a_well(sh):
    shots = np.array([[300, 400, 0], [-500, 0, 0], [0, 0, 0], [0, 900, 0]], float)
    depths = 100 + 50.0 * np.arange(12)
    vsm.write_rsf("sou.rsf", shots)
    vsm.write_rsf("rec.rsf", np.column_stack([0 * depths, 0 * depths, depths]))
    sh("sfvsgate < in.rsf vel=1800 grad=0.8 sou=sou.rsf rec=rec.rsf picked=t.rsf > out.rsf")
    squared = np.sum(shots**2, axis=1)[:, None] + depths**2
    expected = np.arccosh(1 + 0.8**2 * squared / (2 * 1800 * (1800 + 0.8 * depths))) / 0.8
    np.testing.assert_allclose(read("t.rsf"), expected, rtol=1e-6)


def test_offsets_in_milliseconds_with_a_fourth_axis(sh):
    axes = [Axis(200, 0, 4, "Time", "ms"), replace(AXES.receiver, label="Offset"), AXES.shot]
    vsm.write_rsf("in.rsf", np.stack([DATA, DATA]), [*axes, Axis(2)])
    sh("sfvsgate < in.rsf vel=1000 picked=t.rsf > out.rsf")
    times = np.abs(AXES.receiver.values) / 1000
    np.testing.assert_allclose(read("t.rsf"), np.broadcast_to(times, (2, 4, 12)), rtol=1e-6)
    np.testing.assert_array_equal(read("out.rsf")[1], vsm.gate(DATA, AXES, times))


def test_an_open_end_of_a_fixed_gate_is_not_tapered(sh):
    sh("sfvsgate < in.rsf tmax=0.3 taper=0.1 > out.rsf")
    np.testing.assert_array_equal(read("out.rsf")[..., :51], DATA[..., :51])
    np.testing.assert_allclose(read("out.rsf")[..., 60], DATA[..., 60] * 0.654508, rtol=1e-4)
    assert not read("out.rsf")[..., 75:].any()


def test_a_later_stage_of_the_pipe_can_read_the_picks(sh):
    sh("sfvsgate < in.rsf picked=t.rsf | sfvsgate picks=t.rsf keep=outside > out.rsf")
    assert not read("out.rsf").any()


def test_gates_that_mostly_miss_the_record_are_reported(sh):
    milliseconds = 1000 * PEAKS
    milliseconds[0] = 0
    vsm.write_rsf("t.rsf", milliseconds, [AXES.receiver, AXES.shot])
    assert "75% of the gates miss" in sh("sfvsgate < in.rsf picks=t.rsf > out.rsf").stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("vel=1500 picks=in.rsf", ["vel=1500", "picks="]),
        ("depth=300", ["depth=300", "without vel="]),
        ("vel=1500 depth=300 grad=-9", ["grad=-9"]),
        ("picks=in.rsf", ["picks=in.rsf"]),
        ("tmin=9", ["tmin=9", "after the record"]),
        ("tmin=0.1 after=0.1", ["after=0.1", "fixed gate"]),
        ("keep=all", ["keep=all", "does nothing"]),
        ("pickmin=9", ["pickmin=9", "after the record"]),
        ("vmin=2000 vmax=1000", ["vmax=1000", "least velocity"]),
        ("vel=1500 quality=q.rsf", ["quality=q.rsf", "no first breaks"]),
        ("taper=5", ["taper=5", "half of the gate"]),
    ],
)
def test_bad_parameters(sh, arguments, words):
    sh.fails(f"sfvsgate < in.rsf {arguments} > out.rsf", *words)


@pytest.mark.parametrize("layout", ["receiver", "offset"])
def test_depth_gives_a_hyperbola_in_virtual_gathers(sh, layout):
    correlate = f"sfvscorr < in.rsf maxoffset=200 layout={layout}"
    sh(f"{correlate} | sfvsgate vel=2000 depth=600 picked=t.rsf > out.rsf")
    times, (receiver, source) = vsm.read_rsf("t.rsf")
    offsets = receiver.values - (layout == "receiver") * source.values[:, None]
    np.testing.assert_allclose(times, np.hypot(offsets, 600) / 2000, rtol=1e-6)


def test_offsets_along_a_well(sh):
    vsm.write_rsf("in.rsf", DATA, replace(AXES, receiver=Axis(12, 500, 10, "Depth", "m")))
    sh("sfvscorr < in.rsf maxoffset=30 > vs.rsf; sfvsgate < vs.rsf vel=2000 picked=t.rsf > out.rsf")
    np.testing.assert_allclose(read("t.rsf")[5], np.abs(np.arange(-30, 31, 10)) / 2000, rtol=1e-6)
    sh.fails("sfvsgate < vs.rsf vel=2000 grad=0.5 > out.rsf", "grad=0.5", "layout=receiver")


def test_bounds_and_quality(sh):
    echo = ricker(AXES.time.values - PEAKS[..., None] - 0.35, 25)
    vsm.write_rsf("in.rsf", DATA + echo, AXES)
    done = sh("sfvsgate < in.rsf pickmin=0.45 keep=all picked=t.rsf quality=q.rsf > out.rsf")
    np.testing.assert_allclose(read("t.rsf"), PEAKS + 0.35 - 0.032, atol=0.01)
    np.testing.assert_array_equal(read("out.rsf"), read("in.rsf"))
    assert read("q.rsf").min() > 0.9 and not done.stderr
    assert "first breaks are poor" in sh("sfvsgate < in.rsf pickmax=0.12 > out.rsf").stderr


@pytest.mark.parametrize("live", [False, True])
def test_a_trace_with_no_pick(sh, live):
    data, expected = DATA.copy(), vsm.gate(DATA, AXES, PEAKS)
    data[1, 2] *= live
    expected[1, 2] = 0
    vsm.write_rsf("in.rsf", data, AXES)
    rows = [f"{s + 1},{r + 1},{t}" for (s, r), t in np.ndenumerate(PEAKS) if (s, r) != (1, 2)]
    (sh.folder / "p.csv").write_text("\n".join(["shot,receiver,time", *rows]))
    done = sh("sfvsgate < in.rsf picks=p.csv picked=t.rsf > a.rsf")
    assert ("no pick for 1 of the live traces" in done.stderr) == bool(done.stderr) == live
    np.testing.assert_array_equal(read("a.rsf"), expected)
    assert sh("sfvsgate < in.rsf picks=t.rsf > b.rsf").stderr == done.stderr


def test_constant_offsets_are_reported_and_the_cure_works(sh):
    vsm.write_rsf("in.rsf", DATA + 3 + noise((12, 1)), AXES)
    assert "debias=y" in sh("sfvsgate < in.rsf taper=0.02 > out.rsf").stderr
    assert not sh("sfvsgate < in.rsf taper=0.02 debias=y > out.rsf").stderr
    expected = vsm.gate(DATA, AXES, vsm.first_breaks(DATA, AXES), taper=0.02)
    np.testing.assert_allclose(read("out.rsf"), expected, atol=2e-3)


def test_each_cube_of_a_fourth_axis_gets_its_own_mask(sh):
    cubes = np.stack([DATA, DATA])
    cubes[0, :, 4] *= -1
    cubes[1, 2, 7] = 0
    vsm.write_rsf("in.rsf", cubes, [*AXES, Axis(2)])
    done = sh("sfvsgate < in.rsf vel=1500 depth=300 maskout=m.rsf > out.rsf")
    np.testing.assert_array_equal(read("m.rsf"), (cubes == DATA).all(axis=-1))
    assert "cube 1: reversed: channel 5" in done.stderr
    assert "cube 2: dead: channel 8 in shot 3" in done.stderr


def test_two_real_shots_repeat_with_no_mask_but_the_programs(sh):
    """The virtual source at 306 m, into the levels at 300-900 m."""
    for shot in (1, 2):
        vsm.write_rsf(f"s{shot}.rsf", *recordings.safod_shot(shot))
        done = sh(
            f"sfvsgate < s{shot}.rsf maskout=m.rsf > direct.rsf && sfvscorr < s{shot}.rsf "
            f"incident=direct.rsf mask=m.rsf sources=17 freq=40 > v{shot}.rsf"
        )
        assert "noisy: channels 41" in done.stderr
        assert read("m.rsf").ravel()[17:57].sum() >= 37
    sh("sfnrms < v2.rsf base=v1.rsf live=y min2=300 max2=905 mode=total > nrms.rsf")
    assert read("nrms.rsf").item() <= 22
