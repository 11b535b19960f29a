"""SEG-2 files, and the tables that place their stations."""

import numpy as np
import pytest

from field_files import DATA, line, seg2, segy
from support import assert_close
from vsm import Axis, Binning, FileError, match, read_segy

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")


def write_shots(folder, words=lambda s, r: [], file_words=()):
    for s, gather in enumerate(DATA):
        usual = ["SAMPLE_INTERVAL 0.004"]
        seg2(folder / f"{s + 8}.dat", gather, lambda r, s=s: usual + words(s, r), file_words)  # noqa: B023
    return folder


def test_soda_lakes_agrees_with_its_segy(shared):
    field = shared / "field"
    data, axes, geometry = read_segy(field / "seg2", stations=field / "geometry.csv")
    converted, _, known = read_segy(field / "sodalakes.sgy")
    assert axes.time == Axis(2048, -0.01, 0.00025, "Time", "s")
    assert axes.shot == Axis(3, 1001, 1, "Shot number")
    np.testing.assert_allclose(geometry.receivers, known.receivers, rtol=0, atol=0.0051)
    np.testing.assert_allclose(geometry.shots, known.shots[:3], rtol=0, atol=0.0051)
    # Away from the shot, little lies above the Nyquist frequency of the decimated copy.
    assert match(data[1, 10:40, ::8], converted[1, 10:40]) > 0.99


def test_positions_gains_and_delays_in_the_files_own_words(tmp_path):
    def words(s, r):
        return [
            *(f"SOURCE_LOCATION {25 * s},0", f"RECEIVER_LOCATION {2.5 * r} 0 12", "DELAY -0,008"),
            *(f"DESCALING_FACTOR {r + 1}e-3", f"CHANNEL_NUMBER {r + 1}"),
        ]

    dated = ["UNITS FEET", "ACQUISITION_DATE 07/27/2021", "ACQUISITION_TIME 1:02:03 PM"]
    data, axes, geometry = read_segy(write_shots(tmp_path, words, dated))
    assert_close(data, DATA * np.arange(1, 9)[:, None] / 1000)
    assert axes.time.origin == -0.008
    assert axes.receiver == Axis(8, 0, 2.5, "Receiver", "ft")
    assert geometry.receivers[1].tolist() == [2.5, 0, -12]


def test_a_file_cut_short_is_refused(tmp_path):
    whole = (write_shots(tmp_path) / "8.dat").read_bytes()
    for size in (20, 50, 300, len(whole) - 4):
        (tmp_path / "8.dat").write_bytes(whole[:size])
        with pytest.raises(FileError, match=r"8\.dat: is (cut short|a damaged)"):
            read_segy(tmp_path)


def table(folder, *rows):
    (folder / "stations.csv").write_text("\n".join(rows))
    return folder / "stations.csv"


def test_a_table_with_titles(tmp_path):
    receivers = [f"{r + 1};;{2 * r},5;100" for r in reversed(range(8))]
    shots = [f";{s + 8};{5 * s};101" for s in range(5)]
    stations = table(tmp_path, "Channel;Shot;X (ft);Elevation (ft)", *receivers, *shots)
    data, axes, geometry = read_segy(write_shots(tmp_path), stations=stations)
    np.testing.assert_array_equal(data, DATA)
    assert axes.receiver == Axis(8, 0.5, 2, "Receiver", "ft")
    assert geometry.shots[2].tolist() == [10, 0, -101]


def test_a_spread_that_rolls_and_has_a_spare_channel(tmp_path):
    rows = [f"{2 * i},0,0,1,{i + 1 if i < 5 else -1},{i + 1},7" for i in range(11)]
    path = segy(tmp_path / "line.sgy", line(sx=0, gx=0))
    data, axes, _ = read_segy(path, stations=table(tmp_path, *rows))
    assert axes.receiver == Axis(11, 0, 2, "Receiver", "m")
    for s in range(5):
        np.testing.assert_array_equal(data[s], np.pad(DATA[s, :7], [(s, 4 - s), (0, 0)]))


def test_a_table_need_not_place_what_is_not_chosen(tmp_path):
    stations = table(tmp_path, "x,receiver,shot", *(f"{i},{i + 1},{i + 8}" for i in range(4)))
    chosen = Binning(shots=range(8, 12), channels=range(1, 5))
    data = read_segy(write_shots(tmp_path), stations=stations, binning=chosen)[0]
    np.testing.assert_array_equal(data, DATA[:4, :4])


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ([f"{i},{i + 1},{i + 9}" for i in range(8)], "has no shot 8"),
        ([f"{i},{i + 1},{i + 8}" for i in range(7)], "has no receiver 8"),
        ([f"{i},{i + 1},{min(i + 8, 12)}" for i in range(8)], "lists shot 12 more than once"),
    ],
)
def test_a_table_that_does_not_fit(tmp_path, rows, problem):
    with pytest.raises(FileError, match=problem):
        read_segy(write_shots(tmp_path), stations=table(tmp_path, "x,receiver,shot", *rows))
