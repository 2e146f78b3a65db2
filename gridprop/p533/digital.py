"""Digital systems: multimode interference (P.533 §10.2) and equatorial scatter (§10.3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridprop.core.arrays import Array, Values, from_db, lerp, sin_deg, to_db
from gridprop.p533.circuit import DigitalSystem
from gridprop.p533.performance import (
    WITHIN_HOUR_LOWER_DB,
    WITHIN_HOUR_UPPER_DB,
    reliability_percent,
)

INTERFERENCE_DECILE_DB = float(np.hypot(WITHIN_HOUR_UPPER_DB, WITHIN_HOUR_LOWER_DB))
SCATTER_SHARE = 0.056
SCATTER_SPREAD_MS = 1.0
SCATTER_SPREAD_HZ = 3.0


def composite_spread_ms(distance_km: Values) -> Array:
    """§10.2.3: 3 ms at 7000 km and 5 ms at 20 000 km. That it then stays at 5 is our choice."""
    return np.clip(lerp(3.0, 5.0, (distance_km - 7000.0) / 13000.0), 3.0, 5.0)


def scatter_probability(
    *, dip_deg: Values, local_time_hours: Values, r12: Values, month: Values
) -> Array:
    """Return the fraction of days with equatorial scatter at one point, Appendix 1 §3.

    Args:
        dip_deg: Dip of the magnetic field, in degrees.
        local_time_hours: Local time, in hours.
        r12: Sunspot number, smoothed over 12 months, on the scale of version 1.
        month: Month of the year, from 1 to 12.

    Example:
        >>> from gridprop.p533 import scatter_probability
        >>> days = scatter_probability(dip_deg=20, local_time_hours=22, r12=150, month=3)
        >>> print(f"{days:.1f}")
        0.5
    """

    def ramp(x: Values) -> Array:
        # Each cubic of the text is this one, stretched.
        x = np.clip(x, 0.0, 1.0)
        return x * x * (3.0 - 2.0 * x)

    latitude = ramp((25.0 - np.abs(dip_deg)) / 10.0)
    night = ramp((7.0 - local_time_hours) / 4.0) + ramp(local_time_hours - 19.0)
    activity = np.minimum(0.1 + 0.008 * r12, 1.0)
    return latitude * night * activity * (0.55 + 0.45 * sin_deg(60.0 * (month - 1.5)))


@dataclass(frozen=True)
class Channel:
    """The modes as a modem meets them, along the first axis. An absent one has no power."""

    system: DigitalSystem
    power: Array
    delay_ms: Array
    is_f2: Array

    @cached_property
    def _threshold(self) -> Array:
        return self.power.max(axis=0) * from_db(-self.system.amplitude_ratio_db)

    @cached_property
    def _active_power(self) -> Array:
        """Step 2."""
        return self.power * (self.power >= self._threshold)

    @cached_property
    def _slack_ms(self) -> Array:
        """Step 3: how long before the window closes each mode arrives."""
        first = np.where(self._active_power > 0.0, self.delay_ms, self.delay_ms.max(axis=0)).min(
            axis=0
        )
        return self.system.time_window_ms - (self.delay_ms - first)

    @cached_property
    def _in_window(self) -> Array:
        return self._active_power * (self._slack_ms >= 0.0)

    @cached_property
    def signal_power(self) -> Array:
        """Step 4."""
        return self._in_window.sum(axis=0)

    def _ratio_db(self, interference: Array) -> Array:
        """S/I less the protection ratio A; NaN with no interference."""
        ratio = self.signal_power / np.where(interference > 0.0, interference, np.nan)
        return to_db(ratio) - self.system.amplitude_ratio_db

    @staticmethod
    def _survival_percent(ratio_db: Array) -> Array:
        percent = reliability_percent(
            margin_db=ratio_db,
            upper_decile_db=INTERFERENCE_DECILE_DB,
            lower_decile_db=INTERFERENCE_DECILE_DB,
        )
        return np.where(np.isnan(ratio_db), 100.0, percent)

    @cached_property
    def interference_ratio_db(self) -> Array:
        return self._ratio_db((self._active_power - self._in_window).sum(axis=0))

    @property
    def multimode_percent(self) -> Array:
        """RM, step 5."""
        return self._survival_percent(self.interference_ratio_db)

    @property
    def scatter_percent(self) -> Array:
        """RSmax, steps 7 to 9. Each component above the threshold is one interferer."""
        late = (
            self._in_window * self.is_f2 * np.exp(-0.5 * (self._slack_ms / SCATTER_SPREAD_MS) ** 2)
        )
        dominant = self.power.max(axis=0)
        dominant = dominant * ((self.power * self.is_f2).max(axis=0) >= dominant)
        edge_hz = self.system.frequency_window_hz / 2.0
        shifted = dominant * np.exp(-0.5 * (edge_hz / SCATTER_SPREAD_HZ) ** 2)
        scatter = SCATTER_SHARE * np.array([*late, shifted, shifted])
        return self._survival_percent(
            self._ratio_db((scatter * (scatter > self._threshold)).sum(axis=0))
        )
