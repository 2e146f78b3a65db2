"""One antenna's pattern as a table, from the same inputs as `hf` takes."""

from typing import Any

import numpy as np
import pandas as pd

from gridprop.antennas.tuned import AZIMUTH_DEG, ELEVATION_DEG
from gridprop.declare.kinds import parse_named
from gridprop.products.network.transmitters import ON_ITS_OWN


def antenna(
    spec: Any,
    frequency: float | str,
    *,
    design_frequency: float | str | None = None,
    slew: float | str | None = None,
    ground: Any = None,
    height: float | str | None = None,
    floor: float | str | None = None,
) -> pd.DataFrame:
    """The gain at every degree, with azimuth clockwise from the unslewed beam.

    `spec` is anything that `tx_antenna` takes. Frequencies are in MHz. `attrs["title"]` of the
    result says what was understood.
    """
    arguments = {
        "tx_antenna": ("antenna", spec),
        "frequency_mhz": ("frequency", frequency),
        "tx_design_mhz": ("design frequency", design_frequency),
        "tx_slew": ("slew", slew),
        "tx_ground": ("ground", ground),
        "tx_height_m": ("height", height),
        "tx_floor_db": ("floor", floor),
    }
    given = {}
    for name, (label, value) in arguments.items():
        if value is not None:
            declared = ON_ITS_OWN.input_by_name[name]
            given[name] = declared.for_all_lanes(parse_named(label, declared.kind, value))
    ON_ITS_OWN.warn_of_values(given)
    inputs = ON_ITS_OWN.complete(given | {"tx_lat": np.zeros(1), "tx_lon": np.zeros(1)})
    frequency_mhz = inputs.frequency_mhz.item()
    inputs.antenna.warn(frequency_mhz)
    ON_ITS_OWN.warn_of_idle(inputs, (), given)
    pattern = inputs.antenna.built_pattern
    gains = pattern.gain_dbi(
        frequency_mhz=frequency_mhz, azimuth_deg=AZIMUTH_DEG, elevation_deg=ELEVATION_DEG
    )
    azimuth, elevation, gains = np.broadcast_arrays(AZIMUTH_DEG, ELEVATION_DEG, gains)
    table = pd.DataFrame(
        {
            "azimuth_deg": azimuth.ravel().astype(int),
            "elevation_deg": elevation.ravel().astype(int),
            "gain_dbi": gains.ravel().astype(float).round(3) + 0.0,
        }
    )
    name = getattr(pattern, "title", "") or str(spec).strip()
    table.attrs["title"] = f"{name} at {frequency_mhz:g} MHz"
    return table


def peak_of(table: pd.DataFrame) -> pd.Series:
    """Of equal peaks, that nearest to the unslewed beam."""
    tied = table[table["gain_dbi"] == table["gain_dbi"].max()]
    return tied.iloc[int(np.abs((tied["azimuth_deg"] + 180) % 360 - 180).argmin())]


def summary(table: pd.DataFrame) -> str:
    azimuth, elevation, gain = peak_of(table)
    return f"peak {gain:.1f} dBi, at azimuth {azimuth:.0f}° and elevation {elevation:.0f}°"
