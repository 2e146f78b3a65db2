"""Solar activity, as the inputs of several products."""
