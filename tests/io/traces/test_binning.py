"""However a survey's traces are ordered, numbered or spread over files, it is the same cube."""

import numpy as np
import pytest

from field_files import DATA, RECEIVERS, SHOTS, line, segy
from support import assert_close, noise
from vsm import Axes, Axis, Binning, Decoding, FileError, ParameterError, VsmWarning, read_segy

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")

AXES = Axes(
    Axis(64, 0, 0.004, "Time", "s"),
    Axis(RECEIVERS, 1010, 10, "Receiver", "m"),
    Axis(SHOTS, 1000, 25, "Shot", "m"),
)


@pytest.fixture
def read(tmp_path):
    def write_and_read(traces, keys=None, **binning):
        path = segy(tmp_path / "line.sgy", traces)
        return read_segy(path, decoding=Decoding(keys=keys or {}), binning=Binning(**binning))

    return write_and_read


def shuffled(traces):
    return [traces[i] for i in np.random.default_rng(3).permutation(len(traces))]


HEADERS = {
    "clean": {},
    "no numbers": {"fldr": 0, "tracf": 0},
    "shots numbered by source point": {"fldr": 1, "ep": lambda s, r: 100 + s},
    "records that are receiver gathers": {"fldr": lambda s, r: r + 1, "tracf": lambda s, r: s + 1},
    "running numbers": {"fldr": lambda s, r: 8 * s + r, "tracf": lambda s, r: 8 * s + r},
    "shots fired out of turn": {"fldr": lambda s, r: [3, 1, 5, 2, 4][s]},
    "offsets for receivers": {"gx": 0, "offset": lambda s, r: 10 + 10 * r - 25 * s},
    "a scalar for each shot": {
        "scalco": lambda s, r: -(10**s),
        "sx": lambda s, r: (1000 + 25 * s) * 10**s,
        "gx": lambda s, r: (1010 + 10 * r) * 10**s,
    },
    "a line along y": {
        **{"sx": 7, "gx": 7},
        **{"sy": lambda s, r: 1000 + 25 * s, "gy": lambda s, r: 1010 + 10 * r},
    },
    "receivers that wobble": {"scalco": -100, "sx": lambda s, r: 100000 + 2500 * s}
    | {"gx": lambda s, r: 101000 + 1000 * r + 3 * (s - 2)},
}


@pytest.mark.parametrize("headers", HEADERS)
def test_the_same_cube_from_any_order_and_numbering(read, headers):
    data, axes, _ = read(shuffled(line(**HEADERS[headers])))
    np.testing.assert_array_equal(data, DATA)
    assert axes == AXES


@pytest.mark.parametrize("headers", [{}, {"fldr": 1}, {"fldr": 1, "sx": 0, "gx": 0}])
def test_one_file_per_shot(tmp_path, headers):
    for shot, number in enumerate([8, 9, 10, 11, 12]):
        segy(tmp_path / f"shot{number}.SGY", line(**headers)[8 * shot : 8 * shot + 8])
    (tmp_path / "notes.txt").write_text("windy")
    for path in (tmp_path, tmp_path / "shot*", sorted(tmp_path.glob("*.SGY"))):
        np.testing.assert_array_equal(read_segy(path)[0], DATA)


def test_channels_that_count_down_the_line_keep_their_order(read):
    data, axes, _ = read(line(gx=lambda s, r: 500 - 10 * r))
    np.testing.assert_array_equal(data, DATA)
    assert axes.receiver == Axis(8, 500, -10, "Receiver", "m")


def test_an_oblique_line_on_the_map_measures_from_its_first_receiver(read):
    def place(origin, share, distance):
        return lambda s, r: round(100 * (origin + share * distance(s, r)))

    fields = {"scalco": -100}
    for end, distance in (("s", lambda s, r: 25 * s - 30), ("g", lambda s, r: 12.5 * r)):
        fields[f"{end}x"] = place(512345.67, np.cos(2.2), distance)
        fields[f"{end}y"] = place(6712345.89, np.sin(2.2), distance)
    data, axes, geometry = read(line(**fields))
    np.testing.assert_array_equal(data, DATA)
    np.testing.assert_allclose(axes.receiver.values, 12.5 * np.arange(8), atol=0.02)
    np.testing.assert_allclose(axes.shot.values, 25 * np.arange(5) - 30, atol=0.02)
    assert geometry.receivers[0].tolist() == [512345.67, 6712345.89, 0]


def test_irregular_stations_are_numbered_in_their_own_order(read):
    x = [50, 10, 83, 31, 7, 120, 66, 99]
    traces = line(gx=lambda s, r: x[r], gy=lambda s, r: x[-r], fldr=lambda s, r: 101 + s)
    data, axes, geometry = read(shuffled(traces))
    np.testing.assert_array_equal(data, DATA)
    assert axes.receiver == Axis(8, 1, 1, "Receiver number")
    assert axes.shot == Axis(5, 101, 1, "Shot number")
    assert geometry.receivers[:, 0].tolist() == x


def test_shots_beside_the_line_get_no_coordinates_on_it(read):
    _, axes, _ = read(line(sy=40))
    assert (axes.receiver, axes.shot.label) == (AXES.receiver, "Shot number")


def test_a_rolling_spread(read):
    data, axes, _ = read(line(gx=lambda s, r: 1010 + 10 * (r + s)))
    assert axes.receiver == Axis(12, 1010, 10, "Receiver", "m")
    for s in range(SHOTS):
        np.testing.assert_array_equal(data[s], np.pad(DATA[s], [(s, 4 - s), (0, 0)]))


def test_a_drifting_spread_is_refused_or_snapped(read):
    traces = line(gx=lambda s, r: 1010 + 10 * (r + s) + s - 2)
    with pytest.raises(FileError, match=r"receivers move.*snap="):
        read(traces)
    assert read(traces, snap=10)[1].receiver == Axis(12, 1010, 10, "Receiver", "m")
    with pytest.warns(VsmWarning, match="from its mean position"):
        np.testing.assert_array_equal(read(traces, {"receiver": "tracf"})[0], DATA)


def test_offsets_alone_are_not_taken_for_fixed_receivers(read):
    with pytest.warns(VsmWarning, match="axis 2 is offset"):
        data, axes, geometry = read(line(sx=0, gx=0, offset=lambda s, r: 100 + 25 * r))
    np.testing.assert_array_equal(data, DATA)
    assert (axes.receiver, geometry) == (Axis(8, 100, 25, "Offset", "m"), None)


@pytest.mark.parametrize("settings", [1, 2])
def test_a_walkaway_vsp(read, settings):
    # With two settings of the tool, the source walks the line twice and the channels repeat.
    levels = RECEIVERS // settings
    traces = line(
        **{"gx": 0, "gelev": lambda s, r: -500 - 15 * r, "offset": lambda s, r: -1000 - 25 * s},
        **{"fldr": lambda s, r: s + SHOTS * (r // levels), "tracf": lambda s, r: r % levels + 1},
    )
    data, axes, geometry = read(shuffled(traces))
    np.testing.assert_array_equal(data, DATA)
    assert (axes.receiver, axes.shot) == (Axis(8, 500, 15, "Receiver depth", "m"), AXES.shot)
    assert geometry.receivers[1].tolist() == [0, 0, 515]


def test_a_zero_offset_vsp_at_the_origin(read):
    traces = line(DATA[:1], sx=0, gx=0, fldr=lambda s, r: r, tracf=1, gelev=lambda s, r: -15 * r)
    data, _, geometry = read(traces)
    np.testing.assert_array_equal(data, DATA[:1])
    assert geometry.shots.tolist() == [[0, 0, 0]]


def test_one_receiver_at_the_origin(read):
    data, axes, geometry = read(line(DATA[:, :1], gx=0))
    np.testing.assert_array_equal(data, DATA[:, :1])
    assert (axes.shot, geometry.receivers.tolist()) == (AXES.shot, [[0, 0, 0]])


def test_no_coordinates(read):
    data, axes, geometry = read(shuffled(line(sx=0, gx=0)))
    np.testing.assert_array_equal(data, DATA)
    assert (axes.receiver.label, axes.shot.label) == ("Receiver number", "Shot number")
    assert geometry is None


@pytest.mark.parametrize("channel", [0, lambda s, r: 8 * s + r])
def test_no_coordinates_and_no_channels(read, channel):
    with pytest.warns(VsmWarning):
        np.testing.assert_array_equal(read(line(sx=0, gx=0, tracf=channel))[0], DATA)


def test_shots_of_unequal_size_with_no_receiver_keys_are_refused(read):
    with pytest.raises(FileError, match=r"7 to 8 traces.*keys="):
        read(line(sx=0, gx=0, tracf=0)[1:])


def test_numbers_at_other_bytes(read):
    traces = line(sx=0, gx=0, fldr=0, tracf=0, b181=lambda s, r: s, b189=lambda s, r: r)
    data = read(shuffled(traces), {"shot": 181, "receiver": 189})[0]
    np.testing.assert_array_equal(data, DATA)


@pytest.mark.parametrize("headers", [{}, {"sx": 0, "gx": 0}])
def test_missing_traces_shots_and_channels_are_zeros(read, headers):
    whole = noise((7, 8, 64))
    kept = np.ones((7, 8), bool)
    kept[0, 0] = kept[3] = kept[:, 5] = False
    traces = [t for t, keep in zip(line(whole, **headers), kept.flat, strict=True) if keep]
    data, axes, _ = read(traces)
    np.testing.assert_array_equal(data, whole * kept[..., None])
    assert axes == read(line(whole, **headers))[1]
    assert read(traces, fill=False)[0].shape == (6, 7, 64)


@pytest.mark.parametrize("first", [1010, 0])
@pytest.mark.parametrize("wiped", [(), ("gx",), ("gx", "sx"), ("gx", "sx", "fldr", "tracf")])
def test_dead_and_auxiliary_traces(read, wiped, first):
    traces, expected = line(gx=lambda s, r: first + 10 * r), DATA.copy()
    expected[1, 2] = expected[:, 4] = 0
    for i in (10, *range(4, 40, 8)):
        traces[i] |= {"trid": 2} | dict.fromkeys(wiped, 0)
    traces += line(DATA[:, :2] + 1, trid=lambda s, r: 4 + 2 * r, gx=0)
    np.testing.assert_array_equal(read(traces)[0], expected)


def test_a_receiver_that_is_always_dead_keeps_its_place(read):
    data, axes, _ = read(line(gx=lambda s, r: 10 * r, trid=lambda s, r: 1 + (r in (0, 7))))
    assert axes.receiver == Axis(8, 0, 10, "Receiver", "m")
    assert data.any(axis=(0, 2)).tolist() == [False, *[True] * 6, False]


def test_a_test_shot_without_coordinates_is_left_out(read):
    surveyed = {"sy": 6712345, "gy": 6712345}
    with pytest.warns(VsmWarning, match="8 traces, from trace 1 on, are left out"):
        data, axes, _ = read(line(DATA[:1], fldr=0, sx=0, gy=6712345) + line(**surveyed))
    np.testing.assert_array_equal(data, DATA)
    assert axes == AXES


def test_a_cube_that_is_mostly_zeros_brings_a_warning(read):
    traces = line(noise((20, 8, 4)), gx=lambda s, r: 1000 + 10 * r + 25 * s + 2 * (s // 7))
    with pytest.warns(VsmWarning, match=r"most traces of the cube are zeros.*snap="):
        read(traces)


def test_repeated_traces(read):
    copy, silent = line()[9], line(0 * DATA)[11]
    np.testing.assert_array_equal(read([silent, *line(), copy])[0], DATA)
    traces = [*line(), line(3 * DATA)[9]]
    with pytest.raises(FileError, match=r"traces 10 and 41 differ.*shot 1, receiver 1.*repeated="):
        read(traces)
    for how, factor in {"mean": 2, "sum": 4, "first": 1, "last": 3}.items():
        expected = DATA.copy()
        expected[1, 1] *= factor
        assert_close(read(traces, repeated=how)[0], expected)


def test_two_shots_in_one_place_stay_apart(read):
    data, axes, geometry = read(line(sx=lambda s, r: 1000 + 25 * (s // 2)))
    np.testing.assert_array_equal(data, DATA)
    assert axes.shot.label == "Shot number"
    assert geometry.shots[:, 0].tolist() == [1000, 1000, 1025, 1025, 1050]


def components(code):
    """Three components, which hold 1, 2 and 3 times the data, on consecutive channels."""
    lines = [
        line((c + 1) * DATA, tracf=lambda s, r, c=c: 3 * r + c + 1, **code(c)) for c in range(3)
    ]
    return shuffled([trace for traces in lines for trace in traces])


def test_components_with_codes(read):
    traces = components(lambda c: {"trid": 11 + c})
    with pytest.raises(FileError, match=r"component=: 11 \(pressure\), 12 \(vertical\), 13"):
        read(traces)
    with pytest.raises(ParameterError, match="has only 11"):
        read(traces, component="radial")
    for component, factor in (("Vertical", 2), (13, 3)):
        data, axes, _ = read(traces, component=component)
        np.testing.assert_array_equal(data, factor * DATA)
        assert axes == AXES


def test_components_without_codes(read):
    traces = components(lambda c: {"b189": c})
    with pytest.raises(FileError, match="are components, choose one with channels="):
        read(traces)
    np.testing.assert_array_equal(read(traces, channels=range(2, 25, 3))[0], 2 * DATA)
    np.testing.assert_array_equal(read(traces, {"component": 189}, component=0)[0], DATA)


IRREGULAR = [100, 113, 121, 138, 144, 160, 177, 181]


@pytest.mark.parametrize("x", [IRREGULAR, IRREGULAR[::-1], range(100, 180, 10), [0] * 8])
@pytest.mark.parametrize("lost", [(2, 5), (0, 7), (6, 7), (3, 3)])
@pytest.mark.parametrize("how", ["dead", "absent", "raised"])
def test_components_share_their_stations(read, x, lost, how):
    traces, found = [], []
    for c in (0, 1):
        traces += line(
            (c + 1) * DATA,
            gx=lambda s, r: x[r],
            sx=lambda s, r: s * s,
            gelev=c if how == "raised" and any(x) else 0,
            tracf=lambda s, r, c=c: 2 * r + c + 1 if any(x) else r + 1,
            trid=lambda s, r, c=c: 2 if r == lost[c] or s == c + 1 else 11 + c,
        )
    if how == "absent" and lost[0] != lost[1]:
        traces = [trace for trace in traces if trace["trid"] != 2]
    for c in (0, 1):
        data, axes, geometry = read(shuffled(traces), component=11 + c)
        expected = (c + 1) * DATA
        expected[:, lost[c]] = expected[c + 1] = 0
        np.testing.assert_array_equal(data, expected)
        assert not any(x) or geometry.receivers[:, 0].tolist() == list(x)
        found.append(axes)
    assert found[0] == found[1]


def test_a_component_that_stands_elsewhere_keeps_its_own_stations(read):
    well = line(trid=11, gx=900, gelev=lambda s, r: -500 - 15 * r, tracf=lambda s, r: r + 9)
    traces = line(trid=12) + well
    assert read(traces, component=12)[1] == AXES
    assert read(traces, component=11)[1].receiver == Axis(8, 500, 15, "Receiver depth", "m")


def test_dead_traces_of_components_that_cannot_be_matched_bring_a_warning(read):
    traces = components(lambda c: {"trid": lambda s, r: 2 if r == c else 11 + c, "gx": 0})
    with pytest.warns(VsmWarning, match="may differ in their stations"):
        read(traces, component=11)


def test_a_renumbered_choice_of_stations_says_so(read):
    traces = line(gx=lambda s, r: IRREGULAR[r], sx=lambda s, r: IRREGULAR[s])
    data, axes, _ = read(traces, channels=[4, 7, 8], shots=[1, 2, 5])
    np.testing.assert_array_equal(data, DATA[[0, 1, 4]][:, [3, 6, 7]])
    assert axes.receiver == Axis(3, 1, 1, "Receiver sequence number")
    assert axes.shot == Axis(3, 1, 1, "Shot sequence number")
    assert read(traces, channels=[2, 3, 4])[1].receiver == Axis(3, 2, 1, "Receiver number")
    gaps = line(gx=lambda s, r: IRREGULAR[r], tracf=lambda s, r: r * r + 1)
    assert read(gaps, channels=range(99))[1].receiver == Axis(8, 1, 1, "Receiver sequence number")


@pytest.mark.parametrize(("drop", "label"), [(1, "Receiver"), (75, "Receiver number")])
def test_a_steep_line_is_not_taken_for_a_level_one(read, drop, label):
    data, axes, geometry = read(line(gelev=lambda s, r: -500 - drop * r))
    np.testing.assert_array_equal(data, DATA)
    assert (axes.receiver.label, geometry.receivers[1].tolist()) == (label, [1020, 0, 500 + drop])


@pytest.mark.parametrize("offset", [0, -40])
def test_a_section_of_one_offset(read, offset):
    with pytest.warns(VsmWarning, match="axis 2 is offset"):
        data, axes, _ = read(line(DATA[:, :1], gx=lambda s, r: 1000 + 25 * s + offset))
    np.testing.assert_array_equal(data, DATA[:, :1])
    assert (axes.receiver, axes.shot) == (Axis(1, offset, 1, "Offset", "m"), AXES.shot)


def test_choosing_shots(read):
    data, axes, _ = read(line(), shots=[2, 4])
    np.testing.assert_array_equal(data, DATA[1::2])
    assert axes.shot == AXES.shot[1::2]
    with pytest.raises(ParameterError, match="1 to 5"):
        read(line(), shots=[9])
