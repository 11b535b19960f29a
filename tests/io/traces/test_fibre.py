"""Fibre recordings through DASCore."""

import sys

import numpy as np
import pytest

import vsm
from support import noise
from vsm import FileError, VsmWarning
from vsm.io.traces import fibre

dascore = pytest.importorskip("dascore")
pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")
START, STEP = np.datetime64("2021-07-27T12:00:00", "ns"), np.timedelta64(4, "ms")
RECORD = noise((6, 1000))


def patch(first=0, stop=1000, distance=None):
    distance = 100 + 2.0 * np.arange(6) if distance is None else distance
    coordinates = {"distance": distance, "time": START + STEP * np.arange(first, stop)}
    return dascore.Patch(RECORD[:, first:stop], coordinates, ("distance", "time"))


def test_a_patch_is_one_shot_at_its_distances():
    survey = vsm.read(patch().transpose("time", "distance").set_units(distance="ft"))
    np.testing.assert_array_equal(survey, RECORD[None])
    np.testing.assert_allclose(survey.receiver_x, 0.3048 * (100 + 2 * np.arange(6)))
    assert "shot_x" not in survey.coords


def test_patches_with_times_from_their_shots():
    shots = [patch(i, i + 500).update_coords(time=np.arange(500) * 0.004 - 0.1) for i in (0, 500)]
    survey = vsm.read(dascore.spool(shots))
    assert survey.time[0] == -0.1
    np.testing.assert_array_equal(survey, RECORD.reshape(6, 2, 500).swapaxes(0, 1))


def test_shots_are_cut_across_files_and_in_groups_of_channels(tmp_path, monkeypatch):
    monkeypatch.setattr(fibre, "_BYTES", 4000)
    for i, part in enumerate([patch(0, 400), patch(400, 1000)]):
        part.io.write(tmp_path / f"{i}.h5", "dasdae")
    (tmp_path / "t.txt").write_text("2021-07-27 12:00:01.2\n2021-07-27 12:00:03\n")
    survey = vsm.read(tmp_path, times=tmp_path / "t.txt", length=0.8, dz=2)
    np.testing.assert_array_equal(survey, [RECORD[:, 300:500], RECORD[:, 750:950]])
    assert survey.receiver_z.values.tolist() == [0, 2, 4, 6, 8, 10]
    assert len(list(tmp_path.iterdir())) == 3


def test_a_gap_between_the_patches_of_one_file(tmp_path):
    dascore.write(dascore.spool([patch(0, 400), patch(450, 1000)]), tmp_path / "a.h5", "dasdae")
    with pytest.warns(VsmWarning, match="gaps of up to 0.2 s .* 6 of its traces: shot 1"):
        survey = vsm.read(tmp_path / "a.h5", length=2)
    expected = RECORD.copy()
    expected[:, 400:450] = 0
    np.testing.assert_array_equal(survey, expected.reshape(6, 2, 500).swapaxes(0, 1))


def test_other_channels_and_other_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(FileError, match="not at the same places"):
        vsm.read([patch(0, 500), patch(500, 1000, np.arange(6.0))])
    (tmp_path / "a.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(5000))
    with pytest.raises(FileError, match="DASCore cannot read it"):
        vsm.read(tmp_path / "a.h5")
    monkeypatch.setitem(sys.modules, "dascore", None)
    with pytest.raises(FileError, match="install vsm's extra fibre"):
        vsm.read(tmp_path / "a.h5")
