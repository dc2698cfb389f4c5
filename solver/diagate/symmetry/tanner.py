"""Automorphisms and ZX-dualities of a code's Tanner graph, by igraph's BLISS (Junttila and Kaski, 2007)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array


def automorphisms(n: int, families: Sequence[Rows]) -> list[Array]:
    """Generators of the permutations that map each family of supports to itself."""
    graph, colours = tanner_graph(n, families)
    generators = (np.array(generator[:n]) for generator in graph.automorphism_group(color=colours))
    return [generator for generator in generators if (generator != np.arange(n)).any()]


def isomorphism(n: int, families: Sequence[Rows], images: Sequence[Rows]) -> Array | None:
    """A permutation that maps each family of supports to its image, if there is one. The identity, if that does."""
    if any(sorted(map(len, set(rows))) != sorted(map(len, set(others))) for rows, others in zip(families, images)):
        return None
    if all(set(rows) == set(others) for rows, others in zip(families, images)):
        return np.arange(n)
    (first, colours), (second, _) = tanner_graph(n, families), tanner_graph(n, images)
    same, mapping, _ = first.isomorphic_bliss(second, return_mapping_12=True, color1=colours, color2=colours)
    return np.array(mapping[:n]) if same else None


def tanner_graph(n: int, families: Sequence[Rows]) -> tuple[Any, list[int]]:
    import igraph

    colours = [0] * n
    edges = []
    for colour, rows in enumerate(families, 1):
        for row in dict.fromkeys(rows):
            edges += [(qubit, len(colours)) for qubit in row]
            colours.append(colour)
    return igraph.Graph(n=len(colours), edges=edges), colours
