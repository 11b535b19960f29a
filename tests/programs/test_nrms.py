from dataclasses import replace

import numpy as np
import pytest

from support import assert_close, needs_madagascar, noise, survey_axes
from vsm import Axis, match, read, read_rsf, write_rsf

AXES = survey_axes(5, 5, 60)
BASE = noise(AXES.shape, 1)
MONITOR = BASE + 0.3 * noise(AXES.shape, 2)


def plain(a, b, axis=None):
    def size(x):
        return np.sqrt(np.sum(np.float64(x) ** 2, axis=axis))

    return 200 * size(a - b) / (size(a) + size(b))


def write_pair(axes=AXES):
    write_rsf("m.rsf", MONITOR, axes)
    write_rsf("b.rsf", BASE, axes)


def result(sh, options):
    sh(f"< m.rsf sfnrms base=b.rsf {options} > out.rsf")
    return read_rsf("out.rsf")


def test_modes_keep_their_axes(sh):
    write_pair()
    values, axes = result(sh, "memsize=0.02")
    assert_close(values, plain(MONITOR, BASE, -1))
    assert axes == (AXES.receiver, AXES.shot)
    values, axes = result(sh, "mode=gather")
    assert_close(values, plain(MONITOR, BASE, (1, 2)))
    assert axes == (AXES.shot,)
    values, axes = result(sh, "mode=window window=0.04")
    assert_close(values[..., 20], plain(MONITOR[..., 15:26], BASE[..., 15:26], -1))
    assert axes == tuple(AXES)


def test_a_total_is_printed_and_reaches_a_pipe_as_a_key(sh):
    write_pair(replace(AXES, time=Axis(60, 0, 4, "Time", "ms")))
    expected = plain(MONITOR[1:4, :, 10:51], BASE[1:4, :, 10:51])
    limits = "tmin=0.04 tmax=0.2 min3=-10 max3=10 memsize=0.02"
    done = sh(f"< m.rsf sfnrms base=b.rsf mode=total {limits} | cat > out.rsf")
    assert f"NRMS {expected:.2f}%" in done.stderr
    assert_close(read_rsf("out.rsf")[0], [expected])
    key = sh("grep -a -o 'nrms=.*' out.rsf").stdout
    assert float(key.split("=")[1]) == pytest.approx(expected, rel=1e-6)


@needs_madagascar
def test_sfget_reads_the_summary(sh):
    write_pair()
    done = sh("< m.rsf sfnrms base=b.rsf mode=total | sfget nrms parform=n")
    assert float(done.stdout) == pytest.approx(plain(MONITOR, BASE), rel=1e-5)


def test_difference_of_depth_images_through_pipes_with_a_mask(sh):
    axes = [Axis(60, 400, 5, "Depth", "m"), Axis(5, 0, 10, "Distance", "m")]
    mask = noise((5, 60), 3) > 0
    write_rsf("m.rsf", MONITOR[0], axes)
    write_rsf("b.rsf", BASE[0], axes)
    write_rsf("mask.rsf", mask.astype(int), axes)
    sh("< m.rsf sfnrms base=<(cat b.rsf) mask=mask.rsf tmin=500 measure=difference > out.rsf")
    level = np.sqrt(np.mean(BASE[0, :, 20:][mask[:, 20:]] ** 2))
    assert_close(read_rsf("out.rsf")[0], (MONITOR - BASE)[0] / level)
    sh.fails("< m.rsf sfnrms base=b.rsf maxoffset=10 > out.rsf", "maxoffset", "image")


def test_virtual_sources_of_an_areal_array_stand_at_the_receivers(sh):
    numbers = Axis(5, 0, 1, "Receiver number")
    write_pair([AXES.time, numbers, replace(numbers, label="Virtual source number")])
    xy = np.array([[0, 0], [0, 30], [40, 0], [40, 30], [0, 200]])
    write_rsf("rec.rsf", np.column_stack([xy, np.full(5, 100.0)]))
    near = np.linalg.norm(xy - xy[:, None], axis=-1) <= 45
    values, _ = result(sh, "rec=rec.rsf maxoffset=45 mode=total")
    assert_close(values, [plain(MONITOR[near], BASE[near])])
    sh.fails("< m.rsf sfnrms base=b.rsf maxoffset=45 > out.rsf", "is needed for offsets")


def test_a_trace_dead_in_one_survey_is_pointed_out(sh):
    write_pair()
    write_rsf("b.rsf", BASE * (np.arange(5) != 2)[:, None], AXES)
    done = sh("< m.rsf sfnrms base=b.rsf > out.rsf")
    assert "only one survey: 5" in done.stderr
    np.testing.assert_allclose(read_rsf("out.rsf")[0][:, 2], 200)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("base=short.rsf", ["short.rsf", "axis 3", "sfvscommon"]),
        ("base=offset.rsf", ["offset.rsf", "axis 2 is Offset"]),
        ("base=b.rsf tmin=200", ["tmin", "0 to 0.236 s"]),
        ("base=b.rsf window=0.2", ["window", "mode=window"]),
        ("base=b.rsf minoffset=900", ["no trace"]),
        ("mode=total", ["base", "needed"]),
    ],
)
def test_bad_input(sh, options, words):
    write_pair()
    write_rsf("short.rsf", BASE[:4], replace(AXES, shot=AXES.shot[:4]))
    write_rsf("offset.rsf", BASE, replace(AXES, receiver=replace(AXES.receiver, label="Offset")))
    sh.fails(f"< m.rsf sfnrms {options} > out.rsf", *words)
    assert not (sh.folder / "out.rsf").read_bytes()


def test_offsets_of_a_list_of_neighbours_come_from_the_table_of_pairs(sh):
    axes = replace(AXES, receiver=Axis(5, label="Receiver number"))
    write_rsf("rec.rsf", np.array([[0, 0, 9], [0, 300, 9], [40, 0, 9], [30, 300, 9], [0, 20, 9.0]]))
    for name, cube in (("m", MONITOR), ("b", BASE)):
        write_rsf("in.rsf", cube, axes)
        sh(f"< in.rsf sfvscorr rec=rec.rsf maxoffset=100 pairs=pairs.rsf > {name}.rsf")
    sh.fails("< m.rsf sfnrms base=b.rsf rec=rec.rsf maxoffset=35 > out.rsf", "pairs", "is needed")
    by_stations, _ = result(sh, "minoffset=1 maxoffset=35")
    values, _ = result(sh, "rec=rec.rsf pairs=pairs.rsf minoffset=1 maxoffset=35")
    kept = read_rsf("pairs.rsf")[0][values > 0]
    assert kept.tolist() == [[0, 4], [1, 3], [3, 1], [4, 0]]
    assert_close(by_stations, values)


def test_offsets_in_a_well_need_no_positions_and_half_offsets_are_refused(sh):
    well = Axis(5, 100, 10, "Receiver depth", "m")
    write_pair([AXES.time, well, replace(well, label="Virtual source depth")])
    near = abs(np.arange(5) - np.arange(5)[:, None]) <= 2
    assert_close(result(sh, "maxoffset=20 mode=total")[0], [plain(MONITOR[near], BASE[near])])
    write_pair(replace(AXES, receiver=Axis(5, 0, 10, "Half-offset", "m")))
    sh.fails("< m.rsf sfnrms base=b.rsf maxoffset=20 > out.rsf", "half-offset")


def test_a_mask_of_traces_must_lie_on_their_axes(sh):
    write_pair()
    mask = noise((5, 5), 3) * (noise((5, 5), 4) > 0)
    write_rsf("mask.rsf", mask, [AXES.receiver, AXES.shot])
    expected = plain(MONITOR[mask != 0], BASE[mask != 0])
    assert_close(result(sh, "mask=mask.rsf mode=total")[0], [expected])
    for axes in ([AXES.shot, AXES.receiver], [AXES.receiver[::-1], AXES.shot]):
        write_rsf("mask.rsf", mask, axes)
        sh.fails("< m.rsf sfnrms base=b.rsf mask=mask.rsf > out.rsf", "mask.rsf", "has the axis")


def test_the_match_is_that_of_the_core(sh):
    write_pair()
    cut = MONITOR[:, 1:, 10:], BASE[:, 1:, 10:]
    limits = "measure=match tmin=0.04 min2=-10"
    assert_close(result(sh, f"{limits} mode=total")[0], [match(*cut)])
    each = [match(ours, true, reach=2) for ours, true in zip(*cut, strict=True)]
    assert_close(result(sh, f"{limits} mode=gather maxlag=0.008")[0], each)


def test_labelled_results_have_nan_where_nothing_was_measured(sh):
    live = (np.arange(5) != 2)[:, None]
    write_rsf("m.rsf", MONITOR * live, AXES)
    write_rsf("b.rsf", BASE * live, AXES)
    monitor, base = read("m.rsf"), read("b.rsf")
    for measure in ("nrms", "predictability"):
        values = monitor.vsm.nrms(base, max2=10, measure=measure)
        assert (values.isnull().values == [False, False, True, False, True]).all()
