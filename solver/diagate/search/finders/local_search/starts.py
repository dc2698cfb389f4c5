"""Circuits with a wanted action, for annealing to start from."""

from __future__ import annotations

import random
from collections.abc import Iterator
from contextlib import suppress

from diagate.codes.css import side_by_side
from diagate.errors import TooLargeError, Undecided
from diagate.linalg.bits import Basis, Support, combine, pack, transposed
from diagate.linalg.least_weight import lightest_walked, tableau_of
from diagate.operators.polynomial import Polynomial
from diagate.search.finders.canonical import canonical_circuit
from diagate.search.problem.cells import all_cells, cell_count, widest_cell
from diagate.search.problem.circuits import solve_for, system_of_cells
from diagate.search.problem.task import Task

MOST_SOLVED_CELLS = 20_000
MOST_WALKED_QUBITS = 1500
WALKING_WORK = 2e7


def starting_circuits(task: Task, chance: random.Random) -> Iterator[Polynomial]:
    """The canonical one may break the connectivity, which annealing can mend."""
    if widest_cell(task) >= min(task.question.level, task.code.n):
        lighter = _any_z_logicals if task.question.target is None else _same_z_logicals
        circuit = canonical_circuit(task, lighter(task, chance) if task.code.n <= MOST_WALKED_QUBITS else None)
        yield from [] if circuit is None else [circuit]
        if task.question.connectivity is None:
            return
    if cell_count(shallow := task.at_depth(1)) <= MOST_SOLVED_CELLS:
        with suppress(TooLargeError, Undecided):
            system = system_of_cells(task, all_cells(shallow), "any")
            if (powers := solve_for(task, system)) is not None:
                yield Polynomial.of(system.gates(powers))


def _any_z_logicals(task: Task, chance: random.Random) -> list[Support]:
    """A basis of each block's, with the lightest that a short walk finds in any class."""
    bases = {}
    for light, block in dict(zip(task.light.blocks, task.code.blocks)).items():
        known = list(block.z_logicals)
        if known:
            tableau = tableau_of(light.x_checks, light.x_logicals, block.n)
            known += (tuple(sorted(found.tolist())) for found in tableau.walk(WALKING_WORK, chance.getrandbits(40)))
        classes, spanned = transposed([pack(logical) for logical in light.x_logicals], block.n), Basis()
        bases[light] = [logical for logical in sorted(known, key=len) if spanned.add(combine(classes, pack(logical)))]
    return list(side_by_side((light.n, bases[light]) for light in task.light.blocks))


def _same_z_logicals(task: Task, chance: random.Random) -> list[Support]:
    """The code's own, with the lightest member of its class for each that the target acts on."""
    n, light, logicals = task.code.n, task.light.whole, list(task.code.z_logicals)
    used = {qubit for term in task.question.target or () for qubit in term.qubits}
    for qubit in used:
        # An extra column, which a vector must use, stands for the wanted class.
        rows = [*light.x_checks, *((*row, n) if at == qubit else row for at, row in enumerate(light.x_logicals))]
        found = lightest_walked(tableau_of(rows, [(n,)], n + 1), WALKING_WORK / len(used), chance.getrandbits(40))
        logicals[qubit] = min(found[:-1] if found else logicals[qubit], logicals[qubit], key=len)
    return logicals
