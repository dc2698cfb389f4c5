"""Solvers, and the child processes that keep them within limits."""
