"""gridprop validate tec"""

import numpy as np
import pytest
from cases import ROOT

import gridprop
from tools.made_up_ionex import ionex_text

MADE_UP = ROOT / "configs/made_up_tec.ionex"


def overall(result):
    """Return the count, and the bias and RMS without the maps and with them."""
    assert result.status == 0, result.err
    return [float(word) for word in result.out.splitlines()[-1].split()[1:]]


def test_a_day_is_scored_without_its_own_maps(cli, tmp_path):
    start = np.datetime64("2024-03-20T00")
    maps = {start + hour: 20 if hour < 24 else 30 for hour in range(0, 48, 6)}
    (tmp_path / "two.24i").write_text(ionex_text(maps))
    count, _, _, bias, rms = overall(cli("validate", "tec", "two.24i", "-o", "scores.png"))
    assert (count, bias, rms) == pytest.approx((4 * 5 * 13, -10, 10), abs=0.2)
    assert (tmp_path / "scores.png").read_bytes().startswith(b"\x89PNG")


def test_an_arc_is_scored_without_its_bias(cli, tmp_path):
    rows = {"lat": 50, "lon": 4, "azimuth": 180, "elevation": [30, 70, 50]}
    table = gridprop.points(
        "satellite", rows, day="2024-03-20 12:00", tec_maps=MADE_UP, variables="tec"
    )
    stec = table.pop("tec") + 100 - np.array([3, 0, -4])
    table.assign(arc="a", time="2024-03-20 12:00", stec=stec).to_csv("arcs.csv", index=False)
    count, _, _, bias, rms = overall(cli("validate", "tec", MADE_UP, "--arcs", "arcs.csv"))
    assert (count, bias, rms) == pytest.approx((2, -0.5, np.sqrt(12.5)), abs=0.01)


def test_one_day_alone_is_refused(refused):
    assert "Give two days in a row" in refused("validate", "tec", MADE_UP)


@pytest.mark.long
def test_the_next_day_reaches_its_target(cli, shared):
    count, *_, rms = overall(cli("validate", "tec", shared / "data/ionex"))
    assert count == 7 * 12 * 35 * 37
    assert rms <= 4.3


def test_slant_arcs_reach_their_target(cli, shared):
    folder = shared / "data/ionex"
    arcs = folder / "slant_brux.csv.gz"
    count, *_, rms = overall(cli("validate", "tec", folder / "COD0*", "--arcs", arcs))
    assert count == 2227
    assert rms <= 1.5


def test_arcs_that_no_map_reaches_are_not_scored(cli, tmp_path):
    rows = [f"A,2012-01-01T12:0{n},50,4,180,{40 + n},20\n" for n in range(3)]
    (tmp_path / "arcs.csv").write_text("arc,time,lat,lon,azimuth,elevation,stec\n" + "".join(rows))
    maps = ROOT / "configs/made_up_tec.ionex"
    done = cli("validate", "tec", maps, "--arcs", "arcs.csv")
    assert done.status
    assert "correct none of the paths" in done.err
