"""The physics' arguments as calls of the kernels. Sweeps may have any leading axes."""

from collections.abc import Collection, Mapping

import numpy as np

from gridprop import antennas
from gridprop.antennas import tuned
from gridprop.antennas.built_in import HALF_WAVE_DIRECTIVITY
from gridprop.backends.base import KernelBackend
from gridprop.backends.launch import Call, Stage
from gridprop.core.arrays import Array, Values, to_db
from gridprop.earth.sphere import EARTH_RADIUS_KM, Place, wrap_longitude_deg
from gridprop.p372 import Environment
from gridprop.p531 import SlantPath, VerticalPath
from gridprop.p533 import Circuit
from gridprop.p533.luf import LUF_SWEEP_MHZ
from gridprop.p533.performance import deciles_below_median
from gridprop.p1239 import NumericalMap
from gridprop.products.ionosphere import tables

# Where screening ends, the composite mode begins, and, with a margin for rounding, the modes end.
RANGE_EDGES_KM = (4000.0, 7000.0, 9001.0)
# With the 281 of the LUF, their gains are fewer than the 2²⁴ that a float32 can index.
MOST_TUNED_CHANNELS = 128


def _sweep(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])


def _entries(*values: Values) -> Array:
    return np.array(np.broadcast_arrays(*map(np.atleast_1d, values)))


def _place(place: Place, prefix: str = "") -> dict[str, Values]:
    return {f"{prefix}lat": place.lat_deg, f"{prefix}lon": wrap_longitude_deg(place.lon_deg)}


def _tuned(pattern: tuned.Tuned, frequency_mhz: Array) -> tuple[Array, Array]:
    channels = np.unique(tuned.channel_of(frequency_mhz))
    gains, greatest_dbi = tuned.tables(pattern, tuple(channels.tolist()))
    # Every channel leads to its nearest table, since float32 may round to the next one.
    every = np.arange(channels[0], channels[-1] + 1)
    blocks = np.searchsorted((channels[1:] + channels[:-1]) / 2.0, every)
    fields = [greatest_dbi, 0, 0, 0, 0, 360, len(channels), channels[0], len(every)]
    return np.concatenate([fields, blocks])[:, None], gains


def _pattern(pattern: antennas.Pattern, frequency_mhz: Array) -> tuple[int, Array, Array | None]:
    """`PatternKind` and `Pattern` of kernels/antennas/antenna.h, and the gains of a table."""
    # A wire and its image at most double the field.
    wire_dbi = to_db(4.0 * HALF_WAVE_DIRECTIVITY)
    match pattern:
        case antennas.Isotropic():
            return 0, _entries(0.0), None
        case antennas.TabulatedPattern(gains):
            frequencies, azimuths, _ = gains.shape
            return (
                1,
                _entries(pattern.peak_gain_dbi, 0, 0, 0, 0, azimuths, frequencies, 0, 0),
                gains,
            )
        case tuned.Tuned():
            return 1, *_tuned(pattern, frequency_mhz)
        case antennas.Dipole(_, ground):
            return 2, _entries(wire_dbi, *ground), None
        case antennas.Vertical(ground):
            return 3, _entries(wire_dbi, *ground), None
        case antennas.Curtain(columns, rows, height, ground):
            scale = pattern.gain_per_power
            greatest = to_db(4.0 * scale * (columns * rows) ** 2)
            return 4, _entries(greatest, *ground, height, scale, columns, rows), None
    raise TypeError(f"No kernel has the pattern {pattern!r}.")


def _range_groups(circuit: Circuit) -> Array:
    tx_lat, rx_lat, apart = (
        np.radians(angle, dtype=np.float32)
        for angle in (
            circuit.tx.lat_deg,
            circuit.rx.lat_deg,
            circuit.rx.lon_deg - circuit.tx.lon_deg,
        )
    )
    cos = np.sin(tx_lat) * np.sin(rx_lat) + np.cos(tx_lat) * np.cos(rx_lat) * np.cos(apart)
    groups = sum((cos < np.cos(km / EARTH_RADIUS_KM)).view(np.uint8) for km in RANGE_EDGES_KM)
    return np.where(circuit.long_path, np.uint8(len(RANGE_EDGES_KM)), groups)


def hf_call(backend: KernelBackend, circuit: Circuit, wanted: Collection[str]) -> Call:
    needs_peak = any(name.startswith("operational_muf") for name in wanted)
    frequencies = np.append(circuit.frequency_mhz, LUF_SWEEP_MHZ if "luf" in wanted else [])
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
        "method_losses": _entries(
            method.other_loss_db, method.composite_loss_db, *method.calibration_db or ()
        ),
        "atlas_shape": _entries(*atlas.nodes.shape[:2], *atlas.r12_levels),
        "tx_peak_dbi": circuit.tx_antenna.peak_gain_dbi if needs_peak else 0.0,
        "digital": _entries(*circuit.digital) if circuit.digital else None,
    }
    options = {
        "edition_9": int(method.edition_9),
        "fitted_losses": int(method.fitted_losses),
        "calibrated": int(method.calibration_db is not None),
        "digital": int(circuit.digital is not None),
    }
    own = {"atlas": atlas.nodes, "atmospheric_noise": tables.noise_table(circuit.month)}
    for end, antenna in (("tx", circuit.tx_antenna), ("rx", circuit.rx_antenna)):
        options[f"{end}_kind"], inputs[f"{end}_pattern"], gains = _pattern(
            antenna.pattern, frequencies
        )
        inputs[f"{end}_aim"] = _entries(
            antenna.bearing_deg, antenna.gain_offset_db, getattr(antenna.pattern, "height_m", 0.0)
        )
        if gains is not None:
            own[f"{end}_gains"] = gains
    hours, far = len(inputs["hour"]), len(RANGE_EDGES_KM)
    stages = (
        Stage("paths"),
        Stage("modes", hours, range(far)),
        Stage("composite", hours, range(far, far + 1)),
    )
    return Call(
        "hf", inputs, tables.constant_tables() | own, options, stages, _range_groups(circuit)
    )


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
    inputs: dict[str, Values] = _place(path.start) | {"month": epoch.month, "f107": epoch.f107}
    inputs |= {"hour": _sweep(epoch.hour), "height_km": _sweep(path.start_km)}
    if isinstance(path, SlantPath):
        ends = {name: _sweep(np.atleast_1d(v)) for name, v in _place(path.end, "sat_").items()}
        inputs |= ends | {"sat_height_km": path.end_km}
    else:
        inputs |= {"top_km": path.top_km}
    own = {"modip": tables.modip_table(), "field": tables.igrf_table(year)}
    only_hour = epoch.hour.item() if epoch.hour.size == 1 else None
    stages = Stage("places"), Stage("cells", len(inputs["hour"]) * len(inputs["height_km"]))
    own |= tables.f2_map_tables(epoch.month, only_hour)
    return Call("satellite", inputs, own, {"slant": isinstance(path, SlantPath)}, stages)
