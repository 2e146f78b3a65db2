"""Writers of cubes and tables. Nothing stands under an output's name until it is whole."""
