"""How many threads and how much memory a job may use."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vsm import checks
from vsm.annotations import check_fields
from vsm.errors import ParameterError, VsmError

MB = 2**20


@dataclass(frozen=True)
class Resources:
    """At most `threads` threads, and `megabytes` of working memory.

    By default: every core that the process may run on, up to ``$OMP_NUM_THREADS``, and
    ``$RSFMEMSIZE`` megabytes or else half of the memory that is available. A container's limits
    count for both.

    With a Dask `client` the work runs on its cluster, and both limits hold for each task. The
    defaults are then one thread, and half of a task's share of its worker's memory. Temporary files
    go in the folder `scratch` (by default the data path), which the workers must be able to reach.
    """

    threads: int | None = None
    megabytes: float | None = None
    client: Any = None
    scratch: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        checks.between("threads", self.threads, 1, 4096)
        checks.positive("megabytes", self.megabytes)


@dataclass(frozen=True)
class Estimate:
    """The bytes of `memory`, `scratch` and `checkpoint` that a job takes, and its `passes`.

    Outputs that workers fill `in_place` take scratch space too, if they are streams.
    """

    memory: float = 0
    scratch: float = 0
    passes: int = 1
    checkpoint: float = 0
    in_place: bool = False


@dataclass(frozen=True)
class Budget:
    """`Resources` with the defaults filled in; `memory` is in bytes."""

    threads: int
    memory: int

    @classmethod
    def of(cls, resources: Resources | None) -> Budget:
        resources = resources or Resources()
        memory = resources.megabytes * MB if resources.megabytes else _default_memory()
        return cls(resources.threads or _cores(), int(memory))

    def beside(self, libraries: int) -> int:
        """The memory left by `libraries` bytes beyond a program's allowance; but a few MB stay."""
        return max(self.memory - libraries, min(self.memory, 8 * MB))

    def require(self, needed: float, what: str) -> None:
        """Refuse a job whose smallest piece, `what`, needs more bytes than there are."""
        if needed > self.memory:
            raise ParameterError(
                "megabytes",
                f"{self.memory / MB:.4g} MB is too little: {what} needs {needed // MB + 1:,.0f} MB",
            )


def _cores(root: Path = Path("/")) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()  # the outermost level
    if asked.isdecimal() and int(asked) > 0:
        limits.append(int(asked))
    for group in _groups(root):
        quota = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and min(quota) > 0:
            limits.append(-(-quota[0] // quota[1]))
    return min(limits)


def _default_memory() -> float:
    if given := os.environ.get("RSFMEMSIZE"):
        if not (given.isascii() and given.isdigit() and int(given) > 0):
            raise VsmError(f"RSFMEMSIZE={given}: must be a positive whole number of MB")
        return int(given) * MB
    available = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    with contextlib.suppress(OSError, IndexError):
        free = Path("/proc/meminfo").read_text().split("MemAvailable:")[1]
        available = int(free.split()[0]) * 1024
    return min([available, *_limits("memory.max"), *_limits("memory.limit_in_bytes")]) / 2


def _limits(name: str, root: Path = Path("/")) -> list[int]:
    """The numbers in the file `name` of this process's control groups, and of those above."""
    return [number for group in _groups(root) for number in _numbers(group / name)]


def _groups(root: Path) -> Iterator[Path]:
    """The folders of this process's control groups, of either version, and of those above them."""
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            own = Path(group.lstrip("/"))
            for mount in dict.fromkeys([controllers, *controllers.split(",")]):
                yield from (root / "sys/fs/cgroup" / mount / each for each in (own, *own.parents))


def _numbers(file: Path) -> list[int]:
    try:
        return [int(word) for word in file.read_text().split()]
    except (OSError, ValueError):  # absent, or "max"
        return []
