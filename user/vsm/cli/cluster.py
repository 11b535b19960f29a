"""``scheduler=`` and ``workers=``, for the programs that can spread their work."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from vsm import checks
from vsm.cli import rsf
from vsm.engine.tasks import LocalPool, Pool, pool_for
from vsm.errors import ParameterError


@contextmanager
def task_pool(scheduler: str | None, workers: int | None) -> Iterator[Pool]:
    """The Dask cluster at `scheduler`, a new one of `workers` processes, or this process."""
    session = rsf.session()
    session.par.exclusive("scheduler", "workers")
    checks.between("workers", workers, 1, 1024)
    resources = session.common.resources
    if scheduler is None and workers is None:
        yield LocalPool(session.budget)
        return
    try:
        from vsm.engine import cluster
    except ImportError:
        name = "workers" if workers else "scheduler"
        raise ParameterError(name, "needs Dask: install vsm with its cluster extra") from None
    with (
        cluster.connected(scheduler, resources)
        if scheduler
        else cluster.started(workers or 1, resources)
    ) as remote:
        try:
            yield pool_for(remote)
        except ParameterError as error:
            if error.name != "megabytes" or (workers or 1) == 1:
                raise
            raise ParameterError(
                error.name, f"{error.problem} in each of {workers} workers"
            ) from None
