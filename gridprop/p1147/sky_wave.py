"""The whole of P.1147, term by term."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, add_up, to_db
from gridprop.core.checks import check_fields
from gridprop.earth.field import field_igrf, geomagnetic_latitude_deg
from gridprop.earth.sphere import GreatCircle, Place
from gridprop.p1147 import losses
from gridprop.p1147.coast import SeaMask
from gridprop.p1147.mast import vertical_gain_db
from gridprop.p1147.sea_gain import ideal_sea_gain_db, reaches_km, sea_gain_db
from gridprop.p1147.time_of_day import hourly_loss_db, sun_elevation_deg

SHORTEST_KM, LONGEST_KM = 50.0, 12000.0
VERIFIED_LF_KM = 7500.0
NOON_LOSS_DB, NOON_DECILE_DB = 43.0, 13.0


@dataclass(frozen=True)
class Terminal:
    """One end of a path. What is not given comes from the IGRF and from the sea mask.

    Args:
        place: The `Place` of the terminal.
        dip_deg: Dip of the magnetic field, in degrees.
        declination_deg: Declination of the magnetic field, in degrees east.
        sea_km: Distance along the path to the sea, in km.
        land_km: Distance along the path to the next land after that, in km.

    Example:
        >>> from gridprop.p1147 import Place, Terminal
        >>> print(f"{Terminal(Place(52.0, 0.0), dip_deg=66.0).dip_deg:.0f}")
        66
    """

    place: Place
    dip_deg: Values = None
    declination_deg: Values = None
    sea_km: Values = None
    land_km: Values = None

    def __post_init__(self) -> None:
        check_fields(self)


@dataclass(frozen=True, kw_only=True)
class SkyWave:
    """The sky wave of some paths. `field_db` is its field strength in dB(µV/m).

    Arguments broadcast, with paths along the last axis. Without `day` and `hour`, the time is the
    reference time, which is six hours after sunset.

    Args:
        tx: The `Terminal` of the transmitter.
        rx: The `Terminal` of the receiver.
        frequency_khz: Frequency, in kHz.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.
        power_kw: Radiated power, in kW.
        cymomotive_v: Cymomotive force at the take-off angle, in volts, in place of power and mast.
        horizontal_gain_db: Gain of the antenna toward the receiver, in dB.
        mast_wavelengths: Height of the mast, in wavelengths. 0 is a short monopole.
        reflection_km: Height at which the wave is reflected, in km.
        day: Day of the year, from 1 to 366.
        hour: Time of day, in hours UT.
        year: Epoch of the magnetic field.
        solar_factor: The factor b of eq. (13), in place of ours.
        sea_mask: The `SeaMask` from which sea gain is found.
        land_fraction: Share of land on the path beyond the first stretch of sea, from 0 to 1.
        sea_gain_curve: A row of distances in km and a row of gains in dB, in place of our G0.
        vertical_gain_curve: A row of distances in km and a row of gains in dB, in place of our GV.
        pattern: A row of degrees clockwise from `bearing_deg`, and a row of further gains in dB.
        bearing_deg: Direction of the pattern's 0°, in degrees clockwise from true north.

    Example:
        Ten degrees of a meridian are 1,112 km.

        >>> from gridprop.p1147 import Place, SkyWave, Terminal
        >>> wave = SkyWave(tx=Terminal(Place(50, 0)), rx=Terminal(Place(40, 0)), frequency_khz=1000)
        >>> print(f"{wave.distance_km:.0f}")
        1112
    """

    tx: Terminal
    rx: Terminal
    frequency_khz: Values
    r12: Values = 0.0
    power_kw: Values = 1.0
    cymomotive_v: Values = None
    horizontal_gain_db: Values = 0.0
    mast_wavelengths: Values = 0.0
    reflection_km: Values = 100.0
    day: Values = None
    hour: Values = None
    year: Values = 2025.0
    solar_factor: Values = None
    sea_mask: SeaMask | None = None
    land_fraction: Values = 0.5
    sea_gain_curve: Values = None
    vertical_gain_curve: Values = None
    pattern: Values = None  # [degrees][dB], clockwise from `bearing_deg`
    bearing_deg: Values = 0.0

    def __post_init__(self) -> None:
        check_fields(self)

    @cached_property
    def _outward(self) -> GreatCircle:
        return GreatCircle.between(self.tx.place, self.rx.place, radius_km=losses.RADIUS_KM)

    @cached_property
    def _ends(self) -> list[tuple[Terminal, GreatCircle]]:
        back = GreatCircle.between(self.rx.place, self.tx.place, radius_km=losses.RADIUS_KM)
        return [(self.tx, self._outward), (self.rx, back)]

    @property
    def distance_km(self) -> Array:
        return self._outward.length_km

    @cached_property
    def in_range(self) -> Array:
        return (self.distance_km >= SHORTEST_KM) & (self.distance_km <= LONGEST_KM)

    def within_range(self, values: Values) -> Array:
        """NaN outside the distances that the method covers."""
        return np.where(self.in_range, values, np.nan)

    @property
    def _mf(self) -> Array:
        return np.asarray(self.frequency_khz >= losses.MF_FROM_KHZ)

    @cached_property
    def slant_km(self) -> Array:
        """Eq. (9)."""
        return np.sqrt(self.distance_km**2 + 4.0 * self.reflection_km**2)

    @cached_property
    def _middle(self) -> Place:
        return self._outward.at(self.distance_km / 2.0)

    @cached_property
    def _halves(self) -> list[tuple[Place, Array]]:
        """The middle of each half and its dipole latitude. To 3000 km, both are the midpoint."""
        offset = np.where(self.distance_km > 3000.0, self.distance_km / 4.0, 0.0)
        places = [self._outward.at(self.distance_km / 2.0 + side * offset) for side in (-1.0, 1.0)]
        return [(place, geomagnetic_latitude_deg(place, losses.DIPOLE)) for place in places]

    @cached_property
    def absorption_loss_db(self) -> Array:
        return (
            add_up(
                losses.absorption_loss_db(dipole_lat_deg=lat, slant_km=self.slant_km)
                for _, lat in self._halves
            )
            / 2.0
        )

    @cached_property
    def solar_activity_loss_db(self) -> Array:
        factor = self.solar_factor
        if factor is None:
            factor = add_up(
                losses.solar_activity_factor(dipole_lat_deg=lat, european=losses.in_europe(place))
                / 2.0
                for place, lat in self._halves
            )
        return self._mf * losses.solar_activity_loss_db(
            factor=factor, r12=self.r12, slant_km=self.slant_km
        )

    def _coupling_loss_db(self, end: Terminal, path: GreatCircle) -> Array:
        dip, declination = end.dip_deg, end.declination_deg
        if dip is None or declination is None:
            field = field_igrf(end.place, self.year)
            dip = np.degrees(field.dip_rad) if dip is None else dip
            declination = field.declination_deg if declination is None else declination
        return losses.polarization_loss_db(
            dip_deg=dip, declination_deg=declination, azimuth_deg=path.azimuth_deg
        )

    @cached_property
    def polarization_loss_db(self) -> Array:
        return self._mf * (
            add_up(self._coupling_loss_db(*end) for end in self._ends) if self._mf.any() else 0.0
        )

    @cached_property
    def _ideal_sea_gain_db(self) -> Array:
        if self.sea_gain_curve is not None:
            return np.interp(self.distance_km, *self.sea_gain_curve)
        return ideal_sea_gain_db(distance_km=self.distance_km, frequency_khz=self.frequency_khz)

    def _coast_km(self, end: Terminal, path: GreatCircle) -> tuple[Values, Values]:
        if end.sea_km is not None:
            return end.sea_km, np.inf if end.land_km is None else end.land_km
        if not self.sea_mask:
            return np.inf, np.inf
        _, reach = reaches_km(ideal_db=self._ideal_sea_gain_db, frequency_khz=self.frequency_khz)
        reach = np.nan_to_num(self.within_range(reach))
        return self.sea_mask.distances_km(path, reach.reshape(-1, reach.shape[-1]).max(axis=0))

    @cached_property
    def coasts_km(self) -> list[tuple[Values, Values]]:
        """From each end, to the sea and to the next land. It is empty if neither has a sea."""
        if not self.sea_mask and self.tx.sea_km is None and self.rx.sea_km is None:
            return []
        return [self._coast_km(*end) for end in self._ends]

    @cached_property
    def sea_gain_db(self) -> Array:
        return add_up(
            sea_gain_db(
                ideal_db=self._ideal_sea_gain_db,
                frequency_khz=self.frequency_khz,
                sea_km=sea_km,
                land_km=land_km,
                land_fraction=self.land_fraction,
            )
            for sea_km, land_km in self.coasts_km
        )

    def _vertical_gain_db(self, distance_km: Values) -> Array:
        """A cymomotive force that is given holds this gain already."""
        if self.cymomotive_v is not None:
            return np.zeros(())
        if self.vertical_gain_curve is not None:
            return np.asarray(np.interp(distance_km, *self.vertical_gain_curve))
        return vertical_gain_db(
            distance_km=distance_km,
            height_wavelengths=self.mast_wavelengths,
            reflection_km=self.reflection_km,
        )

    @cached_property
    def vertical_gain_db(self) -> Array:
        return self._vertical_gain_db(self.distance_km)

    @property
    def power_db(self) -> Array:
        """The part of V that is the same in every direction."""
        power = self.power_kw if self.cymomotive_v is None else (self.cymomotive_v / 300.0) ** 2
        return to_db(power) + self.horizontal_gain_db

    @property
    def _pattern_db(self) -> Values:
        if self.pattern is None:
            return 0.0
        off_beam_deg = self._outward.azimuth_deg - self.bearing_deg
        return np.interp(off_beam_deg, self.pattern[0], self.pattern[1], period=360.0)

    @property
    def cymomotive_force_db(self) -> Array:
        """V, in dB above 300 V, eq. (2)."""
        return self.power_db + self.vertical_gain_db + self._pattern_db

    @property
    def force_along_the_ground_db(self) -> Array:
        """V for the ground wave. The ray of the longest path leaves along the ground too."""
        return self.power_db + self._vertical_gain_db(LONGEST_KM) + self._pattern_db

    @property
    def constant_db(self) -> Array:
        """A."""
        return np.where(
            self._mf, np.where(losses.in_southern_region_3(self._middle), 110.0, 107.0), 110.2
        )

    @property
    def spreading_loss_db(self) -> Array:
        return 20.0 * np.log10(self.slant_km)

    @cached_property
    def hourly_loss_and_polar(self) -> tuple[Array, Array]:
        """At the midpoint or, from 2000 km, 750 km from the end that has the higher sun (§2.7)."""
        if self.hour is None:
            return np.zeros(()), np.zeros(())
        inset = np.where(self.distance_km < 2000.0, self.distance_km / 2.0, 750.0)
        first = self._outward.at(inset)
        second = self._outward.at(self.distance_km - inset)
        time = {"day": self.day, "hour": self.hour}
        sunnier = np.greater_equal(
            *(sun_elevation_deg(lat=p.lat_deg, lon=p.lon_deg, **time) for p in (first, second))
        )
        lat, lon = (
            np.where(sunnier, first.lat_deg, second.lat_deg),
            np.where(sunnier, first.lon_deg, second.lon_deg),
        )
        return hourly_loss_db(lat=lat, lon=lon, **time)

    @cached_property
    def _reference_field_db(self) -> Array:
        gains = self.cymomotive_force_db + self.sea_gain_db + self.constant_db
        steady = self.spreading_loss_db + self.absorption_loss_db + self.solar_activity_loss_db
        return self.within_range(gains - steady - self.polarization_loss_db)

    @cached_property
    def field_db(self) -> Array:
        """The annual median in dB(µV/m), eq. (1)."""
        return self._reference_field_db - self.hourly_loss_and_polar[0]

    @property
    def noon_field_db(self) -> Array:
        """Annex 2, which gives no such rule at LF."""
        return np.where(self._mf, self._reference_field_db - NOON_LOSS_DB, np.nan)

    @cached_property
    def decile_excess_db(self) -> Array:
        """Δ(10), eq. (14) and (16). Δ(1) is 5 dB more, eq. (15) and (17)."""
        dipole_lat = np.abs(geomagnetic_latitude_deg(self._middle, losses.DIPOLE))
        return np.where(self._mf, np.clip(0.2 * dipole_lat - 2.0, 6.0, 10.0), 6.5)

    @property
    def outside_verified_range(self) -> Array:
        poleward = (
            np.maximum(*(np.abs(lat) for _, lat in self._halves)) > losses.VERIFIED_DIPOLE_LAT_DEG
        )
        return poleward | (~self._mf & (self.distance_km > VERIFIED_LF_KM))
