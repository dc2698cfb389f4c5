"""Asking for a layer outside the known group, until there is none."""

from __future__ import annotations

import time
from collections.abc import Callable

from diagate.checker.rules import CheckerRefusal
from diagate.linalg.gf2 import Rows
from diagate.operators.span import largest_log2_order
from diagate.search.complete.encoding import with_quick_domains
from diagate.search.complete.linear import on_overlapping_cells
from diagate.search.complete.matching.network import Network
from diagate.search.complete.matching.rounds import prune
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.complete.solver import solve_remaining
from diagate.search.problem.cells import all_cells, require_room, widest_cell
from diagate.search.problem.circuits import too_close
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

# Adds the solutions on some cells, and their images under the task's symmetries, to the task's known group.
# Says whether that grew.
Widen = Callable[[Rows], bool]


def widen_by(widen: Widen, found: Found) -> None:
    if not widen([cell for layer in found.candidate.cells for cell in layer]):
        raise CheckerRefusal("the search gave cells that hold no new layer")


def plainly_whole(task: Task) -> RuledOut | None:
    """Whether it needs no search to see that no layer adds to a known group that holds the transversal gates."""
    if too_close(task, ()) is not None:
        return RuledOut("linear", "a distance search", reason="the code's distance is below that cell distance")
    if task.known and task.known.log2_order == largest_log2_order(task.code.k, task.question.level):
        return RuledOut("linear", "counting: the group has every action")
    return RuledOut("linear", "linear algebra on single-qubit gates") if widest_cell(task) == 1 else None


def exhaust(task: Task, widen: Widen, backend: str) -> RuledOut:
    """The back end is a solver's name or, for a matching, ``probing``, which ends in SAT."""
    network = None
    if backend == "probing":
        network = Network(task, symmetric=True, shortcuts=True)
        for pairs in prune(network):
            if not widen(pairs):  # they are too close together, which only the encoding can rule out
                break
            if whole := plainly_whole(task):
                return whole
            network.leave_out_known()
        if not network.pair_count():  # gates on single qubits are in the group from the start
            return RuledOut("probe", "a complete search by probing")
        require_room(network.pair_count(), 2, 1)
    elif task.is_matching:
        all_cells(task)  # refuses a search that is too large
        network = with_quick_domains(Network(task, symmetric=True))
    elif task.question.connectivity is not None and isinstance(bound := on_overlapping_cells(task), RuledOut):
        return bound
    while (whole := plainly_whole(task)) is None:
        answer = solve_remaining("sat" if backend == "probing" else backend, task, network, time.perf_counter())
        if isinstance(answer, RuledOut):
            return answer
        widen_by(widen, answer)
        if network:
            network.leave_out_known()
    return whole
