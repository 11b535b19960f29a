import numpy as np
import pytest

import vsm
from support import assert_close
from vsm import Axis

pytest.importorskip("devito")

DEPTH, DISTANCE = Axis(28, 0, 5, "Depth", "m"), Axis(41, 100, 5, "Distance", "m")
VP = np.random.default_rng(0).uniform(2000, 2500, (DISTANCE.n, DEPTH.n)).astype(np.float32)
SURVEY = "ns=5 s0=110 ds=40 sz=7 nr=2 r0=180 dr=25 rz=101"
MODEL = f"sfvsmodel < vp.rsf nt=60 dt=0.004 freq=25 {SURVEY}"
GEOMETRY = vsm.Geometry([[x, 7] for x in range(110, 271, 40)], [[180, 101], [205, 101]])


@pytest.fixture(autouse=True)
def model(sh):
    for name, values in (("vp", VP), ("vs", VP / 2), ("rho", VP - 300)):
        vsm.write_rsf(f"{name}.rsf", values, (DEPTH, DISTANCE))


def test_each_output_holds_its_channel(sh):
    sh(f"{MODEL} vs=vs.rsf den=rho.rsf t0=-0.04 record=vz p=p.rsf fx_vz=x.rsf > vz.rsf")
    earth = vsm.Earth(VP, DEPTH, DISTANCE, vs=VP / 2, density=VP - 300)
    files = {("explosion", "vz"): "vz.rsf", ("explosion", "p"): "p.rsf", ("fx", "vz"): "x.rsf"}
    time = Axis(60, -0.04, 0.004, "Time", "s")
    for channel, true in vsm.model_survey(earth, GEOMETRY, time, 25, channels=list(files)).items():
        data, axes = vsm.read_survey(files[channel])
        assert_close(data, true)
        assert axes == vsm.Axes(
            time, Axis(2, 180, 25, "Receiver", "m"), Axis(5, 110, 40, "Shot", "m")
        )


def test_tables_a_wavelet_and_one_column(sh):
    vsm.write_rsf("column.rsf", VP[0], [DEPTH])
    vsm.write_rsf("sou.rsf", [[-300.0, 7], [-250, 7]])
    vsm.write_rsf("rec.rsf", [[0.0, 50], [0, 90]])
    wavelet = vsm.Wavelet.ricker(25, 0.002)
    vsm.write_rsf("w.rsf", wavelet.samples, [wavelet.time])
    sh("sfvsmodel < column.rsf sou=sou.rsf rec=rec.rsf wavelet=w.rsf nt=60 dt=0.004 > p.rsf")
    data, axes = vsm.read_survey("p.rsf")
    assert (axes.shot, axes.receiver.label) == (Axis(2, -300, 50, "Shot", "m"), "Receiver number")
    geometry = vsm.Geometry([[-300, 7], [-250, 7]], [[0, 50], [0, 90]])
    true = vsm.model_survey(vsm.Earth(VP[0], DEPTH, Axis(1, 0, 5)), geometry, axes.time, 25)
    assert_close(data, true["explosion", "p"], 1e-3)


def test_workers_give_the_same_survey(sh):
    pytest.importorskip("distributed")
    sh(f"{MODEL} workers=2 > p.rsf")
    true = vsm.model_survey(vsm.Earth(VP, DEPTH, DISTANCE), GEOMETRY, Axis(60, 0, 0.004), 25)
    assert_close(vsm.read_survey("p.rsf")[0], true["explosion", "p"])


def test_a_dry_run_counts_the_runs(sh):
    assert "2 reciprocal runs" in sh(f"{MODEL} --dryrun=y > p.rsf").stderr


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("freq=50 vs=vs.rsf", ("vp.rsf", "dispersive", "refine=2")),
        ("step=0.002", ("step=0.002", "unstable", "at most")),
        ("dt=0.01", ("dt=0.01", "alias", "0.009")),
        ("t0=-1e7", ("too many steps",)),
        ("rz=140", ("receivers", "z=140", "outside")),
        ("s0=50", ("shots", "x=50", "outside")),
        ("vs=vp.rsf", ("vs=vp.rsf", "below 0.866")),
        ("source=airgun", ("source=airgun", "explosion")),
        ("sou=vp.rsf", ("ns", "no effect")),
        ("memsize=0.1", ("memsize=0.1", "too little")),
    ],
)
def test_refusals(sh, change, words):
    sh.fails(f"{MODEL} {change} > p.rsf", *words)


def test_full_scratch_space_is_named(sh):
    sh(f"{MODEL} > p.rsf")  # so that Devito has nothing left to write
    sh.fails(f"ulimit -f 1; {MODEL} > /dev/null", "scratch space", "File too large")


def test_without_devito(sh, tmp_path):
    (tmp_path / "devito.py").write_text("raise ModuleNotFoundError('devito')")
    sh.fails(f"PYTHONPATH=.:$PYTHONPATH {MODEL} > p.rsf", "need Devito")


def test_without_a_compiler(sh, tmp_path):
    command = f"PATH=$(dirname $(which sfvsmodel)) {MODEL} > p.rsf"
    sh.fails(command, "C compiler", TMPDIR=str(tmp_path))  # where Devito has compiled nothing yet
