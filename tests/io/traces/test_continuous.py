"""miniSEED, SAC and ObsPy's streams, cut into shots. The truth is a sum of sines."""

import sys

import numpy as np
import pytest

import vsm
from support import assert_close
from vsm import FileError, ParameterError, VsmWarning

obspy = pytest.importorskip("obspy")
pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")
START = obspy.UTCDateTime("2021-07-27T23:59:50")
FIRED = {12: 2.0, 11: 6.0013, 15: 11.5027}


def wave(seconds, seed):
    phases = np.random.default_rng(seed).uniform(0, 6, 4)
    return np.sin(2 * np.pi * np.multiply.outer(seconds, [3.1, 17, 53, 91]) + phases).sum(-1)


def trace(station, seed, first=0.0, count=5000, channel="DPZ", rate=250, **more):
    header = {"network": "XX", "station": station, "channel": channel, "sampling_rate": rate}
    samples = wave(first + np.arange(count) / rate, seed).astype("f4")
    return obspy.Trace(samples, header | {"starttime": START + first} | more)


def nodes():
    """Three nodes whose samples fall at different fractions of the interval."""
    return obspy.Stream([trace(f"N{i + 1:02}", i, first=0.0011 * i) for i in range(3)])


def truth(starts, seeds=range(3), count=250):
    return np.array([[wave(t + np.arange(count) / 250, seed) for seed in seeds] for t in starts])


@pytest.fixture
def times(tmp_path):
    rows = [f"{shot},{START + seconds}" for shot, seconds in FIRED.items()]
    (tmp_path / "times.csv").write_text("\n".join(["shot,time", *rows]))
    return tmp_path / "times.csv"


@pytest.mark.parametrize("kind", ["MSEED", "SAC", "Stream"])
def test_shots_are_cut_to_a_fraction_of_a_sample(tmp_path, times, kind):
    for each in nodes() if kind != "Stream" else []:
        each.write(str(tmp_path / f"{each.id}.208"), kind)
    survey = vsm.read(nodes() if kind == "Stream" else tmp_path, times=times, length=1, t0=-0.1)
    assert survey.shot_number.values.tolist() == [11, 12, 15]
    assert survey.time[0] == -0.1
    assert_close(survey.values, truth([FIRED[shot] - 0.1 for shot in (11, 12, 15)]), 5e-4)


def test_a_long_compressed_file_is_read_in_pieces(tmp_path):
    counts = np.random.default_rng(0).integers(-(10**5), 10**5, (2, 120_000), dtype="i4")
    stream = obspy.Stream([trace("A", 0), trace("B", 0)])
    stream[0].data, stream[1].data = counts
    with (tmp_path / "day").open("wb") as file:
        stream[0].write(file, "MSEED", reclen=256, encoding="STEIM2")
        stream[1].write(file, "MSEED", reclen=4096, encoding="STEIM2")
    survey = vsm.read(tmp_path / "day", length=40)
    np.testing.assert_array_equal(survey, counts.reshape(2, 12, -1).swapaxes(0, 1))


@pytest.mark.parametrize("merged", [False, True])
def test_a_gap_is_zeros_and_is_reported(merged):
    stream = obspy.Stream([trace("A", 0, count=1000), trace("B", 1, count=300)])
    stream += trace("B", 1, first=1.4, count=650)
    with pytest.warns(VsmWarning, match="up to 0.2 s .* 1 of its traces: shot 2, at B"):
        survey = vsm.read(stream.merge() if merged else stream, length=1)
    expected = truth(range(4), range(2))
    expected[1, 1, 50:100] = 0
    assert_close(survey.values, expected)


def test_a_clock_that_jumps_in_a_gap_is_followed(times):
    stream = obspy.Stream([trace("A", 0, count=1550), trace("A", 0, first=6.4021)])
    with pytest.warns(VsmWarning, match="gaps"):
        shot = vsm.read(stream, times=times, length=1).values[0, 0]
    for part in (slice(0, 30), slice(120, None)):
        assert_close(shot[part], truth([FIRED[11]])[0, 0, part], 5e-4)


def test_overlaps_are_read_once_and_reported_if_they_differ():
    stream = obspy.Stream([trace("A", 0, count=600), trace("A", 0, first=2, count=500)])
    stream[1].data[:100] = stream[0].data[500:]
    assert_close(vsm.read(stream, length=1).values, truth(range(4), [0]))
    stream[1].data[:100] += 1
    with pytest.warns(VsmWarning, match="overlap with different samples"):
        assert_close(vsm.read(stream, length=1).values, truth(range(4), [0]))


def test_a_constant_offset_is_not_turned_into_ripple(times):
    flat = trace("A", 0)
    flat.data = np.full(5000, 2**22, "i4")
    assert (vsm.read(flat, times=times, length=1) == 2**22).all()


def test_components_share_their_axes():
    stream = nodes() + obspy.Stream([trace(f"N0{i}", 7, channel="DP1") for i in (1, 3)])
    with pytest.raises(FileError, match="component=: DP1, DPZ"):
        vsm.read(stream, length=4)
    with pytest.warns(VsmWarning, match="at N02"):
        horizontal = vsm.read(stream, length=4, component=1)
    assert horizontal.shape == vsm.read(stream, length=4, component="vertical").shape
    assert horizontal.values.any(axis=(0, 2)).tolist() == [True, False, True]


def test_stations_go_by_name_and_shots_by_the_table_of_times(tmp_path):
    (tmp_path / "n.csv").write_text("Station,x,depth\nN03,0,90\nN01,40,90\nN02,20,90\n")
    (tmp_path / "t.csv").write_text("time,x,depth\n2,100,6\n7,150,6\n")
    survey = vsm.read(nodes(), times=tmp_path / "t.csv", length=1, stations=tmp_path / "n.csv")
    assert survey.shot_x.values.tolist() == [100, 150]
    assert_close(survey.sortby("receiver_x").values, truth([2, 7], [2, 1, 0]), 5e-4)
    (tmp_path / "n.csv").write_text("Station,x,depth\nN03,0,90\nN01,40,90\n")
    with pytest.raises(ParameterError, match="has no station N02"):
        vsm.read(nodes(), length=1, stations=tmp_path / "n.csv")
    assert vsm.read(nodes(), length=1, stations=tmp_path / "n.csv", channels=[1, 3]).shape[1] == 2


def test_levels_of_a_well_are_told_by_their_locations():
    stream = obspy.Stream([trace("W", i, location=f"0{i + 1}", count=250) for i in range(3)])
    survey = vsm.read(stream, dz=15)
    assert survey.receiver_z.values.tolist() == [0, 15, 30]
    assert_close(survey.values, truth([0]))


def test_sac_gives_its_origin_time_and_its_exact_interval(tmp_path):
    from obspy.io.sac import SACTrace

    for shot, station in np.ndindex(2, 2):
        samples = np.full(160, 10 * shot + station, "f4")
        sac = SACTrace(data=samples, delta=1 / 16000, b=0.5, o=0.502, kstnm=f"S{station + 1}")
        sac.nzmin = shot
        sac.write(tmp_path / f"{shot}{station}.sac", byteorder=["little", "big"][station])
    survey = vsm.read(tmp_path)
    assert survey.time.values[:2] == pytest.approx([-0.002, -0.002 + 1 / 16000])
    assert survey.values[..., 80].tolist() == [[0, 1], [10, 11]]


def test_what_does_not_fit_is_refused(tmp_path, times):
    with pytest.raises(FileError, match=r"sampled at 0.004 s and at 0.002 s"):
        vsm.read(nodes() + trace("N04", 0, rate=500), length=1)
    with pytest.warns(VsmWarning, match=r"1 of its shots \(15\) are left out"):
        assert len(vsm.read(nodes().trim(endtime=START + 9), times=times, length=1)) == 2
    times.write_text(times.read_text().replace("Z", "+02:00"))
    with pytest.raises(FileError, match=r"21:59:52.000 .* runs from 2021-07-27 23:59:50"):
        vsm.read(nodes(), times=times, length=1)


def test_without_obspy_the_extra_is_named(tmp_path, monkeypatch):
    nodes().write(tmp_path / "a.mseed")
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(FileError, match="needs ObsPy: install vsm's extra seed"):
        vsm.read(tmp_path / "a.mseed")


def test_the_program(sh, times):
    nodes().write("a.mseed")
    assert not sh("sfvsread tape=<(cat a.mseed) times=times.csv length=1 dx=5 > a.rsf").stderr
    data, axes = vsm.read_survey("a.rsf")[:2]
    assert axes.receiver == vsm.Axis(3, 0, 5, "Receiver", "m")
    assert_close(data, truth([FIRED[shot] for shot in (11, 12, 15)]), 5e-4)
