"""Monthly maps of refractivity from GPT2w, for `rebuild`. The method is ours."""

import io
import pickle
import zipfile
from typing import Any

import numpy as np

from gridprop.core.arrays import Array

MID_MONTH_DAY = np.array([15, 46, 74, 105, 135, 166, 196, 227, 258, 288, 319, 349])
HYDROSTATIC_K_PER_KM = 34.163
SHAPE = 180, 360


class _ArraysOnly(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        allowed = {
            ("numpy.core.multiarray", "_reconstruct"): np.empty(0).__reduce__()[0],
            ("numpy", "ndarray"): np.ndarray,
            ("numpy", "dtype"): np.dtype,
        }
        if (module, name) not in allowed:
            raise pickle.UnpicklingError(f"{module}.{name} is not part of an array")
        return allowed[module, name]


def _by_month(columns: Array) -> Array:
    """From a mean, and an annual and a semi-annual wave."""
    angle = 2.0 * np.pi * (MID_MONTH_DAY[:, None] - 1) / 365.25
    waves = 1.0, np.cos(angle), np.sin(angle), np.cos(2.0 * angle), np.sin(2.0 * angle)
    return np.reshape(
        sum(w * column for w, column in zip(waves, columns.T, strict=True)), (12, *SHAPE)
    )


def _n_units(pressure_hpa: Array, temperature_k: Array, vapour_hpa: Array) -> Array:
    """P.453-14 eq. (2)."""
    dry_hpa = pressure_hpa - vapour_hpa
    return (77.6 * dry_hpa + (72.0 + 3.75e5 / temperature_k) * vapour_hpa) / temperature_k


def _as_steps(values: Array) -> Array:
    """Whole numbers, each less the one to its west, since those deflate better."""
    return np.diff(np.rint(values), prepend=0.0).astype(np.int16)


def refractivity_maps(gnssrefl: zipfile.ZipFile) -> dict[str, Array]:
    """At the centres of 1° cells, from 89.5° N southward and 0.5° E eastward."""
    content = io.BytesIO(gnssrefl.read("gnssrefl/gpt_1wA.pickle"))
    grids = _ArraysOnly(content, encoding="latin1").load()
    pascals, temperature_k, humidity, lapse_k_per_m, decrease = (
        _by_month(grids[item]) for item in (0, 1, 2, 3, 8)
    )
    pressure_hpa = pascals / 100.0
    humidity = np.maximum(humidity, 0.0)
    vapour_hpa = humidity * pressure_hpa / (0.622 + 0.378 * humidity)
    surface = _n_units(pressure_hpa, temperature_k, vapour_hpa)
    aloft_k = temperature_k + 1000.0 * lapse_k_per_m
    thinning = np.exp(-HYDROSTATIC_K_PER_KM / ((temperature_k + aloft_k) / 2.0))
    aloft = _n_units(pressure_hpa * thinning, aloft_k, vapour_hpa * thinning ** (decrease + 1.0))
    ground_km = np.reshape(grids[5], SHAPE) / 1000.0
    return {
        "surface_n_tenths_steps": _as_steps(10.0 * surface),
        "delta_n_tenths_steps": _as_steps(10.0 * (surface - aloft)),
        "ground_m_steps": _as_steps(1000.0 * ground_km),
    }
