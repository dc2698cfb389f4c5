"""Codes in: a reader for each format, and the choice among them."""
