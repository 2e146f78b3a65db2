"""P.842 table 3. How the deviations from day to day enter it is recalled."""

from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values, from_db, to_db
from gridprop.p533.performance import (
    WITHIN_HOUR_LOWER_DB,
    WITHIN_HOUR_UPPER_DB,
    reliability_percent,
)

FAINTEST_DB = -2500.0  # its power is still a float64
WITHIN_HOUR_DB2 = WITHIN_HOUR_UPPER_DB**2 + WITHIN_HOUR_LOWER_DB**2


class Signal(NamedTuple):
    """A median level, or NaN for none, and its decile deviations from day to day."""

    median_db: Values
    upper_db: Values
    lower_db: Values


def protected_powers(unwanted: Signal, protection_db: Values) -> Array:
    """I + A as a power: [at the median, at the upper decile, at the lower]. They can be added."""
    level_db = np.maximum(np.add(unwanted.median_db, protection_db, dtype=float), FAINTEST_DB)
    power = np.fmax(from_db(level_db), 0.0)
    rise, fall = (10.0 ** (0.1 * each) for each in (unwanted.upper_db, -unwanted.lower_db))
    return np.fmax(np.stack(np.broadcast_arrays(power, power * rise, power * fall)), 0.0)


def margin_and_reliability(wanted: Signal, powers: Array) -> tuple[Array, Array]:
    """m and ICR, against a sum of `protected_powers`. With none, they are NaN and 100."""
    disturbed = powers[0] > 0.0
    total_db, high_db, low_db = to_db(np.where(disturbed, powers, np.nan))
    margin_db = wanted.median_db - total_db
    percent = reliability_percent(
        margin_db=margin_db,
        upper_decile_db=np.sqrt(wanted.upper_db**2 + (total_db - low_db) ** 2 + WITHIN_HOUR_DB2),
        lower_decile_db=np.sqrt(wanted.lower_db**2 + (high_db - total_db) ** 2 + WITHIN_HOUR_DB2),
    )
    return margin_db, np.where(disturbed, percent, 100.0)[()]
