"""Tasks on Dask distributed."""

from __future__ import annotations

import copy
import json
import logging
import signal
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, TypeVar

import dask
import distributed

from vsm.engine.remote import sealed, task_function
from vsm.errors import ParameterError, VsmError, warn
from vsm.runtime.process import environment_kept
from vsm.runtime.resources import MB, Budget, Resources

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

#: Seconds without a result, after which the run looks whether any worker is at work.
_PATIENCE = 10


class DaskPool:
    """A `Pool` on the cluster of ``resources.client``."""

    remote = True

    def __init__(self, resources: Resources) -> None:
        self._client = resources.client
        with self._explained():
            if not self._client.nthreads():
                warn("waiting for the scheduler's first worker")
            self._client.wait_for_workers(1)
            self._check_python()
            self.slots = max(sum(self._client.nthreads().values()), 1)
            workers = self._client.scheduler_info()["workers"].values()
        shares = [w["memory_limit"] / w["nthreads"] / 2 / MB for w in workers if w["memory_limit"]]
        megabytes = resources.megabytes or min(shares, default=None)
        self.budget = Budget.of(Resources(resources.threads or 1, megabytes))

    def _check_python(self) -> None:
        """Pickled functions do not run under another Python."""
        ours = "{}.{}".format(*sys.version_info)
        for address, versions in self._client.get_versions()["workers"].items():
            theirs = ".".join(versions["host"]["python"].split(".")[:2])
            if theirs != ours:
                raise VsmError(f"the worker at {address} has Python {theirs}, but this is {ours}")

    def map(
        self, function: Callable[[Shared, Item], Result], job: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        # As a task, and not as scattered data, the job outlives the worker that holds it.
        shared = self._submit(copy.copy, sealed((function, job)))
        task = task_function()
        running: deque[Any] = deque()
        try:
            for item in items:
                running.append(self._submit(task, shared, sealed(item)))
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
            while not running[0].done():
                try:
                    running[0].exception(timeout=_PATIENCE)
                except TimeoutError:
                    self._say_if_stalled()
            problem, result = running[0].result()
        if problem:
            raise VsmError(f"{problem}; give every worker this same installation, and restart it")
        running.popleft()
        return result

    def _say_if_stalled(self) -> None:
        states = {w.get("status") for w in self._client.scheduler_info()["workers"].values()}
        if not states:
            warn("the scheduler has no worker left; waiting for one")
        elif states == {"paused"}:
            warn("Dask has paused the workers, which are near their memory limit; waiting for them")

    def _cause_of_deaths(self) -> str:
        with suppress(Exception):  # the logs are a help, and their keepers may be dead too
            if "memory budget" in str(self._client.get_worker_logs(nanny=True)):
                return "Dask stopped them at their memory limit; raise it, or lower memsize="
        return "their logs or the batch system's say why: pre-emption, a limit, or a crash"

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except distributed.KilledWorker as error:
            last = getattr(error.last_worker, "address", "")
            raise VsmError(
                f"several workers died or were killed during one task, the last at {last}; "
                + self._cause_of_deaths()
            ) from None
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


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep Dask's log off standard error, where a failure is to be one line."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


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
        environment_kept(),  # Dask sets the workers' OMP_NUM_THREADS in this process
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
