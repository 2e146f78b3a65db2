"""Tables of inputs as people type and save them."""

import openpyxl
import pandas as pd
import pytest
from cases import table_of

import gridprop
from gridprop.errors import UnusedColumnsWarning

pytestmark = pytest.mark.usefixtures("samples")
WHEN = "--set month=3 --set hour=12 --set r12=100"


@pytest.mark.parametrize(
    ("product", "file", "settings", "column", "plain"),
    [
        (
            "satellite",
            "az_el_brackets.csv",
            {"month": 6, "hour": 18, "f107": 100},
            "tec",
            {"site": "FN31", "azimuth": 120, "elevation": 10},
        ),
        (
            "ionosphere",
            "dotted_time.csv",
            {},
            "zenith",
            {"site": "FN31", "date": "2026-03-04 15:30"},
        ),
        (
            "hf",
            "khz_column.csv",
            {"month": 3, "hour": 12, "r12": 100},
            "snr",
            {"tx": "IO82", "rx": "JN58", "frequency_mhz": 9.6},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::gridprop.errors.GridpropWarning")
def test_a_typed_table_gives_what_its_plain_form_gives(cli, product, file, settings, column, plain):
    flags = [f"--set={name}={value}" for name, value in settings.items()]
    found = table_of(cli("points", product, file, *flags, "--variables", column))
    expected = gridprop.points(product, plain, variables=column, **settings)
    assert found[column][0] == pytest.approx(expected[column][0], abs=0.01)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"points hf azimuth_circuit.csv {WHEN}", "Did you mean 'tx_bearing'?"),
        ("points ionosphere own_ssn.csv", "'ssn' is only passed through. Did you mean 'r12'?"),
        ("points lfmf hemisphere_columns.csv --set rx=FN42", "Write the hemisphere with"),
    ],
)
def test_warnings(cli, command, words):
    result = cli(*command.split())
    assert result.status == 0
    assert words in result.err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"points ionosphere far_row.xlsx {WHEN}", "past Excel's last"),
        ("points ionosphere site_forms.csv --set date=2026-03-04+02:00", "no clear time of day"),
        (f"points ionosphere site_forms.csv {WHEN} --keep form", "no column 'form' to keep"),
        (f"points ionosphere site_forms.csv {WHEN} --variables tec", "in the product satellite"),
    ],
)
def test_refusals(refused, command, words):
    assert words in refused(*command.split())


def test_a_workbook_may_have_the_date_and_the_time_in_two_columns(samples, tmp_path):
    circuit = {"tx": "JO22", "frequency_mhz": 14.1, "variables": "snr"}
    expected = gridprop.points("hf", {"rx": "FN31"}, date="2026-03", hour=15, **circuit)
    found = gridprop.points("hf", tmp_path / "date_and_time.xlsx", **circuit)
    assert found.snr.item() == pytest.approx(expected.snr.item())


def test_one_warning_names_unused_columns_and_defaults_until_they_are_kept():
    row = {"site": "FN31", "Call": "W1AW", "note": "x", "_mine": 1, "month": 1, "hour": 1, "r12": 1}
    with pytest.warns(
        UnusedColumnsWarning, match="'Call', 'note'. Left .*coefficients = ccir"
    ) as w:
        gridprop.points("ionosphere", row)
    assert len(w) == 1
    assert gridprop.points("ionosphere", row, keep="call, note")["Call"][0] == "W1AW"


def test_units_in_any_spelling():
    circuit = {"tx": "IO82", "rx": "JN58", "frequency_mhz": 9.6, "month": 3, "hour": 12, "r12": 9}
    table = {"tx_bearing": ["130°", "130 deg", "130"], "power_w": ["1500 w", "1500W", "1500"]}
    assert gridprop.points("hf", table, tx_antenna="dipole", **circuit)["snr"].nunique() == 1


def test_empty_cells_far_to_the_right_are_no_columns(cli):
    table = table_of(cli(*f"points ionosphere far_column.xlsx {WHEN} --variables fof2".split()))
    assert len(table) >= 4999
    assert table.shape[1] <= 3


def test_headings_in_other_styles():
    row = {"TxLat": 52, "TxLon": 0, "rx": "JN58", "FreqMHz": 9.6, "month": 1, "hour": 1, "r12": 9}
    with pytest.warns(UnusedColumnsWarning, match="'TxPower'.*'power_kw'.*Write the hemisphere"):
        gridprop.points("hf", row | {"TxPower": 5, "Longitude (W)": 3})


def test_a_cell_merged_across_counts_in_each_column_that_has_a_heading(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["lat", "lon", "r12", None, "month", "hour"])
    book.active.append([20, None, 50, None, 3, 12])
    for cells in ("A2:B2", "C1:D1", "C2:D2"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "a.xlsx")
    row = gridprop.points("ionosphere", tmp_path / "a.xlsx").iloc[0]
    assert (row["lon"], row[""]) == ("20", "")


def test_a_table_says_forecast_though_its_dates_are_folded_away(cli, tmp_path):
    (tmp_path / "job.toml").write_text(
        'product = "ionosphere"\n[grid]\nstep = 90\n[inputs]\ndate = ["2025-11", "2026-02"]\n'
        'hour = 12\n[statistics]\nleast = ["fof2", "min over date"]\n'
    )
    assert cli("run", "job.toml", "-o", "out.csv").status == 0
    assert set(pd.read_csv(tmp_path / "out.csv")["forecast"]) == {1}
