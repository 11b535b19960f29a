"""The fields of a SEG-Y trace header, and what they say about a trace."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float64, Mask
from vsm.errors import ParameterError
from vsm.io.traces import samples
from vsm.io.traces.listing import Doubt, Rows
from vsm.io.traces.options import Decoding

HEADER_BYTES = 240
#: The fields of the standard in their order, by their names in Seismic Unix: runs of one size.
_RUNS = (
    (4, "tracl tracr fldr tracf ep cdp cdpt"),
    (2, "trid nvs nhs duse"),
    (4, "offset gelev selev sdepth gdel sdel swdep gwdep"),
    (2, "scalel scalco"),
    (4, "sx sy gx gy"),
    (2, "counit wevel swevel sut gut sstat gstat tstat laga lagb delrt muts mute ns dt"),
    (2, "gain igc igi corr sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils"),
    (2, "lcf hcf lcs hcs year day hour minute sec timbas trwf grnors grnofr grnlof gaps otrav"),
    (4, "cdpx cdpy iline xline sp"),
    (2, "scalsp trunit"),
    (4, "tdcm"),
    (2, "tdcp tdunit triden tscalar stype"),
    (4, "sedm"),
    (2, "sede"),
    (4, "smm"),
    (2, "sme smunit"),
    (4, "uint1 uint2"),
)
_WIDTHS = {name: size for size, names in _RUNS for name in names.split()}
#: The first bytes of all 91 fields, counting from 1. They are the columns of sfsegyread's tfile.
STARTS = list(accumulate(_WIDTHS.values(), initial=1))[:-1]
_SIZES = dict(zip(STARTS, _WIDTHS.values(), strict=True))
#: The first byte of each field by its name, with the other spellings of two.
BYTES = dict(zip(_WIDTHS, STARTS, strict=True)) | {"stat": 135, "sctrh": 215}

#: What ``keys=`` can place, and where each is by default.
_ROLES = (
    {
        "shot": "fldr",
        "receiver": "tracf",
        "component": "trid",
    }
    | dict.fromkeys(("gdepth", "laga", "lagb"), "none")
    | {
        name: name
        for name in (
            *("sx", "sy", "selev", "sdepth", "gx", "gy", "gelev", "offset"),
            *("scalco", "scalel", "delrt", "trid"),
        )
    }
)
#: Doubles in revision 2's first extension header that override fields, by their first bytes.
_EXTENDED = {
    **{"gelev": 33, "gdepth": 41, "selev": 49, "sdepth": 57},
    **{"sx": 97, "sy": 105, "gx": 113, "gy": 121, "offset": 129, "dt": 145},
}
_SCALARS = (10, 100, 1000, 10000)
_ANGLES = {2: "seconds of arc", 3: "degrees", 4: "degrees, minutes and seconds"}


@dataclass(frozen=True)
class Field:
    """A number that starts at `byte`; `type` is a NumPy type such as ``i4``, or ``ibm``."""

    byte: int
    type: str

    @classmethod
    def named(cls, name: str) -> Field:
        unsigned = name in ("ns", "dt")
        return cls(BYTES[name], f"{'u' if unsigned else 'i'}{_SIZES[BYTES[name]]}")

    def extract(self, headers: NDArray[np.uint8], order: str) -> Float64:
        """Its value in each row of `headers`."""
        size = 4 if self.type == "ibm" else int(self.type[1])
        raw = np.ascontiguousarray(headers[:, self.byte - 1 : self.byte - 1 + size])
        if self.type == "ibm":
            return samples.decode(raw, samples.IBM, order)[:, 0].astype(np.float64)
        with np.errstate(invalid="ignore"):
            return raw.view(order + self.type)[:, 0].astype(np.float64)


def _parse_field(text: str) -> Field | None:
    if text == "none":
        return None
    if text in BYTES:
        return Field.named(text)
    match = re.fullmatch(r"([0-9]{1,3})(i[124]|u[124]|f[48]|ibm)?", text)
    if match is None:
        problem = "is not a header field; give a name (ep), a byte (189), or a byte and type"
        raise ParameterError("keys", f"{text[:40]} {problem} (189i2, 189f4, 189ibm)")
    byte = int(match[1])
    kind = match[2] or f"i{_SIZES.get(byte, 4)}"
    if not 1 <= byte <= HEADER_BYTES + 1 - (4 if kind == "ibm" else int(kind[1])):
        raise ParameterError("keys", f"{text} is outside the {HEADER_BYTES} bytes of a header")
    return Field(byte, kind)


def _place(keys: Mapping[str, str | int]) -> dict[str, Field | None]:
    for role in keys:
        if role not in _ROLES:
            raise ParameterError("keys", f"{role[:40]} is not one of {', '.join(_ROLES)}")
    given = {role: _parse_field(str(text).lower()) for role, text in keys.items()}
    # A field that is said to hold one thing no longer holds what it usually does.
    taken = {field.byte for field in given.values() if field}
    usual = {role: _parse_field(name) for role, name in _ROLES.items()}
    kept = {
        role: field if field and (field.byte not in taken or role == "trid") else None
        for role, field in usual.items()
    }
    return kept | {"component": (kept | given)["trid"]} | given


def scaled(values: Float64, scalar: Float64) -> Float64:
    """Apply a SEG-Y scalar: a positive one multiplies, a negative one divides, and zero is one."""
    return values * np.maximum(scalar, 1) / np.maximum(-scalar, 1)


def _look_like_degrees(x: Float64, y: Float64) -> bool:
    """Whether several places lie within a tiny patch of what could be longitude and latitude."""
    x, y = x[(x != 0) | (y != 0)], y[(x != 0) | (y != 0)]
    if len(np.unique(x + 1j * y)) < 3 or np.abs(x).max() > 360 or np.abs(y).max() > 90:
        return False
    return max(np.ptp(x), np.ptp(y)) < min(0.2, np.abs(x).min() / 10, np.abs(y).min() / 10)


class Headers:
    """A block of trace headers from the file called `name`; ``get(field)`` reads one field."""

    def __init__(self, name: str, get: Callable[[Field], Float64], decoding: Decoding) -> None:
        self._name = name
        self._get = get
        self._decoding = decoding
        self._fields = _place(decoding.keys)
        #: Revision 2's first extension header, where the file has it.
        self.extension: Callable[[Field], Float64] | None = None
        self._doubts: list[Doubt] = []

    def doubt(self, which: Mask, problem: str, fatal: bool = False) -> None:
        """Note a `problem` of some traces, to be told if any of them is read."""
        if which.any():
            self._doubts.append(Doubt(self._name, problem, fatal, np.flatnonzero(which)))

    def doubts(self, first: int) -> list[Doubt]:
        """What was noted, if the block starts at trace `first` of its file."""
        return [replace(d, traces=first + d.traces) for d in self._doubts if d.traces is not None]

    def __getitem__(self, key: str) -> Float64:
        """The value of a role or a standard field, with no scalar applied."""
        field = self._fields[key] if key in self._fields else Field.named(key)
        values = self._get(field) if field else np.zeros_like(self["tracl"])
        return self._finite(key, values)

    def _finite(self, key: str, values: Float64) -> Float64:
        senseless = ~(np.abs(values) < 1e15)
        self.doubt(senseless, f"its trace headers hold no sensible {key}; check keys=", fatal=True)
        return np.where(senseless, 0, values)

    def precise(self, key: str, scalar: str | None = None) -> Float64:
        """The value of `key` with its `scalar` applied, or what the extension has in its place."""
        values = scaled(self[key], self[scalar]) if scalar else self[key]
        if self.extension is None or key in self._decoding.keys:
            return values
        better = self._finite(key, self.extension(Field(_EXTENDED[key], "f8")))
        return np.where(better != 0, better, values)

    def su_float(self, byte: int) -> Float64:
        """One of the floats that SU keeps past byte 180, as the decimal that was meant."""
        values, index = np.unique(self._get(Field(byte, "f4")), return_inverse=True)
        decimals = np.array([float(str(np.float32(value))) for value in values])
        return np.where(np.isfinite(decimals), decimals, 0)[index]

    def _seconds(self, milliseconds: Float64) -> Float64:
        """Times with their scalar applied. Older files keep other things where that now is."""
        scalar = self["tscalar"]
        valid = np.isin(np.abs(scalar), _SCALARS)
        return scaled(milliseconds, np.where(valid, scalar, 0)) / 1000

    def delay(self) -> Float64:
        """The time of the first sample."""
        return self._seconds(self["delrt"] - self["laga"] - self["lagb"])

    def check_lags(self, duration: Float64 | float) -> None:
        """Doubt a delay that the lag times contradict, unless they are longer than a trace."""
        if self._decoding.t0 is not None or {"laga", "lagb", "delrt"} & self._decoding.keys.keys():
            return
        fired = self._seconds(self._get(Field.named("laga")) + self._get(Field.named("lagb")))
        odd = (fired != 0) & (np.abs(fired) < duration) & (self.delay() != -fired)
        self.doubt(
            odd,
            "its lag times A and B (bytes 105-108) put the shot at another time than its delay "
            "does; keys=laga:105,lagb:107 applies them, and keys=laga:none ignores them",
        )

    def rows(
        self, file: int, start: Float64, step: Float64 | float, length: NDArray[np.int64] | int
    ) -> tuple[Rows, Rows, Rows]:
        """The shots, receivers and kinds of a `TraceList`."""
        source, receiver = self._position("s"), self._position("g")
        if not ({"gelev", "gdepth"} & self._decoding.keys.keys() or receiver[2].any()):
            self.doubt(
                self["gwdep"] != 0,
                "its receivers have no elevation, so they are at depth 0; if they lie on the "
                "seabed, give keys=gdepth:gwdep, and if not, keys=gdepth:none",
            )
        offset = np.where(receiver[:2].any(axis=0), 0, self.precise("offset"))
        point = 0 if "shot" in self._decoding.keys else self["ep"]
        return (
            Rows.of(self["shot"], point, file, *source),
            Rows.of(self["receiver"], offset, *receiver),
            Rows.of(self["trid"], self["component"], start, step, length),
        )

    def _position(self, end: str) -> Float64:
        x, y = (self.precise(end + axis, "scalco") for axis in "xy")
        depth = self.precise(f"{end}depth", "scalel") - self.precise(f"{end}elev", "scalel")
        angles = np.isin(self["counit"], list(_ANGLES)) & ((x != 0) | (y != 0))
        if not self._decoding.unit and f"{end}x" not in self._decoding.keys:
            cure = "give their places on a map as stations=, or unit=m if they are in fact metres"
            if angles.any():
                unit = _ANGLES[int(self["counit"][angles][0])]
                self.doubt(angles, f"its coordinates are in {unit}; {cure}", fatal=True)
            elif _look_like_degrees(x, y):
                self.doubt((x != 0) | (y != 0), f"its coordinates look like degrees; {cure}")
        for scalar, used in (("scalco", (x != 0) | (y != 0)), ("scalel", depth != 0)):
            odd = used & ~np.isin(np.abs(self[scalar]), (0, 1, *_SCALARS))
            if odd.any() and scalar not in self._decoding.keys:
                problem = f"its {scalar} is {self[scalar][odd][0]:g}, which is no power of ten"
                self.doubt(odd, f"{problem}, but is applied; keys={scalar}:none ignores it")
        return np.round([x, y, depth], 6) + 0.0
