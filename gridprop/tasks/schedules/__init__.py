"""A season's schedule at the test points of its targets, with interference."""
