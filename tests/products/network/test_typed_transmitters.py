"""Lists of transmitters as people type and save them."""

import re
from pathlib import Path

import pytest
from cases import ROOT, table_of
from matplotlib.text import Text

import gridprop

pytestmark = pytest.mark.usefixtures("samples")
WHEN = "--set month=3 --set hour=12 --set r12=100"
NET = "points network rx.csv --set date=2026-07 --set hour=18 --set system=am --set transmitters="


def test_a_cell_merged_downwards_counts_in_each_row(cli):
    """The plain table is the workbook with its two merged cells written out."""
    Path("plain.csv").write_text(
        "name,tx,frequency_mhz,power_kw,tx_antenna,tx_bearing\n"
        "A,52N00 005E00,9.6,250,AHR(S)4/4/0.5,130\nB,41N00 029E00,9.6,100,AHR(S)4/4/0.5,130\n"
    )
    merged, plain = (
        table_of(cli(*f"{NET}{file} --set wanted=A --variables interference_margin".split()))
        for file in ("merged.xlsx", "plain.csv")
    )
    assert merged["interference_margin"][0] == plain["interference_margin"][0]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"{NET}azimuth.csv", "'azimuth' is not used. Did you mean 'tx_bearing'?"),
        (f"{NET}cp1251.csv", "is not UTF-8"),
        (f"points network receiver.csv {WHEN} --set transmitters=powr_transmitters.csv", "'POWR'"),
        ("run setting_after_transmitters.toml", "go above the first [[inputs.transmitters]]"),
    ],
)
def test_warnings(cli, command, words):
    result = cli(*command.split())
    assert result.status == 0
    assert words in result.err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"{NET}formula.xlsx", "'=100+30' is not a number"),
    ],
)
def test_refusals(refused, command, words):
    assert words in refused(*command.split())


def test_a_season_gives_sites_months_and_captions(tmp_path):
    season = {"transmitters": ROOT / "configs/season", "system": "am", "hour": 18}
    season |= {"on_air_date": "2026-07-15", "date": "B26", "grid": gridprop.Grid(30)}
    by_code, by_name, by_place = (
        gridprop.cube("network", tx=tx, frequency_mhz=9.6, **season)["field_strength"].compute()
        for tx in ("nor", "North", "52N00 005E00")
    )
    assert by_code.equals(by_place)
    assert by_name.equals(by_place)
    assert list(by_code["date"].values[[0, -1]]) == ["2026-11", "2027-03"]
    with pytest.raises(gridprop.InputError, match="Did you mean 'North'"):
        gridprop.cube("network", tx="Norht", frequency_mhz=9.6, **season)
    cube = gridprop.cube("network", wanted="2", **season | {"date": "2026-07"})
    figure = gridprop.plot(cube, "worst_interferer")
    texts = [text.get_text() for text in figure.findobj(Text)]
    assert any(re.search(r"for \w+ from \w+ on \d+ kHz", " ".join(t.split())) for t in texts)
    assert any(re.fullmatch(r"\w+ from \w+ on \d+ kHz \(\d+\)", text) for text in texts)
