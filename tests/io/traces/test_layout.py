"""Whole files are read whole, and the advice on broken ones gives only true traces."""

import re
import struct

import numpy as np
import pytest

from field_files import DATA, line, record, segy, su
from support import noise
from vsm import FileError, VsmWarning, read_segy

pytestmark = pytest.mark.filterwarnings("error::vsm.VsmWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "line.sgy"


def extension(length=0, count=0):
    return bytes(136) + struct.pack(">I16xH", length, count) + bytes(74) + b"SEG00001"


@pytest.mark.parametrize("length", [65536, 70000, 140000])
@pytest.mark.parametrize("stated", ["wrapped", 0, 32767, 65535])
@pytest.mark.parametrize("kind", ["segy", "su", "long count", "revision 2", "extension"])
def test_traces_too_long_for_two_bytes(path, length, stated, kind):
    data, ns = noise((1, 3, length)), length % 65536 if stated == "wrapped" else stated
    binary = {3221: ("H", ns)} | {
        "long count": {3269: ("I", length)},
        "revision 2": {3269: ("I", length), 3501: ("B", 2)},
        "extension": {3501: ("B", 2), 3507: ("i", 1)},
    }.get(kind, {})
    traces = line(data, ns=ns, extension=extension(length) * (kind == "extension"))
    su(path, traces) if kind == "su" else segy(path, traces, binary=binary)
    np.testing.assert_array_equal(read_segy(path)[0], data)


@pytest.mark.parametrize(
    ("extra", "binary"),
    [
        (lambda s, r: extension(count=1 + r % 2) + bytes(240 * (r % 2)), {3507: ("i", 2)}),
        (lambda s, r: extension(count=1), {3507: ("i", 3)}),
        (lambda s, r: extension() * (r != 3), {3507: ("h", 1)}),
        (lambda s, r: extension(), {}),
        (lambda s, r: extension(), {3501: ("B", 1)}),
        (lambda s, r: b"", {3507: ("i", 1)}),
    ],
)
def test_counts_of_extension_headers(path, extra, binary):
    segy(path, line(extension=extra), binary={3501: ("B", 2)} | binary)
    np.testing.assert_array_equal(read_segy(path)[0], DATA)


def test_lengths_that_only_the_extensions_state(path):
    traces, expected = line(ns=0, extension=extension(64)), DATA.copy()
    traces[9] |= {"samples": DATA[1, 1, :20], "extension": extension(20)}
    expected[1, 1, 20:] = 0
    segy(path, traces, binary={3501: ("B", 2), 3507: ("i", 1)})
    np.testing.assert_array_equal(read_segy(path)[0], expected)


@pytest.mark.parametrize("length", [64, 40, 90, 840])  # some divide a file header's 3600 bytes
def test_files_joined_by_cat(path, length):
    data = noise((5, 8, length))
    traces = line(data)
    path.write_bytes(b"".join(segy(path, traces[i : i + 8]).read_bytes() for i in range(0, 40, 8)))
    np.testing.assert_array_equal(read_segy(path)[0], data)


def test_joined_files_of_other_lengths_and_no_numbers(path):
    bare, expected = {"fldr": 0, "sx": 0}, DATA[:2].copy()
    first = segy(path, line(DATA[:1], **bare)).read_bytes()
    path.write_bytes(first + segy(path, line(DATA[1:2, :, :50], **bare)).read_bytes())
    expected[1, :, 50:] = 0
    with pytest.warns(VsmWarning, match="2 files in one, whose shots are numbered in their order"):
        np.testing.assert_array_equal(read_segy(path)[0], expected)


def test_a_tape_label_a_trailer_and_padding(path):
    whole = segy(path, line()).read_bytes()
    for raw in (b"   1SY1.0RECORD".ljust(128) + whole, whole + b"((SEG: Notes))".ljust(6400)):
        path.write_bytes(raw)
        np.testing.assert_array_equal(read_segy(path)[0], DATA)
    path.write_bytes(whole + bytes(-len(whole) % 512))
    with pytest.warns(VsmWarning, match="padding"):
        np.testing.assert_array_equal(read_segy(path)[0], DATA)


@pytest.mark.parametrize("write", [segy, su])
@pytest.mark.parametrize("damage", ["cut", "cut and joined", "bytes lost", "bytes added"])
def test_following_the_advice_gives_only_true_traces(path, write, damage):
    whole, generator = write(path, line()).read_bytes(), np.random.default_rng(2)
    first = len(whole) - 40 * 496
    for _ in range(25):
        at = first + 496 * int(generator.integers(9, 38)) + int(generator.integers(1, 496))
        path.write_bytes(
            whole[:at]
            + {
                "cut": b"",
                "cut and joined": whole,
                "bytes lost": whole[at + 100 :],
                "bytes added": b"x" * 12 + whole[at:],
            }[damage]
        )
        with pytest.raises(FileError, match="head -c") as error:
            read_segy(path)
        kept = int(re.search(r"head -c (\d+)", str(error.value))[1])
        assert at - 2 * 496 < kept <= at
        assert (kept - first) % 496 == 0
    path.write_bytes(path.read_bytes()[:kept])
    count = (kept - first) // 496
    np.testing.assert_array_equal(
        read_segy(path)[0].reshape(-1, 64)[:count], DATA.reshape(-1, 64)[:count]
    )


@pytest.mark.parametrize("data", [DATA, DATA * (np.arange(64) < 5)])
def test_no_cut_is_advised_where_the_length_is_wrong(path, data):
    segy(path, line(data, ns=31), binary={3221: ("H", 31)})
    with pytest.raises(FileError) as error:
        read_segy(path)
    assert "head -c" not in str(error.value)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("data", [DATA, np.rint(100 * DATA), 1e-9 * DATA])
def test_samples_in_the_other_byte_order(path, order, data):
    other = "<" if order == ">" else ">"
    path.write_bytes(b"".join(record(t, order)[:240] + record(t, other)[240:] for t in line(data)))
    with pytest.warns(VsmWarning, match="other byte order"):
        np.testing.assert_array_equal(read_segy(path)[0], np.float32(data))
