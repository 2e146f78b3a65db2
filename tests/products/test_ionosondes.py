"""The input `ionosondes` in jobs and tables. The worked case is a separate prototype's."""

import pickle

import numpy as np
import pytest
from cases import ROOT, TRANSMITTERS

import gridprop
from gridprop.p1239.interpolation import Interpolation
from gridprop.products.ionosphere.ionosondes import Ionosondes
from gridprop.tasks.cubes.text import correction_line

pytestmark = pytest.mark.filterwarnings("ignore:.*(ionosondes gave|soundings? of)")
NETWORK = {"day": "2026-09-09", "ionosondes": ROOT / "configs/made_up_network.csv"}
EUROPE = gridprop.Grid(6, lat=[36, 60], lon=[-6, 24])
HEADER = "station,lat,lon,time,fof2,cs\n"
WORKED = "DB049,50.1,4.6,2026-09-09T16:45,6.8,95\nEB040,40.8,0.5,2026-09-09T16:45,7.75,60\n"


def written(folder, text):
    (folder / "own.csv").write_text(text)
    return folder / "own.csv"


@pytest.mark.parametrize("backend", ["numpy", "cpu"])
def test_a_table_gives_the_worked_case(backend, tmp_path):
    rows = {"lat": [50.0, 42.6], "lon": [14.6, -71.5]}
    rows["date"] = ["2026-09-09T16:45", "2026-09-09T16:37"]
    file = written(tmp_path, HEADER + WORKED)
    names = "fof2,fof2_background,fof2_upper"
    with pytest.warns(gridprop.GridpropWarning, match="2 soundings of 2 stations used"):
        found = gridprop.points(
            "ionosphere", rows, ionosondes=file, r12=77.704, variables=names, backend=backend
        )
    fof2, background, upper = (found[name].to_numpy() for name in names.split(","))
    assert background == pytest.approx([6.989325, 7.0212], abs=1e-3)
    assert np.log(fof2 / background) == pytest.approx([-0.02175, -0.00899], abs=3e-5)
    assert np.log(upper / fof2) / 1.2816 == pytest.approx([0.10540, 0.19161], abs=3e-5)


def test_a_job_counts_and_records_its_soundings(tmp_path):
    more = "OLD,10,10,2020-01-01T00:00,5,100\nBAD,20,20,2026-09-09T16:00,5,10\n"
    file = written(tmp_path, HEADER + WORKED + more)
    with pytest.warns(gridprop.GridpropWarning, match="1 stale, 1 doubtful.* 0 contradicted"):
        cube = gridprop.cube("ionosphere", EUROPE, day="2026-09-09", hour=16.5, ionosondes=file)
    assert cube.attrs["ionosonde_files"] == "own.csv"
    assert cube.attrs["ionosonde_count"] == 2
    assert cube.attrs["ionosonde_last_time"] == "2026-09-09T16:45Z"
    assert "own method, and not the ITU's" in cube.attrs["source"]
    marked = [
        line for line in gridprop.plot(cube, "fof2").axes[0].lines if line.get_marker() == "^"
    ]
    assert sorted(marked[0].get_ydata()) == [40.8, 50.1]


def test_a_run_of_days_counts_each_sounding_once(tmp_path):
    file = written(tmp_path, HEADER + WORKED + "OLD,10,10,2020-01-01T00:00,5,100\n")
    days = ["2026-09-09", "2026-09-10", "2026-09-11"]
    with pytest.warns(gridprop.GridpropWarning, match="3 days, 2 soundings .*09-09: 1 stale"):
        gridprop.cube("ionosphere", EUROPE, day=days, hour=12, ionosondes=file)


def test_a_day_out_of_reach_is_named_and_is_the_background():
    inputs = {"day": ["2026-09-08", "2026-09-09"], "hour": 12, "variables": "fof2"}
    with pytest.warns(gridprop.GridpropWarning) as caught:
        cube = gridprop.cube("ionosphere", EUROPE, **NETWORK | inputs)
    assert any("in reach of 2026-09-08, so" in str(each.message) for each in caught)
    change = abs(cube["fof2"] - gridprop.cube("ionosphere", EUROPE, **inputs)["fof2"])
    assert change[0].max() == 0
    assert change[1].max() > 0.5


@pytest.mark.parametrize("backend", ["numpy", "cpu"])
def test_hf_uses_the_ionosphere_that_ionosphere_gives(backend, tmp_path):
    """The control point of this path is a node of both atlases."""
    inputs = NETWORK | {"r12": [60, 90], "backend": backend}
    path = {"tx_lat": 42, "tx_lon": 15, "hour": 12, "variables": "basic_muf"}
    path["frequency_mhz"] = 7
    receiver = gridprop.Grid(1, lat=[48, 48], lon=[15, 15])
    corrected = gridprop.cube("hf", receiver, **inputs | path)["basic_muf"].values.ravel()
    for r12, found in zip(inputs["r12"], corrected, strict=True):
        maps = inputs | {"hour": "all", "r12": r12, "variables": "fof2,m3000"}
        day = gridprop.cube("ionosphere", gridprop.Grid(15), **maps).isel(day=0)
        day.drop_vars(["day", "time"]).drop_attrs().to_netcdf(tmp_path / f"{r12}.nc")
        own = gridprop.cube("hf", receiver, month=9, r12=r12, atlas=tmp_path / f"{r12}.nc", **path)
        assert found == pytest.approx(own["basic_muf"].values.item(), rel=1e-3)


def test_medians_correct_their_own_month(tmp_path):
    """At its own hour a lone median has the weight K / (K + 0.03²), which is over 0.95."""
    rows = "station,lat,lon,year,month,hour,measured_fof2\nA,48,6,1985,3,12,8\nA,48,6,1986,3,12,4\n"
    inputs = {"ionosondes": written(tmp_path, rows), "variables": "fof2"}
    cube = gridprop.cube("ionosphere", EUROPE, date="1985-03", hour=12, **inputs)
    assert cube["fof2"].sel(lat=48, lon=6).values == pytest.approx(8, rel=0.02)
    dates = {"date": ["1985-03-28T12:00", "1986-03-02T12:00"]}
    table = gridprop.points("ionosphere", dates, lat=48, lon=6, **inputs)
    assert list(table["fof2"]) == pytest.approx([8, 4], rel=0.02)
    with pytest.raises(gridprop.InputError, match="medians in ionosondes need a date"):
        gridprop.cube("ionosphere", EUROPE, month=3, r12=20, hour=12, **inputs)


def test_a_day_is_solved_once_for_all_tiles_and_transmitters(monkeypatch):
    solve, solved = Interpolation.solve, []
    monkeypatch.setattr(Interpolation, "solve", lambda *given: solved.append(1) or solve(*given))
    inputs = NETWORK | {"r12": 71.5, "hour": [11, 12], "transmitters": TRANSMITTERS}
    for grid in (EUROPE, gridprop.Grid(30)):
        gridprop.cube("network", grid, **inputs).load()
    assert len(solved) == 2  # One is for foF2, and one for M(3000)F2.


def test_the_measurements_are_the_same_on_another_worker():
    ionosondes = Ionosondes.parse(NETWORK["ionosondes"], ROOT)
    assert {ionosondes} == {pickle.loads(pickle.dumps(ionosondes))}


def test_what_cannot_be_corrected_is_refused(tmp_path):
    with pytest.raises(gridprop.InputError, match="soundings in ionosondes need a day"):
        gridprop.cube(
            "ionosphere", EUROPE, date="2026-09", hour=1, ionosondes=NETWORK["ionosondes"]
        )
    rows = "".join(f"S{i},{i / 10},0,2026-09-09T12:00,7,90\n" for i in range(501))
    with pytest.raises(gridprop.InputError, match="has 501 stations"):
        gridprop.cube(
            "ionosphere",
            EUROPE,
            hour=1,
            **NETWORK | {"ionosondes": written(tmp_path, HEADER + rows)},
        )


def test_medians_date_cannot_overrule_a_date(tmp_path):
    file = written(tmp_path, HEADER + WORKED)
    dates = {"date": "1990-03", "medians_date": "1985-03"}
    with pytest.raises(gridprop.InputError, match="date or medians_date, not both"):
        gridprop.cube("ionosphere", EUROPE, hour=12, ionosondes=file, **dates)


def test_a_lone_storm_sounding_is_named_once_as_contradicted(tmp_path):
    file = written(tmp_path, HEADER + "DB049,50.1,4.6,2026-09-09T16:45,2,95\n")
    said = r"1 contradicted by the background .*\(DB049 at 2026-09-09T16:45Z\). A real storm"
    with pytest.warns(gridprop.GridpropWarning, match=said):
        gridprop.cube(
            "ionosphere", EUROPE, day=["2026-09-09", "2026-09-10"], ionosondes=file, hour=1
        )


def test_two_cases_of_one_day_are_not_two_days(tmp_path):
    cases = [{"ionosondes": str(written(tmp_path, HEADER + WORKED))}]
    cases.append({"ionosondes": str(NETWORK["ionosondes"])})
    said = r"^For 2026-09-09, .* Left out for 2026-09-09 \(own.csv\)"
    with pytest.warns(gridprop.GridpropWarning, match=said):
        gridprop.cube("ionosphere", EUROPE, day="2026-09-09", hour=12, cases=cases)


def test_only_a_corrected_variable_says_so_in_its_title(tmp_path):
    inputs = NETWORK | {"ionosondes": written(tmp_path, HEADER + WORKED), "hour": 12}
    cube = gridprop.cube("ionosphere", EUROPE, variables="fof2,nmf2,fof2_background,foe", **inputs)
    assert [name for name in cube if correction_line(cube[name], cube)] == ["fof2", "nmf2"]
    title = gridprop.plot(cube, "fof2").get_suptitle()
    assert "\nCorrected by ionosondes where in reach (2 measurements in the job)\n" in title
