"""Ruling out level 3 by showing that no check has a knot."""

from __future__ import annotations

from diagate.backends.messages import report
from diagate.codes.distance import operator_below
from diagate.codes.light_logicals import light_logical_supports
from diagate.errors import Undecided
from diagate.linalg.bits import pack
from diagate.search.complete.checkwise.clumps import Budget, Clumps
from diagate.search.complete.checkwise.knots import Knots, may_be_knotted
from diagate.search.complete.checkwise.shapes import needs
from diagate.search.complete.ruling import RuledOut
from diagate.search.problem.task import Task

# Heavier checks call for lists of stabilisers that no code's search would finish.
HEAVIEST_CHECK = 12
BY_CHECKS = "a complete search of the top level, check by check"


def search_check_by_check(task: Task, steps: float) -> RuledOut | None:
    """For any gates, so its "no" holds for every model. None if there is a knot, or past so many steps."""
    has_lone_parity = task.question.min_cell_distance == 1 and operator_below(task.code.reduction().css, 4, "Z")
    if has_lone_parity or max(map(len, task.light.whole.x_checks), default=0) > HEAVIEST_CHECK:
        return None
    try:
        if not has_knot(task, Budget(steps)):
            return RuledOut("checkwise", BY_CHECKS)
        report("a check has a knot")
    except Undecided as error:
        report(str(error))
    return None


def has_knot(task: Task, budget: Budget) -> bool:
    """At any check. Raises Undecided if the budget runs out."""
    light = task.light.whole
    clumps, checks = Clumps(light, task.symmetries, budget), list(map(pack, light.x_checks))
    unsafe = light_logical_supports(task.code, 3) if task.question.min_cell_distance > 1 else ()
    knots, seen = Knots(clumps.classes, unsafe, budget), set()
    for shape, parts in needs(max(map(len, light.x_checks), default=0)):
        report(f"{shape.stabilizers} Z-stabilisers on {shape.qubits} qubits")
        if not all(map(clumps.has_shape, parts)):
            continue
        for clump in clumps.of_shape(shape):
            if clump in seen:
                continue
            seen.add(clump)
            budget.spend(Budget.CHECK * len(checks))
            if any(knots.has_one(clump, check) for check in checks if may_be_knotted(clump, check)):
                return True
    return False
