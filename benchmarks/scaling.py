"""How sfvscorr scales: more shots, less memory, more workers; and a cost model checked on them.

It needs 12 GB of disk under $TMPDIR, and memory enough to keep 7 GB of it in the page cache.
"""

from __future__ import annotations

from pathlib import Path

import cost
import harness
import surveys
from vsm.engine.resources import MB, Budget

CORRELATE = "< {0}-p.rsf sfvscorr incident={0}-vz.rsf {1} > out.rsf"
SURVEYS = {
    "standard": surveys.survey_axes(),
    "long": surveys.survey_axes(shots=3640),
    "wide": surveys.survey_axes(receivers=400, samples=1001),
    "heavy": surveys.survey_axes(shots=3000, receivers=960, samples=251),
}
#: Label: survey, threads, workers and memsize.
JOBS = {
    "standard job": ("standard", 2, 0, 8000),
    "ten times the shots": ("long", 2, 0, 8000),
    "640 MB out, in memory": ("wide", 2, 0, 8000),
    "640 MB out, memsize=500": ("wide", 2, 0, 500),
    "one worker": ("heavy", 1, 1, 4000),
    "two workers": ("heavy", 2, 2, 8000),
}


def timed(*labels: str, rounds: int, runs_each: int) -> dict[str, harness.Run]:
    commands = {}
    for label in labels:
        name, threads, workers, memory = JOBS[label]
        if not Path(f"{name}-p.rsf").exists():
            surveys.write_pair(f"{name}-p.rsf", f"{name}-vz.rsf", SURVEYS[name])
        cluster = f"workers={workers}" if workers else ""
        commands[label] = CORRELATE.format(name, f"nthreads={threads} memsize={memory} {cluster}")
    runs = harness.side_by_side(commands, rounds, runs_each)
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


def main() -> None:
    labels = list(JOBS)
    with harness.workspace():
        rates = cost.Rates.measured()
        runs = timed(*labels[:2], rounds=1, runs_each=3) | timed(
            *labels[2:4], rounds=1, runs_each=3
        )
        runs |= timed(*labels[4:], rounds=1, runs_each=1)
    print(f"{rates}\n")
    compare_with_model(runs, rates)
    standard, long, held, spilled, one, two = runs.values()
    harness.target("time, ten times the shots / standard", long.seconds / standard.seconds, most=11)
    harness.target("peak memory, the same", long.peak / standard.peak, most=1.05)
    harness.target("time, memsize=500 / in memory", spilled.seconds / held.seconds, most=1.5)
    harness.target("peak memory under memsize=500, MB", spilled.peak / MB, most=650)
    harness.target("speed, two workers / one", one.seconds / two.seconds, least=1.6)
    cost.predict(rates)


if __name__ == "__main__":
    main()
