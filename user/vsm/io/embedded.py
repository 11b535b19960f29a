"""The embedded back end: RSF samples to and from streams, in every ``data_format``."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from vsm.errors import FileError
from vsm.io.header import Header

#: RSF's sample types, as NumPy spells them.
TYPES = {
    "float": "f4",
    "double": "f8",
    "complex": "c8",
    "int": "i4",
    "long": "i8",
    "short": "i2",
    "char": "i1",
    "uchar": "u1",
    "byte": "u1",
}
_ORDERS = {"native": "=", "xdr": ">", "ascii": "="}


def sample_format(header: Header) -> tuple[str, np.dtype[Any]]:
    """The form (native, xdr or ascii) and stored type of a file's samples."""
    spelled = header.keys.get("data_format")
    if not spelled:
        if header.keys.get("esize") != "0":
            raise FileError(
                header.name,
                "has no data_format=; if its samples are ordinary floats, add the line "
                'data_format="native_float" to the header',
            )
        spelled = "ascii_float"
    form, _, kind = spelled.lower().rpartition("_")
    form = form or "native"
    if form not in _ORDERS or kind not in TYPES:
        raise FileError(header.name, f"data_format={spelled[:40]} is not an RSF format")
    if (form, kind) == ("ascii", "float"):  # text may hold more digits than a float
        kind = "double"
    return form, np.dtype(_ORDERS[form] + TYPES[kind])


class BinarySamples:
    """Binary samples that start at the stream's present position."""

    def __init__(self, stream: io.BufferedReader) -> None:
        self._stream = stream
        self._start = stream.tell() if stream.seekable() else None

    def read(self, out: NDArray[Any], position: int) -> int:
        """Fill flat `out` from sample `position` on, and return how many samples there were."""
        space = out.view(np.uint8).data
        if self._start is None:
            return self._stream.readinto(space) // out.itemsize
        offset, done = self._start + position * out.itemsize, 0
        while done < len(space):
            count = os.preadv(self._stream.fileno(), [space[done:]], offset + done)
            if not count:
                break
            done += count
        return done // out.itemsize


class TextSamples:
    """Samples written as words; a complex one is two, the second ending in ``i``."""

    def __init__(self, stream: io.BufferedReader, name: str) -> None:
        self._stream = stream
        self._name = name
        self._words: list[bytes] = []
        self._unfinished = b""

    def read(self, out: NDArray[Any], position: int) -> int:
        """Fill flat `out` with the next samples, and return how many there were."""
        numbers = out.view(np.float32) if out.dtype.kind == "c" else out
        done = 0
        while done < numbers.size and self._refill():
            words, self._words = (
                self._words[: numbers.size - done],
                self._words[numbers.size - done :],
            )
            try:
                with np.errstate(over="ignore"):
                    parse = float if numbers.dtype.kind == "f" else int
                    numbers[done : done + len(words)] = [parse(w.removesuffix(b"i")) for w in words]
            except (ValueError, OverflowError) as error:
                raise FileError(self._name, f"has a bad sample: {str(error)[:80]}") from None
            done += len(words)
        return done * out.size // numbers.size

    def _refill(self) -> bool:
        while not self._words:
            chunk = self._stream.read(1 << 16)
            self._words = (self._unfinished + chunk).removeprefix(b"\xef\xbb\xbf").split()
            self._unfinished = b""
            if not chunk:
                break
            if not chunk[-1:].isspace():
                self._unfinished = self._words.pop()
                if len(self._unfinished) > 1000:
                    raise FileError(self._name, "says data_format=ascii, but holds no such text")
        return bool(self._words)


class StreamSink:
    """Native samples on their way to a stream."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream

    def write(self, samples: NDArray[Any]) -> None:
        self._stream.write(samples.view(np.uint8).data)

    def close(self) -> None:
        self._stream.close()


def open_samples(stream: io.BufferedReader, path: Path | None, dtype: np.dtype[Any]) -> Any:
    """A reader of the binary samples in `stream`."""
    return BinarySamples(stream)


def open_sink(path: Path, dtype: np.dtype[Any]) -> Any:
    """A writer of samples into the existing file `path`."""
    return StreamSink(path.open("r+b"))
