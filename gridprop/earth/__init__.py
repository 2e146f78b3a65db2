"""The Earth that all the Recommendations share: its sphere, its sun and its magnetic field."""
