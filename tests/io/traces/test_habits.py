"""What recorders write that the standards do not mean, and corrections that come before checks."""

import re
from pathlib import Path

import numpy as np
import pytest

from field_files import DATA, ibm, line, seg2, segy, su
from support import assert_close
from vsm import Binning, Decoding, FileError, VsmWarning, read_segy

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "record"


def read(path, **decoding):
    return read_segy(path, decoding=Decoding(**decoding))


def arrivals(first, length=300, receivers=8):
    """Ricker wavelets at 1 ms, of which the earliest is `first` seconds into its trace."""
    times = np.arange(length) * 0.001 - first - 0.00313 * np.arange(receivers)[:, None]
    phase = (np.pi * 60 * times) ** 2
    return ((1 - 2 * phase) * np.exp(-phase) / np.arange(1, receivers + 1)[:, None]).astype("f4")


def shot(path, *words, gather=DATA[0], file_words=()):
    def of(r):
        return ["SAMPLE_INTERVAL 0.001", *(w(r) if callable(w) else w for w in words)]

    return seg2(path, gather, of, file_words)


def test_a_pre_trigger_written_as_a_delay(path):
    shot(path, "DELAY 0.1", gather=arrivals(0.11), file_words=["INSTRUMENT SUMMIT X One"])
    with pytest.warns(VsmWarning, match="DELAY of 0.1 s is taken for a pre-trigger"):
        assert read(path)[1].time.origin == -0.1
    shot(path, "DELAY 0.1", gather=arrivals(0.11))
    with pytest.warns(VsmWarning, match="if it is a pre-trigger, give t0=-0.1"):
        assert read(path)[1].time.origin == 0.1
    assert read(path, t0=-0.1)[1].time.origin == -0.1
    segy(path, line(arrivals(0.11)[None], dt=0, delrt=100), binary={3217: ("H", 1000)})
    with pytest.warns(VsmWarning, match="pre-trigger, give t0=-0.1"):
        read(path)


def test_a_true_delay_is_believed(path):
    shot(path, "DELAY 0.1", gather=arrivals(0.03), file_words=["INSTRUMENT SUMMIT X One"])
    assert read(path)[1].time.origin == 0.1
    segy(path, line(arrivals(0.03)[None], dt=0, delrt=100), binary={3217: ("H", 1000)})
    assert read(path)[1].time.origin == 0.1


@pytest.mark.parametrize(
    "spelling",
    [
        "{}\t{}\t10\t100",
        "{}  {}, 10, 100\r\n",
        "{}={},10,100",
        " {} {},0 10,0 1,0D2 ",
        "{}: {};10;100",
    ],
)
@pytest.mark.parametrize("key", ["RECEIVER_LOCATION", "Receiver_Location"])
def test_spellings_of_strings(path, spelling, key):
    shot(path, lambda r: spelling.format(key, 2 * r), "DELAY\t-5 ms", "DESCALING_FACTOR\t0.5")
    data, axes, _ = read(path)
    assert_close(data[0], DATA[0] / 2)
    assert (axes.time.origin, axes.receiver.stations.positions[3].tolist()) == (
        -0.005,
        [6, 10, -100],
    )


@pytest.mark.parametrize(
    ("word", "cure", "fatal"),
    [
        ("SAMPLE_INTERVAL", {"dt": 0.001}, True),
        ("SAMPLE_INTERVAL fast", {"dt": 0.001}, True),
        ("SAMPLE_INTERVAL 0.25", {"dt": 0.00025}, False),
        ("DELAY n/a", {"t0": 0}, True),
        ("DELAY -10", {"t0": -0.01}, False),
        ("UNITS NONE", {"unit": "ft"}, False),
    ],
)
def test_seg2_strings_that_need_a_correction(path, word, cure, fatal):
    shot(path, word, lambda r: f"RECEIVER_LOCATION {r}")
    expect = (
        pytest.raises(FileError, match=f"{next(iter(cure))}=")
        if fatal
        else pytest.warns(VsmWarning, match=f"{next(iter(cure))}=")
    )
    with expect:
        read(path)
    np.testing.assert_array_equal(read(path, **cure)[0], DATA[:1])


def test_a_table_comes_before_coordinates_that_are_of_no_use(path, tmp_path):
    table = tmp_path / "stations.csv"
    rows = [f"{2 * r},{r + 1}," for r in range(8)]
    table.write_text("\n".join(["x,receiver,shot", *rows, "-5,,1"]))
    for write in (
        lambda: shot(
            path, "RECEIVER_LOCATION N48.2", "SOURCE_LOCATION ?", "SHOT_SEQUENCE_NUMBER 1"
        ),
        lambda: segy(path, line(DATA[:1], counit=3, gwdep=9)),
    ):
        with pytest.raises(FileError, match="stations="):
            read(write())
        assert read_segy(path, stations=table)[1].receiver.step == 2


@pytest.mark.parametrize("fault", [{"dt": 2000}, {"counit": 2}, {"scalco": 3}, {"laga": 8}])
def test_traces_that_are_not_read_are_not_checked(path, fault):
    traces = line()
    traces[7] |= fault
    chosen = read_segy(segy(path, traces), binning=Binning(channels=range(1, 8)))
    np.testing.assert_array_equal(chosen[0], DATA[:, :7])
    with pytest.raises((FileError, VsmWarning)):
        read(path)


def test_seg2_trace_types_and_directions(path):
    shot(path, lambda r: f"TRACE_TYPE {['AUX', 'Time_Break', 'SEISMIC_DATA'][min(r, 2)]}")
    np.testing.assert_array_equal(read(path)[0][0], DATA[0, 2:])
    np.testing.assert_array_equal(read(path, keys={"trid": "none"})[0][0], DATA[0])
    shot(
        path,
        lambda r: f"REGISTRATION_DIRECTION {'XZ'[r % 2]}",
        lambda r: f"RECEIVER_LOCATION {r // 2}",
    )
    with pytest.raises(FileError, match="component="):
        read(path)
    vertical = read_segy(path, binning=Binning(component="vertical"))[0]
    np.testing.assert_array_equal(vertical[0], DATA[0, 1::2])


@pytest.mark.filterwarnings("ignore")
def test_twenty_bit_samples_as_obspy_reads_them():
    obspy = pytest.importorskip("obspy")
    file = Path(obspy.__file__).parent / "io/seg2/tests/data/20180307_031245000.0.seg2"
    if not file.exists():
        pytest.skip("this ObsPy comes without its test files")
    assert_close(read(file)[0][0], np.array([t.data * t.stats.calib for t in obspy.read(file)]))


@pytest.mark.parametrize("write", [segy, su])
def test_lag_times(path, write):
    write(path, line(laga=lambda s, r: 20 + 4 * s, lagb=-4))
    with pytest.warns(VsmWarning, match="lag times.*keys=laga:105,lagb:107"):
        assert read(path)[1].time.origin == 0
    data, axes, _ = read(path, keys={"laga": 105, "lagb": 107})
    assert axes.time.origin == -0.032
    np.testing.assert_array_equal(data[0, :, 4:], DATA[0])
    assert read(path, keys={"laga": "none"})[1].time.origin == 0
    assert read(write(path, line(laga=20, delrt=-20)))[1].time.origin == -0.02
    assert read(write(path, line(laga=7, lagb=-22950)))[1].time.origin == 0  # rubbish


def test_an_interval_that_was_rounded(path):
    segy(path, line(dt=62), binary={3217: ("H", 62)})
    with pytest.warns(VsmWarning, match="16000 Hz") as said:
        read(path)
    advised = float(re.search(r"dt=(\S+)", str(said[0].message))[1])
    assert read(path, dt=advised)[1].time.step == 62.5e-6


def test_degrees_that_are_not_flagged(path):
    places = {"gx": lambda s, r: 168000 + 2 * r, "sx": lambda s, r: 167990 + 5 * s}
    segy(path, line(scalco=-10000, sy=477000, gy=477000, **places))
    with pytest.warns(VsmWarning, match="look like degrees"):
        read(path)
    read(path, unit="m")


@pytest.mark.parametrize("scale", [1e-12, 1, 3e4])
@pytest.mark.parametrize(
    "gather", [arrivals(0.1), arrivals(0.1, receivers=2), DATA[0, :2], DATA[0]]
)
def test_ieee_floats_under_the_code_of_ibm_are_never_read_in_silence(path, gather, scale):
    gather, code = np.float32(scale * gather[None]), {3225: ("h", 1)}
    with pytest.raises((FileError, VsmWarning), match="format=5"):
        read(segy(path, line(gather), binary=code))
    np.testing.assert_array_equal(read(path, format=5)[0], gather)
    words = np.vectorize(ibm)(gather.astype(float))
    assert_close(read(segy(path, line(words), stored="u4", binary=code))[0], gather)
    assert_close(read(segy(path, line(gather)))[0], gather)


def test_zeroing_nan_is_not_advised_for_rubbish(path):
    words = np.random.default_rng(0).integers(0, 2**32, DATA.shape)
    with pytest.raises(FileError, match="rubbish too"):
        read(segy(path, line(words), stored="u4"), format=5)


def test_files_in_two_units(tmp_path):
    segy(tmp_path / "a.sgy", line()[:16])
    segy(tmp_path / "b.sgy", line()[16:], binary={3255: ("h", 2)})
    with pytest.raises(FileError, match="give unit="):
        read(tmp_path)
    np.testing.assert_array_equal(read(tmp_path, unit="m")[0], DATA)
    first = read_segy(tmp_path, binning=Binning(shots=[1, 2]))[0]
    np.testing.assert_array_equal(first, DATA[:2])


@pytest.mark.parametrize(
    ("fields", "advice", "keys"),
    [
        ({"trid": 2}, "keys=trid:none", {"trid": "none"}),
        ({"gx": lambda s, r: 10 + r // 2}, "keys=receiver:tracf", {"receiver": "tracf"}),
        ({"scalco": -3}, "keys=scalco:none", {"scalco": "none"}),
        ({"gwdep": 40}, "keys=gdepth:none", {"gdepth": "none"}),
    ],
)
def test_the_keys_that_a_message_names_cure_it(path, fields, advice, keys):
    with pytest.raises((FileError, VsmWarning), match=advice):
        read(segy(path, line(**fields)))
    np.testing.assert_array_equal(read(path, keys=keys)[0], DATA)


def test_a_spread_that_rolls_by_its_station_numbers(tmp_path):
    for s in range(2):
        station = lambda r, s=s: f"RECEIVER_STATION_NUMBER {101 + r + 2 * s}"  # noqa: E731
        shot(tmp_path / f"{s + 1}.dat", station, gather=DATA[s])
    with pytest.warns(VsmWarning, match="keys=receiver:station"):
        read(tmp_path)
    assert read(tmp_path, keys={"receiver": "tracf"})[0].shape == (2, 8, 64)
    data = read(tmp_path, keys={"receiver": "station"})[0]
    np.testing.assert_array_equal(data[1, 2:], DATA[1])
