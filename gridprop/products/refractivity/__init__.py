"""The product `refractivity`: the digital maps of ITU-R P.453."""
