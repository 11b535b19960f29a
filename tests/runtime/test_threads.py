import os
import time

import pytest

from vsm.runtime.resources import Budget, Resources, _cores, _limits
from vsm.runtime.threads import blocks, run_in_order


@pytest.mark.parametrize(("count", "size"), [(0, 3), (1, 0), (10, 3), (364, 96), (5, 9)])
def test_blocks_are_even_and_cover_everything(count, size):
    pieces = [range(count + 7)[block] for block in blocks(count, size, start=7)]
    assert [i for piece in pieces for i in piece] == list(range(7, count + 7))
    lengths = [len(piece) for piece in pieces] or [1]
    assert max(lengths) <= max(size, 1) and max(lengths) - min(lengths) <= 1


def test_results_arrive_in_order_whatever_finishes_first():
    delivered = []
    run_in_order(range(40), lambda i: time.sleep(0.002 * (i % 3 == 0)) or i, 4, delivered.append)
    assert delivered == list(range(40))


def test_an_error_stops_the_rest():
    delivered = []
    with pytest.raises(ZeroDivisionError):
        run_in_order(range(10**9), lambda i: 0 * (1 // (i - 5)) + i, 3, delivered.append)
    assert delivered == list(range(len(delivered))) and len(delivered) <= 5


def test_the_memory_is_the_parameter_else_the_variable(monkeypatch):
    monkeypatch.setenv("RSFMEMSIZE", "300")
    assert Budget.of(None).memory == 300 * 2**20
    assert Budget.of(Resources(3, 20)) == Budget(3, 20 * 2**20)


def test_a_containers_limits_are_found_in_either_kind_of_control_group(tmp_path):
    files = {
        "proc/self/cgroup": "4:memory:/old\n0::/job/step\n",
        "sys/fs/cgroup/job/step/memory.max": "max\n",
        "sys/fs/cgroup/job/memory.max": "1000\n",
        "sys/fs/cgroup/memory/old/memory.limit_in_bytes": "2000\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _limits("memory.max", tmp_path) == [1000]
    assert _limits("memory.limit_in_bytes", tmp_path) == [2000]


def version_1(folder, quota, period=100000):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": period}


@pytest.mark.parametrize(
    ("line", "files", "cores"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "1600000 100000", "a/cpu.max": "20000 10000"}, 2),
        ("0::/unseen", {"cpu.max": "50000 100000"}, 1),
        ("3:cpu:/a", version_1("cpu/a", 800000) | version_1("cpu", 3200000), 8),
        ("3:cpu:/a", version_1("cpu/a", 800000) | version_1("cpu", -1), 8),
        ("3:cpuacct,cpu:/a/b", version_1("cpu/a/b", -1) | version_1("cpu/a", 400000), 4),
        ("3:cpu,cpuacct:/a", version_1("cpu,cpuacct/a", -1), 64),
    ],
)
def test_the_tightest_quota_of_nested_groups_counts(tmp_path, monkeypatch, line, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": line}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert _cores(tmp_path) == cores


@pytest.mark.parametrize(("asked", "cores"), [("3", 3), ("4,2", 4), ("", 8), ("0", 8), ("99", 8)])
def test_omp_num_threads_limits_the_default(tmp_path, monkeypatch, asked, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert _cores(tmp_path) == cores
    assert Budget.of(Resources(threads=5)).threads == 5
