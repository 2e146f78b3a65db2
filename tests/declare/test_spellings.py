"""A value means the same by every way that it can be given."""

import io

import pandas as pd
import pytest
import xarray as xr
from cases import write_job

import gridprop
from gridprop.tasks.viewer.request import Request
from gridprop.tasks.viewer.routes import ANSWERS
from gridprop.tasks.viewer.server import scene_of

PLAIN = {"tx": "41.5N 73W", "hour": 18, "month": 7, "frequency_mhz": 7.1, "power_w": 1500}
SPELLINGS = [
    *(("hour", text) for text in ("1800", "18:00", "1800Z")),
    *(("month", text) for text in ("July", "jul", "07")),
    *(("frequency_mhz", text) for text in ("40m", "７．１", "7.1 mhz", "7100 kHz")),
    *(("tx", text) for text in ("41 30 N 73 00 W", "41N30 073W00", "413000N0730000W")),
    ("power_w", "1500 w"),
]
REST = {"rx": "50N 0E", "r12": 100}
SELECTORS = {"hour": [6, 18], "month": [1, 7], "frequency_mhz": [7.1, 14.1]}


@pytest.mark.parametrize(("name", "text"), SPELLINGS)
def test_jobs_tables_options_selectors_and_the_viewer_agree(name, text, cli, tmp_path):
    right = pytest.approx(gridprop.points("hf", PLAIN | REST)["snr"][0], abs=0.06)
    others = {key: value for key, value in (PLAIN | REST).items() if key != name}
    no_site = {"tx_lat": None, "tx_lon": None}

    def stored(inputs, *options):
        job = write_job(tmp_path, inputs=no_site | others | inputs | {"rx": None}, step=10)
        assert cli("run", job, "--overwrite", *options).status == 0
        return xr.load_dataset("job.nc")["snr"].sel(lat=50, lon=0)

    def printed(table, *options):
        pd.DataFrame([table]).to_csv("in.csv", index=False)
        return pd.read_csv(io.StringIO(cli("points", "hf", "in.csv", *options).out))["snr"][0]

    assert stored({}, "--set", f"{name}={text}").item() == right
    assert stored({name: text}).item() == right
    assert printed(others | {name: text}) == right
    assert printed(others, "--set", f"{name}={text}") == right
    scene = scene_of(tmp_path / "job.toml")
    if name == "hour":
        assert ANSWERS["hour"](scene, Request("", text=text), bool) == [b"18.0"]
    else:
        packet = scene.packet(Request("snr", {name: text}, point=(50, 0)))
        assert packet.layers["snr"].values.flat[18] == right
    if name in SELECTORS:
        stored({name: SELECTORS[name]})
        cli("export", "job.nc", "snr", f"--{name}", text, "-o", "out.csv")
        assert pd.read_csv("out.csv").query("lat == 50 and lon == 0")["snr"].item() == right


@pytest.mark.parametrize(
    "more",
    [
        {"grid": {"step": 30, "stpe": 1}},
        {"inputs": {"r12": {"start": 0, "stop": 9, "step": 9, "stpe": 1}}},
        {"inputs": {"cases": [{"name": "a", "power_kw": 1, "stpe": 1}]}},
        {"inputs": {"stpe": 1}},
        {"stpe": 1},
    ],
)
def test_an_unknown_key_is_refused_anywhere(more, refused, tmp_path):
    assert "stpe" in refused("run", write_job(tmp_path, **more))
