"""Which of a table's columns are inputs, and the warning that names the others."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gridprop.declare.form import Form
from gridprop.declare.inputs import REQUIRED, Input
from gridprop.declare.kinds import Number
from gridprop.declare.stamps import DATE, DAY, TIME_HEADING
from gridprop.declare.units import (
    UNIT_BY_HEADING,
    UNIT_WORDS,
    Converted,
    headings_like,
    unit_named_in,
)
from gridprop.errors import InputError, UnusedColumnsWarning, warn
from gridprop.readers.text import to_key

# These other spellings, of a word in an input's name or of a whole name, have a certain meaning.
WORDS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "freq": "frequency", "watts": "w"}
WORDS |= {"transmitter": "tx", "receiver": "rx", "pwr": "power", "ant": "antenna"}
NAMES = {"w": "power_w", "kw": "power_kw", "tx_power_kw": "power_kw", "tx_power_w": "power_w"}
NAMES |= {"tx_w": "power_w", "tx_kw": "power_kw", "mhz": "frequency_mhz", "khz": "frequency_khz"}
NAMES |= {"hour_ut": "hour", "hour_utc": "hour", "utc_hour": "hour", "bw_hz": "bandwidth_hz"}
NAMES |= {"tx_power_dbm": "power_dbm", "tx_power_dbw": "power_dbw"}
NAMES |= {"tx_dbm": "power_dbm", "tx_dbw": "power_dbw"}
HEMISPHERES = ("ns", "n_s", "n/s", "ew", "e_w", "e/w", "hemisphere")
PASSING_MARK = "_"
ADDED_BY_LIBRARIES = ("", "index", "crs")  # A DataFrame or a cube adds these to a table.
MOST_NAMED = 50
# These words hint at an input, but leave its unit, its end or its meaning open.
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
    """Return a heading in the spelling of the inputs, as `tx_lat` for `TX Latitude (deg)`."""
    name = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z])", " ", name)  # TxPower, but not kHz
    words = to_key(re.sub(r"[\[/]", "(", name).replace("]", ")")).removesuffix("_deg").split("_")
    key = "_".join(WORDS.get(word, word) for word in words)
    return NAMES.get(key, key)


class KnownNames(list[str]):
    """A list of a product's inputs, in which their other spellings are found too."""

    def __contains__(self, name: object) -> bool:
        key = respelt(str(name))
        if "time" in key and TIME_HEADING.fullmatch(key):
            key = DATE
        return super().__contains__(key) or key in ("lat", "lon", *UNIT_BY_HEADING)


def is_set(form: Form[Any], name: str, given: Collection[str]) -> bool:
    """Return whether the input is given, or one that stands for it, or one that it stands for."""
    declared = form.input_by_name[name]
    settled = any(other in given for other in declared.stands_for)
    return name in given or settled or form.has_stand_in(name, given)


def is_converted(name: str, heading: str) -> bool:
    """Return whether a column with this heading gives the input in another unit than its own."""
    return respelt(heading) in headings_like(name)


def input_columns(
    form: Form[Any],
    header: Sequence[str],
    constants: Collection[str],
    variables: Collection[str] | None,
    *,
    columns_override: bool = False,
) -> dict[str, int]:
    """Return the position of each input in the header.

    An input's own name comes first, then another spelling, then a `lat` or `lon` for the one
    end that is still free, and then another unit.
    """
    columns: dict[str, int] = {}
    rivals = () if columns_override else constants

    def counts(name: str, headings: Iterable[str]) -> bool:
        declared = form.input_by_name.get(name)
        named = {*headings, *constants, *columns}
        return bool(declared and (columns_override or declared.counts_as_column(named, variables)))

    keys, spellings = [*map(to_key, header)], [*map(respelt, header)]

    def take(name: str, i: int, *, beside_stand_ins: bool = False) -> None:
        is_taken = name in columns if beside_stand_ins else is_set(form, name, [*columns, *rivals])
        if i not in columns.values() and not is_taken:
            columns[name] = i

    for i, name in enumerate(keys):
        if counts(name, keys):
            if name in columns or name in rivals:
                again = "as another" if name in columns else "for all rows"
                raise InputError(f"{name} is given twice: as a column, and {again}.")
            columns[name] = i
    for i, name in enumerate(spellings):
        if counts(name, keys + spellings):
            take(name, i, beside_stand_ins=columns_override)  # Each case may fill another one.
    free = [end for end in form.places if not is_set(form, f"{end}lat", [*columns, *constants])]
    for i, name in enumerate(spellings):
        if name in ("lat", "lon") and len(free) == 1 and counts(free[0] + name, keys + spellings):
            take(free[0] + name, i)
    for i, heading in enumerate(spellings):
        for name in () if heading in form.input_by_name else headings_like(heading):
            if counts(name, keys + spellings):
                take(name, i)
    return columns


def as_headed(declared: Input, heading: str) -> Input:
    """Return the input as it is read in the unit that its column's heading states."""
    if not (is_converted(declared.name, heading) and isinstance(declared.kind, Number)):
        return declared
    own = UNIT_BY_HEADING[declared.name]
    typed = UNIT_BY_HEADING[respelt(heading)]
    return replace(declared, kind=Converted.of(declared.kind, own, typed))


def _fits_unit(form: Form[Any], key: str, name: str) -> bool:
    """Return whether a column can take an input's name, with its numbers left as they are."""
    stated = unit_named_in(key)
    own = form.input_by_name[name].kind.unit.lower()
    return stated is None or stated == UNIT_WORDS.get(own.partition(" ")[0])


def _meant(form: Form[Any], name: str, unset: Sequence[str]) -> str | None:
    """Return the heading that an unused column may have been meant to have, in its own unit."""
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
    for meant in (each for each in (*close, *hinted, *stems) if each in unset):
        if _fits_unit(form, key, meant):
            return meant
        for heading in headings_like(meant):
            if heading != key and unit_named_in(heading) == unit_named_in(key):
                return heading
    return None


def _advice(form: Form[Any], name: str, unset: Sequence[str], given: Collection[str]) -> str:
    if to_key(name) in HEMISPHERES or re.search(r"(lat|lon)_[nsew]$", respelt(name)):
        return "Write the hemisphere with its coordinate, as in 73.79W."
    if respelt(name) == DAY and DAY in unset:
        return "It gives a calendar day only where there is no date and no month."
    hour = form.input_by_name.get("hour")
    if (
        respelt(name) == DATE
        and DATE in unset
        and hour
        and hour.default is None
        and "hour" in unset
    ):
        return (
            "With no time of day and no hour, its dates give no solar activity here, although they "
            "do as cases. To use it, give one date for all rows, or a column r12."
        )
    meant = _meant(form, name, unset)
    if meant and headings_like(meant) and not unit_named_in(respelt(name)):
        return (
            f"Did you mean {meant!r}? In another unit, it is {' or '.join(headings_like(meant))}."
        )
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
    *,
    fate: str = "not used",
) -> bool:
    """Name the unused columns and the defaults in one warning, and return whether there were any.

    `dated` are the inputs that a date gives, where a column of their own would win.
    """
    unused = [n for n in unused if not n.startswith(PASSING_MARK) and n not in ADDED_BY_LIBRARIES]
    if not unused:
        return False
    unset = [name for name in form.input_by_name if not is_set(form, name, given)]
    advice = {name: _advice(form, name, unset, given) for name in unused[:MOST_NAMED]}
    sentences = [f"The column {name!r} is {fate}. {text}" for name, text in advice.items() if text]
    if others := [repr(name) for name, text in advice.items() if not text]:
        more = f" and {len(unused) - MOST_NAMED} more" if len(unused) > MOST_NAMED else ""
        sentences.append(f"Columns that are {fate}: {', '.join(others)}{more}.")
    if defaults := defaults_taken(form, [*given, *dated]):
        sentences.append(defaults_text(defaults))
    warn(" ".join([*sentences, remedy]), UnusedColumnsWarning)
    return True


def defaults_text(defaults: Mapping[str, object]) -> str:
    taken = (f"{name} = {str(value).lower()}" for name, value in defaults.items())
    return f"Left at their defaults: {', '.join(taken)}."


def defaults_taken(form: Form[Any], given: Collection[str]) -> dict[str, object]:
    return {
        declared.name: declared.default
        for declared in form.inputs
        if declared.default not in (None, REQUIRED) and not is_set(form, declared.name, given)
    }


def numeric_columns(
    form: Form[Any], header: Sequence[str], columns: Mapping[str, int]
) -> dict[str, float]:
    """Return the greatest possible value of each numeric column, by the key of its heading."""
    kinds = {
        to_key(header[i]): as_headed(form.input_by_name[name], header[i]).kind
        for name, i in columns.items()
    }
    return {key: getattr(kind, "high", 360.0) for key, kind in kinds.items() if kind.is_numeric}
