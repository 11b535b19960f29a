"""Deconvolution on arrays as they are: with gaps, too few shots, or too few receivers."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import land
import vsm
from support import assert_close, noise, survey_axes
from vsm import Axis, Geometry, Inversion, Pairs, Resources, Shots, VsmWarning

mdd = vsm.deconvolve_multidimensional


def fields(axes):
    return noise(axes.shape, 1), noise(axes.shape, 2), axes


@pytest.mark.parametrize("layout", ["offset", "list", "receiver"])
@pytest.mark.parametrize("megabytes", [0.06, 100])
def test_a_largest_offset_keeps_the_same_traces(layout, megabytes, tmp_path):
    survey = fields(survey_axes(12, 6, 40))
    whole, pairs = mdd(*survey), Pairs([4, 0], 10, layout)
    got = mdd(*survey, pairs=pairs, resources=Resources(megabytes=megabytes, scratch=tmp_path))
    assert got.shape == vsm.virtual_axes(survey[2], pairs=pairs).shape
    assert_close(got[got.any(axis=-1)], whole[[4, 4, 4, 0, 0], [3, 4, 5, 0, 1]], 1e-4)
    assert got[1, 0].any() == (layout != "offset")


def test_too_few_shots_are_reported():
    with pytest.warns(VsmWarning, match="2 shots cannot determine the response of 40"):
        mdd(*fields(survey_axes(2, 40, 40)), inversion=Inversion(3000), wavelet=20)
    up, down, axes = fields(survey_axes(12, 6, 40))
    blows = Geometry([[10 * (k // 4), 0] for k in range(12)], [[10 * i, 50] for i in range(6)])
    for live, options in (
        (np.arange(12) < 3, {}),
        (np.ones(12), {"shots": Shots(weights=np.arange(12) < 3)}),
        (np.ones(12), {"geometry": blows}),
    ):
        with pytest.warns(VsmWarning, match="3 shots cannot"):
            mdd(up * live[:, None, None], down * live[:, None, None], axes, **options)


def test_a_finely_sampled_line_needs_fewer_shots_than_receivers():
    with warnings.catch_warnings(action="error"):
        mdd(*fields(survey_axes(10, 20, 40, spacing=2)), inversion=Inversion(2000), wavelet=20)


@pytest.mark.parametrize("velocity", [None, 1500])
def test_sparse_nodes_are_sent_to_up_down_deconvolution(velocity):
    axes = replace(survey_axes(20, 6, 40, dt=0.008), receiver=Axis(6, label="Receiver number"))
    nodes = [(x, y, 330) for y in (0, 300) for x in (0, 150, 300)]
    geometry = Geometry(500 * noise((20, 3)), nodes)
    with pytest.warns(VsmWarning, match="too sparse.* every 150 m .*sfvsudd"):
        mdd(*fields(axes), geometry=geometry, inversion=Inversion(velocity), wavelet=15)


def test_without_a_line_a_mask_takes_whole_shots_and_receivers():
    up, down, axes = fields(survey_axes(40, 5, 40))
    mask = np.ones((40, 5), bool)
    mask[7, 1] = mask[:, 3] = False
    whole = (mask | (np.arange(5) == 3)).all(axis=1)[:, None, None] & mask[..., None]
    expected = mdd(up * whole, down * whole, axes)
    up[~mask] = down[~mask] = 1000 * noise((41, 40))
    assert_close(mdd(up, down, axes, shots=Shots(mask=mask)), expected, 1e-4)


def test_masked_traces_of_the_land_survey_are_predicted(shared):
    up, down, axes = land.separated()
    mask = np.random.default_rng(0).random(axes.shape[:2]) > 0.05
    broken = [np.where(mask[..., None], x, 30 * x.std() * noise(x.shape)) for x in (up, down)]
    options = {"inversion": Inversion(land.VELOCITY), "shots": Shots(land.TAPER, mask=mask)}
    with warnings.catch_warnings(action="error"):
        assert land.match(mdd(*broken, axes, wavelet=30, **options)) >= 0.99
