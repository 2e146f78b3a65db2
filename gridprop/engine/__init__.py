"""From what was asked for to a cube or a table, for any product."""
