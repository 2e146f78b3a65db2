"""The head of a report. It is laid out as ITURHFProp's, for parsers, but says who made it."""

import time
from collections.abc import Sequence

from gridprop.earth.sphere import GreatCircle, Place, wrap_longitude_deg
from gridprop.readers.text import MONTH_NAMES
from gridprop.tasks.decks.columns import ReportColumn
from gridprop.tasks.decks.deck import Deck, End
from gridprop.version import __version__


def _position(name: str, place: Place, width: int) -> list[str]:
    lat = place.lat_deg
    lon = place.lon_deg if abs(place.lon_deg) <= 180.0 else wrap_longitude_deg(place.lon_deg)
    return [
        f"{name + ' latitude':{width}}: {abs(lat):10.6f} {'S' if lat < 0 else 'N'}",
        f"{name + ' longitude':{width}}: {abs(lon):10.6f} {'W' if lon < 0 else 'E'}",
    ]


def _antenna(name: str, end: End) -> list[str]:
    return [
        f"{name + ' antenna':31}{getattr(end.antenna.pattern, 'title', 'ISOTROPIC')}",
        f"{name + ' antenna bearing':29}: {end.antenna.bearing_deg:f}",
        f"{name + ' antenna gain offset':29}: {end.antenna.gain_offset_db:f}",
    ]


def _circuit(deck: Deck) -> list[str]:
    rx = Place(deck.latitudes[0], deck.longitudes[0])
    return [
        deck.title,
        f"Year          : {deck.year or ''}",
        f"Month         : {MONTH_NAMES[deck.months[0] - 1].capitalize()}",
        f"Hour          : {deck.hours[0]} (hour UTC)",
        f"SSN (R12)     : {deck.r12:g}",
        "Distance      : "
        f"{GreatCircle.between(deck.tx.place, rx, deck.long_path).length_km:f} (km)",
        f"Tx power      : {deck.power_db_kw:f}",
        f"Tx Location     {deck.tx.name}",
        *_position("Tx", deck.tx.place, 14),
        f"Rx Location     {deck.rx.name}",
        *_position("Rx", rx, 14),
        f"Frequency     : {deck.frequencies_mhz[0]:f}",
        f"Bandwidth     : {deck.bandwidth_hz:f}",
        f"Modulation : {'DIGITAL' if deck.digital else 'ANALOG'}",
        f"Required signal-to-noise ratio : {deck.required_snr_db:f}",
        f"Required % of month signal-to-noise ratio : {deck.percent_days:3g}",
        f"Required signal-to-interference ratio : {deck.required_sir_db:f}",
        f"Man-made noise : {str(deck.noise).upper().replace('_', '')}",
        "Antenna configuration : "
        f"{'Beams aimed at each other' if deck.aimed else 'Bearings as given'}",
        f"Path Direction : {'LONGPATH' if deck.long_path else 'SHORTPATH'}",
        *_antenna("Transmit", deck.tx),
        *_antenna("Receive", deck.rx),
    ]


def _area(deck: Deck) -> list[str]:
    return [
        *_position("Upper left (North West)", Place(deck.latitudes[-1], deck.longitudes[0]), 35),
        *_position("Lower right (South East)", Place(deck.latitudes[0], deck.longitudes[-1]), 35),
        f"Number of frequencies : {len(deck.frequencies_mhz)}",
        f"Number of hours       : {len(deck.hours)}",
        f"Number of months      : {len(deck.months)}",
        f"Latitude increment    : {deck.steps_deg[0]:f} (deg)",
        f"Longitude increment   : {deck.steps_deg[1]:f} (deg)",
    ]


def _section(title: str, lines: Sequence[str], indent: str = "\t") -> list[str]:
    return [
        f" {title} ".center(80, "*"),
        "",
        *(indent + line for line in lines),
        "",
        f" End {title} ".center(80, "*"),
        "",
    ]


def header(deck: Deck, columns: Sequence[ReportColumn]) -> str:
    """Return the report's header. With no columns, as for a dump, it ends after the inputs."""
    lines = [
        "-" * 75,
        f" gridprop {__version__}: an independent implementation, not the ITU's program",
        f"     HF Model           {deck.method.name}",
        f"     Analysis Prepared  {time.ctime()}",
        "",
        "-" * 75,
        "",
        *_section("P533 Input Parameters", _circuit(deck)),
        *_section("Area Input Parameters", _area(deck)),
    ]
    if columns:
        labels = [
            "Month",
            "Hour",
            "Frequency (MHz)",
            *(c.label.format(percent=deck.percent_days) for c in columns),
        ]
        lines += _section(
            "Data Format",
            [f"Column {n:02}: {label}" for n, label in enumerate(labels, 1)],
            "",
        )
        lines += [f"{'*' * 24} Calculated Parameters {'*' * 28}", ""]
    return "\n".join(lines) + "\n"


FOOTER = f"\n{'*' * 26}End Calculated Parameters {'*' * 23}\n\n"
