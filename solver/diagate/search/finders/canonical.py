"""The canonical circuit, which exists for every action and may fit the depth."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from math import comb, prod

from diagate.codes.parts import flips_of
from diagate.linalg.bits import Support
from diagate.operators.polynomial import Gate, Polynomial, turn
from diagate.search.problem.circuits import acceptable
from diagate.search.problem.found import Found
from diagate.search.problem.layers import as_allowed_gates, in_layers
from diagate.search.problem.task import Task

MOST_TERMS = 300_000


def find_canonical(task: Task) -> Found | None:
    question = task.question
    if (action := _action(task, supports := task.code.z_logicals)) is None:
        return None
    # Any two qubits of a logical's support share a gate, so a layer can take only so many of them.
    least_depth = max(
        (
            (max(len(supports[qubit]) for qubit in term.qubits) - (len(term.qubits) == 1)) / max(question.width - 1, 1)
            for term in action
            if term.level > 1
        ),
        default=0,
    )
    circuit = canonical_circuit(task) if least_depth <= 2 * question.depth else None
    candidate = None if circuit is None else in_layers(task, as_allowed_gates(task, circuit))
    if candidate is None or not acceptable(task, candidate):
        return None
    return Found("linear", "the canonical circuit, with its gates put in layers", candidate)


def canonical_circuit(task: Task, z_logicals: Sequence[Support] | None = None) -> Polynomial | None:
    """For the target or, with none, for plain gates on the lightest of some independent Z-logicals.

    None if there are too few of those, or it has too many terms.
    """
    if (action := _action(task, supports := z_logicals or task.code.z_logicals)) is None:
        return None
    sizes = ([len(supports[qubit]) for qubit in term.qubits] for term in action)
    spare = (term.level - len(term.qubits) for term in action)
    if sum(prod(own) * comb(sum(own) + extra, extra) // (extra + 1) for own, extra in zip(sizes, spare)) > MOST_TERMS:
        return None
    circuit = action.substituted(supports)
    return circuit.conjugated(flips) if (flips := flips_of(task.code)) else circuit


def _action(task: Task, z_logicals: Sequence[Support]) -> Polynomial | None:
    question = task.question
    if question.target is not None:
        return question.target
    count = question.min_disjoint
    if count > min(map(len, task.logical_blocks)) or question.block_count > question.level:
        return None
    lightest = (islice(sorted(block, key=lambda qubit: len(z_logicals[qubit])), count) for block in task.logical_blocks)
    phase = turn(1, question.level + 1 - question.block_count)
    return Polynomial.of(Gate(qubits, phase) for qubits in zip(*lightest))
