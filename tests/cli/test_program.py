"""What all programs share, seen through sfvscorr and sfupdown on each back end."""

import os
import pty
import signal
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import numpy as np
import pytest

import vsm
from direct import direct_sum
from support import TOP, assert_close, environment, needs_madagascar, noise, survey_axes
from vsm.cli import selfdoc

AXES = survey_axes(6, 5, 32)
P, VZ = noise(AXES.shape, 1), noise(AXES.shape, 2) / 1.5e6
PROGRAMS = sorted(path.stem[1:] for path in (TOP / "user" / "vsm").glob("M*.py"))


@pytest.fixture(params=["embedded", pytest.param("madagascar", marks=needs_madagascar)])
def sh(sh, request, monkeypatch):
    monkeypatch.setenv("VSM_RSF", request.param)
    vsm.write_rsf("p.rsf", P, AXES)
    vsm.write_rsf("vz.rsf", VZ, AXES)
    return sh


@pytest.mark.parametrize("name", PROGRAMS)
def test_every_program_is_installed_and_documents_itself(name):
    scripts = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]["scripts"]
    assert len(scripts) == len(PROGRAMS) and scripts[f"sf{name}"] == f"vsm.M{name}:main"
    source = (TOP / "user" / "vsm" / f"M{name}.py").read_text()
    assert f"sf{name} " in selfdoc.description(source).partition("Example")[2]
    assert [p.name for p in selfdoc.parameters(source) if not p.meaning] == []


def test_at_a_terminal_a_program_prints_its_documentation():
    ours, theirs = pty.openpty()
    done = subprocess.run(["sfvscorr"], stdin=theirs, capture_output=True, env=environment())
    os.close(ours), os.close(theirs)
    assert done.returncode == 0
    assert b"lags=causal" in done.stdout and b"nthreads=" in done.stdout


@pytest.mark.parametrize("name", ["native", "xdr", "ascii", "int", "short", "packed", "history"])
def test_programs_read_every_format_of_madagascar(sh, shared, name):
    sh(f"< '{shared}/rsf/{name}.rsf' sfvscorr > vs.rsf")
    cube = np.arange(8) + 10 * np.arange(3)[:, None] + 100 * np.arange(2)[:, None, None]
    assert_close(vsm.read_survey("vs.rsf")[0], direct_sum(cube, cube, range(8)))


def test_history_and_other_keys_pass_through_a_pipe(sh):
    vsm.write_rsf("p.rsf", P, AXES, {"title": "line A = 5"})
    done = sh("cat p.rsf | sfupdown vz=vz.rsf | sfvscorr out=stdout > vs.rsf")
    header = Path("vs.rsf").read_bytes().partition(b"\x0c\x0c\x04")[0].decode()
    assert (
        0 < header.index('title="line A = 5"') < header.index("sfupdown") < header.index("sfvscorr")
    )
    assert done.stderr == "" and not Path("vs.rsf@").exists()


def test_where_binaries_go(sh):
    sh("mkdir d e; < p.rsf sfvscorr datapath=d/ > a.rsf; < p.rsf sfvscorr --out=d/b.bin > b.rsf")
    sh("< p.rsf sfvscorr maxlag=0 > e/p.rsf")
    assert sorted(map(str, Path().glob("[de]/*"))) == ["d/a.rsf@", "d/b.bin", "e/p.rsf", "e/p.rsf@"]
    np.testing.assert_array_equal(vsm.read_rsf("a.rsf")[0], vsm.read_rsf("b.rsf")[0])
    np.testing.assert_array_equal(vsm.read_rsf("p.rsf")[0], P)


def test_a_side_output_is_whole_before_the_next_stage_reads_it(sh):
    vsm.write_rsf("down.rsf", P, AXES)  # stale
    sh("< p.rsf sfupdown vz=vz.rsf method=sum down=down.rsf | sfvscorr incident=down.rsf > vs.rsf")
    expected = direct_sum((P + 1.5e6 * VZ) / 2, (P - 1.5e6 * VZ) / 2, range(32))
    assert_close(vsm.read_survey("vs.rsf")[0], expected)


def test_a_side_output_that_was_opened_too_early_is_not_read_in_silence(sh):
    vsm.write_rsf("down.rsf", P, AXES)  # stale
    # The first stage is slow: it starts only when the one in <( ) has ended.
    begun = "compgen -G '.vsm-*' > /dev/null || ((SECONDS > 30))"
    early = f"until {begun}; do sleep 0.02; done; sleep 0.1; sfvscorr"
    done = sh.run(
        "(until [ -e ended ]; do sleep 0.02; done; cat p.rsf) | sfupdown vz=vz.rsf down=down.rsf |"
        f'sfvscorr incident=<(< down.rsf bash -c "{early}"; touch ended) > vs.rsf'
    )
    assert done.returncode != 0 and "down.rsf: another program is rewriting it" in done.stderr


def test_a_named_pipe_that_nothing_reads_does_not_hang(sh):
    sh.fails("mkfifo down; < p.rsf sfupdown vz=vz.rsf down=down > up.rsf", "nothing reads")


def test_a_side_input_may_be_a_pipe(sh):
    sh("< p.rsf sfvscorr incident=<(< p.rsf sfupdown vz=vz.rsf method=sum) > vs.rsf")
    assert_close(vsm.read_survey("vs.rsf")[0], direct_sum((P - 1.5e6 * VZ) / 2, P, range(32)))


def test_an_input_is_never_overwritten(sh):
    for victim in ("p.rsf", "vz.rsf", "vz.rsf@"):
        sh.fails(f"< p.rsf sfupdown vz=vz.rsf down={victim} > up.rsf", victim, "overwrite")
    sh.fails("< p.rsf sfvscorr out=p.rsf@ > vs.rsf", "overwrite")
    sh.fails("< p.rsf sfupdown vz=vz.rsf down=up.rsf > up.rsf", "same file")
    sh("mv p.rsf old.rsf; < old.rsf sfvscorr > p.rsf")
    np.testing.assert_array_equal(vsm.read_rsf("old.rsf")[0], P)
    np.testing.assert_array_equal(vsm.read_rsf("vz.rsf")[0], VZ)


def test_nan_is_reported_with_its_place_or_zeroed(sh):
    bad = P.copy()
    bad[4, 2, 7] = np.nan
    bad.tofile("p.rsf@")
    command = "< p.rsf sfupdown vz=vz.rsf down=down.rsf"
    for output in ("> up.rsf", "out=stdout > up.rsf", "| cat > up.rsf"):
        sh.fails(f"{command} {output}", "p.rsf", "shot 4, receiver 2, sample 7", "nan=zero")
        assert Path("up.rsf").stat().st_size == 0 and not Path("down.rsf").exists()
    sh("< p.rsf sfvscorr nan=zero > vs.rsf")
    assert_close(vsm.read_survey("vs.rsf")[0], direct_sum(*[np.nan_to_num(bad)] * 2, range(32)))


def test_short_and_missing_inputs(sh):
    sh("< p.rsf sfupdown vz=vz.rsf out=stdout > packed.rsf")
    sh.fails("head -c -100 packed.rsf | sfvscorr > vs.rsf", "standard input", "ends after 935")
    sh.fails("truncate -s -4 vz.rsf@; < vz.rsf sfvscorr > vs.rsf", "vz.rsf", "too short")
    sh.fails("rm vz.rsf@; < p.rsf sfvscorr incident=vz.rsf > vs.rsf", "incident=vz.rsf", "missing")
    sh.fails("< p.rsf sfvscorr incident=$'a\\nb' > vs.rsf", "incident=a\\nb", "No such file")
    assert Path("vs.rsf").stat().st_size == 0


def test_a_full_disk_is_one_line(sh):
    sh.fails("< p.rsf sfvscorr > /dev/full", "No space left")
    sh.fails("ulimit -f 2; < p.rsf sfvscorr > vs.rsf", "vs.rsf", "too large")
    sh.fails("< p.rsf sfvscorr datapath=absent/ > vs.rsf", "absent", "cannot write")


def test_a_reader_that_stops_early_is_normal_and_side_outputs_are_whole(sh):
    axes = survey_axes(12, 100, 600)
    vsm.write_rsf("big.rsf", cube := noise(axes.shape), axes)
    split = "< big.rsf sfupdown vz=big.rsf vel=1000 scale=1e-6 method=sum"
    for command in (
        "< big.rsf sfvsgate tmin=0 | sfvsgate tmin=0 | head -c 10",
        "< big.rsf sfvswrite | head -c 10",
        f"{split} down=down.rsf | true",
        f"{split} down=>(head -c 10 > /dev/null) wave=down > kept.rsf",
    ):
        assert sh(command).stderr == ""
    assert_close(vsm.read_survey("down.rsf")[0], cube)
    assert_close(vsm.read_survey("kept.rsf")[0], cube)
    sh.fails("< big.rsf sfvscorr maxlag=-1 | head -c 10", "maxlag")


def test_one_parameter_file_serves_a_whole_job(sh):
    Path("job.par").write_text("fhi=60 maxlag=0.02 eps=0.5 every=9 vel=900 band=2*5,2*100\n")
    assert sh("< p.rsf sfvscorr par=job.par > a.rsf").stderr == ""
    expected = vsm.correlate(P, AXES, max_lag=0.02, spectrum=vsm.Spectrum([5, 5, 100, 100]))
    assert_close(vsm.read_survey("a.rsf")[0], expected)
    # An argument overrules the file's other way of saying the same; also behind a pipe.
    Path("job.par").write_text("at=0 eps=0.5\n")
    sh("< p.rsf sfvsgate tmin=0 | sfvscorr par=job.par sources=1 eps=0.01 every=5 > a.rsf")
    assert_close(vsm.read_survey("a.rsf")[0], vsm.correlate(P, AXES)[1:2])
    sh.fails("< p.rsf sfvscorr par=job.par eps=0.5 > a.rsf", "eps=0.5", "no effect")
    sh.fails("< p.rsf sfvscorr par=job.par fhi=60 > a.rsf", "fhi", "no such parameter")


@pytest.mark.parametrize(
    "command",
    ["vscorr", "vsgate tmin=0", "updown vz=vz.rsf", "nrms base=vz.rsf", "vsalign base=p.rsf"],
)
def test_stating_every_default_changes_nothing(sh, command):
    source = (TOP / "user" / "vsm" / f"M{command.split()[0]}.py").read_text()
    stated = [
        f"{p.name}={p.defaults[0]}"
        for p in selfdoc.parameters(source)
        if p.default or (p.kind == "float" and p.defaults and p.defaults[0][0].isdigit())
    ]
    sh(f"< p.rsf sf{command} > a.rsf; < p.rsf sf{command} {' '.join(stated)} > b.rsf")
    np.testing.assert_array_equal(vsm.read_rsf("a.rsf")[0], vsm.read_rsf("b.rsf")[0])


def test_a_job_too_big_for_the_disk_is_refused_at_once(sh):
    header = "n1=2000 d1=0.004 n2=90000 n3=9 data_format=native_float in=stdin\n\x0c\x0c\x04"
    Path("huge").write_text(header)
    sh.fails("cat huge | sfvscorr memsize=1e5 > vs.rsf", "needs", "MB free")


def test_a_dry_run_prints_the_plan_and_writes_no_samples(sh):
    done = sh("< p.rsf sfupdown vz=vz.rsf down=d.rsf --dryrun=y | sfvscorr --dryrun=y > vs.rsf")
    assert "sfvscorr: writes vs.rsf: 32 × 5 × 5" in done.stderr
    assert all(word in done.stderr for word in ("memory", "scratch", "passes"))
    assert not Path("d.rsf").exists() and not Path("vs.rsf@").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_nothing_behind(sh, number):
    sh("< p.rsf sfupdown vz=vz.rsf out=stdout > packed.rsf")
    before = set(Path().iterdir()) | {Path("vs.rsf")}
    default = f"import os, signal; signal.signal({int(number)}, signal.SIG_DFL); "
    with Path("vs.rsf").open("wb") as out:
        command = [sys.executable, "-c", default + "os.execvp('sfvscorr', ['sfvscorr', 'verb=n'])"]
        pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, stdout=out, env=environment(), **pipes) as process:
            process.stdin.write(Path("packed.rsf").read_bytes()[:-100])
            process.stdin.flush()
            while not list(Path().glob(".vsm-*")) and process.poll() is None:
                time.sleep(0.02)
            time.sleep(0.1)
            process.send_signal(number)
            assert process.wait(60) == -number
            assert process.stderr.read().decode() == f"sfvscorr: stopped by {number.name}\n"
    assert set(Path().iterdir()) == before and Path("vs.rsf").stat().st_size == 0


def test_progress_shows_on_request(sh):
    assert "6/6" in sh("< p.rsf sfvscorr verb=y > vs.rsf").stderr


def test_the_common_parameters_are_checked(sh):
    sh.fails("< p.rsf sfvscorr nthreads=0 > vs.rsf", "nthreads=0")
    sh.fails("< p.rsf sfvscorr memsize=0.001 > vs.rsf", "memsize=0.001", "too little")
    sh.fails("< p.rsf sfvscorr > vs.rsf", "RSFMEMSIZE", RSFMEMSIZE="2GB")
    sh.fails("< p.rsf sfvscorr > vs.rsf", "VSM_RSF", VSM_RSF="other")
