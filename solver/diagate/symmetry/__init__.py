"""Automorphisms and dualities of codes, their subgroups and their orbits."""
