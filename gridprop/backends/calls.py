"""The physics' arguments as calls of the kernels. Sweeps may have any leading axes."""

from collections.abc import Mapping

import numpy as np

from gridprop import antennas
from gridprop.arrays import Array, Values
from gridprop.backends import tables
from gridprop.backends.base import KernelBackend
from gridprop.backends.launch import Call
from gridprop.earth.sphere import Place, wrap_longitude_deg
from gridprop.p372 import Environment
from gridprop.p531 import SlantPath, VerticalPath
from gridprop.p533 import Circuit
from gridprop.p533.performance import deciles_below_median
from gridprop.p1239 import NumericalMap


def _sweep(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])


def _entries(*values: Values) -> Array:
    return np.array(np.broadcast_arrays(*map(np.atleast_1d, values)))


def _place(place: Place, prefix: str = "") -> dict[str, Values]:
    return {f"{prefix}lat": place.lat_deg, f"{prefix}lon": wrap_longitude_deg(place.lon_deg)}


def _pattern(pattern: antennas.Pattern) -> Array:
    """`Pattern` of kernels/antennas/antenna.h."""
    peak = pattern.peak_gain_dbi
    match pattern:
        case antennas.Isotropic():
            return _entries(0, peak)
        case antennas.TabulatedPattern(gains):
            return _entries(1, peak, 0, 0, 0, 0, gains.shape[1], gains.shape[0])
        case antennas.Dipole(height_m, ground):
            return _entries(2, peak, *ground, height_m)
        case antennas.Vertical(ground):
            return _entries(3, peak, *ground)
        case antennas.Curtain(columns, rows, height, ground):
            return _entries(4, peak, *ground, height, pattern.gain_per_power, columns, rows)
    raise TypeError(f"No kernel has the pattern {pattern!r}.")


def hf_call(backend: KernelBackend, circuit: Circuit) -> Call:
    method, atlas = circuit.method, circuit.atlas or tables.build_atlas(backend, circuit.month)
    inputs = _place(circuit.tx, "tx_") | _place(circuit.rx, "rx_")
    inputs |= {
        name: getattr(circuit, name)
        for name in ("long_path", "month", "r12", "power_kw", "bandwidth_hz", "required_snr_db")
    }
    inputs |= {
        "hour": _sweep(circuit.hour),
        "frequency_mhz": _sweep(circuit.frequency_mhz),
        "deciles_below_median": deciles_below_median(circuit.percent_days),
        "environment": _entries(*circuit.environment),
        "method": _entries(
            method.other_loss_db, method.composite_loss_db, method.fitted_losses, method.edition_9
        ),
        "atlas_shape": _entries(*atlas.nodes.shape[:2], *atlas.r12_levels),
        "digital": _entries(*circuit.digital) if circuit.digital else None,
    }
    own = {"atlas": atlas.nodes, "atmospheric_noise": tables.noise_table(circuit.month)}
    for end, antenna in (("tx", circuit.tx_antenna), ("rx", circuit.rx_antenna)):
        inputs[f"{end}_pattern"] = _pattern(antenna.pattern)
        inputs[f"{end}_aim"] = _entries(antenna.bearing_deg, antenna.gain_offset_db)
        if isinstance(antenna.pattern, antennas.TabulatedPattern):
            own[f"{end}_gains"] = antenna.pattern.gains_dbi
    return Call("hf", inputs, tables.constant_tables() | own)


def ionosphere_call(
    place: Place, *, month: int, hour: Array, r12: Values, maps: Mapping[str, NumericalMap]
) -> Call:
    inputs = _place(place) | {"month": month, "hour": _sweep(hour), "r12": r12}
    own = {name: tables.map_table(numerical_map) for name, numerical_map in maps.items()}
    return Call("ionosphere", inputs, tables.constant_tables() | own)


def noise_call(
    place: Place, *, month: int, hour: Array, frequency_mhz: Array, environment: Environment
) -> Call:
    sweeps = {"hour": _sweep(hour), "frequency_mhz": _sweep(frequency_mhz)}
    inputs = _place(place) | sweeps | {"environment": _entries(*environment)}
    return Call("noise", inputs, {"atmospheric_noise": tables.noise_table(month)})


def satellite_call(path: SlantPath | VerticalPath, year: float) -> Call:
    epoch = path.epoch
    inputs = _place(path.start) | {"month": epoch.month, "f107": epoch.f107}
    inputs |= {"hour": _sweep(epoch.hour), "height_km": _sweep(path.start_km)}
    if isinstance(path, SlantPath):
        inputs |= _place(path.end, "sat_") | {"sat_height_km": path.end_km}
    else:
        inputs |= {"top_km": path.top_km}
    own = {"modip": tables.modip_table(), "field": tables.igrf_table(year)}
    only_hour = epoch.hour.item() if epoch.hour.size == 1 else None
    return Call("satellite", inputs, tables.f2_map_tables(epoch.month, only_hour) | own)
