"""The cores refuse, or warn of, what the programs do: both come through the same checks."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vsm
from support import assert_close, noise, survey_axes
from vsm import Axis, Geometry, ParameterError, VsmWarning
from vsm.survey.kinds import Kind

LINE = survey_axes(8, 14, 64)
COUNTED = replace(
    LINE, receiver=Axis(14, 1, 1, "Receiver number"), shot=Axis(8, 1, 1, "Shot number")
)
BINNED = replace(LINE, receiver=Axis(14, 1, 1, "Trace"), shot=Axis(8, 1, 1))
CUBE = noise(LINE.shape)
GRID = vsm.Grid(Axis(5, 0, 10), Axis(5, 0, 10))
NEED_LENGTHS = {
    "endfire": lambda a, g: vsm.correlate(CUBE, a, shots=vsm.Shots(endfire=15), geometry=g),
    "aperture": lambda a, g: vsm.correlate(CUBE, a, shots=vsm.Shots(aperture=25), geometry=g),
    "max_offset": lambda a, g: vsm.correlate(CUBE, a, pairs=vsm.Pairs(max_offset=25), geometry=g),
    "separate": lambda a, g: vsm.separate(CUBE, CUBE[::-1] / 1.5e6, a, geometry=g)[0],
    "source": lambda a, g: vsm.deconvolve_source(CUBE, a, geometry=g),
    "nrms": lambda a, g: vsm.repeatability(
        CUBE, CUBE[::-1], a, within=vsm.Selection(offset=(0, 25), geometry=g)
    ),
    "kirchhoff": lambda a, g: vsm.kirchhoff(CUBE, a, 2000, GRID, geometry=g),
    "common": lambda a, g: vsm.common_traces(CUBE, a, CUBE, a, geometry=g, base_geometry=g).base,
}


@pytest.mark.parametrize("axes", [COUNTED, BINNED], ids=["numbered", "sfintbin"])
@pytest.mark.parametrize("name", NEED_LENGTHS)
def test_numbers_are_no_lengths_until_there_are_positions(name, axes):
    with pytest.raises(ParameterError, match=r"geometry\.(shots|receivers): is needed"):
        NEED_LENGTHS[name](axes, None)
    assert_close(NEED_LENGTHS[name](axes, Geometry.from_axes(LINE)), NEED_LENGTHS[name](LINE, None))


def test_a_moving_spread_is_not_correlated():
    moving = replace(LINE, receiver=replace(LINE.receiver, label="Offset"))
    with pytest.raises(ParameterError, match="axis 2 is offset"):
        vsm.correlate(CUBE, moving)
    with pytest.raises(ParameterError, match="axis 2 is offset"):
        vsm.deconvolve_multidimensional(CUBE, CUBE, moving)


def test_units_are_checked():
    with pytest.warns(VsmWarning, match="in ms"):
        vsm.correlate(CUBE, replace(LINE, time=Axis(64, 0, 4, "Time", "ms")))
    in_km = replace(LINE, receiver=Axis(14, -0.065, 0.01, "Receiver", "km"))
    with pytest.warns(VsmWarning, match="taken as km/s"):
        vsm.separate(CUBE, CUBE / 1.5e9, in_km, velocity=1500)
    within = vsm.correlate(CUBE, in_km, shots=vsm.Shots(aperture=0.025))
    assert_close(within, NEED_LENGTHS["aperture"](LINE, None))


@pytest.mark.parametrize(
    ("axis", "counts"),
    [
        (Axis(5, 1, 1, "Channel"), True),
        (Axis(5, 1, 1, "FFID"), True),
        (Axis(5, 1, 1, "Shot #"), True),
        (Axis(5, 1, 1, "Channel", "m"), False),
        (Axis(5, 0, 10, "Trace"), False),
        (Axis(5, 0, 1, "Receiver"), False),
    ],
)
def test_what_counts(axis, counts):
    assert (Kind.NUMBER in axis.kind) == counts


def test_a_cube_from_sfintbin_needs_its_spacing_and_sfput_gives_it(sh):
    def history(program, words):
        for name in ("p.rsf", "vz.rsf"):
            with Path(name).open("a") as header:
                header.write(f"4.3\t{program}\there:\tme@host\tMon\n\n\t{words}\n")

    vsm.write_rsf("p.rsf", CUBE, BINNED)
    vsm.write_rsf("vz.rsf", CUBE[::-1] / 1.5e6, BINNED)
    history("sfintbin", "d2=1 d3=1")
    for program, words in (("sfwindow", "d2=2"), ("sfput", "label2=Receiver")):
        history(program, words)
        sh.fails("< p.rsf sfupdown vz=vz.rsf > up.rsf", "rec: is needed")
    history("sfput", "o2=0 d2=10")
    sh("< p.rsf sfupdown vz=vz.rsf > up.rsf")
    assert_close(vsm.read_rsf("up.rsf")[0], NEED_LENGTHS["separate"](LINE, None))


def test_a_diagonal_line_on_the_map_is_migrated_along_itself():
    def turned(axis):
        on_map = np.outer(axis.values, [0.6, 0.8, 0]) + np.array([450_000, 6_700_000, 0])
        return replace(axis, stations=vsm.Stations(on_map, unit="m"))

    diagonal = replace(LINE, receiver=turned(LINE.receiver), shot=turned(LINE.shot))
    assert_close(NEED_LENGTHS["kirchhoff"](diagonal, None), NEED_LENGTHS["kirchhoff"](LINE, None))
