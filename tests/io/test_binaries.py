"""A header is read with its own binary, or the run says that it cannot be sure."""

import fcntl
import os
import shutil
import warnings
from contextlib import chdir, closing
from pathlib import Path

import numpy as np
import pytest

import vsm
from support import needs_madagascar, noise, survey_axes
from vsm.io import paths
from vsm.io.reader import Reader

AXES = survey_axes(3, 2, 8)
CUBES = {"base": noise(AXES.shape, 1), "monitor": noise(AXES.shape, 2), ".": noise(AXES.shape, 3)}


@pytest.fixture(autouse=True)
def strict(sh):
    with warnings.catch_warnings():
        warnings.simplefilter("error", vsm.VsmWarning)
        yield


def write_all(*folders):
    for folder in folders or CUBES:
        Path(folder).mkdir(exist_ok=True)
        with chdir(folder):
            vsm.write_rsf("vs.rsf", CUBES[folder], AXES)


def by_hand(folder, binary):
    Path(folder).mkdir(exist_ok=True)
    CUBES[folder].tofile(Path(folder, binary))
    Path(folder, "vs.rsf").write_text(f"n1=8 n2=2 n3=3 data_format=native_float in={binary}\n")


def read(path):
    return vsm.read_rsf(path)[0]


def piped(path):
    out, into = os.pipe()
    os.write(into, Path(path).read_bytes())
    os.close(into)
    with closing(Reader(os.fdopen(out, "rb"), "standard input")) as reader:
        return reader.read_all()


@pytest.mark.parametrize("prefix", ["{}/data/", "{}/data/x-", "../data/", "{}/"])
def test_namesakes_under_one_data_path_stay_apart(monkeypatch, prefix):
    Path("data").mkdir()
    monkeypatch.setenv("DATAPATH", prefix.format(Path.cwd()))
    write_all("base", "monitor", "base")
    assert len(list(Path().rglob("*@"))) == 2  # the second run in base replaced the first
    for folder in ("base", "monitor"):
        np.testing.assert_array_equal(read(f"{folder}/vs.rsf"), CUBES[folder])


def test_a_folder_that_was_moved_away_keeps_its_samples(monkeypatch):
    Path("data").mkdir()
    monkeypatch.setenv("DATAPATH", f"{Path.cwd()}/data/")
    write_all("base")
    Path("base").rename("old")
    Path("base").mkdir()
    with chdir("base"):
        vsm.write_rsf("vs.rsf", CUBES["monitor"], AXES)
    np.testing.assert_array_equal(read("old/vs.rsf"), CUBES["base"])


@needs_madagascar
def test_madagascars_namesake_spares_ours_and_its_tools_follow_it(sh, monkeypatch):
    Path("data").mkdir()
    shared = f"{Path.cwd()}/data/"
    monkeypatch.setenv("DATAPATH", shared)
    write_all("base")
    sh("sfspike n1=8 n2=2 n3=3 > vs.rsf; cd base; sfmv vs.rsf moved.rsf", DATAPATH=shared)
    np.testing.assert_array_equal(read("base/moved.rsf"), CUBES["base"])
    write_all("monitor")
    sh("sfrm vs.rsf base/moved.rsf monitor/vs.rsf")
    assert not list(Path("data").iterdir())


def test_two_headers_of_one_binary_are_reported():
    for folder in ("base", "monitor"):
        by_hand(folder, Path("vs.rsf@").absolute())
    read("base/vs.rsf"), read("base/../base/vs.rsf")
    with pytest.warns(vsm.VsmWarning, match="monitor/vs.rsf share the binary"):
        read("monitor/vs.rsf")


def test_a_copied_header_whose_binary_was_rewritten_is_refused(sh):
    write_all(".")
    shutil.copy("vs.rsf", "kept.rsf")
    vsm.write_rsf("in.rsf", CUBES["base"], AXES)
    sh("< in.rsf sfvsgate tmin=0 > vs.rsf")
    with pytest.raises(vsm.FileError, match=r"holds the samples of vs\.rsf"):
        read("kept.rsf")


def test_a_relative_name_from_a_pipe_is_not_taken_in_the_wrong_folder():
    write_all()
    np.testing.assert_array_equal(piped("vs.rsf"), CUBES["."])
    for _ in ("with the namesake's header", "and without"):
        with pytest.raises(vsm.FileError, match="another file's here"):
            piped("base/vs.rsf")
        Path("vs.rsf").write_text("")
    np.testing.assert_array_equal(read("base/vs.rsf"), CUBES["base"])


def test_headers_without_a_history_get_a_warning_instead():
    by_hand(".", "vs.rsf@")
    piped("vs.rsf")
    by_hand("base", "vs.rsf@")
    with pytest.warns(vsm.VsmWarning, match="base/vs.rsf has the same header"):
        piped("base/vs.rsf")
    Path("base/vs.rsf@").unlink()
    with pytest.warns(vsm.VsmWarning, match="no binary beside it"):
        read("base/vs.rsf")


def test_a_lost_binary_is_not_replaced_by_its_namesake_here():
    write_all()
    Path("base/vs.rsf@").unlink()
    with pytest.raises(vsm.FileError, match="holds the samples of"):
        read("base/vs.rsf")


@pytest.mark.parametrize("system", ["macOS", "neither"])
def test_without_the_calls_of_linux(sh, system):
    """F_GETPATH is played by a stand-in that answers as macOS documents it."""
    write_all()
    Path("hidden.py").write_text(f"""
import builtins, fcntl, os, pathlib, sys
readlink = os.readlink
def without_proc(call):
    def hidden(path, *more, **named):
        if str(path).startswith(("/proc", "/sys")):
            raise FileNotFoundError(2, "No such file or directory", str(path))
        return call(path, *more, **named)
    return hidden
os.readlink, os.stat = without_proc(os.readlink), without_proc(os.stat)
builtins.open, pathlib.Path.open = without_proc(open), without_proc(pathlib.Path.open)
del os.sched_getaffinity, os.posix_fallocate, fcntl.F_SETPIPE_SZ
if {system == "macOS"}:
    fcntl.F_GETPATH = 50
    fcntl.fcntl = lambda fd, _, to: readlink(b"/proc/self/fd/%d" % fd).ljust(len(to), b"\\0")
from vsm.Mvsgate import main
main()
""")
    command = "python hidden.py tmin=0 < base/vs.rsf > monitor/out.rsf"
    if system == "macOS":
        sh(command)
        assert Path("monitor/out.rsf@").exists()
    else:
        sh.fails(command, "folder is not known")
        sh("cd base; python ../hidden.py tmin=0 < vs.rsf > ../monitor/out.rsf")
    np.testing.assert_array_equal(read("monitor/out.rsf"), CUBES["base"])


def test_a_linked_header_is_followed_without_proc(monkeypatch):
    write_all()
    monkeypatch.setattr(paths, "_DESCRIPTORS", "/absent")
    monkeypatch.delattr(fcntl, "F_GETPATH", raising=False)
    Path("link.rsf").symlink_to("base/vs.rsf")
    np.testing.assert_array_equal(read("link.rsf"), CUBES["base"])


def test_scratch_space_is_found_in_madagascars_order(monkeypatch):
    monkeypatch.setenv("HOME", "home")
    monkeypatch.delenv("TMPDATAPATH", raising=False)
    Path("home").mkdir()
    assert paths.scratch_folder(None, "data/") == Path("data")
    Path("home/.tmpdatapath").write_text("datapath=a/\n")
    assert paths.scratch_folder() == Path("a")
    monkeypatch.setenv("TMPDATAPATH", "b/")
    assert paths.scratch_folder() == Path("b")
    for line in ("datapath=c/\n", "tmpdatapath=c/\r\n"):
        Path(".tmpdatapath").write_text(line)
        assert paths.scratch_folder() == Path("c")
    assert paths.scratch_folder("d/") == Path("d")
