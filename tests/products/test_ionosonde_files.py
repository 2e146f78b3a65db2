"""The samples are made up, and the expected values are read off them by hand."""

import gzip
import json
import warnings
import zipfile
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridprop.declare.kinds import refusing_paths
from gridprop.errors import GridpropWarning, InputError
from gridprop.products.ionosphere import ionosonde_files
from gridprop.products.ionosphere.ionosonde_files import parse_ionosondes, read_ionosondes
from gridprop.readers.files import recording

pytestmark = pytest.mark.filterwarnings(r"ignore:M\(3000\)F2 is not used")
NOON = datetime(2020, 3, 1, 12, tzinfo=UTC).timestamp() / 3600
OLDER = """\
# Location: GEO -22.5N 315.0E, URSI-Code XX001 MADE UP
# Distance D for MUF calculations: 3000 km
#Time                     CS   foF2 QD    MD QD
2020-03-01T12:00:00.000Z  90  6.125 // 3.200 //
2020-03-01T12:15:00.000Z 999    --- __ 3.100 //
2020-03-01T12:30:00.000Z  -1  6.500 //   --- __
"""
FASTCHAR = """\
# Location: GEO ( 22.5 S   315.0 E ), URSI-Code XX001, MADE UP
# Time                    CS   hmF2 QD  foF2 QD MUF(D) QD
2020-03-01T12:00:00.000Z  90  250.0 // 6.125 // 19.600 //
2020-03-01T12:30:00.000Z  -1    --- __ 6.500 //    --- __
"""
TABLE = """\
station,lat,lon,time,fof2,m3000,cs
XX001,-22.5,-45,2020-03-01T12:00,6.125,3.2,90
XX001,-22.5,-45,2020-03-01T12:30,6.5,,
"""
TYPED = """\
Made-up soundings
Station;Latitude;Longitude;Date;Time (UT);foF2 (MHz);M(3000)F2;Confidence
XX001;22,5S;45W;1.3.2020;12:00;6,125;3,2;90
XX001;22,5S;45W;1.3.2020;1230;6,5 MHz;n/a;-1
"""
MEDIANS = "lat,lon,year,month,hour,measured_fof2\n51,359,2020,3,12,7\n"


def entry(code="XX001", lat="-22.5", lon="315", **values):
    station = {"code": code, "latitude": lat, "longitude": lon}
    return {"station": station, "time": "2020-03-01T12:00:00", "fof2": 6.125} | values


KC2G = json.dumps(
    [entry(md="3.2", cs=90), entry(time="2020-03-01T12:30:00", fof2=6.5, md=None, cs=None)]
)
SAMPLES = {"older": OLDER, "fastchar": FASTCHAR, "table": TABLE, "typed": TYPED, "kc2g": KC2G}


def parsed(text):
    return parse_ionosondes(text.encode(), "in")


@pytest.mark.parametrize("layout", SAMPLES)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_every_layout_gives_the_same_soundings(layout, pack):
    read = parse_ionosondes(pack(SAMPLES[layout].encode()), "in")
    assert list(read.station) == ["XX001"] * 2
    np.testing.assert_allclose(
        [read.lat, read.lon, read.time - NOON, read.fof2, read.m3000, read.confidence],
        [[-22.5, -22.5], [-45, -45], [0, 0.5], [6.125, 6.5], [3.2, np.nan], [90, -1]],
    )
    assert not read.are_medians


def test_medians_lie_in_their_month_and_a_station_is_named_by_its_place():
    read = parsed(MEDIANS)
    assert read.are_medians
    assert (read.station[0], read.time[0], read.fof2[0]) == ("51, -1", NOON, 7)


def test_the_traps_of_the_list_of_stations():
    entries = [
        entry("FACTOR", "70", mufd=3.2),
        entry("MUF", "60", mufd=18.375),
        entry("SILENT", "50", fof2=None),
        entry("OLD", "41.8", time="2015-01-01T00:00:00"),
        entry("NEW", "41.9"),
    ]
    read = parsed(json.dumps(entries))
    assert list(read.station) == ["FACTOR", "MUF", "NEW", "NEW"]
    np.testing.assert_allclose(read.m3000[:2], [np.nan, 3])


def test_a_factor_for_another_distance_is_named_as_unused():
    with pytest.warns(GridpropWarning, match="for 1500 km"):
        assert np.isnan(parsed(OLDER.replace("3000 km", "1500 km")).m3000).all()


@pytest.mark.parametrize("value", ["giro", "giro/*.txt*", ["giro/a.txt", "giro/?.txt*"], "all.zip"])
def test_several_files_are_joined_and_noted_as_read(tmp_path, value):
    home = tmp_path / "job [1]"
    (home / "giro").mkdir(parents=True)
    (home / "giro/a.txt").write_text(OLDER)
    (home / "giro/b.txt.gz").write_bytes(gzip.compress(FASTCHAR.replace("XX001", "B").encode()))
    (home / "giro/README").write_text("These are notes.")
    with zipfile.ZipFile(home / "all.zip", "w") as archive:
        for file in sorted((home / "giro").iterdir()):
            archive.write(file, file.name)
    with recording() as noted:
        assert list(read_ionosondes(value, home).station) == ["XX001", "XX001", "B", "B"]
    assert {file.name for file in noted} == (
        {value} if "all.zip" in value else {"a.txt", "b.txt.gz"}
    )


def test_a_station_with_no_data_is_left_out_and_the_kinds_do_not_mix(tmp_path):
    (tmp_path / "a").write_text(OLDER)
    (tmp_path / "b").write_text(OLDER.partition("2020")[0])
    (tmp_path / "c").write_text(MEDIANS)
    with pytest.warns(GridpropWarning, match="b has no measurements"):
        assert len(read_ionosondes(["a", "b"], tmp_path).fof2) == 2
    with pytest.raises(InputError, match="one kind"):
        read_ionosondes(["a", "c"], tmp_path)


def test_limits_and_names_are_checked_before_anything_is_parsed(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / name).write_text("x" * 600_000)
    with pytest.raises(InputError, match="No file"):
        read_ionosondes("*.txt", tmp_path)
    with refusing_paths(), pytest.raises(InputError, match="not here"):
        read_ionosondes("a", tmp_path)
    monkeypatch.setattr(ionosonde_files, "LIMIT_MB", 1)
    with pytest.raises(InputError, match="1 MB in all"):
        read_ionosondes(".", tmp_path)
    monkeypatch.setattr(ionosonde_files, "MOST_FILES", 1)
    with pytest.raises(InputError, match="more files"):
        read_ionosondes(".", tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OLDER[:-12], "line 6 has 3 cells"),
        (OLDER.replace("6.125", "6.1x5"), "line 4: '6.1x5' is not a number"),
        (OLDER.replace("-22.5N", "south"), "line 1: the location"),
        (OLDER.replace("-22.5N", "-122.5N"), "line 4: lat = -122.5"),
        (TABLE.replace("T12:30", ""), "line 3, column 4 .* not a day with a time"),
        (TABLE.replace("2020", "1020"), "line 2 is dated outside"),
        (TABLE.replace("fof2", "f"), "needs the column fof2"),
        ("lat,lon,time,fof2\n" + "".join(f"0,0,2020-03-01 12:00,{k}000\n" for k in "456"), "kHz"),
        (KC2G[:-9], "line 1, column"),
        (KC2G.replace('"3.2"', '"high"'), "entry 1, md"),
        ("[[]]", "entry 1 is not a sounding"),
        ("lat,lon,time,fof2,m3000\n0,0,2020-03-01 12:00,,3", "no foF2, which each sounding needs"),
        ("[]", "no measurements"),
    ],
)
def test_a_damaged_or_absurd_file_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [(",2.6,", "no foF2"), (",,20", "no foF2"), ("9,4.8,", "a factor outside"), ("9,,45", "a MUF")],
)
def test_a_factor_that_cannot_serve_is_named(cells, reason):
    rows = f"0,0,2020-03-01 11:00,9,,27\n0,0,2020-03-01 12:00,{cells}"
    with pytest.warns(GridpropWarning, match=rf"from 1 row with {reason}[^;]*in, line 3\)\.$"):
        assert parsed(f"lat,lon,time,fof2,m3000,mufd\n{rows}").m3000[0] == 3


def test_an_impossible_value_is_missing():
    with pytest.warns(GridpropWarning, match="line 2: fof2 = -99"):
        assert list(parsed(TABLE.replace("6.125", "-99")).fof2) == [6.5]


@given(st.integers(-900, 900), st.integers(0, 3599), st.integers(0, 10**8), st.integers(100, 30000))
def test_what_is_written_is_read_back(lat, lon, seconds, khz):
    time = (datetime(2020, 3, 1, 12) + timedelta(seconds=seconds)).isoformat()
    for text in (
        f"# Location: GEO {lat / 10}N {lon / 10}E\n#Time CS foF2 QD\n{time}Z 5 {khz / 1000} //",
        f"lat,lon,time,fof2\n{lat / 10},{lon / 10},{time},{khz / 1000}",
        json.dumps([entry("A", str(lat / 10), str(lon / 10), time=time, fof2=khz / 1000)]),
    ):
        read = parsed(text)
        found = [read.lat[0], read.lon[0] % 360, (read.time[0] - NOON) * 3600, read.fof2[0]]
        assert found == pytest.approx([lat / 10, lon / 10, seconds, khz / 1000], abs=1e-4)


@given(st.sampled_from([*SAMPLES.values(), MEDIANS]), st.integers(0, 300), st.binary(max_size=3))
def test_damage_gives_a_message_or_possible_values(text, at, junk):
    content = text.encode()
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=GridpropWarning):
        read = parse_ionosondes(content[:at] + junk + content[at + 2 :], "in")
        assert np.isfinite(read.time).all()
        assert ((abs(read.lat) <= 90) & (abs(read.lon) <= 180) & (read.fof2 <= 30)).all()


def test_files_from_the_services_are_read(shared):
    read = read_ionosondes(shared / "data/ionosondes/formats")
    counts = dict(zip(*np.unique(read.station, return_counts=True), strict=True))
    # These are the files' lines, and the entries that have a foF2.
    assert (counts.pop("PRJ18"), counts.pop("MHJ45"), len(counts)) == (30, 9, 5)
