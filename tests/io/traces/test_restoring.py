"""Positions, field numbers and layouts go into SEG-Y and come back."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vsm
from field_files import DATA, header_values, line, segy
from support import noise
from vsm import Axes, Axis, Geometry, Pairs, VsmWarning, read_segy, write_segy
from vsm.survey.geometry import rolling_geometry
from vsm.survey.stations import Stations

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")

RELEASED = Path(__file__).parents[2] / "released"
X = np.array([0, 13, 21, 47, 52, 80, 99, 140]) + 500000
Y = np.array([0, 30, 5, 40, 2, 33, 8, 41]) + 6000000
CHANNELS = np.array([3, 4, 7, 8, 20, 21, 22, 30])
RECORDS = np.array([1001, 1002, 1005, 1009, 1010])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.sgy"


@pytest.fixture
def survey(tmp_path):
    fields = {"gx": lambda s, r: X[r], "gy": lambda s, r: Y[r], "tracf": lambda s, r: CHANNELS[r]}
    fields |= {"sx": lambda s, r: 499000 + 9 * s * s, "sy": 6000000}
    traces = line(**fields, fldr=lambda s, r: RECORDS[s])
    return read_segy(segy(tmp_path / "in.sgy", traces))[:2]


def assert_comes_back(path, data, axes):
    write_segy(path, data, axes)
    back, found, _ = read_segy(path)
    np.testing.assert_array_equal(back, data)
    assert found == axes
    for ours, theirs in ((found.shot, axes.shot), (found.receiver, axes.receiver)):
        for name in ("positions", "numbers", "slots"):
            np.testing.assert_equal(getattr(ours.stations, name), getattr(theirs.stations, name))
    return found


def test_a_survey_keeps_its_field_numbers(path, survey):
    assert_comes_back(path, *survey)
    for field in ("fldr", "ep"):
        assert header_values(path, field)[::8] == RECORDS.tolist()
    assert header_values(path, "tracf")[8:16] == CHANNELS.tolist()
    assert header_values(path, "gy")[8:16] == Y.tolist()


def test_su_keeps_them_too(tmp_path, survey):
    assert_comes_back(tmp_path / "out.su", *survey)


def test_gaps_that_were_filled_stay_without_numbers(path):
    traces = line(noise((7, 8, 64)), fldr=lambda s, r: 50 - s)
    data, axes, _ = read_segy(segy(path, traces[:16] + traces[24:]))
    assert np.isnan(assert_comes_back(path, data, axes).shot.stations.numbers).sum() == 1


def test_traces_that_were_sorted_find_their_places(path, survey):
    write_segy(path, *survey)
    raw = path.read_bytes()
    records = np.frombuffer(raw[3600:], np.uint8).reshape(40, -1)
    path.write_bytes(raw[:3600] + records[::-1].tobytes())
    data, axes, _ = read_segy(path)
    np.testing.assert_array_equal(data, DATA)
    assert axes == survey[1]


@pytest.mark.parametrize("sources", [None, [1, 3, 5], [6, 0, 1]])
@pytest.mark.parametrize("layout", ["receiver", "offset", "list"])
def test_virtual_sources_in_every_layout(path, survey, sources, layout):
    pairs = Pairs(sources, 45, layout)
    result = vsm.correlate(*survey, pairs=pairs)
    data, axes = result, vsm.virtual_axes(survey[1], pairs=pairs)
    found = assert_comes_back(path, data, axes)
    code, fldr, tracf, sx, gx = (
        np.reshape(header_values(path, name), data.shape[:2])
        for name in ("trid", "fldr", "tracf", "sx", "gx")
    )
    for row, a in enumerate(sources or range(8)):
        near = (np.hypot(X - X[a], Y - Y[a]) <= 45) | (layout == "receiver")
        assert (fldr[row, 0], sx[row, 0]) == (CHANNELS[a], X[a])
        assert tracf[row, code[row] == 1].tolist() == CHANNELS[near].tolist()
        assert gx[row, code[row] == 1].tolist() == X[near].tolist()
    if layout != "receiver":
        np.testing.assert_equal(rolling_geometry(found).offsets(), rolling_geometry(axes).offsets())
        write_segy(path.with_name("again.sgy"), data, found)
        assert path.with_name("again.sgy").read_bytes() == path.read_bytes()


def test_a_geometry_overrides_positions_but_not_numbers(path, survey):
    write_segy(path, *survey, Geometry(np.full((5, 3), 7), np.arange(24).reshape(8, 3)))
    assert header_values(path, "gx")[:3] == [0, 3, 6]
    assert header_values(path, "tracf")[:8] == CHANNELS.tolist()


def test_lost_stations_are_named_with_their_cause(path, survey):
    data, axes = survey
    axes = replace(axes, shot=replace(axes.shot, stations=Stations(lost="sfcat joined it")))
    with pytest.warns(VsmWarning, match=r"shots are no longer known \(sfcat joined it\).*sou="):
        write_segy(path, data, axes)
    assert not any(header_values(path, "sx") + header_values(path, "offset"))


def test_files_of_the_first_release_come_back_whole():
    lag = Axis(4, -0.004, 0.004, "Lag", "s")
    data, axes, geometry = read_segy(RELEASED / "numbered.sgy")
    assert data.ravel().tolist() == list(range(24))
    ends = Axis(3, 11, 2, "Receiver number"), Axis(2, 11, 4, "Virtual source number")
    assert axes == Axes(lag, *ends)
    assert geometry.shots.tolist() == [[500000.25, 6e6, 30], [500031, 6000007, 32]]
    assert geometry.receivers[1].tolist() == [500012, 6000009, 31]
    assert axes.shot.stations.numbers is None
    data, axes, _ = read_segy(RELEASED / "offsets.sgy")
    assert data.ravel().tolist() == list(range(24))
    ends = Axis(3, -12.5, 12.5, "Offset", "m"), Axis(2, 100, 12.5, "Virtual source", "m")
    assert axes == Axes(lag, *ends)
