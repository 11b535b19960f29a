import numpy as np
import pytest

from support import assert_close, survey_axes
from vsm import Axis, read_rsf, write_rsf
from vsm.dsp.wavelet import ricker

AXES = survey_axes(3, 4, 120)
STATICS = np.linspace(-0.007, 0.008, 12).reshape(3, 4)


def events(delay):
    t = np.broadcast_to(AXES.time.values - delay, AXES.shape)
    return ricker(t - 0.12, 25) - ricker(t - 0.25, 25) + ricker(t - 0.36, 25)


def write_pair(first=AXES.time):
    write_rsf("m.rsf", events(STATICS[..., None]), [first, AXES.receiver, AXES.shot])
    write_rsf("b.rsf", events(0), [first, AXES.receiver, AXES.shot])


@pytest.mark.parametrize(("mode", "rank"), [("static", 2), ("local", 3)])
def test_shifts_are_measured_removed_and_applied_again(sh, mode, rank):
    write_pair(Axis(120, 0, 4, "Time", "ms"))
    sh(f"cat m.rsf | sfvsalign base=b.rsf mode={mode} shifts=dt.rsf | cat > out.rsf")
    shifts, axes = read_rsf("dt.rsf")
    assert (len(axes), axes[-1]) == (rank, AXES.shot)
    assert abs(shifts.reshape(3, 4, -1) - STATICS[..., None]).max() < 0.1 * 0.004
    assert_close(read_rsf("out.rsf")[0], events(0), 0.01)
    sh("< m.rsf sfvsalign apply=dt.rsf > again.rsf")
    assert np.array_equal(read_rsf("again.rsf")[0], read_rsf("out.rsf")[0])


def test_depth_images_shift_in_their_own_unit(sh):
    write_pair(Axis(120, 500, 5, "Depth", "m"))
    sh("< m.rsf sfvsalign base=b.rsf shifts=dz.rsf > out.rsf")
    assert abs(read_rsf("dz.rsf")[0] - STATICS[..., None] * 5 / 0.004).max() < 0.5
    write_pair()
    sh.fails("< m.rsf sfvsalign apply=dz.rsf > out.rsf", "dz.rsf", "not shifts in s")


def test_a_limit_that_is_too_small_is_pointed_out(sh):
    write_pair()
    assert "at the limit" in sh("< m.rsf sfvsalign base=b.rsf maxshift=0.002 > out.rsf").stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("base=b.rsf maxshift=4", ["maxshift=4", "half the trace"]),
        ("base=b.rsf mode=static window=0.2", ["window", "no effect"]),
        ("base=b.rsf mode=match", ["tmax", "above the reservoir"]),
        ("base=few.rsf", ["few.rsf", "axis"]),
        ("apply=few.rsf", ["few.rsf", "one shift for each"]),
    ],
)
def test_bad_input(sh, options, words):
    write_pair()
    write_rsf("few.rsf", np.ones((4, 3)))
    sh.fails(f"< m.rsf sfvsalign {options} > out.rsf", *words)


def test_statics_of_several_cubes_are_applied_again(sh):
    axes = [*AXES, Axis(2)]
    write_rsf("m.rsf", np.stack([events(sign * STATICS[..., None]) for sign in (1, -1)]), axes)
    write_rsf("b.rsf", np.stack([events(0)] * 2), axes)
    sh("< m.rsf sfvsalign base=b.rsf mode=static shifts=dt.rsf > out.rsf")
    sh("< m.rsf sfvsalign apply=<(cat dt.rsf) > again.rsf")
    assert_close(read_rsf("again.rsf")[0], read_rsf("b.rsf")[0], 0.01)


@pytest.mark.parametrize("per", ["trace", "gather", "survey"])
def test_filters_are_designed_applied_and_applied_again(sh, per):
    axes = [Axis(120, 0, 4, "Time", "ms"), AXES.receiver, AXES.shot]
    write_rsf("m.rsf", -3 * events(0.003), axes)
    write_rsf("b.rsf", events(0), axes)
    design = f"mode=match per={per} tmax=0.31 filters=f.rsf memsize=0.1"
    assert not sh(f"cat m.rsf | sfvsalign base=<(cat b.rsf) {design} | cat > out.rsf").stderr
    assert_close(read_rsf("out.rsf")[0], events(0), 0.01)
    sh("< m.rsf sfvsalign apply=f.rsf > again.rsf")
    assert np.array_equal(read_rsf("again.rsf")[0], read_rsf("out.rsf")[0])
