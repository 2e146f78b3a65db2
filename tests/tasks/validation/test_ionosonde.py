import pytest


def test_the_date_alone_beats_the_prescribed_factor(shared, cli):
    printed = cli(
        "validate", "ionosonde", shared / "data/ionosondes/ionosonde_slough_stanley.csv"
    ).out
    rms = {line[:36].strip(): float(line.split()[-1]) for line in printed.splitlines()[3:]}
    assert rms["fof2, the date alone"] == pytest.approx(0.66, abs=0.011)
    assert rms["fof2, 0.6 × sunspots_v2"] == pytest.approx(0.80, abs=0.011)


def test_a_bad_row_is_named(refused, tmp_path):
    (tmp_path / "in.csv").write_text(
        "lat,lon,year,month,hour,measured_fof2\n0,0,1990,1,0,5\n0,0,1900,1,0,5"
    )
    assert "in.csv, line 3" in refused("validate", "ionosonde", "in.csv")


@pytest.mark.parametrize("row", ["0,-99", "0,0", "0,999.9", "0,NaN", "0,---", "-1,5", ",5"])
def test_a_poor_row_scores_as_if_it_were_absent(cli, tmp_path, row):
    clean = "lat,lon,year,month,hour,measured_fof2\n51,0,2001,3,0,5\n51,0,2001,3,12,10\n"
    (tmp_path / "clean.csv").write_text(clean)
    (tmp_path / "poor.csv").write_text(f"{clean}51,0,2001,3,{row}\n")
    poor = cli("validate", "ionosonde", "poor.csv")
    assert poor.out == cli("validate", "ionosonde", "clean.csv").out != ""
    assert ("line 4" in poor.err) == (row not in ("0,NaN", "0,---"))
