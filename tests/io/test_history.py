"""Stations pass through headers, and follow or are lost by what other programs do to the axes."""

from pathlib import Path

import numpy as np
import pytest

import vsm
from support import assert_close, needs_madagascar, noise
from vsm import Axes, Axis, Stations
from vsm.io import station_table

RNG = np.random.default_rng(3)
SHOTS = RNG.uniform(0, 300, (6, 3)).round(2) + np.array([450_000, 6_700_000, 0])
RECEIVERS = RNG.uniform(0, 300, (6, 3)).round(2) + np.array([450_000, 6_700_000, 0])
AXES = Axes(
    Axis(32, 0, 0.004, "Time", "s"),
    Axis(6, 1, 1, "Receiver number", stations=Stations(RECEIVERS, [1, 2, 3, 4, 5, 6], "m")),
    Axis(6, 1, 1, "Shot number", stations=Stations(SHOTS, [7, 3, np.nan, 9, 11.5, 40], "m")),
)


@pytest.fixture
def survey(sh):
    vsm.write_rsf("a.rsf", noise(AXES.shape), AXES)


def axes_after(program, words):
    """The axes of a.rsf once `program` has added `words`, whatever that does to its size."""
    from vsm.io.reader import Reader

    with Path("a.rsf").open("a") as header:
        header.write(f"4.3\t{program}\there:\tme@host\tMon\n\n\t{words}\n" if program else words)
    reader = Reader(Path("a.rsf").open("rb"), "a.rsf")  # noqa: SIM115
    reader.close()
    return reader.axis(2), reader.axis(3)


def test_a_table_keeps_positions_and_numbers_exactly(survey):
    _, axes = vsm.read_survey("a.rsf")
    np.testing.assert_array_equal(axes.shot.stations.positions, SHOTS)
    np.testing.assert_array_equal(axes.shot.stations.numbers, AXES.shot.stations.numbers)


@pytest.mark.parametrize("seed", range(10))
def test_any_positions_keep_a_hundredth_of_a_millimetre(seed):
    rng = np.random.default_rng(seed)
    unit, metres = [("m", 1), ("km", 1000), ("ft", 0.3048)][seed % 3]
    positions = rng.normal(size=(rng.integers(1, 50), 3)) * 10.0 ** rng.integers(-3, 8) / metres
    lines = station_table.TABLE.search(station_table.encode({3: Stations(positions, unit=unit)}))
    assert np.abs(station_table.decode(lines[2])[3].positions - positions).max() * metres < 1e-5


@pytest.mark.parametrize(
    ("program", "words", "shots"),
    [
        ("sfbandpass", "", slice(None)),
        ("sfwindow", "n3=2 o3=2 d3=3", [1, 4]),
        ("sfreverse", "o3=6 d3=-1", slice(None, None, -1)),
        ("sfput", 'label3="Record number" title="x"', slice(None)),
        ("sfcat", "n3=12", None),
        ("sfpad", "n3=5 o3=2", None),
        ("sfput", "o3=2", None),
        ("sfput", "n3=5", None),
        ("sfput", 'label3="Receiver number" label2="Shot number"', None),
        ("sfreverse", "", None),
        ("sfrotate", "", None),
        ("", "n3=3\n", None),
    ],
)
def test_stations_follow_only_what_is_certain(survey, program, words, shots):
    stations = axes_after(program, words)[1].stations
    if shots is None:
        assert stations.positions is None and (program or "edit") in stations.lost
    else:
        np.testing.assert_array_equal(stations.positions, SHOTS[shots])


def test_a_window_cannot_bring_back_what_was_joined(survey):
    axes_after("sfwindow", "n3=3")
    axes_after("sfcat", "n3=6")
    assert "sfcat" in axes_after("sfwindow", "n3=3 o3=4")[1].stations.lost


def test_an_origin_that_six_digits_leave_in_doubt_is_not_guessed(sh):
    line = Axis(6, 6_700_001.5, 2, "Shot", "m", AXES.shot.stations)
    vsm.write_rsf("a.rsf", noise(AXES.shape), (AXES.time, AXES.receiver, line))
    assert axes_after("sfwindow", "o3=6.7e+06")[1].stations.positions is not None
    assert axes_after("sfwindow", "n3=3 o3=6.7e+06")[1].stations.lost


def test_lost_stations_are_named_down_the_pipe_and_a_table_cures_it(sh, survey):
    axes_after("sfput", "o3=11")
    vsm.write_rsf("sou.rsf", SHOTS - [450_000, 6_700_000, 0])
    vsm.write_rsf("rec.rsf", RECEIVERS - [450_000, 6_700_000, 0])
    sh("< a.rsf sfvsgate tmin=0 > b.rsf")
    sh.fails("< b.rsf sfvscorr endfire=60 > c.rsf", "sou: is needed", "sfput changed axis 3")
    done = sh("< a.rsf sfvsgate tmin=0 sou=sou.rsf rec=rec.rsf | sfvscorr endfire=60 > c.rsf")
    assert not done.stderr
    truth = vsm.correlate(noise(AXES.shape), AXES, shots=vsm.Shots(endfire=60))
    assert_close(vsm.read_rsf("c.rsf")[0], truth)


def test_a_damaged_table_is_not_used(sh, survey):
    lines = Path("a.rsf").read_text().split("\n")
    row = next(i for i, line in enumerate(lines) if "vsm stations" in line) + 1
    lines[row] = lines[row][:40] + "AAAA" + lines[row][44:]
    Path("a.rsf").write_text("\n".join(lines))
    sh.fails("< a.rsf sfvscorr endfire=60 > c.rsf", "sou: is needed", "damaged")


@needs_madagascar
@pytest.mark.parametrize(
    ("flow", "shots", "receivers"),
    [
        ("sfbandpass fhi=60 | sfwindow n1=20", slice(None), slice(None)),
        ("sfwindow f2=1 j2=2 f3=2", slice(2, None), slice(1, None, 2)),
        ("sfwindow n3=1 f3=4", [4], slice(None)),
        ("sfreverse which=4 | sfwindow n3=2", [5, 4], slice(None)),
        ("sftransp plane=23 | sfwindow n2=3 | sftransp plane=23", slice(3), slice(None)),
        ("sfwindow n2=1 f2=3 | sftransp plane=23", slice(None), [3]),
        ("sftransp | sftransp", slice(None), slice(None)),
        ("sfomp split=3 sfvsgate tmin=0", slice(None), slice(None)),
    ],
)
def test_stations_survive_madagascars_filters(sh, survey, flow, shots, receivers):
    sh(f"< a.rsf {flow} > b.rsf; sfcp b.rsf c.rsf; sfrm b.rsf; sfmv c.rsf d.rsf")
    sh("< d.rsf sfvsgate vel=1000 picked=times.rsf > e.rsf; sfrm a.rsf d.rsf e.rsf")
    apart = np.linalg.norm(SHOTS[shots, None] - RECEIVERS[receivers], axis=2)
    assert_close(vsm.read_rsf("times.rsf")[0].ravel(), apart.ravel() / 1000)
    assert {path.name for path in Path().iterdir()} == {"times.rsf", "times.rsf@"}


@needs_madagascar
@pytest.mark.parametrize(
    "flow",
    [
        "sfcat axis=3 a.rsf",
        "sfput d3=2",
        "sfreverse which=4 opt=i",
        "sfrotate rot3=2",
        "sfpad beg3=1",
    ],
)
def test_what_moves_traces_in_madagascar_is_noticed(sh, survey, flow):
    sh(f"< a.rsf {flow} > b.rsf")
    sh.fails("< b.rsf sfvscorr endfire=60 > c.rsf", "sou: is needed", flow.split()[0])


@needs_madagascar
def test_madagascar_reads_a_header_of_200_000_shots(sh):
    grid = np.indices((400, 500)).reshape(2, -1).T * 25.0 + [6_700_000, 450_000]
    shots = np.column_stack([grid + RNG.normal(0, 3, grid.shape), np.full(len(grid), 6)]).round(2)
    axis = Axis(len(shots), 1, 1, "Shot number", stations=Stations(shots, unit="m"))
    vsm.write_rsf("a.rsf", np.zeros((len(shots), 1, 2), "f4"), (AXES.time[:2], Axis(1), axis))
    assert Path("a.rsf").stat().st_size < 2e6
    sh("< a.rsf sfscale dscale=2 | sfwindow squeeze=n f3=150001 j3=7 > b.rsf; sfin b.rsf")
    np.testing.assert_array_equal(
        vsm.read_survey("b.rsf")[1].shot.stations.positions, shots[150001::7]
    )
