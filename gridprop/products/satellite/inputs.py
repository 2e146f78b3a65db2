"""The inputs of `satellite`, and the path that they describe."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from gridprop import p531
from gridprop.core import ranges
from gridprop.core.arrays import Array
from gridprop.declare.inputs import Group, Input, PerEntry, PerLane, for_variables, only_with
from gridprop.declare.kinds import (
    Custom,
    Number,
)
from gridprop.earth.sphere import Place
from gridprop.p531.nequick import GREATEST_FLUX
from gridprop.p1239.solar import flux_from_r12
from gridprop.products import common
from gridprop.products.satellite.tec_maps import TecMaps, to_tec_maps
from gridprop.products.solar import inputs as solar

DEFAULT_TOP_KM = 20200.0
HEIGHT = Number.within(ranges.HEIGHT)
CAPPED = f"NeQuick 2 takes a flux above {GREATEST_FLUX:g} (an r12 above 150) as {GREATEST_FLUX:g}."


def _is_aimed(given: Collection[str], variables: Collection[str] | None) -> bool:
    """Return whether a table aims its paths. An elevation alone may be the station's height."""
    return {"azimuth", "elevation"} <= set(given) and "sat_lat" not in given


def _has_both_of_s4(given: Collection[str], variables: Collection[str] | None) -> bool:
    return {"s4", "s4_frequency_mhz"} <= set(given)


def _needs_percent(given: Collection[str], variables: Collection[str] | None) -> bool:
    is_asked = for_variables("auroral_absorption", "equatorial_s4")
    return _has_both_of_s4(given, variables) or is_asked(given, variables)


START_HEIGHT = Input(
    "height of the path's start, and of electron_density",
    HEIGHT,
    0,
    axis="height",
    axis_only_for_list=True,
    attributes={
        "standard_name": "height",
        "long_name": "height",
        "units": "km",
        "positive": "up",
        "axis": "Z",
    },
)
FLUX = Input(
    "solar flux at 10.7 cm; or give r12 or sunspots_v2",
    Number.within(ranges.F107),
    None,
    axis="r12",
    axis_only_for_list=True,
    attributes=solar.F107.attributes,
    caution=(lambda flux: flux > GREATEST_FLUX, CAPPED),
)
R12 = replace(
    solar.R12,
    description="smoothed sunspot number, version 1 scale",
    default=None,
    caution=(lambda r12: flux_from_r12(r12) > GREATEST_FLUX, CAPPED),
)
TOP = Input(
    f"top of a vertical path, or of one by azimuth; {DEFAULT_TOP_KM:,.0f} if not given",
    Number.within(ranges.TOP),
    None,
)
AZIMUTH = Input(
    "bearing of a slant path at its start, from true north",
    Number("degrees", -360, 360),
    None,
    counts_as_column=_is_aimed,
)
ELEVATION = Input(
    "its angle above the horizon", Number("degrees", -90, 90), None, counts_as_column=_is_aimed
)
MEGAHERTZ = Number.within(ranges.SATELLITE_FREQUENCY)
FREQUENCY = common.frequency_input(
    MEGAHERTZ,
    "frequency, for the effects",
    default=None,
    caution=(lambda f: f < 100.0, "P.531's effects are meant for 100 MHz and up."),
)
S4 = Input(
    "your scintillation index, for a vertical path",
    Number.within(ranges.S4),
    None,
    counts_as_column=_has_both_of_s4,
)
S4_FREQUENCY = Input(
    "the frequency that it holds at", MEGAHERTZ, None, counts_as_column=_has_both_of_s4
)
PERCENT = Input(
    "share of the time, for fade_depth, auroral_absorption and equatorial_s4",
    Number("%", 0.001, 99),
    1,
    axis="percent",
    axis_only_for_list=True,
    attributes=common.SHARE_OF_TIME,
    counts_as_column=_needs_percent,
)
S4_THRESHOLD = Input(
    "for equatorial_s4_occurrence",
    Number("", 0, 1),
    0.3,
    counts_as_column=for_variables("equatorial_s4_occurrence"),
)
FADE = Input(
    "for equatorial_fade_occurrence",
    Number("dB", 0.1, 60),
    3,
    counts_as_column=for_variables("equatorial_fade_occurrence"),
)
TEC_MAPS = Input(
    "measured maps of TEC, which correct that of a day",
    Custom(
        "an IONEX file, a folder, a pattern such as `ionex/*.gz`, or a list of those",
        to_tec_maps,
        takes_list=True,
        joins_files=True,
        is_file=True,
    ),
    None,
    counts_as_column=only_with("day", "date"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class SatelliteDate(solar.SolarInputs):
    """NeQuick is driven by the flux, so here a flux is not turned into a sunspot number."""

    r12: Annotated[PerLane | None, R12]  # type: ignore[assignment]
    f107: Annotated[PerLane | None, FLUX]


@dataclass(frozen=True, kw_only=True, eq=False)
class SatelliteInputs(common.AtOnePlace):
    height_km: Annotated[PerEntry, START_HEIGHT]
    when: Annotated[SatelliteDate, Group()]
    hour: Annotated[PerEntry, common.HOUR]
    tec_maps: Annotated[TecMaps | None, TEC_MAPS]
    top_km: Annotated[PerLane | None, TOP]
    azimuth: Annotated[PerLane | None, AZIMUTH]
    elevation: Annotated[PerLane | None, ELEVATION]
    sat_lat: Annotated[
        PerLane | None, Input("latitude under the far end of a slant path", common.LATITUDE, None)
    ]
    sat_lon: Annotated[PerLane | None, Input("longitude under it", common.LONGITUDE, None)]
    sat_height_km: Annotated[PerLane | None, Input("its height", HEIGHT, None)]
    frequency_mhz: Annotated[PerEntry | None, FREQUENCY]
    absorption_30mhz_db: Annotated[
        PerLane, Input("vertical absorption at 30 MHz", Number("dB", 0, 100), 0.5)
    ]
    s4: Annotated[PerLane | None, S4]
    s4_frequency_mhz: Annotated[PerLane | None, S4_FREQUENCY]
    percent: Annotated[PerLane, PERCENT]
    s4_threshold: Annotated[PerLane, S4_THRESHOLD]
    fade_db: Annotated[float, FADE]
    year: Annotated[PerLane, common.YEAR]

    @property
    def end_km(self) -> Array:
        """Return the height of the path's far end."""
        for height_km in (self.sat_height_km, self.top_km):
            if height_km is not None:
                return height_km
        return np.array([DEFAULT_TOP_KM])

    @property
    def flux(self) -> Array:
        return flux_from_r12(self.when.r12) if self.when.f107 is None else self.when.f107

    @property
    def path(self) -> p531.SlantPath | p531.VerticalPath:
        epoch = p531.Epoch(self.when.month, common.on_axis(self.hour, 0, 3), self.flux)
        start_km = common.on_axis(self.height_km, 2, 3)
        if self.sat_lat is not None:
            end = Place(self.sat_lat, self.sat_lon)
            return p531.SlantPath(epoch, self.place, start_km, end, self.end_km)
        if self.azimuth is not None:
            aim = {"azimuth_deg": self.azimuth, "elevation_deg": self.elevation}
            return p531.SlantPath.aimed(epoch, self.place, start_km, top_km=self.end_km, **aim)
        return p531.VerticalPath(epoch, self.place, start_km, self.end_km)
