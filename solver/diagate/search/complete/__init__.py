"""Searches that leave nothing out, and so the only ones that may rule a circuit out."""
