"""The maps of atmospheric noise, as the kernels read them."""

from functools import cache

from gridprop import data
from gridprop.backends.launch import as_table
from gridprop.core.arrays import Array


@cache
def noise_table(month: int) -> Array:
    fakp, fakabp, fam, dud = (
        data.coefficients(f"noise_{n}")[month - 1] for n in ("fakp", "fakabp", "fam", "dud")
    )
    return as_table(fakp, fakabp, fam, dud[:2])
