"""Layers that are each logical: collecting them, and making a target from few of them."""
