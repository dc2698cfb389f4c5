"""Automorphisms and dualities of a code's Tanner graph, as permutations of its qubits."""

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


def duality(n: int, x_checks: Rows, z_checks: Rows) -> Array | None:
    """A permutation that exchanges the X-checks with the Z-checks, if there is one."""
    if sorted(map(len, set(x_checks))) != sorted(map(len, set(z_checks))):
        return None
    (first, colours), (second, _) = (tanner_graph(n, [x_checks, z_checks]), tanner_graph(n, [z_checks, x_checks]))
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
