"""Sampling and decoding experiments, with sinter and merlin."""
