"""The solar activity of a month, from the built-in series or from the user's own."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.data.flux import FluxSeries, built_in_flux
from gridprop.errors import InputError
from gridprop.p1239.solar import VERSION_1_PER_VERSION_2, r12_from_flux, r12_from_version_2
from gridprop.products.solar.sunspots import SunspotSeries

Series = FluxSeries | SunspotSeries


def scaled(sunspots_v2: Array, given: Mapping[str, Any]) -> Array:
    """Return the R12 of these sunspot numbers, by the sunspot_factor in `given` if it has one."""
    factor = given.get("sunspot_factor")
    r12 = r12_from_version_2(sunspots_v2, VERSION_1_PER_VERSION_2 if factor is None else factor)
    return ranges.R12.checked("sunspot_factor × sunspots_v2", r12)


class Forecast(NamedTuple):
    month: str  # the first of its series that is not observed
    issued: str

    @property
    def text(self) -> str:
        return f"from {self.month}, issued on {self.issued}"


class Activity(NamedTuple):
    indices: dict[str, Array]
    is_forecast: Array
    forecast: Forecast | None  # the series' own, whether or not these months reach it
    is_from_file: bool

    @property
    def credit(self) -> str:
        """Return a sentence that names the series."""
        if self.is_from_file:
            return "Solar activity is from the job's sunspot_file."
        return "Solar activity is from CelesTrak's 10.7 cm flux, smoothed over 13 months."

    @property
    def origins(self) -> Array:
        """Return a few words for each month, which say where its activity is from."""
        of_sunspots = "sunspots_v2" in self.indices
        words = np.full(
            self.is_forecast.shape, "sunspot_file" if of_sunspots else "observed", object
        )
        if self.forecast:
            which = "in sunspot_file" if of_sunspots else f"of {self.forecast.issued}"
            words[self.is_forecast] = f"forecast {which}"
        return words


class MissingMonthError(InputError):
    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


def activity_in(months: Array, given: Mapping[str, Any]) -> Activity:
    """Look the months up in the sunspot_file of `given`, or else in the built-in flux."""
    series: Series = given.get("sunspot_file") or built_in_flux()
    found = np.minimum(np.searchsorted(series.months, months), len(series.months) - 1)
    if (missing := series.months[found] != months).any():
        name = "sunspot_file" if given.get("sunspot_file") else "The built-in solar series"
        raise MissingMonthError(
            f"{name} has no smoothed sunspot number for {months[missing][0]}. It runs from "
            f"{series.months[0]} to {series.months[-1]}.",
            int(missing.argmax()),
        )
    if isinstance(series, FluxSeries):
        r12 = ranges.R12.checked("r12", np.maximum(r12_from_flux(series.sfu[found]), 0.0))
        indices = {"r12": r12}
    else:
        version_2 = ranges.SUNSPOTS_V2.checked("sunspots_v2", series.sunspots_v2[found])
        indices = {"r12": scaled(version_2, given), "sunspots_v2": version_2}
    predicted = series.months[series.is_forecast]
    forecast = Forecast(str(predicted[0]), series.issued) if len(predicted) else None
    return Activity(indices, series.is_forecast[found], forecast, bool(given.get("sunspot_file")))
