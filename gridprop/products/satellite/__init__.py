"""The product `satellite`: ITU-R P.531, on NeQuick 2."""
