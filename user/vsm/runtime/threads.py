"""Running blocks of work on several threads. NumPy, BLAS and the FFTs release the GIL."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")


def blocks(count: int, size: int, start: int = 0) -> list[slice]:
    """Cut ``start .. start + count`` into even slices of at most `size`."""
    pieces = -(-count // max(size, 1))
    return [
        slice(start + count * i // pieces, start + count * (i + 1) // pieces) for i in range(pieces)
    ]


def run_in_order(
    items: Iterable[Item],
    work: Callable[[Item], Result],
    threads: int,
    deliver: Callable[[Result], object] | None = None,
) -> None:
    """Call `work` on each item, on `threads` threads, and `deliver` the results in order.

    Items are drawn, and results delivered, by one thread at a time, so `items` may read a pipe and
    `deliver` may write one. No more than `threads` items are held at once. The first error stops
    the rest, and is raised here.
    """
    run = _OrderedWork(enumerate(items), work, deliver)
    helpers = [threading.Thread(target=run.serve, daemon=True) for _ in range(threads - 1)]
    try:
        # Threads that each take whole products are quicker than BLAS sharing out small ones.
        with _one_blas_thread:
            for helper in helpers:
                helper.start()
            run.serve()
            for helper in helpers:
                helper.join()
    finally:  # after a signal, do not wait for a helper: it may be blocked on a pipe
        run.stop()
    if run.errors:
        raise min(run.errors, key=lambda failure: failure[0])[1]


class _BlasLimit:
    """Holds BLAS to one thread. Calls may overlap, so each restores what the first found."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._found: dict[str, tuple[Any, int]] = {}

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._found.clear()
            for library in _libraries(len(sys.modules)):
                self._found.setdefault(library.filepath, (library, library.get_num_threads()))
                _set_threads(library, 1)
            self._users += 1

    def __exit__(self, *failure: object) -> None:
        with self._lock:
            self._users -= 1
            for library, threads in self._found.values():
                _set_threads(library, threads)


def _set_threads(library: Any, threads: int) -> None:
    library.set_num_threads(threads)
    if hasattr(library, "clear_controlling_thread"):  # or other threads could not set it again
        library.clear_controlling_thread()


_one_blas_thread = _BlasLimit()


@lru_cache(maxsize=1)
def _libraries(modules: int) -> list[Any]:
    """The BLAS libraries in this process. Finding them is slow, and only an import can add one."""
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


class _OrderedWork:
    def __init__(
        self,
        items: Iterator[tuple[int, Any]],
        work: Callable[[Any], Any],
        deliver: Callable[[Any], object] | None,
    ) -> None:
        self.errors: list[tuple[float, Exception]] = []
        self._items, self._work, self._deliver = items, work, deliver
        self._drawing = threading.Lock()
        self._turn = threading.Condition()
        self._delivered = 0
        self._stopped = False

    def stop(self) -> None:
        with self._turn:
            self._stopped = True
            self._turn.notify_all()

    def serve(self) -> None:
        while not self._stopped:
            index = float("inf")
            try:
                with self._drawing:
                    index, item = next(self._items, (index, self))
                if item is self:
                    return
                self._finish(index, self._work(item))
                del item
            except Exception as error:
                self.errors.append((index, error))
                self.stop()

    def _finish(self, index: float, result: Any) -> None:
        if self._deliver is None:
            return
        with self._turn:
            self._turn.wait_for(lambda: self._stopped or self._delivered == index)
            if self._stopped:
                return
        self._deliver(result)
        with self._turn:
            self._delivered += 1
            self._turn.notify_all()
