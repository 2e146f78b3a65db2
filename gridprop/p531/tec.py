"""Total electron content, P.531 eq. (1), by fixed Gauss-Legendre rules."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from gridprop.core.arrays import Array, Values, cos_deg, sin_deg
from gridprop.core.checks import check_fields
from gridprop.earth.field import synthesise
from gridprop.earth.sphere import GreatCircle, Place, local_direction
from gridprop.p531.nequick import E_PEAK_KM, RADIUS_KM, Epoch, Profile
from gridprop.p1239.layers import muf4000_mhz

TECU_PER_M3_KM = 1e-13
SLANT_EDGES_KM = (
    75,
    90,
    120,
    170,
    210,
    240,
    270,
    300,
    330,
    370,
    420,
    500,
    650,
    1000,
    2000,
    6000,
    40000,
)
ABSORBING_SHELL_KM = 100.0
GREATEST_SECANT = 10.0  # a thin shell is no model of a ray that grazes it
FARADAY_FIELD_DEGREE = 6
GRAZING_KM = 0.01  # how far a path may dip into the ground by rounding alone


@cache
def _gauss_rule(count: int) -> list[tuple[float, float]]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return list(zip((nodes + 1.0) / 2.0, weights / 2.0, strict=True))


def _panel(start: Array, stop: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """Nodes and weights; none if the panel is empty on every path."""
    if np.any(stop > start):
        yield from (
            (start + node * (stop - start), w * (stop - start)) for node, w in _gauss_rule(count)
        )


@dataclass(frozen=True)
class StraightPath(ABC):
    """A path from a place. Each result is NaN where the Earth is in the way."""

    epoch: Epoch
    start: Place
    start_km: Values

    def __post_init__(self) -> None:
        check_fields(self)

    @abstractmethod
    def _samples(self) -> Iterator[tuple[Place, Array, Array]]:
        """Place, height and electrons in TECU of each node."""

    @property
    @abstractmethod
    def direction(self) -> tuple[Array, Array, Array]: ...

    @property
    @abstractmethod
    def elevation_deg(self) -> Array: ...

    @property
    @abstractmethod
    def shell_secant(self) -> Array:
        """Σ sec i over the crossings of 100 km."""

    @property
    @abstractmethod
    def penetration_frequency_mhz(self) -> Array:
        """NaN if the path does not cross the F2 peak."""

    @abstractmethod
    def piercing(self, height_km: float) -> tuple[Place, Array]:
        """Where it crosses a height, on its way up if it does so twice, and sec i; else NaN."""

    @property
    def _if_clear(self) -> Array:
        return np.ones(())

    def content(self, field_model: Array | None = None) -> tuple[Array, Array]:
        """TEC in TECU and, given a field, the same integral of Ne B·e in TECU µT."""
        tec = along = np.zeros(())
        for place, height_km, electrons in self._samples():
            tec = tec + electrons
            if field_model is not None:
                lat, lon, ratio = np.broadcast_arrays(
                    place.lat_deg, place.lon_deg, RADIUS_KM / (RADIUS_KM + height_km)
                )
                field = synthesise(field_model, Place(lat, lon), ratio)
                level = place.vector(east=field.east_gauss, north=field.north_gauss)
                parts = zip(level, place.up, self.direction, strict=True)
                gauss = sum((flat - field.down_gauss * up) * e for flat, up, e in parts)
                along = along + 100.0 * gauss * electrons
        return tec * self._if_clear, along * self._if_clear


@dataclass(frozen=True)
class VerticalPath(StraightPath):
    """The line straight up from a place, through the ionosphere.

    Args:
        epoch: The `Epoch`, which gives the time and the solar activity.
        start: The `Place` where the path starts.
        start_km: Height of the start, in km.
        top_km: Height at which the path ends, in km.

    Example:
        >>> from gridprop.p531 import Epoch, Place, VerticalPath
        >>> path = VerticalPath(Epoch(3, 12, 120), Place(45, 10), 0, 20200)
        >>> print(f"{path.elevation_deg:.0f}")
        90
    """

    top_km: Values

    @cached_property
    def _profile(self) -> Profile:
        return Profile.at(self.start, self.epoch)

    def _clip(self, height_km: Values) -> Array:
        return np.maximum(np.minimum(height_km, self.top_km), self.start_km)

    def _samples(self) -> Iterator[tuple[Place, Array, Array]]:
        profile = self._profile
        peak = profile.f2_peak_km
        edges = map(self._clip, (75.0, 90.0, E_PEAK_KM, profile.f1_peak_km, peak - 20.0, peak))
        for (low, high), count in zip(pairwise(edges), (4, 4, 6, 6, 4), strict=True):
            for height, weight in _panel(low, high, count):
                yield (
                    self.start,
                    height,
                    TECU_PER_M3_KM * weight * profile.bottomside_per_m3(height),
                )
        # The topside is one panel in τ = ln(1 + (h − hmF2)/c), in which it is smooth.
        c = 2.0 * profile.topside_scale_km
        low, high = (np.log1p(np.maximum(self._clip(h) - peak, 0.0) / c) for h in (peak, np.inf))
        for tau, weight in _panel(low, high, 8):
            height = peak + c * np.expm1(tau)
            yield (
                self.start,
                height,
                TECU_PER_M3_KM * weight * c * np.exp(tau) * profile.topside_per_m3(height),
            )

    @property
    def direction(self) -> tuple[Array, Array, Array]:
        return self.start.up

    @property
    def elevation_deg(self) -> Array:
        return np.array(90.0)

    def _crosses(self, height_km: Values) -> Array:
        return (self.start_km < height_km) & (height_km <= self.top_km)

    def piercing(self, height_km: float) -> tuple[Place, Array]:
        return self.start, np.where(self._crosses(height_km), 1.0, np.nan)

    @property
    def shell_secant(self) -> Array:
        return 1.0 * self._crosses(ABSORBING_SHELL_KM)

    @property
    def penetration_frequency_mhz(self) -> Array:
        return np.where(self._crosses(self._profile.f2_peak_km), self._profile.fof2_mhz, np.nan)


@dataclass(frozen=True)
class SlantPath(StraightPath):
    """The straight line between two points, through the ionosphere.

    Distance along the line counts from its perigee, the point nearest the Earth's centre.

    Args:
        epoch: The `Epoch`, which gives the time and the solar activity.
        start: The `Place` where the path starts.
        start_km: Height of the start, in km.
        end: The `Place` under the end of the path.
        end_km: Height of the end, in km.

    Example:
        >>> from gridprop.p531 import Epoch, Place, SlantPath
        >>> overhead = SlantPath(Epoch(3, 12, 120), Place(0, 0), 0, Place(0, 0), 35786)
        >>> print(f"{overhead.elevation_deg:.0f}")
        90
    """

    end: Place
    end_km: Values

    @classmethod
    def aimed(
        cls,
        epoch: Epoch,
        start: Place,
        start_km: Values,
        *,
        azimuth_deg: Values,
        elevation_deg: Values,
        top_km: Values,
    ) -> "SlantPath":
        """The path that leaves in this direction, as far as a height above its start."""
        perigee_km = (RADIUS_KM + start_km) * cos_deg(elevation_deg)
        angle = np.arccos(perigee_km / (RADIUS_KM + top_km)) - np.radians(elevation_deg)
        ground = GreatCircle(start, sin_deg(azimuth_deg), cos_deg(azimuth_deg), angle, 1.0)
        return cls(epoch, start, start_km, ground.at(angle), top_km)

    @cached_property
    def _line(self) -> tuple[Array, Array, Array, Array]:
        """East, north and up of the direction at the start, and the length.

        No length is straight up.
        """
        east, north, up = (
            part * (RADIUS_KM + self.end_km) for part in local_direction(self.start, self.end)
        )
        up = up - (RADIUS_KM + self.start_km)
        length = np.sqrt(east**2 + north**2 + up**2)
        divisor = np.maximum(length, 1e-6)
        return east / divisor, north / divisor, np.where(length > 1e-6, up / divisor, 1.0), length

    @cached_property
    def direction(self) -> tuple[Array, Array, Array]:
        east, north, up, _ = self._line
        x, y, z = self.start.vector(east=east, north=north)
        return x + up * self.start.up[0], y + up * self.start.up[1], z + up * self.start.up[2]

    @cached_property
    def _span_km(self) -> tuple[Array, Array]:
        first = (RADIUS_KM + self.start_km) * self._line[2]
        return first, first + self._line[3]

    @cached_property
    def _perigee_km(self) -> Array:
        return (RADIUS_KM + self.start_km) * np.hypot(*self._line[:2])

    @property
    def elevation_deg(self) -> Array:
        return np.degrees(np.arctan2(self._line[2], np.hypot(*self._line[:2])))

    @cached_property
    def _if_clear(self) -> Array:
        first, last = self._span_km
        ground_km = RADIUS_KM + np.minimum(np.minimum(self.start_km, self.end_km), 0.0)
        below_horizon = (first < -GRAZING_KM) & (last > GRAZING_KM)
        return np.where(below_horizon & (self._perigee_km < ground_km + GRAZING_KM), np.nan, 1.0)

    def _distance_to_height_km(self, height_km: Values) -> Array:
        return np.sqrt(np.maximum((RADIUS_KM + height_km) ** 2 - self._perigee_km**2, 0.0))

    def _place_at(self, s: Array) -> Place:
        radius = RADIUS_KM + self.start_km
        gone = s - self._span_km[0]
        return Place.toward(
            *(radius * up + gone * e for up, e in zip(self.start.up, self.direction, strict=True))
        )

    def _samples(self) -> Iterator[tuple[Place, Array, Array]]:
        first, last = self._span_km
        for sense, near, far in ((1.0, first, last), (-1.0, -last, -first)):
            limits = np.maximum(near, 0.0), np.maximum(far, 0.0) * np.isfinite(self._if_clear)
            edges = (np.clip(self._distance_to_height_km(h), *limits) for h in SLANT_EDGES_KM)
            for low, high in pairwise(edges):
                for s, weight in _panel(low, high, 8):
                    place = self._place_at(sense * s)
                    height = np.hypot(s, self._perigee_km) - RADIUS_KM
                    density = Profile.at(place, self.epoch).density_per_m3(height)
                    yield place, height, TECU_PER_M3_KM * weight * density

    def _crossings(self, height_km: Values) -> tuple[Array, Array, Array, Array]:
        """|s| and sec i at a height, and whether the rising and the falling leg pass it."""
        s = self._distance_to_height_km(height_km)
        (first, last) = self._span_km
        secant = 1.0 / np.maximum(s / (RADIUS_KM + height_km), 1.0 / GREATEST_SECANT)
        return (
            s,
            secant,
            (s > 0.0) & (first < s) & (s <= last),
            (s > 0.0) & (first <= -s) & (-s < last),
        )

    def piercing(self, height_km: float) -> tuple[Place, Array]:
        s, secant, rising, falling = self._crossings(height_km)
        place = self._place_at(np.where(rising, s, -s))
        return place, np.where(rising | falling, secant, np.nan) * self._if_clear

    @property
    def shell_secant(self) -> Array:
        _, secant, rising, falling = self._crossings(ABSORBING_SHELL_KM)
        return secant * (1.0 * rising + falling) * self._if_clear

    @property
    def penetration_frequency_mhz(self) -> Array:
        """Our own blend of the text's vertical and grazing limits, taken at the F2 peak."""
        peak_km: Values = 300.0
        for _ in range(3):
            s, *_ = self._crossings(peak_km)
            first, last = self._span_km
            on_path = np.clip(np.where((s <= last) | (first >= 0.0), s, -s), first, last)
            profile = Profile.at(self._place_at(on_path), self.epoch)
            peak_km = profile.f2_peak_km
        _, secant, rising, falling = self._crossings(peak_km)
        grazing = muf4000_mhz(fof2_mhz=profile.fof2_mhz, m3000=profile.m3000)
        frequency = np.minimum(profile.fof2_mhz * secant, grazing)
        return np.where(rising | falling, frequency, np.nan) * self._if_clear


def vertical_tec_tecu(
    *,
    lat: Values,
    lon: Values,
    month: int,
    hour: Values,
    f107: Values,
    height_km: Values = 0.0,
    top_km: Values = 20200.0,
) -> Array:
    """Return the total electron content above a place, in TECU. Arguments broadcast.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        month: Month of the year, from 1 to 12.
        hour: Time of day, in hours UT.
        f107: Solar flux at 10.7 cm, in solar flux units.
        height_km: Height at which the path starts, in km.
        top_km: Height at which the path ends, in km.

    Example:
        >>> from gridprop.p531 import vertical_tec_tecu
        >>> night, noon = vertical_tec_tecu(lat=45, lon=0, month=3, hour=[0, 12], f107=120)
        >>> bool(night < noon)
        True
    """
    return VerticalPath(Epoch(month, hour, f107), Place(lat, lon), height_km, top_km).content()[0]


def slant_tec_tecu(
    *,
    lat: Values,
    lon: Values,
    sat_lat: Values,
    sat_lon: Values,
    sat_height_km: Values,
    month: int,
    hour: Values,
    f107: Values,
    height_km: Values = 0.0,
) -> Array:
    """Return the total electron content between two points, in TECU.

    It is NaN where the Earth is in the way. Arguments broadcast.

    Args:
        lat: Latitude, in degrees north.
        lon: Longitude, in degrees east.
        sat_lat: Latitude under the satellite, in degrees north.
        sat_lon: Longitude under the satellite, in degrees east.
        sat_height_km: Height of the satellite, in km.
        month: Month of the year, from 1 to 12.
        hour: Time of day, in hours UT.
        f107: Solar flux at 10.7 cm, in solar flux units.
        height_km: Height of the station, in km.

    Example:
        The second satellite is behind the Earth.

        >>> from gridprop.p531 import slant_tec_tecu
        >>> tec = slant_tec_tecu(
        ...     lat=45, lon=10, sat_lat=0, sat_lon=[10, -170], sat_height_km=35786, month=3,
        ...     hour=12, f107=120
        ... )
        >>> (tec > 0).tolist()
        [True, False]
    """
    ends = Place(lat, lon), height_km, Place(sat_lat, sat_lon), sat_height_km
    return SlantPath(Epoch(month, hour, f107), *ends).content()[0]
