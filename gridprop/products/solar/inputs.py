"""The group of inputs that say when: a month, a date or a day, and the solar activity.

A product nests one of these groups, or a subclass that redeclares what it takes differently.
`dates.py` turns a date into the inputs that it gives, so a product never computes from one.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

import numpy as np

from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.declare.inputs import (
    Ceiling,
    ColumnTest,
    Input,
    Inputs,
    PerLane,
    idle_if,
    only_with,
    unless,
)
from gridprop.declare.kinds import Custom, Number, to_path
from gridprop.p1239.solar import (
    R12_SATURATION,
    VERSION_1_PER_VERSION_2,
    flux_from_r12,
    r12_from_flux,
)
from gridprop.products import common
from gridprop.products.solar.activity import Series, scaled
from gridprop.products.solar.stamps import to_day, to_stamp
from gridprop.products.solar.sunspots import SunspotSeries, read_solar_file

INDICES = ("r12", "sunspots_v2", "f107")

R12 = Input(
    "smoothed sunspot number, version 1 scale; or give a date, or another index",
    Number.within(ranges.R12),
    axis="r12",
    axis_only_for_list=True,
    attributes={"long_name": "smoothed sunspot number, version 1", "units": "1"},
)
SUNSPOTS_V2 = replace(
    R12,
    description="smoothed sunspot number as published since 2015",
    kind=Number.within(ranges.SUNSPOTS_V2),
    default=None,
    attributes={"long_name": "smoothed sunspot number, version 2", "units": "1"},
    stands_for=("r12",),
    implies=lambda value, given: [scaled(value, given)],
)
SUNSPOT_FACTOR = Input(
    "r12 is this times sunspots_v2",
    Number("", 0.4, 1),
    VERSION_1_PER_VERSION_2,
    counts_as_column=only_with("sunspots_v2", "sunspot_file"),
)
F107 = replace(
    R12,
    description="smoothed solar flux at 10.7 cm",
    kind=Number("sfu", ranges.F107.low, 362),  # an R12 of 300
    default=None,
    attributes={"long_name": "solar flux at 10.7 cm", "units": "1e-22 W m-2 Hz-1"},
    stands_for=("r12",),
    implies=lambda flux, given: [np.maximum(r12_from_flux(flux), 0.0)],
    counts_as_column=unless("r12", "sunspots_v2"),
)
MAPS_CEILING = Ceiling(
    R12_SATURATION,
    f"The maps of the ionosphere stop changing at an r12 of {R12_SATURATION:g} (an f107 of "
    f"{flux_from_r12(R12_SATURATION):.0f}). For them, higher solar activity is taken as that.",
)


def _lacks_what_a_date_gives(given: Collection[str], variables: Collection[str] | None) -> bool:
    if any(name in given for name in SolarInputs.MEASUREMENTS):
        return True  # Only the date says which day's measurements count.
    return not {"month", "hour"} <= {*given} or not any(name in given for name in INDICES)


def date_input(is_needed: ColumnTest = _lacks_what_a_date_gives) -> Input:
    """Declare `date`. A column of that name counts only in a table of which `is_needed` holds."""
    return Input(
        "year and month, which also give the solar activity",
        Custom("`2027-01`, or a time stamp; in a job, also a first and a last", to_stamp),
        None,
        counts_as_column=is_needed,
    )


def series_input(is_needed: ColumnTest = _lacks_what_a_date_gives) -> Input:
    """Declare `sunspot_file`, whose column counts where that of `date` does."""
    return Input(
        "in place of the built-in series",
        Custom(
            "a file of SILSO, SWPC or CelesTrak",
            lambda value, folder: read_solar_file(to_path(value, folder)),
            is_file=True,
        ),
        None,
        counts_as_column=lambda given, variables: (
            ("date" in given or "day" in given) and is_needed(given, variables)
        ),
    )


DAY = Input(
    "a calendar day, in place of date; the maps of the two nearest months are blended",
    Custom("`2027-01-15`, or a time stamp; in a job, also a first and a last", to_day),
    None,
    counts_as_column=unless("date", "month"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class DateInputs(Inputs):
    """The group for a product that does not depend on the solar activity."""

    # Beside any of these inputs, a time stamp in a row's `date` gives that row's `day`.
    MEASUREMENTS: ClassVar[tuple[str, ...]] = ()

    month: Annotated[int, common.MONTH]
    date: Annotated[PerLane | None, date_input()]
    sunspot_file: Annotated[Series | None, series_input()]

    @staticmethod
    def whole_hours(hours: Array) -> Array:
        """Return the hours that times of day stand for, if the product takes only whole hours."""
        return np.floor(hours + 0.5) % 24.0

    @staticmethod
    def takes_the_day(given: Mapping[str, Any]) -> bool:
        """Return whether a day can matter. If not, rows of different days are computed together."""
        return True


@dataclass(frozen=True, kw_only=True, eq=False)
class SunspotInputs(DateInputs):
    """The group for a product that takes the solar activity only as a sunspot number."""

    r12: Annotated[PerLane, replace(R12, ceiling=MAPS_CEILING)]
    sunspots_v2: Annotated[PerLane | None, SUNSPOTS_V2]
    sunspot_factor: Annotated[PerLane, SUNSPOT_FACTOR]

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        is_scaled = self.sunspots_v2 is not None or isinstance(self.sunspot_file, SunspotSeries)
        return idle_if(not is_scaled, "sunspot_factor", "without sunspots_v2 or a file of sunspots")


@dataclass(frozen=True, kw_only=True, eq=False)
class SolarInputs(SunspotInputs):
    """The whole group, which takes a calendar day, and the solar activity as a flux too."""

    MEASUREMENTS: ClassVar[tuple[str, ...]] = ("ionosondes", "tec_maps")

    day: Annotated[float | None, DAY]  # A product sees whole days since 1970.
    f107: Annotated[PerLane | None, F107]

    @property
    def credits(self) -> list[str]:
        blend = "For each day, the two nearest months are blended, which is gridprop's own method."
        return [] if self.day is None else [blend]
