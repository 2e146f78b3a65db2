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
    """Return a table of an antenna's gain in dBi, at every degree of azimuth and elevation.

    Azimuth is clockwise from the unslewed beam. `attrs["title"]` of the table says what was
    understood.

    Args:
        spec: Anything that the input `tx_antenna` takes, such as "dipole", "HRS 4/4/0.5" or a file.
        frequency: Frequency, in MHz.
        design_frequency: Frequency for which the antenna is built, in MHz.
        slew: Angle by which the beam is steered, in degrees.
        ground: The ground under the antenna, as the input `tx_ground` takes it.
        height: Height above the ground, in metres.
        floor: How far the least gain is below that of the beam, in dB, or "planning".

    Example:
        Half a wave above perfect ground, the reflection adds 6 dB to a dipole's 2.15 dBi.

        >>> import gridprop
        >>> table = gridprop.antenna("dipole", 10, height=15, ground="perfect")
        >>> print(f"{table['gain_dbi'].max():.1f}")
        8.2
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
    """Return the row of the highest gain.

    Of equal peaks, it is the nearest to the unslewed beam.
    """
    tied = table[table["gain_dbi"] == table["gain_dbi"].max()]
    return tied.iloc[int(np.abs((tied["azimuth_deg"] + 180) % 360 - 180).argmin())]


def summary(table: pd.DataFrame) -> str:
    azimuth, elevation, gain = peak_of(table)
    return f"peak {gain:.1f} dBi, at azimuth {azimuth:.0f}° and elevation {elevation:.0f}°"
