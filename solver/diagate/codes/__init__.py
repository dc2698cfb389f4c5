"""Stabiliser codes and their properties."""
