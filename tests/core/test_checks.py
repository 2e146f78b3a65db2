"""Every public array function checks its arguments, and takes any kind of array."""

import inspect
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from gridprop import InputError, p372, p453, p531, p533, p1147, p1239

GOOD = {
    "lat": 40, "lon": 10, "month": 3, "hour": 12, "r12": 90, "f107": 120, "day": 100,
    "sat_lat": 30, "sat_lon": 0, "sat_height_km": 800, "frequency_khz": 900, "from_mhz": 400,
    "to_mhz": 1500, "local_time_hours": 21, "upper_decile": 1.2, "muf_mhz": 10, "percent": 1,
    "e_layer": False, "fitted": True,
}  # fmt: skip
NOT_ELEMENTWISE = (
    "environment",
    "layer",
    "numerical_map",
    "atmospheric",
    "circuit",
    "thresholds_db",
)
NOT_ELEMENTWISE += ("name", "names", "intensity", "season")
FUNCTIONS = {
    f"{package.__name__}.{name}": function
    for package in (p533, p1239, p372, p531, p1147)
    for name in package.__all__
    if inspect.isfunction(function := getattr(package, name))
    and not set(NOT_ELEMENTWISE) & set(inspect.signature(function).parameters)
    and name not in ("build_atlas", "atmospheric_noise", "galactic_noise", "hourly_loss_db")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_argument(name):
    function, good = FUNCTIONS[name], GOOD | {"frequency_mhz": 400 if "p531" in name else 14}
    parameters = inspect.signature(function).parameters
    arguments = {n: good.get(n, 0.5) for n, p in parameters.items() if p.default is p.empty}
    expected = function(**arguments)
    for each in (n for n in arguments if parameters[n].annotation not in (int, bool)):
        for kind in (list, pd.Series, xr.DataArray, lambda v: xr.DataArray(v).chunk()):
            got = function(**arguments | {each: kind([arguments[each]] * 2)})
            np.testing.assert_allclose(got, [expected] * 2, rtol=1e-9, err_msg=each)
        with pytest.raises(InputError, match=each):
            function(**arguments | {each: "much"})


CIRCUIT = p533.Circuit(
    tx=p533.Place(52, -1), rx=p533.Place(40, 20), month=3, hour=12, r12=100, frequency_mhz=14
)


@pytest.mark.parametrize(
    "change",
    [
        {"month": 0},
        {"hour": 15.5},
        {"frequency_mhz": 14100},
        {"rx": p533.Place([9, 91], 0)},
        {"power_kw": -1},
    ],
)
def test_an_impossible_circuit(change):
    with pytest.raises(InputError, match=next(iter(change))):
        p533.predict(replace(CIRCUIT, **change), ["snr"])


@pytest.mark.parametrize(
    "call",
    [
        lambda: p453.refractivity(temperature_k=280, dew_point_k=290, pressure_hpa=1000),
        lambda: p1239.characteristics(["fof2"], lat=0, lon=0, month=13, hour=0, r12=0),
        lambda: p1239.characteristics(["fof3"], lat=0, lon=0, month=1, hour=0, r12=0),
        lambda: p1239.foe_mhz(lat=[0, 1], lon=[0, 1, 2], month=1, hour=0, r12=0),
        lambda: p372.galactic_noise(14100),
        lambda: p531.group_delay_ns(tec_tecu=10, frequency_mhz=1.5e9),
        lambda: p531.Epoch(1, 0, 20),
        lambda: p1147.Terminal(p1147.Place(100, 0)),
        lambda: p1147.sunset_hour(lat=np.nan, lon=0, day=1),
    ],
)
def test_other_impossible_inputs(call):
    with pytest.raises(InputError):
        call()


def test_labels_broadcast_by_name():
    lat, hour = xr.DataArray([0, 30], dims="lat"), xr.DataArray([6, 9, 12], dims="hour")
    got = p1239.characteristics(["fof2"], lat=lat, lon=0, month=1, hour=hour, r12=50)["fof2"]
    one = p1239.characteristics(["fof2"], lat=30, lon=0, month=1, hour=9, r12=50)["fof2"]
    assert got.isel(lat=1, hour=1) == pytest.approx(one)


def test_a_result_keeps_the_units_of_its_coordinates():
    lat = ("lat", [0.0, 10.0], {"units": "degrees_north"})
    temperature = xr.DataArray([280.0, 290.0], {"lat": lat}, ["lat"], attrs={"long_name": "air"})
    n = p453.refractivity(temperature_k=temperature, pressure_hpa=1000, vapour_pressure_hpa=10)
    assert n.lat.attrs == {"units": "degrees_north"} and "long_name" not in n.attrs
