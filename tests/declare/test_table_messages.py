"""What is said of a table's faulty cells, and of the parts of its dates that are not used."""

import pytest

import gridprop
from gridprop import GridpropWarning, InputError

TIME = {"month": 3, "hour": 12, "r12": 50}
HF = {"tx": "IO91", "rx": "JN58", "frequency_mhz": 8.4, "variables": "snr"}
MF = {"tx": "JO22", "rx": "JN45", "frequency_khz": 1000, "variables": "field_strength"}
SET_HF = ("--set", "tx=IO91", "--set", "rx=JN58", "--set", "frequency_mhz=8.4")


def as_cases(product, table, **inputs):
    return gridprop.cube(product, cases=table, **inputs)


either_way = pytest.mark.parametrize("read", [gridprop.points, as_cases])


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text)
        return tmp_path / "t.csv"

    return write


@either_way
@pytest.mark.parametrize(
    "text", ["date,time\n2020-03-01,12:00\n2020-03-31,", "date\n2020-03-01 12:00\n2020-03-31"]
)
def test_a_row_with_no_time_is_said_to_take_the_reference_time(table, read, text):
    with pytest.warns(GridpropWarning) as caught:
        read("lfmf", table(text), **MF)
    assert all("Where a row's date has no time" in str(each.message) for each in caught)
    assert "reference time" in str(caught[0].message)


@either_way
def test_a_month_that_overrides_the_date_is_named(table, read, recwarn):
    path = table("date\n2020-03-01 12:00")
    read("hf", path, **HF)
    gridprop.points("hf", path, month=3, **HF)
    assert not recwarn
    with pytest.warns(GridpropWarning, match="The month in date is not used"):
        read("hf", table("date,month\n2020-03-01 12:00,7"), **HF)


def test_a_month_for_all_rows_that_overrides_the_date_is_named():
    with pytest.warns(GridpropWarning, match="The month in date is not used"):
        gridprop.points("hf", {"hour": 12}, date="2020-03", month=11, **HF)


@either_way
@pytest.mark.parametrize("heading", ["power_dbm", "Power (dBW)", "watts"])
def test_a_power_out_of_range_is_refused_in_its_own_unit(table, read, heading):
    with pytest.raises(InputError, match="is outside") as caught:
        read("hf", table(f"{heading}\n5e12"), **TIME, **HF)
    assert heading.replace("watts", "power_w") + " = " in str(caught.value)


def test_a_column_of_words_passes_through():
    with pytest.warns(GridpropWarning) as caught:
        gridprop.points("hf", {"power_dbm": "high"}, **TIME, **HF)
    assert "passed through, because power_dbm = 'high'" in str(caught[0].message)


def test_plain_days_differ_between_points_and_cases_only_in_solar_activity(table):
    with pytest.warns(GridpropWarning, match="no solar activity here, although they do as cases"):
        gridprop.points("lfmf", table("date\n2020-03-31"), **MF)
    path = table("date,r12\n2020-03-31,80")
    with pytest.warns(GridpropWarning):
        found = [read("lfmf", path, **MF).field_strength for read in (gridprop.points, as_cases)]
    assert found[0].item() == pytest.approx(found[1].values.item(), abs=0.01)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("12:00", "noon", "time = 'noon' is not a time"),
        ("12:00", "25:00", "time = '25:00' is not a time"),
        ("12:00", "", "no time of day"),
        ("1500", "15", "15 may be hours or minutes"),
        ("5", "930", "5 may be hours or minutes"),
    ],
)
def test_a_bad_time_is_blamed_on_its_own_column(table, refused, first, second, words):
    path = table(f"date,time\n2020-03-01,{first}\n2020-03-02,{second}")
    message = refused("points", "hf", path, *SET_HF)
    assert "line 3, column 2" in message
    assert words in message
    if second:
        with pytest.raises(InputError, match=f"line 3: .*{words}"):
            as_cases("hf", path, **HF)


def test_a_zero_among_times_is_midnight(table):
    found = gridprop.points("hf", table("date,time\n2020-03-01,0\n2020-03-01,1500"), **HF)
    expected = gridprop.points("hf", {"hour": [0, 15]}, date="2020-03", **HF)
    assert list(found.snr) == pytest.approx(list(expected.snr), nan_ok=True)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("frequency_hz", "frequency_mhz in MHz"), ("power_dbm", "power_kw in kW or power_w in W")],
)
def test_an_input_in_another_unit_points_to_the_right_one(name, advice):
    with pytest.raises(InputError, match=advice):
        gridprop.cube("hf", **{name: 30}, **TIME, **HF)


@pytest.mark.parametrize("date", ["A26", "2026-04..2026-10"])
def test_a_season_for_all_rows_is_its_months(date):
    found = gridprop.points("hf", {"hour": 3}, date=date, **HF)
    assert list(found.date) == [f"2026-{month:02}" for month in range(4, 11)]
