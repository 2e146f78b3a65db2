"""gridprop info"""

from argparse import Namespace
from pathlib import Path

from gridprop.backends import BACKEND_NAMES, probe
from gridprop.declare.reference import reference_tables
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


def main(arguments: Namespace) -> None:
    subject = arguments.subject
    if subject is None:
        _describe_installation()
    elif subject not in PRODUCTS and Path(subject).suffix:
        _describe_cube(Path(subject))
    else:
        product = product_named(subject)
        print(f"{product.title}\n\n{reference_tables(product)}")
