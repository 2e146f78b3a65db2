"""Refractivity from the fields of a weather model."""
