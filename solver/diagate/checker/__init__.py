"""The checker. It imports nothing from the pullback, the encodings or the search."""
