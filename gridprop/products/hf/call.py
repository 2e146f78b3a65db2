"""A circuit as a call of the `hf` kernel."""

from collections.abc import Collection

import numpy as np

from gridprop import antennas
from gridprop.antennas import tuned
from gridprop.antennas.built_in import HALF_WAVE_DIRECTIVITY
from gridprop.backends.base import KernelBackend
from gridprop.backends.interface import Kernel
from gridprop.backends.launch import Call, Stage, as_entries, by_entry, place_inputs
from gridprop.core.arrays import Array, Values, to_db
from gridprop.earth.sphere import EARTH_RADIUS_KM
from gridprop.p533 import Circuit
from gridprop.p533.luf import LUF_SWEEP_MHZ
from gridprop.p533.performance import deciles_below_median
from gridprop.products.hf import tables
from gridprop.products.hf.stack import Stack
from gridprop.products.noise.tables import noise_table

KERNEL = Kernel("hf", "p533/sweep.h")
# Where screening ends, the composite mode begins, and, with a margin for rounding, the modes end.
RANGE_EDGES_KM = (4000.0, 7000.0, 9001.0)
# With the 281 of the LUF, their gains are fewer than the 2²⁴ that a float32 can index.
MOST_TUNED_CHANNELS = 128
YAGI_OVER_DIPOLE_DB = 6.2  # straight ahead, where it is greatest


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
            return 0, as_entries(0.0), None
        case antennas.TabulatedPattern(gains):
            frequencies, azimuths, _ = gains.shape
            return (
                1,
                as_entries(pattern.peak_gain_dbi, 0, 0, 0, 0, azimuths, frequencies, 0, 0),
                gains,
            )
        case Stack(gains):
            return 1, as_entries(pattern.peak_gain_dbi, 0, 0, 0, 0, 360, len(gains), 0, -1), gains
        case tuned.Tuned():
            return 1, *_tuned(pattern, frequency_mhz)
        case antennas.Yagi(_, ground):
            return 5, as_entries(wire_dbi + YAGI_OVER_DIPOLE_DB, *ground), None
        case antennas.Dipole(_, ground):
            return 2, as_entries(wire_dbi, *ground), None
        case antennas.Vertical(ground):
            return 3, as_entries(wire_dbi, *ground), None
        case antennas.Curtain(columns, rows, height, ground):
            scale = pattern.gain_per_power
            greatest = to_db(4.0 * scale * (columns * rows) ** 2)
            return 4, as_entries(greatest, *ground, height, scale, columns, rows), None
    raise TypeError(f"No kernel has the pattern {pattern!r}.")


def _variant(pattern: antennas.Pattern) -> Values:
    """`Aim::variant` of kernels/antennas/antenna.h."""
    match pattern:
        case antennas.Dipole():
            return pattern.height_m
        case Stack():
            return pattern.blocks
    return 0.0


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
    return np.maximum(groups, len(RANGE_EDGES_KM) * np.asarray(circuit.long_path, np.uint8))


def _threshold_deciles(percent: float) -> float:
    """Return how many deciles below its median a quantity is on this share of the days.

    This solves eq. (9) and (10) of P.533, and the same two that give a reliability.
    """
    return 80.0 / (130.0 - percent) - 1.0 if percent >= 50.0 else 1.0 - 80.0 / (percent + 30.0)


def hf_call(
    backend: KernelBackend,
    circuit: Circuit,
    wanted: Collection[str],
    threshold: float | None = None,
) -> Call:
    needs_peak = any(name.startswith("operational_muf") for name in wanted)
    frequencies = np.append(circuit.frequency_mhz, LUF_SWEEP_MHZ if "luf" in wanted else [])
    method = circuit.method
    atlas = circuit.atlas or tables.atlas_for(backend, circuit.month)
    inputs = place_inputs(circuit.tx, "tx_") | place_inputs(circuit.rx, "rx_")
    inputs |= {
        name: getattr(circuit, name)
        for name in ("long_path", "month", "r12", "power_kw", "bandwidth_hz", "required_snr_db")
    }
    inputs |= {
        "hour": by_entry(circuit.hour),
        "frequency_mhz": by_entry(circuit.frequency_mhz),
        "deciles_below_median": deciles_below_median(circuit.percent_days),
        "environment": as_entries(*circuit.environment),
        "method_losses": as_entries(
            method.other_loss_db, method.composite_loss_db, *method.calibration_db or ()
        ),
        "atlas_shape": as_entries(*atlas.nodes.shape[:2], *atlas.r12_levels),
        "tx_peak_dbi": circuit.tx_antenna.peak_gain_dbi if needs_peak else 0.0,
        "threshold_deciles": None if threshold is None else _threshold_deciles(threshold),
        "digital": as_entries(*circuit.digital) if circuit.digital else None,
    }
    options = {
        "edition_9": int(method.edition_9),
        "fitted_losses": int(method.fitted_losses),
        "calibrated": int(method.calibration_db is not None),
        "threshold_is_median": int(threshold == 50.0),
        "digital": int(circuit.digital is not None),
    }
    own = {"atlas": atlas.nodes, "atmospheric_noise": noise_table(circuit.month)}
    for end, antenna in (("tx", circuit.tx_antenna), ("rx", circuit.rx_antenna)):
        options[f"{end}_kind"], inputs[f"{end}_pattern"], gains = _pattern(
            antenna.pattern, frequencies
        )
        inputs[f"{end}_aim"] = as_entries(
            antenna.bearing_deg, antenna.gain_offset_db, _variant(antenna.pattern)
        )
        if gains is not None:
            own[f"{end}_gains"] = gains
    hours = len(inputs["hour"])
    far = len(RANGE_EDGES_KM)  # the group that has no modes
    stages = (
        Stage("paths"),
        Stage("modes", hours, range(far)),
        Stage("composite", hours, range(far, far + 1)),
    )
    return Call(
        KERNEL, inputs, tables.constant_tables() | own, options, stages, _range_groups(circuit)
    )
