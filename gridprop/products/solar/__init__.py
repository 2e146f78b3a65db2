"""Dates and solar activity, which are inputs of several products."""
