"""Codes for a wanted gate: Algorithm 8, and the search for small ones."""
