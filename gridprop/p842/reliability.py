"""The reliabilities of P.842. All but that against interference are recalled."""

from typing import NamedTuple

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.core.checks import check_shapes
from gridprop.core.ranges import Range, result
from gridprop.p842.interference import Signal, margin_and_reliability, protected_powers

LEVEL = result("dB", high=1000)
DEVIATION = Range("dB", 0, 100)
PERCENT = Range("%", 0, 100)


class Compatibility(NamedTuple):
    """How a circuit fares under interference, as `compatibility` reports it.

    Args:
        margin_db: Median margin of the signal over its interferers and their protection ratios, in
            dB.
        icr_percent: Share of the days on which interference alone leaves the circuit usable, in
            percent.
        overall_percent: The lower of `icr_percent` and the reliability against noise, in percent.

    Example:
        >>> from gridprop.p842 import Compatibility
        >>> Compatibility(10.0, 90.0, 80.0).overall_percent
        80.0
    """

    margin_db: Array
    icr_percent: Array
    overall_percent: Array


def compatibility(
    *,
    signal_db: Values,
    upper_decile_db: Values,
    lower_decile_db: Values,
    bcr_percent: Values,
    interferer_db: Values,
    protection_db: Values,
    interferer_upper_db: Values,
    interferer_lower_db: Values,
) -> Compatibility:
    """Return the `Compatibility` of a circuit with its interferers.

    The interferers lie along the first axis of the last four arguments. Deciles are deviations from
    day to day.

    Args:
        signal_db: Median level of the wanted signal, in dB above any reference.
        upper_decile_db: Deviation of the upper decile from the median, in dB.
        lower_decile_db: Deviation of the lower decile from the median, in dB.
        bcr_percent: Reliability of the circuit against noise alone, in percent.
        interferer_db: Median level of each interferer, in dB above the same reference.
        protection_db: Protection ratio against each interferer, in dB.
        interferer_upper_db: Deviation of each interferer's upper decile, in dB.
        interferer_lower_db: Deviation of each interferer's lower decile, in dB.

    Example:
        >>> from gridprop.p842 import compatibility
        >>> result = compatibility(
        ...     signal_db=50, upper_decile_db=6, lower_decile_db=8, bcr_percent=95,
        ...     interferer_db=[23], protection_db=17, interferer_upper_db=6, interferer_lower_db=8
        ... )
        >>> print(f"{result.margin_db:.1f}")
        10.0
    """
    own = {
        "signal_db": LEVEL.checked("signal_db", signal_db),
        "upper_decile_db": DEVIATION.checked("upper_decile_db", upper_decile_db),
        "lower_decile_db": DEVIATION.checked("lower_decile_db", lower_decile_db),
    }
    others = {
        "interferer_db": np.atleast_1d(LEVEL.checked("interferer_db", interferer_db)),
        "interferer_upper_db": DEVIATION.checked("interferer_upper_db", interferer_upper_db),
        "interferer_lower_db": DEVIATION.checked("interferer_lower_db", interferer_lower_db),
    }
    others["protection_db"] = Range("dB", -200, 200).checked("protection_db", protection_db)
    bcr_percent = PERCENT.checked("bcr_percent", bcr_percent)
    # NumPy lines up last axes, but the interferers lie along the first.
    depth = max(map(np.ndim, others.values()))
    others = {
        name: np.expand_dims(values, tuple(range(np.ndim(values), depth)))
        for name, values in others.items()
    }
    check_shapes(others)
    protection_db = others.pop("protection_db")
    powers = protected_powers(Signal(*others.values()), protection_db).sum(axis=1)
    check_shapes(own | {"bcr_percent": bcr_percent, "each interferer": powers[0]})
    margin_db, icr = margin_and_reliability(Signal(*own.values()), powers)
    return Compatibility(margin_db, icr, np.minimum(icr, bcr_percent))


def missed_share(circuit_percent: Values) -> Array:
    return 1.0 - 0.01 * circuit_percent


def reception_reliability_percent(circuit_percent: Values) -> Array:
    """Return the chance, in percent, of hearing at least one of some independent circuits.

    Args:
        circuit_percent: Reliability of each circuit, in percent, along the first axis.

    Example:
        >>> from gridprop.p842 import reception_reliability_percent
        >>> print(f"{reception_reliability_percent([50, 50]):.0f}")
        75
    """
    circuits = np.atleast_1d(PERCENT.checked("circuit_percent", circuit_percent))
    return 100.0 * (1.0 - missed_share(circuits).prod(axis=0))


def area_reliability_percent(circuit_percent: Values, at_least_percent: float) -> Array:
    """Return the percentage of the test points that reach a reliability.

    Args:
        circuit_percent: Reliability at each test point, in percent, along the last axis.
        at_least_percent: Reliability that a point must reach, in percent.

    Example:
        >>> from gridprop.p842 import area_reliability_percent
        >>> print(f"{area_reliability_percent([95, 80, 40, 10], 80):.0f}")
        50
    """
    circuits = np.atleast_1d(PERCENT.checked("circuit_percent", circuit_percent))
    return 100.0 * np.mean(circuits >= PERCENT.checked("at_least_percent", at_least_percent), -1)
