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
    """A circuit with its interferers, which lie along the first axis of the last four arguments.

    Deciles are deviations from day to day.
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
    """Of hearing at least one of the circuits along the first axis, taken as independent."""
    circuits = np.atleast_1d(PERCENT.checked("circuit_percent", circuit_percent))
    return 100.0 * (1.0 - missed_share(circuits).prod(axis=0))


def area_reliability_percent(circuit_percent: Values, at_least_percent: float) -> Array:
    """The share of the test points, along the last axis, that reach a reliability."""
    circuits = np.atleast_1d(PERCENT.checked("circuit_percent", circuit_percent))
    return 100.0 * np.mean(circuits >= PERCENT.checked("at_least_percent", at_least_percent), -1)
