"""These rules say which measurements of the air are impossible, in soundings and reanalyses."""

from gridprop.p453.air import DEW_POINT_SLACK_K, PLAUSIBLE
from gridprop.readers.measurements import Rule, within

# No weather reaches −98 °C but at great heights, so −99 and −99.9 are marks for a missing value.
COLDEST_K = 175.0
UNITS = {"_k": "K", "_hpa": "hPa", "_percent": "%", "_g_per_m3": "g/m³", "_humidity": "kg/kg"}


def _unit_of(quantity: str) -> str:
    return next(unit for ending, unit in UNITS.items() if quantity.endswith(ending))


def _not_too_cold(quantity: str, least_pressure_hpa: float) -> Rule:
    return Rule(
        quantity,
        lambda air: (air[quantity] < COLDEST_K) & (air["pressure_hpa"] > least_pressure_hpa),
        f"is below −98 °C, at more than {least_pressure_hpa:g} hPa",
    )


AIR_RULES = (
    *(
        within(name, low, high, _unit_of(name), advice)
        for name, (low, high, advice) in PLAUSIBLE.items()
    ),
    Rule("pressure_hpa", lambda air: air["pressure_hpa"] == 0.0, "is a vacuum"),
    _not_too_cold("temperature_k", 10.0),
    _not_too_cold("dew_point_k", 300.0),
    Rule(
        "dew_point_k",
        lambda air: air["dew_point_k"] - air["temperature_k"] > DEW_POINT_SLACK_K,
        f"is more than {DEW_POINT_SLACK_K} K above the temperature",
        "Are the dew point and the temperature swapped?",
    ),
    Rule(
        "vapour_pressure_hpa",
        lambda air: air["vapour_pressure_hpa"] > air["pressure_hpa"],
        "is above the total pressure",
    ),
)
