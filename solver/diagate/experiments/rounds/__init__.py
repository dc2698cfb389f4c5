"""Rounds of syndrome extraction: what one is, and how a published one is read."""
