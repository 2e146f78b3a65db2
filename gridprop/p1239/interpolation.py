"""Optimal interpolation of one quantity's ln(measured / background), in space and time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core import stopping
from gridprop.core.arrays import Array
from gridprop.earth.sphere import Place
from gridprop.p1239.covariance import (
    Covariance,
    Points,
    daily_spectrum,
    local_angle,
    waves,
    wide_and_near,
)

CONTRADICTED_ABOVE = 3.0  # standard deviations
BLOCK_VALUES = 1 << 17  # A block's arrays stay in the processor's cache.


def _blocks(rows: int, columns: int) -> Iterator[slice]:
    size = max(BLOCK_VALUES // max(columns, 1), 64)
    for start in range(0, rows, size):
        stopping.check()
        yield slice(start, start + size)


def _some(points: Points, which: Array | slice) -> Points:
    return Points(*(values[which] for values in points))


@dataclass(frozen=True, eq=False)
class Measured:
    """The points of the measurements. Those of a station are next to each other."""

    covariance: Covariance
    points: Points

    @cached_property
    def starts(self) -> Array:
        """Return the position of each station's first measurement."""
        lat, lon = self.points.lat, self.points.lon
        return np.flatnonzero((np.diff(lat, prepend=1e3) != 0) | (np.diff(lon, prepend=1e3) != 0))

    @cached_property
    def stations(self) -> Place:
        return Place(self.points.lat[self.starts], self.points.lon[self.starts])

    def covariances(self, targets: Points) -> Array:
        """Return a row for each target, and a column for each measurement."""
        counts = np.diff(self.starts, append=len(self.points.time))
        in_space = wide_and_near(Place(targets.lat, targets.lon), self.stations)
        wide, near = (np.repeat(each, counts, axis=1) for each in in_space)
        return self.covariance.between(targets, self.points, wide, near)


@dataclass(frozen=True, eq=False)
class Interpolation:
    """The solved weights of the measurements, and the inverse of their covariance."""

    measured: Measured
    weights: Array
    inverse: Array
    is_contradicted: Array

    @classmethod
    def solve(cls, measured: Measured, departures: Array, errors: Array) -> "Interpolation":
        """Weigh the measurements, and trust less those that the others contradict."""
        count = len(departures)
        matrix = np.empty((count, count))
        for block in _blocks(count, count):
            matrix[block] = measured.covariances(_some(measured.points, block))
        matrix[np.diag_indices(count)] += errors**2
        inverse = inverse_of_covariance(matrix)
        diagonal = inverse.diagonal()
        excess = (inverse @ departures) ** 2 / diagonal - CONTRADICTED_ABOVE**2
        is_contradicted = (excess > 0.0) & (not measured.covariance.of_medians)
        if len(some := np.flatnonzero(is_contradicted)):
            # Woodbury's identity adds to their errors without a second inversion.
            rows = inverse[some]
            inner = rows[:, some] + np.diag(diagonal[some] / excess[some])
            inverse -= rows.T @ np.linalg.solve(inner, rows)
        return cls(measured, inverse @ departures, inverse, is_contradicted)

    def r12_change(self, time: Array) -> Array:
        """Return how far the effective R12 is from that of the background, at any times."""
        times, positions = np.unique(time, return_inverse=True)
        points = self.measured.points
        weights = self.weights * points.slope
        changes = [
            self.measured.covariance.terms(np.abs(each - points.time)).solar @ weights
            for each in times
        ]
        return np.array(changes)[positions].reshape(np.shape(time))

    def _by_station(self, times: Array) -> Iterator[tuple[float, float, Array, Array]]:
        """Yield the sums of the weights for each time, since space tells only the stations apart.

        They multiply the target's slope, 1, each station's `near`, and each station's `wide` with
        the waves of the target's longitude.
        """
        points, starts = self.measured.points, self.measured.starts
        spectra = np.split(
            waves(local_angle(points.time, points.lon)) * daily_spectrum(), starts[1:]
        )
        for block in _blocks(len(times), len(self.weights)):
            terms = self.measured.covariance.terms(np.abs(times[block, None] - points.time))
            of_stations = np.split(self.weights * terms.daily, starts[1:], axis=1)
            daily = np.stack([a @ b for a, b in zip(of_stations, spectra, strict=True)], axis=1)
            cos, sin = np.split(daily, 2, axis=2)
            turn_cos, turn_sin = np.split(waves(local_angle(times[block, None], 0.0)), 2, axis=2)
            wide = np.dstack([cos * turn_cos + sin * turn_sin, sin * turn_cos - cos * turn_sin])
            wide[..., 0] += np.add.reduceat(self.weights * terms.wide, starts, axis=1)
            yield from zip(
                (terms.solar @ (self.weights * points.slope)).tolist(),
                (terms.everywhere @ self.weights).tolist(),
                np.add.reduceat(self.weights * terms.near, starts, axis=1).astype(np.float32),
                wide.astype(np.float32),
                strict=True,
            )

    def departure(self, lat: Array, lon: Array, time: Array, slope: Array) -> Array:
        """Return ln(estimate / background), as `slope` is laid out: by time and then by place.

        `time` has one column, which all places share, or a column for each place.
        """
        found = np.zeros(slope.shape, slope.dtype)
        if not len(self.weights):
            return found
        if time.shape[1] > 1:
            targets = Points(*(each.ravel() for each in np.broadcast_arrays(lat, lon, time, slope)))
            for block in _blocks(found.size, len(self.weights)):
                found.flat[block] = self.measured.covariances(_some(targets, block)) @ self.weights
            return found
        stations = self.measured.stations
        sums = list(self._by_station(time[:, 0]))
        lons, columns = np.unique(lon, return_inverse=True)
        lon_waves = waves(np.radians(lons)).astype(np.float32)
        for block in _blocks(len(lat), max(len(stations.lat_deg), lon_waves.shape[1])):
            wide, near = wide_and_near(Place(lat[block], lon[block]), stations, np.float32)
            own_waves = lon_waves[columns[block]]
            for row, (solar, everywhere, of_near, of_wide) in enumerate(sums):
                local = np.einsum("ij,ij->i", wide @ of_wide, own_waves)
                local += near @ of_near
                found[row, block] = solar * slope[row, block] + everywhere + local
        return found

    def variance(self, lat: Array, lon: Array, time: Array, slope: Array) -> Array:
        """Return the variance of the error of `departure`, which takes the same arguments."""
        found = self.measured.covariance.variance(slope.astype(float)).ravel()
        if len(self.weights):
            targets = Points(*(each.ravel() for each in np.broadcast_arrays(lat, lon, time, slope)))
            for block in _blocks(found.size, len(self.weights)):
                covariances = self.measured.covariances(_some(targets, block))
                found[block] -= np.einsum("ij,ij->i", covariances @ self.inverse, covariances)
        return found.reshape(slope.shape)


def inverse_of_covariance(matrix: Array) -> Array:
    """Invert a positive definite matrix in place, by halves, at under half of NumPy's cost."""
    if len(matrix) <= 128:
        matrix[...] = np.linalg.inv(matrix)
        return matrix
    stopping.check()
    half = len(matrix) // 2
    first, corner, second = matrix[:half, :half], matrix[:half, half:], matrix[half:, half:]
    regression = inverse_of_covariance(first) @ corner
    second -= corner.T @ regression
    corner[...] = -(regression @ inverse_of_covariance(second))
    first -= corner @ regression.T
    matrix[half:, :half] = corner.T
    return matrix
