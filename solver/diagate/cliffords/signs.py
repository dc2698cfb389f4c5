"""Exact signs: each stage's action, and the Z gates that its circuit needs for that."""

from __future__ import annotations

from dataclasses import replace

from diagate.cliffords.factorisation import Plan
from diagate.cliffords.forms import gates_of
from diagate.linalg.bits import unpack
from diagate.operators.circuit import Circuit
from diagate.operators.clifford import Clifford, lacking_pauli, product_of
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task
from diagate.transversal.signs import pauli_corrections, wrong_signs

Action = tuple[str, Polynomial]


def signed_actions(plan: Plan, target: Clifford) -> list[Action]:
    """The plan's stages, and then any that hold only Paulis.

    The plan misses the target by a Pauli. Its X part joins a stage in the X basis, and its Z part one in the Z basis.
    """
    actions = [(basis, gates_of(form)) for basis, form in plan]
    actions += [(basis, Polynomial()) for basis in "zx" if all(basis != own for own, _ in plan)]
    # Moved through the last stage, a Pauli from the one before gains only a part that the last can mend.
    for index in len(actions) - 2, len(actions) - 1:
        basis, action = actions[index]
        pauli = lacking_pauli(product_of(actions, target.size), target)
        lacking = unpack(pauli.z if basis == "z" else pauli.x)
        actions[index] = basis, action * Polynomial.of(Gate((qubit,), HALF_TURN) for qubit in lacking)
    return [(basis, action) for basis, action in actions if len(action)]


def with_exact_signs(task: Task, found: Found | None) -> Found:
    """The circuit has the task's target up to Paulis. With none, the target is a Pauli."""
    found = found or Found("linear", "Pauli gates", Candidate(Circuit(((),)), ((),)))
    circuit = found.candidate.circuit
    (corrections,) = pauli_corrections(task.words, [wrong_signs(task.words, circuit.polynomial, task.question.target)])
    first, *rest = circuit.layers
    mended = Circuit((Polynomial.of([*first, *corrections]).terms, *rest))
    return replace(found, candidate=Candidate(mended, found.candidate.cells))
