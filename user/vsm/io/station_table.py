"""The stations of a file's axes, as lines of text in its header.

Being part of the header, they pass through Madagascar's filters and follow sfcp, sfmv and sfrm. The
lines hold no ``=``, so they are commentary to every reader of RSF.

Between the two marks is base64 without padding, of a zlib stream. That holds one line of JSON, with
an entry for each axis, and then the arrays that it describes, in order. An array is whole numbers,
its values times ``10**digits``; it is stored column after column, as differences of little-endian
64-bit integers, all their first bytes first. That takes about 5 bytes for a shot.
"""

from __future__ import annotations

import base64
import json
import math
import re
import zlib
from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np

from vsm.arrays import Float64
from vsm.survey.stations import Partners, Stations
from vsm.survey.units import metres_per

_OPENING = "\tvsm stations, version 1: positions and field numbers, which only vsm reads\n"
_CLOSING = "\tend of vsm stations\n"
TABLE = re.compile(
    r"^\tvsm stations, version (\d+)\b.*\n((?:\t[A-Za-z0-9+/]+\n)*+)(?:\tend of vsm stations\n)?",
    re.M,
)
#: Madagascar splits lines of 1024 bytes or more.
_WIDTH = 960
_NAN = -(2**62)


def encode(stations: Mapping[int, Stations]) -> str:
    """The lines for `stations`, which are keyed by the numbers of their axes; "" for none."""
    if not stations:
        return ""
    arrays = BytesIO()
    entries = {str(i): _described(each, arrays) for i, each in stations.items()}
    packed = zlib.compress(json.dumps(entries).encode() + b"\n" + arrays.getvalue(), 3)
    text = base64.b64encode(packed).decode().rstrip("=")
    lines = (f"\t{text[i : i + _WIDTH]}\n" for i in range(0, len(text), _WIDTH))
    return _OPENING + "".join(lines) + _CLOSING


def decode(lines: str) -> dict[int, Stations] | None:
    """The stations in the `lines` between the marks, or None if they are damaged."""
    try:
        arrays = BytesIO(zlib.decompress(base64.b64decode(lines + "==")))
        entries = json.loads(arrays.readline())
        return {int(i): _restored(entry, arrays) for i, entry in entries.items()}
    except (ValueError, KeyError, TypeError, zlib.error):
        return None


def _described(stations: Stations, arrays: BytesIO) -> dict[str, Any]:
    # Positions keep a hundredth of a millimetre.
    finest = 5 + math.ceil(math.log10(metres_per(stations.unit) or 1.0))
    entry: dict[str, Any] = {"unit": stations.unit, "lost": stations.lost}
    for name, digits in (("positions", finest), ("numbers", 3), ("slots", 0)):
        if getattr(stations, name) is not None:
            entry[name] = _pack(getattr(stations, name), digits, arrays)
    if stations.partners is not None:
        entry["table"] = _pack(stations.partners.table, 0, arrays)
        entry["receivers"] = _described(stations.partners.receivers, arrays)
    return entry


def _restored(entry: dict[str, Any], arrays: BytesIO) -> Stations:
    names = ("positions", "numbers", "slots", "table")
    held = {name: _unpack(entry[name], arrays) for name in names if name in entry}
    slots = held["slots"].astype(np.intp) if "slots" in held else None
    partners = None
    if "table" in held:
        partners = Partners(_restored(entry["receivers"], arrays), held["table"].astype(np.intp))
    positions, numbers = held.get("positions"), held.get("numbers")
    return Stations(positions, numbers, entry["unit"], partners, slots, entry["lost"])


def _pack(values: Any, finest: int, arrays: BytesIO) -> dict[str, Any]:
    """Append `values`, in as few digits as keep them to the `finest`, and describe them."""
    flat = np.asarray(values, np.float64).T.ravel()
    known = np.nan_to_num(flat)
    finest = min(finest, 17 - math.ceil(math.log10(np.abs(known).max() + 1)))
    rounded = np.round(known, finest)
    digits = next((d for d in range(finest) if (np.round(known, d) == rounded).all()), finest)
    whole = np.rint(known * 10.0**digits).astype("<i8")
    whole[np.isnan(flat)] = _NAN
    steps = np.diff(whole, prepend=0).astype("<i8")
    arrays.write(steps.view(np.uint8).reshape(-1, 8).T.tobytes())
    return {"shape": np.shape(values), "digits": digits}


def _unpack(description: dict[str, Any], arrays: BytesIO) -> Float64:
    shape = description["shape"]
    planes = np.frombuffer(arrays.read(8 * math.prod(shape)), np.uint8).reshape(8, -1)
    whole = np.cumsum(planes.T.copy().view("<i8"))
    flat = np.where(whole == _NAN, np.nan, whole / 10.0 ** description["digits"])
    return np.ascontiguousarray(flat.reshape(shape[::-1]).T)
