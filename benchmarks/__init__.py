"""Every speed and memory target of gridprop: `python -m benchmarks`, from a clone."""
