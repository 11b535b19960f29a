"""Totals that mean little say so, and what was not compared can be told from a perfect match."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import vsm
from support import assert_close, noise, survey_axes
from vsm import Pairs, Selection, Shots, VsmWarning
from vsm.timelapse.repeatability import Comparison
from vsm.timelapse.selection import Region, pairs_left_by

AXES = survey_axes(3, 40, 200)


def pair():
    base = noise(AXES.shape)
    return base + 0.1 * noise(AXES.shape, 1), base


@pytest.mark.parametrize("fault", ["loud", "loud in one", "reversed", "loud and repeating"])
def test_a_channel_that_decides_the_total_is_named(fault):
    monitor, base = pair()
    hum = 1000 * noise((2, 3, 200), 2)
    monitor[:, 17], base[:, 17] = {
        "loud": hum,
        "loud in one": (hum[0], base[:, 17]),
        "reversed": (-monitor[:, 17], base[:, 17]),
        "loud and repeating": (hum[0], hum[0]),
    }[fault]
    with pytest.warns(VsmWarning, match=r"3 of 120 traces decide .* Receiver -25,.* of 10\.0%"):
        vsm.nrms(monitor, base, AXES)


def test_decay_with_offset_and_a_local_change_are_no_fault():
    base = noise(AXES.shape) / (1 + np.abs(np.arange(40) - 20))[:, None] ** 1.5
    changed = base.copy()
    changed[:, 20] *= 1.3
    with warnings.catch_warnings(action="error"):
        vsm.nrms(base + 0.02 * noise(AXES.shape, 1), base, AXES)
        vsm.nrms(changed, base, AXES)


def test_silence_and_constant_offsets_do_not_pass_for_good_repeats():
    monitor, base = pair()
    with pytest.warns(VsmWarning, match="nothing was measured"):
        vsm.nrms(0 * monitor, 0 * base)
    with pytest.warns(VsmWarning, match="constant offsets hold 96%"):
        vsm.nrms(monitor + 5, base + 5)


def test_live_leaves_out_what_either_survey_lacks():
    monitor, base = pair()
    expected = vsm.nrms(monitor[:, 2:], base[:, 2:])
    monitor[:, 0] = base[:, 1] = 0
    assert vsm.nrms(monitor, base, AXES, within=Selection(live=True)) == pytest.approx(expected)


@pytest.mark.parametrize("measure", ["nrms", "predictability"])
@pytest.mark.parametrize("mode", ["trace", "gather", "window"])
def test_what_is_not_compared_is_blank(measure, mode):
    monitor, base = pair()
    monitor[:, 5] = base[:, 5] = monitor[1] = base[1] = 0
    within = Selection(time=(0.04, None), shots=(None, 0), mask=np.tile(np.arange(40) != 7, (3, 1)))
    comparison = Comparison(Region(within, AXES), measure, mode)
    comparison.blank = np.nan
    values = comparison(slice(None), [monitor, base])[0]
    compared = np.zeros(AXES.shape, bool)
    compared[0, ~np.isin(np.arange(40), [5, 7]), 10:] = True
    compared = compared.any(axis={"trace": 2, "gather": (1, 2), "window": ()}[mode])
    assert np.array_equal(np.isfinite(values), compared)
    zeros = vsm.repeatability(monitor, base, AXES, measure=measure, mode=mode, within=within)
    assert_close(values[compared], zeros[compared])


@pytest.mark.parametrize("pairs", [Pairs(), Pairs([1, 3]), Pairs(max_offset=20)])
def test_a_surveys_mask_leaves_the_pairs_that_correlation_leaves(pairs):
    axes = survey_axes(2, 7, 20)
    mask = noise((2, 7), 5) > -0.3
    virtual = vsm.correlate(noise(axes.shape), axes, pairs=pairs, shots=Shots(mask=mask))
    left = pairs_left_by(mask, axes.receiver, vsm.virtual_axes(axes, pairs=pairs))
    assert np.array_equal(left, virtual.any(axis=-1)) and not left.all()


def test_sfnrms_takes_the_mask_of_the_survey(sh):
    axes = survey_axes(2, 40, 200)
    virtual = replace(vsm.virtual_axes(axes), shot=vsm.virtual_axes(axes).shot[:3])
    monitor, base = pair()
    expected = vsm.nrms(monitor[::2, np.arange(40) != 1], base[::2, np.arange(40) != 1])
    monitor[1] = monitor[:, 1] = 1000
    vsm.write_rsf("m.rsf", monitor, virtual)
    vsm.write_rsf("b.rsf", base, virtual)
    vsm.write_rsf("mask.rsf", np.tile(np.arange(40) != 1, (2, 1)) * 1.0, [axes.receiver, axes.shot])
    assert f"NRMS {expected:.2f}%" in sh("< m.rsf sfnrms base=b.rsf mask=mask.rsf > n.rsf").stderr
