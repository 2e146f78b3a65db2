"""What every layer uses: array types, the range of each quantity, and checks."""
