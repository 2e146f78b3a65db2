"""The two drivers: any product over a grid, or over the rows of a table."""
