"""The lowest usable frequency, P.533 §9."""

import numpy as np

from gridprop.core.arrays import Array
from gridprop.p533.prediction import MISSING, Prediction

LUF_SWEEP_MHZ = np.arange(20, 301) / 10.0


def lowest_usable_frequency_mhz(prediction: Prediction) -> Array:
    """Every step of the sweep shares the prediction's paths and modes."""
    luf = MISSING
    for frequencies in np.array_split(LUF_SWEEP_MHZ, 20):
        snr = Prediction(prediction.propagation, frequencies.reshape(1, -1, 1)).snr_db
        met = snr >= prediction.circuit.required_snr_db
        first = frequencies[met.argmax(axis=1, keepdims=True)]
        luf = np.fmin(luf, np.where(met.any(axis=1, keepdims=True), first, np.nan))
        if not np.isnan(luf).any():
            break
    return luf
