"""The product `hf`: HF sky wave, ITU-R P.533."""
