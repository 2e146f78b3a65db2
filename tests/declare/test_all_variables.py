"""`variables = "all"` gives just those variables that can each be asked for."""

import warnings

import pytest
from cases import EVERY_PRODUCT

import gridprop
from gridprop.products import PRODUCTS

ON_A_LINK = {"lat": 5, "lon": -30, "month": 6, "hour": 22, "r12": 100, "frequency_mhz": 400}


def in_a_job(product, variables, inputs):
    return list(gridprop.cube(product, variables=variables, **inputs).data_vars)


def in_a_table(product, variables, inputs):
    """Every input that can be a column is one."""
    columns = {name: [value] for name, value in inputs.items() if not isinstance(value, list)}
    constants = {name: value for name, value in inputs.items() if name not in columns}
    table = gridprop.points(product, columns, variables=variables, **constants)
    names = (each.name for each in PRODUCTS[product].public_variables)
    return [n for n in names if any(f"{c}_".startswith(f"{n}_") for c in table if c not in columns)]


def can_be_made(make, product, variables, inputs):
    with warnings.catch_warnings(action="ignore"):
        try:
            make(product, variables, inputs)
        except gridprop.InputError:
            return False
    return True


def at_one_place(product):
    declared, inputs = PRODUCTS[product], {}
    for name, value in EVERY_PRODUCT[product].items():
        is_sweep = isinstance(value, list) and not declared.input_by_name[name].kind.takes_list
        inputs[name] = value[0] if is_sweep else value
    return inputs | {f"{declared.places[0]}lat": 40, f"{declared.places[0]}lon": 20}


@pytest.mark.filterwarnings("ignore:.* does nothing")
@pytest.mark.parametrize("make", [in_a_job, in_a_table])
@pytest.mark.parametrize("product", PRODUCTS)
def test_all_of_every_product(product, make):
    """With many inputs, and with as few as any variable can do with."""
    variables = PRODUCTS[product].public_variables
    most = fewest = at_one_place(product)
    for name in most:
        fewer = {other: value for other, value in fewest.items() if other != name}
        if any(can_be_made(in_a_table, product, [v.name], fewer) for v in variables):
            fewest = fewer
    for inputs in (most, fewest):
        made = make(product, "all", inputs)
        for each in variables:
            if each.name not in (*made, *inputs) and {*each.needs} <= inputs.keys():
                assert not can_be_made(make, product, [each.name], inputs), each.name


@pytest.mark.parametrize("make", [in_a_job, in_a_table])
@pytest.mark.parametrize(
    ("product", "inputs", "left_out"),
    [
        ("satellite", ON_A_LINK | {"percent": 80}, "auroral_absorption"),
        (
            "ionosphere",
            ON_A_LINK | {"frequency_mhz": None, "coefficients": "ursi"},
            "virtual_height_f",
        ),
        ("refractivity", {"lat": 5, "lon": 5, "edition": 10, "percent": 10}, "nwet"),
    ],
)
def test_one_that_a_value_rules_out_is_named(product, inputs, left_out, make):
    inputs = {name: value for name, value in inputs.items() if value is not None}
    with pytest.warns(gridprop.GridpropWarning) as caught:
        made = make(product, "all", inputs)
    assert any(f"leaves out {left_out}" in str(each.message) for each in caught)
    assert made
    assert left_out not in made


def test_a_column_counts_as_given():
    rows = {"rx": ["JN45"], "ground": ["good"]}
    assert "ground_wave" in gridprop.points(
        "lfmf", rows, variables="all", tx="JO22", frequency_khz=900
    )


@pytest.mark.parametrize("make", [in_a_job, in_a_table])
def test_a_fault_of_the_inputs_is_still_refused(make):
    with pytest.raises(gridprop.InputError, match="needs a top_km above height_km"):
        make(
            "satellite",
            "all",
            ON_A_LINK | {"top_km": 9, "azimuth": 5, "elevation": 9, "height_km": 10},
        )
