"""Independent tasks, run in this process or on a Dask cluster, with results in a fixed order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

from vsm.runtime.resources import Budget, Resources
from vsm.runtime.threads import blocks

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


class Pool(Protocol):
    #: What one task may use.
    budget: Budget
    #: How many tasks run at once.
    slots: int
    #: Whether tasks run in other processes, so that all they are given must pickle.
    remote: bool

    def map(
        self, function: Callable[[Shared, Item], Result], job: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        """Yield ``function(job, item)`` for each item, in order. A task may be run twice."""


class LocalPool:
    """One task at a time, here."""

    slots = 1
    remote = False

    def __init__(self, budget: Budget) -> None:
        self.budget = budget

    def map(
        self, function: Callable[[Shared, Item], Result], job: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        return (function(job, item) for item in items)


def pool_for(resources: Resources | None) -> Pool:
    """The cluster of `resources`, if it has a client, and otherwise this process."""
    if resources is None or resources.client is None:
        return LocalPool(Budget.of(resources))
    from vsm.engine.cluster import DaskPool

    return DaskPool(resources)


def batches(items: Sequence[Item], pool: Pool) -> list[Sequence[Item]]:
    """Small `items`, gathered into a few tasks for each of the `pool`'s slots."""
    return [items[each] for each in blocks(len(items), -(-len(items) // (4 * pool.slots)))]
