"""The steps that need no search: linear algebra on single qubits, given cells, dualities and overlapping gates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from diagate.backends.messages import report
from diagate.checker.question import disconnected
from diagate.errors import TooLargeError
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Gate, Polynomial
from diagate.search.cells import acceptable, all_cells, circuit_on, system_of_cells, too_close, widest_cell
from diagate.search.dualities import duality_partitions
from diagate.search.task import Candidate, Outcome, Task
from diagate.transversal.canonical import canonical_gates
from diagate.transversal.gate_sets import single_qubits

# Each duality costs a linear solve; this is the number of qubits over all of them.
DUALITY_WORK = 4000
# Up to this many cells, the system of all overlapping gates is quick to solve.
MOST_OVERLAPPING_CELLS = 20_000


def shortcuts(task: Task) -> Outcome:
    question, code = task.question, task.code
    if question.target is None and (not code.k or question.copies > question.level):
        reason = f"a term of level {question.level} cannot touch {question.copies} copies" if code.k else "k is 0"
        return Outcome("impossible", "linear", "counting", reason=reason)
    if too_close(task, ()) is not None:
        return Outcome("impossible", "linear", "a distance search", reason="a logical operator fits inside fewer cells")
    if question.partition is not None:
        candidate = circuit_on(task, [all_cells(task)])
        if candidate is None or acceptable(task, candidate):
            return Outcome.of_complete(candidate, "linear", "linear algebra on the given cells")
        return Outcome("unknown")
    candidate = circuit_on(task, [single_qubits(code.n)], "any" if question.gates == "any" else "cp")
    if candidate or widest_cell(task) == 1 or task.most_gates == 0:
        return Outcome.of_complete(candidate, "linear", "linear algebra on single-qubit gates")
    report("dualities")
    for cells in islice(_dualities(task), max(4, DUALITY_WORK // code.n)):
        if (candidate := circuit_on(task, [cells])) and acceptable(task, candidate):
            return Outcome("found", "duality", "a duality of the Tanner graph", candidate)
    try:
        return _overlapping(task)
    except TooLargeError:
        return Outcome("unknown")


def _dualities(task: Task) -> Iterator[list[Support]]:
    question, css = task.question, task.block._css
    if (question.level if question.target is None else question.target.level) != 2 or not css.knows("z_checks"):
        return
    given = tuple(filter(None, css.x_checks)), tuple(filter(None, css.z_checks))
    yield from _connected(task, duality_partitions(task, *given))
    light = css.light_x_checks, css.light_z_checks
    if list(map(set, light)) != list(map(set, given)):
        yield from _connected(task, duality_partitions(task, *light))


def _connected(task: Task, partitions: Iterator[list[Support]]) -> Iterator[list[Support]]:
    return (cells for cells in partitions if not disconnected(cells, task.question.connectivity))


def _overlapping(task: Task) -> Outcome:
    """Let gates overlap. No solution then means none at any depth, and a solution may fit the depth."""
    question, code = task.question, task.code
    if question.connectivity is None and widest_cell(task) >= min(question.level, code.n):
        if question.depth == 1:
            return Outcome("unknown")  # the canonical circuit always exists
        across = tuple(range(0, code.k, code.k // question.copies)) if question.target is None else ()
        top = Polynomial.of([Gate(across, Fraction(1, 2 ** max(1, question.level + 1 - len(across))))])
        gates = canonical_gates(code, question.target or top, rotations=question.gates == "rp")
    else:
        if len(cells := all_cells(replace(task, question=replace(question, depth=1)))) > MOST_OVERLAPPING_CELLS:
            return Outcome("unknown")
        system = system_of_cells(task, cells, question.gates)
        if (powers := system.solve()) is None:
            return Outcome("impossible", "linear", "linear algebra", reason="even overlapping gates cannot do it")
        gates = tuple(system.gates(powers))
    if question.gates == "any":
        layers = [
            list(layer) for layer in Circuit.scheduled(gate for gate in gates if len(gate.qubits) > 1).layers
        ] or [[]]
        layers[0] += (gate for gate in gates if len(gate.qubits) == 1)
        circuit = Circuit.of(layers)
    else:
        circuit = Circuit.scheduled(gates)
    candidate = Candidate(circuit, circuit.cells())
    connected = not any(disconnected(cells, question.connectivity) for cells in candidate.cells)
    if connected and acceptable(task, candidate):
        return Outcome("found", "linear", "linear algebra, with the gates then put in layers", candidate)
    return Outcome("unknown")
