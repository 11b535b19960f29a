"""A worker that cannot do the job ends the run with the cause. All are local, on loopback."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import vsm
from support import TOP, noise, survey_axes

distributed = pytest.importorskip("distributed")

AXES = survey_axes(4, 3, 16)


@pytest.fixture
def client(sh):
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "allowed_failures": 0}
    with (
        distributed.LocalCluster(n_workers=0, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextmanager
def worker(client, setup=""):
    code = f"import sys; {setup}\nfrom distributed.cli.dask_worker import main; main()"
    options = ["--host=127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads=1"]
    options += ["--dashboard-address=127.0.0.1:0", f"--local-directory={Path.cwd()}"]
    command = [sys.executable, "-c", code, client.scheduler.address, *options]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            client.wait_for_workers(1, timeout=120)
            yield process
        finally:
            process.kill()


def correlate(client):
    return vsm.correlate(noise(AXES.shape), AXES, resources=vsm.Resources(client=client))


def test_a_worker_without_vsm(client):
    with (
        worker(client, "sys.modules['vsm'] = None"),
        pytest.raises(vsm.VsmError, match="cannot import vsm"),
    ):
        correlate(client)


def test_a_worker_with_other_code(client):
    shutil.copytree(TOP / "user" / "vsm", "other/vsm")
    with Path("other/vsm/dsp/tapers.py").open("a") as module:
        module.write("# A change.\n")
    with (
        worker(client, "sys.path.insert(0, 'other')"),
        pytest.raises(vsm.VsmError, match=r"another version of vsm, in .*other/vsm"),
    ):
        correlate(client)


def test_killed_workers_are_not_blamed_on_memory(client):
    from vsm.engine.cluster import DaskPool

    with worker(client) as process, pytest.raises(vsm.VsmError, match="were killed") as raised:
        list(DaskPool(vsm.Resources(client=client)).map(os.kill, process.pid, [9]))
    assert "memsize" not in str(raised.value)


def test_waiting_for_a_worker_is_said(client, monkeypatch):
    from vsm.engine import cluster

    monkeypatch.setattr(cluster, "_PATIENCE", 0.05)
    with worker(client):
        pool = cluster.DaskPool(vsm.Resources(client=client))

    def stop(message):
        raise vsm.VsmWarning(message)

    monkeypatch.setattr(cluster, "warn", stop)
    with pytest.raises(vsm.VsmWarning, match="no worker left"):
        list(pool.map(max, 1, [2]))
