"""The methods give what the programs give, and can do what they can."""

import gc
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot

import vsm
from direct import direct_sum
from support import assert_close, noise, survey_axes

matplotlib.use("agg")
AXES = survey_axes(12, 6, 64)


@pytest.fixture
def pair(sh):
    vsm.write_rsf("a.rsf", noise(AXES.shape, 1), AXES)
    vsm.write_rsf("b.rsf", noise(AXES.shape, 2), AXES)
    return vsm.read("a.rsf"), vsm.read("b.rsf")


def test_soda_lakes_goes_from_segy_to_segy_as_with_tables_of_positions(sh, shared):
    tape = shared / "field" / "sodalakes.sgy"
    sh(f"sfvsread tape='{tape}' shots=1:40 sou=sou.rsf rec=rec.rsf > shots.rsf")
    sh("< shots.rsf sfvscorr sou=sou.rsf rec=rec.rsf norm=rms endfire=15 > vs.rsf")
    survey = vsm.read(tape, shots=range(1, 41))
    survey.vsm.correlate(norm="rms", endfire=15).vsm.write("vs.sgy")
    virtual, _, geometry = vsm.read_segy("vs.sgy")
    assert_close(virtual, vsm.read_rsf("vs.rsf")[0])
    np.testing.assert_allclose(geometry.shots, vsm.read_rsf("rec.rsf")[0], atol=1e-3)
    assert survey.shot_number.values.tolist() == list(range(1, 41))


@pytest.mark.parametrize(
    ("command", "method"),
    [
        (
            "sfvsgate vel=1500 depth=40 taper=0.01",
            lambda a, b: a.vsm.gate(vel=1500, depth=40, taper=0.01),
        ),
        (
            "sfvscorr incident=b.rsf sources=0,2,4 band=10,60 lags=both",
            lambda a, b: a.vsm.correlate(b, sources=[0, 2, 4], band=(10, 60), lags="both"),
        ),
        ("sfvscorr at=5 stack=n", lambda a, b: a.vsm.correlate(at=5, stack=False)),
        ("sfupdown vz=b.rsf scale=1e-6 wave=down", lambda a, b: a.vsm.updown(b, scale=1e-6)[1]),
        ("sfvsmdd down=b.rsf vel=1500 eps=0.1", lambda a, b: a.vsm.mdd(b, vel=1500, eps=0.1)),
        ("sfnrms base=b.rsf mode=gather", lambda a, b: a.vsm.nrms("b.rsf", mode="gather")),
        ("sfvsrotate y=b.rsf azimuth=30", lambda a, b: a.vsm.rotate(b.values, azimuth=[30] * 6)[0]),
        ("sfvskirch vel=2000 nz=8", lambda a, b: a.vsm.kirchhoff(2000, nz=8)),
    ],
)
@pytest.mark.filterwarnings("ignore::vsm.VsmWarning")
def test_a_method_gives_its_programs_file(sh, pair, command, method):
    before = [array.copy() for array in pair]
    sh(f"< a.rsf {command} > out.rsf")
    ours, theirs = method(*pair), vsm.read("out.rsf")
    xr.testing.assert_equal(ours.squeeze(drop=True), theirs.squeeze(drop=True))
    assert all(map(xr.DataArray.identical, pair, before))


def test_side_outputs_are_kept_or_written(pair):
    virtual = pair[0].vsm.correlate(maxoffset=10, pairs=True)
    assert virtual.vsm.outputs["pairs"].values[2].tolist() == [[2, 1], [2, 2], [2, 3]]
    gated = pair[0].vsm.gate(vel=1000, picked=Path("picks.rsf"))
    picks = vsm.read("picks.rsf")
    assert not gated.vsm.outputs
    assert_close(picks, abs(picks.shot - picks.receiver) / 1000)
    xr.testing.assert_equal(pair[0].vsm.gate(picks=picks.T), gated)


def test_tables_may_be_arrays_lists_or_data_frames(pair):
    a, weights = pair[0], np.arange(12.0)
    expected = direct_sum(a.values * weights[:, None, None], a.values, range(5))
    table = pd.DataFrame({"shot": np.arange(1, 13), "weight": weights})
    for given in (weights, weights.tolist(), xr.DataArray(weights, {"shot": a.shot}), table):
        assert_close(a.vsm.correlate(weights=given, maxlag=0.016), expected)


def test_traces_that_are_left_out_are_nan(pair):
    a, b = pair
    nrms = a.vsm.nrms(b, maxoffset=20)
    xr.testing.assert_equal(nrms.notnull(), abs(a.shot - a.receiver) <= 20)
    assert 130 < nrms.attrs["nrms"] < 150
    assert 100 < nrms.vsm.plot().images[0].get_clim()[1] < 200
    with pytest.raises(vsm.ParameterError, match='nan="zero"'):
        nrms.vsm.write("nrms.rsf")
    nrms.vsm.write("nrms.rsf", nan="zero")
    xr.testing.assert_equal(vsm.read("nrms.rsf"), nrms.fillna(0))


def test_progress_and_checkpoints(pair, capfd):
    quiet = pair[0].vsm.correlate(checkpoint="saved", every=0, memsize=50)
    assert not capfd.readouterr().err and not Path("saved").exists()
    assert_close(pair[0].vsm.correlate(verb=True), quiet)
    assert "12/12" in capfd.readouterr().err


def test_figures_come_back_as_axes(pair):
    a, b = pair
    left, right = a.vsm.plot(panels=[b], at3=[-5, 15], title=["One; two", "B"])
    assert (left.get_title("left"), right.get_title("left")) == ("(a) One; two", "(b) B")
    assert left.figure.number in pyplot.get_fignums()
    own = pyplot.subplots()[1]
    assert a.sel(shot=5).vsm.plot(over=b.sel(shot=5), ax=own) is own
    assert own.get_ylabel() == "Time (s)"
    a.vsm.plot(style="fk", plot="fk.png")
    assert Path("fk.png").read_bytes().startswith(b"\x89PNG")
    pyplot.close("all")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"maxlag": "1"}, "maxlag: must be a number, not '1'"),
        ({"taper": 2.5}, "taper: must be a whole number"),
        ({"stack": "n"}, "stack: must be True or False"),
        ({"lags": "all"}, "lags: must be one of causal, acausal"),
        ({"band": 30}, "band: must be a list"),
        ({"incident": 3}, "incident: must be a DataArray"),
        ({"max_lag": 1}, "did you mean maxlag"),
        ({"maxlag": -1}, "maxlag: must"),
        ({"maxlag": np.nan}, "maxlag: must be a finite"),
        ({"weights": [1, 2]}, "weights: holds 2 values"),
        ({"rec": [[0, 1], [2]]}, "rec: its rows"),
    ],
)
def test_a_bad_argument_is_named(pair, arguments, message):
    with pytest.raises(vsm.ParameterError, match=message):
        pair[0].vsm.correlate(**arguments)


def test_threads_may_call_methods_at_once(pair):
    results = {}

    def work(i):
        results[i] = pair[0].vsm.correlate(sources=[i], taper=i)

    threads = [threading.Thread(target=work, args=(i,)) for i in range(4)]
    for action in ("start", "join"):
        for thread in threads:
            getattr(thread, action)()
    for i in range(4):
        xr.testing.assert_equal(results[i], pair[0].vsm.correlate(sources=[i], taper=i))


@pytest.mark.parametrize("imports", ["vsm, xarray", "xarray, vsm"])
def test_the_accessor_is_there_in_either_order_of_imports(imports):
    code = f"import {imports}; print(xarray.DataArray([1.0]).vsm.outputs, vsm.__version__)"
    said = subprocess.check_output([sys.executable, "-W", "error", "-c", code], text=True)
    assert said.split() == ["{}", vsm.__version__]


def test_a_method_closes_the_files_that_it_is_given(pair):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResourceWarning)
        pair[0].vsm.nrms("b.rsf")
        gc.collect()
    assert not [each for each in caught if each.category is ResourceWarning]


@pytest.mark.parametrize("shots", [slice(None), 0])
def test_a_plain_mask_may_leave_out_samples(pair, shots):
    a, b = (each.isel(shot=shots) for each in pair)
    mask = np.broadcast_to(np.arange(64) < 20, a.shape)
    expected = vsm.nrms(a.values[..., :20], b.values[..., :20])
    assert float(a.vsm.nrms(b, mask=mask, mode="total")) == pytest.approx(expected, rel=1e-5)
