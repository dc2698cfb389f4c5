"""The part of a formula that chooses the cells. The order of its clauses is part of the format."""

from __future__ import annotations

from collections.abc import Sequence

from diagate_verifier.aids import Aids
from diagate_verifier.algebra import Monomial
from diagate_verifier.cnf import FALSE, Formula

# For each cell, the literal that says that the layer has it.
Layer = dict[Monomial, int]


def choose_layers(formula: Formula, aids: Aids, cells: Sequence[Monomial], depth: int) -> None:
    formula.layers = [{cell: formula.variable() for cell in cells} for _ in range(depth)]
    for layer in formula.layers:
        _require_disjoint(formula, layer, aids.claim.code.n)
    if aids.automorphisms:
        _break_symmetry(formula, formula.layers[0], aids.automorphisms)
    _exclude_tight(formula, formula.layers[0], aids.tight)


def _require_disjoint(formula: Formula, layer: Layer, n: int) -> None:
    on_qubit: list[list[int]] = [[] for _ in range(n)]
    for cell, literal in layer.items():
        for qubit in cell:
            on_qubit[qubit].append(literal)
    for literals in on_qubit:
        formula.at_most(literals, 1)


def _break_symmetry(formula: Formula, layer: Layer, automorphisms: list[list[int]]) -> None:
    """Order the orbits of cells, and call the first cell of each its *leader*. A cell needs the leader of its own
    orbit, or of an earlier one.

    Lemma. If a circuit refutes the claim, so does one whose first layer keeps this rule.
    Proof. Take a cell of the earliest orbit that the layer uses. An automorphism maps it to the leader, and keeps each
    other cell in its orbit.
    """
    unreached, some_leader_so_far = dict(layer), FALSE
    for leader in sorted(layer, key=len, reverse=True):
        if leader not in unreached:
            continue
        some_leader_so_far = formula.any_of([some_leader_so_far, unreached.pop(leader)])
        orbit = [leader]
        for cell in orbit:
            for permutation in automorphisms:
                image = tuple(sorted(permutation[qubit] for qubit in cell))
                if image in unreached:
                    formula.add([-unreached.pop(image), some_leader_so_far])
                    orbit.append(image)


def _exclude_tight(formula: Formula, layer: Layer, tight: list[list[Monomial]]) -> None:
    """Lemma. A layer with all the cells of a tight list has too small a cell distance. See ``Aids.add_tight``."""
    for cells in tight:
        formula.add(-layer.get(cell, FALSE) for cell in cells)
