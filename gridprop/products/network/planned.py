"""A transmitter that the job's own inputs describe, or a change that they make to a listed one."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np

from gridprop.antennas import Ground, Pattern
from gridprop.antennas.tuned import Averaged, Tuned, Turned
from gridprop.declare.inputs import Input, Inputs, PerEntry, PerLane
from gridprop.declare.kinds import RefusedError
from gridprop.errors import InputError
from gridprop.products.common import SITE
from gridprop.products.network.hfcc import Season
from gridprop.products.network.transmitters import (
    ON_ITS_OWN,
    Transmitter,
    is_one_dipole,
    plain_inputs,
)

PLANNED = "planned"


def _never(*names: Any) -> bool:
    return False


def _of_hf(name: str, **changes: Any) -> Input:
    """Declare an input of `hf` for the planned transmitter.

    It is never a column, since older tables of receivers have such columns, which pass through.
    """
    declared = ON_ITS_OWN.input_by_name[name]
    description = f"planned: {declared.description}"
    return replace(
        declared, description=description, default=None, counts_as_column=_never, **changes
    )


def _site_or_name(value: Any, folder: Path) -> tuple[float, float] | str:
    try:
        return SITE.parse(value, folder)
    except RefusedError:
        if not isinstance(value, str) or sum(map(str.isalpha, value)) <= len(value) / 2:
            raise
        return value.strip()


PLANNED_SITE = _of_hf(
    "tx",
    kind=replace(SITE, description=f"{SITE.allowed}, or a season's site", convert=_site_or_name),
    implies=lambda site, given: (None, None) if isinstance(site, str) else np.array(site)[:, None],
)


@dataclass(frozen=True, kw_only=True, eq=False)
class PlannedInputs(Inputs):
    tx_lat: Annotated[PerLane | None, _of_hf("tx_lat")]
    tx_lon: Annotated[PerLane | None, _of_hf("tx_lon")]
    tx: Annotated[tuple[float, float] | str | None, PLANNED_SITE]
    long_path: Annotated[PerLane | None, _of_hf("long_path")]
    frequency_mhz: Annotated[PerEntry | None, _of_hf("frequency_mhz", axis_only_for_list=True)]
    power_kw: Annotated[PerLane | None, _of_hf("power_kw")]
    power_w: Annotated[PerLane | None, _of_hf("power_w")]
    tx_antenna: Annotated[Pattern | str | None, _of_hf("tx_antenna")]
    tx_bearing: Annotated[PerLane | None, _of_hf("tx_bearing")]
    tx_gain_db: Annotated[PerLane | None, _of_hf("tx_gain_db")]
    tx_height_m: Annotated[PerLane | None, _of_hf("tx_height_m")]
    tx_ground: Annotated[Ground | None, _of_hf("tx_ground")]
    tx_design_mhz: Annotated[float | None, _of_hf("tx_design_mhz")]
    tx_slew: Annotated[float | None, _of_hf("tx_slew")]

    @property
    def changes(self) -> dict[str, Any]:
        return plain_inputs({n: value for n, value in self.by_name.items() if value is not None})

    @property
    def is_given(self) -> bool:
        return any(value is not None for value in self.by_name.values())

    def placed_in(self, season: Season | None) -> Self:
        """Return these inputs with the place of a site that `tx` gives by its code or name."""
        if not isinstance(self.tx, str):
            return self
        if not season:
            raise InputError(f'tx = {self.tx!r} is not a site such as "JO22", nor in a season.')
        lat, lon = np.array(season.site_named(self.tx))[:, None]
        return replace(self, tx_lat=lat, tx_lon=lon)

    def on_its_own(self) -> Transmitter:
        try:
            ON_ITS_OWN.require(self.changes)
        except InputError as error:
            raise InputError(f"To be planned, {error} Or give wanted, to change a row.") from None
        return Transmitter(PLANNED, self.changes, "am", PLANNED)

    def applied_to(self, listed: Transmitter) -> Transmitter:
        if not (changes := self.changes):
            return listed
        given = dict(listed.given)
        if (
            "tx_antenna" in changes
        ):  # The slew and the design frequency belonged to the old antenna.
            given = {
                n: value for n, value in given.items() if n not in ("tx_slew", "tx_design_mhz")
            }
        given |= changes
        if listed.row:
            given["tx_antenna"] = self._aimed_as(listed.given["tx_antenna"], given)
        moved = listed.row and "frequency_mhz" in changes
        row = replace(listed.row, has_channel=True) if listed.row and moved else listed.row
        return replace(listed, given=given, row=row)

    def _aimed_as(self, notified: Pattern, given: dict[str, Any]) -> Any:
        """A season's row keeps the meaning of its azimuth, whichever antenna it is given."""
        pattern = given["tx_antenna"]
        if isinstance(notified, Averaged):
            plain = notified.pattern if pattern is notified else pattern
            return Averaged(plain) if self.tx_bearing is None and is_one_dipole(plain) else plain
        if isinstance(notified, Turned) and isinstance(pattern, Tuned):
            built = ON_ITS_OWN.complete(given).antenna.built_pattern
            return Turned(pattern) if isinstance(built, Tuned) and built.is_slewed else pattern
        return pattern
