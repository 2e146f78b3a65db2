"""A drop-in for ITURHFProp: its input decks and its reports."""
