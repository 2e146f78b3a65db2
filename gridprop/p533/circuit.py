"""Everything that P.533 is told about a circuit."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gridprop.antennas import Antenna, Dipole
from gridprop.core import ranges
from gridprop.core.arrays import Array, Values, of_lanes
from gridprop.core.checks import check_fields
from gridprop.earth.sphere import Place
from gridprop.errors import InputError
from gridprop.p372 import ENVIRONMENTS, Environment
from gridprop.p533.methods import DEFAULT_METHOD, Method
from gridprop.p1239 import Atlas


class DigitalSystem(NamedTuple):
    """The echoes that a digital modem tolerates, P.533 §10.2.1.

    Args:
        amplitude_ratio_db: How far below the strongest mode another must be to do no harm, in dB.
        time_window_ms: Spread of delay that is tolerated, in milliseconds.
        frequency_window_hz: Spread of frequency that is tolerated, in Hz.

    Example:
        >>> from gridprop.p533 import DigitalSystem
        >>> DigitalSystem(10.0, 2.0, 5.0).time_window_ms
        2.0
    """

    amplitude_ratio_db: Values
    time_window_ms: Values
    frequency_window_hz: Values


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """All that `predict` needs to know of some HF paths.

    Numbers may be arrays that broadcast to (hours, frequencies, paths). Only `hour` and
    `frequency_mhz` may use the first two axes.

    Args:
        tx: The `Place` of the transmitter.
        rx: The `Place` of the receiver.
        month: Month of the year, from 1 to 12.
        hour: Time of day, in whole hours UT.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.
        frequency_mhz: Frequency, in MHz.
        long_path: Whether the signal goes the long way round the Earth.
        power_kw: Power of the transmitter, in kW.
        bandwidth_hz: Bandwidth of the receiver, in Hz.
        required_snr_db: Signal-to-noise ratio that the service needs in that bandwidth, in dB.
        percent_days: Share of the month's days for which the signal-to-noise ratio is also given,
            in percent.
        environment: The man-made noise at the receiver, as a `gridprop.p372.Environment`.
        tx_antenna: The transmitter's `gridprop.antennas.Antenna`.
        rx_antenna: The receiver's `gridprop.antennas.Antenna`.
        digital: The `DigitalSystem`, if the modulation is digital.
        method: One of `METHODS`.
        atlas: A `gridprop.p1239.Atlas` to use in place of the built-in one.

    Example:
        >>> from gridprop.p533 import Circuit, Place, predict
        >>> circuit = Circuit(
        ...     tx=Place(52, 0), rx=Place([40, 30], 10), month=1, hour=12, r12=100, frequency_mhz=14
        ... )
        >>> predict(circuit, ["snr"])["snr"].shape
        (1, 1, 2)
    """

    tx: Place
    rx: Place
    month: int
    hour: Values
    r12: Values
    frequency_mhz: Values
    long_path: Values = False
    power_kw: Values = 1.0
    bandwidth_hz: Values = 3000.0
    required_snr_db: Values = 10.0
    percent_days: Values = 90.0
    environment: Environment = ENVIRONMENTS["rural"]
    tx_antenna: Antenna = field(default_factory=Antenna)
    rx_antenna: Antenna = field(default_factory=Antenna)
    digital: DigitalSystem | None = None
    method: Method = DEFAULT_METHOD
    atlas: Atlas | None = None  # the built-in one

    def checked(self) -> "Circuit":
        """A copy whose every value is in range, and is a number or NumPy's array."""
        if np.ndim(self.month):
            raise InputError("month takes one value here, not a list.")
        copy = replace(self)
        check_fields(copy, frequency_mhz=ranges.HF_FREQUENCY, hour=ranges.HOUR._replace(whole=True))
        given = self.digital._asdict().items() if self.digital else ()
        system = [ranges.BY_ARGUMENT[name].checked(name, value) for name, value in given]
        return replace(
            copy, hour=copy.hour % 24, digital=DigitalSystem(*system) if system else None
        )

    def select(self, paths: Array) -> "Circuit":
        """The circuit for some of its paths."""

        def cut(values: Values) -> Array:
            return of_lanes(np.atleast_1d(values), paths)

        def cut_place(place: Place) -> Place:
            return Place(*(np.resize(cut(a), len(paths)) for a in (place.lat_deg, place.lon_deg)))

        def cut_antenna(antenna: Antenna) -> Antenna:
            pattern = antenna.pattern
            if isinstance(pattern, Dipole) and np.size(pattern.height_m) > 1:
                pattern = replace(pattern, height_m=cut(pattern.height_m))
            return Antenna(pattern, cut(antenna.bearing_deg), cut(antenna.gain_offset_db))

        return replace(
            self,
            tx=cut_place(self.tx),
            rx=cut_place(self.rx),
            hour=cut(np.array(self.hour, dtype=np.intp, ndmin=3)),
            frequency_mhz=cut(np.array(self.frequency_mhz, dtype=float, ndmin=3)),
            r12=cut(self.r12),
            long_path=cut(self.long_path),
            power_kw=cut(self.power_kw),
            bandwidth_hz=cut(self.bandwidth_hz),
            required_snr_db=cut(self.required_snr_db),
            percent_days=cut(self.percent_days),
            environment=Environment(*map(cut, self.environment)),
            tx_antenna=cut_antenna(self.tx_antenna),
            rx_antenna=cut_antenna(self.rx_antenna),
            digital=self.digital and DigitalSystem(*map(cut, self.digital)),
        )
