"""A killed run resumes with the same answer, and only from its own checkpoint."""

import json
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import vsm
from direct import direct_sum
from support import Shell, assert_close, environment, noise, survey_axes

AXES = survey_axes(1200, 8, 64)
UP, DOWN = noise(AXES.shape, 1), noise(AXES.shape, 2)
OPTIONS = "checkpoint=saved memsize=0.1"
COMMANDS = {
    "sfvscorr": "< up.rsf sfvscorr incident=down.rsf",
    "sfvsmdd": "< up.rsf sfvsmdd down=down.rsf vel=3000",
}


@pytest.fixture(scope="module", params=COMMANDS)
def killed(request, tmp_path_factory):
    """A command, and the folder in which it was killed after its first save."""
    folder = tmp_path_factory.mktemp("killed")
    vsm.write_rsf(folder / "up.rsf", UP, AXES)
    vsm.write_rsf(folder / "down.rsf", DOWN, AXES)
    command = ["bash", "-c", f"exec {COMMANDS[request.param]} {OPTIONS} every=0 > out.rsf"]
    with subprocess.Popen(command, cwd=folder, env=environment()) as process:
        while not list(folder.glob("saved/*.sums")):
            assert process.poll() is None
            time.sleep(0.002)
        process.kill()
    assert (folder / "out.rsf").stat().st_size == 0
    Shell(folder)(f"{COMMANDS[request.param]} memsize=0.1 > whole.rsf")
    return f"{COMMANDS[request.param]} {OPTIONS}", folder


@pytest.fixture
def command(sh, killed):
    shutil.copytree(killed[1], ".", dirs_exist_ok=True)
    return killed[0]


@pytest.mark.parametrize("memory", ["", "memsize=50 nthreads=1"])
def test_a_resumed_run_gives_the_same_answer(sh, command, memory):
    sh(f"{command} {memory} > out.rsf")
    assert_close(vsm.read_survey("out.rsf")[0], vsm.read_survey("whole.rsf")[0])
    assert not Path("saved").exists() and not list(Path().glob(".vsm-*.part"))


@pytest.mark.parametrize("damage", ["bits", "the name", "the manifest"])
def test_damaged_sums_are_refused_and_the_cure_works(sh, command, damage):
    saved = max(Path("saved").glob("*.sums"), key=lambda path: int(path.stem.split("-")[-1]))
    content = bytearray(saved.read_bytes())
    if damage == "the name":
        start, _, reached = saved.stem.rpartition("-")
        for each in Path("saved").glob(f"{start}-*"):
            each.unlink()
        saved = saved.with_name(f"{start}-{int(reached) - 1}.sums")
    elif damage == "the manifest":
        manifest = Path("saved/checkpoint.json")
        manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"lanes": 2}))
    else:
        content[102:160] = [b ^ 1 for b in content[102:160]]
    saved.write_bytes(content)
    said = sh.run(f"{command} > out.rsf").stderr
    assert ".sums: is damaged" in said and Path("out.rsf").stat().st_size == 0
    sh(f"rm saved/*.sums; {command} > out.rsf")
    assert_close(vsm.read_survey("out.rsf")[0], vsm.read_survey("whole.rsf")[0])


def test_another_run_is_refused_and_the_checkpoint_kept(sh, command):
    for debris in Path().glob(".vsm-*"):
        debris.unlink()
    before = {path: path.read_bytes() for path in Path("saved").iterdir()}
    sh.fails(f"{command} taper=1 > out.rsf", "checkpoint=saved", "other parameters")
    changed = UP.copy()
    changed[-1, -1, -1] += 1
    vsm.write_rsf("up.rsf", changed, AXES)
    sh.fails(f"{command} > out.rsf", "checkpoint=saved", "other input")
    assert before == {path: path.read_bytes() for path in Path("saved").iterdir()}


def test_a_damaged_or_newer_checkpoint_is_refused(sh, command):
    for saved in Path("saved").glob("*.sums"):
        saved.write_bytes(saved.read_bytes()[:-8])
    sh.fails(f"{command} > out.rsf", "damaged")
    manifest = Path("saved/checkpoint.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format": 3}))
    sh.fails(f"{command} > out.rsf", "format 3")
    manifest.write_text("[")
    sh.fails(f"{command} > out.rsf", "damaged")


def test_a_checkpoint_of_format_1_resumes(sh):
    """The stored one has shots 0 and 1 of four. Later releases must go on reading it."""
    cube = (np.arange(4 * 2 * 5).reshape(4, 2, 5) % 7 - 3).astype("f4")
    vsm.write_rsf("in.rsf", cube, survey_axes(4, 2, 5))
    shutil.copytree(Path(__file__).with_name("checkpoint-1"), "saved")
    assert "no checksums" in sh("< in.rsf sfvscorr checkpoint=saved > out.rsf").stderr
    assert_close(vsm.read_survey("out.rsf")[0], direct_sum(cube, cube, range(5)))
    # Its sums are really used: with zeros in their place, the last two shots are left.
    shutil.copytree(Path(__file__).with_name("checkpoint-1"), "saved")
    (saved,) = Path("saved").glob("*.sums")
    saved.write_bytes(bytes(saved.stat().st_size))
    sh("< in.rsf sfvscorr checkpoint=saved > out.rsf")
    assert_close(vsm.read_survey("out.rsf")[0], direct_sum(cube[2:], cube[2:], range(5)))
