"""Readers of users' files. All text passes through `text.py`, which knows how people save it."""
