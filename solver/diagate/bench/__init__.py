"""Benchmark sweeps and their reports."""
