"""Each input of each product changes a result, and only those that it is declared to reach."""

import warnings

import numpy as np
import pytest
from cases import ROOT, TRANSMITTERS, variables_of

import gridprop
from gridprop.products import PRODUCTS
from gridprop.products.refractivity.maps import RefractivityMaps
from gridprop.products.solar.dates import DateRules

WHEN = {"month": 6, "hour": 22, "r12": 100}
WAVE = {"frequency_mhz": 9.6}
ENDS = {"tx_lat": 52, "tx_lon": -1, "rx_lat": 40, "rx_lon": 20}
PLACE = {"lat": 5, "lon": -30}
PLAINEST = {
    "hf": ENDS | WHEN | WAVE,
    "network": {"rx_lat": 40, "rx_lon": 20, "transmitters": TRANSMITTERS} | WHEN,
    "ionosphere": PLACE | WHEN,
    "noise": PLACE | WAVE | {"month": 6, "hour": 19},
    "satellite": PLACE | WHEN | {"frequency_mhz": 400},
    "lfmf": {"tx_lat": 30, "tx_lon": -1, "rx_lat": 40, "rx_lon": 20, "frequency_khz": 900},
    "refractivity": PLACE,
}
WINDOWS = {"amplitude_ratio_db": 15, "time_window_ms": 3, "frequency_window_hz": 3}
SOUNDED = {"month": None, "day": "2026-09-09"}
MEDIANS = {"month": 6, "medians_date": "1985-06", "ionosondes": "medians"}
DATED = {"month": None, "r12": None, "date": "2022-08", "hour": 22}
VERSION_2 = {"r12": None, "sunspots_v2": 100}
CURTAINS = {f"{end}_antenna": "AHR(S)4/4/0.5" for end in ("tx", "rx")}
CURTAINS |= {"tx_bearing": 40, "rx_bearing": 120}
DIPOLES = {"tx_antenna": "dipole", "rx_antenna": "dipole"}
DIGITAL = WINDOWS | {"modulation": "digital"}
DRM = [{"name": "five", "tx": "JN11", "frequency_mhz": 9.6, "emission": "drm", "power_kw": 9}]
SEASON = {"transmitters": ROOT / "configs/season", "on_air_date": "2026-04-06", "hour": 18}
COAST = {"tx_sea_km": 1, "tx_land_km": 9, "rx_sea_km": 1, "rx_land_km": 9}
# Each brings more of a product's inputs into play. None takes an input away.
SETTINGS = {
    "hf": [{}, CURTAINS | DIGITAL, DIPOLES | VERSION_2, DATED, SOUNDED, MEDIANS],
    "network": [
        {},
        {"wanted": "Zwei é", "hour": 19} | DIPOLES | VERSION_2,
        {"wanted": "Radio One", "hour": 19, "circuit_reliability": "ocr"} | CURTAINS | DIGITAL,
        {"wanted": "=three", "hour": 19, "transmitters": TRANSMITTERS + DRM} | DATED,
        SEASON | {"system": "am"},
        SOUNDED | {"hour": 19},
        MEDIANS | {"hour": 19},
    ],
    "ionosphere": [{}, VERSION_2, DATED, SOUNDED, MEDIANS],
    "noise": [{}],
    "satellite": [
        VERSION_2,
        DATED | {"s4": 0.1, "s4_frequency_mhz": 1500, "azimuth": 9, "elevation": 40},
        {"month": None, "r12": None, "day": "2024-03-20", "hour": 14},
        {"sat_lat": 9, "sat_lon": -25, "sat_height_km": 2000},
    ],
    "lfmf": [
        {},
        {"frequency_khz": 200},
        WHEN | COAST | VERSION_2 | {"hour": 17, "tx_pattern": [[0, 0], [180, -9]]},
        DATED,
    ],
    "refractivity": [{}, {"percent": 10}],
}
CANNOT_CHANGE_A_RESULT = {
    ("noise", "sunspot_file"): "noise does not depend on the sun; released jobs may still give it",
    ("network", "skip_bad_rows"): "it turns a refusal into a result, so no two results compare",
}
SUNSPOTS = ROOT / "tests/products/solar/inputs/SW-made-up.csv"
# By an input's name, or by what follows its tx_ or rx_. Of a tuple, any one may tell.
CHANGES = {
    "lat": 20, "lon": 9, "tx": "IN70", "rx": "KP20", "site": "KP20", "long_path": True,
    "month": 11, "hour": 3, "r12": 30, "sunspots_v2": 30, "f107": 80, "sunspot_factor": 0.9,
    "day": "2022-06-29", "medians_date": "1986-06",
    "ionosondes": ROOT / "configs/made_up_network.csv",
    "date": "2023-02", "sunspot_file": SUNSPOTS, "year": 1960, "day_of_year": 30,
    "frequency_mhz": (14.2, 900), "frequency_khz": (250, 1400), "power_kw": 7, "power_w": 50,
    "antenna": "AHR2/2/0.5", "bearing": 77, "gain_db": 4, "height_m": 21, "ground": "sea",
    "design_mhz": 12, "slew": 20, "floor_db": 3, "bandwidth_hz": 500, "required_snr_db": 44,
    "system": "am", "noise": "city", "method": "p533-9", "modulation": ("digital", "analog"),
    "amplitude_ratio_db": 0.1, "time_window_ms": 0.1, "percent_days": 60,
    "frequency_window_hz": (0.01, 900),
    "coefficients": "ursi", "edition": 10,
    "transmitters": TRANSMITTERS[1:], "wanted": "four", "on_air_date": "2026-07-12",
    "skip_bad_rows": True, "circuit_reliability": ("ocr", "supported_reliability"),
    "threshold_percent": (1, 100), "day_to_day": False, "protection_db": 3,
    "protection_drm_am_db": 30, "protection_drm_drm_db": 30,
    **{f"relative_{a}_{b}_db": [9] * 5 for a in ("am", "drm") for b in ("am", "drm")},
    "height_km": 400, "top_km": 500, "azimuth": 200, "elevation": 20, "sat_lat": 3, "sat_lon": 3,
    "sat_height_km": 900, "absorption_30mhz_db": 2, "s4": 0.05, "s4_frequency_mhz": 900,
    "percent": 5, "surface_n": 380, "cymomotive_v": 900, "mast_height_m": 120,
    "mast_height_wavelengths": 0.5, "pattern": [[0, 3]], "sea_gain": True, "land_fraction": 0.9,
    "sea_gain_curve": [[0, 1]], "vertical_gain_curve": [[0, 1]], "solar_factor": 3,
    "reflection_km": 220, "dip": 5, "declination": 40, "sea_km": 0, "land_km": 2,
    "tec_maps": ROOT / "configs/made_up_tec.ionex",
    "mixed_path": True, "s4_threshold": 0.1, "fade_db": 1,
}  # fmt: skip
OPTIONAL = ("ground", "percent", "fade_db")  # variables that "all" leaves out work without these
# Near and far, and on coasts, so that no result is at its limit in every row.
ROWS = {"rx_lat": [40, -5.9, 55, -30, 60, 0], "rx_lon": [20, 12.4, 25, 20, -90, -60]}


@pytest.fixture(scope="module")
def own_files(tmp_path_factory):
    """Return an atlas that differs from the built-in one, and a folder of altered maps."""
    folder = tmp_path_factory.mktemp("own")
    ursi = {"month": 6, "hour": "all", "r12": [0, 160], "coefficients": "ursi"}
    atlas = gridprop.cube("ionosphere", gridprop.Grid(15), variables="fof2,m3000", **ursi)
    gridprop.write(atlas, folder / "atlas.nc")
    (folder / "maps").mkdir()
    for name, path in RefractivityMaps().files.items():
        if name != "v13_nwet_annual_50.npz":
            (folder / "maps" / name).symlink_to(path)
    np.savez(folder / "maps/v13_nwet_annual_50.npz", np.full((241, 481), 7.0))
    rows = "station,lat,lon,year,month,hour,measured_fof2\nA,45,5,1985,6,20,4\nA,45,5,1986,6,20,9\n"
    (folder / "medians.csv").write_text(rows)
    return {
        "medians": folder / "medians.csv",
        "atlas": folder / "atlas.nc",
        "maps": folder / "maps",
    }


def outcome(product, inputs, names):
    """Return the results, or None if the inputs are refused; and whether there was a warning."""
    rows = {name: values for name, values in ROWS.items() if inputs.get(name) == values[0]}
    constants = {name: value for name, value in inputs.items() if name not in rows}
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            table = gridprop.points(product, rows | {"_row": [0] * 6}, variables=names, **constants)
        except gridprop.InputError:
            return None, True
    table.attrs.clear()  # pandas would copy them for each column
    return {name: column.to_numpy() for name, column in table.items()}, bool(caught)


def differing(before, after, names):
    """Return the variables that differ by more than float32 rounds. Each mode has a column."""

    def differs(column):
        if before[column].dtype.kind != "f":
            return [*map(str, before[column])] != [*map(str, after[column])]
        return not np.allclose(before[column], after[column], 1e-5, 1e-4, equal_nan=True)

    columns = [column for column in before if column in after and differs(column)]
    return {*names} & {c if c in names else c.rpartition("_")[0] for c in columns}


def trials(product, inputs, own_files, untried):
    """Yield each input's name, the variables that changing it changed, and whether it was named."""
    declared = PRODUCTS[product]
    needs = {v.name: v.needs for v in declared.variables}
    names = [name for name in variables_of(product) if {*needs[name]} <= {*inputs, *OPTIONAL}]
    before, _ = outcome(product, inputs, names)
    assert before is not None, inputs
    for name in untried:
        change = own_files.get(name) or CHANGES[name if name in CHANGES else name[3:]]
        change = 2 if (product, name) == ("refractivity", "height_km") else change
        changed, was_told = set(), False
        for value in change if isinstance(change, tuple) else [change]:
            # A day of the year takes the place of the month, but is refused beside it.
            kept = {n: v for n, v in inputs.items() if (name, n) != ("day_of_year", "month")}
            others = DateRules(declared).changed(kept, {name: value}, in_a_form=True)
            after, is_told = outcome(product, others, names)
            changed |= set() if after is None else differing(before, after, names)
            was_told |= is_told
        yield name, changed, was_told


@pytest.mark.parametrize("product", PLAINEST)
def test_each_input_changes_a_result(product, own_files):
    declared = PRODUCTS[product]
    shown = set()
    silently_ignored = set()
    beyond_reach = {}
    for more in SETTINGS[product]:
        inputs = {n: value for n, value in (PLAINEST[product] | more).items() if value is not None}
        if "ionosondes" in inputs:
            inputs["ionosondes"] = own_files[inputs["ionosondes"]]
        not_yet_shown = [name for name in declared.input_by_name if name not in shown]
        for name, changed, was_told in trials(product, inputs, own_files, not_yet_shown):
            if changed:
                shown.add(name)
            elif not was_told and not more:
                silently_ignored.add(name)
            if surprises := changed - {*declared.reached_by(name)}:
                beyond_reach[name] = surprises
    excused = {name for whose, name in CANNOT_CHANGE_A_RESULT if whose == product}
    assert declared.input_by_name.keys() - shown == excused
    assert not silently_ignored
    assert not beyond_reach


@pytest.mark.parametrize("product", PRODUCTS)
def test_reaches_name_only_what_the_product_has(product):
    declared = PRODUCTS[product]
    assert product in PLAINEST
    for reach in declared.reaches:
        assert {*reach.inputs.split()} <= declared.input_by_name.keys()
        assert {*reach.variables.split()} <= declared.variable_by_name.keys()


@pytest.mark.parametrize(
    ("product", "variable", "name", "value"),
    [
        ("hf", "field_strength", "noise", "city"),
        ("hf", "field_strength", "required_snr_db", 30),
        ("hf", "field_strength", "system", "am"),
        ("hf", "basic_muf", "power_w", 5),
        ("network", "best_field_strength", "noise", "city"),
        ("ionosphere", "foe", "coefficients", "ursi"),
        ("noise", "noise_galactic", "noise", "city"),
        ("satellite", "tec", "frequency_mhz", 900),
        ("lfmf", "ground_wave", "sea_gain", True),
        ("lfmf", "field_strength", "mixed_path", True),
        ("refractivity", "n0", "percent", 5),
    ],
)
def test_an_input_that_reaches_no_chosen_variable_is_named(product, variable, name, value):
    inputs = PLAINEST[product] | {name: value, "variables": variable}
    with pytest.warns(gridprop.GridpropWarning, match=f"{name} does nothing to these variables"):
        gridprop.cube(product, **inputs)
    with pytest.warns(gridprop.GridpropWarning, match=f"{name} does nothing to these variables"):
        gridprop.points(product, {"_row": [0]}, **inputs)


def test_a_job_warns_of_an_idle_input_but_not_of_a_default():
    inputs = PLAINEST["hf"] | {"tx_antenna": "vertical", "tx_height_m": 10}
    assert np.isfinite(gridprop.cube("hf", **inputs)["snr"].values.item())
    with pytest.warns(gridprop.GridpropWarning, match="tx_bearing does nothing to this tx_antenna"):
        gridprop.cube("hf", tx_bearing=[10, 20], **inputs)
