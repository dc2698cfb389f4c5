"""Improving a circuit towards an objective: fewer layers, fewer gates, or a larger fault distance."""
