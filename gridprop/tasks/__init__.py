"""What can be done with a product or a cube, one task each."""
