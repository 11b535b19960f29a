"""How sfvscorr scales: more shots, less memory, more workers; and a cost model checked on them.

It needs 12 GB of disk under $TMPDIR, and memory enough to keep 7 GB of it in the page cache.
Arguments choose parts: long, wide, wider, heavy, itself.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import cost
import harness
import surveys
from vsm.runtime.resources import MB, Budget

CORRELATE = "< {0}-p.rsf sfvscorr incident={0}-vz.rsf {1} > out.rsf"
SURVEYS = {
    "standard": surveys.survey_axes(),
    "long": surveys.survey_axes(shots=3640),
    "wide": surveys.survey_axes(receivers=400, samples=1001),
    "wider": surveys.survey_axes(receivers=800, samples=251),
    "heavy": surveys.survey_axes(shots=3000, receivers=960, samples=251),
}
#: Label: survey, threads, workers and memsize.
JOBS = {
    "standard job": ("standard", 2, 0, 8000),
    "ten times the shots": ("long", 2, 0, 8000),
    "400 receivers, in memory": ("wide", 2, 0, 8000),
    "400 receivers, memsize=500": ("wide", 2, 0, 500),
    "800 receivers, in memory": ("wider", 2, 0, 8000),
    "800 receivers, memsize=500": ("wider", 2, 0, 500),
    "one worker": ("heavy", 1, 1, 4000),
    "two workers": ("heavy", 2, 2, 8000),
}


def timed(*labels: str, runs_each: int) -> dict[str, harness.Run]:
    commands = {}
    for label in labels:
        name, threads, workers, memory = JOBS[label]
        if not Path(f"{name}-p.rsf").exists():
            surveys.write_pair(f"{name}-p.rsf", f"{name}-vz.rsf", SURVEYS[name])
        cluster = f"workers={workers}" if workers else ""
        commands[label] = CORRELATE.format(name, f"nthreads={threads} memsize={memory} {cluster}")
    runs = harness.side_by_side(commands, 1, runs_each)
    for path in Path().glob("*.rsf*"):
        path.unlink()
    return runs


def compare_with_model(runs: dict[str, harness.Run], rates: cost.Rates) -> None:
    rows = []
    for label, run in runs.items():
        name, threads, workers, memory = JOBS[label]
        slots = max(workers, 1)
        work = cost.work(SURVEYS[name], Budget(threads // slots, memory * MB // slots), workers)
        seconds = f"{work.seconds(rates, threads):.1f} s", f"{run.seconds:.1f} s"
        rows.append([label, *work.cells(), *seconds, f"{run.peak / harness.GB:.2f} GB"])
    harness.table(["", *cost.HEADING, "model", "measured", "peak memory"], rows)


def more_shots(few: harness.Run, many: harness.Run) -> None:
    harness.figure("time, ten times the shots / standard", many.seconds / few.seconds)
    harness.figure("peak memory, the same", many.peak / few.peak)


def less_memory(held: harness.Run, cut: harness.Run) -> None:
    harness.figure("time, memsize=500 / in memory", cut.seconds / held.seconds)
    harness.figure("peak memory under memsize=500, MB", cut.peak / MB)


def more_workers(one: harness.Run, two: harness.Run) -> None:
    harness.figure("speed, two workers / one", one.seconds / two.seconds)


def modelled(compare: Callable[..., None], labels: list[str], runs_each: int) -> None:
    runs = timed(*labels, runs_each=runs_each)
    compare_with_model(runs, rates())
    compare(*runs.values())


@cache
def rates() -> cost.Rates:
    measured = cost.Rates.measured()
    print(f"{measured}\n")
    return measured


def itself() -> None:
    """One cube's correlation with itself is Hermitian, which the model does not cover."""
    surveys.write_pair("p.rsf", "vz.rsf", surveys.survey_axes(1200, 600, 250))
    commands = {"two cubes": "incident=vz.rsf", "one cube with itself": ""}
    runs = harness.side_by_side(
        {name: f"< p.rsf sfvscorr {each} > out.rsf" for name, each in commands.items()}, 1
    )
    harness.run_table(runs)
    two, one = runs.values()
    harness.figure("time, one cube / two", one.seconds / two.seconds)


def main() -> None:
    labels = list(JOBS)
    parts = harness.chosen(
        {
            "long": partial(modelled, more_shots, labels[:2], 3),
            "wide": partial(modelled, less_memory, labels[2:4], 3),
            "wider": partial(modelled, less_memory, labels[4:6], 2),
            "heavy": partial(modelled, more_workers, labels[6:], 1),
            "itself": itself,
        }
    )
    with harness.workspace():
        for part in parts.values():
            part()
            print()
        cost.predict(rates())


if __name__ == "__main__":
    main()
