"""How a task travels to a worker, and how the worker proves that it runs the same code.

Dask waits for ever on a task or a result that some process cannot unpickle. So all that it is given
unpickles without vsm, and is opened inside the task, where a failure can be reported.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle

#: A value as it was when it was sealed; calling it gives a copy.
Sealed = Callable[[], Any]

_opened: WeakKeyDictionary[Sealed, Any] = WeakKeyDictionary()


def sealed(value: Any) -> Sealed:
    """`value`, out of Dask's sight, and safe from what a worker adds to its own copy."""
    return partial(pickle.loads, cloudpickle.dumps(value))


def opened(job: Sealed) -> Any:
    """The one copy of `job` that this process's tasks share, for as long as Dask holds it."""
    if job not in _opened:
        _opened[job] = job()
    return _opened[job]


@cache
def code_digest() -> str:
    """A digest of this package's source. Two checkouts may differ under one version number."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def task_function() -> Callable[[Sealed, Sealed], tuple[str | None, Any]]:
    """What a worker runs: it gives a problem with the worker, or else the task's result.

    A nested function is pickled whole, not by its name, so it must use nothing from this module.
    """
    wanted = code_digest()

    def run(job: Any, item: Any) -> tuple[str | None, Any]:
        import importlib
        import os

        worker = f"the worker on {os.uname().nodename}"
        try:
            place = importlib.import_module("vsm").__file__
            if place is None:  # a mere folder of that name
                raise ImportError("No module named 'vsm'")
        except Exception as error:
            return f"{worker} cannot import vsm ({error})", None
        try:
            remote = importlib.import_module("vsm.engine.remote")
            same = remote.code_digest() == wanted
        except ImportError:
            same = False
        if not same:
            return f"{worker} has another version of vsm, in {os.path.dirname(place)}", None  # noqa: PTH120
        try:
            function, shared = remote.opened(job)
            return None, function(shared, item())
        except ImportError as error:
            return f"{worker} lacks a package that vsm needs ({error})", None

    return run
