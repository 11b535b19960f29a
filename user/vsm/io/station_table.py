"""The stations of a file's axes, as lines of text in its header.

Being part of the header, they pass through Madagascar's filters and follow sfcp, sfmv and sfrm. The
lines hold no ``=``, so they are commentary to every reader of RSF.

Between the two marks is base64 without padding, of a zlib stream. That holds one line of JSON, with
an entry for each axis, and then the arrays that it describes, in order. An array is whole numbers,
its values times ``10**digits``; it is stored column after column, as differences of little-endian
integers of so many ``bytes``, all their first bytes first.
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
from numpy.typing import NDArray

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
    partners = None
    if "table" in held:
        partners = Partners(_restored(entry["receivers"], arrays), held["table"])
    positions, numbers = held.get("positions"), held.get("numbers")
    return Stations(positions, numbers, entry["unit"], partners, held.get("slots"), entry["lost"])


def _pack(values: NDArray[Any], finest: int, arrays: BytesIO) -> dict[str, Any]:
    """Append `values`, in as few digits as keep them to the `finest`, and describe them."""
    flat, digits = values.T.ravel(), 0
    if flat.dtype.kind == "i":  # indices, of which there may be one for each trace
        whole = flat.astype("<i4", copy=False)
    else:
        known = np.nan_to_num(flat)
        finest = min(finest, 17 - math.ceil(math.log10(np.abs(known).max() + 1)))
        rounded = np.round(known, finest)
        digits = next((d for d in range(finest) if (np.round(known, d) == rounded).all()), finest)
        whole = np.rint(known * 10.0**digits).astype("<i8")
        whole[np.isnan(flat)] = _NAN
    steps = np.ediff1d(whole, to_begin=whole[0]).astype(whole.dtype, copy=False)
    arrays.write(steps.view(np.uint8).reshape(-1, whole.itemsize).T.tobytes())
    return {"shape": values.shape, "digits": digits, "bytes": whole.itemsize}


def _unpack(description: dict[str, Any], arrays: BytesIO) -> NDArray[Any]:
    shape, size = description["shape"], description["bytes"]
    planes = np.frombuffer(arrays.read(size * math.prod(shape)), np.uint8).reshape(size, -1)
    steps = planes.T.copy().view(f"<i{size}")
    flat = np.cumsum(steps, dtype=steps.dtype)
    if size == 8:
        flat = np.where(flat == _NAN, np.nan, flat / 10.0 ** description["digits"])
    return np.ascontiguousarray(flat.reshape(shape[::-1]).T)
