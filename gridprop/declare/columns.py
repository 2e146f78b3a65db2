"""Which of a table's columns are inputs, and the warning that names the others."""

import difflib
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gridprop.declare.form import Form
from gridprop.declare.inputs import REQUIRED, Input
from gridprop.declare.kinds import Number, Scaled
from gridprop.errors import InputError, UnusedColumnsWarning
from gridprop.readers.text import to_key

# Other spellings of a word in an input's name, and of whole names, whose meaning is certain.
WORDS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "freq": "frequency", "watts": "w"}
WORDS |= {"transmitter": "tx", "receiver": "rx", "pwr": "power", "ant": "antenna"}
NAMES = {"w": "power_w", "kw": "power_kw", "tx_power_kw": "power_kw", "tx_power_w": "power_w"}
NAMES |= {"tx_w": "power_w", "tx_kw": "power_kw", "mhz": "frequency_mhz", "khz": "frequency_khz"}
NAMES |= {"hour_ut": "hour", "hour_utc": "hour", "utc_hour": "hour", "bw_hz": "bandwidth_hz"}
HEMISPHERES = ("ns", "n_s", "n/s", "ew", "e_w", "e/w", "hemisphere")
# A column may give an input that is required in another unit, with the size of that unit.
OTHER_UNITS = {
    "frequency_khz": ("frequency_mhz", "kHz", 1e-3),
    "frequency_mhz": ("frequency_khz", "MHz", 1e3),
}
PASSING_MARK = "_"
ADDED_BY_LIBRARIES = ("", "index", "crs")  # as a DataFrame or a cube becomes a table
MOST_NAMED = 50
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
    "azimuth": "tx_bearing", "az": "azimuth tx_bearing",
    "el": "elevation", "elev": "elevation", "path": "long_path",
    "time": "hour", "utc": "hour", "percentage": "percent percent_days",
}  # fmt: skip


def respelt(name: str) -> str:
    name = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z])", " ", name)  # TxPower, but not kHz
    words = to_key(re.sub(r"[\[/]", "(", name).replace("]", ")")).removesuffix("_deg").split("_")
    key = "_".join(WORDS.get(word, word) for word in words)
    return NAMES.get(key, key)


class KnownNames(list[str]):
    """A product's inputs, which also holds their other spellings."""

    def __contains__(self, name: object) -> bool:
        key = respelt(str(name))
        return super().__contains__(key) or key in ("lat", "lon", *OTHER_UNITS)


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
            usable = declared and declared.counts_as_column(
                {*named, *given, *map(respelt, header)}, variables
            )
            if usable and i not in columns.values() and not _is_set(form, name, given):
                columns[name] = i
    for i, key in enumerate(map(respelt, header)):
        declared = form.input_by_name.get(OTHER_UNITS[key][0]) if key in OTHER_UNITS else None
        if declared and declared.default is REQUIRED and declared.name not in constants:
            columns.setdefault(declared.name, i)
    return columns


def as_headed(declared: Input, heading: str) -> Input:
    """In the unit that its column's heading says."""
    name, unit, size = OTHER_UNITS.get(respelt(heading), ("", "", 1.0))
    if name != declared.name or not isinstance(kind := declared.kind, Number):
        return declared
    return replace(declared, kind=Scaled(unit, kind.low / size, kind.high / size, size=size))


def _meant(form: Form[Any], name: str, unset: Sequence[str]) -> str | None:
    key = respelt(name)
    if key in unset:
        return key
    if not key or (name.removesuffix("_input") in form.result_names and key != "azimuth"):
        return None
    hinted = [each for word in key.split("_") for each in HINTS.get(word, "").split()]
    if key.startswith("rx_"):
        hinted = [each.replace("tx_", "rx_") for each in hinted]
    stems = [each for each in unset if key in (each.rpartition("_")[0], each.partition("_")[2])]
    close = difflib.get_close_matches(key, unset, n=1, cutoff=0.85)
    return next((each for each in (*close, *hinted, *stems) if each in unset), None)


def _advice(form: Form[Any], name: str, unset: Sequence[str], given: Collection[str]) -> str:
    if to_key(name) in HEMISPHERES or re.search(r"(lat|lon)_[nsew]$", respelt(name)):
        return "Write the hemisphere with its coordinate, as in 73.79W."
    meant = _meant(form, name, unset)
    if meant != to_key(name):
        return f"Did you mean {meant!r}?" if meant else ""
    if meant in ("azimuth", "elevation") and "sat_lat" not in given:
        return "A path needs both azimuth and elevation. A station's height is height_km."
    return ""


def warn_of_unused_columns(
    form: Form[Any],
    unused: Sequence[str],
    given: Collection[str],
    remedy: str,
    dated: Collection[str] = (),
) -> bool:
    """In one warning, with the defaults that were taken. Returns whether there were any.

    `dated` are the inputs that a date gives, where a column of their own would win.
    """
    unused = [n for n in unused if not n.startswith(PASSING_MARK) and n not in ADDED_BY_LIBRARIES]
    if not unused:
        return False
    unset = [name for name in form.input_by_name if not _is_set(form, name, given)]
    fate = "only passed through" if form.result_names else "not used"
    advice = {name: _advice(form, name, unset, given) for name in unused[:MOST_NAMED]}
    sentences = [f"The column {name!r} is {fate}. {text}" for name, text in advice.items() if text]
    if others := [repr(name) for name, text in advice.items() if not text]:
        more = f" and {len(unused) - MOST_NAMED} more" if len(unused) > MOST_NAMED else ""
        sentences.append(f"Columns that are {fate}: {', '.join(others)}{more}.")
    if defaults := defaults_taken(form, [*given, *dated]):
        sentences.append(defaults_text(defaults))
    warnings.warn(" ".join([*sentences, remedy]), UnusedColumnsWarning, stacklevel=2)
    return True


def defaults_text(defaults: Mapping[str, object]) -> str:
    taken = (f"{name} = {str(value).lower()}" for name, value in defaults.items())
    return f"Left at their defaults: {', '.join(taken)}."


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
    kinds = {
        to_key(header[i]): as_headed(form.input_by_name[name], header[i]).kind
        for name, i in columns.items()
    }
    return {key: getattr(kind, "high", 360.0) for key, kind in kinds.items() if kind.is_numeric}
