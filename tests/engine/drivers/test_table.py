"""The table driver, and CSV files as people really save them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from cases import CIRCUIT
from hypothesis import given
from hypothesis import strategies as st

import gridprop
from gridprop.readers import delimited

CLEAN = """\
name,tx_lat,tx_lon,rx_lat,rx_lon,month,hour,r12,frequency_mhz
Málaga,52.5,-1.25,36.7,-4.4,6,12,100,14.1
007,52.5,-1.25,-33.9,151.2,1,24,50,7.05
"""
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def points(cli, tmp_path):
    def run(content, *flags):
        (tmp_path / "in.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        result = cli("points", "hf", "in.csv", "--variables", "snr,dominant_mode", *flags)
        assert result.status == 0, result.err
        return list(csv.reader(io.StringIO(result.out, newline=""))), result.err

    return run


def test_rows_keep_their_order_and_their_text(points):
    label = CLEAN.partition(",")[0]
    rows, messages = points(CLEAN, "--keep", label)
    assert [row[:9] for row in rows] == list(csv.reader(io.StringIO(CLEAN)))
    expected = gridprop.points("hf", pd.read_csv(io.StringIO(CLEAN)), keep=label)
    assert [float(row[9]) for row in rows[1:]] == pytest.approx(list(expected.snr), abs=1e-5)
    assert ([row[10] for row in rows], messages) == (
        ["dominant_mode", expected.dominant_mode[0], ""],
        "",
    )


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("7,05", "7,050"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("14.1", '"14,1"'),
        CLEAN.replace("tx_lat", "TX Lat ").replace("frequency_mhz", "Frequency (MHz)"),
        CLEAN.replace(",", ", ").replace("\n", " \n"),
        CLEAN.replace("\n", "\n\n,,,,,,,,\n"),
        "Circuits, summer 2026\n\n" + CLEAN,
        CLEAN.replace(",6,", ",June,").replace(",1,", ",JAN,").replace(",12,", ",12:00,"),
        CLEAN.replace("-1.25", "358.75").replace("-33.9", "\u221233.9"),
        CLEAN.replace("52.5,-1.25", "52N30,001W15"),
        CLEAN.replace("14.1\n", "14.1,,\n").rstrip(),
    ],
)
def test_tables_as_people_save_them(points, content):
    got, expected = ([(row[0], *row[-2:]) for row in points(text)[0]] for text in (content, CLEAN))
    assert got == expected


def test_a_code_page_is_named_or_can_be_given(points):
    russian = CLEAN.replace("Málaga", "Москва").encode("cp1251")
    assert "--encoding" in points(russian)[1]
    rows, messages = points(russian, "--encoding", "cp1251", "--keep", CLEAN.partition(",")[0])
    assert (rows[1][0], messages) == ("Москва", "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("7.05", "7050"),
            "line 3, column 9 (frequency_mhz): frequency_mhz = '7050' is outside",
        ),
        ("Title\n\n" + CLEAN.replace("-33.9", "south"), "line 5, column 4 (rx_lat)"),
        (CLEAN.replace("-33.9", "nan"), "line 3, column 4"),
        (CLEAN.replace(",50,", ",,"), "line 3, column 8 (r12): r12 is empty"),
        (
            CLEAN.replace("7.05", '"7,050"'),
            "line 3, column 9 (frequency_mhz): the ',' in 7,050 may mark decimals or thousands",
        ),
        (SEMICOLONS.replace("7,05", "7.050"), "may mark decimals or thousands"),
        (CLEAN.replace("7.05", "7,05"), "line 3 has 10 cells"),
        (CLEAN.replace("Málaga", '"Málaga'), "line 2"),
        (CLEAN.replace(",r12", ",month"), "month is given twice"),
        (CLEAN.replace(",r12", ",ssn"), "needs r12"),
        ("a,b\n1,2\n", "no header line"),
        ("", "no header line"),
    ],
)
def test_bad_tables(refused, tmp_path, content, message):
    (tmp_path / "in.csv").write_text(content)
    assert message in refused("points", "hf", "in.csv", "-o", "out.csv")
    assert message in refused("points", "hf", "in.csv")


def test_batches_change_nothing_and_a_late_bad_row_leaves_nothing(
    points, refused, tmp_path, monkeypatch
):
    header, *rows = CLEAN.splitlines(keepends=True)
    content = header + "".join(rows * 5)
    whole = points(content)
    monkeypatch.setattr(delimited, "BATCH_CELLS", 27)
    assert points(content) == whole
    (tmp_path / "in.csv").write_text(content + rows[0].replace(",6,", ",13,"))
    assert "line 12" in refused("points", "hf", "in.csv", "-o", "out.csv")


@pytest.mark.parametrize("text", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", " =1"])
def test_text_cannot_become_a_formula(points, text):
    rows, _ = points(CLEAN.replace("Málaga", f'"{text}"').replace("name", "=name"))
    assert (rows[0][0], rows[1][0], rows[1][2]) == ("'=name", f"'{text}", "-1.25")


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=20))
def test_any_text_is_passed_through(points, text):
    quoted = text.replace('"', '""')
    assert points(CLEAN.replace("Málaga", f'"{quoted}"'))[0][1][0] in (text, f"'{text}")


def test_a_table_with_no_rows(points):
    assert points(CLEAN.splitlines()[0])[0] == [
        [*CLEAN.splitlines()[0].split(","), "snr", "dominant_mode"]
    ]


def test_constants_and_near_misses(points):
    rows, _ = points(CLEAN)
    assert float(points(CLEAN, "--set", "power_kw=10")[0][1][9]) == pytest.approx(
        float(rows[1][9]) + 10, abs=1e-3
    )
    assert points(CLEAN, "--method", "p533-9")[0] != rows
    for typed in ("powr_kw", "Power"):
        assert "Did you mean 'power_kw'" in points(CLEAN.replace("name", typed))[1]


def test_a_frame_keeps_its_index_and_its_columns():
    frame = pd.DataFrame([CIRCUIT | {"snr": "measured", 7: None}] * 2, index=["b", "b"])
    with pytest.warns(gridprop.GridpropWarning, match="kept with _input"):
        got = gridprop.points("hf", frame, variables="snr", keep=["snr", 7])
    assert (list(got.index), list(got.snr_input), list(got.columns[-3:])) == (
        ["b", "b"],
        ["measured"] * 2,
        ["snr_input", 7, "snr"],
    )
    with pytest.raises(gridprop.InputError, match="Row z: month = 13"):
        gridprop.points("hf", pd.DataFrame([CIRCUIT, CIRCUIT | {"month": 13}], index=["y", "z"]))


def test_rows_may_differ_in_every_way():
    rows = [
        CIRCUIT | {"method": "p533-14", "tx_antenna": "dipole", "tx_bearing": 20},
        CIRCUIT
        | {
            "method": "iturhfprop",
            "tx_antenna": "isotropic",
            "rx_lat": None,
            "rx_lon": None,
            "rx": "KM09",
        },
        CIRCUIT | {"method": "p533-14", "tx_antenna": "dipole", "r12": None, "sunspots_v2": 50},
    ]
    np.testing.assert_array_equal(
        gridprop.points("hf", rows).snr, [gridprop.points("hf", [row]).snr[0] for row in rows]
    )


def test_the_row_that_fails_a_joint_check_is_named():
    table = pd.DataFrame({"frequency_khz": [200, 300, 1500, 400]})
    with pytest.raises(gridprop.InputError, match="Row 2: mast_height_m"):
        gridprop.points("lfmf", table, tx="JO22", rx="JN22", mast_height_m=200)
