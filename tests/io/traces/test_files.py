"""Folders with strays in them, shot numbers in names, and what stations= overrides or drops."""

import numpy as np
import pytest

import vsm
from field_files import DATA, line, seg2, segy
from vsm import FileError, VsmWarning
from vsm.io.traces.names import shot_numbers

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")


def shots(folder, *names):
    for name, gather in zip(names, DATA, strict=False):
        seg2(folder / name, gather, lambda r: ["SAMPLE_INTERVAL 0.004"])
    return folder


def table(folder, receivers=range(1, 9), fired=range(1, 6), more=""):
    rows = [f"{10 * r},{r}," for r in receivers] + [f"{40 * s},,{s}" for s in fired]
    (folder / "g.csv").write_text("\n".join(["x,receiver,shot", *rows, more]))
    return folder / "g.csv"


@pytest.mark.parametrize("pattern", ["", "/*"])
def test_strays_are_left_out(tmp_path, pattern):
    shots(tmp_path, "1.dat", "2.dat")
    (tmp_path / "picks.dat").write_text("1 1 0.012\n")
    (tmp_path / "log.dat").write_text("Géophones", "utf-16")
    (tmp_path / "map.png").write_bytes(b"\x89PNG" + bytes(100))
    (tmp_path / "old.dat").mkdir()
    np.testing.assert_array_equal(vsm.read(f"{tmp_path}{pattern}"), DATA[:2])


@pytest.mark.parametrize("content", [b"", bytes(range(256)) * 3])
def test_what_may_be_a_lost_shot_is_left_out_with_a_warning(tmp_path, content):
    (shots(tmp_path, "1.dat", "2.dat") / "3.dat").write_bytes(content)
    with pytest.warns(VsmWarning, match=r"3\.dat: .*left out"):
        np.testing.assert_array_equal(vsm.read(tmp_path), DATA[:2])


def test_a_damaged_shot_among_its_kind_is_refused(tmp_path):
    whole = segy(tmp_path / "a.sgy", line()).read_bytes()
    (tmp_path / "b.sgy").write_bytes(whole[:-7])
    with pytest.raises(FileError, match=r"b\.sgy"):
        vsm.read(tmp_path)


@pytest.mark.parametrize(
    ("names", "numbers", "sure"),
    [
        ("shot1_line2.dat shot4_line2.dat", [1, 4], True),
        ("shot4_line2.dat", [4], True),
        ("7_2ms.dat 9_2ms.dat", [7, 9], True),
        ("line3.001 line3.004", [1, 4], True),
        ("Rec_5_120301.sg2 Rec_8_120422.sg2", [5, 8], True),
        ("5_120301.dat 8_120422.dat", [120301, 120422], False),
        ("east.dat west.dat", [], False),
    ],
)
def test_the_number_in_a_name(names, numbers, sure):
    found, doubt = shot_numbers(names.split())
    assert (found, not doubt) == (numbers, sure)


def test_shots_are_not_numbered_by_order_in_silence(tmp_path):
    with pytest.warns(VsmWarning, match="count from 1 by name"):
        vsm.read(shots(tmp_path, "east.dat", "west.dat"), stations=table(tmp_path))


def test_the_order_of_files_does_not_stand_in_for_their_headers(tmp_path):
    for s, name in enumerate("ab"):
        segy(tmp_path / f"{name}.sgy", line(DATA[s : s + 1], fldr=101 + s))
    with pytest.raises(FileError, match="has no shot 101"):
        vsm.read(tmp_path, stations=table(tmp_path))


def test_rows_that_are_not_used_are_reported(sh):
    shots(sh.folder, "1.dat", "2.dat", "4.dat")
    table(sh.folder, receivers=range(10), more="5,,")
    said = sh("sfvsread tape=. stations=g.csv > a.rsf").stderr
    assert "lacks 2 of its shots (3, 5)" in said
    assert "no channel for 2 of its receivers (0, 9)" in said
    assert "1 of its rows, from line 17 on" in said


def test_a_station_that_was_never_surveyed(tmp_path):
    path = segy(tmp_path / "a.sgy", line())
    with pytest.warns(VsmWarning, match="line 15 on, are left out because they have no position"):
        assert vsm.read(path, stations=table(tmp_path, more=",,6")).shape == DATA.shape


def test_channels_may_count_from_zero(tmp_path):
    path = segy(tmp_path / "a.sgy", line(tracf=lambda s, r: r))
    np.testing.assert_array_equal(vsm.read(path, stations=table(tmp_path, range(8))), DATA)


@pytest.mark.parametrize("fault", [{"counit": 3}, {"gwdep": 50}, {"gx": lambda s, r: 7 * s * r}])
def test_a_table_replaces_unusable_coordinates(tmp_path, fault):
    survey = vsm.read(segy(tmp_path / "a.sgy", line(**fault)), stations=table(tmp_path))
    np.testing.assert_array_equal(survey, DATA)
    assert survey.receiver_x[2] == 30


def test_a_table_of_one_end_leaves_the_other(tmp_path):
    survey = vsm.read(segy(tmp_path / "a.sgy", line()), stations=table(tmp_path, fired=[]))
    assert (survey.shot_x[1], survey.receiver_x[1]) == (1025, 20)
