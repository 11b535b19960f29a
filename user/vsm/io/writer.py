"""Writing an RSF file or pipe, so that a failure leaves nothing that looks whole."""

from __future__ import annotations

import contextlib
import math
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from vsm.arrays import first_nonfinite
from vsm.errors import FileError, VsmError
from vsm.io import embedded, paths, station_table
from vsm.io.backend import Backend, Sink
from vsm.io.header import (
    END_OF_HEADER,
    MAX_AXES,
    MAX_LENGTH,
    Header,
    Value,
    axis_keys,
    format_keys,
    parse_words,
)
from vsm.io.staging import PipeClosedError, StagedFile, blaming, require_space
from vsm.survey.axes import Axis

#: Of fixed width, so that the size of the file is known in advance.
_TEXT = b"%23.15g\n"


@dataclass(frozen=True)
class Destination:
    """Where a `header` goes, and the `binary` that it names. With none, the samples follow it.

    `staged` is the header's temporary file, if it has one already.
    """

    header: Path | BinaryIO
    binary: str | None
    staged: StagedFile | None = None


class Writer:
    """A new RSF file, called `name` in messages, whose header continues that of `parent`.

    Set its axes and keys, `write` all its samples in order, and `commit`. On disk the header is
    written last. Down a pipe it goes first, and a failure leaves the stream short.
    """

    #: Whether the reader of its pipe has stopped. Further samples are then dropped.
    abandoned = False
    #: Says whether the run has other outputs to finish; if not, a closed pipe ends it.
    run_goes_on: Callable[[], bool] | None = None

    #: What to write for a value that does not exist. RSF has no place for NaN.
    blank = 0.0

    def __init__(
        self,
        name: str,
        destination: Destination,
        program: str,
        parent: Header | None = None,
        backend: Backend = embedded,
    ) -> None:
        self.name = name
        self.destination = destination
        self.axes: tuple[Axis, ...] = parent.axes() if parent else ()
        self.dtype: np.dtype[Any] = np.dtype(np.float32)
        self._program = program
        self._parent = parent
        self._backend = backend
        self._keys: dict[str, Value] = {}
        self._stations = dict(parent.stations) if parent else {}
        self._staged: list[StagedFile] = []
        self._held: BinaryIO | None = None
        self._sink: Sink | None = None
        self._written = 0
        self._start: int | None = None
        self._last: np.ndarray | None = None

    def set_axes(self, axes: Iterable[Axis], dtype: DTypeLike = np.float32) -> None:
        """Describe the samples, axis 1 first. Further axes of the parent are dropped.

        Doubles are stored as ``ascii_float``. That keeps their digits, and all of Madagascar reads
        it, whereas its programs refuse or misread ``native_double``.
        """
        self.axes, self.dtype = tuple(axes), np.dtype(dtype)
        if len(self.axes) > MAX_AXES or any(axis.n > MAX_LENGTH for axis in self.axes):
            raise FileError(self.name, f"RSF allows {MAX_AXES} axes of {MAX_LENGTH} samples")
        old = self._parent.keys if self._parent else {}
        dropped = (f"n{i}" for i in range(len(self.axes) + 1, MAX_AXES + 1))
        self._keys |= {key: 1 for key in dropped if key in old}
        # An empty label is worth writing only where it hides the parent's.
        self._keys |= {k: v for k, v in axis_keys(self.axes).items() if v != "" or k in old}
        # A single gather keeps its shot, which lies on an axis that is seldom listed.
        single = (i for i in self._stations if i > len(self.axes) and old.get(f"n{i}", "1") == "1")
        self._stations = {i: self._stations[i] for i in single}
        self._stations |= {i: a.stations for i, a in enumerate(self.axes, start=1) if a.stations}

    def put(self, key: str, value: Value) -> None:
        """Add ``key=value`` to the header."""
        self._keys[key] = value

    @property
    def size(self) -> int:
        """The bytes of all its samples."""
        width = len(_TEXT % 0) if self._as_text else self.dtype.itemsize
        return math.prod(axis.n for axis in self.axes) * width

    @property
    def _as_text(self) -> bool:
        return self.dtype == np.float64

    def hold_back(self, scratch: Path) -> None:
        """Keep a stream in the folder `scratch` until `commit`, so its reader waits till then."""
        require_space(scratch, self.size, self.name)
        with blaming(self.name, f"write in {scratch}"):
            self._held = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115

    def open(self) -> None:
        """Claim the disk space, or send the header down the stream."""
        if self._sink is not None:
            return
        header, binary = self.destination.header, self.destination.binary
        with self._writing():
            if binary is not None:
                self._staged.append(staged := StagedFile(Path(binary)))
                staged.reserve(self.size)
                self._sink = self._backend.open_sink(staged.path, self.dtype)
            if isinstance(header, Path):
                self._staged.append(self.destination.staged or StagedFile(header))
            elif paths.is_regular(header.fileno()):
                self._start = os.fstat(header.fileno()).st_size
            if binary is None:
                stream = self._staged[-1].path.open("wb") if isinstance(header, Path) else header
                stream = self._held or stream
                self._sink = embedded.StreamSink(os.fdopen(os.dup(stream.fileno()), "wb"))
                self._sink.write(np.frombuffer(self.header_text(), np.uint8))

    def write(self, samples: ArrayLike) -> None:
        """Append `samples`, axis 1 fastest."""
        with np.errstate(over="ignore"):
            block = np.ascontiguousarray(samples, dtype=self.dtype)
        if first_nonfinite(block) is not None:
            raise FileError(self.name, "the result overflows single precision; scale the input")
        if self._as_text:
            block = np.frombuffer(b"".join(_TEXT % value for value in block.flat), np.uint8)
        self.open()
        assert self._sink is not None
        self._written += block.nbytes
        flat = block.reshape(-1)
        if self.destination.binary is None and self.complete and flat.size:
            # The run may yet fail, so a stream is not made whole before `commit`.
            flat, self._last = flat[:-1], flat[-1:].copy()
        if not self.abandoned:
            with self._writing():
                self._sink.write(flat)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with blaming(self.name, "write"):
                yield
        except PipeClosedError:
            self.abandoned = True
            if self.run_goes_on is None or not self.run_goes_on():
                raise

    @contextlib.contextmanager
    def filled_in_place(self, scratch: Path) -> Iterator[Path]:
        """Give a file in which other processes put all the samples, in place of `write`.

        It is the binary itself, or for a stream a file in the folder `scratch`, sent on afterwards.
        """
        self.open()
        if self.destination.binary is not None:
            yield self._staged[0].path
            self._written = self.size
            return
        require_space(scratch, self.size, self.name)
        with tempfile.NamedTemporaryFile(dir=scratch) as spool:
            yield Path(spool.name).absolute()
            while chunk := spool.read(1 << 20):
                self.write(np.frombuffer(chunk, self.dtype))

    @property
    def complete(self) -> bool:
        return self._written == self.size

    def commit(self) -> None:
        """Put the finished file in place."""
        if self._sink is None or not self.complete:
            raise VsmError(f"{self.name}: got {self._written} of its {self.size} bytes")
        header, binary = self.destination.header, self.destination.binary
        with self._writing():
            if self._last is not None:
                self._sink.write(self._last)
            self._sink.close()
            if binary is not None and self._staged[0].path.stat().st_size != self.size:
                raise FileError(self.name, "cannot write: the disk is full")
            if isinstance(header, Path):
                if binary is not None:
                    self._staged[-1].path.write_bytes(self.header_text())
                self._staged[-1].target.unlink(missing_ok=True)  # no old header over new samples
            for staged in self._staged:
                staged.commit()
            if not isinstance(header, Path):
                self._finish_stream(header)

    def _finish_stream(self, stream: BinaryIO) -> None:
        if self.destination.binary is not None:
            stream.write(self.header_text())
        elif self._held is not None:
            self._held.seek(0)
            shutil.copyfileobj(self._held, stream, 1 << 20)
        stream.flush()

    def discard(self) -> None:
        """Remove whatever has been written and can be taken back."""
        for staged in self._staged:
            staged.discard()
        header = self.destination.header
        with contextlib.suppress(OSError):
            if self._sink is not None:
                self._sink.close()
        if self._start is not None and not isinstance(header, Path):
            with contextlib.suppress(OSError):
                os.ftruncate(header.fileno(), self._start)

    def header_text(self, *, packed: bool = False) -> bytes:
        """The parent's header, a line of history, this file's keys, and its stations."""
        binary = None if packed else self.destination.binary
        kind = next(k for k, code in embedded.TYPES.items() if code == self.dtype.str[1:])
        named = {"in": binary or "stdin"}
        if parse_words(format_keys(named), self.name) != named:
            # The folder's name cannot be stored; readers of ours look beside the header.
            named = {"in": f"./{Path(named['in']).name}"}
        stored = (0, "ascii_float") if self._as_text else (self.dtype.itemsize, f"native_{kind}")
        keys = {**self._keys, "esize": stored[0], "data_format": stored[1]} | named
        before = self._parent.text.rstrip("\n") + "\n\n" if self._parent else ""
        text = f"{before}{_history(self._program)}\n\n{format_keys(keys)}"
        text += station_table.encode(self._stations) + "\n"
        return text.encode(errors="replace") + (b"" if binary else END_OF_HEADER)


def _history(program: str) -> str:
    folder = "/".join(Path.cwd().parts[1:][-3:])
    who = f"{os.environ.get('USER', 'user')}@{os.uname().nodename}"
    fields = ("vsm", program, f"{folder}:", who, time.ctime())
    return "\t".join(re.sub(r'[="\x00-\x1f]', "_", field) for field in fields)
