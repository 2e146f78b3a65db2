"""The losses of P.1147 §2 that hold all night."""

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.earth.sphere import Place

RADIUS_KM = 6371.0
MF_FROM_KHZ = 300.0
DIPOLE = Place(78.5, -69.0)  # the constants were fitted with this pole, so it must not be updated
VERIFIED_DIPOLE_LAT_DEG = 60.0


def absorption_loss_db(*, dipole_lat_deg: Values, slant_km: Values) -> Array:
    """Return La, the loss in dB by absorption in the ionosphere, eq. (10) and (11).

    The square root is lost in some copies of the text. The FCC's formula has it.

    Args:
        dipole_lat_deg: Geomagnetic latitude of the path, in degrees.
        slant_km: Length of the path along the ray, in km.

    Example:
        >>> from gridprop.p1147 import absorption_loss_db
        >>> loss = absorption_loss_db(dipole_lat_deg=0, slant_km=1000)
        >>> print(f"{loss:.2f}")
        6.28
    """
    lat = np.radians(np.minimum(np.abs(dipole_lat_deg), VERIFIED_DIPOLE_LAT_DEG))
    return (2.0 * np.pi + 4.95 * np.tan(lat) ** 2) * np.sqrt(slant_km / 1000.0)


def in_europe(place: Place) -> Array:
    """Our own box: the text does not define Europe."""
    lat, lon = place.lat_deg, place.lon_deg
    return (lat >= 35.0) & (lat <= 72.0) & (lon >= -25.0) & (lon <= 40.0)


def in_southern_region_3(place: Place) -> Array:
    return (place.lat_deg < -11.0) & ((place.lon_deg >= 60.0) | (place.lon_deg <= -120.0))


def solar_activity_factor(*, dipole_lat_deg: Values, european: Values) -> Array:
    """b, eq. (13)."""
    return np.where(european, 1.0, np.maximum((np.abs(dipole_lat_deg) - 45.0) / 3.0, 0.0))


def solar_activity_loss_db(*, factor: Values, r12: Values, slant_km: Values) -> Array:
    """Return Lr, the loss in dB that solar activity adds at MF, eq. (12).

    Args:
        factor: The solar activity factor b, in dB for each 1,000 km at an R12 of 100.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.
        slant_km: Length of the path along the ray, in km.

    Example:
        >>> from gridprop.p1147 import solar_activity_loss_db
        >>> loss = solar_activity_loss_db(factor=4, r12=50, slant_km=2000)
        >>> print(f"{loss:.1f}")
        4.0
    """
    return factor * (r12 / 100.0) * (slant_km / 1000.0)


def polarization_loss_db(*, dip_deg: Values, declination_deg: Values, azimuth_deg: Values) -> Array:
    """Return Lp, the loss in dB by polarization coupling at one terminal at MF, eq. (8).

    Args:
        dip_deg: Dip of the magnetic field, in degrees.
        declination_deg: Declination of the magnetic field, in degrees east.
        azimuth_deg: Direction of the path, in degrees clockwise from true north.

    Example:
        >>> from gridprop.p1147 import polarization_loss_db
        >>> loss = polarization_loss_db(dip_deg=0, declination_deg=0, azimuth_deg=90)
        >>> print(f"{loss:.1f}")
        28.0
    """
    off_east_west = (azimuth_deg - declination_deg) % 180.0 - 90.0
    return np.where(
        np.abs(dip_deg) <= 45.0, 180.0 / np.sqrt(36.0 + off_east_west**2 + dip_deg**2) - 2.0, 0.0
    )
