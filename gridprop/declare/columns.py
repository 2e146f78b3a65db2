"""Which of a table's columns are inputs, and which of the others look as if they were meant so."""

import difflib
import warnings
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from gridprop.declare.form import Form
from gridprop.declare.inputs import REQUIRED
from gridprop.errors import GridpropWarning, InputError
from gridprop.readers.text import to_key

# Other spellings of a word in an input's name, and of whole names, whose meaning is certain.
WORDS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "freq": "frequency", "watts": "w"}
WORDS |= {"transmitter": "tx", "receiver": "rx", "pwr": "power", "ant": "antenna"}
NAMES = {"w": "power_w", "kw": "power_kw", "tx_power_kw": "power_kw", "tx_power_w": "power_w"}
NAMES |= {"tx_w": "power_w", "tx_kw": "power_kw", "mhz": "frequency_mhz", "khz": "frequency_khz"}
NAMES |= {"hour_ut": "hour", "hour_utc": "hour", "utc_hour": "hour", "bw_hz": "bandwidth_hz"}
# Words that hint at an input, but leave its unit, its end or its meaning open.
HINTS = {
    "power": "power_kw", "w": "power_kw", "kw": "power_kw", "dbw": "power_kw", "dbm": "power_kw",
    "erp": "power_kw", "eirp": "power_kw", "emrp": "power_kw",
    "antenna": "tx_antenna", "aerial": "tx_antenna", "gain": "tx_gain_db", "dbi": "tx_gain_db",
    "bearing": "tx_bearing", "heading": "tx_bearing", "beam": "tx_bearing", "ground": "tx_ground",
    "mode": "system", "emission": "system", "bandwidth": "bandwidth_hz", "bw": "bandwidth_hz",
    "frequency": "frequency_mhz", "band": "frequency_mhz", "required": "required_snr_db",
    "snrr": "required_snr_db", "environment": "noise", "ssn": "r12", "sunspots": "r12",
    "height": "height_km tx_height_m mast_height_m", "altitude": "height_km", "alt": "height_km",
    "az": "azimuth", "el": "elevation", "elev": "elevation", "path": "long_path",
    "time": "hour", "utc": "hour", "percentage": "percent percent_days",
}  # fmt: skip


def respelt(name: str) -> str:
    key = "_".join(WORDS.get(word, word) for word in to_key(name).removesuffix("_deg").split("_"))
    return NAMES.get(key, key)


class KnownNames(list[str]):
    """A product's inputs, which also holds their other spellings."""

    def __contains__(self, name: object) -> bool:
        return super().__contains__(respelt(str(name))) or respelt(str(name)) in ("lat", "lon")


def _is_set(form: Form[Any], name: str, given: Collection[str]) -> bool:
    declared = form.input_by_name[name]
    settled = any(other in given for other in declared.stands_for)
    return name in given or settled or form.has_stand_in(name, given)


def input_columns(
    form: Form[Any],
    header: Sequence[str],
    constants: Collection[str],
    variables: Collection[str] | None,
) -> dict[str, int]:
    """Where each input stands in the header."""
    named = {*map(to_key, header), *constants}
    columns: dict[str, int] = {}
    for i, name in enumerate(map(to_key, header)):
        if (declared := form.input_by_name.get(name)) and declared.counts_as_column(
            named, variables
        ):
            if name in columns or name in constants:
                again = "as another" if name in columns else "for all rows"
                raise InputError(f"{name} is given twice: as a column, and {again}.")
            columns[name] = i
    for ends_too in (False, True):
        given = [*columns, *constants]
        free = [end for end in form.places if not _is_set(form, f"{end}lat", given)]
        for i, name in enumerate(map(respelt, header)):
            if ends_too and name in ("lat", "lon") and len(free) == 1:
                name = free[0] + name
            declared = form.input_by_name.get(name)
            given = [*columns, *constants]
            usable = declared and declared.counts_as_column({*named, *given}, variables)
            if usable and i not in columns.values() and not _is_set(form, name, given):
                columns[name] = i
    return columns


def _meant(form: Form[Any], name: str, unset: Sequence[str]) -> str | None:
    key = respelt(name)
    if key in unset:
        return key
    if not key or name.removesuffix("_input") in form.result_names:
        return None
    hinted = [each for word in key.split("_") for each in HINTS.get(word, "").split()]
    if key.startswith("rx_"):
        hinted = [each.replace("tx_", "rx_") for each in hinted]
    stems = [each for each in unset if key in (each.rpartition("_")[0], each.partition("_")[2])]
    close = difflib.get_close_matches(key, unset, n=1, cutoff=0.85)
    return next((each for each in (*close, *hinted, *stems) if each in unset), None)


def warn_of_unused_columns(form: Form[Any], unused: Sequence[str], given: Collection[str]) -> bool:
    """Returns whether there was anything to warn of."""
    warned = False
    unset = [name for name in form.input_by_name if not _is_set(form, name, given)]
    for name in unused:
        meant = _meant(form, name, unset)
        if meant == to_key(name):
            if meant in ("azimuth", "elevation") and "sat_lat" not in given:
                advice = "A path needs both azimuth and elevation. A station's height is height_km."
            elif meant == "date" and "r12" in unset and form.input_by_name["r12"].default == 0:
                advice = "r12 is left at 0."
            else:
                continue
        elif meant:
            default = form.input_by_name[meant].default
            advice = f"Did you mean {meant!r}?"
            advice += "" if default in (None, REQUIRED) else f" That is left at {default}."
        else:
            continue
        fate = "only passed through" if form.result_names else "not used"
        message = f"The column {name!r} is {fate}. {advice}"
        warnings.warn(message, GridpropWarning, stacklevel=2)
        warned = True
    return warned


def defaults_taken(form: Form[Any], given: Collection[str]) -> dict[str, object]:
    return {
        declared.name: declared.default
        for declared in form.inputs
        if declared.default not in (None, REQUIRED) and not _is_set(form, declared.name, given)
    }


def numeric_columns(
    form: Form[Any], header: Sequence[str], columns: Mapping[str, int]
) -> dict[str, float]:
    """As `DelimitedFile.numeric`."""
    kinds = {to_key(header[i]): form.input_by_name[name].kind for name, i in columns.items()}
    return {key: getattr(kind, "high", 360.0) for key, kind in kinds.items() if kind.is_numeric}
