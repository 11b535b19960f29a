"""Stations in spite of jitter, tide and stray traces; blows; and gathers with only offsets."""

import numpy as np
import pytest

from field_files import DATA, line, segy, su
from support import assert_close, noise
from vsm import Binning, Decoding, FileError, VsmWarning, read_segy

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")

JITTER = np.random.default_rng(5).integers(-4, 5, (4, 40, 12))  # centimetres


@pytest.fixture
def read(tmp_path):
    def write_and_read(traces, keys=None, binary=None, **binning):
        path = segy(tmp_path / "line.sgy", traces, binary=binary)
        return read_segy(path, decoding=Decoding(keys=keys or {}), binning=Binning(**binning))

    return write_and_read


def keys_in(message, which=0):
    """The keys= that a message advises."""
    pairs = str(message).split("keys=")[which + 1].split()[0].strip(",;")
    return dict(pair.split(":") for pair in pairs.split(","))


def jittery(roll=0):
    return {
        "scalco": -100,
        "sx": lambda s, r: 100000 + 2500 * s + JITTER[0, s, r],
        "sy": lambda s, r: JITTER[1, s, r],
        "gx": lambda s, r: 101000 + 1000 * (r + roll * s) + JITTER[2, s, r],
        "gy": lambda s, r: JITTER[3, s, r],
    }


@pytest.mark.parametrize(
    "numbers",
    [
        {"tracf": 1},
        {"tracf": 0, "fldr": 0},
        {"tracf": lambda s, r: s + 1, "fldr": lambda s, r: r + 1},
        {"tracf": lambda s, r: 8 * s + r, "fldr": lambda s, r: 8 * s + r},
    ],
)
def test_jitter_splits_no_station_whatever_the_numbers(read, numbers):
    data, axes, geometry = read(line(**jittery(), **numbers))
    np.testing.assert_array_equal(data, DATA)
    np.testing.assert_allclose(geometry.receivers[:, 0], 1010 + 10 * np.arange(8), atol=0.04)
    assert (axes.receiver.step, axes.shot.step) == pytest.approx((10, 25), abs=0.01)


def test_metres_of_jitter_among_distant_nodes(read):
    places = {"gx": lambda s, r: 400 * r + 50 + JITTER[0, s, r], "gy": lambda s, r: JITTER[1, s, r]}
    np.testing.assert_array_equal(read(line(tracf=1, **places))[0], DATA)


def test_a_spread_that_rolls_with_jitter(read):
    data = read(line(**jittery(roll=1)))[0]
    for s, gather in enumerate(DATA):
        np.testing.assert_array_equal(data[s], np.pad(gather, [(s, 4 - s), (0, 0)]))


@pytest.mark.parametrize("nodes", [1, 2, 8])
@pytest.mark.parametrize(("scalar", "step"), [(-10, 1), (1, 0.3)])
def test_depths_that_follow_the_tide(read, nodes, scalar, step):
    depths = {"gelev": lambda s, r: -300 * abs(scalar) - round(step * s), "scalel": scalar}
    data, _, geometry = read(line(DATA[:, :nodes], tracf=1, gx=lambda s, r: 900 + 99 * r, **depths))
    np.testing.assert_array_equal(data, DATA[:, :nodes])
    np.testing.assert_allclose(geometry.receivers[:, 2], 300, atol=1)


@pytest.mark.parametrize("wells", [1, 2])
def test_a_tool_that_is_lowered_in_short_steps_is_no_tide(read, wells):
    fields = {"gx": lambda s, r: 1003 + 200 * (r % wells), "gelev": lambda s, r: -5 - r // wells}
    traces = line(DATA[:1], fldr=lambda s, r: r + 1, tracf=1, **fields)
    assert read(traces)[0].shape == (1, 8, 64)


def test_near_receivers_that_record_together_stay_apart(read):
    traces = line(scalco=-100, gx=lambda s, r: 5000 * (r // 2) + 5 * (r % 2), tracf=0)
    assert read(traces[1:])[0].shape == (5, 8, 64)


BLANK = {"samples": np.zeros(64), "ns": 0}
LINES = {
    "local": {},
    "from the origin": {"sx": lambda s, r: 25 * s, "gx": lambda s, r: 10 * r},
    "no coordinates": {"sx": 0, "gx": 0},
    "no numbers": {"fldr": 0, "tracf": 0},
    "source points": {"fldr": 1, "ep": lambda s, r: 10 + s, "sx": 0, "gx": 0},
}


@pytest.mark.parametrize("write", [segy, su])
@pytest.mark.parametrize("place", [0, 8, 40])
@pytest.mark.parametrize("headers", LINES)
def test_blank_traces_make_no_stations(tmp_path, write, place, headers):
    traces = line(**LINES[headers])
    clean = read_segy(write(tmp_path / "a", traces))
    data, axes, _ = read_segy(
        write(tmp_path / "a", [*traces[:place], BLANK, BLANK, *traces[place:]])
    )
    np.testing.assert_array_equal(data, DATA)
    assert axes == clean[1]


@pytest.mark.parametrize(
    ("headers", "stray"),
    [
        ({}, line(DATA[:, :1], tracf=9, gx=0)),
        ({}, line(DATA[:, :2], tracf=lambda s, r: 9 + r, gx=0, sx=0, trid=0)),
        ({}, [{"samples": DATA[0, 0]}]),
        ({"gx": lambda s, r: 10 + 10 * r}, line(DATA[:, :1], tracf=9, gx=0)),
        ({}, line(DATA[:1, :1] + 1, sx=0)),
        (LINES["no coordinates"], [{"samples": DATA[0, 0]}]),
        (LINES["no coordinates"], line(DATA[:, :2], tracf=lambda s, r: -1 - r, gx=0, sx=0)),
        (LINES["from the origin"], line(DATA[:1], fldr=99, gx=0, sx=0)),
    ],
)
def test_unmarked_auxiliaries_and_test_shots_are_left_out(read, headers, stray):
    with pytest.warns(VsmWarning, match=f"{len(stray)} traces, from trace 41 on, are left out"):
        np.testing.assert_array_equal(read(line(**headers) + stray)[0], DATA)


def test_a_true_receiver_at_a_distant_origin_can_be_kept(read):
    traces = line(gx=lambda s, r: (1000 + 10 * r) * (r > 0))
    with pytest.warns(VsmWarning) as said:
        read(traces)
    np.testing.assert_array_equal(read(traces, keys_in(said[0].message))[0], DATA)


def test_a_channel_that_follows_the_source(read):
    traces = line() + line(DATA[:, :1], tracf=9, gx=lambda s, r: 1003 + 25 * s)
    with pytest.warns(VsmWarning, match="channel 9 is somewhere else.*channels="):
        read(traces)
    np.testing.assert_array_equal(read(traces, channels=range(1, 9))[0], DATA)


def test_auxiliaries_that_only_the_binary_header_counts(read):
    traces, counts = line(sx=0, gx=0), {3213: ("h", 6), 3215: ("h", 2)}
    with pytest.warns(VsmWarning, match=r"2 auxiliary traces.*channels="):
        read(traces, binary=counts)
    np.testing.assert_array_equal(read(traces, binary=counts, channels=range(3, 9))[0], DATA[:, 2:])


BLOWS = noise((6, 8, 64))


@pytest.mark.parametrize(
    ("headers", "numbers"),
    [
        ({"sx": lambda s, r: 1000 + 25 * (s // 3)}, [1, 4]),
        ({"sx": lambda s, r: 100000 + 2500 * (s // 3) + 4 * (s % 3), "scalco": -100}, [1, 4]),
        ({"sx": lambda s, r: 25 * (s // 3), "ep": lambda s, r: 7 + s // 3}, [7, 8]),
        ({"sx": 0, "gx": 0, "ep": lambda s, r: 7 + s // 3}, [7, 8]),
    ],
)
def test_repeated_blows_are_combined_when_asked(read, headers, numbers):
    traces, blows = line(BLOWS, **headers), BLOWS.reshape(2, 3, 8, 64)
    assert read(traces)[0].shape == BLOWS.shape
    for how, expected in (("mean", blows.mean(1)), ("sum", blows.sum(1)), ("last", blows[:, 2])):
        data, axes, _ = read(traces, repeated=how)
        assert_close(data, expected)
        assert axes.shot.stations.numbers.tolist() == numbers


def test_blows_that_cannot_be_told_say_so(read):
    with pytest.warns(VsmWarning, match="combines no records"):
        assert read(line(sx=0, gx=0), repeated="mean")[0].shape == DATA.shape
    with pytest.warns(VsmWarning, match="makes them one shot") as said:
        assert_close(read(line(sx=0), repeated="mean")[0][0], DATA.mean(0))
    np.testing.assert_array_equal(
        read(line(sx=0), keys_in(said[0].message), repeated="mean")[0], DATA
    )


def test_a_real_seabed_gather_with_only_offsets(shared):
    with pytest.warns(VsmWarning, match="many shots into one receiver") as said:
        data, _, geometry = read_segy(shared / "obs" / "Z.segy")
    assert data.shape == (176, 1, 2001)
    assert geometry.shots[[0, -1], 0].tolist() == [-4806, 3945]
    assert geometry.receivers.tolist() == [[0, 0, 0]]
    other = read_segy(shared / "obs" / "Z.segy", decoding=Decoding(keys=keys_in(said[0].message)))
    np.testing.assert_array_equal(other[0][0, ::-1], data[:, 0])


OFFSETS = np.array([130, 82, 29, -21, -75])


@pytest.mark.parametrize(
    ("headers", "x"),
    [
        ({"sx": 0}, 0),
        ({"sx": 0, "gelev": -900}, 0),
        ({"sx": lambda s, r: 500 - OFFSETS[s]}, 500),
        ({"sx": lambda s, r: 500 - OFFSETS[s], "offset": lambda s, r: abs(OFFSETS[s])}, 500),
    ],
)
def test_numbered_shots_of_one_trace_share_a_receiver(read, headers, x):
    fields = {"gx": 0, "offset": lambda s, r: OFFSETS[s]} | headers
    data, _, geometry = read(line(DATA[:, :1], **fields))
    np.testing.assert_array_equal(data, DATA[:, :1])
    assert geometry.receivers.tolist() == [[x, 0, -headers.get("gelev", 0)]]
    assert geometry.shots[:, 0].tolist() == (x - OFFSETS).tolist()


def test_offsets_without_a_sign_are_not_folded_in_silence(read):
    unsigned = {"sx": 0, "gx": 0}
    with pytest.warns(VsmWarning, match="no sign"):
        geometry = read(line(DATA[:, :1], offset=lambda s, r: abs(OFFSETS[s]), **unsigned))[2]
    assert geometry.shots[:, 0].tolist() == (-OFFSETS).tolist()
    with pytest.warns(VsmWarning, match="no sign"):
        data, _, geometry = read(line(DATA[:1], offset=lambda s, r: abs(10 * r - 33), **unsigned))
    assert (data.tolist(), geometry) == (DATA[:1].tolist(), None)


def test_an_even_gather_of_offsets_may_be_either(read):
    traces = line(
        DATA[:1], fldr=0, tracf=0, sx=0, gx=0, scalco=-100, offset=lambda s, r: 50 * r - 90
    )
    with pytest.warns(VsmWarning, match="taken for one shot") as said:
        np.testing.assert_array_equal(read(traces)[0], DATA[:1])
    data, axes, _ = read(traces, keys_in(said[0].message, 0))
    assert (data[:, 0].tolist(), axes.shot.step) == (DATA[0].tolist(), 50)
    data, axes, _ = read(traces, keys_in(said[0].message, 1))
    assert (data.tolist(), axes.receiver.step) == (DATA[:1].tolist(), 50)


def test_the_sorting_code_says_that_a_gather_is_a_receivers(read):
    traces = line(DATA[:1], sx=0, gx=0, offset=lambda s, r: 90 - 50 * r)
    data, axes, _ = read(traces, binary={3229: ("h", 6)})
    assert (data[:, 0].tolist(), axes.shot.origin) == (DATA[0].tolist(), -90)


def test_a_lone_receiver_is_not_put_at_the_origin_of_a_map(read):
    _, axes, geometry = read(line(DATA[:, :1], gx=0, sy=6700000))
    assert (geometry, axes.shot.stations.positions[0, 1]) == (None, 6700000)


def test_lines_that_repeat_their_shot_numbers_into_one_node(read):
    fields = {
        "fldr": lambda s, r: s % 3 + 1,
        "sx": lambda s, r: 25 * (s % 3),
        "sy": lambda s, r: 50 * (s // 3),
    }
    np.testing.assert_array_equal(read(line(BLOWS[:, :1], **fields))[0], BLOWS[:, :1])


def test_only_cures_that_can_work_are_named_for_receivers_that_move(read):
    with pytest.raises(FileError, match=r"give snap=SPACING to round their positions$"):
        read(traces := line(tracf=0, gx=lambda s, r: 1010 + 10 * (r + s) + s - 2))
    assert read(traces, snap=10)[0].shape == (5, 12, 64)
