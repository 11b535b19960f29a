"""Pieces of a split, with the history that Madagascar 4.3 gives them."""

from pathlib import Path

import pytest

import vsm
from support import noise, survey_axes
from vsm.io.header import Header
from vsm.io.pieces import split_axis


def step(program, words=""):
    return f"4.3\t{program}\tdata:\tuser@host\tThu Dec 24 10:10:21 2026\n\n\t{words}\n"


WHOLE = step("sfspike", 'n1=10 n2=4 n3=6 label3="Shot"')
PIECE = WHOLE + step("sfwindow", "n1=10 n2=4 n3=3 f3=3 icpu=1 ncpu=2 squeeze=n")


@pytest.mark.parametrize(
    ("text", "axis"),
    [
        (WHOLE + step("sfwindow", "n3=3"), None),
        (PIECE, 3),
        (PIECE + step("sfadd") + step("sfvsgate", "n3=3"), 3),
        (PIECE + step("sfcat", "n3=6"), None),
        (PIECE + step("sfcat", "n3=6") + step("sfwindow", "n3=3"), None),
        (PIECE + step("sfvscorr", 'n3=3 label3="Virtual source"') + step("sfadd"), None),
        (WHOLE + step("sfwindow", "n2=2 n3=6 icpu=0 ncpu=2"), 2),
        (WHOLE + step("sfomp") + step("sfomp", "n3=3 o3=0"), 3),
        (WHOLE + step("sfomp") + step("sfscale") + step("sfomp"), None),
        ("n1=10 n2=4 n3=3 icpu=0 ncpu=2", 3),
    ],
)
def test_the_axis_of_a_split(text, axis):
    assert split_axis(Header("in.rsf", text, {})) == axis


@pytest.mark.parametrize(
    ("command", "culprit"),
    [
        ("sfvscorr taper=1", "taper=1"),
        ("sfvscorr half=odd", "half=odd"),
        ("sfvscorr norm=rms,fold", "norm=rms,fold"),
        ("sfvsmdd down=in.rsf vel=3000", "in.rsf"),
        ("sfnrms base=in.rsf mode=total", "mode=total"),
        ("sfnrms base=in.rsf measure=difference", "measure=difference"),
    ],
)
def test_what_is_not_a_sum_over_shots_is_refused(sh, command, culprit):
    vsm.write_rsf("in.rsf", noise((3, 4, 10)), survey_axes(3, 4, 10))
    with Path("in.rsf").open("a") as header:
        header.write(step("sfput", "n3=6") + step("sfwindow", "n3=3 icpu=0 ncpu=2"))
    sh.fails(f"< in.rsf {command} > out.rsf", culprit, "split")
