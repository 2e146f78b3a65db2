"""RPT_DUMPPATH: everything about one case, one quantity to a line."""

from collections.abc import Callable

import numpy as np

from gridprop.core.arrays import Values
from gridprop.p533 import MODE_NAMES
from gridprop.p533.control_point import ControlPoint
from gridprop.p533.mode_signal import ModeSignal
from gridprop.p533.prediction import MISSING, Prediction
from gridprop.tasks.decks.columns import COLUMNS, ReportColumn
from gridprop.tasks.decks.quantities import Quantities

SECTION_STARTS = {
    "rxlat": "Path",
    "BMUF": "Maximum usable frequencies",
    "Ep": "Signal",
    "FaA": "Noise",
    "SNR": "Signal-to-noise and signal-to-interference ratios",
    "RSN": "Reliability",
    "DMidx": "Dominant mode",
    "Es": "Modes and composite mode",
}
MODE_LINES: dict[str, Callable[[Quantities, ModeSignal], Values]] = {
    "basic MUF (MHz)": lambda q, s: s.mode.muf_mhz,
    "operational MUF (MHz)": lambda q, s: s.modes.scaled_muf_mhz(
        s.mode, operational=True, decile=None
    ),
    "days supported (%)": lambda q, s: q.prediction.mode_support_percent(s),
    "screening frequency (MHz)": lambda q, s: s.screening_mhz,
    "elevation (deg)": lambda q, s: s.ray.elevation_deg,
    "delay (ms)": lambda q, s: s.delay_ms,
    "basic loss (dB)": lambda q, s: np.where(s.counts, s.transmission_loss_db, np.nan),
    "field strength (dB(1uV/m))": lambda q, s: np.where(s.counts, s.field_db, np.nan),
    "received power (dBW)": lambda q, s: np.where(s.counts, q.prediction.mode_power_dbw(s), np.nan),
}
POINT_LINES: dict[str, Callable[[ControlPoint], Values]] = {
    "latitude (deg)": lambda point: point.place.lat_deg,
    "longitude (deg)": lambda point: point.place.lon_deg,
    "dip at 300 km (deg)": lambda point: np.degrees(point.high_field.dip_rad),
    "gyrofrequency at 300 km (MHz)": lambda point: point.high_field.gyrofrequency_mhz,
    "foF2 (MHz)": lambda point: point.layer.fof2_mhz,
    "M(3000)F2": lambda point: point.layer.m3000,
    "foE (MHz)": lambda point: point.foe_mhz,
    "solar zenith angle (deg)": lambda point: point.zenith_deg,
}


def _hop_middle(prediction: Prediction, end: int) -> ControlPoint:
    modes = prediction.propagation.modes
    return (
        prediction.path.pair(modes.lowest_hop_km / 2.0)
        if modes
        else prediction.propagation.long.ends
    )[end]


POINTS: dict[str, Callable[[Prediction], ControlPoint]] = {
    "T + 1000 km": lambda p: p.path.near_ends[0],
    "T + d0/2": lambda p: _hop_middle(p, 0),
    "midpoint": lambda p: p.path.middle,
    "R - d0/2": lambda p: _hop_middle(p, 1),
    "R - 1000 km": lambda p: p.path.near_ends[1],
}


def _mode_line(index: int, label: str) -> ReportColumn:
    def value(q: Quantities) -> Values:
        found = [s for s in q.prediction.signals if s.mode.index == index]
        return (
            np.where(found[0].mode.exists, MODE_LINES[label](q, found[0]), np.nan)
            if found
            else MISSING
        )

    return ReportColumn(f"Mode {MODE_NAMES[index]}", "", label, value, np.nan)


def _point_line(point: str, label: str) -> ReportColumn:
    return ReportColumn(
        f"Control point: {point}",
        "",
        label,
        lambda q: POINT_LINES[label](POINTS[point](q.prediction)),
        np.nan,
    )


def dump_columns() -> list[ReportColumn]:
    """Return the dump's columns, each with its section in place of its option.

    A value that is NaN is left out of the dump.
    """
    columns = []
    section = ""
    for column in COLUMNS:
        section = SECTION_STARTS.get(column.name, section)
        columns.append(column._replace(option=section))
    columns += [
        _mode_line(index, label) for index in range(len(MODE_NAMES)) for label in MODE_LINES
    ]
    return columns + [_point_line(point, label) for point in POINTS for label in POINT_LINES]
