"""Tasks on Dask distributed."""

from __future__ import annotations

import logging
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import cloudpickle
import dask
import distributed

from vsm.engine.resources import MB, Budget, Resources
from vsm.engine.tasks import Item, Job, Result
from vsm.errors import ParameterError, VsmError


class DaskPool:
    """A `Pool` on the cluster of ``resources.client``."""

    remote = True

    def __init__(self, resources: Resources) -> None:
        self._client = resources.client
        self._client.wait_for_workers(1)
        self.slots = max(sum(self._client.nthreads().values()), 1)
        workers = self._client.scheduler_info()["workers"].values()
        shares = [w["memory_limit"] / w["nthreads"] / 2 / MB for w in workers if w["memory_limit"]]
        megabytes = resources.megabytes or min(shares, default=None)
        self.budget = Budget.of(Resources(resources.threads or 1, megabytes))

    def map(
        self, function: Callable[[Job, Item], Result], job: Job, items: Iterable[Item]
    ) -> Iterator[Result]:
        # As a task, and not as scattered data, the job outlives the worker that holds it.
        shared = self._client.submit(_Sealed.open, _Sealed(job), pure=False)
        running: deque[Any] = deque()
        try:
            for item in items:
                running.append(
                    self._client.submit(_call, function, shared, _Sealed(item), pure=False)
                )
                if len(running) > 3 * self.slots:
                    yield _result(running.popleft())
            while running:
                yield _result(running.popleft())
        finally:
            for future in (*running, shared):
                future.release()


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


def _result(future: Any) -> Any:
    try:
        return future.result()
    except distributed.KilledWorker:
        raise VsmError("the same task killed several workers; try a smaller memsize=") from None
    except (CancelledError, distributed.comm.CommClosedError):
        raise VsmError("lost the connection to the Dask scheduler") from None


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
    where = {"scheduler_file": address} if address.endswith(".json") else {"address": address}
    with _quiet():
        try:
            client = distributed.Client(**where, timeout=5, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            cause = str(error).partition("\n")[0]
            raise ParameterError("scheduler", f"cannot connect: {cause}") from None
        with client:
            yield replace(resources, client=client)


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
        tempfile.TemporaryDirectory(prefix="vsm-") as folder,
        dask.config.set({"temporary-directory": folder}),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield replace(each, client=client)
