"""Questions that linear algebra settles, with no search."""

from __future__ import annotations

from diagate.search.complete.ruled_out import RuledOut, ruling
from diagate.search.problem.cells import all_cells, widest_cell
from diagate.search.problem.circuits import acceptable, circuit_on, solve_for, system_of_cells, too_close
from diagate.search.problem.found import Found
from diagate.search.problem.layers import in_layers
from diagate.search.problem.task import Task
from diagate.transversal.gate_sets import single_qubits

# Up to this many cells, the system of all overlapping gates is quick to solve.
MOST_OVERLAPPING_CELLS = 20_000


def on_fixed_cells(task: Task) -> Found | RuledOut | None:
    """On the given cells or else on single qubits, which is complete where the question allows no others."""
    question, code = task.question, task.code
    fewest = min(map(len, task.logical_blocks))
    if question.target is None and (not fewest or question.block_count > question.level):
        reason = f"a term of level {question.level} cannot touch {question.block_count} {question.block_word}"
        if not fewest:
            reason = "k is 0 in a block" if code.k else "k is 0"
        return RuledOut("linear", "counting", reason=reason)
    if question.target is None and question.min_disjoint > fewest:
        return RuledOut("linear", "counting", reason=f"each gate needs a logical qubit of its own, and k is {fewest}")
    # No circuit has a larger fault distance than the code's own, at any depth.
    if too_close(task.at_depth(1), ()) is not None:
        return RuledOut("linear", "a distance search", reason="a logical operator fits inside fewer cells")
    if question.partition is not None:
        candidate = circuit_on(task, [all_cells(task)])
        if candidate is None or acceptable(task, candidate):
            return ruling(candidate, "linear", "linear algebra on the given cells")
        return None
    candidate = circuit_on(task, [single_qubits(code.n)], "any" if question.gates == "any" else "cp")
    if candidate or widest_cell(task) == 1 or task.most_gates == 0:
        return ruling(candidate, "linear", "linear algebra on single-qubit gates")
    return None


def on_overlapping_cells(task: Task) -> Found | RuledOut | None:
    """No solution then means none at any depth, and a solution may fit the depth."""
    question = task.question
    if len(cells := all_cells(task.at_depth(1))) > MOST_OVERLAPPING_CELLS:
        return None
    system = system_of_cells(task, cells, question.gates)
    if (powers := solve_for(task, system)) is None:
        return RuledOut("linear", "linear algebra", reason="even overlapping gates cannot do it")
    candidate = in_layers(task, system.gates(powers))
    return (
        Found("linear", "linear algebra, with the gates then put in layers", candidate)
        if candidate and acceptable(task, candidate)
        else None
    )
