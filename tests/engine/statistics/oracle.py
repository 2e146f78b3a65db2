"""What each step of a statistic means, in xarray, as the manual's table says."""

import operator
import re

import numpy as np
import xarray as xr

SIGNS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


def row_weights(lat, step):
    edges = [np.sin(np.radians((lat + half).clip(-90, 90))) for half in (-step / 2, step / 2)]
    return edges[1] - edges[0]


def _folded(values, word, over, weights):
    if word.startswith("power"):
        powers = 10 ** (values.astype(float) / 10)
        return 10 * np.log10(_folded(powers, word.split()[1], over, None))
    if word in ("mean", "share"):
        mean = (values if weights is None else values.weighted(weights)).mean(over)
        return 100 * mean if word == "share" else mean
    if word.startswith("arg"):
        (name,) = over
        if values[name].dtype.kind in "UO":
            values = values.assign_coords({name: values["place_of_" + name].values})
        return getattr(values, f"idx{word[3:]}")(name)
    if word.startswith("percentile"):
        return values.quantile(float(word.split()[1]) / 100, over).drop_vars("quantile")
    return values.sum(over, min_count=1) if word == "sum" else getattr(values, word)(over)


def taken(values, step, weights):
    """`weights` are those of an area, and may have a dimension `region`."""
    if match := re.fullmatch(r"([<>]=?) (.*)", step):
        return SIGNS[match[1]](values, np.float32(match[2])).astype(np.float32)
    word, over, by = re.fullmatch(r"(.*) over (.*?)(?: by (.*))?", step).groups()
    over = over.split(", ")
    texts = [name for name in values.dims if values[name].dtype.kind in "UO"]
    values = values.reset_coords(drop=True).assign_coords(
        {f"place_of_{name}": (name, np.arange(values.sizes[name])) for name in texts}
    )
    values = values.astype(float)
    if "area" in over:
        over = [*(name for name in over if name != "area"), "lat", "lon"]
        values = values.where(weights > 0)
    else:
        weights = None
    if by:
        part = {"year": slice(4), "month": slice(5, 7)}[by]
        groups = np.array([int(date[part]) for date in values["date"].values])
        found = np.unique(groups)
        each = [_folded(values.isel(date=groups == one), word, over, weights) for one in found]
        folded = xr.concat(each, xr.Variable(by, found))
    else:
        folded = _folded(values, word, over, weights)
    return folded.reset_coords(drop=True).astype(np.float32)
