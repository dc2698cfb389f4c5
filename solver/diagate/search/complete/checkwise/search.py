"""Ruling out level 3 by showing that the checks' local solutions, if there are any, cannot be joined."""

from __future__ import annotations

import math
from collections.abc import Iterator

from diagate.backends.messages import report
from diagate.codes.distance import operator_below
from diagate.codes.light_logicals import light_logical_supports
from diagate.errors import Undecided
from diagate.linalg.bits import pack
from diagate.search.complete.checkwise.arc_consistency import ArcConsistency
from diagate.search.complete.checkwise.covered_supports import Budget, CoveredSupports
from diagate.search.complete.checkwise.local_solutions import LocalSolution, LocalSolutions, may_hold_solution
from diagate.search.complete.checkwise.shapes import needs
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.problem.task import Task

# Heavier checks call for lists of stabilisers that no code's search would finish.
HEAVIEST_CHECK = 12
# Where there is one local solution there are mostly too many to list, and other methods should have their turn.
STEPS_AFTER_A_SOLUTION = 1.5e6
BY_CHECKS = "a complete search of the trilinear form, check by check"


def search_check_by_check(task: Task, steps: float) -> RuledOut | None:
    """For any gates, so its "no" holds for every model. None if local solutions are left, or past so many steps."""
    has_lone_parity = task.question.min_cell_distance == 1 and operator_below(task.code.reduction().css, 4, "Z")
    if has_lone_parity or max(map(len, task.light.whole.x_checks), default=0) > HEAVIEST_CHECK:
        return None
    try:
        if not has_joined_solutions(task, Budget(steps), STEPS_AFTER_A_SOLUTION):
            return RuledOut("checkwise", BY_CHECKS)
        report("some local solutions may be joined")
    except Undecided as error:
        report(str(error))
    return None


def has_joined_solutions(task: Task, budget: Budget, steps_after_a_solution: float = math.inf) -> bool:
    """Raises Undecided if the budget runs out."""
    consistency, tried_at = ArcConsistency(task.light.whole, task.symmetries, budget), 0
    for check, solutions in local_solutions(task, budget):
        if solutions:
            budget.left = min(budget.left, steps_after_a_solution)
        consistency.add(check, solutions)
        # Where there is a gate, this ends the search early.
        if len(consistency) > 2 * tried_at:
            if consistency.holds():
                return True
            tried_at = len(consistency)
    return consistency.holds()


def local_solutions(task: Task, budget: Budget) -> Iterator[tuple[int, list[LocalSolution]]]:
    """Up to symmetry, a few at a time, with their check's index among the light ones."""
    light = task.light.whole
    supports, checks = CoveredSupports(light, task.symmetries, budget), list(map(pack, light.x_checks))
    forbidden = light_logical_supports(task.code, 3) if task.question.min_cell_distance > 1 else ()
    solutions, seen = LocalSolutions(supports.classes, forbidden, budget), set()
    for shape, parts in needs(max(map(len, light.x_checks), default=0)):
        report(f"{shape.stabilizers} Z-stabilisers on {shape.qubits} qubits")
        if not all(map(supports.has_shape, parts)):
            continue
        for covered in supports.of_shape(shape):
            if covered in seen:
                continue
            seen.add(covered)
            budget.spend(Budget.CHECK * len(checks))
            for index, check in enumerate(checks):
                if may_hold_solution(covered, check):
                    yield index, solutions.on(covered, check)
