"""The product `ionosphere`: ITU-R P.1239."""
