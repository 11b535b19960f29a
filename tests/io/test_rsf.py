"""RSF files: those that Madagascar wrote, those that people edited, and broken ones."""

import random
import shutil
from pathlib import Path

import numpy as np
import pytest

import vsm
from support import needs_madagascar, noise, survey_axes
from vsm import Axis, FileError, VsmError

CUBE = (np.arange(8) + 10 * np.arange(3)[:, None] + 100 * np.arange(2)[:, None, None]).astype("f4")
HEADER = (
    'n1=8 d1=0.004 label1="Time"\nn2=3 o2=100 d2=25\nn3=2\ndata_format="native_float" in="a@"\n'
)


def written(header, samples=None):
    Path("a.rsf").write_bytes(header if isinstance(header, bytes) else header.encode())
    Path("a@").write_bytes(CUBE.tobytes() if samples is None else samples)
    return "a.rsf"


@pytest.mark.parametrize(
    "name", ["native", "xdr", "ascii", "int", "short", "complex", "packed", "history"]
)
def test_every_format_of_madagascar(shared, name):
    data, axes = vsm.read_rsf(shared / "rsf" / f"{name}.rsf")
    np.testing.assert_array_equal(data, CUBE)
    label = "Two-way time" if name == "history" else "Time"
    assert axes == (
        Axis(8, 0, 0.004, label, "s"),
        Axis(3, 100, 25, "Receiver", "m"),
        Axis(2, -50, 50, "Shot", "m"),
    )


def test_the_other_files_of_madagascar(shared):
    folder = shared / "rsf"
    headers, _ = vsm.read_rsf(folder / "segyread-headers.rsf")
    assert headers.shape == (72, 91) and set(headers[:, 38]) == {256}  # the ns key
    traces, _ = vsm.read_rsf(folder / "segyread.rsf")
    np.testing.assert_array_equal(traces.ravel(), np.fromfile(folder / "segyread.rsf@", "f4"))
    cube, axes = vsm.read_survey(folder / "kirmod-offset.rsf")
    assert axes.time.values[np.abs(cube[10, 10]).argmax()] == pytest.approx(0.4, abs=0.012)
    assert vsm.read_rsf(folder / "awefd2d-time-on-axis2.rsf")[0].shape == (100, 11)
    with pytest.raises(FileError, match="time on axis 2"):
        vsm.read_survey(folder / "awefd2d-time-on-axis2.rsf")


@pytest.mark.parametrize("dtype", [np.float32, np.int32, np.complex64])
def test_a_round_trip_keeps_samples_and_map_coordinates(sh, dtype):
    axes = (Axis(8, -0.01, 0.002), Axis(3, 6543210.12, -12.5, "北 = north", "m"), Axis(2))
    vsm.write_rsf("é a.rsf", CUBE.astype(dtype), axes)
    data, read = vsm.read_rsf("é a.rsf")
    assert data.dtype == dtype and read == axes
    np.testing.assert_array_equal(data, CUBE)


@pytest.mark.parametrize("name", ['q"uote.rsf', "a$b;c.rsf", "line\nbreak.rsf", 'd"ir/a.rsf'])
def test_names_and_labels_stay_text(sh, name):
    Path(name).parent.mkdir(exist_ok=True)
    vsm.write_rsf(name, CUBE[0, 0], [Axis(8, label='x" n1=3 "\nin=$(y)')])
    data, (axis,) = vsm.read_rsf(name)
    np.testing.assert_array_equal(data, CUBE[0, 0])
    assert axis.label == "x' n1=3 ' in=$(y)"


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("latin-1"),
        lambda text: text.replace("n1=8", 'n1=5 n1="8" title="" unit3=').encode(),
    ],
)
def test_headers_as_editors_save_them(sh, save):
    data, axes = vsm.read_rsf(written(save(HEADER + 'label2="Géophone à 5 m"\n')))
    np.testing.assert_array_equal(data, CUBE)
    assert axes[1] == Axis(3, 100, 25, "Géophone à 5 m")


def test_a_binary_with_a_latin_1_name(sh):
    written(HEADER.replace("a@", "é@").encode("latin-1"))
    Path("a@").rename("\udce9@")
    np.testing.assert_array_equal(vsm.read_rsf("a.rsf")[0], CUBE)


def test_a_header_moved_with_its_binary_finds_it_first(sh):
    Path("old").mkdir()
    vsm.write_rsf("old/a.rsf", CUBE)
    vsm.write_rsf("a.rsf", -CUBE)
    shutil.move("old", "new")
    np.testing.assert_array_equal(vsm.read_rsf("new/a.rsf")[0], CUBE)


def test_times_in_milliseconds_become_seconds(sh):
    _, axes = vsm.read_survey(written(HEADER + 'o1=-8 d1=4 unit1="ms" d3=0.1 unit3=km unit2=m'))
    assert (axes.time.origin, axes.time.step, axes.shot.step) == (-0.008, 0.004, 100)


def test_the_data_path_is_found_in_madagascars_order(sh, monkeypatch):
    for folder in ("home", "variable", "file"):
        Path(folder).mkdir()
    monkeypatch.delenv("DATAPATH")
    monkeypatch.setenv("HOME", "home")
    Path("home/.datapath").write_text("datapath=home/\nsome-other-host datapath=/nowhere/\n")
    vsm.write_rsf("a.rsf", CUBE)
    monkeypatch.setenv("DATAPATH", "variable/")
    vsm.write_rsf("b.rsf", CUBE)
    Path(".datapath").write_text("datapath=file/x-\n")
    vsm.write_rsf("c.rsf", CUBE)
    assert sorted(map(str, Path().glob("*/*@"))) == [
        "file/x-c.rsf@",
        "home/a.rsf@",
        "variable/b.rsf@",
    ]


@pytest.mark.parametrize(
    ("header", "samples", "words"),
    [
        ("", None, "is empty"),
        ("hello\n", None, "no n1"),
        (b"\0\1\2" * 99, None, "not an RSF header"),
        (HEADER.replace('data_format="native_float"', ""), None, "add the line"),
        (HEADER + "data_format=ibm_float", None, "not an RSF format"),
        (HEADER + "in=gone@", None, "gone@ is missing"),
        (HEADER + "in=.", None, "cannot read"),
        (HEADER.replace('in="a@"', ""), None, "no in="),
        (HEADER, CUBE.tobytes()[:-4], "too short"),
        (HEADER + "n3=1", None, "too long"),
        (HEADER + "n2=2000000000 n3=2000000000", None, "too short"),
        (HEADER + "n2=0", None, "n2=0"),
        (HEADER + "n2=1e30", None, "whole number"),
        (HEADER + "n10=2", None, "9 axes"),
        (HEADER + "d1=0,004", None, "not a number"),
        (HEADER + "o2=nan", None, "not a number"),
        (HEADER + 'label1="Time\n', None, "line 5"),
        (HEADER + "data_format=ascii_float", b"1 2 x", "bad sample"),
        (HEADER + "data_format=ascii_float", b"1 2 3", "ends after 3"),
        (HEADER + "data_format=ascii_float", b"1 " * 49, "more than the 48"),
        pytest.param(HEADER + "x " * 34_000_000, None, "64 MB", id="endless"),
    ],
)
def test_a_broken_file_is_refused_by_name(sh, header, samples, words):
    with pytest.raises(FileError, match=f"^a.rsf.*{words}"):
        vsm.read_rsf(written(header, samples))


@pytest.mark.filterwarnings("ignore::vsm.VsmWarning")
def test_fuzzed_headers_are_read_or_refused(sh):
    pieces = [
        *'="\n \t\r\0\x0c\x04-.e9',
        "n1=",
        "n4=",
        "in=",
        "d1=",
        "stdin",
        "ascii_",
        "\ufeff",
        "9" * 400,
    ]
    rng, outcomes = random.Random(1), set()
    for _ in range(1500):
        text = list(HEADER)
        for _ in range(rng.randint(1, 5)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 4)] = [rng.choice(pieces)]
        try:
            data, axes = vsm.read_survey(written("".join(text)))
            assert data.shape == axes.shape
            outcomes.add("read")
        except VsmError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_a_failed_write_keeps_the_old_file(sh):
    vsm.write_rsf("a.rsf", CUBE)
    with pytest.raises(FileError, match="overflows"):
        vsm.write_rsf("a.rsf", CUBE.astype(float) * 1e60)
    np.testing.assert_array_equal(vsm.read_rsf("a.rsf")[0], CUBE)
    assert sorted(path.name for path in Path().iterdir()) == ["a.rsf", "a.rsf@"]


@needs_madagascar
def test_madagascar_reads_map_coordinates_that_keep_their_centimetres(sh, shared):
    sh(f"sfvsread tape='{shared}/field/sodalakes.sgy' rec=rec.rsf > /dev/null")
    ours, _ = vsm.read_rsf("rec.rsf")
    table = np.loadtxt(shared / "field" / "geometry.csv", delimiter=",")
    np.testing.assert_allclose(ours[:, :2], table[:96, :2], rtol=0, atol=0.0051)
    sh("< rec.rsf sfdd form=native > native.rsf")
    np.testing.assert_array_equal(vsm.read_rsf("native.rsf")[0], ours.astype(np.float32))


@needs_madagascar
def test_madagascar_reads_what_we_write(sh):
    axes = survey_axes(2, 3, 8)
    vsm.write_rsf("a.rsf", cube := noise(axes.shape), axes, {"title": 'a "b" = c' + "d" * 2000})
    sh("< a.rsf sfvsgate tmin=0 tmax=1 taper=0 | sfdd form=ascii format='%.9g ' > b.rsf")
    data, read = vsm.read_survey("b.rsf")
    np.testing.assert_array_equal(data, cube)
    assert read == axes
