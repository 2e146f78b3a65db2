"""What a deck asks for. Where ITURHFProp would misread it, this does what was meant, or warns."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from gridprop.antennas import Antenna, Isotropic, Pattern, TabulatedPattern
from gridprop.core.arrays import Array, from_db
from gridprop.declare.kinds import Choice, Custom, Kind, Number, parse_named, to_path
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.engine.jobs.grid import ROUNDING_STEPS, STEP
from gridprop.errors import InputError, did_you_mean
from gridprop.p372 import ENVIRONMENTS, Environment
from gridprop.p533 import DigitalSystem, Method
from gridprop.products.common import LATITUDE, LONGITUDE, MEASURED_NOISE
from gridprop.products.hf.antenna_file import read_antenna_file
from gridprop.products.hf.antenna_inputs import cautions
from gridprop.products.hf.atlas_folder import AtlasFolder
from gridprop.products.hf.inputs import HfInputs
from gridprop.products.hf.product import PRODUCT as HF
from gridprop.readers.text import to_key, to_number
from gridprop.tasks.decks.columns import OPTIONS
from gridprop.tasks.decks.syntax import CORNERS, Settings

MOST_RECEIVERS = 300_000
MOST_ROWS = 2_000_000_000
SUSPECT_POWER_DB_KW = 10.0
ORIENTATIONS = Choice({"TX2RX": True, "MANUAL": False, "ARBITRARY": False})
ROUTES = Choice({"SHORTPATH": False, "LONGPATH": True})


def _kind(name: str) -> Kind:
    return HF.input_by_name[name].kind


@dataclass(frozen=True)
class End:
    name: str
    place: Place  # A receiver's place is the one that TX2RX aims at.
    file: Path | None
    antenna: Antenna


@dataclass(frozen=True)
class Deck:
    path: Path
    title: str
    year: int
    tx: End
    rx: End
    aimed: bool
    latitudes: Array
    longitudes: Array
    steps_deg: tuple[float, float]
    months: list[int]
    hours: list[int]  # They are as typed, so midnight may be 24.
    frequencies_mhz: list[float]
    r12: float
    power_db_kw: float
    bandwidth_hz: float
    required_snr_db: float
    required_sir_db: float
    percent_days: float
    noise: str | float
    long_path: bool
    digital: DigitalSystem | None
    required_spreads: tuple[float, float]  # T0 in ms and F0 in Hz
    options: set[str]
    report_folder: str
    method: Method
    atlas: AtlasFolder | None  # It is the atlas in DataFilePath.

    def inputs(self, month: int, hours: list[int], frequencies_mhz: list[float]) -> HfInputs:
        """Return the inputs for every receiver, row after row from the south-west."""
        noise = self.noise
        values: dict[str, Any] = {
            "tx_lat": self.tx.place.lat_deg,
            "tx_lon": self.tx.place.lon_deg,
            "month": month,
            "r12": self.r12,
            "long_path": self.long_path,
            "power_kw": from_db(self.power_db_kw),
            "bandwidth_hz": self.bandwidth_hz,
            "required_snr_db": self.required_snr_db,
            "percent_days": self.percent_days,
            "noise": ENVIRONMENTS[noise]
            if isinstance(noise, str)
            else Environment.from_level(noise),
            "method": self.method,
        }
        for prefix, end in (("tx", self.tx), ("rx", self.rx)):
            values[f"{prefix}_antenna"] = end.antenna.pattern
            values[f"{prefix}_bearing"] = end.antenna.bearing_deg
            values[f"{prefix}_gain_db"] = end.antenna.gain_offset_db
        if self.digital:
            values |= {"modulation": True, **self.digital._asdict()}
        if self.atlas and month in self.atlas.months:
            values["atlas"] = self.atlas
        given = {name: HF.input_by_name[name].for_all_lanes(v) for name, v in values.items()}
        given["rx_lat"] = np.repeat(self.latitudes, len(self.longitudes))
        given["rx_lon"] = np.tile(self.longitudes, len(self.latitudes))
        given["hour"] = np.reshape(hours, (-1, 1)) % 24
        given["frequency_mhz"] = np.reshape(frequencies_mhz, (-1, 1))
        return HF.complete(given)


def _area(
    settings: Settings, part: str, kind: Kind, low: tuple[str, str], high: tuple[str, str]
) -> tuple[Array, float]:
    """Return the latitudes or longitudes between the corners, and their spacing."""
    ends = []
    for corners in (low, high):
        values = {
            settings.one(key, kind)
            for corner in corners
            if (key := f"{corner}.{part}") in settings.by_key
        }
        if len(values) > 1:
            raise InputError(
                f"{settings.where(f'{corners[1]}.{part}')}: "
                f"the corners {' and '.join(corners)} must have the same {part}."
            )
        ends.append(values)
    if not any(ends):
        return np.array([settings.one(f"Path.L_rx.{part}", kind)]), 1.0
    if not all(ends):
        raise InputError(f"{settings.path} needs {(high if ends[0] else low)[0]}.{part} too.")
    first, last = ends[0].pop(), ends[1].pop()
    if part == "lat" and first > last:
        raise InputError(
            f"{settings.where('UL.lat')}: the upper corners are south of the lower ones."
        )
    span = last - first if last >= first else (last - first) % 360.0
    step = settings.one(
        f"{part}inc", STEP if span else Number("degrees", 0, 360), 1.0, warn=span > 0
    )
    nodes = first + step * np.arange(math.floor(span / step + ROUNDING_STEPS) + 1 if span else 1)
    return np.minimum(np.round(nodes, 10), 90.0 if part == "lat" else np.inf), step


def _antenna_file(value: Any, folder: Path) -> tuple[Path | None, Pattern]:
    if to_key(value) == "isotropic":
        return None, Isotropic()
    # The program looks in the working folder. People expect beside the deck.
    places = [to_path(value.replace("\\", "/"), start) for start in (Path(), folder)]
    path = next((place for place in places if place.is_file()), places[-1])
    return path, read_antenna_file(path)


def _end(settings: Settings, end: str, place: Place, aim_deg: float | None, method: Method) -> End:
    file, pattern = settings.one(
        f"{end}AntFilePath", Custom("ISOTROPIC, or a VOACAP file", _antenna_file), "ISOTROPIC"
    )
    offset = settings.one(f"{end}GOS", _kind("tx_gain_db"), 0)
    if isinstance(pattern, TabulatedPattern) and offset and method.program_slips:
        settings.warn(
            f"{end}GOS",
            f"as in ITURHFProp, {end}GOS is not added to a pattern from a file. "
            "Other methods add it.",
        )
    bearing = settings.one(
        f"{end}Bearing", Number("degrees", -360, 360), 0, warn=bool(file) and aim_deg is None
    )
    return End(
        settings.text(f"Path{end}Name"),
        place,
        file,
        Antenna(pattern, bearing if aim_deg is None else aim_deg, offset),
    )


def _ends(
    settings: Settings, centre: tuple[float, float], *, aimed: bool, long_path: bool, method: Method
) -> tuple[End, End]:
    tx = Place(settings.one("Path.L_tx.lat", LATITUDE), settings.one("Path.L_tx.lng", LONGITUDE))
    directional = any(
        to_key(settings.text(f"{end}AntFilePath", "isotropic")) != "isotropic"
        for end in ("TX", "RX")
    )
    rx = Place(
        settings.one("Path.L_rx.lat", LATITUDE, centre[0], warn=aimed and directional),
        settings.one("Path.L_rx.lng", LONGITUDE, centre[1], warn=aimed and directional),
    )
    out, back = (
        float(GreatCircle.between(*pair, long_path).azimuth_deg) if aimed else None
        for pair in ((tx, rx), (rx, tx))
    )
    return _end(settings, "TX", tx, out, method), _end(settings, "RX", rx, back, method)


def _noise(settings: Settings) -> str | float:
    key = "Path.ManMadeNoise"
    if to_number(settings.text(key)) is None:
        return settings.one(
            key, Choice({name.upper(): name for name in ENVIRONMENTS}), "NOISY", warn=True
        )
    level = settings.one(key, Number("−dBW/Hz", -300, 300))
    if not MEASURED_NOISE.low <= level <= MEASURED_NOISE.high:
        settings.warn(
            key,
            f"{key} = {level:g} is outside {MEASURED_NOISE.allowed}. "
            f"It is taken as −{abs(level):g} dBW/Hz.",
        )
    return abs(level)


def _sunspots(settings: Settings, method: Method) -> float:
    r12 = settings.one("Path.SSN", Number("", 0, 311), 99, warn=True)
    HF.input_by_name["r12"].warn_if_needed(r12)
    if method.program_slips and r12 % 1:
        settings.warn("Path.SSN", f"as in ITURHFProp, Path.SSN = {r12:g} is cut to {int(r12)}.")
        return float(int(r12))
    return r12


def _power(settings: Settings) -> float:
    power = settings.one("Path.txpower", Number("dB(kW)", -90, 60), 0, warn=True)
    if power >= SUSPECT_POWER_DB_KW:
        settings.warn(
            "Path.txpower",
            f"Path.txpower is in dB(kW), so this is {from_db(power):,.1f} kW. "
            f"For {power:g} dBW, write {power - 30:g}.",
        )
    return power


def _options(settings: Settings) -> set[str]:
    words = re.findall(r"[^\s|,;]+", settings.text("RptFileFormat").upper())
    for i, word in enumerate(words):
        if word in OPTIONS:
            continue
        if starts := [option for option in OPTIONS if word.startswith(option)]:
            words[i] = max(starts, key=len)
            settings.warn("RptFileFormat", f"as in ITURHFProp, {word[:40]} is taken as {words[i]}.")
        else:
            raise InputError(
                f"{settings.where('RptFileFormat')}: {word[:40]!r} is not a report option. "
                f"{did_you_mean(word, OPTIONS)}"
            )
    if not words:
        settings.warn("RptFileFormat", "there is no RptFileFormat, so it is taken as RPT_ALL.")
    return set(words or ["RPT_ALL"])


def _digital(settings: Settings) -> DigitalSystem | None:
    if not settings.one("Path.Modulation", _kind("modulation"), "ANALOG"):
        return None
    keys = zip(("Path.A", "Path.TW", "Path.FW"), DigitalSystem._fields, strict=True)
    return DigitalSystem(*(settings.one(key, _kind(name), 0, warn=True) for key, name in keys))


def _atlas(settings: Settings, months: list[int]) -> AtlasFolder | None:
    if not (text := settings.text("DataFilePath").replace("\\", "/")):
        return None
    for start in (Path(), settings.path.parent):
        if (
            atlas := AtlasFolder.found_in(
                parse_named("DataFilePath", Custom("", to_path), text, start)
            )
        ).files:
            for month in sorted(set(months) - set(atlas.months)):
                settings.warn(
                    "DataFilePath", f"there is no ionos{month:02}.bin, so the built-in maps serve."
                )
            return atlas
    return None


def read_deck(path: Path, method: Method) -> Deck:
    settings = Settings.read(path)
    south_west, south_east, north_west, north_east = CORNERS
    latitudes, lat_step = _area(
        settings, "lat", LATITUDE, (south_west, south_east), (north_west, north_east)
    )
    longitudes, lon_step = _area(
        settings, "lng", LONGITUDE, (south_west, north_west), (south_east, north_east)
    )
    months = [int(month) for month in settings.many("Path.month", _kind("month"))]
    hours = [int(hour) for hour in settings.many("Path.hour", Number("h", 0, 24, whole=True))]
    frequencies = settings.many("Path.frequency", _kind("frequency_mhz"))
    receivers = len(latitudes) * len(longitudes)
    if (
        receivers > MOST_RECEIVERS
        or receivers * len(months) * len(hours) * len(frequencies) > MOST_ROWS
    ):
        raise InputError(
            f"{path} has more than {MOST_RECEIVERS:,} receivers or {MOST_ROWS:,} rows. "
            "Run it as a job."
        )
    HF.input_by_name["frequency_mhz"].warn_if_needed(np.array(frequencies))
    aimed, long_path = (
        settings.one("AntennaOrientation", ORIENTATIONS, "TX2RX"),
        settings.one("Path.SorL", ROUTES, "SHORTPATH"),
    )
    centre = float(median(latitudes)), float(median(longitudes)) % 360.0
    tx, rx = _ends(settings, centre, aimed=aimed, long_path=long_path, method=method)
    for key, end in (("TXAntFilePath", tx), ("RXAntFilePath", rx)):
        for caution in cautions(end.antenna.pattern, frequencies):
            settings.warn(key, caution)
    return Deck(
        path=path,
        title=settings.text("PathName"),
        year=int(settings.one("Path.year", Number("", 0, 9999, whole=True), 0)),
        tx=tx,
        rx=rx,
        aimed=aimed,
        latitudes=latitudes,
        longitudes=longitudes,
        steps_deg=(lat_step, lon_step),
        months=months,
        hours=hours,
        frequencies_mhz=frequencies,
        r12=_sunspots(settings, method),
        power_db_kw=_power(settings),
        bandwidth_hz=settings.one("Path.BW", _kind("bandwidth_hz"), 3000, warn=True),
        required_snr_db=settings.one("Path.SNRr", _kind("required_snr_db"), 10, warn=True),
        required_sir_db=settings.one("Path.SIRr", _kind("required_snr_db"), 0),
        percent_days=settings.one("Path.SNRXXp", _kind("percent_days"), 99),
        noise=_noise(settings),
        long_path=long_path,
        digital=_digital(settings),
        required_spreads=(
            settings.one("Path.T0", Number("ms", 0, 1000), 0),
            settings.one("Path.F0", Number("Hz", 0, 1000), 0),
        ),
        options=_options(settings),
        report_folder=settings.text("RptFilePath").replace("\\", "/"),
        method=method,
        atlas=_atlas(settings, months),
    )
