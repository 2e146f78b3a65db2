"""Scintillation statistics and scaling laws, P.531 §5. They start from the user's own S4."""

from collections.abc import Sequence
from types import ModuleType

import numpy as np

from gridprop.core.arrays import Array, Values, cos_deg, from_db, to_db
from gridprop.errors import InputError, require_extra

LEAST_S4 = 1e-6  # stands for no fading, where m would be infinite


def _special_functions() -> ModuleType:
    require_extra("scipy", extra="scintillation", purpose="The Nakagami distribution")
    from scipy import special

    return special


def _nakagami_m(s4: Values) -> Array:
    """Eq. (8)."""
    return 1.0 / np.maximum(s4, LEAST_S4) ** 2


def s4_from_intensity(intensity: Values, axis: int = -1) -> Array:
    """Eq. (5), from samples of the squared amplitude."""
    return np.std(intensity, axis=axis) / np.mean(intensity, axis=axis)


def peak_to_peak_db(s4: Values) -> Array:
    """Eq. (6), for S4 from 0 to 1."""
    return 27.5 * np.power(s4, 1.26)


def s4_from_peak_to_peak(fluctuation_db: Values) -> Array:
    """S4 from the peak-to-peak fluctuation of the power."""
    return np.power(np.divide(fluctuation_db, 27.5), 1.0 / 1.26)


def fade_fraction(*, s4: Values, depth_db: Values) -> Array:
    """The fraction of time more than `depth_db` below the mean, eq. (9)."""
    m = _nakagami_m(s4)
    return _special_functions().gammainc(m, m * from_db(-depth_db))


def enhancement_fraction(*, s4: Values, gain_db: Values) -> Array:
    """The fraction of time more than `gain_db` above the mean."""
    m = _nakagami_m(s4)
    return _special_functions().gammaincc(m, m * from_db(gain_db))


def fade_depth_db(*, s4: Values, fraction: Values) -> Array:
    """The fade exceeded for a fraction of the time."""
    m = _nakagami_m(s4)
    return -to_db(_special_functions().gammaincinv(m, fraction) / m)


def long_term_fade_fraction(
    *,
    depth_db: Values,
    thresholds_db: Sequence[float],
    fractions_reached: Sequence[float],
    top_class_db: float | None = None,
) -> Array:
    """Eq. (11), from how often the peak-to-peak fluctuation reaches each threshold.

    The fluctuation that stands for each class is recalled and unconfirmed. The top one is the least
    certain: `top_class_db` replaces it.
    """
    edges, reached = (
        np.asarray(thresholds_db, dtype=float),
        np.asarray(fractions_reached, dtype=float),
    )
    if len(edges) < 2 or len(edges) != len(reached) or (np.diff(edges, prepend=0.0) <= 0.0).any():
        raise InputError(
            "Give two or more positive thresholds in rising order, each with its fraction."
        )
    shares = -np.diff([1.0, *reached, 0.0])
    if (shares < 0.0).any():
        raise InputError(
            "The fractions must fall as the thresholds rise, from at most 1 to at least 0."
        )
    top = (edges[-2] + 3.0 * edges[-1]) / 4.0 if top_class_db is None else top_class_db
    s4 = s4_from_peak_to_peak([edges[0] / 2.0, *(edges[:-1] + edges[1:]) / 2.0, top])
    return fade_fraction(s4=s4, depth_db=np.expand_dims(depth_db, -1)) @ shares


def s4_at_frequency(*, s4: Values, from_mhz: Values, to_mhz: Values) -> Array:
    """The f^−1.5 law, which holds while S4 stays under 0.6."""
    return s4 * np.power(np.divide(to_mhz, from_mhz), -1.5)


def s4_at_zenith_angle(*, vertical_s4: Values, zenith_deg: Values, exponent: Values = 1.0) -> Array:
    """S4² grows as sec i (recalled), with i at 350 km; beyond 70°, as its power 0.5 to 1 (ours)."""
    to_70 = 1.0 / cos_deg(np.minimum(zenith_deg, 70.0))
    return vertical_s4 * np.sqrt(to_70 * (1.0 / (cos_deg(zenith_deg) * to_70)) ** exponent)


def seasonal_factor(*, terminator_angle_deg: Values, width_deg: Values) -> Array:
    """Eq. (10), recalled: S4 falls as the sunset line turns away from the magnetic meridian."""
    return np.exp(-np.abs(terminator_angle_deg) / width_deg)


def gigahertz_fluctuation_db(*, at_4_ghz_db: Values, frequency_mhz: Values) -> Array:
    """§5.8: scale the peak-to-peak fluctuation that you read from the 4 GHz curves."""
    return s4_at_frequency(s4=at_4_ghz_db, from_mhz=4000.0, to_mhz=frequency_mhz)


def gigahertz_loss_db(*, at_4_ghz_db: Values, frequency_mhz: Values) -> Array:
    """§5.8: the loss for a link budget."""
    return gigahertz_fluctuation_db(at_4_ghz_db=at_4_ghz_db, frequency_mhz=frequency_mhz) / np.sqrt(
        2.0
    )
