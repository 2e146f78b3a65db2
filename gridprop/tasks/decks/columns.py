"""The columns of a report, with ITURHFProp's order, names and widths, which parsers expect."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Values
from gridprop.p533.prediction import NO_SIGNAL_DB
from gridprop.tasks.decks.quantities import Quantities

MODE = "mode"  # It stands in place of a number's format.


class ReportColumn(NamedTuple):
    option: str
    name: str  # A CSV header has this name.
    label: str  # The list of columns has this label.
    value: str | Callable[[Quantities], Values]  # A text names a variable of `hf`.
    placeholder: float = NO_SIGNAL_DB
    format: str = "7.2f"
    variable: str | None = None  # A job gets this nearest variable of `hf`.

    def values(self, quantities: Quantities) -> Values:
        values = quantities[self.value] if isinstance(self.value, str) else self.value(quantities)
        return np.where(np.isnan(values), self.placeholder, values)


def _noise_deciles(option: str, letter: str, source: str) -> list[ReportColumn]:
    def side(initial: str, part: str) -> ReportColumn:
        label = (
            f"D{initial}{letter} - {part.capitalize()} decile deviation of "
            f"{source.replace('_', '-')} noise (dB)"
        )
        return ReportColumn(
            option,
            f"D{initial}{letter}",
            label,
            lambda q: q.prediction.noise.level_db(f"noise_{source}_{part}"),
        )

    return [side("u", "upper"), side("l", "lower")]


def _dominant(name: str, label: str, value: Callable[[Quantities], Values]) -> ReportColumn:
    return ReportColumn("DOMMODE", name, f"Dominant mode - {label}", value, 0.0)


def _long(
    name: str, label: str, value: str | Callable[[Quantities], Values], placeholder: float
) -> ReportColumn:
    return ReportColumn("LONG", name, label, value, placeholder, "9.4f")


def _digital(
    option: str,
    name: str,
    label: str,
    value: Callable[[Quantities], Values],
    placeholder: float = 0.0,
) -> ReportColumn:
    return ReportColumn(
        option, name, label, lambda q: q.if_digital(lambda: value(q)), placeholder, variable="ocr"
    )


COLUMNS = [
    ReportColumn(
        "RXLOCATION",
        "rxlat",
        "Receiver latitude (deg)",
        lambda q: q.prediction.circuit.rx.lat_deg,
        format="9.4f",
    ),
    ReportColumn(
        "RXLOCATION",
        "rxlng",
        "Receiver longitude (deg)",
        lambda q: q.prediction.circuit.rx.lon_deg,
        format="9.4f",
    ),
    ReportColumn("D", "distance", "D - Path distance (km)", "distance_km", format="9.2f"),
    ReportColumn("DMAX", "dmax", "dmax - Path maximum hop distance (km)", "dmax", 4000.0, "8.2f"),
    ReportColumn(
        "DMAX", "ptick", "ptick - Slant Path distance (km)", lambda q: q.slant_km, 0.0, "9.2f"
    ),
    ReportColumn(
        "ELE",
        "ele",
        "ele - Path minimum Rx elevation angle (deg)",
        lambda q: q.elevation_deg,
        360.0,
        variable="elevation",
    ),
    ReportColumn("BMUF", "BMUF", "BMUF - Path basic MUF (MHz)", "basic_muf"),
    ReportColumn(
        "BMUFD",
        "MUF50",
        "MUF50 - 50% Path basic MUF (MHz)",
        lambda q: q.prediction.propagation.muf_mhz(operational=False, decile=None),
    ),
    ReportColumn("BMUFD", "MUF90", "MUF90 - 90% Path basic MUF (MHz)", "muf90"),
    ReportColumn("BMUFD", "MUF10", "MUF10 - 10% Path basic MUF (MHz)", "muf10"),
    ReportColumn("OPMUF", "OPMUF", "OPMUF - Operation MUF (MHz)", "operational_muf"),
    ReportColumn("OPMUFD", "OPMUF90", "OPMUF90 - 90% Operation MUF (MHz)", "operational_muf90"),
    ReportColumn("OPMUFD", "OPMUF10", "OPMUF10 - 10% Operation MUF (MHz)", "operational_muf10"),
    ReportColumn(
        "N0_F2",
        "n0_F2",
        "Lowest order mode for the F2 layer",
        lambda q: q.lowest_mode(e_layer=False),
        -1,
        MODE,
    ),
    ReportColumn(
        "N0_E",
        "n0_E",
        "Lowest order mode for the E layer",
        lambda q: q.lowest_mode(e_layer=True),
        -1,
        MODE,
    ),
    ReportColumn("E", "Ep", "E - Path Field Strength (dB(1uV/m))", "field_strength"),
    ReportColumn("PR", "PR", "Pr - Median receiver power (dB)", "received_power"),
    ReportColumn("GRW", "Grw", "Grw - Receive Antenna Gain (dbi)", lambda q: q.rx_gain_dbi),
    ReportColumn("NOISESOURCES", "FaA", "FaA - Atmospheric noise (dB)", "noise_atmospheric"),
    ReportColumn("NOISESOURCES", "FaM", "FaM - Man-made noise (dB)", "noise_man_made"),
    ReportColumn("NOISESOURCES", "FaG", "FaG - Galactic noise (dB)", "noise_galactic"),
    *_noise_deciles("NOISESOURCESD", "A", "atmospheric"),
    *_noise_deciles("NOISESOURCESD", "M", "man_made"),
    *_noise_deciles("NOISESOURCESD", "G", "galactic"),
    *_noise_deciles("NOISETOTALD", "T", "total"),
    ReportColumn("NOISETOTAL", "FamT", "FamT - Total noise (dB)", "noise_total"),
    ReportColumn(
        "SNR",
        "SNR",
        "SNR - Median signal-to-noise ratio (dB)",
        lambda q: q.with_no_signal("snr"),
        variable="snr",
    ),
    ReportColumn(
        "SNRD",
        "DuSN",
        "DuSN - Upper decile deviation of signal-to-noise ratio (dB)",
        "snr_upper_decile",
    ),
    ReportColumn(
        "SNRD",
        "DlSN",
        "DlSN - Lower decile deviation of signal-to-noise ratio (dB)",
        "snr_lower_decile",
    ),
    ReportColumn(
        "SNRXX",
        "SNRXXp",
        "SNRXXp - Signal-to-noise ratio at {percent:g}% of month",
        lambda q: q.with_no_signal("snr_exceeded"),
        variable="snr_exceeded",
    ),
    ReportColumn("SIR", "SIR", "SIR - Signal-to-interference ratio (dB)", "sir"),
    ReportColumn(
        "SIRD",
        "DuSI",
        "DuSI - Upper decile deviation of signal-to-interference ratio (dB)",
        lambda q: q.interference_decile_db,
    ),
    ReportColumn(
        "SIRD",
        "DlSI",
        "DlSI - Lower decile deviation of signal-to-interference ratio (dB)",
        lambda q: q.interference_decile_db,
    ),
    _digital("RSN", "RSN", "RSN - Days that meet the required SNR (%)", lambda q: q["bcr"]),
    _digital(
        "RSN",
        "RT",
        "RT - Days free of interference from modes later than T0 (%)",
        lambda q: q.at_required_spreads.multimode_percent,
    ),
    _digital(
        "RSN",
        "RF",
        "RF - Days free of interference from scatter beyond T0 and F0 (%)",
        lambda q: q.at_required_spreads.scatter_percent,
    ),
    ReportColumn("BCR", "BCR", "BCR - Basic circuit reliability (%)", "bcr"),
    _digital(
        "OCR",
        "OCR",
        "OCR - Overall circuit reliability without scatter (%)",
        lambda q: q["bcr"] * q["multimode_reliability"] / 100.0,
    ),
    _digital(
        "OCRS", "OCRs", "OCRs - Overall circuit reliability with scatter (%)", lambda q: q["ocr"]
    ),
    _digital(
        "OCRS",
        "probocc",
        "Probocc - Probability of scattering (%)",
        lambda q: q["scatter_probability"],
    ),
    _digital(
        "MIR",
        "MIR",
        "MIR - Multimode Interference (%)",
        lambda q: q["multimode_reliability"],
        NO_SIGNAL_DB,
    ),
    ReportColumn("DOMMODE", "DMidx", "Dominant mode", "dominant_mode", -1, MODE),
    _dominant("DMele", "Elevation angle (deg)", lambda q: q["elevation"]),
    _dominant(
        "DMtau", "Delay (mS)", lambda q: q.if_digital(lambda: q.dominant(lambda s: s.delay_ms))
    ),
    _dominant("DMLb", "Loss (dB)", lambda q: q.dominant(lambda s: s.transmission_loss_db)),
    _dominant(
        "DMFprob",
        "Propagation probability (fraction)",
        lambda q: q.dominant(q.prediction.mode_support_percent) / 100.0,
    ),
    _dominant("DMhr", "Virtual height (km)", lambda q: q.dominant(q.mode_height_km)),
    _dominant(
        "DMPrw", "Median received power (dB)", lambda q: q.dominant(q.prediction.mode_power_dbw)
    ),
    _dominant(
        "DMGrw", "Receiver Antenna Gain (dBi)", lambda q: q.dominant(lambda s: s.rx_gain_dbi)
    ),
    _dominant("DMEw", "Field Strength (dB(1uV/m))", lambda q: q.dominant(lambda s: s.field_db)),
    _dominant("DMBMUF", "Basic MUF (MHz)", lambda q: q.dominant(lambda s: s.mode.muf_mhz)),
    ReportColumn(
        "ESL", "Es", "Short Path (<=7000 km) Field Strength (dB(1uV/m))", "e_short", format="9.4f"
    ),
    ReportColumn(
        "ESL", "El", "Long Path (>9000km) Field Strength (dB(1uV/m))", "e_long", format="9.4f"
    ),
    _long(
        "E0",
        "Free-space field strength of 3 MW e.i.r.p. (dB(1uV/m))",
        lambda q: q.of_composite(lambda c: c.free_space_db),
        NO_SIGNAL_DB,
    ),
    _long(
        "Gap", "Focusing gain (dB)", lambda q: q.of_composite(lambda c: c.focusing_db), NO_SIGNAL_DB
    ),
    _long(
        "Ly",
        "Other loss (dB)",
        lambda q: q.of_composite(lambda c: c.path.circuit.method.composite_loss_db),
        0.0,
    ),
    _long("fM", "Upper Reference Frequency (MHz)", "f_m", 0.0),
    _long("fL", "Lower Reference Frequency (MHz)", "f_l", 0.0),
    _long(
        "K0",
        "Correction Factor at T + d0/2",
        lambda q: q.of_composite(lambda c: c.mufs_and_corrections[0][1]),
        0.0,
    ),
    _long(
        "K1",
        "Correction Factor at R - d0/2",
        lambda q: q.of_composite(lambda c: c.mufs_and_corrections[1][1]),
        0.0,
    ),
    _long(
        "Gtl",
        "Max Antenna Gain G_tl (0 - 8 deg)",
        lambda q: q.of_composite(
            lambda c: c.path.transmitter.low_gains_dbi(q.prediction.frequency_mhz).max(axis=0)
        ),
        NO_SIGNAL_DB,
    ),
    _long("Grw", "Max Antenna Gain G_rw (0 - 8 deg)", lambda q: q.rx_gain_dbi, NO_SIGNAL_DB),
    _long("fH", "Mean gyrofrequency", lambda q: q.of_composite(lambda c: c.gyrofrequency_mhz), 0.0),
    _long(
        "Fscale",
        "Scale factor f(f ,fL, fM, fH)",
        lambda q: q.of_composite(lambda c: c.frequency_factor(q.prediction.frequency_mhz)),
        NO_SIGNAL_DB,
    ),
]
OPTIONS = (*dict.fromkeys(f"RPT_{column.option}" for column in COLUMNS), "RPT_ALL", "RPT_DUMPPATH")


def columns_for(options: Collection[str]) -> list[ReportColumn]:
    return [
        column for column in COLUMNS if "RPT_ALL" in options or f"RPT_{column.option}" in options
    ]
