"""Bare samples of a stated shape."""

from itertools import permutations

import numpy as np
import pytest

import vsm
from field_files import DATA
from vsm import FileError, ParameterError, VsmWarning

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")
NAMES = ("shot:5", "receiver:8", "time:64")


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_any_order_of_dimensions(tmp_path, order):
    DATA.transpose(order).tofile(tmp_path / "a")
    shape = ",".join(NAMES[i] for i in order[::-1])
    np.testing.assert_array_equal(vsm.read(tmp_path / "a", shape=shape, dt=0.002), DATA)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("stored", "code"), [("f4", None), ("f8", 6), ("i4", 2), ("i2", 3)])
def test_the_byte_order_is_found(tmp_path, order, stored, code):
    counts = np.rint(DATA[0] * 100)
    counts.astype(order + stored).tofile(tmp_path / "a")
    survey = vsm.read(tmp_path / "a", shape="time,receiver:8", dt=0.002, format=code)
    np.testing.assert_array_equal(survey[0], counts)


def test_files_run_on_in_time_or_in_shots(tmp_path):
    for i, gather in enumerate(DATA):
        gather.T.tofile(tmp_path / f"part{i}")
    survey = vsm.read(tmp_path, shape="receiver:8,time", dt=0.01, length=1.6)
    np.testing.assert_array_equal(survey, np.hstack(DATA).reshape(8, 2, 160).swapaxes(0, 1))
    survey = vsm.read(tmp_path, shape="receiver:8,time:32,shot", dt=0.01)
    np.testing.assert_array_equal(survey, np.hstack(DATA).reshape(8, 10, 32).swapaxes(0, 1))


def test_what_does_not_fit(tmp_path):
    DATA.tofile(path := tmp_path / "a")
    with pytest.raises(FileError, match="end shape= with ,shot:5"):
        vsm.read(path, shape="time:64,receiver:8", dt=0.002)
    with pytest.raises(FileError, match="a multiple of 252"):
        vsm.read(path, shape="time:63,receiver", dt=0.002)
    with pytest.raises(ParameterError, match="dt"):
        vsm.read(path, shape="time:64,receiver")
    with pytest.warns(VsmWarning, match="look little-endian"):
        vsm.read(path, shape="time:64,receiver", dt=0.002, endian="big", nan="zero")


def test_safod_geophones_get_their_levels(shared):
    folder = shared / "safod"
    levels = folder / "PGSIarray_rec_coords_pos1.txt"
    shots = f"{folder}/geo_surv_shot_*"
    survey = vsm.read(shots, shape="time:2001,receiver:80:1", dt=0.00025, stations=levels)
    stored = np.fromfile(folder / "geo_surv_shot_2", "<f4").reshape(80, 2001)
    np.testing.assert_array_equal(survey[1], stored[::-1])
    np.testing.assert_allclose(survey.receiver_z, np.loadtxt(levels, skiprows=1)[:, 2])
    with pytest.warns(VsmWarning, match="if time runs fastest"):
        vsm.read(folder / "geo_surv_shot_2", shape="receiver:80,time", dt=0.00025)


def test_safod_fibre_runs_down_the_well(shared):
    path = shared / "safod" / "M2p46"
    survey = vsm.read(path, shape="receiver:800,time", dt=0.004, dz=1)
    np.testing.assert_array_equal(survey[0], np.fromfile(path, "<f4").reshape(1250, 800).T)
    assert survey.receiver_z.values.tolist() == list(range(800))
    assert "shot_z" not in survey.coords
