"""A dataset that is fit to publish."""

import shutil
import subprocess

import numpy as np
import pytest
import xarray as xr
from cases import SMALL_INPUTS, cf_messages

import gridprop

OWN = {"title": "Mine é", "license": "CC-BY-4.0", "source": "My study.", "version": 2}


@pytest.fixture
def cube(cli):
    inputs = {"date": ["2002-01", "2027-12"], "hour": [0, 12], "attributes": OWN}
    lazy = gridprop.cube("ionosphere", gridprop.Grid(60), variables="fof2,foe,dip", **inputs)
    return xr.load_dataset(gridprop.write(lazy, "cube.nc"))


def test_an_export_keeps_its_origin_and_is_read_again(cli, cube):
    assert cli("export", "cube.nc", "fof2,foe,dip", "-o", "out.nc").status == 0
    out = xr.load_dataset("out.nc")
    assert (list(out), out.job, out.title, out.version) == (
        ["fof2", "foe", "dip"],
        cube.job,
        "Mine é",
        2,
    )
    assert all(word in out.source for word in ("My study.", "CCIR", "CelesTrak", "2026-01 on"))
    for name in ("r12", "forecast"):
        np.testing.assert_array_equal(out[name], cube[name].values.repeat(2))
    assert cf_messages("out.nc") == []

    chosen = {"date": "2027-03", "hour": 12}
    again, first = (gridprop.plot(name, "fof2", **chosen) for name in ("out.nc", "cube.nc"))
    assert again.get_suptitle() == first.get_suptitle() and "forecast" in again.get_suptitle()
    np.testing.assert_array_equal(*(each.axes[0].images[0].get_array() for each in (again, first)))

    if not shutil.which("cdo"):
        pytest.skip("there is no cdo")
    subprocess.run(["cdo", "-s", "yearmean", "out.nc", "years.nc"], check=True)
    years = xr.load_dataset("years.nc").fof2
    assert len(years) == 26
    np.testing.assert_allclose(years[3], cube.fof2[36:48].mean(["date", "hour"]), rtol=1e-5)


def test_statistics_and_sweeps_follow_cf(cli):
    statistics = {
        "yearly": ["fof2", "mean over date by year"],
        "source_of_most": ["fof2", "mean over date, hour", "argmax over coefficients"],
        "high": ["fof2", "> 8", "share over area, date"],
    }
    inputs = {"date": ["2025-01", "2026-12"], "hour": [0, 12], "coefficients": ["ursi", "ccir"]}
    cube = gridprop.cube("ionosphere", gridprop.Grid(60), statistics=statistics, **inputs)
    assert cube.attrs["forecast"].startswith("from 2026-01")
    assert cf_messages(gridprop.write(cube, "cube.nc")) == []
    assert cf_messages(gridprop.export("cube.nc", "yearly,source_of_most", "out.nc")) == []
    title = gridprop.plot("out.nc", "yearly", year=2026, hour=0, coefficients="ccir").get_suptitle()
    assert "coefficients = ccir, 2026, 00:00 UT" in title


def test_an_export_by_frequency_follows_cf(cli):
    cube = gridprop.cube("hf", gridprop.Grid(60), **SMALL_INPUTS)
    assert cf_messages(gridprop.export(cube, "bcr,basic_muf,distance_km", "out.nc")) == []


@pytest.mark.parametrize("own", [{"job": "x"}, {"two words": 1}, {"nested": {"a": 1}}, "text"])
def test_bad_attributes(own):
    with pytest.raises(gridprop.InputError, match="ttribute"):
        gridprop.cube("hf", attributes=own, **SMALL_INPUTS)


@pytest.mark.filterwarnings("ignore:NeQuick 2 takes")
def test_tec_says_what_it_is():
    source = gridprop.cube("satellite", date=["2001-01", "2002-12"], hour=0).source
    assert "vertical path to a height of 20,200 km" in source and "takes a flux above" in source


@pytest.mark.parametrize(
    ("steps", "methods", "bounds"),
    [  # the forms and the bounds of CF 1.11, section 7.4
        (
            ["max over hour", "mean over date by month"],
            "time: maximum within years time: mean over years",
            ["1996-01-01T00", "1998-02-01T00"],
        ),
        (
            ["mean over date by month"],
            "time: point within days time: median over days time: mean over years",
            ["1996-01-01T06", "1998-01-31T06"],
        ),
    ],
)
def test_a_climatology_has_its_years(cli, steps, methods, bounds):
    inputs = {
        "date": ["1995-07", "1998-06"],
        "hour": [6, 18],
        "statistics": {"m": ["fof2", *steps]},
    }
    cube = gridprop.write(gridprop.cube("ionosphere", gridprop.Grid(60), **inputs), "cube.nc")
    first = gridprop.export(cube, "m", "out.nc")
    for path in (first, gridprop.export(first, "m", "again.nc", month="1,2")):
        out = xr.load_dataset(path, decode_times=False)
        assert out.m.cell_methods.startswith(f"{methods} (")
        ends = out[out.time.climatology].assign_attrs(units=out.time.units).to_dataset(name="ends_")
        np.testing.assert_array_equal(xr.decode_cf(ends)["ends_"][0], np.array(bounds, "M8[h]"))
    assert cf_messages(cube) == cf_messages(first) == []
