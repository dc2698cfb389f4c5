"""The ``search`` of a result file: which circuits are allowed, and which action is wanted."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from diagate_verifier.algebra import Monomial, Polynomial, distinct_qubits, expand, require, support
from diagate_verifier.code import Code

HIGHEST_LEVEL = 16
_GATE = re.compile(r"(C*)([ZST])(?:(dg)|\^(\d+)|\^\((\d+/\d+)\))?\[(\d+(?:,\d+)*)\]", re.ASCII)
_TURNS = {"Z": Fraction(1, 2), "S": Fraction(1, 4), "T": Fraction(1, 8)}


@dataclass(frozen=True)
class Question:
    """Phases count 1/2^level of a turn. ``distance`` is the least cell distance, and ``edges`` the connectivity."""

    code: Code
    level: int
    gates: str
    width: int
    depth: int
    distance: int
    partition: list[Monomial] | None
    edges: list[Monomial] | None
    supports: list[Monomial] | None
    target: Polynomial | None
    target_text: str | None


def read_question(stated_code: dict[str, Any], search: dict[str, Any]) -> Question:
    """``search`` has one of the shapes in formats.py."""
    code = Code(stated_code, search.get("copies", 1), search.get("basis", "z"))
    level, width, distance = search["level"], search["width"], search.get("min_cell_distance", 1)
    require(1 <= level <= HIGHEST_LEVEL, f"the level is not from 1 to {HIGHEST_LEVEL}")
    require(width >= 1 and distance >= 1, "the width and the cell distance must be at least 1")
    require(distance == 1 or search["depth"] <= 1, "a cell distance is for depth one")

    def qubit_lists(key: str) -> list[Monomial] | None:
        return [support(distinct_qubits(row, code.n)) for row in search[key]] if key in search else None

    partition, edges, supports = qubit_lists("partition"), qubit_lists("connectivity"), qubit_lists("supports")
    require(all(len(edge) == 2 for edge in edges or ()), "an edge of the connectivity does not have two qubits")
    if partition is not None:
        _require_partition(partition, width, edges)
    if supports is not None:
        require(width == max([1, *map(len, supports)]), "the width is not that of the widest support")
    text = search["target"]
    target = None if text is None else polynomial_of(_spelled(text), code.k, level)
    return Question(
        code, level, search["gates"], width, search["depth"], distance, partition, edges, supports, target, text
    )


def _require_partition(partition: list[Monomial], width: int, edges: list[Monomial] | None) -> None:
    qubits = [qubit for cell in partition for qubit in cell]
    require(len(set(qubits)) == len(qubits), "the cells of the partition overlap")
    require(all(1 <= len(cell) <= width for cell in partition), "a cell of the partition is empty or too wide")
    if edges is not None:
        linked = set(edges)
        require(all(_is_connected(cell, linked) for cell in partition), "a cell of the partition is not connected")


def _is_connected(cell: Monomial, edges: set[Monomial]) -> bool:
    reached = [cell[0]]
    for qubit in reached:
        for other in cell:
            if other not in reached and (min(qubit, other), max(qubit, other)) in edges:
                reached.append(other)
    return len(reached) == len(cell)


def _spelled(text: str) -> list[tuple[list[int], Fraction]]:
    """The qubits and the phase of each gate in a text such as ``S[0] CZ[1,2]``."""
    if text == "I":
        return []
    terms = []
    for word in text.split(" "):
        match = _GATE.fullmatch(word)
        require(match, f"the target has {word[:20]!a}, which is no gate")
        assert match is not None
        controls, letter, inverse, whole_power, fraction, listed = match.groups()
        qubits = [int(qubit) for qubit in listed.split(",")]
        require(len(qubits) == len(controls) + 1, f"the target's {word[:20]} has the wrong number of qubits")
        power = -1 if inverse else Fraction(whole_power or fraction or 1)
        terms.append((qubits, power * _TURNS[letter]))
    return terms


def written_terms(terms: Iterable[dict[str, Any]], qubit_count: int, level: int) -> Polynomial:
    """From terms as a result file lists them."""
    phases = []
    for term in terms:
        require(re.fullmatch(r"\d{1,9}/\d{1,9}", term["phase"], re.ASCII), "a phase is no fraction")
        phases.append((term["qubits"], Fraction(term["phase"])))
    return polynomial_of(phases, qubit_count, level)


def polynomial_of(terms: Iterable[tuple[list[int], Fraction]], qubit_count: int, level: int) -> Polynomial:
    """Each term applies its phase, a fraction of a turn, when all its qubits are 1."""
    factored = []
    for listed, phase in terms:
        qubits, units = support(distinct_qubits(listed, qubit_count)), phase * 2**level
        require(qubits and units % 2 ** (len(qubits) - 1) == 0, "a gate has no qubits, or too high a level")
        factored.append((int(units), [([qubit], 0) for qubit in qubits]))
    return expand(factored, 2**level)
