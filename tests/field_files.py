"""Small SEG-Y, SU and SEG-2 files, written byte by byte so that they owe nothing to the readers."""

import math
import struct

import numpy as np
import pytest

from support import noise

#: Each field's first byte and struct code, from the SEG-Y standard.
FIELDS = {
    **{"fldr": (9, "i"), "tracf": (13, "i"), "ep": (17, "i"), "trid": (29, "h")},
    **{"offset": (37, "i"), "gelev": (41, "i"), "selev": (45, "i"), "sdepth": (49, "i")},
    **{"gwdep": (65, "i"), "scalel": (69, "h"), "scalco": (71, "h"), "sx": (73, "i")},
    **{"sy": (77, "i"), "gx": (81, "i"), "gy": (85, "i"), "counit": (89, "h")},
    **{"delrt": (109, "h"), "ns": (115, "H"), "dt": (117, "H"), "trwf": (169, "h")},
    **{"laga": (105, "h"), "lagb": (107, "h")},
    **{"b181": (181, "i"), "f185": (185, "f"), "b189": (189, "i"), "tscalar": (215, "h")},
}
SHOTS, RECEIVERS, SAMPLES = 5, 8, 64
DATA = noise((SHOTS, RECEIVERS, SAMPLES))
DATA.flags.writeable = False


def line(data=DATA, **changes):
    """The traces of a clean line. A change is a value, or a function of shot and receiver index."""
    fields = {
        **{"fldr": lambda s, r: s + 1, "tracf": lambda s, r: r + 1, "trid": 1, "dt": 4000},
        **{"sx": lambda s, r: 1000 + 25 * s, "gx": lambda s, r: 1010 + 10 * r},
    } | changes
    return [
        {key: value(s, r) if callable(value) else value for key, value in fields.items()}
        | {"samples": data[s, r]}
        for s, r in np.ndindex(data.shape[:2])
    ]


def ibm(value, shift=0):
    """The word of an IBM float, with its fraction `shift` hexadecimal digits short of normal."""
    if value == 0:
        return 0
    exponent = math.floor(math.log2(abs(value)) / 4) + 1 + shift
    return int(value < 0) << 31 | (exponent + 64) << 24 | int(abs(value) * 16.0 ** (6 - exponent))


def record(trace, order=">", stored="f4"):
    header = bytearray(240)
    for key, value in ({"ns": len(trace["samples"])} | trace).items():
        if key in FIELDS:
            byte, code = FIELDS[key]
            struct.pack_into(order + code, header, byte - 1, value)
    samples = np.asarray(trace["samples"]).astype(order + stored)
    return bytes(header) + trace.get("extension", b"") + samples.tobytes()


def segy(path, traces, *, order=">", stored="f4", binary=None, texts=b""):
    """Write `traces`. `binary` maps first bytes of the binary header to (struct code, value)."""
    front = bytearray("C 1 A TEST".ljust(3200).encode("cp037") + bytes(400))
    usual = {3217: ("H", 4000), 3221: ("H", len(traces[0]["samples"])), 3225: ("h", 5)}
    for byte, (code, value) in (usual | (binary or {})).items():
        struct.pack_into(order + code, front, byte - 1, value)
    path.write_bytes(front + texts + b"".join(record(t, order, stored) for t in traces))
    return path


def header_values(path, key):
    """One field of every trace in a big-endian SEG-Y file of four-byte samples."""
    raw, (byte, code) = path.read_bytes(), FIELDS[key]
    starts = range(3600, len(raw), 240 + 4 * struct.unpack_from(">H", raw, 3220)[0])
    return [struct.unpack_from(">" + code, raw, start + byte - 1)[0] for start in starts]


def peer():
    """segyio, as an independent reader. The test is skipped without it."""
    return pytest.importorskip("segyio")


def su(path, traces, order="<"):
    path.write_bytes(b"".join(record(trace, order) for trace in traces))
    return path


def seg2(path, gather, words, file_words=()):
    """Write float traces, of which number `i` has the strings `words(i)`."""

    def strings(texts):
        block = b"".join(struct.pack("<H", len(t) + 3) + t.encode() + b"\0" for t in texts)
        return block + bytes(4 - len(block) % 4 + 4)

    count, blocks = len(gather), []
    for i, samples in enumerate(gather):
        text = strings(words(i))
        head = struct.pack("<HHIIB19x", 0x4422, 32 + len(text), samples.nbytes, len(samples), 4)
        blocks.append(head + text + samples.astype("<f4").tobytes())
    text = strings(file_words)
    starts = 32 + 4 * count + len(text) + np.cumsum([0, *map(len, blocks[:-1])])
    head = struct.pack("<HHHH6B18x", 0x3A55, 1, 4 * count, count, 1, 0, 0, 1, 10, 0)
    path.write_bytes(head + starts.astype("<u4").tobytes() + text + b"".join(blocks))
    return path
