"""The product `noise`: ITU-R P.372."""
