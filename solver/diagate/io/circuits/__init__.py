"""Circuits in and out."""
