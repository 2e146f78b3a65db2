import re
from datetime import datetime, timedelta

import pytest
from PIL import Image

from gridprop.errors import GridpropWarning
from gridprop.products.ionosphere.ionosonde_files import parse_ionosondes
from gridprop.tasks.validation import real_day
from gridprop.tasks.validation.real_day import estimate_soundings

LONG = pytest.mark.long


def table(*rows):
    """Each row has a code, a latitude, the hours since the first midnight, and foF2."""
    start = datetime(2020, 3, 1)
    lines = [f"{code},{lat},0,{start + timedelta(hours=h)},{fof2}" for code, lat, h, fof2 in rows]
    return "\n".join(["station,lat,lon,time,fof2", *lines])


def estimates(*rows, **options):
    return estimate_soundings(parse_ionosondes(table(*rows).encode(), "in"), **options)


# The counts and both errors are those of a separate prototype. In Europe it took only the 284
# soundings on the hour, and we take the nearest to each of 73 hours at four stations.
@pytest.mark.parametrize(
    ("file", "flags", "count", "date_alone", "corrected"),
    [
        ("snapshots.csv", ["--leave-out"], 39, 1.10, 0.64),
        ("europe_2022.csv", ["--leave-out"], 4 * 73, 1.57, 0.45),
        pytest.param("uk_1997_2001.csv.gz", ["--lead", "1"], 1649, 1.15, 0.57, marks=LONG),
        pytest.param("uk_1997_2001.csv.gz", ["--lead", "24"], 1629, 1.12, 0.90, marks=LONG),
    ],
)
def test_the_scores_on_real_soundings(shared, cli, file, flags, count, date_alone, corrected):
    printed = cli("validate", "ionosonde", shared / "data/ionosondes" / file, *flags).out
    before, _, after = (line.split() for line in printed.splitlines()[3:6])
    assert int(after[-3]) == count
    assert [float(before[-1]), float(after[-1])] == pytest.approx(
        [date_alone, corrected], abs=0.011
    )
    assert 70 <= int(re.search(r"deciles hold (\d+) %", printed)[1]) <= 95


def test_a_station_that_is_left_out_sees_neither_its_site_nor_the_future():
    def at_a(own=6, twin=6, later=6, other=6):
        rows = ("A", 50, 12, own), ("T", 50.8, 12, twin), ("B", 45, 12, other), ("B", 45, 13, later)
        return estimates(*rows, leave_out=True).set_index("station")["corrected"]["A"]

    assert at_a() == at_a(own=7, twin=7, later=7) < at_a(other=7)


def test_a_forecast_sees_only_its_own_station_up_to_its_start():
    def forecast(start=4, between=4, target=4, other=4):
        own = [("A", 50, h, fof2) for h, fof2 in ((5, 4), (72, start), (73, between), (74, target))]
        return estimates(*own, ("B", 48, 72, other), lead_hours=2)["corrected"].item()

    assert forecast() == forecast(between=5, target=5, other=5) < forecast(start=5)


def test_what_is_not_scored_is_counted(monkeypatch):
    rows = [(code, lat, hour, 6) for hour in (12, 13) for code, lat in (("A", 50), ("B", 45))]
    with pytest.warns(GridpropWarning, match="Not scored: 1 sounding"):
        assert len(estimates(*rows, ("A", 50, 0, 6), leave_out=True)) == 4
    monkeypatch.setattr(real_day, "MOST_WORK", 2 * real_day.FIXED_WORK)
    with pytest.warns(GridpropWarning, match="a random 2 of the 4"):
        assert len(estimates(*rows, leave_out=True)) == 2


@pytest.mark.parametrize("flags", [[], ["--leave-out"]])
def test_scores_are_given_by_station_and_drawn(cli, refused, tmp_path, flags):
    (tmp_path / "in.csv").write_text(table(("$A^$", 50, 12, 6), ("B", 45, 12, 7)))
    command = ["validate", "ionosonde", "in.csv", *flags, "-o", "scores.png"]
    stations = [line.split()[:2] for line in cli(*command).out.splitlines()[-2:]]
    assert stations == [["$A^$", "1"], ["B", "1"]]
    with Image.open(tmp_path / "scores.png") as picture:
        assert picture.size == (1320, 720)
    assert "--overwrite" in refused(*command)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ionosonde in.csv --leave-out", "For one station, give --lead"),
        ("ionosonde in.csv --lead 1", "No forecast can be scored"),
        ("ionosonde in.csv --lead 0", "1 to 720"),
        ("ionosonde in.csv --lead 1 --leave-out", "not allowed"),
        ("ionosonde medians.csv --lead 1", "needs soundings"),
        ("d1 in.csv --lead 0", "--lead is for ionosonde"),
    ],
)
def test_a_trial_that_cannot_be_made_is_refused(refused, tmp_path, arguments, message):
    (tmp_path / "in.csv").write_text(table(("A", 50, 12, 6)))
    (tmp_path / "medians.csv").write_text("lat,lon,year,month,hour,measured_fof2\n0,0,1990,1,0,5")
    assert message in refused("validate", *arguments.split())
