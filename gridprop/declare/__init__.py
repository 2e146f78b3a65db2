"""How a product declares its inputs and variables, once, for checks, files, help and docs."""
