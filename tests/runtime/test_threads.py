import time

import pytest

from vsm.runtime.resources import Budget, Resources, _limits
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
