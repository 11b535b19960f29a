from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from support import noise, survey_axes
from vsm import Axis, read_rsf, read_survey, write_rsf

AXES = survey_axes(9, 5, 40)
DATA = noise(AXES.shape)


def test_overlap_of_two_lines_in_other_units_through_pipes(sh):
    base = 2 * DATA[3:, 1:, :30]
    base[2, 1] = 0
    kilometres = Axis(4, -0.01, 0.01, "Receiver", "km"), Axis(6, -0.01, 0.01, "Shot", "km")
    write_rsf("base.rsf", base, [Axis(30, 0, 4, "Time", "ms"), *kilometres])
    write_rsf("monitor.rsf", DATA[:7], replace(AXES, shot=AXES.shot[:7]))
    done = sh(
        "cat monitor.rsf | sfvscommon base=<(cat base.rsf) baseout=b.rsf memsize=0.006"
        " | tee m.rsf | sfnrms base=b.rsf mode=total > nrms.rsf"
    )
    assert "4 shots (of 7 and 6" in done.stderr
    assert "15 live traces" in done.stderr
    assert "NRMS 66.67%" in done.stderr
    kept, axes = read_survey("m.rsf")
    assert (axes.shot, axes.receiver) == (AXES.shot[3:7], AXES.receiver[1:])
    assert np.array_equal(kept, base[:4] / 2)


def test_numbered_shots_are_paired_by_their_positions(sh):
    axes = replace(AXES, shot=Axis(9, 1, 1, "Shot number"))
    write_rsf("monitor.rsf", DATA, axes)
    write_rsf("base.rsf", DATA[::-1], axes)
    x = 20.0 * np.arange(9)
    moved = x + np.array([9, 1, -2, 0, 8, 3, 0, 1, 2])
    Path("s2.csv").write_text("x,z\n" + "".join(f"{value},5\n" for value in x))
    Path("s1.csv").write_text("x,z\n" + "".join(f"{value},5\n" for value in moved[::-1]))
    command = "< monitor.rsf sfvscommon base=base.rsf baseout=b.rsf"
    sh.fails(f"{command} > m.rsf", "sou", "numbers the stations")
    sh.fails(f"{command} sou=s2.csv > m.rsf", "basesou", "is needed")
    sh(f"{command} sou=s2.csv basesou=s1.csv souout=s.rsf > m.rsf")
    expected = DATA[1:] * (np.arange(1, 9) != 4)[:, None, None]
    assert np.array_equal(read_rsf("m.rsf")[0], expected)
    assert np.array_equal(read_rsf("b.rsf")[0], expected)
    assert np.array_equal(read_rsf("s.rsf")[0][:, 0], x[1:])
    sh(f"{command} sou=s2.csv basesou=s1.csv soutol=9 > m.rsf")
    assert np.array_equal(read_rsf("b.rsf")[0], DATA)


def test_nothing_in_common_leaves_no_output(sh):
    write_rsf("monitor.rsf", DATA, AXES)
    write_rsf("dead.rsf", 0 * DATA, AXES)
    write_rsf("shifted.rsf", DATA, replace(AXES, shot=replace(AXES.shot, origin=-35)))
    command = "< monitor.rsf sfvscommon baseout=b.rsf > m.rsf"
    sh.fails(f"{command} base=shifted.rsf", "soutol", "5 apart")
    sh.fails(f"{command} base=dead.rsf", "dead.rsf", "no live trace")
    assert not Path("b.rsf").exists()


@pytest.mark.parametrize(
    "command",
    [
        "sfvscommon base=",
        "sfnrms base=",
        "sfupdown vz=",
        "sfvscorr incident=",
        "sfvsmdd down=",
        "sfspecdecon source=",
    ],
)
def test_shots_are_not_taken_for_the_receivers_that_they_stand_at(sh, command):
    axes = survey_axes(5, 5, 40)
    write_rsf("in.rsf", noise(axes.shape), axes)
    write_rsf("other.rsf", noise(axes.shape), [axes.time, axes.shot, axes.receiver])
    sh.fails(f"< in.rsf {command}other.rsf > out.rsf", "other.rsf", "sftransp plane=23")
