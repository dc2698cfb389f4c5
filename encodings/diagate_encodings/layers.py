"""Layers of disjoint cells: the condition that every encoding of a search adds to its linear system."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from diagate_encodings.model import Model


@dataclass(frozen=True)
class Layers:
    """Each cell takes some ``resources`` (qubits, or orbits of qubits) in its layer, and has a cost."""

    resources: Sequence[Sequence[int]]
    depth: int
    costs: Sequence[int]
    most_cost: int | None = None


def encode_layers(model: Model, layers: Layers) -> list[list[int]]:
    """For each layer and cell, the literal that puts the cell there."""
    chosen = [[model.variable() for _ in layers.resources] for _ in range(layers.depth)]
    users = defaultdict(list)
    for cell, resources in enumerate(layers.resources):
        for resource in resources:
            users[resource].append(cell)
    for layer in chosen:
        for cells in users.values():
            model.at_most([layer[cell] for cell in cells], 1)
    if layers.most_cost is not None:
        # Cells with the same first resource exclude each other, so they can be counted as one.
        alike = defaultdict(list)
        for number, layer in enumerate(chosen):
            for literal, resources, cost in zip(layer, layers.resources, layers.costs):
                if cost:
                    alike[number, resources[0], cost].append(literal)
        counted = [literal for key, group in alike.items() for literal in [model.or_of(group)] * key[2]]
        model.at_most(counted, layers.most_cost)
    return chosen
