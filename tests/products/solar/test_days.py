"""A calendar day. Expected values are months' results, weighted by hand."""

import numpy as np
import pytest
import xarray as xr

import gridprop
from gridprop.errors import NoEffectWarning
from gridprop.p1239.layers import muf4000_mhz
from gridprop.products import PRODUCTS
from gridprop.products.solar.dates import DateRules
from gridprop.tasks.cubes.selection import open_cube
from gridprop.tasks.cubes.text import describe
from gridprop.tasks.gis.cdo import for_cdo

BACKENDS = ["cpu", "numpy"]
HF = {"tx": "JO22", "rx": "JN58", "frequency_mhz": 7}
PLACE = {"site": "JO22"}
SLANT = {"site": "11.95S 76.87W", "azimuth": 90, "elevation": 20}
# Each has a day, an hour, its month, the other month, and (day + hour/24 − 15.5)/30.4.
MOMENTS = [
    ("2024-03-31", 18, 3, 4, 16.25 / 30.4),
    ("2024-01-02", 6, 1, 12, 13.25 / 30.4),
    ("2024-12-15", 6, 12, 11, 0.25 / 30.4),
    ("2024-12-15", 18, 12, 1, 0.25 / 30.4),
]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("product", "inputs", "names"),
    [
        ("hf", HF, ["mid_fof2", "mid_m3000"]),
        ("ionosphere", PLACE, ["fof2", "m3000", "foes"]),
        ("satellite", SLANT | {"year": 2024, "frequency_mhz": 250}, ["tec", "equatorial_s4"]),
    ],
)
def test_a_day_blends_the_two_nearest_months(product, inputs, names, backend):
    days, hours, months, others, weights = map(list, zip(*MOMENTS, strict=True))

    def rows(**when):
        table = when | {"hour": hours}
        found = gridprop.points(product, table, r12=90, variables=names, backend=backend, **inputs)
        return found[names].to_numpy().T

    expected = (1 - np.array(weights)) * rows(month=months) + weights * rows(month=others)
    np.testing.assert_allclose(rows(day=days), expected, rtol=2e-5, atol=1e-6)
    cube = gridprop.cube(
        product, day=days[2], hour=[6, 18], r12=90, variables=names, precision="float32", **inputs
    )
    np.testing.assert_allclose(cube[names[0]].values.ravel(), expected[0, 2:], rtol=1e-3)


def test_what_follows_from_the_f2_layer_is_of_the_blend_and_the_sun_is_of_the_month():
    given = PLACE | {"hour": 10, "r12": 90}
    day = gridprop.points("ionosphere", {"day": ["2024-03-31"]}, **given).iloc[0]
    month = gridprop.points("ionosphere", {"month": [3]}, **given).iloc[0]
    assert abs(day.fof2 - month.fof2) > 0.1
    assert (day.foe, day.zenith) == (month.foe, month.zenith)
    assert day.fof2_upper / day.fof2 == pytest.approx(month.fof2_upper / month.fof2, 1e-5)
    assert day.muf4000 == pytest.approx(muf4000_mhz(fof2_mhz=day.fof2, m3000=day.m3000), 1e-5)


def test_slant_tec_has_no_seam_by_day_and_a_date_points_to_day():
    """Version 0.3.0 gave 71.8 and 87.2 TECU. The weights of April are 0.543 and 0.523."""
    stamps = ["2024-03-31T23:59", "2024-04-01T00:01"]
    with pytest.warns(gridprop.GridpropWarning, match="end of 2024-03.* as day"):
        by_date = gridprop.points("satellite", {"date": stamps}, variables="tec", **SLANT)
    assert [*by_date.tec] == pytest.approx([71.8, 87.2], abs=0.06)
    with pytest.warns(gridprop.GridpropWarning, match="end of 2024-03.* as day"):
        gridprop.cube("satellite", cases=[{"date": each} for each in stamps], **SLANT)
    before, after = gridprop.points("satellite", {"day": stamps}, variables="tec", **SLANT).tec
    assert abs(after - before) < 0.2 * (87.2 - 71.8)


def test_a_time_that_rounds_to_midnight_is_of_the_next_day():
    expected = gridprop.points("hf", {"day": ["2024-04-01"], "hour": [0]}, **HF).snr[0]
    assert gridprop.points("hf", {"day": ["2024-03-31 23:45"]}, **HF).snr[0] == expected
    assert gridprop.points("hf", {"day": ["31.3.2024"], "time": ["2345"]}, **HF).snr[0] == expected
    cube = gridprop.cube("hf", day="2024-03-31 23:45", precision="float32", **HF)
    assert (cube.day.item(), cube.hour.item()) == ("2024-04-01", 0)
    assert cube.snr.values.item() == pytest.approx(expected, abs=1e-3)


def test_a_network_has_the_day_of_its_circuits():
    when = {"rx": "JN58", "day": "2024-03-31", "hour": 19, "precision": "float32"}
    station = {"tx": "JO22", "frequency_mhz": 9.5}
    network = gridprop.cube("network", transmitters=[station | {"name": "a"}], **when)
    circuit = gridprop.cube("hf", **station, **when)
    assert network.best_field_strength.values.item() == pytest.approx(
        circuit.field_strength.values.item(), 1e-4
    )


def test_an_atlas_of_ones_own_is_blended_and_needs_both_months(tmp_path):
    maps = gridprop.cube(
        "ionosphere", gridprop.Grid(90), month=[3, 4], hour="all", r12=0, variables="fof2,m3000"
    ).compute()
    maps["fof2"] = 0 * maps.fof2 + maps.month
    maps.drop_encoding().to_netcdf(tmp_path / "own.nc")
    given = HF | {"atlas": tmp_path / "own.nc", "hour": 18, "variables": "mid_fof2"}
    found = gridprop.points("hf", {"day": ["2024-03-31"]}, **given).mid_fof2[0]
    assert found == pytest.approx(3 + 16.25 / 30.4, 1e-5)
    with pytest.raises(gridprop.InputError, match=r"no month 5\. A day blends"):
        gridprop.cube("hf", day=["2024-03-20", "2024-04-20"], **given)


@pytest.mark.parametrize("day", ["Monday", 5, "2020-08-01"])
@pytest.mark.parametrize(
    "when",
    [{"month": 3, "hour": 1, "r12": 9}, {"date": "2024-03-05 1:00"}, {"time": "2024-03-05 1:00"}],
)
def test_a_column_day_passes_through_beside_a_month_or_a_date(when, day):
    expected = gridprop.points("hf", when, **HF).snr[0]
    with pytest.warns(gridprop.GridpropWarning, match="'day' is only passed through"):
        assert gridprop.points("hf", when | {"day": day}, **HF).snr[0] == expected


def test_beside_measurements_only_the_date_of_a_row_is_a_day():
    rules = DateRules(PRODUCTS["hf"])
    assert "day" in rules.gives(["date", "ionosondes"])
    assert "day" not in rules.gives(["date", "ionosondes"], is_row=False) + rules.gives(["date"])
    with pytest.warns(NoEffectWarning, match="give day in place of date"):
        gridprop.cube("hf", date="2024-03-05", hour=1, **HF)


@pytest.mark.parametrize(
    ("when", "words"),
    [
        ({"day": "2024-03"}, "For whole months, give date"),
        ({"day": 5}, "must be a day"),
        ({"day": ["2024-03-05", "2024-03-01"]}, "a first and a last"),
        ({"day": ["2000-01-01", "2020-01-01"]}, "7,306 days. The limit is 4096"),
        ({"day": "2024-03-05", "month": 3}, "day or month, not both"),
        ({"day": "2024-03-05", "date": "2024-03"}, "day or date, not both"),
    ],
)
def test_bad_days(when, words):
    with pytest.raises(gridprop.InputError, match=words):
        gridprop.cube("hf", hour=1, **when, **HF)


def test_statistics_group_days(tmp_path):
    given = {"day": "2025-12-29..2026-01-02", "hour": 12, "precision": "float32"}
    steps = {
        "monthly": ["fof2", "mean over day by month"],
        "yearly": ["fof2", "max over day and lat by year"],
    }
    days = gridprop.cube("ionosphere", gridprop.Grid(60), **given).fof2.compute()
    cube = gridprop.cube("ionosphere", gridprop.Grid(60), statistics=steps, **given)
    np.testing.assert_allclose(cube.monthly.sel(month=12), days[:3].mean("day"), rtol=1e-6)
    np.testing.assert_allclose(cube.yearly.sel(year=2026), days[3:].max(["day", "lat"]), rtol=1e-6)
    assert days.forecast.values.tolist() == [0, 0, 0, 1, 1]
    assert cube.forecast.values.tolist() == [1, 0]


def test_days_are_stored_chosen_drawn_and_exported_with_their_times(cli, tmp_path):
    given = {"day": ["2024-02-28", "2024-03-01"], "hour": [0, 12], "variables": "fof2"}
    path = gridprop.write(
        gridprop.cube("ionosphere", gridprop.Grid(60), **given), tmp_path / "a.nc"
    )
    stored = xr.load_dataset(path)
    exported = for_cdo(stored[["fof2"]])
    every_12_hours = np.datetime64("2024-02-28") + np.arange(6) * np.timedelta64(12, "h")
    np.testing.assert_array_equal(exported.time, every_12_hours)
    back = open_cube(exported)
    assert back.day.values.tolist() == ["2024-02-28", "2024-02-29", "2024-03-01"]
    assert describe(back.fof2[1, 1]).startswith("29 February 2024, 12:00 UT")
    line = gridprop.chart(stored, "fof2", at=(30, 0), hour=12).axes[0].lines[0]
    np.testing.assert_array_equal(line.get_xdata(), every_12_hours[::2])
    chosen = ["--day", "2024-02-29", "--hour", "12", "-o", tmp_path / "a.csv"]
    assert cli("export", path, "fof2", *chosen).status == 0
    assert "2024-02-28" not in (tmp_path / "a.csv").read_text()
