"""A real scheduler and worker processes, on loopback, give the answer of one process."""

import json
import os
import pickle
import signal
import socket
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import vsm
from support import assert_close, environment, noise, survey_axes
from vsm import Inversion, Pairs, Resources

distributed = pytest.importorskip("distributed")

AXES = survey_axes(40, 8, 64)
UP, DOWN = noise(AXES.shape, 1), noise(AXES.shape, 2)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    from vsm.engine.cluster import started

    with started(2, Resources()) as resources:
        yield resources.client


@pytest.fixture
def sh(sh):
    vsm.write_rsf("up.rsf", UP, AXES)
    vsm.write_rsf("down.rsf", DOWN, AXES)
    return sh


def test_the_local_cluster_listens_on_loopback_only(client):
    import psutil

    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [c for p in processes for c in p.net_connections() if c.status == "LISTEN"]
    assert len(sockets) >= 3 and {c.laddr.ip for c in sockets} == {"127.0.0.1"}


@pytest.mark.parametrize("megabytes", [None, 0.08])
def test_the_python_api_takes_a_client(client, tmp_path, megabytes):
    resources = Resources(megabytes=megabytes, client=client, scratch=tmp_path)
    for options in ({"incident": DOWN * (np.arange(64) < 9)}, {"pairs": Pairs(max_offset=20)}):
        got = vsm.correlate(UP, AXES, norm="fold", resources=resources, **options)
        assert_close(got, vsm.correlate(UP, AXES, norm="fold", **options))
    options = {"inversion": Inversion(3000), "wavelet": 25}
    got = vsm.deconvolve_multidimensional(UP, DOWN, AXES, resources=resources, **options)
    assert_close(got, vsm.deconvolve_multidimensional(UP, DOWN, AXES, **options))
    assert not list(tmp_path.iterdir())


def test_programs_on_a_scheduler_from_files_and_pipes(sh, client):
    where = f"scheduler={client.scheduler.address}"
    copy = "sfvsgate tmin=0 tmax=1"
    sh(f"< up.rsf sfvscorr incident=down.rsf {where} > a.rsf")
    sh(f"< up.rsf {copy} | sfvscorr incident=down.rsf {where} | {copy} > b.rsf")
    expected = vsm.correlate(UP, AXES, incident=DOWN)
    assert_close(vsm.read_survey("a.rsf")[0], expected)
    np.testing.assert_array_equal(vsm.read_survey("a.rsf")[0], vsm.read_survey("b.rsf")[0])
    sh(f"< up.rsf sfvsmdd down=down.rsf vel=3000 {where} checkpoint=saved > c.rsf")
    expected = vsm.deconvolve_multidimensional(UP, DOWN, AXES, inversion=Inversion(3000))
    assert_close(vsm.read_survey("c.rsf")[0], expected)
    assert not list(Path().glob(".*")) and not Path("saved").exists()


def test_an_error_on_a_worker_is_one_line(sh, client):
    np.where(np.arange(40)[:, None, None] == 33, np.float32("nan"), UP).tofile("up.rsf@")
    sh.fails(f"< up.rsf sfvscorr scheduler={client.scheduler.address} > a.rsf", "up.rsf", "shot 33")


def test_workers_starts_a_cluster_of_its_own(sh):
    assert sh("< up.rsf sfvscorr workers=2 > a.rsf").stderr == ""
    assert_close(vsm.read_survey("a.rsf")[0], vsm.correlate(UP, AXES))


def test_an_absent_scheduler_is_one_line(sh):
    with socket.socket() as unused:  # bound, so that nothing else has the port, but not listening
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        sh.fails(f"< up.rsf sfvscorr scheduler={address} > a.rsf", address, "cannot connect")


@pytest.mark.parametrize("text", ["", "{}", "[1]", '{"address": 5}'])
def test_so_is_a_scheduler_file_without_an_address(sh, text):
    Path("s.json").write_text(text)
    sh.fails("< up.rsf sfvscorr scheduler=s.json > a.rsf", "scheduler=s.json", "no address")


def test_a_scheduler_file_gives_the_address(sh, client):
    sh.fails("< up.rsf sfvscorr scheduler=s.json > a.rsf", "no such scheduler file")
    Path("s.json").write_text(json.dumps({"address": client.scheduler.address}))
    assert sh("< up.rsf sfvscorr scheduler=s.json > a.rsf").stderr == ""


def test_a_connection_lost_between_tasks_is_our_error(client):
    from vsm.engine.cluster import DaskPool

    with distributed.Client(client.scheduler.address, set_as_default=False) as own:
        pool = DaskPool(Resources(client=own))
    with pytest.raises(vsm.VsmError, match="lost the connection"):
        list(pool.map(max, 1, [2]))


def test_a_result_for_a_pipe_counts_as_scratch_space(sh, client):
    vsm.write_rsf("wide.rsf", noise((2, 64, 64)), survey_axes(2, 64, 64))  # for a result of 1 MB
    command = f"< wide.rsf sfvscorr scheduler={client.scheduler.address} --dryrun=y"
    plans = (sh(f"{command} {to}").stderr for to in ("> a.rsf", "| cat"))
    to_file, to_pipe = (float(plan.split("scratch ")[1].split()[0]) for plan in plans)
    assert to_pipe == pytest.approx(to_file + 1)


def test_too_little_memory_is_said_of_each_worker(sh):
    sh.fails("< up.rsf sfvscorr workers=2 memsize=0.01 > a.rsf", "in each of 2 workers")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGHUP])
def test_a_signal_from_the_terminal_is_one_line(sh, number):
    """It reaches the workers too. The run waits for the end of its input until then."""
    whole = subprocess.check_output(
        "< up.rsf sfvsgate tmin=0 tmax=1", shell=True, env=environment()
    )
    with subprocess.Popen(
        ["env", "--default-signal", "sfvscorr", "workers=1"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=environment(),
        start_new_session=True,
    ) as process:
        process.stdin.write(whole[:2000])
        process.stdin.flush()
        while not list(Path().glob(".vsm-*/")):
            assert process.poll() is None
            time.sleep(0.01)
        os.killpg(process.pid, number)
        assert process.stderr.read().decode() == f"sfvscorr: stopped by {number.name}\n"
    assert not list(Path().glob(".vsm-*"))


def test_the_tasks_of_a_stopped_run_stop_saving(sh, client):
    """Otherwise the next run to use the folder would take their sums for its own."""
    axes = survey_axes(30000, 2, 16)
    vsm.write_rsf("long.rsf", noise(axes.shape), axes)
    command = "exec < long.rsf sfvscorr memsize=0.004 checkpoint=saved every=0 > a.rsf"
    command += f" scheduler={client.scheduler.address}"
    with subprocess.Popen(["bash", "-c", command], env=environment()) as process:
        while not list(Path().glob("saved/*.sums")):
            assert process.poll() is None
            time.sleep(0.005)
        process.kill()
    while any(client.run(lambda dask_worker: len(dask_worker.state.executing)).values()):
        time.sleep(0.05)
    lanes = json.loads(Path("saved/checkpoint.json").read_text())["lanes"]
    for saved in Path("saved").glob("*.sums"):
        first, reached = map(int, saved.stem.split("-")[-2:])
        assert reached - first < axes.shot.n // lanes


def test_a_job_travels_on_without_what_a_worker_added_to_it():
    from vsm.engine.remote import opened, sealed

    job = sealed(["shots"])
    opened(job).append(threading.Lock())
    assert len(opened(job)) == 2 and opened(pickle.loads(pickle.dumps(job))) == ["shots"]


def kill_a_worker_during(command, client, under_way):
    """Run `command` on the cluster, and kill a worker as soon as `under_way()`."""
    client.wait_for_workers(2)
    victim = next(iter(client.run(os.getpid).values()))
    command += f" scheduler={client.scheduler.address} > a.rsf"
    with subprocess.Popen(["bash", "-c", f"exec {command}"], env=environment()) as process:
        while not under_way():
            assert process.poll() is None, "the run ended before a worker could be killed"
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        assert process.poll() is None
        try:
            assert process.wait(120) == 0
        finally:
            process.kill()
    return vsm.read_rsf("a.rsf")[0]


def test_a_worker_killed_mid_run_changes_nothing(sh, client):
    axes = survey_axes(2400, 16, 128)
    vsm.write_rsf("long.rsf", cube := noise(axes.shape), axes)
    # With little memory there are many tasks, so the first to finish leaves most still to do.
    got = kill_a_worker_during(
        "< long.rsf sfvscorr memsize=0.2", client, lambda: list(Path().glob(".vsm-*/*.sums"))
    )
    assert_close(got, vsm.correlate(cube, axes))


def test_nor_does_one_killed_during_a_migration(sh, client):
    pytest.importorskip("devito")

    def migrating():
        stacks = [stack for tasks in client.call_stack().values() for stack in tasks.values()]
        return sum("_images" in "".join(stack) for stack in stacks) == 2

    command = "< up.rsf sfvsrtm vel=2000 ox=-200 dx=10 nx=41 dz=10 nz=30 band=5,10,20,30"
    sh(f"{command} > alone.rsf")
    assert_close(kill_a_worker_during(command, client, migrating), vsm.read_rsf("alone.rsf")[0])
