"""What the benchmarks share: timing whole processes side by side, and printing ratios."""

from __future__ import annotations

import compileall
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import vsm

GB = 1e9
Part = TypeVar("Part")

# Linux starts a child's peak memory at its parent's, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(["bash", "-o", "pipefail", "-c", sys.argv[1]])
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Run:
    """Wall-clock `seconds`, and the `peak` resident bytes of the largest process."""

    seconds: float
    peak: float


@contextmanager
def workspace() -> Iterator[Path]:
    """Work in a temporary folder (under ``$TMPDIR``), and say what machine this is."""
    print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    os.environ["DATAPATH"] = "./"
    compileall.compile_dir(Path(vsm.__file__).parent, quiet=1)  # as pip leaves the peers
    with tempfile.TemporaryDirectory(prefix="vsm-benchmark-") as folder, chdir(folder):
        yield Path(folder)


def chosen(parts: Mapping[str, Part]) -> dict[str, Part]:
    """The `parts` that the script's arguments name, or else all."""
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"no part is called {min(unknown)}; choose among {', '.join(parts)}")
    return {name: parts[name] for name in sys.argv[1:] or parts}


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.machine()


def run(command: str) -> Run:
    """Time one shell command."""
    done = subprocess.run(
        [sys.executable, "-S", "-c", _MEASURE, command], stdout=subprocess.PIPE, check=True
    )
    seconds, peak = done.stdout.split()[-2:]
    return Run(float(seconds), float(peak) * (1 if sys.platform == "darwin" else 1024))


def side_by_side(
    commands: Mapping[str, str], rounds: int = 2, runs_each: int = 2
) -> dict[str, Run]:
    """Run the commands in turn, `rounds` times over; keep the best time and the worst memory.

    In its turn a command runs `runs_each` times, since a virtual machine is slow to hand out memory
    that has not been used lately.
    """
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            os.sync()  # so that no command pays for writing out another's files
            runs[name] += [run(command) for _ in range(runs_each)]
    return {
        name: Run(min(r.seconds for r in each), max(r.peak for r in each))
        for name, each in runs.items()
    }


def table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a Markdown table."""
    for row in (heading, ["---"] * len(heading), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def run_table(runs: Mapping[str, Run]) -> None:
    """Print the times and peak memory of `runs`."""
    rows = [(name, f"{r.seconds:.2f} s", f"{r.peak / GB:.2f} GB") for name, r in runs.items()]
    table(("", "time", "peak memory"), rows)


def figure(what: str, value: float) -> None:
    """Print a measured `value`."""
    print(f"{what}: {value:.3g}")
