"""From a cube to other tools' formats, and to the share of a region that is covered."""
