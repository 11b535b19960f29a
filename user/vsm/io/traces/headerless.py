"""A file of bare samples, whose shape the user states, as a list of traces."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from vsm.arrays import Float32, Indices
from vsm.errors import FileError, ParameterError, warn
from vsm.io.traces import samples
from vsm.io.traces.listing import Rows, TraceList
from vsm.io.traces.options import Decoding
from vsm.io.traces.segments import SECOND, Segment, Sensor
from vsm.io.traces.segy import Opener

#: The numbers along each dimension, fastest first; None where the file's size is to say.
Shape = dict[str, range | None]

_ALIASES = {"channel": "receiver", "trace": "receiver", "source": "shot", "sample": "time"}
_CUBE = ("shot", "receiver", "time")
#: How many samples are looked at to check the byte order and the order of the dimensions.
_PROBE = 1 << 20


def parse_shape(text: str) -> Shape:
    """The shape in ``time:2001,receiver:80:1,shot``: a count, a range of numbers, or neither."""
    shape: Shape = {}
    for word in text.lower().split(","):
        match = re.fullmatch(r"\s*([a-z]+?)s?(?::(\d{1,10}))?(?::(\d{1,10}))?\s*", word)
        name = _ALIASES.get(match[1], match[1]) if match else ""
        if not match or name not in _CUBE or name in shape:
            problem = "must name the dimensions, fastest first, such as time:2001,receiver:80"
            raise ParameterError("shape", problem)
        if match[3]:
            first, last = int(match[2]), int(match[3])
            step = 1 if last >= first else -1
            shape[name] = range(first, last + step, step)
        else:
            shape[name] = range(1, int(match[2]) + 1) if match[2] else None
        if shape[name] == range(0) or (name == "time" and match[3]):
            raise ParameterError("shape", f"{word} must be a count of at least 1")
    if "time" not in shape or sum(numbers is None for numbers in shape.values()) > 1:
        raise ParameterError("shape", "must include time, and may leave out only one count")
    return shape


def list_headerless(
    opener: Opener, name: str, number: int, decoding: Decoding, shape: Shape
) -> TraceList:
    """The traces of the file called `name`, which is file `number` of its survey."""
    samples_of, numbers, step = _open(opener, name, decoding, shape)
    numbers.setdefault("shot", range(number, number + 1))
    shots, receivers, length = (len(numbers[dimension]) for dimension in _CUBE)
    return TraceList(
        name,
        Rows.of(np.repeat(numbers["shot"], receivers), 0, number, 0, 0, 0),
        Rows.of(np.tile(numbers["receiver"], shots), 0, 0, 0, 0),
        Rows.of(np.ones(shots * receivers), 1, 0, step, length),
        decoding.unit or "m",
        lambda indices: samples_of(indices, slice(None)),
        shots_known=False,
    )


def list_consecutive(
    files: Sequence[tuple[Opener, str]], decoding: Decoding, shape: Shape
) -> list[Segment]:
    """One continuous recording, which runs on from each of `files` into the next."""
    stated = shape.get("receiver")
    if "shot" in shape or (stated and (stated.start, stated.step) != (1, 1)):
        problem = "with length=, it must be only time and a count of receivers, which count from 1"
        raise ParameterError("shape", problem)
    segments, done = [], 0
    for opener, name in files:
        read, numbers, step = _open(opener, name, decoding, shape)
        sensor, length = Sensor(count=len(numbers["receiver"])), len(numbers["time"])
        segments.append(Segment(sensor, round(done * step * SECOND), step, length, read))
        done += length
    return segments


def _open(
    opener: Opener, name: str, decoding: Decoding, shape: Shape
) -> tuple[Callable[[Indices, slice], Float32], dict[str, range], float]:
    """A function that reads part of some traces, the file's full shape, and its interval."""
    if decoding.dt is None:
        raise ParameterError("dt", "is needed with shape=: the sample interval, in seconds")
    if set(decoding.keys.values()) - {"none"}:
        raise ParameterError("keys", "has no effect on a file without headers")
    code = decoding.format or samples.IEEE
    width = samples.WIDTHS[code]
    with opener() as stream:
        numbers = _fitted(name, shape, os.fstat(stream.fileno()).st_size, width)
        start = np.frombuffer(os.pread(stream.fileno(), _PROBE * width, 0), np.uint8)
    order = _byte_order(name, start, code, decoding.endian)
    _check_sample_order(name, samples.decode(start, code, order), numbers)
    numbers.setdefault("receiver", range(1, 2))
    stored = {**numbers, "shot": numbers.get("shot", range(1))}

    def read(indices: Indices, part: slice) -> Float32:
        shot, receiver = np.divmod(indices, len(stored["receiver"]))
        with opener() as stream:
            raw = _mapped(stream, stored, width)[shot, receiver, part]
        return samples.decode(np.ascontiguousarray(raw).reshape(len(indices), -1), code, order)

    return read, numbers, decoding.dt


def _mapped(stream: BinaryIO, numbers: dict[str, range], width: int) -> NDArray[np.uint8]:
    """The file as ``(shot, receiver, time, byte)``."""
    stored = list(numbers)[::-1]
    raw = np.memmap(stream, np.uint8, "r", shape=(*(len(numbers[d]) for d in stored), width))
    return raw.transpose(*map(stored.index, _CUBE), 3)


def _fitted(name: str, shape: Shape, size: int, width: int) -> dict[str, range]:
    """`shape`, with the count that it leaves out, if that fits a file of `size` bytes."""
    stated = width * math.prod(len(numbers) for numbers in shape.values() if numbers)
    times, left = divmod(size, stated)
    if not size:
        raise FileError(name, "is empty")
    if left or (times > 1 and all(shape.values())):
        multiple = "" if all(shape.values()) else "a multiple of "
        cure = "check shape= and format="
        if not left and "shot" not in shape:
            cure += f"; if it holds {times} shots, end shape= with ,shot:{times}"
        raise FileError(name, f"has {size} bytes, but its shape takes {multiple}{stated}; {cure}")
    return {dimension: numbers or range(1, times + 1) for dimension, numbers in shape.items()}


def _byte_order(name: str, start: NDArray[np.uint8], code: int, endian: str | None) -> str:
    """The order that `endian` names, or else the one in which the samples make sense."""
    big, little = (samples.decode(start, code, order) for order in "><")
    with np.errstate(invalid="ignore"):
        big, little = (np.abs(each[big != little]) for each in (big, little))
        if code in samples.FLOATS:  # with its bytes reversed, a float is of any size at all
            scores = [np.sum((each > 1e-20) & (each < 1e15)) for each in (big, little)]
        else:  # and a small integer becomes a large one
            scores = [np.sum(big < little), np.sum(little < big)]
    likely = "big" if scores[0] > scores[1] else "little"
    sure = abs(scores[0] - scores[1]) > 0.2 * len(big)
    if endian is None and not sure and len(big):
        problem = "its samples do not show their byte order; give endian=, and check format="
        raise FileError(name, problem)
    if endian not in (None, likely) and sure:
        warn(f"{name}: is read as {endian}-endian, but its samples look {likely}-endian")
    return ">" if (endian or likely) == "big" else "<"


def _check_sample_order(name: str, start: Float32, numbers: dict[str, range]) -> None:
    """Warn if the traces are noise as stated, but smooth with the first two dimensions swapped."""
    if len(numbers) < 2 or "time" not in list(numbers)[:2]:
        return
    first, second = list(numbers)[:2]
    other = len(numbers[second if first == "time" else first])
    stated, swapped = (1, other) if first == "time" else (other, 1)
    if len(start) < 1000 + other:
        return
    signs = np.sign(np.nan_to_num(start))
    likeness = [np.mean(signs[lag:] * signs[:-lag]) for lag in (stated, swapped)]
    if abs(likeness[0]) < 0.15 and likeness[1] > 0.6:
        warn(
            f"{name}: its traces look like noise; if {second} runs fastest, put it first in shape="
        )
