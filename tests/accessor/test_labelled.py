"""Stations stay with their traces through whatever xarray does, and in arrays that users make."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import vsm
from support import assert_close, noise
from vsm import Axes, Axis, Stations

pytestmark = pytest.mark.filterwarnings("error:the result is all zeros")
RNG = np.random.default_rng(5)
SHOTS = RNG.uniform(0, 300, (14, 3)).round(2) + np.array([450_000, 6_700_000, 0])
RECEIVERS = RNG.uniform(0, 300, (7, 3)).round(2) + np.array([450_000, 6_700_000, 0])
AXES = Axes(
    Axis(40, 0, 0.004, "Time", "s"),
    Axis(7, 1, 1, "Receiver number", stations=Stations(RECEIVERS, np.arange(1, 8), "m")),
    Axis(14, 101, 1, "Shot number", stations=Stations(SHOTS, np.arange(101, 115), "m")),
)
CUBE = noise(AXES.shape)


@pytest.fixture
def survey(sh):
    vsm.write_rsf("survey.rsf", CUBE, AXES)
    return vsm.read("survey.rsf")


def expected(shots=slice(None), receivers=slice(None)):
    """Virtual sources from the NumPy core, with the positions given by hand."""
    cube = CUBE[shots][:, receivers]
    axes = Axes(AXES.time, Axis(cube.shape[1]), Axis(len(cube)))
    geometry = vsm.Geometry(SHOTS[shots], RECEIVERS[receivers])
    return vsm.correlate(cube, axes, shots=vsm.Shots(endfire=89), geometry=geometry)


def through_netcdf(array):
    array.to_netcdf("survey.nc")
    return xr.load_dataarray("survey.nc")


def through_zarr(array):
    array.to_zarr("survey.zarr", consolidated=False)
    return xr.open_dataarray("survey.zarr", engine="zarr", consolidated=False)


@pytest.mark.parametrize(
    "change",
    [
        lambda a: a.transpose("time", "shot", "receiver"),
        lambda a: (2 * a - a).astype(float),
        lambda a: a.rename(receiver="channel"),
        lambda a: a.drop_attrs(),
        lambda a: a.chunk(shot=3),
        lambda a: a.assign_coords(
            time=a.time.copy(data=a.time.values * 1e3).assign_attrs(units="ms")
        ),
        through_netcdf,
        through_zarr,
    ],
)
def test_what_keeps_the_samples_keeps_the_result(survey, change):
    virtual = change(survey).vsm.correlate(endfire=89)
    assert_close(virtual, expected())
    np.testing.assert_array_equal(virtual.source_y, RECEIVERS[:, 1])


@pytest.mark.parametrize(
    ("shots", "receivers"),
    [(slice(2, None, 3), slice(None, None, -1)), ([9, 0, 3, 4], [0, 1, 5]), ([3], [6, 2, 3, 0, 1])],
)
def test_a_selection_takes_its_stations_along(survey, shots, receivers):
    part = survey.isel(shot=shots, receiver=receivers)
    virtual = part.vsm.correlate(endfire=89)
    assert_close(virtual, expected(shots, receivers))
    np.testing.assert_array_equal(virtual.source, part.receiver)
    np.testing.assert_array_equal(virtual.source_x, RECEIVERS[receivers, 0])
    xr.testing.assert_equal(part.vsm.gate(tmin=0), part)


def test_coordinates_choose_sources_on_an_uneven_selection(survey):
    virtual = survey.sel(receiver=[1, 3, 7]).vsm.correlate(endfire=89, at=7)
    assert_close(virtual, expected(receivers=[0, 2, 6])[2:])
    assert virtual.source.values.tolist() == [7]


@pytest.mark.parametrize("chosen", [{"shot": 105}, {"receiver": 3}, {"shot": 101, "receiver": 7}])
def test_a_gather_or_a_trace_knows_where_it_is(survey, chosen):
    gated = survey.sel(chosen).vsm.gate(vel=3000, after=0.02, picked=True)
    xr.testing.assert_equal(gated, survey.vsm.gate(vel=3000, after=0.02).sel(chosen))
    times = np.linalg.norm(SHOTS[:, None] - RECEIVERS, axis=2) / 3000
    truth = xr.DataArray(times, {"shot": survey.shot, "receiver": survey.receiver}).sel(chosen)
    assert_close(gated.vsm.outputs["picked"], truth)


def test_a_list_of_neighbours_has_each_traces_receiver(survey):
    virtual = survey.vsm.correlate(maxoffset=200, layout="list")
    apart = np.sqrt(sum((virtual[f"receiver_{c}"] - virtual[f"source_{c}"]) ** 2 for c in "xyz"))
    truth = np.linalg.norm(RECEIVERS[:, None] - RECEIVERS, axis=2)
    assert_close(apart.sum("neighbour"), (truth * (truth <= 200)).sum(axis=1))
    some = through_netcdf(virtual).isel(source=[5, 1, 2]).T
    near = some.vsm.nrms(2 * some, minoffset=1, maxoffset=150).notnull()
    np.testing.assert_array_equal(near, ((apart > 1) & (apart <= 150)).isel(source=[5, 1, 2]))


def test_positions_that_arithmetic_dropped_are_missed_by_name(survey):
    moved = survey.assign_coords(shot_y=survey.shot_y + 0.5)
    with pytest.raises(vsm.ParameterError, match=r"sou: is needed.*xarray dropped"):
        (survey - moved / 2).vsm.correlate(endfire=89)


def test_an_array_of_the_users_own():
    time = np.arange(40) * 0.004
    places = {f"s{c}": ("shot", SHOTS[:, i]) for i, c in enumerate("xyz")}
    places |= {f"g{c}": ("channel", RECEIVERS[:, i]) for i, c in enumerate("xyz")}
    own = xr.DataArray(CUBE, {"t": time, **places}, ("shot", "channel", "t"))
    virtual = own.vsm.correlate(endfire=89)
    assert virtual.dims == ("source", "channel", "lag")
    assert_close(virtual, expected())


def test_uneven_coordinates_are_positions_on_a_line():
    x, shots = np.array([0, 13, 21, 47, 52, 80, 99.0]), np.linspace(-60, 200, 14)
    own = xr.DataArray(CUBE, {"source": shots, "receiver": x, "time": np.arange(40) * 0.004})
    picks = own.vsm.gate(vel=1000, picked=True).vsm.outputs["picked"]
    assert_close(picks, abs(x - shots[:, None]) / 1000)
    assert picks.dims == ("source", "receiver")
    virtual = own.rename(source="shot").vsm.correlate()
    assert virtual.source.values.tolist() == x.tolist()
    again = virtual.vsm.gate(vel=1000, picked=True).vsm.outputs["picked"]
    assert_close(again, abs(x - x[:, None]) / 1000)


def test_counts_are_not_taken_for_metres():
    own = xr.DataArray(CUBE, {"time": np.arange(40) * 0.004}, ("shot", "receiver", "time"))
    for counted in (own, own.assign_coords(shot=range(1, 15), receiver=range(1, 8))):
        with pytest.raises(vsm.ParameterError, match="sou: is needed for endfire"):
            counted.vsm.correlate(endfire=15)
    assert_close(own.vsm.correlate(endfire=89, sou=SHOTS, rec=RECEIVERS), expected())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda a: a.isel(time=[0, 1, 5]), "time coordinate must be evenly spaced"),
        (lambda a: a.drop_vars("time"), "needs a coordinate for time"),
        (lambda a: a.sel(shot=slice(0, 5)), "is empty"),
        (lambda a: a.where(a.shot > 101), "nan=zero"),
        (lambda a: a.sum("time"), "axis 1 must be time"),
        (lambda a: xr.DataArray(a.values), "name its dimensions"),
    ],
)
def test_what_is_no_survey_is_refused(survey, change, message):
    with pytest.raises(vsm.ParameterError, match=f"data: .*{message}"):
        change(survey).vsm.correlate()


def test_a_file_with_time_on_axis_2_needs_no_transposing(sh):
    turned = (AXES.receiver, AXES.time, replace(AXES.shot))
    vsm.write_rsf("turned.rsf", CUBE.swapaxes(1, 2), turned)
    assert_close(vsm.read("turned.rsf").vsm.correlate(endfire=89), expected())


def test_an_uneven_choice_of_sources_has_its_receivers_coordinates(survey):
    for virtual in (
        survey.vsm.correlate(endfire=89, sources=[6, 0, 1]),
        survey.vsm.correlate(endfire=89, at=[7, 1, 2]),
        survey.vsm.correlate(survey.sel(receiver=[7, 1, 2]), endfire=89),
    ):
        assert virtual.source.values.tolist() == [7, 1, 2]
        assert_close(virtual, expected()[[6, 0, 1]])
        np.testing.assert_array_equal(virtual.source_x, RECEIVERS[[6, 0, 1], 0])


def test_tables_are_lined_up_by_their_labels(survey):
    part, weights = survey.isel(shot=[9, 0, 3]), survey.shot - 100.0
    assert_close(part.vsm.correlate(weights=weights), part.vsm.correlate(weights=[10, 1, 4]))
    masked = part.vsm.correlate(mask=survey.receiver != 3)
    assert_close(masked, part.where(part.receiver != 3, 0).vsm.correlate())
    assert part.vsm.nrms(2 * part, mask=survey.receiver != 3).isnull().sum() == 3


def test_the_callers_own_coordinates_and_name_stay(survey):
    both = xr.concat([survey, survey], xr.DataArray(["a", "b"], dims="survey", name="survey"))
    both = both.assign_coords(wind=("shot", np.arange(14.0)), crew="north").rename("p")
    gated = both.vsm.gate(tmin=0)
    xr.testing.assert_equal(gated, both)
    assert gated.name == "p"


def test_shots_and_receivers_may_change_places_by_name(survey):
    swapped = survey.rename(shot="receiver", receiver="shot").vsm.correlate(endfire=89)
    axes = Axes(AXES.time, Axis(14), Axis(7))
    geometry = vsm.Geometry(RECEIVERS, SHOTS)
    truth = vsm.correlate(CUBE.swapaxes(0, 1), axes, shots=vsm.Shots(endfire=89), geometry=geometry)
    assert_close(swapped, truth)
