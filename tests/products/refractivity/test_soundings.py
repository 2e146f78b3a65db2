"""Files of soundings as their archives serve them."""

from pathlib import Path

import pytest
from cases import table_of

pytestmark = pytest.mark.usefixtures("samples")


def test_heights_that_igra2_lacks_are_worked_out(cli):
    """By hand, N is 319.7 at 890 hPa and 253.9 at 872 hPa, which is 175 m higher."""
    strength = table_of(cli("ducts", "igra2_no_heights.txt"))["strength"][0]
    assert strength == pytest.approx(319.7 - 253.9 - 0.157 * 175, abs=0.1)


# The package itur 0.4.0 gives these values of N at 800 m and at 1050 m of the ascent below.
STRENGTH = 334.66 - 256.63 - 0.157 * 250
HEADER = "height_m,pressure_hpa,temperature_c,dew_point_c\n"
ASCENT = (
    "10,1012.5,24.5,21.5\n400,968.2,21.2,19.8\n800,924.4,18.1,17.5\n"
    "1050,897.9,23.4,-2.5\n2000,803.6,17.2,-8.1\n"
)


def ducts_of(cli, text):
    Path("typed.csv").write_text(text, encoding="utf-8")
    result = cli("ducts", "typed.csv")
    return table_of(result), result.err


@pytest.mark.parametrize(
    ("file", "warning"),
    [
        ("two_ascents.csv", ""),
        ("iowa_columns.csv", ""),
        ("ZZM00000003-data.txt.zip", ""),
        ("igra2_rh_only.txt", ""),
        ("igra2_one_dry_ascent.txt", "fewer than two complete levels"),
    ],
)
def test_one_ascent_in_many_forms(cli, file, warning):
    result = cli("ducts", file)
    assert list(table_of(result)["strength"]) == [pytest.approx(STRENGTH, abs=0.1)]
    assert warning in result.err if warning else not result.err


@pytest.mark.parametrize("column", range(4))
@pytest.mark.parametrize("mark", ["-999", "-9999.00", "99999", "n/a", "---"])
def test_a_mark_gives_what_a_blank_gives(cli, column, mark):
    def with_cell(cell):
        cells = ["200", "990.7", "23", "20.6"]
        cells[column] = cell
        return ducts_of(cli, HEADER + ASCENT.replace("400,", ",".join(cells) + "\n400,"))

    marked, said = with_cell(mark)
    assert marked.equals(with_cell("")[0])
    assert (said.count("warning"), "line 3" in said) == (1, True)


def test_a_dew_point_of_minus_99_makes_no_duct(cli):
    said = cli("ducts", "sounding_fill.csv").err
    assert "1 impossible value" in said
    assert "No ducts" in said


def test_units_in_cells_and_a_running_clock_change_nothing(cli):
    rows = [row.split(",") for row in ASCENT.split()]
    typed = "".join(
        f"12:0{i // 2},{h} m,{p} hPa,{t} °C,{d}C\n" for i, (h, p, t, d) in enumerate(rows)
    )
    assert ducts_of(cli, f"time,{HEADER}{typed}")[0].equals(ducts_of(cli, HEADER + ASCENT)[0])


def test_launches_without_names_or_times_are_told_apart(cli):
    table, _ = ducts_of(cli, HEADER + 2 * ASCENT)
    assert list(table["sounding"]) == ["typed (1)", "typed (2)"]


def test_a_blank_in_the_first_level_does_not_move_the_ground(cli):
    table, said = ducts_of(cli, HEADER + ASCENT.replace("21.5", ""))
    assert table["top_m"][0] == 1050 - 10
    assert "the lowest 390 m are not seen" in said


def test_a_damaged_ascent_stops_the_file_only_if_it_is_alone(cli, refused):
    good, bad = ("".join(f"{name},{row}\n" for row in ASCENT.split()) for name in "AB")
    bad = bad.replace("18.1", "l8.1")
    table, said = ducts_of(cli, f"station,{HEADER}{good}{bad}")
    assert (list(table["sounding"]), "'B'" in said) == (["A"], True)
    Path("alone.csv").write_text(f"station,{HEADER}{bad}")
    assert "line 4, column 4: 'l8.1' is not a number" in refused("ducts", "alone.csv")
