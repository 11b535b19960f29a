"""Delivering a result piece by piece: in order from threads, or in place from workers."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vsm.arrays import Float32, first_nonfinite
from vsm.engine.run import CorrelationRun, Result
from vsm.engine.tasks import batches
from vsm.errors import ParameterError
from vsm.io.staging import blaming
from vsm.runtime.threads import run_in_order

Finish = Callable[[slice], Float32]


class ArrayResult:
    """A `Result` that fills `array`."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.array: Float32 = np.empty(shape, np.float32)
        self._filled = 0

    def write(self, samples: ArrayLike) -> None:
        flat = _finite(np.asarray(samples)).reshape(-1)
        self.array.reshape(-1)[self._filled : self._filled + flat.size] = flat
        self._filled += flat.size

    @contextmanager
    def filled_in_place(self, scratch: Path) -> Iterator[Path]:
        path = scratch / f"result-{os.urandom(4).hex()}"
        path.touch()
        yield path
        with path.open("rb") as stream:
            stream.readinto(self.array.data)


@dataclass(frozen=True)
class FileResult:
    """A `Result` in the scratch file `path`, made of gathers of this `shape`."""

    path: Path
    shape: tuple[int, ...]

    def write(self, samples: ArrayLike) -> None:
        with blaming(self.path, "write"), self.path.open("ab") as stream:
            stream.write(np.ascontiguousarray(samples, np.float32).data)

    @contextmanager
    def filled_in_place(self, scratch: Path) -> Iterator[Path]:
        self.path.touch()
        yield self.path

    def read(self, gather: int) -> Float32:
        size = math.prod(self.shape)
        return np.fromfile(self.path, np.float32, size, offset=4 * size * gather).reshape(
            self.shape
        )


def deliver(run: CorrelationRun, finish: Finish, parts: Sequence[slice], result: Result) -> None:
    """Send ``finish(part)``, the gathers of each of `parts` of the virtual sources, to `result`.

    On a cluster `finish` is pickled, and the workers write to the result themselves.
    """
    threads = run.partition.threads
    if not run.pool.remote:
        run_in_order(parts, finish, threads, result.write)
        return
    with result.filled_in_place(run.folder) as path:
        for _ in run.pool.map(_place, (finish, path, threads), batches(parts, run.pool)):
            pass


def _place(job: tuple[Finish, Path, int], parts: Sequence[slice]) -> None:
    finish, path, threads = job

    def place(part: slice) -> None:
        gathers = _finite(finish(part))
        with blaming(path, "write"), path.open("r+b") as stream:
            stream.seek(part.start * gathers[0].nbytes)
            stream.write(gathers.data)

    run_in_order(parts, place, threads)


def _finite(samples: Float32) -> Float32:
    if first_nonfinite(samples) is not None:
        raise ParameterError("data", "the result overflows single precision; scale the input")
    return samples
