"""A call leaves the process as it found it."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

from vsm.runtime.threads import run_in_order

#: In a new process, where the libraries are imported by the calls themselves.
SCRIPT = """
import logging, os, signal, warnings
import matplotlib, numpy as np, threadpoolctl, vsm

def state():
    signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGPIPE)
    return {
        "subnormal": (np.float32(1e-30) * np.float32(1e-10)).tobytes(),
        "variables": set(os.environ.items()),
        "signals": [signal.getsignal(each) for each in signals],
        "blocked": signal.pthread_sigmask(signal.SIG_BLOCK, []),
        "logging": (logging.root.level, logging.root.manager.disable, [*logging.root.handlers]),
        "style": {key: str(value) for key, value in dict.items(matplotlib.rcParams)},
        "warnings": warnings.showwarning,
        "filters": [f for f in warnings.filters if f[1:3] == (None, Warning)],
        "numpy": (np.geterr(), np.random.get_state()[1].sum()),
        "folder": os.getcwd(),
    }

if __name__ == "__main__":
    logging.disable(logging.DEBUG)
    A = vsm.Axis
    axes = vsm.Axes(A(32, 0, 0.004), A(3, 0, 10), A(2, 0, 10))
    cube = np.random.default_rng(0).standard_normal(axes.shape)
    before = state()
CALLS
    assert state() == before, {k: (before[k], v) for k, v in state().items() if v != before[k]}
"""
CALLS = {
    "devito": """
    from vsm.modeling.kernel import Kernel
    medium = dict.fromkeys(("bx", "bz", "c11"), np.ones((40, 40), "f4"))
    Kernel(medium, (np.ones((2, 3, 2, 8), "f4"),) * 2, 1.0, False).advance(0, 39)
""",
    "distributed": """
    from vsm.engine.cluster import started
    with started(1, vsm.Resources()) as resources:
        vsm.correlate(cube, axes, resources=resources)
""",
    "matplotlib": """
    from vsm.plot.style import figure
    with figure("a.png") as (panel,):
        panel.imshow(vsm.correlate(cube, axes)[0])
""",
}


@pytest.mark.parametrize("library", CALLS)
def test_a_call_leaves_no_trace(sh, library):
    pytest.importorskip(library)
    (sh.folder / "calls.py").write_text(SCRIPT.replace("CALLS", CALLS[library]))
    done = subprocess.run([sys.executable, "calls.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_calls_that_overlap_leave_blas_its_threads():
    def blas():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    before, seen = blas(), []
    first_in, second_in = threading.Event(), threading.Event()

    def first(_):
        first_in.set()
        second_in.wait()

    def second(_):
        seen.append(blas())
        second_in.set()
        earlier.result()

    with ThreadPoolExecutor(1) as pool:  # whose thread lives on
        earlier = pool.submit(run_in_order, [0], first, 1)
        first_in.wait()
        run_in_order([0], second, 1)
        assert (seen, blas()) == ([{1}], before)
