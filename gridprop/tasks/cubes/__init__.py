"""Reading stored cubes: picking maps out of them, and saying which they are."""
