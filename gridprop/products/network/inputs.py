"""The inputs of `network`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from gridprop.antennas.bs705 import Floor
from gridprop.core.arrays import Array, Values
from gridprop.declare.inputs import Group, Input, Inputs, PerLane, always, idle_if
from gridprop.declare.kinds import (
    Choice,
    Custom,
    Flag,
    Number,
    RefusedError,
)
from gridprop.p842 import Protection
from gridprop.p842.interference import Signal
from gridprop.p842.protection import OFFSETS_KHZ, RATIOS
from gridprop.products.hf.antenna_inputs import FLOOR
from gridprop.products.hf.inputs import ReceptionInputs
from gridprop.products.network.planned import PLANNED, PlannedInputs
from gridprop.products.network.transmitter_table import NAME
from gridprop.products.network.transmitters import Transmitter, Transmitters, parse_transmitters
from gridprop.products.solar import inputs as solar
from gridprop.products.solar.stamps import to_stamp

Offsets = tuple[float, ...]  # dB at each of OFFSETS_KHZ
RATIO = Number("dB", -100, 100)
RELIABILITIES = ("bcr", "ocr", "supported_reliability")
SIGNAL = ("received_power", "daily_upper_decile", "daily_lower_decile")
RATIO_INPUTS = {
    ("am", "am"): "relative_am_am_db",
    ("am", "drm"): "relative_am_drm_db",
    ("drm", "am"): "relative_drm_am_db protection_drm_am_db",
    ("drm", "drm"): "relative_drm_drm_db protection_drm_drm_db",
}


def _relative(value: Any, folder: Path) -> tuple[float, ...]:
    parts = re.split(r"\s*[,;]\s*|\s+", value.strip(" []")) if isinstance(value, str) else value
    if not isinstance(parts, list) or len(parts) != len(OFFSETS_KHZ):
        raise RefusedError("must be five numbers, for 0, 5, 10, 15 and 20 kHz.")
    return tuple(RATIO.parse(part, folder) for part in parts)


def _day(value: Any, folder: Path) -> float:
    if np.isnan(day := to_stamp(value).day):
        raise RefusedError('is not a day such as "2026-07-15".')
    return day


def _relative_input(wanted: str, unwanted: str) -> Input:
    return Input(
        f"added for {wanted.upper()} against {unwanted.upper()} (recalled)",
        Custom("dB at 0, 5, 10, 15 and 20 kHz", _relative, takes_list=True),
        ", ".join(f"{db:g}" for db in RATIOS[wanted, unwanted].relative_db),
    )


TRANSMITTERS = Custom(
    "a table, an HFCC season, or a list of both",
    parse_transmitters,
    takes_list=True,
    joins_files=True,
    is_file=True,
)
WANTED = Input(
    "the one to protect from the others",
    replace(NAME, description="a name, or a season's id"),
    None,
)
ON_AIR = Input("a season's day, if date does not give it", Custom("`2026-07-15`", _day), None)
RELIABILITY = Input(
    "the variable of hf that is a circuit's reliability",
    Choice({name: name for name in RELIABILITIES}),
    "bcr",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkDate(solar.SolarInputs):
    date: Annotated[PerLane | None, solar.date_input(always)]  # It says who is on the air, too.

    @staticmethod
    def whole_hours(hours: Array) -> Array:
        """A schedule's hour runs from its start, so a time of day is rounded down."""
        return np.floor(hours)

    @staticmethod
    def takes_the_day(given: Mapping[str, Any]) -> bool:
        """Only a season has transmitters that differ from day to day."""
        return "transmitters" not in given or bool(given["transmitters"].season)


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkReception(ReceptionInputs):
    when: Annotated[NetworkDate, Group()]


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkInputs(Inputs):
    transmitters: Annotated[Transmitters, Input("who is on the air", TRANSMITTERS)]
    wanted: Annotated[str | None, WANTED]
    planned: Annotated[PlannedInputs, Group()]
    reception: Annotated[NetworkReception, Group()]
    on_air_date: Annotated[float | None, ON_AIR]
    skip_bad_rows: Annotated[bool, Input("warn of a season's bad rows, and go on", Flag(), False)]
    tx_floor_db: Annotated[
        Floor | None, Input("for each transmitter that has none of its own", FLOOR, None)
    ]
    circuit_reliability: Annotated[str, RELIABILITY]
    threshold_percent: Annotated[
        float, Input("a circuit this reliable serves", Number("%", 1, 100), 50)
    ]
    protection_db: Annotated[float, Input("co-channel protection ratio of AM", RATIO, 17)]
    protection_drm_am_db: Annotated[float, Input("that of DRM against AM (recalled)", RATIO, 7)]
    protection_drm_drm_db: Annotated[float, Input("that of DRM against DRM (recalled)", RATIO, 16)]
    relative_am_am_db: Annotated[Offsets, _relative_input("am", "am")]
    relative_am_drm_db: Annotated[Offsets, _relative_input("am", "drm")]
    relative_drm_am_db: Annotated[Offsets, _relative_input("drm", "am")]
    relative_drm_drm_db: Annotated[Offsets, _relative_input("drm", "drm")]
    day_to_day: Annotated[
        bool, Input("count the signals' daily spread in icr (recalled)", Flag(), True)
    ]

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        season = self.transmitters.season
        idle = idle_if(not season, "on_air_date skip_bad_rows", "without a season")
        everyone = [*self.transmitters.all, *filter(None, [self.protected])]
        if self.tx_floor_db and not season:
            takes_it = any("tx_floor_db" not in each.inputs.idle(()) for each in everyone)
            idle |= idle_if(not takes_it, "tx_floor_db", "to these antennas")
        wanted = self.protected
        emissions = {each.emission for each in self.transmitters.all}
        for (own, other), names in RATIO_INPUTS.items():
            is_met = wanted and wanted.emission == own and other in emissions
            reason = f"unless a wanted {own.upper()} signal meets one of {other.upper()}"
            idle |= idle_if(not is_met, names, reason)
        if not (wanted and wanted.emission == "am"):
            idle["protection_db"] = "without a wanted AM signal"
        if not wanted:
            return idle | {"day_to_day": "without wanted"}
        return wanted.inputs.antenna.idle(variables) | idle if self.planned.is_given else idle

    @property
    def minutes(self) -> Array:
        """Return a word for each [transmitter][hour], with a bit for each minute on the air."""
        return self.transmitters.minutes_on(self.on_air_date)

    def at_hours(self, hours: Array) -> "NetworkInputs":
        return replace(self, reception=replace(self.reception, hour=self.reception.hour[hours]))

    @cached_property
    def protected(self) -> Transmitter | None:
        """Return the wanted transmitter with the changes that are planned for it, if any."""
        planned = self.planned.placed_in(self.transmitters.season)
        if self.wanted is not None and (
            self.wanted != PLANNED or PLANNED in self.transmitters.names
        ):
            return planned.applied_to(self.transmitters.named(self.wanted, "wanted"))
        return planned.on_its_own() if planned.changes or self.wanted else None

    @property
    def names(self) -> tuple[str, ...]:
        """Return the names of the transmitters, in the order in which results number them."""
        is_new = self.protected and self.protected.name not in self.transmitters.names
        return self.transmitters.names + ((PLANNED,) if is_new else ())

    @cached_property
    def _protections(self) -> dict[tuple[str, str], Protection]:
        return {
            ("am", "am"): Protection(self.protection_db, self.relative_am_am_db),
            ("am", "drm"): Protection(self.protection_db, self.relative_am_drm_db),
            ("drm", "am"): Protection(self.protection_drm_am_db, self.relative_drm_am_db),
            ("drm", "drm"): Protection(self.protection_drm_drm_db, self.relative_drm_drm_db),
        }

    def ratio_db(
        self, wanted: Transmitter, other: Transmitter, frequency_khz: float | None = None
    ) -> float:
        """Return the protection ratio, which is −∞ if `other` never interferes with `wanted`.

        `frequency_khz` chooses among the wanted transmitter's frequencies, if it has several.
        """
        if (
            not other.can_interfere
            or other.name == wanted.original
            or (wanted.row and not wanted.row.has_channel)
        ):
            return -np.inf
        protection = self._protections[wanted.emission, other.emission]
        return protection.ratio_db(other.frequency_khz - (frequency_khz or wanted.frequency_khz))

    def signal_of(self, power_dbw: Values, upper_db: Values, lower_db: Values) -> Signal:
        return Signal(power_dbw, *((upper_db, lower_db) if self.day_to_day else (0.0, 0.0)))
