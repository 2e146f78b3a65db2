"""What a date gives. Each result is compared with that of the inputs that the date stands for."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pytest
from cases import ROOT, TRANSMITTERS

import gridprop
from gridprop.declare.inputs import Group
from gridprop.declare.product import Product
from gridprop.declare.variables import Variable
from gridprop.engine.drivers.table import Table
from gridprop.errors import NoEffectWarning
from gridprop.products import PRODUCTS, common
from gridprop.products.solar.dates import DateRules
from gridprop.products.solar.inputs import SolarInputs

pytestmark = pytest.mark.filterwarnings("error::gridprop.errors.NoEffectWarning")

STAMP = "2024-03-05 17:45"
MF = {"tx": "JO22", "rx": "JN58", "frequency_khz": 900}
HF = {"tx": "JO22", "rx": "FN31", "frequency_mhz": 14}
PLACE = {"site": "JO22"}
# A product's other inputs, a variable, and what the stamp gives. 5 March 2024 is day 31 + 29 + 5.
STANDS_FOR = {
    "hf": (HF, "snr", {"hour": 18}),
    "network": ({"rx": "JN58", "transmitters": TRANSMITTERS}, "best_field_strength", {"hour": 17}),
    "ionosphere": (PLACE, "fof2", {"hour": 17.75}),
    "noise": (PLACE | {"frequency_mhz": 5}, "noise_total", {"hour": 17.75}),
    "satellite": (PLACE, "tec", {"hour": 17.75}),
    "lfmf": (MF, "field_strength", {"hour": 17.75, "day_of_year": 65}),
}


def number(product, variable, **inputs):
    cube = gridprop.cube(product, variables=variable, precision="float32", **inputs)
    return cube[variable].values.item()


@pytest.mark.parametrize("product", STANDS_FOR)
def test_a_time_stamp_gives_the_same_in_a_job_in_cases_and_in_a_table(product):
    inputs, variable, parts = STANDS_FOR[product]
    expected = pytest.approx(number(product, variable, date="2024-03", **inputs, **parts), 1e-4)
    assert number(product, variable, cases=[{"date": STAMP}], **inputs) == expected
    table = gridprop.points(product, {"date": [STAMP]}, variables=variable, **inputs)
    assert table[variable].item() == expected
    if "day_of_year" in parts:
        assert number(product, variable, date=STAMP, **inputs) == expected
    else:
        with pytest.warns(NoEffectWarning, match="The day in date is not used"):
            assert number(product, variable, date=STAMP, **inputs) == expected


def test_lfmf_passes_plain_days_through_unless_there_is_an_hour():
    undated = gridprop.points("lfmf", {"_row": [0]}, **MF)
    with pytest.warns(gridprop.GridpropWarning, match="'date'"):
        table = gridprop.points("lfmf", {"date": ["2024-03-05"]}, **MF)
    assert table.field_strength.item() == undated.field_strength.item()


def test_rows_of_lfmf_may_mix_months_and_days():
    dated = gridprop.points("lfmf", {"date": ["2024-03", "2024-03-30"]}, hour=17, **MF)
    by_month = gridprop.points("lfmf", {"month": [3]}, hour=17, **MF)
    by_day = gridprop.points("lfmf", {"day_of_year": [90]}, hour=17, **MF)
    assert [*dated.hourly_loss] == [*by_month.hourly_loss, *by_day.hourly_loss]


@pytest.mark.parametrize(
    ("product", "inputs", "notice"),
    [
        ("hf", HF | {"date": ["2024-03-05", "2024-03-08"], "hour": 3}, "days and times in date"),
        ("hf", HF | {"cases": [{"date": STAMP}], "hour": 3}, "time of day in date"),
        ("hf", HF | {"cases": [{"date": "2024-03-05"}], "hour": 3}, "day in date"),
        ("lfmf", MF | {"date": STAMP, "hour": 3}, "time of day in date"),
        ("lfmf", MF | {"date": "2024-03-05"}, "The day in date"),
        ("hf", HF | {"month": 1, "hour": 3, "r12": [100, 161]}, "r12 of 160"),
        ("ionosphere", PLACE | {"month": 1, "hour": 3, "f107": 205}, "r12 of 160"),
    ],
)
def test_what_a_job_leaves_unused_is_named(product, inputs, notice):
    with pytest.warns(NoEffectWarning, match=notice):
        gridprop.cube(product, **inputs)


def test_a_table_names_times_of_day_that_its_hours_contradict():
    gridprop.points("hf", {"date": [STAMP], "hour": [18]}, **HF)
    with pytest.warns(NoEffectWarning, match="time of day in date"):
        gridprop.points("hf", {"date": [STAMP], "hour": [3]}, **HF)


def test_rates_of_a_moving_path_get_a_warning():
    times = ["2014-01-21 03:01", "2014-01-21 03:02"]
    inputs = PLACE | {"azimuth": 10, "variables": "tec_rate"}
    gridprop.points("satellite", {"date": times, "elevation": [20, 20]}, **inputs)
    with pytest.warns(gridprop.GridpropWarning, match="path moves"):
        gridprop.points("satellite", {"date": times, "elevation": [20, 30]}, **inputs)
    cases = [{"date": times[0], "elevation": 20}, {"date": times[1], "elevation": 30}]
    with pytest.warns(gridprop.GridpropWarning, match="path moves"):
        gridprop.cube("satellite", cases=cases, **inputs)


def test_a_change_takes_the_place_of_its_rivals():
    changed = DateRules(PRODUCTS["satellite"]).changed
    by_month = {"month": 1, "r12": 50}
    assert changed(by_month, {"f107": 90}) == {"month": 1, "f107": 90}
    assert changed(by_month, {"date": "2024-03"}) == {"r12": 50, "date": "2024-03"}
    assert changed(by_month, {"date": "2024-03"}, in_a_form=True) == {"date": "2024-03"}
    assert changed({"date": "2024-03"}, {"month": 1}, in_a_form=True).keys() == by_month.keys()


@dataclass(frozen=True, kw_only=True, eq=False)
class MonthlyInputs(common.AtOnePlace):
    when: Annotated[SolarInputs, Group()]


def test_a_product_may_have_a_date_and_no_hour():
    product = Product(
        name="monthly",
        title="The month",
        method=lambda inputs: "none",
        inputs_type=MonthlyInputs,
        variables=[Variable("echo", "1", "the month", ("month",))],
        evaluate=lambda backend, inputs, outputs: outputs.put("echo", np.array(inputs.when.month)),
        inner_axes=(),
        cube_defaults=("echo",),
        table_defaults=("echo",),
        numpy_only=lambda inputs: "The product monthly",
    )
    dates = ["2024-03-05", "2023-11"]
    table = Table.plan(
        product, ["date"], PLACE, variables=None, backend="numpy", first_cells=lambda i: dates
    )
    assert [*table.compute([dates], 2)["echo"]] == [3, 11]


@pytest.mark.parametrize("name", ["transmitters", "sunspot_file"])
def test_the_engine_names_no_input_of_the_products(name):
    modules = list((ROOT / "gridprop/engine").rglob("*.py"))
    assert modules
    assert [path.name for path in modules if name in path.read_text(encoding="utf-8")] == []
