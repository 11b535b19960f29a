"""Decoding SEG-Y and SU: layouts, sample formats, timing and scalars."""

import contextlib
import struct
import warnings

import numpy as np
import pytest

from field_files import DATA, SAMPLES, ibm, line, peer, segy, su
from support import assert_close
from vsm import Axis, Decoding, FileError, ParameterError, VsmError, VsmWarning, read_segy
from vsm.io.traces.fields import BYTES, STARTS

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")
lenient = pytest.mark.usefixtures("no_warnings")


@pytest.fixture
def no_warnings():
    warnings.simplefilter("ignore", VsmWarning)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "line.sgy"


def read(path, **decoding):
    return read_segy(path, decoding=Decoding(**decoding))


def segyio_traces(path):
    with peer().open(path, ignore_geometry=True) as file:
        return file.trace.raw[:]


@lenient
@pytest.mark.parametrize("order", ["lsb", "msb"])
@pytest.mark.parametrize("code", [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16])
def test_every_sample_format(shared, code, order):
    folder = shared / "segy" / "multiformats"
    data, axes, _ = read(folder / f"Format{code}{order}.sgy")
    if code == 15:  # segyio lacks it; it holds the low 24 bits of the 32-bit file
        expected = segyio_traces(folder / "Format10msb.sgy") & 0xFFFFFF
    else:
        expected = segyio_traces(folder / f"Format{2 if code in (4, 7) else code}msb.sgy")
    np.testing.assert_array_equal(data.reshape(-1, 75), expected.astype(np.float32))
    assert axes.time == Axis(75, 0.004, 0.004, "Time", "s")


@pytest.mark.parametrize(
    "name",
    [
        "small.sgy",
        "small-lsb.sgy",
        "小文件.sgy",
        "small.su",
        "small-lsb.su",
        "rotated-small-rev2.sgy",
    ],
)
def test_traces_with_no_keys_stay_a_list(shared, name):
    with pytest.warns(VsmWarning, match="plain list of traces"):
        data, axes, geometry = read(shared / "segy" / name, dt=0.004)
    np.testing.assert_array_equal(data[0], segyio_traces(shared / "segy" / "small.sgy"))
    assert (axes.receiver.label, geometry) == ("Trace", None)


@lenient
@pytest.mark.parametrize(
    ("name", "shape", "origin"),
    [
        ("1x1", (1, 4, 10), 0),
        ("delay-scalar", (1, 1, 251), 1),
        ("long", (1, 3, 60000), 0),
        ("multi-text", (1, 1, 1), 0),
        ("trace-header-extension1", (1, 6, 4), 0),
    ],
)
def test_segyios_odd_files(shared, name, shape, origin):
    data, axes, _ = read(shared / "segy" / f"{name}.sgy")
    assert (data.shape, axes.time.origin) == (shape, origin)


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("broken.sgy", "cut short"),
        ("text.sgy", "no traces"),
        ("small.su", "no sample interval.*dt="),
        ("interval-neg-bin-neg-trace.sgy", "0.063536 s.*0.040536 s.*dt="),
        ("interval-neg-bin-pos-trace.sgy", "0.065534 s.*0.004 s.*dt="),
        ("interval-pos-bin-neg-trace.sgy", "0.002 s.*0.040536 s.*dt="),
        ("License.md", "is not SEG-Y"),
    ],
)
def test_segyios_faulty_files(shared, name, problem):
    with pytest.raises(FileError, match=problem):
        read(shared / "segy" / name)


def test_the_table_of_header_fields_is_segyios():
    words = pytest.importorskip("segyio.su.words")
    theirs = {name: b for name, b in vars(words).items() if isinstance(b, int) and b <= 240}
    assert theirs.items() <= BYTES.items()
    assert sorted(map(int, peer().TraceField.enums())) == STARTS


def test_ibm_floats_that_are_not_normalised(path):
    # 0x42001000 is 0x0.001 × 16², and 0xC276A000 is IBM's own example.
    words = [0x42001000, 0xC276A000, 0x46000001, 0x40000000, 0x80000000]
    segy(path, [{"samples": words}], stored="u4", binary={3225: ("h", 1)})
    assert read(path)[0].ravel().tolist() == [0.0625, -118.625, 1, 0, 0]
    shifts = np.random.default_rng(0).integers(0, 3, DATA.shape)
    segy(path, line(np.vectorize(ibm)(DATA, shifts)), stored="u4", binary={3225: ("h", 1)})
    assert_close(read(path)[0], DATA, 1e-3)


def test_fixed_point_with_gain(path):
    segy(path, [{"samples": [0x00020006, 0x00008003]}], stored="u4", binary={3225: ("h", 4)})
    with pytest.warns(VsmWarning, match="obsolete"):
        assert read(path)[0].ravel().tolist() == [1.5, -3]


@pytest.mark.parametrize(
    ("true", "stated"), [(5, 1), (1, 5), (5, 2), (1, 2), (2, 5), (2, 1), (5, 3), (5, 0), (3, 5)]
)
def test_a_wrong_format_code_is_noticed_and_can_be_overridden(path, true, stated):
    expected = np.rint(1000 * DATA) if true in (2, 3) else DATA
    stored = {1: "u4", 2: "i4", 3: "i2", 5: "f4"}[true]
    traces = line(np.vectorize(ibm)(DATA) if true == 1 else expected)
    segy(path, traces, stored=stored, binary={3225: ("h", stated)})
    with pytest.raises(FileError, match=f"format=.*{true}"):
        read(path)
    assert_close(read(path, format=true)[0], expected)


@pytest.mark.parametrize("scale", [1e-20, 1e-3, 0.3, 7, 1e20])
@pytest.mark.parametrize("code", [1, 5])
def test_a_right_format_code_is_believed_at_any_amplitude(path, code, scale):
    for data in (scale * DATA, scale * np.sin(7 * DATA), scale * DATA**5):
        traces = line(np.vectorize(ibm)(data) if code == 1 else data)
        segy(path, traces, stored="u4" if code == 1 else "f4", binary={3225: ("h", code)})
        assert_close(read(path)[0], data)


def test_integers_are_weighted(path):
    traces = line(np.full(DATA.shape, 48), trwf=lambda s, r: s)
    data = read(segy(path, traces, stored="i2", binary={3225: ("h", 3)}))[0]
    assert data[:, 0, 0].tolist() == [48, 24, 12, 6, 3]


TEXT = "C MORE TEXT".ljust(3200).encode("cp037")
END = "((SEG: EndText))".ljust(3200).encode()
LAYOUTS = {
    "little-endian": {"order": "<"},
    "extended text": {"texts": 2 * TEXT, "binary": {3505: ("h", 2)}},
    "text up to a stanza": {"texts": TEXT + END, "binary": {3505: ("h", -1)}},
    "text that is not counted": {"texts": TEXT},
    "rubbish in unassigned bytes": {"binary": {3505: ("h", 17), 3507: ("h", 3), 3273: ("d", 9)}},
    "no length in the binary header": {"binary": {3221: ("H", 0)}},
    "a wrong length in the binary header": {"binary": {3221: ("H", 188)}},
    "no interval in the binary header": {"binary": {3217: ("H", 0)}},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(path, layout):
    data, axes, _ = read(segy(path, line(), **LAYOUTS[layout]))
    np.testing.assert_array_equal(data, DATA)
    assert axes.time.step == 0.004


@pytest.mark.parametrize("changes", [{"ns": 0}, {"ns": 999}, {"dt": 0}, {"trid": 0}])
def test_trace_headers_that_leave_things_to_the_binary_header(path, changes):
    data, axes, _ = read(segy(path, line(**changes)))
    np.testing.assert_array_equal(data, DATA)
    assert axes.time.step == 0.004


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("length", [64, 257])  # 257 reads the same in both byte orders
def test_su_under_any_name(path, order, length):
    data = np.resize(DATA, (*DATA.shape[:2], length))
    np.testing.assert_array_equal(read(su(path, line(data), order))[0], data)


@pytest.mark.parametrize("write", [segy, su])
def test_traces_of_different_lengths(path, write):
    traces, expected = line(), DATA.copy()
    traces[9]["samples"], expected[1, 1, 20:] = DATA[1, 1, :20], 0
    traces.insert(8, {"trid": 6, "dt": 500, "samples": np.ones(300)})
    np.testing.assert_array_equal(read(write(path, traces))[0], expected)


@pytest.mark.parametrize("write", [segy, su])
def test_a_file_cut_anywhere_but_between_traces_is_refused(path, write):
    whole = write(path, line()).read_bytes()
    for cut in (1, 4, 100, 256, 300, 495, 5000):
        path.write_bytes(whole[:-cut])
        with pytest.raises(FileError, match="cut short"):
            read(path)


def test_revision_2_extension_header(path):
    def extension(s, r):
        return bytes(112) + struct.pack(">d", 0.125 * (r + 1)) + bytes(112) + b"SEG00001"

    binary = {3501: ("B", 2), 3507: ("h", 1), 3273: ("d", 62.5), 3529: ("i", 1)}
    segy(path, line(extension=extension), binary=binary)
    path.write_bytes(path.read_bytes() + END)
    data, axes, _ = read(path)
    np.testing.assert_array_equal(data, DATA)
    assert (axes.time.step, axes.receiver.step) == (62.5e-6, 0.125)


def test_sample_intervals(path):
    assert read(segy(path, line(dt=50000), binary={3217: ("H", 50000)}))[1].time.step == 0.05
    segy(path, line(dt=2000))
    with pytest.raises(FileError, match=r"0\.004 s in the binary header, but 0\.002 s"):
        read(path)
    assert read(path, dt=0.002)[1].time.step == 0.002
    su(path, line(dt=lambda s, r: 2000 if s else 1000))
    with pytest.raises(FileError, match=r"sampled at 0\.001 s and at 0\.002 s"):
        read(path)


@pytest.mark.parametrize(("scalar", "factor"), [(0, 1), (1, 1), (-1, 1), (10, 10), (-100, 0.01)])
def test_scalars(path, scalar, factor):
    fields = {"gelev": -300, "selev": 20, "sdepth": 26, "delrt": -40}
    segy(path, line(scalco=scalar, scalel=scalar, tscalar=scalar, **fields))
    _, axes, geometry = read(path)
    assert axes.time.origin == pytest.approx(-0.04 * factor)
    assert (axes.receiver.origin, axes.receiver.step) == pytest.approx((1010 * factor, 10 * factor))
    np.testing.assert_allclose(geometry.shots[1], np.array([1025, 0, 6]) * factor)
    np.testing.assert_allclose(geometry.receivers[0], np.array([1010, 0, 300]) * factor)


def test_delays_that_differ_share_one_time_axis(path):
    data, axes, _ = read(segy(path, line(delrt=lambda s, r: 8 * s - 8)))
    assert (axes.time.origin, axes.time.n) == (-0.008, SAMPLES + 8)
    for s, gather in enumerate(DATA):
        np.testing.assert_array_equal(data[s], np.pad(gather, [(0, 0), (2 * s, 8 - 2 * s)]))
    segy(path, line(delrt=lambda s, r: s))
    with pytest.raises(FileError, match="t0="):
        read(path)
    np.testing.assert_array_equal(read(path, t0=0)[0], DATA)


def test_units(path):
    assert read(segy(path, line(), binary={3255: ("h", 2)}))[1].shot.unit == "ft"
    segy(path, line(counit=2))
    with pytest.raises(FileError, match=r"seconds of arc.*unit=m"):
        read(path)
    assert read(path, unit="m")[1].shot == Axis(5, 1000, 25, "Shot", "m")


def test_keys_at_other_bytes(path):
    moved = {"b181": lambda s, r: 50 * s, "f185": lambda s, r: 2.5 * r, "gwdep": 70}
    segy(path, line(sx=0, gx=0, **moved)[::-1])
    data, axes, geometry = read(path, keys={"sx": 181, "gx": "185f4", "gdepth": "gwdep"})
    np.testing.assert_array_equal(data, DATA)
    assert (axes.shot.step, *geometry.receivers[1]) == (50, 2.5, 0, 70)
    with pytest.warns(VsmWarning, match="keys=gdepth:gwdep"):
        read(path)


def test_depths_kept_where_elevations_belong(path):
    segy(path, line(gelev=300))
    assert read(path, keys={"gdepth": "gelev"})[2].receivers[0, 2] == 300


@pytest.mark.parametrize("keys", [{"shoot": "ep"}, {"sx": "east"}, {"sx": 239}, {"sx": 0}])
def test_senseless_keys(path, keys):
    with pytest.raises(ParameterError, match="keys"):
        read(segy(path, line()), keys=keys)


@lenient
@pytest.mark.parametrize("write", [segy, su])
def test_damaged_files_give_a_cube_or_one_error(path, write):
    whole = write(path, line(DATA[:3, :4, :10])).read_bytes()
    first, generator = len(whole) - 12 * 280, np.random.default_rng(7)
    places = np.r_[max(first - 400, 0) : len(whole)]
    for _ in range(250):
        damaged = np.frombuffer(whole, np.uint8).copy()
        hits = generator.choice(places, generator.integers(1, 30))
        damaged[hits] = generator.choice([0, 1, 2, 0x7F, 0x80, 0xFF], len(hits))
        path.write_bytes(damaged.tobytes())
        with contextlib.suppress(VsmError):
            data, axes, _ = read(path)
            assert data.shape == axes.shape
            assert np.isfinite(data).all()
