"""The correction of TEC by maps. Expected values are worked by hand from the method's formulas."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridprop
from gridprop import GridpropWarning, InputError
from gridprop.p531.tec_correction import DAY_S, HOUR_S, Nodes, RatioMap, added_tecu, log_ratio
from gridprop.tasks.cubes.text import correction_line
from tools.made_up_ionex import ionex_text

NODES = Nodes(87.5, -2.5, 71, -180, 5, 73)
PLACE = {"lat": 35, "lon": 15}
NOON = {"day": "2024-03-20", "hour": 12}


def rho_at(maps, hour, lat=0.0, lon=0.0, nodes=NODES):
    """Return the log ratio, from maps of it by hour."""
    shape = nodes.rows, nodes.columns
    ratios = [RatioMap.of(nodes, 13 * np.exp(np.full(shape, m)) - 3, 10) for m in maps.values()]
    where = (np.array([each], float) for each in (hour * HOUR_S, lat, lon))
    return log_ratio(np.array([*maps]) * HOUR_S, ratios.__getitem__, *where).item()


def test_maps_turn_with_the_sun_and_are_linear_in_time():
    maps = {12: NODES.longitudes / 1000, 14: NODES.longitudes / 500}
    assert rho_at(maps, 12.5, lon=20) == pytest.approx(0.75 * 27.5 / 1000 + 0.25 * -2.5 / 500)


def test_nodes_are_bilinear_and_the_last_row_reaches_the_pole():
    maps = {12: NODES.latitudes[:, None] / 100 + NODES.longitudes / 1000}
    assert rho_at(maps, 12, 11, 352) == pytest.approx(0.11 - 0.008)
    assert rho_at(maps, 12, -90) == pytest.approx(-0.875)


def test_a_later_day_takes_halving_weights_from_seven_days():
    maps = {12: 0.8, 36: 0.4, 60: 0.1}
    assert rho_at(maps, 84) == pytest.approx((0.1 + 0.4 / 2 + 0.8 / 4) / 1.75)
    assert [rho_at(maps, 60 + 24 * days) for days in (7, 8, -3)] == pytest.approx([0.1, 0, 0])


def test_the_odd_hours_cover_their_day_and_a_long_gap_is_not_bridged():
    assert [rho_at({1: 0.2, 23: 0.4}, hour) for hour in (0, 12, 23.9)] == pytest.approx(
        [0.2, 0, 0.4]
    )


def test_a_regional_map_corrects_only_its_region():
    region = Nodes(30, 5, 5, 350, 5, 7)
    places = [(40, -5), (40, 20), (40, 21), (51, 0)]
    assert [rho_at({12: 0.3}, 12, *p, region) for p in places] == pytest.approx([0.3, 0.3, 0, 0])


def test_a_missing_value_gives_way_to_its_neighbours():
    holed = np.where(NODES.longitudes == 0, np.nan, 0.3)
    assert [rho_at({12: holed}, 12, lon=lon) for lon in (0, 2)] == pytest.approx([0, 0.3])


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.floats(0, 2 * DAY_S / HOUR_S), st.floats(-90, 90), st.floats(-180, 360))
def test_an_even_ratio_holds_everywhere_and_tec_is_never_negative(hour, lat, lon):
    rho = rho_at(dict.fromkeys(range(0, 25, 2), -1.2), hour, lat, lon)
    assert rho == pytest.approx(-1.2)
    assert added_tecu(np.array([1.0, 17.0]), rho) == pytest.approx([-1, 20 * np.exp(-1.2) - 20])


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    path = tmp_path_factory.mktemp("maps") / "made_up.24i"
    day = np.datetime64("2024-03-20T00")
    tecu = {day + h: lambda lat, lon, h=h: 40 + lat / 5 + h + 0 * lon for h in range(0, 25, 4)}
    path.write_text(ionex_text(tecu))
    return path


def one(**inputs):
    return gridprop.points("satellite", {"_row": [0]}, **inputs).iloc[0]


@pytest.mark.parametrize("activity", [{}, {"f107": [80, 150]}])
def test_a_cube_equals_the_map_at_its_nodes_and_epochs(maps, backend, activity):
    when = {"day": ["2024-03-20", "2024-03-21"], "hour": [0, 12]}
    nodes = {"lat": [-70, 0, 35], "lon": [-180, 15]}
    cube = gridprop.cube("satellite", tec_maps=maps, backend=backend, **when, **nodes, **activity)
    tec = cube.tec.compute()
    assert abs(tec.isel(day=0) - (40 + cube.lat / 5 + cube.hour)).max() < 2e-3
    assert abs(tec.isel(day=1, hour=0) - (64 + cube.lat / 5)).max() < 2e-3
    assert (cube.tec_maps_files, cube.tec_maps_count) == ("made_up.24i", 7)
    assert cube.tec_maps_last_time == "2024-03-21T00:00Z"
    assert "(made_up.24i) correct it, by gridprop's own method" in cube.source


def test_rows_and_cases_take_their_day_from_a_time_stamp(maps):
    rows = [{"date": "2024-03-20 04:00"}, {"date": "2024-03-20 16:00"}]
    table = gridprop.points("satellite", rows, tec_maps=[maps], **PLACE)
    cube = gridprop.cube("satellite", cases=rows, tec_maps=[maps], **PLACE)
    assert [*table.tec, *cube.tec.values.ravel()] == pytest.approx([51, 63] * 2, abs=2e-3)


def test_a_slant_path_gains_the_change_at_450_km_times_the_secant(maps, backend):
    """Northward at 30°, the path meets the shell at the node of 35° N, where the map has 59."""
    incidence = np.arcsin(6371.2 * np.cos(np.radians(30)) / 6821.2)
    start = {"lat": 35 - (60 - np.degrees(incidence)), "lon": 15}
    slant = one(azimuth=0, elevation=30, tec_maps=maps, backend=backend, **start, **NOON)
    change = (59 - one(**PLACE, **NOON).tec) / np.cos(incidence)
    assert slant.tec - slant.tec_background == pytest.approx(change, abs=0.01)


def test_the_effects_follow_and_the_density_stays(maps):
    inputs = PLACE | NOON | {"frequency_mhz": 1000}
    plain, corrected = one(**inputs), one(tec_maps=maps, **inputs)
    assert corrected.tec_background == pytest.approx(plain.tec)
    for name in ("range_error", "group_delay", "phase_advance", "dispersion", "faraday_rotation"):
        assert corrected[name] / plain[name] == pytest.approx(59 / plain.tec, 1e-4)
    for name in ("electron_density", "penetration_frequency"):
        assert corrected[name] == pytest.approx(plain[name])


def test_the_rate_is_that_of_the_corrected_tec(maps):
    inputs = PLACE | {"day": "2024-03-20", "tec_maps": maps, "variables": "tec,tec_rate"}
    rows = gridprop.points("satellite", {"hour": [10.45, 10.5, 10.55]}, **inputs)
    assert rows.tec_rate[1] == pytest.approx((rows.tec[2] - rows.tec[0]) / 360, 1e-3)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"top_km": 800}, "The other paths here are not corrected"),
        ({"height_km": 400}, "The other paths here are not corrected"),
        ({"day": "2024-03-28"}, "They get the background"),
        ({"day": "2024-03-19"}, "They get the background"),
    ],
)
def test_what_is_not_corrected_is_said(maps, inputs, message):
    with pytest.warns(GridpropWarning, match=message):
        row = one(tec_maps=maps, **PLACE | NOON | inputs)
    assert row.tec == row.tec_background


def test_old_maps_are_warned_of_on_any_day_of_a_run(maps, tmp_path):
    assert one(tec_maps=maps, hour=12, day="2024-03-23", **PLACE).tec == pytest.approx(59, 0.05)
    earlier = {np.datetime64("2024-03-01T12") + 24 * day: 30 for day in range(19)}
    (tmp_path / "earlier").write_text(ionex_text(earlier))
    files, run = [maps, tmp_path / "earlier"], ["2024-03-01", "2024-03-24"]
    with pytest.warns(GridpropWarning, match="more than 3 days old"):
        gridprop.cube("satellite", tec_maps=files, day=run, hour=12, **PLACE)


def test_maps_need_a_day(maps):
    with pytest.raises(InputError, match="tec_maps needs a day"):
        gridprop.cube("satellite", tec_maps=maps, date="2024-03", hour=12)


def test_the_days_without_a_map_are_named_and_titles_tell_of_the_maps(maps):
    days = [f"2024-03-{day}" for day in range(15, 21)]
    with pytest.warns(GridpropWarning, match="on 2024-03-15, 2024-03-16, 2024-03-17 and 2 more, "):
        cube = gridprop.cube("satellite", tec_maps=maps, day=days, hour=12, **PLACE)
    assert "maps of TEC where in reach (7 maps" in correction_line(cube.tec, cube)
    assert not correction_line(cube.tec_background, cube)
