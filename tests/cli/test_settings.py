"""The flags that change a job or a table: `--set`, `--step` and `--encoding`."""

import pandas as pd
import pytest

from gridprop import InputError
from gridprop.cli import main
from gridprop.cli.values import inputs_for_all_rows, typed_inputs
from gridprop.products import product_named

HF = product_named("hf")


@pytest.mark.parametrize(
    "text", ["1,500 W", "1,500.0", "2,5 W", "1.500,5", "1,000,000", "1,5e3", "1,500 W, 100 W"]
)
def test_a_number_is_not_split_at_its_comma(text):
    with pytest.raises(InputError, match="may be one number or two"):
        typed_inputs(HF, {"power_w": text})


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("power_w", "100,200,300", [100, 200, 300]),
        ("power_w", "1, 500", [1, 500]),
        ("frequency_mhz", "7,14.1", [7, 14.1]),
        ("frequency_mhz", "40m,20m", ["40m", "20m"]),
        ("tx_antenna", "HR 4/4/0,5", "HR 4/4/0,5"),
    ],
)
def test_run_and_points_read_lists_alike(name, text, value):
    assert typed_inputs(HF, {name: text}) == inputs_for_all_rows(HF, {name: text}) == {name: value}


def test_points_writes_a_row_for_each_value(tmp_path):
    (tmp_path / "t.csv").write_text("tx,rx,month,r12\nIO91,JN58,1,50\nIO91,IM58,1,50", "utf-8")
    flags = ["--set", "hour={start=0, stop=12, step=6}", "--set", "frequency_mhz=14,1"]
    main(["points", "hf", str(tmp_path / "t.csv"), *flags, "-o", str(tmp_path / "o.csv")])
    found = pd.read_csv(tmp_path / "o.csv")
    assert list(found.rx) == ["JN58"] * 3 + ["IM58"] * 3
    assert list(found.hour) == [0, 6, 12] * 2


def test_run_takes_a_grid_spacing_and_an_encoding(tmp_path):
    (tmp_path / "cases.csv").write_text("name,r12\nСевер,50", "cp1251")
    job = 'product = "ionosphere"\n[grid]\nstep = 1\nlat = [0, 20]\nlon = [0, 10]\n'
    job += '[inputs]\nmonth = 1\nhour = 3\ncases = "cases.csv"\n# Север'
    (tmp_path / "job.toml").write_text(job, "utf-8")
    flags = ["--step", "10", "--encoding", "cp1251", "-q", "-o", str(tmp_path / "o.csv")]
    main(["run", str(tmp_path / "job.toml"), *flags])
    found = pd.read_csv(tmp_path / "o.csv")
    assert sorted(set(found.lat)) == [0, 10, 20]
    assert set(found.case) == {"Север"}
