"""The reader of IONEX files, on made-up maps whose values the tests choose."""

import gzip
import warnings
from pathlib import Path

import ncompress
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gridprop import GridpropWarning, InputError
from gridprop.products.satellite import tec_maps
from gridprop.products.satellite.ionex import read_ionex
from gridprop.products.satellite.tec_maps import to_tec_maps
from gridprop.readers.files import readable
from tools.made_up_ionex import ionex_text

SMALL = {"lat": (87.5, -87.5, -87.5), "lon_spacing": 20}
TEXT = ionex_text({"2024-03-20T00": 20, "2024-03-20T02": 30}, with_rms=True, **SMALL)
MARCH_20_S = 1710892800  # by `date -ud 2024-03-20 +%s`
SECOND_EPOCH = "  2024     3    20     2     0     0"
QUICK = settings(max_examples=60, derandomize=True, deadline=None)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("ionex") / "map.24i"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        maps, omissions = read_ionex(path)
        omissions.warn()
        return maps

    return read


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        gzip.compress(TEXT.encode()),
        ncompress.compress(TEXT.encode()),
        TEXT.replace("\n", "   \r\n\r\n").encode("utf-16"),
        TEXT.replace(SECOND_EPOCH + "  ", "  2024     3    20     2     0  0.00  "),
        TEXT.replace(SECOND_EPOCH, "  2024     3    20     1    59    60"),
        TEXT.replace("  2024     3    20     0", "  2024     3    19    24"),
        TEXT.replace("EXPONENT", "COMMENT"),
    ],
    ids=["plain", "gz", "Z", "windows", "0.00", "60 s", "24 h", "no exponent"],
)
def test_each_spelling_gives_the_same_maps_and_none_of_rms(read, content):
    found = [(m.time_s - MARCH_20_S, m.tecu.shape, *np.unique(m.tecu)) for m in read(content)]
    assert found == [(0, (3, 19), 20), (7200, (3, 19), 30)]


@QUICK
@given(arrays(int, (3, 19), elements=st.integers(-4999, 49999)))
def test_values_come_back_even_where_they_touch(read, counts):
    counts[0, 0] = 1
    (found,) = read(ionex_text({"2024-03-20": counts / 100}, exponent=-2, **SMALL))
    np.testing.assert_allclose(found.tecu, np.where(counts == 9999, np.nan, counts / 100))


def test_an_exponent_within_a_map_holds_from_there_on(read):
    changed = TEXT.replace("CURRENT MAP\n", f"CURRENT MAP\n{'    -2':60}EXPONENT\n", 1)
    assert [each.tecu.max() for each in read(changed)] == [2, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  200  200", "  200  2x0", "line 12 should have 16 whole numbers"),
        ("  200  200", "  200", "line 12 should have 16 whole numbers"),
        ("  2024     3    20", "  2024     2    30", "line 10 has no date"),
        ("    87.5-180.0", "    80.0-180.0", "line 11 should start the latitude 87.5"),
        ("END OF TEC MAP", "", "the map at line 9 has no end"),
    ],
)
def test_a_damaged_map_is_left_out_and_its_line_is_named(read, old, new, message):
    with pytest.warns(GridpropWarning, match=message):
        assert [each.tecu.max() for each in read(TEXT.replace(old, new, 1))] == [30]


def test_an_impossible_value_is_missing(read):
    with pytest.warns(GridpropWarning, match="1 impossible value.*line 12: TEC = 888.8"):
        first, _ = read(TEXT.replace("  200  200", "  200 8888", 1))
    np.testing.assert_equal(first.tecu[0, :3], [20, np.nan, 20])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon\n1,2\n", "not an IONEX file"),
        (TEXT[:900], "no usable map of TEC: the map at line 9 is cut short"),
        (TEXT.replace("-87.5 -87.5", "-87.5   0.0"), "line 5 has a spacing of 0"),
        (TEXT.replace("450.0   0.0", "950.0  50.0"), "line 4 gives several heights"),
        (TEXT.replace("    -1  ", "   999  "), "line 7 has an EXPONENT of 999"),
        (
            TEXT.replace("-87.5 -87.5", "-87.5  -0.1").replace("  20.0", "   0.1"),
            "line 6 makes 6,305,351 nodes",
        ),
        (
            ionex_text({"2024-03-20": lambda lat, lon: 700 + lon}, **SMALL),
            "line 12: TEC = 520 .* EXPONENT",
        ),
        (b"\x1f\x9d\x90" + b"\xff" * 50, "cannot be unpacked"),
    ],
    ids=lambda value: value[:20] if len(value) < 60 else "",
)
def test_an_absurd_file_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@QUICK
@given(st.integers(0, len(TEXT)), st.integers(0, 99), st.text("0123456789-. \neE", max_size=9))
def test_any_damage_gives_possible_values_or_a_message(read, start, length, inserted):
    try:
        with warnings.catch_warnings(action="ignore", category=GridpropWarning):
            maps = read(TEXT[:start] + inserted + TEXT[start + length :])
    except InputError as error:
        assert "line" in str(error)
    else:
        assert all(-50 <= np.nanmin(each.tecu) <= np.nanmax(each.tecu) <= 500 for each in maps)


def test_a_z_file_is_unpacked_only_up_to_the_limit(tmp_path):
    (path := tmp_path / "large.Z").write_bytes(ncompress.compress(bytes(3 * 2**20)))
    with pytest.raises(InputError, match="unpacks to more than the limit for such a file, 1 MB"):
        readable(path, 1)


@pytest.fixture
def two_days(tmp_path):
    (folder := tmp_path / "maps [1]").mkdir()
    for name, day in (("b.24i", "2024-03-20T00"), ("a.24i", "2024-03-21T00")):
        maps = {np.datetime64(day) + hour: 20 for hour in (0, 12, 24)}
        (folder / name).write_text(ionex_text(maps, **SMALL))
    (folder / "README").write_text("notes")
    return folder


@pytest.mark.parametrize("value", [".", "*.24i", ["b.24i", "a.24i", "?.24i"]])
def test_files_join_and_a_day_has_its_own_midnight(two_days, value):
    maps = to_tec_maps(value, two_days)
    assert [file.path.stem for file in maps.file_of_map] == [*"bbaaa"]


def test_files_that_are_not_used_or_not_measured_are_named(two_days):
    (two_days / "c1pg0800.24i").write_text(TEXT)
    with pytest.warns(GridpropWarning, match="covers the same time: c1pg0800.24i"):
        assert len(to_tec_maps(".", two_days).times_s) == 5
    with pytest.warns(GridpropWarning, match="a prediction or a model"):
        assert "not measurements" in to_tec_maps("c1*", two_days).credit
    with pytest.warns(GridpropWarning, match="left out: .*README is not an IONEX file"):
        to_tec_maps(["a.24i", "README"], two_days)


def test_no_files_and_too_many_are_refused(two_days, monkeypatch):
    with pytest.raises(InputError, match="No file of tec_maps is found"):
        to_tec_maps("*.gz", two_days)
    monkeypatch.setattr(tec_maps, "MOST_FILES", 1)
    with pytest.raises(InputError, match="more files of tec_maps than the limit, 1"):
        to_tec_maps(two_days, Path())


def test_a_real_file_is_read_as_it_is_printed(shared):
    maps, _ = read_ionex(shared / "data/ionex/CODG3230.12I.gz")
    assert maps[0].tecu[0, :3] == pytest.approx([12.3, 12.4, 12.5])
    # The file's header lists each map's peak.
    assert [each.tecu.max() for each in maps[:3]] == pytest.approx([115.5, 96.8, 84.4])
    odd_hours, _ = read_ionex(shared / "data/ionex/casg0010.99i.Z")
    assert [each.time_s % 86400 / 3600 for each in odd_hours] == [*range(1, 24, 2)]
