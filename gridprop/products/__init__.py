"""A product is a function from named inputs to named variables. The drivers run any of them."""

from gridprop.errors import InputError, did_you_mean
from gridprop.products.declaration import Product
from gridprop.products.hf import HF
from gridprop.products.ionosphere import IONOSPHERE
from gridprop.products.lfmf import LFMF
from gridprop.products.network import NETWORK
from gridprop.products.noise import NOISE
from gridprop.products.refractivity import REFRACTIVITY
from gridprop.products.satellite import SATELLITE
from gridprop.readers.text import to_key

PRODUCTS = {
    product.name: product
    for product in (HF, NETWORK, IONOSPHERE, NOISE, SATELLITE, LFMF, REFRACTIVITY)
}


def product_named(name: str) -> Product:
    if product := PRODUCTS.get(to_key(str(name))):
        return product
    raise InputError(f"product = {name!r} is not known. {did_you_mean(str(name), PRODUCTS)}")
