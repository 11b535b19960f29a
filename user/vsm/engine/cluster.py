"""Tasks on Dask distributed."""

from __future__ import annotations

import json
import logging
import signal
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle
import dask
import distributed

from vsm.errors import ParameterError, VsmError
from vsm.runtime.resources import MB, Budget, Resources

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


class DaskPool:
    """A `Pool` on the cluster of ``resources.client``."""

    remote = True

    def __init__(self, resources: Resources) -> None:
        self._client = resources.client
        with self._explained():
            self._client.wait_for_workers(1)
            self.slots = max(sum(self._client.nthreads().values()), 1)
            workers = self._client.scheduler_info()["workers"].values()
        shares = [w["memory_limit"] / w["nthreads"] / 2 / MB for w in workers if w["memory_limit"]]
        megabytes = resources.megabytes or min(shares, default=None)
        self.budget = Budget.of(Resources(resources.threads or 1, megabytes))

    def map(
        self, function: Callable[[Shared, Item], Result], job: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        # As a task, and not as scattered data, the job outlives the worker that holds it.
        shared = self._submit(_Sealed.open, _Sealed(job))
        running: deque[Any] = deque()
        try:
            for item in items:
                running.append(self._submit(_call, function, shared, _Sealed(item)))
                if len(running) > 3 * self.slots:
                    yield self._next_result(running)
            while running:
                yield self._next_result(running)
        finally:
            for future in (*running, shared):
                future.release()

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._explained():
            return self._client.submit(function, *arguments, pure=False)

    def _next_result(self, running: deque[Any]) -> Any:
        """The first result. Until then its future stays in `running`, to be released on failure."""
        with self._explained():
            result = running[0].result()
        running.popleft()
        return result

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except distributed.KilledWorker:
            raise VsmError("the same task killed several workers; try a smaller memsize=") from None
        except Exception as error:  # what a closed client raises differs between Dask's versions
            lost = isinstance(error, CancelledError | distributed.comm.CommClosedError)
            if lost or self._client.status != "running":
                raise VsmError("lost the connection to the Dask scheduler") from None
            raise


def stop_if_abandoned() -> None:
    """End the task that calls this, if nobody waits for it any more. Dask would let it run on."""
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled":
        raise distributed.Reschedule  # not an error, in case it is wanted again by now


class _Sealed:
    """A value that travels as it was when it was sealed.

    Dask passes a job from one worker to the next, by when the first may have added compiled code
    to it; if that fails to pickle, the run hangs. Nor does Dask search a sealed value for keys.
    """

    def __init__(self, value: Any) -> None:
        self._pickled = cloudpickle.dumps(value)

    def __getstate__(self) -> dict[str, bytes]:
        return {"_pickled": self._pickled}

    @cached_property
    def value(self) -> Any:
        return cloudpickle.loads(self._pickled)

    def open(self) -> _Sealed:
        return self


def _call(function: Callable[[Any, Any], Any], job: _Sealed, item: _Sealed) -> Any:
    return function(job.value, item.value)


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep Dask's log off standard error, where a failure is to be one line."""
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


@contextmanager
def connected(address: str, resources: Resources) -> Iterator[Resources]:
    """`resources`, with a client of the scheduler at `address`, or in that scheduler file."""
    if address.endswith(".json"):
        address = _address_in(Path(address))
    with _quiet():
        try:
            client = distributed.Client(address, timeout=5, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            cause = str(error).partition("\n")[0]
            raise ParameterError("scheduler", f"cannot connect: {cause}") from None
        with client:
            yield replace(resources, client=client)


def _address_in(path: Path) -> str:
    try:
        address = json.loads(path.read_bytes())["address"]
    except FileNotFoundError:
        raise ParameterError("scheduler", "there is no such scheduler file") from None
    except (ValueError, KeyError, TypeError):
        address = None
    if not (address and isinstance(address, str)):
        raise ParameterError("scheduler", "is not a scheduler file: it holds no address")
    return address


@contextmanager
def _terminal_signals_held() -> Iterator[None]:
    """Put off Ctrl-C and hang-ups. Threads and processes that start meanwhile never get them.

    A terminal signals every process of a job, but it is for us to stop the workers, and quietly.
    """
    held = {signal.SIGINT, signal.SIGHUP}
    before = signal.pthread_sigmask(signal.SIG_BLOCK, held)
    try:
        resource_tracker.ensure_running()  # starting it lets Ctrl-C through again
        signal.pthread_sigmask(signal.SIG_BLOCK, held)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def started(workers: int, resources: Resources) -> Iterator[Resources]:
    """`resources`, shared out among `workers` new processes that listen on loopback only."""
    whole = Budget.of(resources)
    each = replace(
        resources, threads=max(whole.threads // workers, 1), megabytes=whole.memory / MB / workers
    )
    with (
        _quiet(),
        dask.config.set({"distributed.worker.profile.enabled": False}),
        tempfile.TemporaryDirectory(prefix=".vsm-") as folder,
        dask.config.set({"temporary-directory": folder}),
        ExitStack() as running,
    ):
        with _terminal_signals_held():
            cluster = distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                memory_limit=0,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            running.enter_context(cluster)
            client = running.enter_context(distributed.Client(cluster, set_as_default=False))
        yield replace(each, client=client)
