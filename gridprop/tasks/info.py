"""`gridprop.info`: what is installed, what a product takes and gives, or what a cube holds."""

import os
from pathlib import Path

from gridprop.backends import BACKEND_NAMES, probe
from gridprop.declare.reference import reference_tables
from gridprop.errors import InputError
from gridprop.products import PRODUCTS, product_named
from gridprop.readers.netcdf import open_netcdf
from gridprop.version import __version__


def _describe_installation() -> None:
    print(f"gridprop {__version__}\n\nBackends:")
    first = True
    for name in BACKEND_NAMES:
        if isinstance(backend := probe(name), str):
            print(f"  {name:6} not available: {backend}")
        else:
            print(f"  {name:6} {backend.description}{', which auto takes' if first else ''}")
            first = False
    print("\nProducts:")
    for product in PRODUCTS.values():
        print(f"  {product.name:13} {product.title}")


def _describe_cube(path: Path) -> None:
    with open_netcdf(path) as cube:
        for key in ("product", "method", "backend", "gridprop_version", "format_version"):
            print(f"{key}: {cube.attrs.get(key, 'not recorded')}")
        for name, variable in cube.data_vars.items():
            sizes = (f"{dimension}={size}" for dimension, size in variable.sizes.items())
            print(f"{name}({', '.join(sizes)})")
        print(f"\n{cube.attrs.get('job', '')}")


def info(product: str | os.PathLike[str] | None = None) -> None:
    """Print the products and the backends, or the inputs and variables of one product.

    Args:
        product: Name of a product, or the path of a stored cube whose contents are to be listed.

    Example:
        >>> import gridprop
        >>> gridprop.info("lfmf")  # doctest: +ELLIPSIS
        LF and MF sky wave, ITU-R P.1147
        ...
        | `frequency_khz` | frequency | 150 to 1,700 kHz; or a list | required |
        ...
    """
    if product is None:
        _describe_installation()
    elif not isinstance(product, str | os.PathLike):
        raise InputError(
            f"info takes a product's name or a cube's path, not a {type(product).__name__}."
        )
    elif product not in PRODUCTS and Path(product).suffix:
        _describe_cube(Path(product))
    else:
        found = product_named(str(product))
        print(f"{found.title}\n\n{reference_tables(found)}")
