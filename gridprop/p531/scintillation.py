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
    """Return S4, the standard deviation of the intensity over its mean, eq. (5).

    Args:
        intensity: Samples of the squared amplitude, in any unit.
        axis: The axis along which the samples lie.

    Example:
        >>> from gridprop.p531 import s4_from_intensity
        >>> print(f"{s4_from_intensity([1.0, 3.0]):.1f}")
        0.5
    """
    return np.std(intensity, axis=axis) / np.mean(intensity, axis=axis)


def peak_to_peak_db(s4: Values) -> Array:
    """Return the peak-to-peak fluctuation in dB, eq. (6), for an S4 from 0 to 1.

    Args:
        s4: Scintillation index S4, which has no unit.

    Example:
        >>> from gridprop.p531 import peak_to_peak_db
        >>> print(f"{peak_to_peak_db(1.0):.1f}")
        27.5
    """
    return 27.5 * np.power(s4, 1.26)


def s4_from_peak_to_peak(fluctuation_db: Values) -> Array:
    """Return S4 from the fluctuation of the power, by the inverse of eq. (6).

    Args:
        fluctuation_db: Peak-to-peak fluctuation, in dB.

    Example:
        >>> from gridprop.p531 import s4_from_peak_to_peak
        >>> print(f"{s4_from_peak_to_peak(27.5):.1f}")
        1.0
    """
    return np.power(np.divide(fluctuation_db, 27.5), 1.0 / 1.26)


def fade_fraction(*, s4: Values, depth_db: Values) -> Array:
    """Return the fraction of the time in a fade deeper than `depth_db`, eq. (9).

    Args:
        s4: Scintillation index S4, which has no unit.
        depth_db: Depth of the fade below the mean, in dB.

    Example:
        An S4 of 1 is Rayleigh fading, for which this is 1 − exp(−0.1).

        >>> from gridprop.p531 import fade_fraction
        >>> fraction = fade_fraction(s4=1.0, depth_db=10.0)
        >>> print(f"{fraction:.3f}")
        0.095
    """
    m = _nakagami_m(s4)
    return _special_functions().gammainc(m, m * from_db(-depth_db))


def enhancement_fraction(*, s4: Values, gain_db: Values) -> Array:
    """Return the fraction of the time that the signal is more than `gain_db` above its mean.

    Args:
        s4: Scintillation index S4, which has no unit.
        gain_db: Rise above the mean, in dB.

    Example:
        An S4 of 1 is Rayleigh fading, which exceeds its mean for 1/e of the time.

        >>> from gridprop.p531 import enhancement_fraction
        >>> fraction = enhancement_fraction(s4=1.0, gain_db=0.0)
        >>> print(f"{fraction:.3f}")
        0.368
    """
    m = _nakagami_m(s4)
    return _special_functions().gammaincc(m, m * from_db(gain_db))


def fade_depth_db(*, s4: Values, fraction: Values) -> Array:
    """Return the depth of fade, in dB, that is exceeded for a fraction of the time.

    Args:
        s4: Scintillation index S4, which has no unit.
        fraction: Fraction of the time, from 0 to 1.

    Example:
        An S4 of 1 is Rayleigh fading.

        >>> from gridprop.p531 import fade_depth_db
        >>> depth = fade_depth_db(s4=1.0, fraction=0.01)
        >>> print(f"{depth:.1f}")
        20.0
    """
    m = _nakagami_m(s4)
    return -to_db(_special_functions().gammaincinv(m, fraction) / m)


def long_term_fade_fraction(
    *,
    depth_db: Values,
    thresholds_db: Sequence[float],
    fractions_reached: Sequence[float],
    top_class_db: float | None = None,
) -> Array:
    """Return the long-term fraction of the time in a fade deeper than `depth_db`, eq. (11).

    The thresholds divide the peak-to-peak fluctuation into classes. We wrote the fluctuation that
    stands for each class from memory, and have not confirmed it. That of the top class is the least
    certain.

    Args:
        depth_db: Depth of the fade below the mean, in dB.
        thresholds_db: Two or more peak-to-peak fluctuations in rising order, in dB.
        fractions_reached: Fraction of the time that each threshold is reached, from 0 to 1.
        top_class_db: A fluctuation to stand for the top class, in dB, in place of ours.

    Example:
        >>> from gridprop.p531 import long_term_fade_fraction
        >>> shallow, deep = long_term_fade_fraction(
        ...     depth_db=[1, 3], thresholds_db=[2, 6], fractions_reached=[0.1, 0.01]
        ... )
        >>> bool(shallow > deep)
        True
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
    """Return S4 at another frequency by the f^−1.5 law, which holds for S4 under 0.6.

    Args:
        s4: Scintillation index S4, which has no unit.
        from_mhz: Frequency at which `s4` is known, in MHz.
        to_mhz: Frequency at which it is wanted, in MHz.

    Example:
        >>> from gridprop.p531 import s4_at_frequency
        >>> s4 = s4_at_frequency(s4=0.4, from_mhz=1000, to_mhz=4000)
        >>> print(f"{s4:.2f}")
        0.05
    """
    return s4 * np.power(np.divide(to_mhz, from_mhz), -1.5)


def s4_at_zenith_angle(*, vertical_s4: Values, zenith_deg: Values, exponent: Values = 1.0) -> Array:
    """Return S4 on a slant path, from that of a vertical one.

    S4² grows as the secant of the zenith angle, a law that we wrote from memory. Beyond 70° it
    grows as a power of the secant, which is our own choice.

    Args:
        vertical_s4: S4 of a vertical path.
        zenith_deg: Zenith angle of the path at a height of 350 km, in degrees.
        exponent: Power of the secant beyond 70°, from 0.5 to 1.

    Example:
        >>> from gridprop.p531 import s4_at_zenith_angle
        >>> s4 = s4_at_zenith_angle(vertical_s4=0.2, zenith_deg=60)
        >>> print(f"{s4:.3f}")
        0.283
    """
    to_70 = 1.0 / cos_deg(np.minimum(zenith_deg, 70.0))
    return vertical_s4 * np.sqrt(to_70 * (1.0 / (cos_deg(zenith_deg) * to_70)) ** exponent)


def seasonal_factor(*, terminator_angle_deg: Values, width_deg: Values) -> Array:
    """Return the factor by which S4 falls with the season and the longitude, eq. (10).

    We wrote this equation from memory.

    Args:
        terminator_angle_deg: Angle between the line of sunset and the magnetic meridian, in
            degrees.
        width_deg: Angle over which S4 falls by a factor of e, in degrees.

    Example:
        >>> from gridprop.p531 import seasonal_factor
        >>> factor = seasonal_factor(terminator_angle_deg=15, width_deg=15)
        >>> print(f"{factor:.3f}")
        0.368
    """
    return np.exp(-np.abs(terminator_angle_deg) / width_deg)


def gigahertz_fluctuation_db(*, at_4_ghz_db: Values, frequency_mhz: Values) -> Array:
    """Return the peak-to-peak fluctuation in dB, scaled from that at 4 GHz, §5.8.

    Args:
        at_4_ghz_db: Peak-to-peak fluctuation at 4 GHz, in dB, as read from the Recommendation's
            curves.
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import gigahertz_fluctuation_db
        >>> swing = gigahertz_fluctuation_db(at_4_ghz_db=1.0, frequency_mhz=1000)
        >>> print(f"{swing:.1f}")
        8.0
    """
    return s4_at_frequency(s4=at_4_ghz_db, from_mhz=4000.0, to_mhz=frequency_mhz)


def gigahertz_loss_db(*, at_4_ghz_db: Values, frequency_mhz: Values) -> Array:
    """Return the loss in dB that a link budget allows for scintillation, §5.8.

    Args:
        at_4_ghz_db: Peak-to-peak fluctuation at 4 GHz, in dB, as read from the Recommendation's
            curves.
        frequency_mhz: Frequency, in MHz.

    Example:
        >>> from gridprop.p531 import gigahertz_loss_db
        >>> loss = gigahertz_loss_db(at_4_ghz_db=2.0, frequency_mhz=4000)
        >>> print(f"{loss:.2f}")
        1.41
    """
    return gigahertz_fluctuation_db(at_4_ghz_db=at_4_ghz_db, frequency_mhz=frequency_mhz) / np.sqrt(
        2.0
    )
