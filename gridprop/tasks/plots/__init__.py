"""Maps and charts of cubes. They need the extra `plot`, and no network."""

from gridprop.errors import require_extra

require_extra("matplotlib", extra="plot", purpose="Plotting")
