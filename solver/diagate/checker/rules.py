"""Whether a circuit answers a question."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from diagate.checker.action import ActionChecker
from diagate.checker.question import Question, disconnected
from diagate.codes.basis_change import basis_change
from diagate.codes.code import Code
from diagate.codes.distance import operator_below
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows, columns_of
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.disjoint import disjoint_gates, top_form
from diagate.operators.polynomial import Gate, Polynomial
from diagate.options.records import GATE_MODELS

Cells = tuple[tuple[Support, ...], ...]


class CheckerRefusal(RuntimeError):
    """An algorithm's circuit failed the checker: a fault in diagate, never in the input."""


def certified(checker: ActionChecker, circuit: Circuit, claimed: Polynomial | None = None) -> Polynomial:
    """The action of a circuit that an algorithm holds to be logical."""
    action = checker.action(circuit.polynomial)
    if isinstance(action, int) or (claimed is not None and action != claimed):
        raise CheckerRefusal(f"a circuit failed the checker, which is a fault in diagate: {str(circuit)[:200]}")
    return action


def broken_check(code: Code, index: int) -> str:
    return f"it does not preserve {basis_change(code).check_name(index)}"


def judge(
    code: Code, question: Question, circuit: Circuit, cells: Cells, basis: Sequence[Support] | None = None
) -> Polynomial | str:
    """The circuit's action if it is all that was asked, else the reason why not.

    ``basis`` shows the action's disjoint gates. Without it, one is looked for if the question needs it.
    """
    action = ActionChecker(code).action(circuit.polynomial)
    if isinstance(action, int):
        return broken_check(code, action)
    if reason := _wrong_action(code, question, action) or wrong_shape(question, circuit, cells):
        return reason
    if question.min_disjoint > 1:
        blocks = question.blocks(code.k)
        if basis is None:
            basis = disjoint_gates(
                top_form(action, question.level), question.level, blocks, enough=question.min_disjoint
            ).x_logicals
        if (shown := disjoint_in_basis(action, basis, blocks)) < question.min_disjoint:
            return f"its action shows {shown} disjoint gate(s), not {question.min_disjoint}"
    if close := operator_below(code, question.min_cell_distance, cells=cells[0] if cells else ()):
        return f"a logical operator fits inside {close.upper} cell(s)"
    return action


def judge_layer(
    checker: ActionChecker, code: Code, question: Question, circuit: Circuit, cells: Rows
) -> Polynomial | str:
    """The same for one logical layer with any action. The question's depth must be one."""
    action = checker.action(circuit.polynomial)
    if isinstance(action, int):
        return broken_check(code, action)
    if reason := wrong_shape(question, circuit, (tuple(cells),)):
        return reason
    close = operator_below(code, question.min_cell_distance, cells=cells)
    return action if close is None else f"a logical operator fits inside {close.upper} cell(s)"


def disjoint_in_basis(action: Polynomial, basis: Sequence[Support], blocks: Sequence[range]) -> int:
    """The number of top-level gates when these sums of X-logicals are the qubits, or 0 unless they are disjoint."""
    block_of = {qubit: index for index, block in enumerate(blocks) for qubit in block}
    homes = [{block_of[qubit] for qubit in logical} for logical in basis]
    if any(len(home) != 1 for home in homes):
        return 0
    level = action.level
    top = [term for term in action if term.level == level]
    across = any(len({block_of[qubit] for qubit in term.qubits}) == len(blocks) for term in top)
    if level == 2:
        gates = _clifford_gates_in_basis(top, basis, len(block_of))
    else:
        seen = Polynomial(tuple(top)).substituted(columns_of(basis, len(block_of)))
        gates = [term.qubits for term in seen if term.level == level]
    gates = [qubits for qubits in gates if not across or len(set().union(*(homes[q] for q in qubits))) == len(blocks)]
    return len(gates) if sum(map(len, gates)) == len(set().union(*gates)) else 0


def _clifford_gates_in_basis(top: Sequence[Gate], basis: Sequence[Support], k: int) -> list[Support]:
    """S and CZ gates are a symmetric matrix mod 2. Substituting term by term would take k^4 steps."""
    matrix, change = np.zeros((k, k), np.int64), np.zeros((len(basis), k), np.int64)
    for term in top:
        matrix[term.qubits[0], term.qubits[-1]] = matrix[term.qubits[-1], term.qubits[0]] = 1
    for row, logical in zip(change, basis):
        row[list(logical)] = 1
    places = np.argwhere(np.triu(change @ matrix @ change.T % 2)).tolist()
    return [(a,) if a == b else (a, b) for a, b in places]


def _wrong_action(code: Code, question: Question, action: Polynomial) -> str:
    if question.target is not None:
        return "" if action == question.target else f"its action is {action}, not {question.target}"
    blocks = question.blocks(code.k)
    for term in action:
        if term.level == question.level and all(any(qubit in block for qubit in term.qubits) for block in blocks):
            return ""
    across = f" that touches all {question.block_word}" if question.sizes else ""
    return f"its action, {action}, has no term of level {question.level}{across}"


def wrong_shape(question: Question, circuit: Circuit, cells: Cells) -> str:
    if circuit.depth > question.depth:
        return f"it has {circuit.depth} layers, not at most {question.depth}"
    if len(cells) < circuit.depth:
        return "a layer has no cells"
    for number, (layer, listed) in enumerate(zip(circuit.layers, cells)):
        if reason := _wrong_layer(question, layer, listed):
            return f"in layer {number}, {reason}"
    return ""


def _wrong_layer(question: Question, layer: Sequence[Gate], cells: Sequence[Support]) -> str:
    cell_of = {qubit: cell for cell in cells for qubit in cell}
    if len(cell_of) < sum(map(len, cells)):
        return "cells overlap"
    if any(len(cell) > question.width for cell in cells):
        return f"a cell has more than {question.width} qubit(s)"
    if question.partition is not None and joined_groups(cells) != joined_groups(question.partition):
        return "the cells are not those of the partition"
    if stray := disconnected(cells, question.connectivity):
        return f"cell {list(stray)} is not connected"
    contents: defaultdict[Support, list[Gate]] = defaultdict(list)
    for term in Polynomial.of(layer):
        cell = cell_of.get(term.qubits[0], term.qubits[:1])
        if not set(cell).issuperset(term.qubits):
            return f"a gate on {list(term.qubits)} is not inside one cell"
        if term.level > question.level:
            return f"a gate on {list(term.qubits)} has level {term.level}"
        contents[cell].append(term)
    if question.gates != "any":
        for cell, terms in contents.items():
            phase: Fraction = terms[0].phase
            if Polynomial.of([Gate(cell, phase, question.gates == "rp")]).terms != tuple(terms):
                return f"cell {list(cell)} does not hold {GATE_MODELS[question.gates]}"
    return ""
