"""`gridprop benchmark`: whether each backend is right, and how fast it is."""
