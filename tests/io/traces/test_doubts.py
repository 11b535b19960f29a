"""Inputs with two readings: the right one is found, or the run says that it guessed."""

import bz2
import gzip
import lzma

import numpy as np
import pytest

import vsm
from field_files import DATA, line, seg2, segy
from support import assert_close, noise, survey_axes
from vsm import FileError, VsmWarning

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")


@pytest.fixture
def read(tmp_path):
    return lambda traces, **more: vsm.read(segy(tmp_path / "line.sgy", traces), **more)


def spread(first):
    return {"gx": lambda s, r: first + 10 * r}


@pytest.mark.parametrize(
    ("headers", "auxiliary"),
    [
        (spread(30), {}),
        (spread(0), {}),
        (spread(-35), {}),
        (spread(-35), {"tracf": 9}),
        (spread(10), {"trid": 0}),
        ({"gx": lambda s, r: 20 + 10 * (r + s)}, {"tracf": 9}),
        ({"gx": 0, "gelev": lambda s, r: -300 - 15 * r}, {}),
    ],
)
def test_an_auxiliary_at_the_origin_is_no_receiver(read, headers, auxiliary):
    pilot = line(noise((5, 1, 64), 1), **{"tracf": 0, "gx": 0} | auxiliary)
    with pytest.warns(VsmWarning, match="5 traces, from trace 1 on, are left out"):
        survey = read(pilot + line(**headers))
    assert survey.equals(read(line(**headers)))


@pytest.mark.parametrize(
    "x",
    [[0, 10, 20, 30, 40, 50, 60, 70], [0, 7, 19, 22, 40, 45, 60, 71], [*range(-30, 50, 10)]],
)
@pytest.mark.parametrize("first", [0, 1])
def test_a_receiver_at_the_origin_is_kept(read, x, first):
    fields = {"gx": lambda s, r: x[r], "offset": lambda s, r: x[r] - 1000 - 25 * s}
    np.testing.assert_array_equal(read(line(tracf=lambda s, r: first + r, **fields)), DATA)


@pytest.mark.parametrize("record", [0, 1])
def test_channel_numbers_do_not_prove_that_offsets_are_a_shots(read, record):
    fields = {"fldr": record, "gx": 0, "offset": lambda s, r: 50 * r - 90}
    traces = line(DATA[:1], sx=0, **fields)
    with pytest.warns(VsmWarning, match="taken for one shot") as said:
        read(traces)
    as_receiver, as_shot = (
        k.split()[0].strip(",") for k in str(said[0].message).split("keys=")[1:]
    )
    np.testing.assert_array_equal(read(traces, keys=as_receiver)[:, 0], DATA[0])
    np.testing.assert_array_equal(read(traces, keys=as_shot), DATA[:1])
    assert read(line(DATA[:1], sx=500, **fields)).receiver[0] == 410


@pytest.mark.parametrize(
    "moved",
    [
        {"scalco": -100, "sx": lambda s, r: 2500 * (s // 3) + 40 * (s % 3)},
        {"scalel": -100, "sx": lambda s, r: 25 * (s // 3), "selev": lambda s, r: 31 * (s % 3)},
    ],
)
def test_blows_that_were_moved_a_little_are_combined(read, moved):
    blows = noise((6, 8, 64))
    with pytest.warns(VsmWarning, match="combines blows up to 0.[34]"):
        survey = read(line(blows, **moved), repeated="mean")
    assert_close(survey.values, blows.reshape(2, 3, 8, 64).mean(axis=1))


@pytest.mark.parametrize("centimetres", [50, 100, 200])
def test_close_shots_along_a_line_are_no_blows(read, centimetres):
    traces = line(scalco=-100, sx=lambda s, r: centimetres * s, gx=lambda s, r: 100 * r)
    np.testing.assert_array_equal(read(traces, repeated="mean"), DATA)


def test_a_spacing_replaces_unusable_coordinates(read):
    assert read(line(counit=3, sx=0), dx=5).receiver_x.values.tolist() == [*range(0, 40, 5)]


@pytest.mark.parametrize(("elevation", "top"), [(0, 50), (655, -610)])
def test_a_well_goes_by_elevation_if_its_shots_do(read, tmp_path, elevation, top):
    rows = "".join(f"{r + 1},900,{50 + 15 * r},{610 - 15 * r}\n" for r in range(8))
    (tmp_path / "well.csv").write_text("receiver,x,depth,elevation\n" + rows)
    survey = read(line(selev=elevation), stations=tmp_path / "well.csv")
    assert survey.receiver_z.values.tolist() == [top + 15 * r for r in range(8)]


def test_safod_levels_mean_the_same_as_stations_and_as_rec(shared):
    levels = shared / "safod" / "PGSIarray_rec_coords_pos1.txt"
    layout = {"shape": "time:2001,receiver:80:1", "dt": 0.00025}
    survey = vsm.read(shared / "safod" / "geo_surv_shot_1", stations=levels, **layout)
    with pytest.warns(VsmWarning, match="wellhead at elevation 66[01]"):
        again = survey.vsm.gate(vel=3000, debias=True, sou=[[720800, 3983660, 0]], rec=levels)
    np.testing.assert_allclose(again.receiver_z, survey.receiver_z)


def test_seg2_files_joined_by_cat_are_not_read_as_the_first(tmp_path):
    one = seg2(tmp_path / "a.dat", DATA[0], lambda r: ["SAMPLE_INTERVAL 0.001"])
    size = one.stat().st_size
    one.write_bytes(one.read_bytes() * 2)
    with pytest.raises(FileError, match=f"joined, the first of {size} bytes"):
        vsm.read(one)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_file_is_read_once_it_is_unpacked(tmp_path, packer):
    path = segy(tmp_path / "line", line())
    path.write_bytes(packer.compress(path.read_bytes()))
    with pytest.raises(FileError, match="unpack it first"):
        vsm.read(path)
    path.write_bytes(packer.decompress(path.read_bytes()))
    np.testing.assert_array_equal(vsm.read(path), DATA)


def test_stations_match_the_components_that_channels_do_not(read, tmp_path):
    def components(dead):
        both = line(sx=0, gx=0, trid=11) + line(
            -DATA, sx=0, gx=0, tracf=lambda s, r: 9 + r, trid=12
        )
        return [t | {"trid": 2} if t["tracf"] == dead else t for t in both]

    with pytest.warns(VsmWarning, match="give stations="):
        read(components(1), component="pressure")
    table = tmp_path / "cable.csv"
    table.write_text("receiver,x\n" + "".join(f"{i + 1},{10 * (i % 8)}\n" for i in range(16)))
    p, vz = (read(components(1), component=c, stations=table) for c in ("pressure", "vertical"))
    assert p.receiver.values.tolist() == vz.receiver.values.tolist() == [*range(0, 80, 10)]
    np.testing.assert_array_equal(p, DATA * (np.arange(8) > 0)[:, None])
    np.testing.assert_array_equal(vz, -DATA)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("dead", [0, 2, 3])
def test_picks_may_lack_a_dead_channel(tmp_path, first, dead):
    data = noise((3, 4, 50))
    data[:, dead] = 0
    vsm.write_rsf(tmp_path / "a.rsf", data, survey_axes(3, 4, 50))
    live = [(s, r) for s, r in np.ndindex(3, 4) if r != dead]
    rows = "".join(f"{s + first},{r + first},{0.04 * (r + 1)}\n" for s, r in live)
    (tmp_path / "p.csv").write_text("shot,receiver,time\n" + rows)
    survey = vsm.read(tmp_path / "a.rsf")
    if (first, dead) in ((0, 0), (1, 3)):  # both list 1, 2 and 3
        with pytest.raises(FileError, match="count from 0 or from 1"):
            survey.vsm.gate(picks=tmp_path / "p.csv")
        (tmp_path / "p.csv").write_text(f"shot,receiver,time\n{rows}{first},{dead + first},\n")
    gated = survey.vsm.gate(picks=tmp_path / "p.csv", before=0.005, after=0.005).values
    assert all(gated[s, r, 10 * (r + 1)] == data[s, r, 10 * (r + 1)] for s, r in live)


def test_a_trace_with_no_pick_is_not_drawn(tmp_path):
    vsm.write_rsf(tmp_path / "a.rsf", noise((1, 4, 50)), survey_axes(1, 4, 50))
    (tmp_path / "p.csv").write_text("shot,receiver,time\n1,1,0.125\n1,3,0.125\n1,4,0.125\n")
    survey, picked = vsm.read(tmp_path / "a.rsf"), tmp_path / "picked.rsf"
    with pytest.warns(VsmWarning, match="no pick for 1"):
        survey.vsm.gate(picks=tmp_path / "p.csv", picked=picked)
    drawn = survey.vsm.plot(picks=picked).figure.axes[0].lines[0].get_ydata()
    np.testing.assert_array_equal(drawn, [0.125, np.nan, 0.125, 0.125])


def test_z_is_turned_down_or_said_to_be_up():
    obspy = pytest.importorskip("obspy")
    stream = obspy.Stream(
        obspy.Trace(DATA[i, r].copy(), {"station": f"N{r + 1}", "channel": f"DP{code}"})
        for i, code in enumerate("ZE")
        for r in range(8)
    )
    up, down, east = (vsm.read(stream, component=c, dx=10) for c in ("Z", "down", "E"))
    np.testing.assert_array_equal([up[0], -down[0]], DATA[[0, 0]])
    with pytest.warns(VsmWarning, match="positive up.*component=down"):
        east.vsm.rotate(z=up, dip=90)
    east.vsm.rotate(z=down, dip=90)
