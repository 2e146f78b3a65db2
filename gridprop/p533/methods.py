"""The methods, and all that tells them apart."""

from dataclasses import dataclass

import numpy as np

from gridprop.core.arrays import Array, Values
from gridprop.p1239.solar import R12_SATURATION


@dataclass(frozen=True)
class Method:
    """An edition or a variant of P.533. `METHODS` has them by name.

    Args:
        name: The name that the input `method` gives it.
        other_loss_db: Lz, the loss of a mode that is not otherwise included, in dB.
        composite_loss_db: Ly, the same loss for long paths, in dB.
        fitted_losses: Whether the losses above the MUF are those that ITURHFProp's authors fitted.
        edition_9: Whether the rules of edition 9 hold.
        program_slips: Whether ITURHFProp's departures from the text are repeated.
        calibration_db: The two terms of our calibration of the loss, in dB, if there is one.

    Example:
        >>> from gridprop.p533 import METHODS, Method
        >>> all(isinstance(method, Method) for method in METHODS.values())
        True
    """

    name: str
    other_loss_db: float  # Lz
    composite_loss_db: float  # Ly
    fitted_losses: bool = False  # above the MUF, the terms that ITURHFProp's authors fitted
    edition_9: bool = False
    program_slips: bool = False  # ITURHFProp's departures from the text; see `iturhfprop.py`
    calibration_db: tuple[float, float] | None = None  # a and b of `calibrated_loss_db`

    def saturated_r12(self, r12: Values) -> Array:
        """R for M(3000)F2, foE, heights and absorption."""
        return np.minimum(r12, np.inf if self.edition_9 else R12_SATURATION)

    def fof2_r12(self, r12: Values) -> Array:
        return np.minimum(r12, 150.0 if self.edition_9 else R12_SATURATION)


METHODS = {
    method.name: method
    for method in (
        Method("p533-14-fitted", 9.14, -0.17, fitted_losses=True),
        Method("p533-14-calibrated", 9.14, -0.17, fitted_losses=True, calibration_db=(7.2, 92.0)),
        Method("p533-14", 8.72, -0.14),
        Method("p533-9", 9.9, -3.7, edition_9=True),
        Method("iturhfprop", 9.14, -0.17, fitted_losses=True, program_slips=True),
    )
}
DEFAULT_METHOD = METHODS["p533-14-fitted"]
