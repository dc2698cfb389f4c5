"""Exact signs: each stage's action, and the Z gates that its circuit needs for that."""

from __future__ import annotations

from dataclasses import replace
from itertools import zip_longest

from diagate.cliffords.factorisation import Plan
from diagate.cliffords.forms import gates_of
from diagate.codes.basis_change import logical_letters
from diagate.codes.code import Code
from diagate.linalg.bits import unpack
from diagate.operators.circuit import Circuit
from diagate.operators.clifford import Clifford, composed, inverted, lacking_pauli, product_of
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


def framed_actions(
    code: Code, plan: Plan, ending: Clifford | None, target: Clifford
) -> list[tuple[Action, int | None]]:
    """Each with the number of its stage in the plan, or None if it holds only Paulis.

    CNOTs and the ending keep their plain signs, so the diagonal stages between them take all the Paulis.
    """
    core = [index for index, factor in enumerate(plan) if len(factor.basis) == 1]
    start, end = (core[0], core[-1] + 1) if core else (0, 0)
    plain = [((basis, gates_of(form)), index) for index, (basis, form) in enumerate(plan)]

    def undoing(stages: Plan) -> Clifford:
        return product_of([(logical_letters(code, basis), gates_of(form)) for basis, form in stages[::-1]], code.k)

    if ending is not None:
        target = composed(target, inverted(ending))
    if len(core) < len(plan):
        target = composed(composed(undoing(plan[:start]), target), undoing(plan[end:]))
    return [*plain[:start], *zip_longest(signed_actions(plan[start:end], target), core), *plain[end:]]


def with_exact_signs(task: Task, found: Found | None) -> Found:
    """The circuit has the task's target up to Paulis. With none, the target is a Pauli."""
    found = found or Found("linear", "Pauli gates", Candidate(Circuit(((),)), ((),)))
    circuit = found.candidate.circuit
    (corrections,) = pauli_corrections(task.words, [wrong_signs(task.words, circuit.polynomial, task.question.target)])
    first, *rest = circuit.layers
    mended = Circuit((Polynomial.of([*first, *corrections]).terms, *rest))
    return replace(found, candidate=Candidate(mended, found.candidate.cells))
