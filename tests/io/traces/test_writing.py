"""Writing SEG-Y and SU: segyio reads what we write, and we read back what we had."""

from dataclasses import replace

import numpy as np
import pytest

from field_files import DATA, peer
from support import survey_axes
from vsm import Axes, Axis, Geometry, ParameterError, read_segy, write_segy

AXES = survey_axes(*DATA.shape, t0=-0.124, spacing=12.5)
NUMBERED = Axes(AXES.time, Axis(8, 1, 1, "Receiver number"), Axis(5, 101, 2, "Shot number"))
LAG = Axis(64, -0.128, 0.004, "Lag", "s")


def map_geometry():
    points = np.random.default_rng(0).uniform(0, 500, (13, 3)) + np.array([512000, 6712000, 0])
    return Geometry(*np.split(points.round(2), [5]))


@pytest.mark.parametrize("name", ["out.sgy", "out.su"])
def test_segyio_reads_it(tmp_path, name):
    geometry, opener = map_geometry(), peer().su.open if name == "out.su" else peer().open
    write_segy(tmp_path / name, DATA, NUMBERED, geometry)
    endian = "little" if name == "out.su" else "big"
    with opener(tmp_path / name, ignore_geometry=True, endian=endian) as file:
        np.testing.assert_array_equal(file.trace.raw[:], DATA.reshape(-1, 64))
        np.testing.assert_allclose(file.samples, 1000 * AXES.time.values, atol=1e-9)
        header = file.header[8 * 2 + 3]
    assert (header[9], header[13], header[69], header[71]) == (3, 4, -100, -100)
    assert [header[73] / 100, header[77] / 100, -header[45] / 100] == geometry.shots[2].tolist()
    assert [header[81] / 100, header[85] / 100, -header[41] / 100] == geometry.receivers[3].tolist()
    assert abs(header[37]) == round(geometry.offsets()[2, 3])


CUBES = {
    "a survey": AXES,
    "virtual sources": Axes(LAG, AXES.receiver, replace(AXES.shot, label="Virtual source")),
    "offsets": Axes(LAG, Axis(8, -50, 12.5, "Offset", "m"), AXES.shot),
    "falling axes": Axes(LAG, AXES.receiver[::-1], AXES.shot[::-1]),
    "kilometres": Axes(LAG, Axis(8, 1.5, 0.0125, "x", "km"), Axis(5, 0, 1 / 3, "s", "km")),
    "feet": Axes(LAG, Axis(8, 0, 55, "Receiver", "ft"), Axis(5, 0, 110, "Shot", "ft")),
    "numbers": NUMBERED,
    "a well": replace(AXES, receiver=Axis(8, 500, 15, "Receiver depth", "m")),
    "no labels": Axes(replace(LAG, label=""), Axis(8), Axis(5)),
    "odd labels": replace(AXES, receiver=replace(AXES.receiver, label='深 "x" $5; n1=3 100%')),
    "a fine interval": replace(AXES, time=Axis(64, -0.0019375, 62.5e-6, "Lag", "s")),
    "a coarse interval": replace(AXES, time=Axis(64, -1234.5, 0.1, "Lag", "s")),
    "a third of a millisecond": replace(AXES, time=Axis(64, -0.031 / 3, 0.001 / 3, "Lag", "s")),
}


@pytest.mark.filterwarnings("ignore:the sampling needs SEG-Y revision 2")
@pytest.mark.parametrize("cube", CUBES)
def test_out_and_back_keeps_the_axes(tmp_path, cube):
    write_segy(tmp_path / "out.sgy", DATA, CUBES[cube])
    data, axes, _ = read_segy(tmp_path / "out.sgy")
    np.testing.assert_array_equal(data, DATA)
    for ours, theirs in zip(axes, CUBES[cube], strict=True):
        assert (ours.n, ours.label, ours.unit) == (theirs.n, theirs.label, theirs.unit)
        np.testing.assert_allclose(ours.values, theirs.values, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "cube", ["a survey", "falling axes", "a fine interval", "a coarse interval"]
)
def test_su_keeps_the_coordinates(tmp_path, cube):
    write_segy(tmp_path / "out.su", DATA, CUBES[cube])
    data, axes, _ = read_segy(tmp_path / "out.su")
    np.testing.assert_array_equal(data, DATA)
    for ours, theirs in zip(axes, CUBES[cube], strict=True):
        np.testing.assert_allclose(ours.values, theirs.values, rtol=0, atol=1e-10)


@pytest.mark.parametrize("name", ["out.sgy", "out.su"])
def test_out_and_back_keeps_map_coordinates(tmp_path, name):
    write_segy(tmp_path / name, DATA, NUMBERED, map_geometry())
    data, _, geometry = read_segy(tmp_path / name)
    np.testing.assert_array_equal(data, DATA)
    np.testing.assert_array_equal(geometry.shots, map_geometry().shots)
    np.testing.assert_array_equal(geometry.receivers, map_geometry().receivers)


def test_the_geometry_is_in_the_unit_of_the_axes(tmp_path):
    write_segy(tmp_path / "out.sgy", DATA, CUBES["kilometres"])
    _, axes, geometry = read_segy(tmp_path / "out.sgy")
    np.testing.assert_allclose(geometry.receivers[:, 0], axes.receiver.values)


@pytest.mark.parametrize("units", [("km", ""), ("", "km")])
def test_an_axis_without_a_unit_has_that_of_the_other(tmp_path, units):
    axes = Axes(LAG, Axis(8, 0, 0.05, "Offset", units[0]), Axis(5, 0.2, 0.1, "Shot", units[1]))
    write_segy(tmp_path / "out.sgy", DATA, axes)
    with peer().open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        assert (file.header[9][73], file.header[9][81]) == (300, 350)
    assert read_segy(tmp_path / "out.sgy")[1] == axes


def test_receivers_of_an_offset_axis_follow_their_source(tmp_path):
    write_segy(tmp_path / "out.sgy", DATA, CUBES["offsets"])
    with peer().open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        header = file.header[8 * 4]
    assert (header[71], header[73], header[81], header[37]) == (-10, 250, -250, -50)


def test_headers_that_another_program_changed_outrank_the_recorded_axes(tmp_path):
    write_segy(tmp_path / "out.sgy", DATA, AXES)
    with peer().open(tmp_path / "out.sgy", "r+", ignore_geometry=True) as file:
        for header in file.header:
            header.update({81: 2 * header[81], 109: 0})
    _, axes, _ = read_segy(tmp_path / "out.sgy")
    assert (axes.time.origin, axes.receiver.step) == (0, 25)


def test_very_long_traces(tmp_path):
    data, axes = np.resize(DATA, (1, 2, 70001)), survey_axes(1, 2, 70001)
    with pytest.warns(UserWarning, match="revision 2"):
        write_segy(tmp_path / "out.sgy", data, axes)
    np.testing.assert_array_equal(read_segy(tmp_path / "out.sgy")[0], data)
    with pytest.raises(ParameterError, match="65535 samples"):
        write_segy(tmp_path / "out.su", data, axes)
    assert [path.name for path in tmp_path.iterdir()] == ["out.sgy"]
