"""How the steps of a statistic are taken: within a tile, and then across the tiles."""
