import io
import re
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from cases import ROOT
from hypothesis import given
from hypothesis import strategies as st

import gridprop
from gridprop import GridpropWarning, p533, p842
from gridprop.earth import ciraf
from gridprop.products.network.hfcc import read_season
from gridprop.products.network.transmitters import parse_transmitters

SEASON, WEDNESDAY = ROOT / "configs/season", "2026-07-15"
TEXT = (SEASON / "A26made_up.txt").read_text()


@pytest.fixture(scope="module")
def day():
    return gridprop.schedule(SEASON, WEDNESDAY, r12=80).set_index(["id", "hour"])


@pytest.fixture
def changed(tmp_path):
    def change(old, new):
        folder = shutil.copytree(SEASON, tmp_path / "season", dirs_exist_ok=True)
        assert old in TEXT
        (folder / "A26made_up.txt").write_text(TEXT.replace(old, new, 1))
        return folder

    return change


def half_past(hour, target, **transmitter):
    place, points = ciraf.all_points().place, ciraf.points_in(target)
    names = (
        "snr,snr_upper_decile,snr_lower_decile,received_power,daily_upper_decile,daily_lower_decile"
    )
    rows = {"rx_lat": place.lat_deg[points], "rx_lon": place.lon_deg[points]}
    inputs = {"month": 7, "r12": 80, "system": "am", "variables": names} | transmitter
    first, second = (gridprop.points("hf", rows, hour=h, **inputs) for h in (hour, hour + 1))
    return (first + second) / 2


@pytest.mark.parametrize("threshold", [30, 50, 70])
def test_against_hf_by_hand(backend, threshold):
    # A slew of 30° turns this curtain's beam by 26°.
    own = {"tx": "52N00 005E00", "power_kw": 250, "tx_bearing": 130 - 26, "tx_slew": 30}
    own |= {"tx_antenna": "AHR4/4/0.5", "tx_design_mhz": 9, "frequency_mhz": 9.6}
    same = {"tx": "41N00 029E00", "power_kw": 100, "tx_bearing": 300, "frequency_mhz": 9.6}
    near = {"tx": "38N30 009W00", "power_kw": 100, "tx_bearing": 60, "frequency_mhz": 9.605}
    wanted, *others = (
        half_past(18, "28,37-39", **each)
        for each in (own, same | {"tx_antenna": "AHR2/2/0.5"}, near | {"tx_antenna": "RH155/68/40"})
    )
    bcr = p533.reliability_percent(
        margin_db=wanted.snr - 34,
        upper_decile_db=wanted.snr_upper_decile,
        lower_decile_db=wanted.snr_lower_decile,
    )
    overall = p842.compatibility(
        signal_db=wanted.received_power,
        upper_decile_db=wanted.daily_upper_decile,
        lower_decile_db=wanted.daily_lower_decile,
        bcr_percent=bcr,
        interferer_db=[each.received_power for each in others],
        protection_db=[[17], [14]],
        interferer_upper_db=[each.daily_upper_decile for each in others],
        interferer_lower_db=[each.daily_lower_decile for each in others],
    ).overall_percent
    got = gridprop.schedule(
        SEASON, WEDNESDAY, id=1, r12=80, threshold_percent=threshold, backend=backend
    )
    got = got.set_index("hour").loc[18]
    expected = [100 * np.mean(each >= threshold) for each in (bcr, overall)]
    assert [got.basic_area_percent, got.overall_area_percent] == pytest.approx(expected, abs=0.01)
    assert got.overall_area_percent < got.basic_area_percent < 100


def test_who_is_on_the_air(day):
    hours = day.minutes
    assert hours["1"].to_dict() == {17: 60, 18: 60, 19: 30}
    assert hours["4"].to_dict() == {19: 25}  # off the air at half past
    assert hours["5"].to_dict() == {0: 60, 1: 30}  # from Tuesday night
    assert hours["8"].to_dict() == {23: 60}  # until 2359
    assert not {"6", "7", "90"} & set(day.index.levels[0])  # Sundays, ended, reserved


def test_only_shared_minutes_interfere(day):
    assert day.worst_interferer["1", 18] in ("2", "3")
    assert day.worst_interferer[[("1", 19), ("4", 19)]].isna().all()
    assert day.overall_area_percent["1", 19] == day.basic_area_percent["1", 19]


def test_a_repeated_row_is_one_transmission(day, changed):
    line = next(line for line in TEXT.splitlines() if line[125:130].strip() == "2")
    got = gridprop.schedule(changed(line, f"{line}\n{line[:125]}   22"), WEDNESDAY, r12=80)
    got = got.set_index(["id", "hour"])
    pd.testing.assert_frame_equal(got.drop("22", level="id"), day)
    pd.testing.assert_frame_equal(got.loc["22"], day.loc["2"])


@pytest.mark.parametrize("chosen", [{"id": "1,4"}, {"site": "nor"}, {"broadcaster": ["AAA"]}])
def test_narrowing_keeps_the_interferers(day, chosen):
    got = gridprop.schedule(SEASON, WEDNESDAY, r12=80, **chosen).set_index(["id", "hour"])
    assert 3 <= len(got) < len(day)
    pd.testing.assert_frame_equal(got, day.loc[got.index], check_dtype=False)


def test_a_dipole_with_no_azimuth_radiates_evenly():
    antenna = parse_transmitters(SEASON, ROOT).named("8", "")
    gains = antenna.given["tx_antenna"].table_dbi(6.0)
    dipole = gridprop.antenna("CH1/1/0.3", 6).query("elevation_deg == 20").gain_dbi
    np.testing.assert_allclose(gains[:, 20], 10 * np.log10(np.mean(10 ** (dipole / 10))), atol=0.01)


def test_channels_are_ranked(day, changed):
    ranked = gridprop.schedule(SEASON, WEDNESDAY, r12=80, id=2, band="9580-9640")
    assert sorted(ranked.frequency_khz) == list(range(9580, 9641, 5))
    assert ranked.overall_area_percent.is_monotonic_decreasing
    assert ranked.harm_point_hours[0] == 0
    assert set(ranked.frequency_khz[-2:]) == {9600, 9605}
    moved = gridprop.schedule(
        changed(" 9600 1700 1900", " 9610 1700 1900"), WEDNESDAY, r12=80, id=2
    )
    assert ranked.set_index("frequency_khz").overall_area_percent[9610] == pytest.approx(
        moved.overall_area_percent.mean(), abs=0.011
    )


def test_a_network_of_a_season_follows_its_hours():
    inputs = {"transmitters": SEASON, "system": "am", "wanted": 1, "r12": 80}
    cube = (
        gridprop.cube("network", rx="JN58", date=WEDNESDAY, hour="all", **inputs)
        .compute()
        .squeeze()
    )
    assert cube.hour[cube.icr.notnull()].values.tolist() == [17, 18, 19]
    assert cube.icr[19] == 100 > cube.icr[18]
    assert cube.servers[5] == 0
    stamps = {
        "date": [f"{WEDNESDAY} 18:40", f"{WEDNESDAY} 05:00", "2026-07-19 18:00"],
        "rx": "JN58",
    }
    rows = gridprop.points("network", stamps, **inputs)
    np.testing.assert_allclose(rows.icr[:2], cube.icr[[18, 5]], atol=1e-3)
    assert rows.interference_margin[2] < rows.interference_margin[0]  # a Sunday has one more


def test_each_doubt_of_a_season_is_said():
    with pytest.warns(GridpropWarning) as caught:
        gridprop.cube("network", rx="JN58", transmitters=SEASON, date=WEDNESDAY, hour=0, wanted=6)
    said = " ".join(str(each.message) for each in caught)
    assert "off the air" in said
    assert "left at 10" in said


def zipped(path, **more):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in SEASON.iterdir():
            text = (
                file.read_text().replace("\n", "\r\n").replace("Eng ", "Fré ").replace("AAA", "=A1")
            )
            archive.writestr(f"a26/{file.name.upper()}", text.encode("latin-1"))
        for name, content in more.items():
            archive.writestr(name, content)
    return path


def test_the_command_on_a_zip(cli, tmp_path, day):
    result = cli("schedule", zipped(tmp_path / "a.zip"), "--date", WEDNESDAY, "--r12", 80)
    got = pd.read_csv(io.StringIO(result.out))
    np.testing.assert_array_equal(got.overall_area_percent, day.overall_area_percent)
    assert {"'=A1", "Fré"} <= {*got.broadcaster, *got.language}
    assert "mean of the hours on each side" in result.err
    strict = cli("schedule", "a.zip", "--date", WEDNESDAY, "--r12", 80, "--snr", 60)
    assert (
        pd.read_csv(io.StringIO(strict.out)).basic_area_percent.sum() < got.basic_area_percent.sum()
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1700 1930", "1700 2530", "stop = '2530'"),
        ("28,37-39", "28,37-99", "'37-99' is not a CIRAF zone"),
        (" NOR  250", " XXX  250", "'XXX' is not in site.txt"),
        (" NOR  250", " NOR  lot", "power = 'lot'"),
        (" NOR  250", "  NOR  250", "out of place"),
        (" 218 ", " 991 ", "no designation"),
        ("290326", "300226", "not a date"),
    ],
)
def test_a_bad_row_is_named(refused, changed, old, new, message):
    folder = changed(old, new)
    said = refused("schedule", folder, "--date", WEDNESDAY, "-o", "out.csv")
    assert "line 4: " in said
    assert message in said
    with pytest.warns(GridpropWarning, match="line 4: .* left out"):
        assert "1" not in set(gridprop.schedule(folder, WEDNESDAY, skip_bad_rows=True).id)


def test_a_band_in_place_of_a_channel(changed):
    with pytest.warns(GridpropWarning, match="line 4: It has only a band"):
        got = gridprop.schedule(changed(" 9600 1700 1930", "    9 1700 1930"), WEDNESDAY, id=1)
    assert (got.frequency_khz == 9650).all() & got.overall_area_percent.isna().all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--date", "2027-01-01"], "outside the season, which runs from 2026-03-29"),
        (["--date", "2026-07"], "with its day"),
        (["--date", "05/07/2026"], "05/07/2026"),
        (["--date", WEDNESDAY, "--site", "NOT"], "Did you mean 'NOR'"),
        (["--date", WEDNESDAY, "--id", "90"], "reservation"),
        (["--date", WEDNESDAY, "--id", "6"], "on the air that day"),
        (["--date", WEDNESDAY, "--band", "31m"], "one transmission"),
        (["--date", WEDNESDAY, "--id", "1", "--band", "20m"], "none of"),
        (["--date", WEDNESDAY, "--set", "hour=3"], "not an input"),
    ],
)
def test_bad_requests(refused, arguments, message):
    assert message in refused("schedule", SEASON, *arguments)


def test_bad_files(refused, tmp_path):
    zipped(tmp_path / "large.zip", padding=bytes(33 * 2**20))
    assert "such a file, 32 MB" in refused("schedule", "large.zip", "--date", WEDNESDAY)
    (tmp_path / "cut.zip").write_bytes(zipped(tmp_path / "a.zip").read_bytes()[:300])
    assert "damaged" in refused("schedule", "cut.zip", "--date", WEDNESDAY)
    shutil.copy(SEASON / "A26made_up.txt", tmp_path)
    assert "site.txt" in refused("schedule", "A26made_up.txt", "--date", WEDNESDAY)
    shutil.copytree(SEASON, tmp_path / "own")
    assert "input" in refused(
        "schedule", "own", "--date", WEDNESDAY, "-o", "own/site.txt", "--overwrite"
    )


@given(st.integers(0, len(TEXT) - 1), st.text("0123456789 ,-.NSx", min_size=1, max_size=4))
def test_no_row_is_lost_in_silence(changed, start, patch):
    start = max(start, re.search(r"^ *\d.*\n", TEXT, re.MULTILINE).end())  # text above is a title
    text = TEXT[:start] + patch + TEXT[start + len(patch) :]
    season = read_season(changed(TEXT, text))
    rows = [line for line in text.splitlines() if line.strip() and not line.strip().startswith(";")]
    assert len(season.rows) + len(season.reservations) + len(season.faults) == len(rows)


def test_a_title_above_the_schedule(changed):
    titled = read_season(changed(TEXT, "Season A26, as of 1 July 2026\n" + TEXT))
    assert not titled.faults
    assert len(titled.rows) + len(titled.reservations) == len(
        re.findall(r"^ *\d", TEXT, re.MULTILINE)
    )


def test_a_season_of_2020(shared):
    season = read_season(shared / "data/hfcc_a20")
    reserved = (shared / "data/hfcc_a20/LIST.list").read_bytes().count(b"!IRDR!")
    assert (len(season.reservations), season.faults) == (reserved, [])


def test_the_real_season(shared):
    season = read_season(shared / "data/hfcc/a26allx2.zip")
    assert (len(season.rows), len(season.reservations), season.faults) == (3295, 10, [])
    day = np.datetime64(WEDNESDAY).astype(int).item()
    at_half_past = np.array([row.times.minutes_on(day) for row in season.rows]) >> np.uint64(
        30
    ) & np.uint64(1)
    # The counts of 427 and 8,473 include the reservations.
    assert (at_half_past[:, 12].sum() + 10, at_half_past.sum() + 240) == (427, 8473)
