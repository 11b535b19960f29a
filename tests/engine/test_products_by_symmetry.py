"""A survey with itself, and weights for each pair, against the direct sum."""

from pathlib import Path

import numpy as np
import pytest

import vsm
from direct import direct_sum
from support import assert_close, noise, survey_axes
from vsm import Geometry, Pairs, Resources, Shots
from vsm.engine import stacker
from vsm.redatuming.pair_stacking import PairBlock

AXES = survey_axes(83, 71, 13)
LAGS = range(-12, 13)


def spoiled(seed):
    """Traces of uneven strength, of which some are dead, as are one shot and one receiver."""
    rng = np.random.default_rng(seed)
    gains = rng.uniform(0.5, 2, AXES.shape[:2]) * (rng.random(AXES.shape[:2]) > 0.05)
    gains[7], gains[:, 40] = 0, 0
    return noise(AXES.shape, seed) * gains[..., None].astype(np.float32)


DATA, INCIDENT = spoiled(1), spoiled(2)
MASK = np.random.default_rng(3).random(AXES.shape[:2]) > 0.1
WEIGHTS = np.random.default_rng(4).uniform(0, 2, 83) * (np.arange(83) % 11 > 0)


def expected(incident, weights, mask=None, norm=""):
    """The sums under ``(source, shot, receiver)`` `weights`."""
    fields = [field * (1 if mask is None else mask[..., None]) for field in (incident, DATA)]
    sizes = [np.sqrt(np.mean(field**2, axis=-1, keepdims=True)) for field in fields]
    if "rms" in norm:
        fields = [f / np.where(size > 0, size, 1) for f, size in zip(fields, sizes, strict=True)]
    weights = weights * (sizes[0].swapaxes(0, 1) > 0) * (sizes[1][..., 0] > 0)
    fold = np.abs(weights).sum(axis=1)[..., None] if "fold" in norm else np.ones(1)
    return direct_sum(*fields, LAGS, weights) / np.where(fold > 0, fold, 1)


@pytest.mark.parametrize("megabytes", [None, 1.2, 0.4])
@pytest.mark.parametrize(
    ("weights", "mask", "norm"),
    [(np.ones(83), None, ""), (WEIGHTS, MASK, "rms,fold"), (WEIGHTS - 1, MASK, "fold")],
)
def test_a_survey_with_itself(weights, mask, norm, megabytes, monkeypatch):
    mirrored, mirror = [], stacker.mirror
    monkeypatch.setattr(stacker, "mirror", lambda *given: mirrored.append(mirror(*given)))
    options = {"lags": "both", "norm": norm or None, "resources": Resources(2, megabytes)}
    got = vsm.correlate(DATA, AXES, shots=Shots(weights=weights, mask=mask), **options)
    assert_close(got, expected(DATA, weights[:, None], mask, norm))
    assert bool(mirrored) == (megabytes != 0.4 and weights.min() >= 0)


def test_a_checkpoint_of_a_survey_with_itself_holds_whole_matrices(sh):
    vsm.write_rsf("in.rsf", DATA, AXES)
    sh("< in.rsf sfvscorr lags=both memsize=1.2 checkpoint=saved every=0 > out.rsf")
    assert_close(vsm.read_survey("out.rsf")[0], expected(DATA, 1.0))
    assert not Path("saved").exists()


def layout(kind):
    rng = np.random.default_rng(5)
    shots, receivers = np.zeros((83, 3)), np.zeros((71, 3))
    shots[:, 0], receivers[:, 0] = np.linspace(-93, 791, 83), 10.0 * np.arange(71)
    for stations in (shots, receivers):
        stations[:, 1] = {"crooked": 4, "area": 300}.get(kind, 0) * rng.normal(size=len(stations))
        if kind == "shuffled":
            rng.shuffle(stations)
    return Geometry(shots=shots, receivers=receivers)


def behind(geometry, degrees):
    """``(source, shot, receiver)``, by the difference of two azimuths."""
    shots, receivers = (xyz[:, 0] + 1j * xyz[:, 1] for xyz in (geometry.shots, geometry.receivers))
    incoming, outgoing = receivers[:, None] - shots, receivers - receivers[:, None]
    turn = np.angle(incoming[:, :, None] * outgoing[:, None].conj(), deg=True)
    return (np.abs(turn) <= degrees) & (outgoing != 0)[:, None]


@pytest.mark.parametrize("kind", ["straight", "shuffled", "crooked", "area"])
@pytest.mark.parametrize(
    ("incident", "megabytes", "limit"),
    [(INCIDENT, None, None), (None, 0.4, None), (INCIDENT, 0.7, 155)],
)
def test_endfire_on_any_layout(kind, incident, megabytes, limit, monkeypatch):
    single, add_rest = [], PairBlock._add_rest
    monkeypatch.setattr(PairBlock, "_add_rest", lambda *given: single.append(add_rest(*given)))
    geometry = layout(kind)
    got = vsm.correlate(
        DATA,
        AXES,
        incident=incident,
        geometry=geometry,
        lags="both",
        norm="rms,fold",
        pairs=Pairs(max_offset=limit, layout="receiver"),
        shots=Shots(weights=WEIGHTS, mask=MASK, endfire=15),
        resources=Resources(2, megabytes),
    )
    apart = np.linalg.norm(geometry.receivers - geometry.receivers[:, None], axis=-1)
    weights = behind(geometry, 15) * WEIGHTS[:, None] * (apart <= (limit or np.inf))[:, None]
    wanted = expected(DATA if incident is None else incident, weights, MASK, "rms,fold")
    assert_close(got, wanted)
    assert not got[~wanted.any(axis=-1)].any()
    if limit is megabytes is None:
        assert bool(single) == (kind in ("crooked", "area"))
