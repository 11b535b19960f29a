"""One run of a correlation or a deconvolution: its plan, its scratch space and its sums."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from math import prod
from pathlib import Path
from typing import Protocol

from numpy.typing import ArrayLike

from vsm.engine.checkpoint import Checkpoint, fingerprint
from vsm.engine.partition import Partition, partition, source_bytes
from vsm.engine.stacker import Advance, PartialSums, ShotStacker, content_digest, gate_support
from vsm.engine.sum_files import SumFiles
from vsm.engine.tasks import Pool
from vsm.engine.traces import Fields
from vsm.io.staging import blaming, require_space
from vsm.redatuming.correlation import Correlation
from vsm.runtime.resources import Estimate


class Result(Protocol):
    """Where the samples of a result go."""

    def write(self, samples: ArrayLike) -> None:
        """Append `samples`."""

    def filled_in_place(self, scratch: Path) -> AbstractContextManager[Path]:
        """A file of the result's size, for other processes to fill instead."""


@dataclass(frozen=True)
class RunContext:
    """What a run has around it.

    `begin` is told the estimate before any long work, and `progress` gives a function to call with
    each amount done of a total.
    """

    pool: Pool
    scratch: Path
    checkpoint: Checkpoint | None = None
    begin: Callable[[Estimate], object] = lambda estimate: None
    progress: Callable[[int, str], AbstractContextManager[Advance]] = lambda total, unit: (
        nullcontext(lambda done: None)
    )


class CorrelationRun:
    """The sums of `correlation` over `fields`. Use it in a ``with``, which removes its scratch.

    A checkpoint is tied to `parameters`, which are by default the correlation's recipe.
    """

    def __init__(
        self,
        correlation: Correlation,
        fields: Fields,
        context: RunContext,
        parameters: object = None,
    ) -> None:
        self.correlation = correlation
        self.fields = fields
        self.context = context
        self.pool = context.pool
        if context.checkpoint is not None:
            self._parameters = fingerprint(parameters or correlation.recipe)
            context.checkpoint.check(parameters=self._parameters)

    @cached_property
    def partition(self) -> Partition:
        resumed = self.context.checkpoint.partition if self.context.checkpoint else None
        return partition(self.correlation, self.pool.budget, self.pool.slots, resumed)

    def __enter__(self) -> CorrelationRun:
        return self

    def __exit__(self, *failure: object) -> None:
        if "folder" in vars(self):
            for _ in range(3):  # a worker that is being stopped may still add a file
                shutil.rmtree(self.folder, ignore_errors=True)

    @cached_property
    def folder(self) -> Path:
        """A scratch folder that workers can name."""
        with blaming(self.context.scratch, "write"):
            return Path(tempfile.mkdtemp(prefix=".vsm-", dir=self.context.scratch)).absolute()

    @property
    def keeps_partial_sums(self) -> bool:
        return self.pool.remote or self.context.checkpoint is not None

    @property
    def sum_bytes(self) -> int:
        """The size of the sums of all virtual sources, over one lane."""
        return source_bytes(self.correlation) * len(self.correlation.pairs.stations)

    def begin(self, passes: int, memory: int, *, spilled: bool, scratch: int = 0) -> None:
        """Announce a run of `passes` in `memory` bytes, and make the fields ready for it.

        It needs `scratch` bytes besides those of `spilled` sums and of copies of its inputs.
        """
        checkpoint = self.context.checkpoint
        again = passes > 1 or self.keeps_partial_sums
        scratch += sum(4 * prod(f.shape) for f in self.fields if again and not f.seekable)
        on_disk = self.sum_bytes * self.partition.lanes if spilled else 0
        if checkpoint is None:
            scratch += on_disk
        elif checkpoint.partition is None:
            existing = next(
                p for p in (checkpoint.folder, *checkpoint.folder.parents) if p.exists()
            )
            require_space(existing, on_disk + on_disk // passes, f"checkpoint={checkpoint.folder}")
        saved = on_disk if checkpoint else 0
        self.context.begin(Estimate(memory, scratch, passes, saved, in_place=self.pool.remote))
        if self.pool.remote:
            self.fields = self.fields.changed(lambda traces: traces.shared_in(self.folder))
        elif again:
            self.fields = self.fields.changed(
                lambda traces: traces.seekable_in(self.context.scratch)
            )
        self._fit_gate()

    def _fit_gate(self) -> None:
        if self.correlation.gains_from_gate:
            support = gate_support(self.fields.incident or self.fields.data, self.pool)
            if support is not None:
                self.correlation.fit(support)

    @property
    def stacker(self) -> ShotStacker:
        return ShotStacker(self.correlation, self.fields, self.partition)

    @contextmanager
    def shot_progress(self, passes: int) -> Iterator[Advance]:
        with self.context.progress(passes * self.correlation.recipe.axes.shot.n, "shot") as advance:
            yield advance

    def partial_sums(self) -> PartialSums:
        """Sum everything onto the disk: into the checkpoint, or the scratch folder."""
        checkpoint, correlation = self.context.checkpoint, self.correlation
        if checkpoint is not None:
            checkpoint.claim(
                self.partition,
                parameters=self._parameters,
                inputs=content_digest(self.fields, self.pool),
                transform=correlation.transform.length,
            )
        folder = checkpoint.folder if checkpoint else self.folder
        shape = len(correlation.frequencies), correlation.axes.receiver.n, correlation.powers
        seal = checkpoint.seal if checkpoint else None
        files = SumFiles(folder, *shape, durable=checkpoint is not None, seal=seal)
        partial_sums = PartialSums(self.stacker, files, checkpoint.interval if checkpoint else None)
        with self.shot_progress(self.partition.passes) as advance:
            partial_sums.fill(self.pool, advance)
        return partial_sums
