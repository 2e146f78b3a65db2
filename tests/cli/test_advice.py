"""Refusals and warnings name the flag or the argument that the user can change."""

import pytest

import gridprop
from gridprop import InputError

NOISE = {"month": 1, "hour": 12, "frequency_mhz": 10}


@pytest.mark.parametrize("flags", [(), ("--dry-run",)])
def test_the_output_of_a_reanalysis_is_checked_before_its_data(refused, tmp_path, flags):
    (tmp_path / "j.toml").write_text('product="refractivity"\n[reanalysis]\nfile="absent.nc"')
    assert "would not be a .csv file" in refused("run", "j.toml", "-o", "re.csv", *flags)


def test_a_spacing_for_a_job_with_no_grid_is_named(refused, tmp_path):
    (tmp_path / "j.toml").write_text('product="hf"\n[inputs]\ntx="IO91"\nrx="JN58"')
    assert "--step" in refused("run", "j.toml", "--step", "5")


def test_a_spacing_among_the_inputs_points_to_the_grid():
    with pytest.raises(InputError, match=r"gridprop\.Grid\(step="):
        gridprop.cube("noise", step=30, **NOISE)


def test_the_advice_on_a_suffix_has_tables_too(tmp_path):
    with pytest.raises(InputError, match=r"or in \.csv for a table"):
        gridprop.write(gridprop.cube("noise", gridprop.Grid(30), **NOISE), tmp_path / "c.csv.gz")


def test_what_the_score_on_ionosondes_does_not_use_is_named(cli, tmp_path):
    header = "lat,lon,year,month,hour,measured_fof2,ssn,_note"
    (tmp_path / "in.csv").write_text(f"{header}\n51,0,2001,3,0,5,100,a")
    said = cli("validate", "ionosonde", "in.csv", "--sunspot-factor", "0.7").err
    assert "--sunspot-factor is not used" in said
    assert "not used: 'ssn'." in said
    assert "--sunspot-factor" not in cli("validate", "ionosonde", "in.csv").err
