"""Positions from SPS files, which are written here by the standard's Fortran formats."""

import numpy as np
import pytest

import vsm
from field_files import DATA, line, segy
from vsm import FileError, VsmWarning

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")


def point(new, kind, line, number, x, y=6100000.0, elevation=80.0, depth=0.0, water=0.0):
    name = f"{line:10.2f}{number:10.2f}  1" if new else f"{line:<16}{number:8}1"
    middle = f"G1{0:4}{depth:4.1f}{0:4}{0:2}{water:{6 if new else 4}.1f}"
    return f"{kind}{name}{middle}{x:9.1f}{y:10.1f}{elevation:6.1f}208120000"


def relation(new, record, source, channels, line, points, step=1):
    if new:
        ends = f"{channels[0]:5}{channels[1]:5}{step}{line:10.2f}{points[0]:10.2f}{points[1]:10.2f}"
        return f"X{'T1':6}{record:8}11{20:10.2f}{source:10.2f}1{ends}1"
    ends = f"{channels[0]:4}{channels[1]:4}{step}{line:<16}{points[0]:8}{points[1]:8}"
    return f"X{'T1':6}{record:4}11{20:<16}{source:8}1{ends}1"


def save(folder, **files):
    for suffix, cards in files.items():
        (folder / f"a.{suffix}").write_text("\r\n".join(cards) + "\r\n")
    return ",".join(str(folder / f"a.{suffix}") for suffix in files)


def sources(new):
    return [point(new, "S", 20, 501 + s, 600000 + 25 * s, depth=6.5) for s in range(5)]


@pytest.mark.parametrize("headed", [False, True])
@pytest.mark.parametrize("new", [False, True])
def test_a_rolling_spread_on_two_lines(tmp_path, new, headed):
    version = "SPS 2.1" if new else "SPS001,07.12.10"
    head = [f"{'H00 SPS format version num.':32}{version};", f"{'H201Factor to metre':32}0.3048"]
    head *= headed
    receivers = [
        point(new, "R", row, 101 + i, 600000 + 10 * i, 6100000 + 100 * row)
        for row in (1, 2)
        for i in range(8)
    ]
    relations = [relation(new, s + 1, 505 - s, (1, 4), 1, (101 + s, 104 + s)) for s in range(5)]
    relations += [relation(new, s + 1, 505 - s, (5, 8), 2, (104 + s, 101 + s)) for s in range(5)]
    stations = save(tmp_path, s01=head + sources(new), r01=head + receivers, x01=head + relations)
    survey = vsm.read(segy(tmp_path / "a.sgy", line(sx=0, gx=0)), stations=stations)
    assert survey.receiver_number.values.tolist() == [*range(1101, 1109), *range(2101, 2109)]
    assert survey.receiver_x.attrs["units"] == ("ft" if headed else "m")
    assert survey.receiver_y[8] == 6100200
    assert survey.shot_x.values.tolist() == [600100 - 25 * s for s in range(5)]
    assert survey.shot_z[0] == 6.5 - 80
    for s in range(5):
        np.testing.assert_array_equal(survey[s, s : s + 4], DATA[s, :4])
        np.testing.assert_array_equal(survey[s, 8 + s : 12 + s], DATA[s, :3:-1])


def test_without_relations_points_are_the_numbers(tmp_path):
    nodes = [point(1, "R", 1, r + 1, 600000 + 10 * r, elevation=0, water=310.5) for r in range(8)]
    traces = line(sx=0, gx=0, ep=lambda s, r: 501 + s)
    stations = save(tmp_path, sps=sources(1), rps=nodes)
    survey = vsm.read(segy(tmp_path / "a.sgy", traces), stations=stations)
    np.testing.assert_array_equal(survey, DATA)
    assert survey.receiver_z[0] == 310.5
    assert survey.shot_number[0] == 501


def test_components_on_neighbouring_channels(tmp_path):
    receivers = [point(1, "R", 1, 101 + i, 600000 + 10 * i) for i in range(3)]
    relations = [relation(1, s + 1, 501 + s, (1, 6), 1, (101, 103), step=2) for s in range(5)]
    stations = save(tmp_path, sps=sources(1), rps=receivers, xps=relations)
    path = segy(tmp_path / "a.sgy", line(sx=0, gx=0))
    with pytest.warns(VsmWarning, match=r"5 traces are left out.*\(8\)"):
        survey = vsm.read(path, stations=stations, channels="2:8:2")
    np.testing.assert_array_equal(survey, DATA[:, 1:6:2])


def test_files_that_do_not_fit(tmp_path):
    path = segy(tmp_path / "a.sgy", line(sx=0, gx=0))
    receivers = [point(1, "R", 1, 101 + i, 600000 + 10 * i) for i in range(7)]
    relations = [relation(1, 1, 501, (1, 8), 1, (101, 108))]
    with pytest.raises(FileError, match=r"8 stations on line 1 .* the R records have 7"):
        vsm.read(path, stations=save(tmp_path, sps=sources(1), rps=receivers, xps=relations))
    shifted = [card[:40] + "   " + card[40:77] for card in receivers]
    with pytest.raises(FileError, match="keep to the columns"):
        vsm.read(path, stations=save(tmp_path, rps=shifted))
