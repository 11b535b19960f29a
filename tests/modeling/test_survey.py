"""The short cuts that save runs give the same survey, and what cannot be modelled is refused."""

import gc
import pickle
import re
import tracemalloc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from support import assert_close
from vsm import Axis, Earth, Geometry, ParameterError, Resources, Scheme, VsmError, model_survey
from vsm.modeling.mesh import Mesh
from vsm.modeling.propagator import Propagator
from vsm.modeling.runs import simulate
from vsm.modeling.survey import Plan

pytest.importorskip("devito")

TIME, DEPTH, DISTANCE = Axis(70, -0.06, 0.004), Axis(28, 0, 5), Axis(41, 0, 5)
CHANNELS = [(s, c) for s in ("explosion", "fz", "fx") for c in ("p", "vz", "vx")]
GEOMETRY = Geometry([[22, 7], [170, 0]], [[150.5, 3], [60, 111]])


def rough(seed, elastic=True):
    """Every cell different, with a pond in one corner."""
    random = np.random.default_rng(seed)
    vp = random.uniform(2000, 3000, (DISTANCE.n, DEPTH.n))
    vs = elastic * vp * random.uniform(0.45, 0.6, vp.shape)
    vs[:20, :9] = 0
    return Earth(vp, DEPTH, DISTANCE, vs=vs, density=random.uniform(1000, 2500, vp.shape))


def runs(earth, geometry, channels):
    return Plan(earth, geometry, TIME, 25, channels, Scheme()).lay_out(10**6)


@pytest.mark.parametrize("elastic", [False, True])
def test_reciprocity_holds_for_every_channel(elastic):
    forward, backward = (
        model_survey(rough(0, elastic), GEOMETRY, TIME, 25, channels=CHANNELS, scheme=scheme)
        for scheme in (Scheme(reciprocity=False), Scheme(reciprocity=True))
    )
    for channel in CHANNELS:
        assert_close(backward[channel], forward[channel], 2e-5)


@pytest.mark.parametrize("reciprocity", [False, True])
def test_one_run_serves_every_shot_over_flat_layers(reciprocity):
    vp = np.tile(np.where(DEPTH.values > 60, 2800.0, 2000.0), (DISTANCE.n, 1))
    geometry = Geometry([[22, 17], [170, 17], [60, 17]], [[150.5, 33], [60, 111], [3, 111]])
    scheme = Scheme(step=8e-4, reciprocity=reciprocity)

    def survey():
        earth = Earth(vp, DEPTH, DISTANCE, vs=vp / 2)
        return model_survey(earth, geometry, TIME, 25, channels=CHANNELS, scheme=scheme)

    flat = survey()
    vp[20, -2] += 0.01
    for channel, shot_by_shot in survey().items():
        assert_close(flat[channel], shot_by_shot, 0.01)


def test_the_fewest_runs_are_chosen():
    many, few = [[x, 15] for x in range(0, 200, 10)], [[50, 100], [60, 100], [70, 100]]
    sources = [(source, "vx") for source in ("explosion", "fz", "fx")]
    assert len(runs(rough(0), Geometry(many, few), sources)) == 3
    assert len(runs(rough(0), Geometry(few, many), CHANNELS[:3])) == 3
    assert len(runs(Earth(2000, DEPTH, DISTANCE), Geometry(many, few), sources)) == 1


def test_threads_and_a_small_memory_change_nothing():
    earth = rough(1, elastic=False)
    geometry = Geometry([[22, 7], [170, 30]], [[x, 50] for x in range(200)])
    results = [
        model_survey(earth, geometry, TIME, 25, channels=CHANNELS[:2], resources=resources)
        for resources in (Resources(1), Resources(2), Resources(2, megabytes=1.5))
    ]
    for channel in CHANNELS[:2]:
        np.testing.assert_array_equal(results[1][channel], results[0][channel])
        assert_close(results[2][channel], results[0][channel], 1e-6)


@pytest.mark.parametrize("reciprocity", [False, True])
@pytest.mark.parametrize("flat", [False, True])
def test_every_trace_is_found_in_runs_of_a_few_points(flat, reciprocity):
    earth = Earth(2000, DEPTH, DISTANCE) if flat else rough(0)
    shots = np.array([[x, 10 + x % 20] for x in range(0, 70, 10)])
    receivers = np.array([[x, 50 + x % 2] for x in range(20, 75, 5)])
    channels = [("fz", "vz"), ("fz", "p"), ("explosion", "p")]
    scheme = Scheme(reciprocity=reciprocity)
    plan = Plan(earth, Geometry(shots, receivers), TIME, 25, channels, scheme)
    # In place of its samples, each trace says what it is.
    traces = np.array(
        [
            [run.kind == "p", component == "p", run.origin[1], z, x - run.origin[0]]
            for run in plan.lay_out(3)
            for component in run.components
            for x, z in run.points
        ]
    )
    for source, component in channels:
        kinds = [source == "explosion", component == "p"][:: -1 if reciprocity else 1]
        for k, (x, z) in enumerate(shots):
            found = plan.gather((source, component), k, traces.__getitem__, slice(2, None))
            for trace, (rx, rz) in zip(np.abs(found), receivers[2:], strict=True):
                depths = [z, rz][:: -1 if reciprocity else 1]
                assert trace.tolist() == [*kinds, *depths, abs(rx - x)]


def test_planning_holds_nothing_for_each_trace():
    line = [[x, 10] for x in range(1500)]
    plan = Plan(
        Earth(2000, DEPTH, Axis(1, 0, 5)), Geometry(line, line), TIME, 25, CHANNELS, Scheme()
    )
    tracemalloc.start()
    plan.lay_out(10**6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * len(line) ** 2


def test_a_large_grid_frees_the_one_before():
    mesh = Mesh(Earth(2000, Axis(500, 0, 5), Axis(500, 0, 5)), 25)
    Propagator(mesh)  # Devito may keep what it first sees
    gc.disable()
    try:
        field = weakref.ref(Propagator(mesh)._kernel._symbols["szz"])
        Propagator(mesh)
        assert field() is None
    finally:
        gc.enable()


def test_a_job_that_has_been_run_can_be_sent_to_a_worker():
    plan = Plan(rough(2), GEOMETRY, TIME, 25, CHANNELS[:1], Scheme())
    job, run = plan.job(), plan.lay_out(10)[0]
    here = simulate(job, run)
    np.testing.assert_array_equal(simulate(*pickle.loads(pickle.dumps((job, run)))), here)


@pytest.mark.parametrize("contrast", ["air", "rough"])
def test_the_chosen_step_stays_stable(contrast):
    """Under air, the textbook limit for the largest velocity is not enough."""
    vp, density = np.where(DEPTH.values < 30, [[340], [1.2]], [[2500], [2000]])
    earth = rough(3) if contrast == "rough" else Earth(vp, DEPTH, DISTANCE, density=density)
    waves, points = Propagator(Mesh(earth, 25)), np.array([[90.0, 42.0], [10.0, 12.0]])
    inject, sample, heard = waves.injector("vz", points), waves.sampler("vz", points), []
    for amplitude in np.append(np.diff(np.hanning(60)), np.zeros(4000)):
        inject(np.full(2, amplitude))
        waves.advance()
        heard.append(np.abs(sample()).max())
    assert max(heard[-1000:]) < 0.3 * max(heard[:1000])


def test_fine_layers_do_not_make_the_edges_unstable():
    depth = Axis(60, 0, 3)
    vp, vs = np.where(depth.values % 30 < 15, [[1600], [500]], [[4000], [2300]])
    earth, geometry = Earth(vp, depth, Axis(1, 0, 3), vs=vs), Geometry([0, 10], [5, 80])
    plan = Plan(earth, geometry, Axis(400, -0.06, 0.004), 25, [("fz", "vz")], Scheme())
    job, (run,) = plan.job(), plan.lay_out(1)
    trace = np.abs(simulate(job, run)[0])
    assert trace[300:].max() < 0.2 * trace[:100].max()
    undamped = replace(job, mesh=Mesh(earth, 25))
    with pytest.raises(VsmError, match="waves grow in the absorbing edges"):
        simulate(undamped, replace(run, points=np.array([[0.0, 80.0]])))


def test_an_unstable_step_is_refused_with_one_that_works():
    earth = Earth(2000, DEPTH, DISTANCE)
    with pytest.raises(ParameterError, match="unstable") as refusal:
        model_survey(earth, GEOMETRY, TIME, 25, scheme=Scheme(step=0.0014))
    advice = float(re.findall(r"at most (\S+) s", str(refusal.value))[0])
    assert 0.5 * 5 / 2000 < advice < 0.5253 * 5 / 2000
    model_survey(earth, GEOMETRY, TIME, 25, scheme=Scheme(step=advice))


def test_a_dispersive_grid_is_refused_with_what_would_do():
    earth = Earth(2000, DEPTH, DISTANCE, vs=np.where(DEPTH.values > 50, 400, 0))
    with pytest.raises(ParameterError, match=r"refine=3, a step of at most 2\.41.* 0\.48"):
        model_survey(earth, GEOMETRY, TIME, 25)
    Plan(earth, GEOMETRY, TIME, 25, CHANNELS, Scheme(refine=3))
    Plan(earth, GEOMETRY, TIME, 25 * 0.48, CHANNELS, Scheme())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vp": 0}, "vp: must be positive"),
        ({"vs": 1900}, "vs: must be below"),
        ({"vs": -1}, "vs: must not be negative"),
        ({"density": np.zeros(DEPTH.n)}, "density: must be positive"),
        ({"vs": np.zeros((DEPTH.n, DISTANCE.n))}, "vs: has shape"),
        ({"vp": np.nan}, "vp: holds nan"),
    ],
)
def test_a_senseless_earth_is_refused(change, message):
    with pytest.raises(ParameterError, match=message):
        Earth(**{"vp": 2000, "depth": DEPTH, "distance": DISTANCE} | change)
