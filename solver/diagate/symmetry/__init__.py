"""Automorphisms and ZX-dualities of codes, their subgroups and their orbits."""
