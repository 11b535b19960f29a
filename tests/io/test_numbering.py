"""Tables keyed by the field numbers of shots and receivers."""

import numpy as np
import pytest

import vsm
from vsm import Axes, Axis, FileError, VsmWarning
from vsm.io.numbering import End
from vsm.io.tables import read_positions, read_values
from vsm.survey.stations import Stations

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")
NAN = np.nan


def end(role, *numbers):
    return End(role, Axis(len(numbers), 0, 10, role.title(), "m", Stations(numbers=numbers)))


SHOTS, RECEIVERS = end("shot", 7, 5), end("receiver", 3, 2, 1)
#: The shot's number, and the receiver's as its decimal.
PICKS = [[7.3, 7.2, 7.1], [5.3, 5.2, 5.1]]


def listed(shots, receivers, form="{0},{1},{0}.{1}\n"):
    return "".join(form.format(s, r) for s in shots for r in receivers)


@pytest.fixture
def opened(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text)
        return (tmp_path / "t.csv").open("rb"), "t.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "shot,receiver,time\n" + listed([5, 7], [1, 2, 3]),
        "shot,receiver,time\n" + listed(range(1, 9), range(1, 6)),
        "shot,receiver,time\n" + listed([5, 7, 5], [1, 2, 3]),
        listed([5, 6, 7], [1, 2, 3], "{0} {1} {0}.{1}\n"),
        "shot,1,2,3\n5,5.1,5.2,5.3\n6,0,0,0\n7,7.1,7.2,7.3\n",
        "Shot,R2,R3,R1,R9\n7,7.2,7.3,7.1,0\n5,5.2,5.3,5.1,0\n",
        "shot,3,1,2\n7,7.3,7.1,7.2\n5,5.3,5.1,5.2\n",
        ",0,1,2\n0,7.3,7.2,7.1\n1,5.3,5.2,5.1\n",
        "7.3 7.2 7.1\n5.3 5.2 5.1\n",
    ],
)
def test_picks_go_by_field_numbers(opened, text):
    assert read_values(*opened(text), (SHOTS, RECEIVERS)).values.tolist() == PICKS


@pytest.mark.parametrize("titles", ["shot,weight\n", "station,weight\n", ""])
def test_weights_go_by_field_numbers(opened, titles):
    table = read_values(*opened(f"{titles}5,0.5\n6,0.25\n7,0.75\n"), (SHOTS,))
    assert table.values.tolist() == [0.75, 0.5]


def test_one_shot_of_a_table_of_many(opened):
    text = "shot,receiver,time\n" + listed([5, 7], [1, 2, 3])
    assert read_values(*opened(text), (end("shot", 5), RECEIVERS)).values.tolist() == PICKS[1:]


def test_an_axis_of_numbers_is_its_own_key(opened):
    shots = End("shot", Axis(2, 7, -2, "Shot number"))
    assert read_values(*opened("shot,weight\n5,.5\n7,.75\n"), (shots,)).values[0] == 0.75


@pytest.mark.parametrize("first", [0, 1])
def test_a_table_that_only_counts_is_paired_with_a_warning(opened, first):
    with pytest.warns(VsmWarning, match="paired with the data's in order.*7, 5"):
        table = read_values(*opened(f"shot,weight\n{first},.5\n{first + 1},.25\n"), (SHOTS,))
    assert table.values.tolist() == [0.5, 0.25]


@pytest.mark.parametrize("unpicked", [False, True])
@pytest.mark.parametrize("shots", [(5, 6), (11, 12), (1, 2, 3)])
def test_other_numbers_are_refused(opened, shots, unpicked):
    text = "shot,receiver,time\n" + listed(shots, [1, 2, 3])
    with pytest.raises(FileError, match="no row for shot 7"):
        read_values(*opened(text), (SHOTS, RECEIVERS), unpicked=unpicked)


def test_a_filled_gap_needs_no_row(opened):
    gappy = end("receiver", 1, NAN, 2)
    assert read_values(*opened("receiver,scale\n1,3\n2,4\n"), (gappy,)).values[2] == 4
    rows = read_positions(*opened("receiver,x,z\n2,20,7\n1,0,5\n"), gappy).values
    assert rows.tolist() == [[0, 0, 5], [10, 0, 6], [20, 0, 7]]


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("cell", [None, "", "NaN", "-1", "-999.25", "#N/A", "?", "dead"])
def test_an_unpicked_trace(opened, cell, separator):
    text = "shot,receiver,time\n" + listed([5, 7], [1, 2, 3])
    text = text.replace("5,1,5.1\n", "" if cell is None else f"5,1,{cell}\n")
    text = text.replace(",", separator)
    picks = read_values(*opened(text), (SHOTS, RECEIVERS), unpicked=True).values
    np.testing.assert_array_equal(picks, [[7.3, 7.2, 7.1], [5.3, 5.2, NAN]])
    if not (cell or "").startswith("-"):
        with pytest.raises(FileError, match=r"lacks a number|no row for shot 5, receiver 1"):
            read_values(*opened(text), (SHOTS, RECEIVERS))


@pytest.mark.parametrize(
    "text",
    [
        "1 nan 3\n4 nan 6\n",
        "1\nnan\n3\n4\n-1\n6\n",
        "shot,1,2,3\n1,1,,3\n2,4,,6\n",
        "shot,receiver,t\n1,1,1\n1,3,3\n2,1,4\n2,3,6\n",
    ],
)
def test_a_receiver_that_was_never_picked(opened, text):
    picks = read_values(*opened(text), (2, 3), unpicked=True).values
    np.testing.assert_array_equal(picks, [[1, NAN, 3], [4, NAN, 6]])


def test_minus_one_is_a_pick_among_negative_lags(opened):
    picks = read_values(*opened("nan\n-1\n-0.9\n"), (3,), unpicked=True).values
    np.testing.assert_array_equal(picks, [NAN, -1, -0.9])


@pytest.mark.parametrize(
    "text",
    [
        "receiver,x,z\n1,10,5\n2,20,5\n3,30,5\n",
        "x,z,Station\n10,5,1\n40,5,4\n30,5,3\n20,5,2\n",
        "1 10 0 5\n2 20 0 5\n3 30 0 5\n4 40 0 5\n",
        "x,z,shot,receiver\n0,0,1,\n10,5,,1\n20,5,2,2\n30,5,,3\n",
        "x,z\n30,5\n20,5\n10,5\n",
    ],
)
def test_positions_go_by_field_numbers(opened, text):
    assert read_positions(*opened(text), RECEIVERS).values[:, 0].tolist() == [30, 20, 10]


def test_positions_with_other_numbers(opened):
    with pytest.warns(VsmWarning, match="file's order"):
        read_positions(*opened("station,x,z\n101,10,5\n102,20,5\n103,30,5\n"), RECEIVERS)
    with pytest.raises(FileError, match="no row for receiver 1"):
        read_positions(*opened("receiver,x,z\n2,10,5\n3,20,5\n4,30,5\n"), RECEIVERS)


def test_an_rsf_table_serves_a_window_of_its_survey(tmp_path):
    shots, receivers = end("shot", 9, 7, 5).axis, end("receiver", 4, 3, 2, 1).axis
    picks = np.add.outer([9, 7, 5], [0.4, 0.3, 0.2, 0.1])
    vsm.write_rsf(tmp_path / "p.rsf", picks, [receivers, shots])
    ends = End("shot", shots[1:]), End("receiver", receivers[1:])
    table = read_values((tmp_path / "p.rsf").open("rb"), "p.rsf", ends)
    np.testing.assert_allclose(table.values, PICKS, rtol=1e-6)


def test_a_program_weights_shots_by_their_numbers(sh):
    axes = Axes(Axis(8, 0, 0.004, "Time", "s"), Axis(1), SHOTS.axis)
    data = np.zeros(axes.shape)
    data[:, 0, 0] = 1, 10
    vsm.write_rsf("a.rsf", data, axes)
    (sh.folder / "w.csv").write_text("shot,weight\n5,2\n6,0\n7,3\n")
    assert not sh("sfvscorr weights=w.csv < a.rsf > v.rsf").stderr
    assert vsm.read_rsf("v.rsf")[0].max() == pytest.approx(3 * 1 + 2 * 100)
