"""The product `lfmf`: ITU-R P.1147."""
